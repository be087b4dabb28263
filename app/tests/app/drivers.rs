//! The commands on other drivers, which `tools/drivers` finds, and the self-test.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::release::{assert_still_offered, key_paths, written};
use crate::run::{Folder, json, rendering_flags};

/// The manifest of a driver. Without it the test is left out, which CI does not allow.
fn driver(name: &str) -> Option<PathBuf> {
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../target/drivers/{name}.json"));
    if !manifest.exists() {
        assert!(std::env::var_os("CI").is_none(), "the {name} driver is missing: see tools/setup");
        eprintln!("left out: this test needs the {name} driver");
    }
    manifest.exists().then_some(manifest)
}

fn on(manifest: &Path, mut command: Command) -> Command {
    command.env("VK_ICD_FILENAMES", manifest);
    command
}

fn checks_with(results: &Value, passed: Value) -> Vec<&str> {
    let checks = results["checks"].as_array().unwrap().iter().filter(|check| check["passed"] == passed);
    checks.map(|check| check["name"].as_str().unwrap()).collect()
}

/// Other tests share the cores, so the noise may be anything.
#[track_caller]
fn selftest_apart_from_noise(mut command: Command) -> Value {
    let output = command.output().unwrap();
    let results: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(i32::from(results["passed"] == false)), "{output:?}");
    assert!(checks_with(&results, false.into()).iter().all(|&name| name == "noise"), "{results:#}");
    let peaks = results["peaks"].as_array().unwrap();
    assert!(
        peaks.len() == 6 && peaks.iter().all(|peak| peak["value"].as_f64().unwrap() > 100.0),
        "{peaks:?}"
    );
    results
}

#[test]
fn the_selftest_passes_and_writes_its_report() {
    let folder = Folder::new();
    let mut command = folder.zlab("selftest --out results");
    command.args(rendering_flags());
    let results = selftest_apart_from_noise(command);
    assert!(checks_with(&results, true.into()).len() >= 11, "{results:#}");
    assert!(std::fs::read_to_string(folder.path("results/report.html")).unwrap().contains("planted cost"));

    let mut found = key_paths("selftest", &results);
    found.extend(written("selftest", &folder.path("results")));
    for list in ["checks", "peaks"] {
        found.extend(
            results[list].as_array().unwrap().iter().map(|it| format!("selftest has {}", it["name"])),
        );
    }
    assert_still_offered("selftest", found);
}

#[test]
fn the_selftest_passes_on_swiftshader_and_names_what_it_cannot_check() {
    let Some(swiftshader) = driver("swiftshader") else { return };
    let folder = Folder::new();
    let results = selftest_apart_from_noise(on(&swiftshader, folder.zlab("selftest --json")));
    assert_eq!(checks_with(&results, Value::Null), ["pipeline statistics"]);
}

#[test]
fn the_selftest_finds_a_depth_test_that_culls_too_much() {
    let folder = Folder::new();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shaders/glsl/include/occlusion.glsl");
    let planted = std::fs::read_to_string(source).unwrap().replace("1.0 + 1.0 / 4096.0", "0.8");
    std::fs::create_dir_all(folder.path("shaders/include")).unwrap();
    std::fs::write(folder.path("shaders/include/occlusion.glsl"), planted).unwrap();
    let mut command = folder.zlab("selftest --shaders shaders --without timestamps");
    let results = json(command.args(rendering_flags()).output().unwrap(), 1);
    let failed = checks_with(&results, false.into());
    assert!(failed.contains(&"fast is exact") && !failed.contains(&"queries is exact"), "{failed:?}");
    assert_eq!(checks_with(&results, Value::Null), ["planted cost", "timer"]);
}

#[test]
fn the_selftest_fails_on_a_driver_that_draws_nothing() {
    let Some(mock) = driver("mock") else { return };
    let folder = Folder::new();
    let results = json(on(&mock, folder.zlab("selftest --json")).output().unwrap(), 1);
    assert!(checks_with(&results, false.into()).contains(&"picture"), "{results:#}");
    assert_eq!(results["peaks"], Value::Array(Vec::new()));
}

#[test]
fn at_the_least_limits_every_command_runs_or_names_the_limit() {
    let Some(mock) = driver("mock") else { return };
    let folder = Folder::new();
    let script = "scenes = ['layers']\nsizes = ['64x64']\n[[variant]]\nname = 'plain'\npreset = 'frustum'\n";
    std::fs::write(folder.path("script.toml"), script).unwrap();
    let mut lines = vec!["info".to_owned(), "info --pipelines".into(), "run script.toml --out run".into()];
    for settings in ["--preset frustum", "--preset fast", "--set tessellation=hull", "--set view=overdraw"] {
        for command in ["capture --out shot --force", "verify", "diagnose --budget 1", "model"] {
            lines.push(format!("{command} city:blocks=1 --size 64x64 {settings}"));
        }
    }
    lines.extend(
        ["audit", "survey"]
            .map(|command| format!("{command} rooms --size 64x64 --budget 1 --preset frustum")),
    );
    let mut refusals = 0;
    for line in &lines {
        let output = on(&mock, folder.zlab(line)).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        let names_limit = stderr.contains("this device's max");
        // Nothing is drawn, so a check of the picture may fail.
        let has_run = matches!(output.status.code(), Some(0 | 1));
        assert!(has_run || (output.status.code() == Some(2) && names_limit), "{line}: {output:?}");
        refusals += usize::from(!has_run);
    }
    assert!((1..lines.len() - 4).contains(&refusals), "{refusals}");
}

#[test]
fn no_pipeline_spills_on_gcn_or_rdna() {
    let Some(radeon) = driver("radeon") else { return };
    let folder = Folder::new();
    for family in ["bonaire", "polaris10", "navi21", "gfx1100"] {
        let mut command = on(&radeon, folder.zlab("info --pipelines --json"));
        let compiled =
            json(command.env("NODEVICE_SELECT", "1").env("RADV_FORCE_FAMILY", family).output().unwrap(), 0);
        let stages = compiled["pipelines"].as_array().unwrap();
        let culling =
            ["select_members", "cull_clusters", "cull_triangles", "pyramid_lower", "mark_receivers"];
        for file in culling.into_iter().chain(["skin.comp", "raster_geometry", "surface.frag"]) {
            assert!(
                stages.iter().any(|stage| stage["name"].as_str().unwrap().contains(file)),
                "{family}: {file}"
            );
        }
        for stage in stages {
            let spills = ["Spilled SGPRs", "Spilled VGPRs"].map(|name| stage["statistics"][name].as_f64());
            assert_eq!(spills, [Some(0.0); 2], "{family}: {stage}");
        }
    }
}

#[test]
fn pipelines_are_listed_without_statistics_where_the_driver_has_none() {
    let compiled =
        Folder::new().render("info --pipelines layers --preset prepass --without pipeline-executables");
    let stages = compiled["pipelines"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(stages.iter().map(|stage| &stage["stage"])),
        ["vertex+fragment", "vertex", "vertex+fragment"]
    );
    assert!(stages.iter().all(|stage| stage["statistics"].as_object().unwrap().is_empty()));
}

#[test]
fn a_diagnosis_names_the_probes_that_a_mac_cannot_do_and_sets_rates_beside_peaks() {
    let line =
        "diagnose layers --size 64x64 --budget 8 --verdict-only --preset naive --treat-as moltenvk --peaks";
    let diagnosis = Folder::new().render(line);
    let left_out =
        Vec::from_iter(diagnosis["left_out"].as_array().unwrap().iter().map(|probe| &probe["name"]));
    assert!(
        ["no rasteriser", "16-bit colour, unblended"].iter().all(|name| left_out.iter().any(|it| it == name)),
        "{left_out:?}"
    );
    let [triangles, pixels] = [0, 1].map(|peak| diagnosis["peaks"][peak]["frame"].as_f64().unwrap());
    assert!((pixels / triangles - 64.0 * 64.0 / 2.0).abs() < 1e-6, "{pixels} {triangles}");
}

#[test]
fn under_renderdoc_a_capture_marks_its_last_frame() {
    if Command::new("renderdoccmd").arg("version").output().is_err() {
        assert!(std::env::var_os("CI").is_none(), "renderdoccmd is missing: see tools/setup");
        return eprintln!("left out: this test needs RenderDoc");
    }
    let folder = Folder::new();
    let renderdoc = |arguments: &[&str]| {
        let mut command = Command::new("renderdoccmd");
        let output = command
            .args(arguments)
            .current_dir(folder.path(""))
            .env("HOME", folder.path(""))
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
    };
    let capture = "capture city:blocks=1 --size 64x64 --frames 2 --out shot --device llvmpipe".split(' ');
    let under = [
        "capture",
        "--wait-for-exit",
        "--working-dir",
        ".",
        "--capture-file",
        "frame",
        env!("CARGO_BIN_EXE_zlab"),
    ];
    renderdoc(&Vec::from_iter(under.into_iter().chain(capture)));
    let capture: Value =
        serde_json::from_slice(&std::fs::read(folder.path("shot/capture.json")).unwrap()).unwrap();
    renderdoc(&[
        "convert",
        "--filename",
        capture["renderdoc"].as_str().unwrap(),
        "--output",
        "frame.xml",
        "--convert-format",
        "xml",
    ]);
    let commands = std::fs::read_to_string(folder.path("frame.xml")).unwrap();
    for name in [">early shade<", ">pyramid build<", ">depth target<"] {
        assert!(commands.contains(name), "{name}");
    }
    assert_eq!(commands.matches(">sky<").count(), 1, "one frame is captured");
}
