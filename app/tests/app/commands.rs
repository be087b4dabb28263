use std::fs;

use serde_json::json;

use crate::run::*;

#[test]
fn settings_may_be_typed_as_people_type_them() {
    let capture = Folder::new()
        .render("capture layers --out . --size 8x8 --frames 1 --set prepass=True --set occlusion=HiZ");
    assert_eq!([&capture["settings"]["prepass"], &capture["settings"]["occlusion"]], ["on", "pyramid"]);
}

#[test]
fn capture_writes_what_the_contract_says() {
    let folder = Folder::new();
    let printed = folder.render("capture layers:count=3 --out a/b --size 65x33 --frames 4 --preset naive");
    let written: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.path("a/b/capture.json")).unwrap()).unwrap();
    assert_eq!(printed, written);

    assert_eq!((&written["format"], &written["frame_ms"]["samples"]), (&json!(1), &json!(4)));
    assert_eq!(written["scene"], json!({ "name": "layers", "objects": 3, "triangles": 6 }));
    assert!(["name", "driver", "type"].iter().all(|key| written["device"][key].is_string()));
    assert!(written["frame_ms"]["p95"].as_f64() >= written["frame_ms"]["median"].as_f64());
    assert_eq!(written["stages"][0]["name"], "shade");
    assert!(written["stages"][0]["ms"]["median"].as_f64().unwrap() > 0.0);
    let counters = ["objects_drawn", "triangles_drawn", "depth_complexity", "overdraw"];
    assert_eq!(counters.map(|key| written["counters"][key].as_f64().unwrap()), [3.0, 6.0, 3.0, 3.0]);
    let catalogue = json(folder.zlab("info --json").output().unwrap(), 0);
    assert_eq!(written["settings"], catalogue["presets"][0]["settings"]);

    assert_eq!(image::image_dimensions(folder.path("a/b/color.png")).unwrap(), (65, 33));
    let rows = fs::read_to_string(folder.path("a/b/frames.csv")).unwrap();
    assert!(rows.starts_with("frame,frame_ms,") && rows.lines().count() == 5, "{rows}");
}

#[test]
fn depth_is_distance_along_the_view_axis_and_infinity_in_the_sky() {
    let folder = Folder::new();
    fs::write(folder.path("low wall.OBJ"), "v -99 -99 -2\nv 99 -99 -2\nv 99 0 -2\nv -99 0 -2\nf 1 2 3 4\n")
        .unwrap();
    let mut command =
        folder.zlab("capture --out . --size 8x4 --frames 1 --eye -1,0,3 --target -1,0,0 --fov 90");
    json(command.arg("low wall.OBJ").args(rendering_flags()).output().unwrap(), 0);

    let image = exr::prelude::read_first_flat_layer_from_file(folder.path("depth.exr")).unwrap();
    let [channel] = &image.layer_data.channel_data.list[..] else { panic!("expected one channel") };
    let exr::prelude::FlatSamples::F32(distances) = &channel.sample_data else {
        panic!("expected 32-bit floats")
    };
    assert_eq!((channel.name.to_string().as_str(), &distances[..16]), ("Z", &[f32::INFINITY; 16][..]));
    assert!(distances[16..].iter().all(|distance| (distance - 5.0).abs() < 1e-4), "{distances:?}");
}

#[test]
fn a_path_moves_and_repeats_exactly() {
    let folder = Folder::new();
    let [first, second] = ["a", "b"].map(|out| {
        let capture = folder
            .render(&format!("capture city:blocks=2 --path street --frames 4 --size 96x54 --out {out}"));
        let rows = fs::read_to_string(folder.path(out).join("frames.csv")).unwrap();
        let triangles: Vec<String> =
            rows.lines().skip(1).map(|row| row.split(',').nth(5).unwrap().into()).collect();
        assert_eq!(capture["counters"]["triangles_drawn"].to_string(), triangles[3]);
        (triangles, fs::read(folder.path(out).join("color.png")).unwrap())
    });
    assert!(first == second && first.0[0] != first.0[3]);
}

#[test]
fn a_capture_counts_frames_as_told_and_otherwise_goes_by_time() {
    let folder = Folder::new();
    let told = folder.render("capture layers --size 8x8 --out a --frames 3 --warmup 1");
    assert_eq!((&told["warmup"], &told["device_ms"]["samples"]), (&json!(1), &json!(3)));
    assert_eq!(told["limited_by"], "shared");
    let timed = folder.render("capture layers --size 8x8 --out b");
    let rows = fs::read_to_string(folder.path("b/frames.csv")).unwrap().lines().count() - 1;
    assert!(timed["warmup"].as_u64().unwrap() >= 5 && rows >= 20, "{timed}");
    assert_eq!(timed["frame_ms"]["samples"], rows);
}

#[test]
fn a_diagnosis_with_no_time_says_so_and_calls_nothing_useless() {
    let found = Folder::new().render("diagnose city:blocks=2 --size 320x180 --preset frustum --budget 0.1");
    assert_eq!((&found["verdict"], &found["no_help"]), (&json!("inconclusive"), &json!([])));
    assert!(
        found["undecided"].as_array().unwrap().iter().any(|it| it["name"] == "the fast preset"),
        "{found:#}"
    );
}

#[test]
fn an_earlier_capture_is_replaced_only_by_force() {
    let folder = Folder::new();
    folder.render("capture layers --out a --frames 1 --size 8x8");
    assert_refused(&mut folder.zlab("capture layers --out a --frames 1 --size 9x9"), 2, "--force");
    assert_eq!(image::image_dimensions(folder.path("a/color.png")).unwrap(), (8, 8));
    folder.render("capture layers --out a --frames 1 --size 9x9 --force");
    assert_eq!(image::image_dimensions(folder.path("a/color.png")).unwrap(), (9, 9));
}

#[test]
fn verify_passes_exact_settings_and_fails_last_frames_queries_with_a_picture() {
    let folder = Folder::new();
    let passed = folder.render("verify layers --size 64x36 --frames 6");
    let names: Vec<_> =
        passed["cases"].as_array().unwrap().iter().map(|case| case["name"].as_str().unwrap()).collect();
    assert!(names.starts_with(&["frustum", "prepass", "queries", "pyramid", "fast"]), "{names:?}");
    assert!(passed["exact"] == true && !folder.path("verify-failures").exists());

    let mut lossy = folder
        .zlab("verify city:blocks=2 --size 96x54 --frames 8 --preset queries --set query-results=last-frame");
    let case = &json(lossy.args(rendering_flags()).output().unwrap(), 1)["cases"][0];
    assert!(case["depth_pixels"].as_u64().unwrap() > 0);
    let difference =
        image::open(folder.path(case["difference_image"].as_str().unwrap())).unwrap().into_rgb8();
    assert!(difference.pixels().any(|pixel| pixel.0 == [255, 0, 255]));
}

#[test]
fn the_default_city_is_as_large_as_promised() {
    let info = json(Folder::new().zlab("info city --json").output().unwrap(), 0);
    assert!(info["scene"]["objects"].as_u64().unwrap() >= 10_000);
    assert!(info["scene"]["triangles"].as_u64().unwrap() >= 5_000_000);
    assert_eq!((&info["cameras"][0], &info["paths"]), (&json!("street"), &json!(["street"])));
}

#[test]
fn capture_gives_the_culling_table_and_the_floor() {
    let capture = Folder::new()
        .render("capture layers:count=5 --out . --size 32x32 --frames 1 --set triangles=on --floor");
    let table = &capture["culling"][1];
    let filters: Vec<_> = table["filters"].as_array().unwrap().iter().map(|filter| &filter["name"]).collect();
    assert_eq!(json!(filters), json!(["orientation", "depth", "small", "frustum"]));
    assert_eq!(table["drawn"], capture["counters"]["triangles_drawn"]);

    let floor = capture["floor"].as_array().unwrap();
    let multiples: Vec<_> = floor.iter().map(|row| json!([row["name"], row["triangles_multiple"]])).collect();
    assert_eq!(json!(multiples[..2]), json!([["oracle", 1.0], ["naive", 5.0]]));
    assert_eq!((&floor[7]["name"], &floor[7]["time_multiple"]["samples"]), (&json!("captured"), &json!(8)));
}

#[test]
fn triangles_are_culled_alike_at_another_subgroup_size() {
    let [narrow, wide] = [128, 256].map(|bits| {
        let folder = Folder::new();
        let mut command = folder.zlab(
            "capture city:blocks=1 --out . --size 96x54 --frames 1 --device llvmpipe --validate --json",
        );
        command
            .args(["--set=triangles=on", "--set=occlusion=off"])
            .env("LP_NATIVE_VECTOR_WIDTH", bits.to_string());
        // lavapipe's cache does not tell the widths apart, and would hand one the other's code.
        let capture = json(command.env("MESA_SHADER_CACHE_DISABLE", "true").output().unwrap(), 0);
        assert_eq!(capture["device"]["subgroup_size"], bits / 32);
        (capture["culling"].clone(), fs::read(folder.path("depth.exr")).unwrap())
    });
    assert!(narrow == wide, "{} {}", narrow.0, wide.0);
}

#[test]
fn diagnose_names_a_planted_bottleneck_and_gives_flags_that_remove_it() {
    // The extra work is over nine tenths of the frame.
    let (folder, scene) =
        (Folder::new(), "layers:count=2 --size 96x96 --preset frustum --set fragment-work=256");
    let found = folder.render(&format!("diagnose {scene} --budget 20 --out d"));
    assert!(fs::read_to_string(folder.path("d/report.html")).unwrap().contains("Verdict: fragment-shading"));
    assert_eq!(found["verdict"], "fragment-shading", "{found:#}");
    let probe = found["probes"]
        .as_array()
        .unwrap()
        .iter()
        .find(|probe| probe["stage"] == "fragment-shading")
        .unwrap();
    assert!(probe["significant"] == true && probe["effect"]["low"].as_f64().unwrap() > 0.3, "{probe}");
    assert_eq!(
        (&found["steps"][0]["changes"], &found["bandwidth"]["overdraw"]),
        (&json!(["fragment-work=0"]), &json!(2.0))
    );

    assert_eq!((&found["shares"][0]["stage"], &found["limited_by"]), (&found["verdict"], &json!("shared")));
    assert!(found["advice"].as_str().unwrap().starts_with("Shorten the fragment shader"), "{found:#}");

    let flags = found["flags"].as_str().unwrap();
    let capture = folder.render(&format!("capture layers --out . --size 8x8 --frames 1 {flags}"));
    assert_eq!((&capture["settings"]["fragment-work"], &capture["lossy"]), (&json!("0"), &json!([])));
}

#[test]
fn a_scene_file_is_exported_and_draws_the_same_and_nothing_is_overwritten() {
    let folder = Folder::new();
    fs::write(folder.path("a.toml"), "[[model]]\nfile = 'layers:count=2'\ngrid = { count = [2, 1, 2] }")
        .unwrap();
    assert_eq!(json(folder.zlab("export a.toml a.glb --json").output().unwrap(), 0)["scene"]["objects"], 8);
    let pictures = ["a.toml", "a.glb"].map(|scene| {
        folder.render(&format!("capture {scene} --out . --force --frames 1 --size 64x64"));
        fs::read(folder.path("color.png")).unwrap()
    });
    assert!(pictures[0] == pictures[1]);
    assert_refused(&mut folder.zlab("export layers a.glb"), 2, "--force");
    assert_refused(&mut folder.zlab("export layers a.toml --force"), 2, ".glb");
}

#[test]
fn model_gives_depth_reads_times_and_heat_maps() {
    let folder = Folder::new();
    let model =
        folder.render("model layers:count=3 --size 32x32 --set order=front-to-back --tile 16 --out m");
    assert_eq!((&model["depth_reads"]["plain"], &model["depth_reads"]["zmax"]), (&json!(3072), &json!(1024)));
    assert_eq!(model["rasteriser"]["stages"][4]["stage"], "depth");
    assert_eq!(fs::read_to_string(folder.path("m/report.html")).unwrap().matches("<img").count(), 6);
    assert_refused(&mut folder.zlab("model layers --bound loose"), 2, "vertices, corners");
}

#[cfg(target_os = "linux")]
#[test]
fn bash_completes_commands_and_flags() {
    let script = Folder::new().zlab("completions bash").output().unwrap().stdout;
    for (before, word, expected) in [("zlab", "dia", "diagnose\n"), ("zlab capture", "--flo", "--floor\n")] {
        let complete = format!(
            "{}\nCOMP_WORDS=({before} {word}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))\n_zlab zlab {word} ${{COMP_WORDS[-2]}}; echo ${{COMPREPLY[@]}}",
            String::from_utf8_lossy(&script)
        );
        let folder = Folder::new();
        std::fs::write(folder.path("complete"), complete).unwrap();
        let output = std::process::Command::new("bash").arg(folder.path("complete")).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), expected);
    }
}
