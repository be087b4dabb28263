//! `audit` and `survey`.

use serde_json::Value;

use crate::run::{Folder, assert_refused, json, rendering_flags};

#[test]
fn an_audit_is_a_gate_and_keeps_names_as_text() {
    let folder = Folder::new();

    let mut scene = zlab_scenes::open("gallery").unwrap();
    scene
        .meshes
        .iter_mut()
        .filter(|mesh| mesh.name == "door knob")
        .for_each(|it| it.name = "=1+<b>knob".into());
    std::fs::write(folder.path("a.glb"), zlab_scenes::to_glb(&scene).unwrap()).unwrap();
    let audit = |flags: &str, status| {
        let line = format!("audit a.glb --camera door --size 160x90 --untimed {flags}");
        json(folder.zlab(&line).args(rendering_flags()).output().unwrap(), status)
    };
    let found = audit("--out report --max-triangles 200000 --max-texture-bytes 6MiB", 0);
    assert_eq!(
        (&found["findings"][0]["name"], &found["findings"][0]["speed_up"]),
        (&"=1+<b>knob".into(), &Value::Null)
    );
    assert_eq!(
        (&found["textures"][0]["name"], &found["textures"][0]["width"]),
        (&"badge.png".into(), &1024.into())
    );
    let read = |name: &str| std::fs::read_to_string(folder.path("report").join(name)).unwrap();
    assert!(read("report.html").contains("&lt;b&gt;knob") && !read("report.html").contains("<b>knob"));
    assert!(read("meshes.csv").contains("\n'=1+") && read("findings.csv").contains(",'=1+"));
    for limit in ["--fail-on dense-mesh", "--max-triangles 100000", "--max-texture-bytes 4MiB"] {
        audit(limit, 1);
    }
    assert_refused(&mut folder.zlab("audit a.glb --fail-on dense"), 2, "dense-mesh");
}

#[test]
fn a_survey_writes_places_that_other_commands_open_and_holds_a_frame_budget() {
    let folder = Folder::new();
    std::fs::write(folder.path("level.toml"), "[[model]]\nfile = 'rooms'\nposition = [100, 0, 0]\n").unwrap();
    let mut command =
        folder.zlab("survey level.toml --size 64x36 --budget 6 --frame-budget 0.0001 --out found");
    let survey = json(command.args(rendering_flags()).output().unwrap(), 1);
    let worst = &survey["places"][0];
    assert!(
        survey["diagnosis"]["verdict"].is_string() && folder.path("found/map.png").exists(),
        "{survey:#}"
    );

    for view in [
        "found/places.toml --camera worst-1".to_owned(),
        format!("level.toml {}", worst["flags"].as_str().unwrap()),
    ] {
        let capture = folder.render(&format!("capture {view} --size 64x36 --frames 1 --out shot --force"));
        assert_eq!(
            (&capture["camera"]["eye"], &capture["scene"]["objects"]),
            (&worst["eye"], &survey["scene"]["objects"])
        );
    }
    folder.render("capture found/places.toml --path worst --size 8x8 --frames 3 --out shot --force");
}

#[test]
fn a_survey_passes_its_sun_and_its_time_on() {
    let folder = Folder::new();
    folder.render(
        "survey city:blocks=1,cars=1 --size 32x18 --budget 1 --places-only --sun 0,1,0.5 --time 2.5 --out .",
    );
    let read = |name: &str| std::fs::read_to_string(folder.path(name)).unwrap();
    assert!(read("places.toml").contains("sun = [0.0, 1.0, 0.5]"), "{}", read("places.toml"));
    assert!(read("report.html").contains("--time 2.5 --sun 0,1,0.5"));
    assert_eq!(zlab_scenes::open(folder.path("places.toml")).unwrap().sun, Some([0.0, 1.0, 0.5].into()));
}

#[test]
fn framing_a_level_from_outside_points_to_survey() {
    let folder = Folder::new();
    for (view, is_hinted) in [("rooms", true), ("rooms --eye 1,1,1 --target 2,1,2", false), ("layers", false)]
    {
        let output =
            folder.zlab(&format!("capture {view} --size 8x8 --frames 1 --out . --force")).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr).contains("zlab survey"), is_hinted, "{view}");
    }
}

#[test]
fn a_diagnosis_names_the_top_assets() {
    let diagnosis = Folder::new().render(
        "diagnose gallery --size 64x36 --budget 5 --verdict-only --preset frustum --set vertex-work=100",
    );
    assert_eq!(diagnosis["assets"][0]["name"], "door knob", "{diagnosis:#}");
}

#[test]
fn roles_are_listed_and_as_is_turns_them_off_in_what_a_survey_prints_too() {
    let folder = Folder::new();
    let mut scene = zlab_scenes::open("gallery:faults=0").unwrap();
    scene.objects.iter_mut().filter(|it| &*it.name == "crate").for_each(|it| it.name = "UBX_crate".into());
    std::fs::write(folder.path("a.glb"), zlab_scenes::to_glb(&scene).unwrap()).unwrap();
    let info = |flags: &str| json(folder.zlab(&format!("info a.glb --json {flags}")).output().unwrap(), 0);
    assert_eq!(
        info("")["roles"],
        serde_json::json!([{ "name": "UBX_crate", "role": "collision", "triangles": 12 }])
    );
    assert_eq!(info("")["scene"]["objects"], scene.objects.len() - 1);
    assert_eq!(info("--as-is")["scene"]["objects"], scene.objects.len());

    let survey =
        folder.render("survey a.glb --as-is --size 32x18 --budget 1 --places-only --eye-height 1 --out .");
    assert!(survey["guess"]["kind"] == "level" && survey["guess"]["eye_height"] == 1.0, "{survey:#}");
    assert!(std::fs::read_to_string(folder.path("report.html")).unwrap().contains("a.glb --as-is"));
    assert_refused(&mut folder.zlab("audit a.glb --start 50,1,0"), 2, "no floor under the start");
    assert_refused(&mut folder.zlab("survey a.glb --object --level"), 2, "--level");
}
