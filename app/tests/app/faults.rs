//! When the device fails, a command says so, exits with 3, and keeps what there is.

use std::fs;

use serde_json::Value;

use crate::run::*;

const FAULTS: [(&str, &str); 2] =
    [("out-of-memory", "the device ran out of memory"), ("device-lost", "the device was lost")];

#[test]
fn every_rendering_command_exits_3_and_an_earlier_capture_stays() {
    let folder = Folder::new();
    folder.render("capture layers --size 8x8 --frames 1 --out a");
    let earlier = fs::read(folder.path("a/capture.json")).unwrap();
    for (fault, cause) in FAULTS {
        for command in ["capture layers --out a --force", "verify layers", "diagnose layers", "model layers"]
        {
            let mut command = folder.zlab(&format!("{command} --size 16x16 --fault {fault}:18"));
            assert_refused(command.args(rendering_flags()), 3, cause);
        }
    }
    assert_eq!(fs::read(folder.path("a/capture.json")).unwrap(), earlier);
}

#[test]
fn a_run_keeps_the_cases_that_it_finished() {
    let folder = Folder::new();
    let sweep = format!("[[sweep]]\nsetting = 'seed'\nvalues = [{}]", "1,".repeat(100));
    fs::write(folder.path("a.toml"), format!("scenes = ['layers']\nsizes = ['8x8']\nframes = 4\n{sweep}"))
        .unwrap();
    for (fault, cause) in FAULTS {
        let mut command = folder.zlab(&format!("run a.toml --out {fault} --fault {fault}:400"));
        assert_refused(command.args(rendering_flags()), 3, cause);
        let read = |name: &str| fs::read_to_string(folder.path(fault).join(name)).unwrap();
        let results: Value = serde_json::from_str(&read("results.json")).unwrap();
        assert_eq!((&results["partial"], &results["stopped_by"]), (&true.into(), &cause.into()));
        assert_eq!(results["cases"][0]["variants"][0]["frame_ms"]["samples"], 4);
        assert!(read("report.html").contains(cause));
    }
}
