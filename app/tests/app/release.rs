//! Release cc9cff9's stored formats still open, and all that it offered is still offered.
//!
//! `fixtures/release-1/README.md` says how each fixture was made. A failure here is a broken promise, so the cure is
//! in the code and never in the fixture.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use zlab_renderer::{Feature, Settings};
use zlab_scenes::BuiltIn;
use zlab_tools::results::Results;

use crate::run::*;

/// Each line names one thing that a user's script may rely on.
type Offers = BTreeSet<String>;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/release-1").join(name)
}

/// A folder with a copy of the fixtures, since some commands write beside what they read.
fn with_fixtures() -> Folder {
    let folder = Folder::new();
    copy_folder(&fixture(""), &folder.path(""));
    folder
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap() {
        let entry = entry.unwrap();
        let copy = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &copy);
        } else {
            fs::copy(entry.path(), copy).unwrap();
        }
    }
}

fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// Runs a command that needs no device, and returns the JSON that it prints.
#[track_caller]
fn printed(folder: &Folder, line: &str) -> Value {
    json(folder.zlab(line).arg("--json").output().unwrap(), 0)
}

/// Runs a rendering command whose check is meant to fail, and returns the JSON that it prints.
#[track_caller]
fn printed_on_failure(folder: &Folder, line: &str) -> Value {
    json(folder.zlab(line).args(rendering_flags()).output().unwrap(), 1)
}

/// The value of one key in each member of a list.
fn column(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|member| member[key].clone()).collect()
}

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

/// The path of every key in `value`, such as `capture .stages[].name`, and again with its type unless it is null.
pub fn key_paths(source: &str, value: &Value) -> Offers {
    fn visit(path: String, value: &Value, paths: &mut Offers) {
        let kind = match value {
            Value::Null => None,
            Value::Bool(_) => Some("boolean"),
            Value::Number(_) => Some("number"),
            Value::String(_) => Some("string"),
            Value::Array(members) => {
                members.iter().for_each(|member| visit(format!("{path}[]"), member, paths));
                Some("list")
            }
            Value::Object(fields) => {
                fields.iter().for_each(|(key, field)| visit(format!("{path}.{key}"), field, paths));
                None
            }
        };
        paths.extend(kind.map(|kind| format!("{path}: {kind}")));
        paths.insert(path);
    }
    let mut paths = Offers::new();
    visit(format!("{source} "), value, &mut paths);
    paths
}

/// The names of what a command wrote into `out`, and the columns of its tables. Each column has its number, since
/// `cut` and spreadsheets go by position.
fn written(source: &str, out: &Path) -> Offers {
    let mut offers = Offers::new();
    for entry in fs::read_dir(out).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        offers.insert(format!("{source} writes {name}"));
        if name.ends_with(".csv") {
            let table = fs::read_to_string(out.join(&name)).unwrap();
            for (number, heading) in (1..).zip(table.lines().next().unwrap().split(',')) {
                offers.insert(format!("{source} writes {name} column {number:02} {heading}"));
            }
        }
    }
    offers
}

fn list_path(name: &str) -> PathBuf {
    fixture(&format!("interface/{name}.txt"))
}

/// The release's list of this name. When the release's own binary is under test, `found` first becomes that list.
fn released(name: &str, found: &Offers) -> Vec<String> {
    if release_binary().is_some() {
        // A line that a longer one implies would only make the list harder to read.
        let is_implied = |line: &str| {
            let bare = line.strip_suffix(": list").unwrap_or(line);
            let mut longer = found.iter().filter(|other| *other != line);
            longer.any(|other| other.strip_prefix(bare).is_some_and(|rest| rest.starts_with([':', '.', '['])))
        };
        let lines = found.iter().filter(|line| !is_implied(line));
        fs::write(list_path(name), String::from_iter(lines.map(|line| format!("{line}\n")))).unwrap();
    }
    let list = fs::read_to_string(list_path(name)).unwrap();
    assert!(!list.is_empty(), "the list of {name} is empty");
    list.lines().map(String::from).collect()
}

#[track_caller]
pub fn assert_still_offered(name: &str, found: Offers) {
    let mut lost = released(name, &found);
    lost.retain(|line| !found.contains(line));
    assert!(lost.is_empty(), "the release offered these, and they are gone: {lost:#?}");
}

/// Adds the command, its flags and its subcommands, as its help lists them.
fn list_command(folder: &Folder, command: &str, offers: &mut Offers) {
    let output = folder.zlab(&format!("{command} -h")).output().unwrap();
    let help = String::from_utf8(output.stdout).unwrap();
    offers.insert(command.into());
    let mut heading = "";
    for line in help.lines() {
        let words = line.split_whitespace().map(|word| word.trim_end_matches(','));
        if !line.starts_with(' ') {
            heading = line;
        } else if heading.to_lowercase().ends_with("commands:") || heading.ends_with('?') {
            for name in words.take(1).filter(|name| *name != "help") {
                list_command(folder, format!("{command} {name}").trim(), offers);
            }
        } else {
            let flags = words.take_while(|word| word.starts_with('-'));
            offers.extend(flags.map(|flag| format!("{command} {flag}").trim().to_owned()));
        }
    }
}

#[test]
fn every_command_and_flag_is_still_accepted() {
    let folder = Folder::new();
    let mut found = Offers::new();
    list_command(&folder, "", &mut found);
    found.remove("");

    // The help need not show a name that has become an alias, so the parser has the last word.
    let is_accepted = |line: &str| {
        if !line.contains('-') {
            return folder.zlab(&format!("help {line}")).output().unwrap().status.success();
        }
        let output = folder.zlab(&format!("{line} --help")).output().unwrap();
        output.status.success() || String::from_utf8_lossy(&output.stderr).contains("value is required")
    };
    let mut lost = released("commands", &found);
    lost.retain(|line| !found.contains(line) && !is_accepted(line));
    assert!(lost.is_empty(), "the release accepted these, and they are refused: {lost:#?}");
}

#[test]
fn every_preset_scene_setting_feature_and_lab_is_still_known() {
    let folder = Folder::new();
    let catalogue = printed(&folder, "info");
    let members = |list: &Value| list.as_array().unwrap().clone();
    let text = |value: &Value| value.as_str().unwrap().to_owned();

    let mut found = Offers::new();
    for preset in members(&catalogue["presets"]) {
        found.insert(format!("preset {}", text(&preset["name"])));
    }
    for scene in members(&catalogue["scenes"]) {
        let name = text(&scene["name"]);
        found.insert(format!("scene {name}"));
        for parameter in members(&scene["parameters"]) {
            for end in members(&parameter["range"]) {
                found.insert(format!("parameter {name} {} {end}", text(&parameter["key"])));
            }
        }
    }
    for setting in members(&catalogue["settings"]) {
        for value in members(&setting["values"]) {
            found.insert(format!("setting {} {}", text(&setting["key"]), text(&value)));
        }
    }
    for lab in members(&printed(&folder, "lab list")["labs"]) {
        found.insert(format!("lab {}", text(&lab["name"])));
    }
    // A device lists only the features that it has, but the refusal of an unknown one lists them all.
    let refusal = folder.zlab("verify layers --without unknown").output().unwrap().stderr;
    let refusal = String::from_utf8(refusal).unwrap();
    for word in refusal.split([' ', ',', '\n']).filter(|word| word.parse::<Feature>().is_ok()) {
        found.insert(format!("feature {word}"));
    }

    // A range may have grown and a name may have become an alias, and then the catalogue no longer shows the value.
    let is_accepted = |line: &str| match line.split(' ').collect::<Vec<_>>()[..] {
        ["setting", key, value] => Settings::default().set(key, value).is_ok(),
        ["feature", name] => name.parse::<Feature>().is_ok(),
        ["parameter", scene, key, value] => {
            let mut parameters = BuiltIn::named(scene).into_iter().flat_map(|scene| scene.parameters);
            parameters
                .any(|parameter| parameter.key == key && parameter.range.contains(&value.parse().unwrap()))
        }
        _ => false,
    };
    let mut lost = released("names", &found);
    lost.retain(|line| !found.contains(line) && !is_accepted(line));
    assert!(lost.is_empty(), "the release knew these, and they are unknown: {lost:#?}");
}

#[test]
fn commands_that_draw_nothing_keep_their_keys() {
    let folder = with_fixtures();
    let mut found = Offers::new();
    found.extend(key_paths("info", &printed(&folder, "info")));
    found.extend(key_paths("info SCENE", &printed(&folder, "info scene/scene.toml")));
    found.extend(key_paths("export", &printed(&folder, "export layers layers.glb")));
    found.extend(key_paths("compare", &printed(&folder, "compare run run")));
    found.extend(key_paths("lab list", &printed(&folder, "lab list")));
    found.extend(key_paths("lab start", &printed(&folder, "lab start overdraw --out work")));
    found.extend(written("lab start", &folder.path("work")));
    // Which devices are unusable depends on the machine.
    found.retain(|line| !line.contains(".unusable"));
    assert_still_offered("plain-commands", found);
}

#[test]
fn capture_keeps_its_keys_files_and_columns() {
    let folder = Folder::new();
    let mut found = Offers::new();
    // Between them, these fill every key that can be null or empty.
    for flags in [
        "--floor --set triangles=on",
        "--set tessellation=buckets --set async=on --view overdraw",
        "--set raster=compute --height 2",
    ] {
        let capture = folder
            .render(&format!("capture layers:count=2 --size 16x16 --frames 4 --out out --force {flags}"));
        assert_eq!(read_json(&folder.path("out/capture.json")), capture);
        found.extend(key_paths("capture", &capture));
    }
    found.extend(written("capture", &folder.path("out")));
    assert_still_offered("capture", found);
}

#[test]
fn verify_and_model_keep_their_keys_and_files() {
    let folder = Folder::new();
    // The cuts of this tour uncover what last frame's queries found hidden, so a difference image is written.
    let verification = printed_on_failure(
        &folder,
        "verify city:blocks=2 --size 96x54 --frames 8 --preset queries --set query-results=last-frame",
    );
    let mut found = key_paths("verify", &verification);
    found.extend(key_paths("model", &folder.render("model layers:count=2 --size 32x32 --out model")));
    found.extend(written("model", &folder.path("model")));
    assert_still_offered("verify-and-model", found);
}

#[test]
fn diagnose_keeps_its_keys_and_files() {
    let folder = Folder::new();
    // The extra work is over nine tenths of the frame, so a probe and a step always find it.
    let diagnosis = folder.render(
        "diagnose layers:count=2 --size 64x64 --preset frustum --set fragment-work=256 --budget 20 --out out",
    );
    assert_eq!(read_json(&folder.path("out/diagnosis.json")), diagnosis);
    let mut found = key_paths("diagnose", &diagnosis);
    // Whether these have anything in them is a matter of timing.
    let by_chance = [".no_help[]", ".lossy[]", ".steps[].then.", ".steps[].image_error."];
    found.retain(|line| !by_chance.iter().any(|path| line.contains(path)));
    found.extend(written("diagnose", &folder.path("out")));
    assert_still_offered("diagnose", found);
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
