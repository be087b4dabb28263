//! A student's way through a lab, and a teacher's.

use std::fs;

use serde_json::{Value, json};

use crate::run::*;

fn check(folder: &Folder, work: &str, status: i32) -> Value {
    json(folder.zlab(&format!("lab check {work}")).args(rendering_flags()).output().unwrap(), status)
}

fn start(folder: &Folder, line: &str) {
    json(folder.zlab(&format!("lab start {line} --json")).output().unwrap(), 0);
}

#[test]
fn a_lab_is_started_once_and_its_handouts_commands_run() {
    let folder = Folder::new();
    assert_eq!(json(folder.zlab("lab list --json").output().unwrap(), 0)["labs"][9]["name"], "mystery");
    start(&folder, "1 --seed 3 --out .");
    let marks = check(&folder, ".", 1);
    assert!(
        marks["answers"].as_array().unwrap().iter().all(|it| it["holds"] == false)
            && marks["warnings"] == json!([]),
        "{marks}"
    );

    let handout = fs::read_to_string(folder.path("handout.md")).unwrap();
    let commands = Vec::from_iter(handout.lines().filter_map(|line| line.strip_prefix("zlab ")));
    assert_eq!(folder.render(&format!("{} --frames 1", commands[1]))["counters"]["overdraw"], 1.0);
    let race = fs::read_to_string(folder.path("race-1.toml")).unwrap();
    fs::write(folder.path("race-1.toml"), race.replace("640x360", "16x16")).unwrap();
    assert_eq!(folder.render(commands[3])["cases"][0]["variants"][1]["name"], "near-first");

    fs::remove_file(folder.path("handout.md")).unwrap();
    fs::write(folder.path("answers.txt"), "my work").unwrap();
    assert_refused(&mut folder.zlab("lab start overdraw --out ."), 2, "already holds answers.txt");
    assert!(
        fs::read(folder.path("answers.txt")).unwrap() == b"my work" && !folder.path("handout.md").exists()
    );
    assert_refused(&mut folder.zlab("lab check ."), 2, "`format = …` is missing");
    assert_refused(&mut folder.zlab("lab start overdrew --out x"), 2, "overdraw");
}

/// The answers follow from the equation, for the layers that this seed draws.
#[test]
fn answers_of_format_1_hold_as_a_windows_editor_saves_them() {
    let (folder, text) = (Folder::new(), include_str!("../fixtures/release-1/bandwidth-answers.txt"));
    let utf16 = Vec::from_iter(
        format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes),
    );
    fs::write(folder.path("answers.txt"), utf16).unwrap();
    let marks = check(&folder, ".", 0);
    assert_eq!(
        (&marks["answers"][0]["guess"], marks["warnings"].as_array().unwrap().len()),
        (&json!("100"), 1)
    );
    let page = fs::read_to_string(folder.path("lab-report.html")).unwrap();
    assert!(page.contains("Zoë &lt;b&gt;") && page.contains("sorted over plain"));
}

#[test]
fn a_teachers_lab_brings_its_scene_along() {
    let folder = Folder::new();
    let documented = Vec::from_iter(
        include_str!("../../../docs/labs.md")
            .split("```toml\n")
            .skip(1)
            .map(|it| it.split("```").next().unwrap()),
    );
    fs::create_dir_all(folder.path("course/mine")).unwrap();
    for (name, text) in [
        ("lab.toml", documented[0]),
        ("script.toml", documented[1]),
        ("room.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3"),
    ] {
        fs::write(folder.path("course/mine").join(name), text).unwrap();
    }
    let labs = json(folder.zlab("lab list --labs course --json").output().unwrap(), 0);
    start(
        &folder,
        &format!("{} --out work", labs["labs"].as_array().unwrap().last().unwrap()["name"].as_str().unwrap()),
    );
    fs::write(folder.path("course/mine/lab.toml"), documented[0].replace("capture plain", "capture plane"))
        .unwrap();
    assert_refused(
        &mut folder.zlab("lab start course/mine --out other"),
        2,
        "lab.toml: there is no variant \"plane\"",
    );

    fs::remove_dir_all(folder.path("course")).unwrap();
    let blank = fs::read_to_string(folder.path("work/answers.txt")).unwrap();
    fs::write(folder.path("work/answers.txt"), blank.replace("\ntriangles = ", "\ntriangles = 1")).unwrap();
    assert_eq!(check(&folder, "work", 0)["answers"][0]["reason"], "It is 1.");
    assert!(
        fs::read_to_string(folder.path("work/handout.md")).unwrap().contains("zlab capture lab/room.obj")
    );
}

#[test]
fn a_report_shows_the_labs_code_as_code_and_an_answer_as_it_was_typed() {
    let folder = Folder::new();
    start(&folder, "overdraw --out .");
    let blank = fs::read_to_string(folder.path("answers.txt")).unwrap();
    let key = blank.lines().find(|line| line.starts_with("guess-")).unwrap();
    fs::write(folder.path("answers.txt"), blank.replace(key, &format!("{key} `<b>`"))).unwrap();
    check(&folder, ".", 1);
    let report = fs::read_to_string(folder.path("lab-report.html")).unwrap();
    assert!(report.contains("<code>") && report.contains("`&lt;b&gt;`"));
    assert_eq!(report.matches('`').count(), 2);
}
