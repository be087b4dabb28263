//! Where GLSL comes from: the binary, and any files of the user's that stand in for its own.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use include_dir::{Dir, include_dir};

static BUILT_IN: Dir = include_dir!("$CARGO_MANIFEST_DIR/glsl");

/// The default is the built-in files alone.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sources(BTreeMap<String, String>);

impl Sources {
    /// Takes the files in `folder` that have the name of a built-in one, as they are now.
    pub fn read(folder: &Path) -> io::Result<Self> {
        std::fs::read_dir(folder)?;
        let mut sources = Self::default();
        for (name, _) in Self::built_in().filter(|(name, _)| folder.join(name).is_file()) {
            let text = String::from_utf8_lossy(&std::fs::read(folder.join(&name))?)
                .trim_start_matches('\u{feff}')
                .into();
            sources.0.insert(name, text);
        }
        Ok(sources)
    }

    /// The name and the text of each built-in file.
    pub fn built_in() -> impl Iterator<Item = (String, &'static str)> {
        let files = BUILT_IN.files().chain(BUILT_IN.dirs().flat_map(Dir::files));
        files.filter_map(|file| Some((file.path().to_str()?.replace('\\', "/"), file.contents_utf8()?)))
    }

    pub(crate) fn get(&self, path: &str) -> Result<&str, String> {
        let built_in = || BUILT_IN.get_file(path)?.contents_utf8();
        self.0
            .get(path)
            .map(String::as_str)
            .or_else(built_in)
            .ok_or_else(|| format!("there is no file {path}"))
    }
}
