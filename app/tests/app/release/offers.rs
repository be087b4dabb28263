//! Lists of what a binary offers, and their check against the release's.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::fixtures::fixture;
use crate::run::*;

/// Each line names one thing that a user's script may rely on.
pub type Offers = BTreeSet<String>;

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
pub fn written(source: &str, out: &Path) -> Offers {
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
pub fn released(name: &str, found: &Offers) -> Vec<String> {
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
