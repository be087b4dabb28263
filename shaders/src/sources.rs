//! Where GLSL comes from: the binary, or a folder of the user's.

use std::path::PathBuf;
use std::sync::OnceLock;

use include_dir::{Dir, include_dir};

static BUILT_IN: Dir = include_dir!("$CARGO_MANIFEST_DIR/glsl");
static FOLDER: OnceLock<PathBuf> = OnceLock::new();

/// From now on a file in `folder` stands in for the built-in one of its name. Only the first call counts.
pub fn use_folder(folder: PathBuf) {
    FOLDER.get_or_init(|| folder);
}

pub(crate) fn source(path: &str) -> Result<String, String> {
    if let Some(file) = FOLDER.get().map(|folder| folder.join(path)).filter(|file| file.exists()) {
        let bytes = std::fs::read(&file).map_err(|error| format!("{}: {error}", file.display()))?;
        return Ok(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').into());
    }
    let text = BUILT_IN.get_file(path).and_then(|file| file.contents_utf8());
    text.map(str::to_owned).ok_or_else(|| format!("there is no file {path}"))
}
