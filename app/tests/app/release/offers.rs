//! Lists of what a binary offers, and their check against the release's.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::fixtures::{RELEASES, fixture_of};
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

fn list_path(release: &str, name: &str) -> PathBuf {
    fixture_of(release, &format!("interface/{name}.txt"))
}

/// The lines of a release's list. A release from before a command has no list for it.
fn read_list(release: &str, name: &str) -> Vec<String> {
    fs::read_to_string(list_path(release, name)).unwrap_or_default().lines().map(String::from).collect()
}

/// Writes what the newest release offers and no earlier one did.
fn write_list(name: &str, found: &Offers) {
    let (newest, earlier) = RELEASES.split_last().unwrap();
    let known = Offers::from_iter(earlier.iter().flat_map(|release| read_list(release, name)));
    // A line that a longer one implies would only make the list harder to read.
    let is_implied = |line: &str| {
        let bare = line.strip_suffix(": list").unwrap_or(line);
        let mut longer = found.iter().filter(|other| *other != line);
        longer.any(|other| other.strip_prefix(bare).is_some_and(|rest| rest.starts_with([':', '.', '['])))
    };
    let lines = found.difference(&known).filter(|line| !is_implied(line));
    let text = String::from_iter(lines.map(|line| format!("{line}\n")));
    if !text.is_empty() {
        fs::write(list_path(newest, name), text).unwrap();
    }
}

/// All releases' lists of this name. When the newest release's binary is under test, `found` first joins them.
pub fn released(name: &str, found: &Offers) -> Vec<String> {
    if release_binary().is_some() {
        write_list(name, found);
    }
    let list = Vec::from_iter(RELEASES.iter().flat_map(|release| read_list(release, name)));
    assert!(!list.is_empty(), "the list of {name} is empty");
    list
}

#[track_caller]
pub fn assert_still_offered(name: &str, found: Offers) {
    let mut lost = released(name, &found);
    lost.retain(|line| !found.contains(line));
    assert!(lost.is_empty(), "the release offered these, and they are gone: {lost:#?}");
}
