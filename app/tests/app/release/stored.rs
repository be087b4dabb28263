//! Stored data keeps opening: the release's scene files, scripts, results, labs and answers.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use zlab_tools::results::Results;

use super::fixtures::*;
use super::offers::*;

/// Every value of `stored` is in `found`, which may have more keys. Numbers may differ by rounding.
#[track_caller]
fn assert_includes(found: &Value, stored: &Value, path: &str) {
    match stored {
        Value::Object(fields) => {
            for (key, value) in fields {
                assert_includes(&found[key], value, &format!("{path}.{key}"));
            }
        }
        Value::Array(members) => {
            assert_eq!(found.as_array().map(Vec::len), Some(members.len()), "the length of {path}");
            for (index, member) in members.iter().enumerate() {
                assert_includes(&found[index], member, &format!("{path}[{index}]"));
            }
        }
        Value::Number(number) => {
            let number = number.as_f64().unwrap();
            let is_near = |other: f64| (other - number).abs() <= 1e-4 * number.abs().max(1.0);
            assert!(found.as_f64().is_some_and(is_near), "{path} is {found}, and was {stored}");
        }
        _ => assert_eq!(found, stored, "{path}"),
    }
}

#[test]
fn a_scene_file_with_every_key_gives_the_scene_that_it_gave() {
    let folder = with_fixtures();
    let info = printed(&folder, "info scene/scene.toml");
    assert_includes(&info, &read_json(&fixture("scene/info.json")), "info");

    let capture = |flags: &str| {
        folder.render(&format!("capture scene/scene.toml --size 64x36 --frames 2 --out now --force {flags}"))
    };
    let first = capture("");
    let settings = json!({ "prepass": "on", "order": "back-to-front", "frames-in-flight": "3" });
    assert_includes(&first["settings"], &settings, "settings");
    assert_includes(&first["camera"], &read_json(&fixture("capture/capture.json"))["camera"], "camera");

    // Depth shows where every copy stands, whatever the light. Another device may move a few pixels of an edge.
    let now = distances(&folder.path("now/depth.exr"));
    let then = distances(&fixture("capture/depth.exr"));
    let moved = now.iter().zip(&then).filter(|(now, then)| (*now - *then).abs() > 0.05).count();
    assert!(now.len() == then.len() && moved <= 8, "{moved} pixels have another depth");

    // A capture does not say how high an orthographic view is, but the same view from flags must draw the same.
    assert_includes(&capture("--camera plan")["camera"], &json!({ "eye": [0, 20, 5], "fov": null }), "plan");
    let named = distances(&folder.path("now/depth.exr"));
    capture("--eye 0,20,5 --target 0,0,0 --height 14");
    assert!(named == distances(&folder.path("now/depth.exr")));
    assert_includes(&capture("--path walk")["camera"], &json!({ "eye": [9, 2, 9], "fov": 40 }), "walk");
}

fn distances(path: &Path) -> Vec<f32> {
    let image = exr::prelude::read_first_flat_layer_from_file(path).unwrap();
    image.layer_data.channel_data.list[0].sample_data.values_as_f32().collect()
}

#[test]
fn a_script_with_every_key_runs_as_written_and_its_results_keep_their_keys() {
    let folder = with_fixtures();
    // Some of its expectations are meant to fail, which shows that their limits are read.
    let results = printed_on_failure(&folder, "run script.toml --out out");
    assert_includes(&results, &json!({ "title": "Every key", "partial": false }), "results");

    let cases = results["cases"].as_array().unwrap();
    assert_eq!(cases.len(), 8);
    for (index, case) in cases.iter().enumerate() {
        let view = ["aerial", "valley path", "own", "plan"][index % 4];
        let cells = 1 + index / 4;
        let is_path = view == "valley path";
        let culled =
            json!({ "frustum": "on", "triangles": "on", "order": "front-to-back", "frames-in-flight": "3" });
        let expected = json!({
            "source": "terrain:seed=2",
            "scene": { "triangles": 16_384 + 512 * cells * cells },
            "view": view,
            "is_path": is_path,
            "size": [32, 18],
            "sweep": [["cells", cells.to_string()], ["tessellation", "off"]],
            "variants": [
                { "name": "naive", "settings": { "frustum": "off", "tessellation": "off" } },
                { "name": "culled", "settings": culled },
            ],
        });
        assert_includes(case, &expected, &format!("case {index}"));

        let variant = &case["variants"][1];
        assert_eq!(column(&variant["frames"], "round"), json!([0, 1, 2, 3]));
        assert_eq!(column(&variant["images"], "frame"), json!([0, 0, 11, 11]));
        assert_eq!(variant["images"][1]["view"], "depth");

        // The smaller terrain has under 17,000 triangles and the larger more. No variant is 100,000 times as fast.
        let holds = column(&results["expectations"], "holds");
        assert_eq!(holds.as_array().unwrap()[4 * index..][..4], [true, false, cells == 2, cells == 1]);
    }
    // Tiles are 250 units wide, so the orthographic view's 890 by 500 units take in the lake and 4 by 2 of them.
    assert_eq!(cases[3]["variants"][1]["counters"]["objects_drawn"], 9.0);

    assert_eq!(read_json(&folder.path("out/results.json")), results);
    let mut found = key_paths("run", &results);
    // A break-even is a matter of timing. The stored run has one, and its keys are checked there.
    found.retain(|line| !line.contains(".break_evens[]"));
    found.extend(key_paths("trace.json", &read_json(&folder.path("out/trace.json"))));
    found.extend(written("run", &folder.path("out")));
    assert_still_offered("run", found);
}

#[test]
fn stored_runs_lose_nothing_in_being_read() {
    for name in ["run", "first-run"] {
        let read = serde_json::to_value(Results::read(&fixture(name)).unwrap()).unwrap();
        assert_includes(&read, &read_json(&fixture(name).join("results.json")), name);
    }

    let stored = read_json(&fixture("run/results.json"));
    let comparison = printed(&with_fixtures(), "compare run run");
    assert_eq!(comparison["warnings"], json!([]));
    let variants =
        stored["cases"].as_array().unwrap().iter().flat_map(|case| case["variants"].as_array().unwrap());
    let variants = Vec::from_iter(variants);
    let pairs = comparison["pairs"].as_array().unwrap();
    assert_eq!(pairs.len(), variants.len());
    for (pair, variant) in pairs.iter().zip(variants) {
        assert_compared_whole(pair, variant);
    }
}

#[test]
fn a_stored_capture_is_compared_whole() {
    let stored = read_json(&fixture("capture/capture.json"));
    let comparison = printed(&with_fixtures(), "compare capture capture");
    let pair = &comparison["pairs"][0];
    assert_compared_whole(pair, &stored);
    assert_eq!(column(&pair["stages"], "name"), column(&stored["stages"], "name"));
    for (index, stage) in stored["stages"].as_array().unwrap().iter().enumerate() {
        assert_includes(&pair["stages"][index]["a_ms"], &stage["ms"]["median"], "a stage's time");
    }
}

/// `pair` is the comparison of `stored`, a capture or a run's variant, with itself.
#[track_caller]
fn assert_compared_whole(pair: &Value, stored: &Value) {
    let frame = json!({ "a_ms": stored["frame_ms"]["median"], "ratio": { "median": 1, "samples": 4 } });
    assert_includes(&pair["frame"], &frame, "frame");
    assert!(!pair["stages"].as_array().unwrap().is_empty(), "{pair}");
    assert_eq!(pair["images"][0][1]["greatest"], 0, "{pair}");
    for (name, value) in stored["counters"].as_object().unwrap().iter().filter(|(_, value)| value.is_number())
    {
        let row = pair["counters"].as_array().unwrap().iter().find(|row| row[0] == *name);
        assert_includes(row.unwrap_or(&Value::Null), &json!([name, value, value]), name);
    }
}

#[test]
fn a_teachers_lab_with_every_key_starts_as_it_did() {
    let folder = with_fixtures();
    let labs = printed(&folder, "lab list --labs lab");
    let listed = labs["labs"].as_array().unwrap().last().unwrap();
    assert_includes(listed, &json!({ "name": "lab", "title": "A wedge", "minutes": 5 }), "the lab");

    printed(&folder, "lab start lab --seed 5 --load 2 --out work");
    let now = fs::read_to_string(folder.path("work/handout.md")).unwrap();
    let then = fs::read_to_string(fixture("started-lab/handout.md")).unwrap();
    // The handout's own prose may change. The teacher's words, the seed's numbers and the commands may not.
    let beginnings = ["# A wedge", "The shader has", "zlab ", "**Do.**", "**Avoid.**"];
    for line in then.lines().filter(|line| beginnings.iter().any(|start| line.starts_with(start))) {
        assert!(now.contains(line), "the handout has lost {line:?}");
    }
    assert!(now.contains("guess-triangles"));
    for name in ["race-1.toml", "lab/wedge.obj"] {
        let now = fs::read_to_string(folder.path("work").join(name)).unwrap();
        assert_eq!(now, fs::read_to_string(fixture("started-lab").join(name)).unwrap());
    }
}

#[test]
fn a_started_labs_answers_still_hold_and_its_marks_keep_their_keys() {
    let folder = with_fixtures();
    let marks = folder.render("lab check started-lab --solutions");
    let header =
        json!({ "title": "A wedge", "seed": 5, "load": 2, "name": "Ada", "all_hold": true, "warnings": [] });
    assert_includes(&marks, &header, "marks");
    let answers = ["4.3", "2", "25%", "fewer", "faster", "yes", "fragment-shading", "triangles=on"];
    assert_eq!(column(&marks["answers"], "answer"), json!(answers));
    let first = json!({ "guess": "12", "reason": "It is 4.", "why": "A wedge has four faces." });
    assert_includes(&marks["answers"][0], &first, "the first answer");
    let mut found = key_paths("lab check", &marks);

    // The lab does not list the prepass under `may-change`, and that must still be heeded.
    let sheet = "format = 1\nlab = lab\nseed = 5\nload = 2\ngoal = triangles=on prepass=on";
    fs::write(folder.path("started-lab/answers.txt"), sheet).unwrap();
    let marks = printed_on_failure(&folder, "lab check started-lab");
    assert_includes(&marks["answers"][7], &json!({ "holds": false, "hint": "Filter them." }), "the goal");
    found.extend(key_paths("lab check", &marks));
    found.extend(written("lab check", &folder.path("started-lab")));
    assert_still_offered("lab-check", found);
}

#[test]
fn a_surveys_places_open_with_their_cameras_path_and_sun() {
    let stored = read_json(&fixture("survey/survey.json"));
    let scene = zlab_scenes::open(fixture("survey/places.toml")).unwrap();
    assert_eq!(scene.sun, Some([0.0, 1.0, 0.5].into()));
    assert_includes(&json!(scene.triangle_count()), &stored["scene"]["triangles"], "triangles");
    let eyes = Value::from_iter(scene.cameras.iter().map(|named| json!(named.camera.eye.to_array())));
    assert_includes(&eyes, &column(&stored["places"], "eye"), "eyes");
    assert_eq!(scene.paths[0].keys().len(), scene.cameras.len());
}

#[test]
fn a_script_with_a_sun_and_times_runs_and_its_stored_results_lose_nothing() {
    let stored = read_json(&fixture("moving-run/results.json"));
    let read = serde_json::to_value(Results::read(&fixture("moving-run")).unwrap()).unwrap();
    assert_includes(&read, &stored, "moving-run");

    let results = with_fixtures().render("run moving-script.toml --out out");
    for key in ["view", "is_path"] {
        assert_eq!(column(&results["cases"], key), column(&stored["cases"], key));
    }
    assert_still_offered("moving-run", key_paths("run", &results));
}

#[test]
fn a_teachers_lab_that_asks_about_an_audit_is_still_marked() {
    let marks = with_fixtures().render("lab check audit-lab-started");
    assert_eq!(column(&marks["answers"], "holds"), json!([true, true]));
}
