//! Copies of the releases' files, and commands run beside them.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::run::*;

/// The folder of each release's fixtures, from the oldest to the newest.
pub const RELEASES: [&str; 2] = ["release-1", "release-2"];

pub fn fixture_of(release: &str, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(release).join(name)
}

/// The file or folder of this name, which only one release has.
pub fn fixture(name: &str) -> PathBuf {
    RELEASES.iter().map(|release| fixture_of(release, name)).find(|path| path.exists()).unwrap()
}

/// A folder with a copy of the fixtures, since some commands write beside what they read.
pub fn with_fixtures() -> Folder {
    let folder = Folder::new();
    for release in RELEASES {
        copy_folder(&fixture_of(release, ""), &folder.path(""));
    }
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
