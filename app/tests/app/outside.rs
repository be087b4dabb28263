//! Third-party scenes, from the folder that `ZLAB_SCENES` names.

use std::path::PathBuf;

use serde_json::Value;
use zlab_scenes::RayCaster;
use zlab_tools::image_error::ImageError;
use zlab_tools::model::agreement;
use zlab_tools::places::Places;

use crate::run::*;

fn scenes() -> PathBuf {
    std::env::var_os("ZLAB_SCENES").expect("ZLAB_SCENES names the folder of scenes").into()
}

/// Whether sweeps are to leave nothing out, as under `tools/test --all`.
fn is_exhaustive() -> bool {
    std::env::var_os("ZLAB_TEST_ALL").is_some()
}

fn run_on(scene: &str, line: &str) -> Value {
    let folder = Folder::new();
    json(folder.zlab(line).arg(scenes().join(scene)).args(rendering_flags()).output().unwrap(), 0)
}

fn drawn(scene: &str, flags: &str, counter: &str) -> u64 {
    run_on(scene, &format!("capture --out . --frames 1 {flags}"))["counters"][counter].as_u64().unwrap()
}

#[test]
#[ignore = "needs ZLAB_SCENES"]
fn real_scenes_pass_verify() {
    let [town, others] = match is_exhaustive() {
        true => ["--frames 6 --size 640x360", ""],
        false => ["--frames 4 --size 320x180"; 2],
    };
    for (scene, flags) in [
        ("town/town.glb", town.into()),
        ("sibenik/sibenik.glb", format!("--eye -15,-11,0 --target 10,-8,0 {others}")),
        ("sponza/sponza.obj", format!("{SPONZA_VIEW} {others}")),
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

#[test]
#[ignore = "needs ZLAB_SCENES"]
fn every_listed_file_has_its_triangles_and_is_exact_or_is_refused() {
    let (scenes, folder) = (scenes(), Folder::new());
    let list = std::fs::read_to_string(scenes.join("triangles.tsv")).unwrap();
    for (index, line) in list.lines().skip(1).enumerate() {
        let (file, expected) = line.split_once('\t').unwrap();
        if expected == "refuse" {
            assert_refused(folder.zlab("info").arg(scenes.join(file)), 2, file);
        } else {
            // Every file gets the case with the most culling. One in eight gets all cases, unless the run is exhaustive.
            let gets_all_cases = index % 8 == 0 || is_exhaustive();
            let case = if gets_all_cases { "" } else { "--preset fast --set triangles=on" };
            let verified = run_on(file, &format!("verify --frames 2 --size 96x54 {case}"));
            assert_eq!(
                (verified["scene"]["triangles"].to_string(), &verified["exact"]),
                (expected.into(), &true.into()),
                "{file}"
            );
        }
    }
}

#[test]
#[ignore = "needs ZLAB_SCENES"]
fn the_cpu_rasteriser_agrees_with_the_device() {
    for (scene, view) in [
        ("town/town.glb", "--camera street"),
        ("town/town.glb", "--camera aerial"),
        ("sibenik/sibenik.glb", "--eye -15,-11,0 --target 10,-8,0"),
        ("sponza/sponza.obj", SPONZA_VIEW),
    ] {
        assert!(
            run_on(scene, &format!("model {view} --untimed"))["agreement"].as_f64().unwrap() >= 0.999,
            "{scene} {view}"
        );
    }
}

#[test]
#[ignore = "needs ZLAB_SCENES"]
fn the_compute_rasteriser_agrees_with_the_hardware_at_any_budget() {
    for (scene, view) in [
        (scenes().join("town/town.glb"), "--camera street"),
        (scenes().join("sibenik/sibenik.glb"), "--eye -15,-11,0 --target 10,-8,0"),
        ("city".into(), "--camera street"),
    ] {
        let folder = Folder::new();
        let capture = |name: &str, flags: &str| {
            let line = format!("capture --out {name} --frames 1 --warmup 0 {view} {flags}");
            // The validation layer takes over ten minutes on a frame of thousands of turns.
            let flags = rendering_flags().into_iter().filter(|flag| name != "1024" || flag != "--validate");
            json(folder.zlab(&line).arg(&scene).args(flags).output().unwrap(), 0);
            let depth =
                exr::prelude::read_first_flat_layer_from_file(folder.path(name).join("depth.exr")).unwrap();
            let distances = depth.layer_data.channel_data.list[0].sample_data.values_as_f32();
            let color = image::open(folder.path(name).join("color.png")).unwrap().into_rgb8();
            (Vec::from_iter(distances.map(f32::recip)), color.as_chunks().0.to_vec())
        };
        let hardware = capture("hardware", "");
        for budget in ["131072", "1024"] {
            let compute = capture(budget, &format!("--set raster=compute --set raster-budget={budget}"));
            let (depth, color) =
                (agreement(&hardware.0, &compute.0), ImageError::between(&hardware.1, &compute.1));
            assert!(depth >= 0.999 && color.rms <= 2.0, "{scene:?} at {budget}: {depth}, {color}");
        }
    }
}

fn info(scene: &str) -> Value {
    json(Folder::new().zlab("info --json").arg(scenes().join(scene)).output().unwrap(), 0)
}

#[test]
#[ignore = "needs ZLAB_SCENES"]
fn fbx_files_match_their_obj_exports() {
    for (name, version, metres) in [
        ("blender_282_suzanne_and_transform", "7400_binary", 1.0),
        ("blender_293_instancing", "7400_binary", 1.0),
        ("max_geometry_transform_instances", "7700_binary", 0.0254),
        ("maya_instanced_pivots", "7700_ascii", 0.01),
    ] {
        let [fbx, obj] =
            [format!("fbx/{name}_{version}.fbx"), format!("fbx/{name}.obj")].map(|file| info(&file));
        assert_eq!(fbx["scene"]["triangles"], obj["scene"]["triangles"], "{name}");
        let size = |info: &Value| {
            let [low, high]: [[f32; 3]; 2] = serde_json::from_value(info["tight_bounds"].clone()).unwrap();
            glam::Vec3::from(high) - glam::Vec3::from(low)
        };
        // 3ds Max exports with +Z up.
        let upright = if name.starts_with("max") { glam::Vec3Swizzles::xzy(size(&obj)) } else { size(&obj) };
        assert!((size(&fbx) / metres).abs_diff_eq(upright, 1e-3), "{name}: {} {upright}", size(&fbx));
    }
}

#[test]
#[ignore = "needs ZLAB_SCENES"]
fn artists_levels_are_walked_at_a_persons_height() {
    // Each has the eye heights that look right, and the heights between which its floors lie.
    for (file, eye_heights, floors) in [
        ("artists/apartment.glb", 1.5..1.8, -0.1..0.2),
        // A flight of stairs leads up between two houses.
        ("artists/tokyo.glb", 30.0..70.0, -5.0..80.0),
        ("artists/zdm2.glb", 1.4..2.0, -9.0..10.0),
        ("artists/trespass.obj", 14.0..30.0, 850.0..1100.0),
        ("artists/jungle/scene.gltf", 25.0..50.0, -100.0..40.0),
        ("faults/sky-dome.glb", 1.6..1.8, -0.1..0.5),
        ("faults/blended-leaves.glb", 1.6..1.8, -0.1..0.1),
    ] {
        let scene = zlab_scenes::open(scenes().join(file)).unwrap();
        let places = Places::find(&RayCaster::new(&scene), None, 0);
        let eye_height = places.eye_height.filter(|it| eye_heights.contains(it)).expect(file);
        let astray = places.all.iter().find(|place| !floors.contains(&(place.eye.y - eye_height)));
        assert_eq!(astray, None, "{file}");
    }
    for file in ["artists/statue.glb", "khronos/ReciprocatingSaw/glTF-Draco/ReciprocatingSaw.gltf"] {
        let scene = zlab_scenes::open(scenes().join(file)).unwrap();
        assert_eq!(Places::find(&RayCaster::new(&scene), None, 0).eye_height, None, "{file}");
    }
    for (file, triangles) in [("lod-group.fbx", 400), ("collision-hull.fbx", 60)] {
        assert_eq!(info(&format!("faults/{file}"))["scene"]["triangles"], triangles);
    }
}

#[test]
#[ignore = "needs ZLAB_SCENES"]
fn an_audit_claims_nothing_that_an_animation_refutes_and_finds_cut_outs() {
    for (file, expected) in [
        ("audit-growing-poster.glb", None),
        ("audit-jack-in-the-box.glb", None),
        ("audit-fading-ghost.glb", None),
        ("blended-leaves.glb", Some("cutout-blend")),
    ] {
        let audit = run_on(&format!("faults/{file}"), "audit --size 160x90 --untimed --budget 8");
        assert_eq!(audit["findings"][0]["kind"].as_str(), expected, "{file}");
    }
}
