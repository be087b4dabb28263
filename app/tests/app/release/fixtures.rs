//! Copies of the release's files, and commands run beside them.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::run::*;

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/release-1").join(name)
}

/// A folder with a copy of the fixtures, since some commands write beside what they read.
pub fn with_fixtures() -> Folder {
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

pub fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// Runs a command that needs no device, and returns the JSON that it prints.
#[track_caller]
pub fn printed(folder: &Folder, line: &str) -> Value {
    json(folder.zlab(line).arg("--json").output().unwrap(), 0)
}

/// Runs a rendering command whose check is meant to fail, and returns the JSON that it prints.
#[track_caller]
pub fn printed_on_failure(folder: &Folder, line: &str) -> Value {
    json(folder.zlab(line).args(rendering_flags()).output().unwrap(), 1)
}

/// The value of one key in each member of a list.
pub fn column(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|member| member[key].clone()).collect()
}
