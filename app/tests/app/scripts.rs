//! `run` and `compare`.

use std::fs;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::run::*;

const SCRIPT: &str = r#"format = 1
title = "<b>title</b>"
scenes = ["layers"]
sizes = ["32x16"]
frames = 5
rounds = 4

[[view]]
keys = [{ eye = [0, 0, 0], target = [0, 0, -1] }, { eye = [0, 0, -1], target = [0, 0, -2] }]
length = 20

[[variant]]
preset = "naive"
[[variant]]
name = "=cmd|<script>/../../x"
preset = "prepass"
set = { resolution = 50, frames-in-flight = 3 }
[[variant]]
preset = "pyramid"

[[sweep]]
parameter = "count"
values = [2, 3]

[save]
frames = [0, 19]

[[expect]]
variant = "pyramid"
same-image-as = "naive"
[[expect]]
variant = "naive"
counter = "overdraw"
max = 3
"#;

fn with_script(text: &str) -> Folder {
    let folder = Folder::new();
    fs::write(folder.path("a.toml"), text).unwrap();
    folder
}

fn read(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path(name)).unwrap()
}

#[test]
fn a_run_writes_every_file_repeats_exactly_and_keeps_names_as_text() {
    let folder = with_script(SCRIPT);
    let [results, again] = ["in/a", "in/b"].map(|out| folder.render(&format!("run a.toml --out {out}")));
    assert_eq!(results, serde_json::from_str::<Value>(&read(&folder, "in/a/results.json")).unwrap());
    assert_eq!((&results["partial"], &results["script"]), (&json!(false), &json!(SCRIPT)));
    let variants = |results: &Value| results["cases"][1]["variants"].as_array().unwrap().clone();
    for (first, second) in variants(&results).iter().zip(variants(&again)) {
        let frames = |it: &Value, key: &str| {
            Vec::from_iter(it["frames"].as_array().unwrap().iter().map(|frame| frame[key].clone()))
        };
        assert_eq!(
            (json!(frames(first, "frame")), frames(first, "counters")),
            (json!([0, 6, 12, 18, 19]), frames(&second, "counters"))
        );
        let file = first["images"][1]["file"].as_str().unwrap();
        assert!(
            fs::read(folder.path("in/a").join(file)).unwrap()
                == fs::read(folder.path("in/b").join(file)).unwrap()
        );
    }
    assert_eq!(
        variants(&results).iter().map(|it| it["counters"]["overdraw"].as_f64().unwrap()).collect::<Vec<_>>(),
        [3.0, 1.0, 1.0]
    );
    assert_eq!(fs::read_dir(folder.path("in/a/images")).unwrap().count(), 12);

    let (page, table) = (read(&folder, "in/a/report.html"), read(&folder, "in/a/frames.csv"));
    assert!(
        page.contains("&lt;script&gt;")
            && page.matches("<script").count() == 1
            && !page.contains("<b>title")
            && page.contains("type=\"range\"")
    );
    assert!(table.lines().count() == 31 && table.contains(",'=cmd") && !table.contains(",=cmd"), "{table}");
    let trace: Value = serde_json::from_str(&read(&folder, "in/a/trace.json")).unwrap();
    assert!(
        trace["traceEvents"]
            .as_array()
            .unwrap()
            .iter()
            .any(|event| event["tid"] == 2 && event["name"] == "pyramid build")
    );

    assert_refused(&mut folder.zlab("run a.toml --out in/a"), 2, "--force");
    let markdown =
        String::from_utf8(folder.zlab("compare in/a in/b --markdown").output().unwrap().stdout).unwrap();
    assert!(
        markdown.contains("=cmd\\|\\<script\\>") && markdown.matches("identical").count() == 12,
        "{markdown}"
    );
}

#[test]
fn an_expectation_that_fails_exits_1() {
    let failing = SCRIPT
        .replace("max = 3", "max = 2")
        .replace("variant = \"pyramid\"", "variant = \"=cmd|<script>/../../x\"")
        + "[[expect]]\nvariant = 'naive'\nfaster-than = 'pyramid'\nby = 1000";
    let folder = with_script(&failing);
    let results = json(folder.zlab("run a.toml --out a").args(rendering_flags()).output().unwrap(), 1);
    let holds: Vec<_> =
        results["expectations"].as_array().unwrap().iter().map(|check| check["holds"] == true).collect();
    assert_eq!(holds, [false, true, false, false, false, false]);
}

#[test]
fn a_mistake_is_found_before_anything_is_written() {
    for (right, wrong, cause) in [
        ("rounds", "ronds", "line 6, column 1: unknown key `ronds`"),
        ("resolution", "resolutoin", "line 17, column 9: there is no setting"),
        ("\"pyramid\"", "\"piramid\"", "variant \"pyramid\""),
        ("\"prepass\"", "\"prepas\"", "line 16, column 10: there is no preset"),
        ("[2, 3]", "[2, 3000]", "line 23, column 14: count is a whole number"),
        ("\"count\"", "\"cuont\"", "did you mean \"count\""),
        ("[\"layers\"]", "[\"layers\", \"terrain\"]", "no parameter of terrain"),
        ("32x16", "32", "line 4, column 10: expected WxH"),
        ("[0, 19]", "[0, 20]", "line 26, column 14: the path has frames 0 to 19"),
        ("\"overdraw\"", "\"overdrew\"", "did you mean \"overdraw\""),
        ("frames = 5", "frames = 0", "line 5, column 10: expected 1 to"),
    ] {
        let folder = with_script(&SCRIPT.replacen(right, wrong, 1));
        assert_refused(&mut folder.zlab("run a.toml --out a"), 2, cause);
        assert!(!folder.path("a").exists());
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_or_a_failed_write_keeps_what_was_finished() {
    let folder = with_script(
        "scenes = ['layers']\nsizes = ['8x8']\nframes = 4\n[[sweep]]\nsetting = 'seed'\nvalues = [VALUES]"
            .replace("VALUES", &"1,".repeat(5000))
            .as_str(),
    );
    let mut child =
        folder.zlab("run a.toml --out a").stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    wait_for("the first results", || folder.path("a/results.json").exists().then_some(()));
    std::process::Command::new("sh").args(["-c", "kill -INT $0", &child.id().to_string()]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));

    fs::create_dir(folder.path("b")).unwrap();
    fs::write(folder.path("b/images"), "in the way").unwrap();
    assert_refused(&mut folder.zlab("run a.toml --out b --force"), 2, "cannot write b/images");
    for out in ["a", "b"] {
        let results: Value = serde_json::from_str(&read(&folder, &format!("{out}/results.json"))).unwrap();
        assert_eq!(
            (&results["partial"], &results["cases"][0]["variants"][0]["frame_ms"]["samples"]),
            (&json!(true), &json!(4))
        );
        assert!(read(&folder, &format!("{out}/report.html")).contains("These results are partial"));
    }
}

/// Written by the first version. Every later one must read it.
const RESULTS_1: &str = include_str!("../fixtures/release-1/first-run/results.json");

#[test]
fn compare_fails_only_for_a_slowdown_beyond_both_the_threshold_and_the_noise() {
    let folder = Folder::new();
    let write = |name: &str, factor: fn(usize) -> f64, device: &str| {
        let mut results: Value = serde_json::from_str(RESULTS_1).unwrap();
        for (index, frame) in
            results["cases"][0]["variants"][1]["frames"].as_array_mut().unwrap().iter_mut().enumerate()
        {
            frame["frame_ms"] = (frame["frame_ms"].as_f64().unwrap() * factor(index)).into();
        }
        results["device"]["name"] = device.into();
        fs::create_dir(folder.path(name)).unwrap();
        fs::write(folder.path(name).join("results.json"), results.to_string()).unwrap();
    };
    write("base", |_| 1.0, "one");
    write("slow", |_| 1.1, "one");
    write("noisy", |index| [0.8, 1.4, 1.3][index % 3], "another");
    let compare =
        |line: &str, status| json(folder.zlab(&format!("compare {line} --json")).output().unwrap(), status);
    assert!(
        (compare("base slow --fail-over 5%", 1)["pairs"][1]["frame"]["ratio"]["median"].as_f64().unwrap()
            - 1.1)
            .abs()
            < 1e-9
    );
    assert_eq!(compare("base slow --fail-over 15", 0)["warnings"], json!([]));
    compare("slow base --fail-over 5%", 0);
    assert!(
        compare("base noisy --fail-over 5%", 0)["warnings"][0].as_str().unwrap().contains("device differs")
    );
    assert_refused(&mut folder.zlab("compare base nowhere"), 2, "nowhere holds neither");
}

#[test]
fn compare_reads_captures_and_warns_of_another_scene_or_size() {
    let folder = Folder::new();
    for (out, rest) in [
        ("a", "layers --size 16x16"),
        ("b", "layers --size 16x16 --set shader=unlit"),
        ("c", "layers:count=2 --size 8x8 --fov 20 --preset FAST"),
    ] {
        folder.render(&format!("capture {rest} --frames 4 --out {out}"));
    }
    let [similar, other] =
        ["b", "c"].map(|b| json(folder.zlab(&format!("compare a {b} --json")).output().unwrap(), 0));
    let pair = &similar["pairs"][0];
    assert_eq!(
        (&pair["settings"], &pair["images"][0][1]["changed"]),
        (&json!(["shader: lit to unlit"]), &json!(1.0))
    );
    assert_eq!((&pair["stages"][0]["ratio"]["samples"], &similar["warnings"]), (&json!(4), &json!([])));
    assert!(
        ["scene differs", "size differs", "view differs"]
            .iter()
            .all(|words| other["warnings"].to_string().contains(words))
    );
}

#[test]
fn the_report_of_a_comparison_has_an_error_map_only_where_the_pictures_differ() {
    let folder = Folder::new();
    folder.render("capture layers --size 16x16 --frames 4 --out lit");
    folder.render("capture layers --size 16x16 --frames 4 --out unlit --set shader=unlit");
    for (other, maps) in [("unlit", 1), ("lit", 0)] {
        let line = format!("compare lit {other} --json --out report --force");
        let printed = json(folder.zlab(&line).output().unwrap(), 0);
        let read = |name: &str| std::fs::read_to_string(folder.path("report").join(name)).unwrap();
        assert_eq!(read("comparison.json").parse::<Value>().unwrap(), printed);
        assert_eq!(read("report.html").matches("<figcaption>FLIP").count(), maps, "{other}");
    }
    assert_refused(&mut folder.zlab("compare lit unlit --out report"), 2, "--force");
}

#[test]
fn the_example_scripts_pass_their_checks() {
    let folder = Folder::new();
    fs::write(folder.path("results.json"), "").unwrap();
    for example in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples")).unwrap() {
        assert_refused(folder.zlab("run --out .").arg(example.unwrap().path()), 2, "already holds");
    }
}
