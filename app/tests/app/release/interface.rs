//! Programs keep working: the release's commands, flags, names, JSON keys and files.

use serde_json::Value;
use zlab_renderer::{Feature, Settings};
use zlab_scenes::BuiltIn;
use zlab_tools::audit::Kind;

use super::fixtures::*;
use super::offers::*;
use crate::run::*;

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
    let by_chance =
        [".no_help[]", ".lossy[]", ".undecided[]", ".on_top_of[]", ".steps[].then.", ".steps[].image_error."];
    found.retain(|line| !by_chance.iter().any(|path| line.contains(path)));
    found.extend(written("diagnose", &folder.path("out")));
    assert_still_offered("diagnose", found);
}

#[test]
fn survey_keeps_its_keys_and_files() {
    let folder = Folder::new();
    let survey =
        folder.render("survey rooms --size 64x36 --budget 3 --frame-budget 1e6 --places-only --out out");
    assert_eq!(survey["format"], 1);
    let mut found = key_paths("survey", &survey);
    found.extend(written("survey", &folder.path("out")));
    assert_still_offered("survey", found);
}

#[test]
fn audit_keeps_its_keys_kinds_files_and_columns() {
    let folder = Folder::new();
    let audit = folder.render("audit gallery --camera door --size 96x54 --budget 300 --out out");
    assert_eq!(audit["format"], 1);
    let mut found = key_paths("audit", &audit);
    found.extend(written("audit", &folder.path("out")));
    let refusal = folder.zlab("audit gallery --fail-on unknown").output().unwrap().stderr;
    let refusal = String::from_utf8(refusal).unwrap();
    let kinds = refusal.split([' ', ',', ')']).filter(|word| word.parse::<Kind>().is_ok());
    found.extend(kinds.map(|kind| format!("audit finds {kind}")));
    assert_still_offered("audit", found);
}

#[test]
fn a_scene_that_moves_and_a_written_comparison_keep_their_keys() {
    let folder = with_fixtures();
    let mut found = key_paths("info SCENE", &printed(&folder, "info city:blocks=1,cars=1"));
    let capture = "capture city:blocks=1,cars=1 --size 16x16 --frames 2 --time 1 --set shadows=on --out out";
    found.extend(key_paths("capture", &folder.render(capture)));
    printed(&folder, "compare capture capture --out comparison");
    found.extend(written("compare", &folder.path("comparison")));
    assert_still_offered("motion-and-comparison", found);
}
