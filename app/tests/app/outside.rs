//! Third-party scenes, from the folder that `ZLAB_SCENES` names.

use std::path::PathBuf;

use serde_json::Value;

use crate::run::*;

fn run_on(scene: &str, line: &str) -> Value {
    let scenes =
        PathBuf::from(std::env::var_os("ZLAB_SCENES").expect("ZLAB_SCENES names the folder of scenes"));
    let folder = Folder::new();
    json(folder.zlab(line).arg(scenes.join(scene)).args(rendering_flags()).output().unwrap(), 0)
}

fn drawn(scene: &str, flags: &str, counter: &str) -> u64 {
    run_on(scene, &format!("capture --out . --frames 1 {flags}"))["counters"][counter].as_u64().unwrap()
}

#[test]
#[ignore = "needs ZLAB_SCENES"]
fn real_scenes_pass_verify() {
    for (scene, flags) in [
        ("town/town.glb", "--frames 6 --size 640x360"),
        ("sibenik/sibenik.glb", "--eye -15,-11,0 --target 10,-8,0"),
        ("sponza/sponza.obj", SPONZA_VIEW),
    ] {
        assert_eq!(run_on(scene, &format!("verify {flags}"))["exact"], true);
    }
}

#[test]
#[ignore = "needs ZLAB_SCENES"]
fn the_towns_street_draws_little_more_than_its_209_visible_objects() {
    for (preset, most) in [("queries", 500), ("pyramid", 1000)] {
        let objects = drawn("town/town.glb", &format!("--camera street --preset {preset}"), "objects_drawn");
        assert!((209..=most).contains(&objects), "{preset} draws {objects}");
    }
}

const SPONZA_VIEW: &str = "--eye -12,2,0 --target 10,4,0";

#[test]
#[ignore = "needs ZLAB_SCENES"]
fn the_oracle_agrees_with_ray_casting_and_the_filters_come_near_it() {
    // The visible triangles were counted by casting a ray through every pixel centre.
    for (scene, view, visible, most_times) in [
        ("town/town.glb", "--camera street", 7_505.0, 5.0),
        ("town/town.glb", "--camera rooftops", 45_267.0, 10.0),
        ("town/town.glb", "--camera aerial", 71_399.0, 10.0),
        ("sponza/sponza.obj", SPONZA_VIEW, 11_639.0, 2.5),
    ] {
        let times = |flags: &str| {
            drawn(scene, &format!("{view} --warmup 2 {flags}"), "triangles_drawn") as f64 / visible
        };
        let (oracle, filtered) =
            (times("--set occlusion=oracle"), times("--set clusters=on --set triangles=on"));
        assert!(
            (oracle - 1.0).abs() < 0.02 && (1.0..most_times).contains(&filtered),
            "{view}: {oracle}, {filtered}"
        );
    }
}
