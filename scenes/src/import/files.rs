//! The importers' only access to the file system.

use std::fs;
use std::path::{Path, PathBuf};

use super::error::{Fault, Result, malformed};

pub fn read(path: &Path) -> Result<Vec<u8>> {
    // Reading a pipe or a device might never end.
    if !fs::metadata(path)?.is_file() {
        return Err(malformed!("it is not a regular file"));
    }
    Ok(fs::read(path)?)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// Returns the path that a file in `folder` means by `reference`, whichever system wrote it.
pub fn resolve(folder: &Path, reference: &str) -> Result<PathBuf> {
    let path = reference.replace('\\', "/");
    // Two leading slashes name a host, which Windows would connect to.
    if path.contains("://") || path.starts_with("//") {
        return Err(Fault::Remote(reference.into()));
    }
    let written = folder.join(&path);
    if written.exists() {
        return Ok(written);
    }
    // An exporter may write where the file was on its own machine, and ship it beside the model.
    let is_absolute = path.starts_with('/') || path.get(1..3) == Some(":/");
    let local = if is_absolute { path.rsplit('/').next().unwrap_or_default() } else { &path };
    Ok(in_any_case(folder, local).unwrap_or(written))
}

/// Finds `path` in any letter case, because files made on Windows or macOS often name each other in the wrong
/// one.
fn in_any_case(folder: &Path, path: &str) -> Option<PathBuf> {
    path.split('/').try_fold(folder.to_path_buf(), |folder, name| {
        if folder.join(name).exists() {
            return Some(folder.join(name));
        }
        let names = fs::read_dir(folder.join(".")).ok()?.flatten().map(|entry| entry.file_name());
        Some(
            folder.join(
                names.filter(|found| found.to_string_lossy().to_lowercase() == name.to_lowercase()).min()?,
            ),
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_are_local_paths_with_either_slash() {
        let resolve = |reference| resolve(Path::new("models"), reference);
        assert_eq!(resolve(r".\maps\\oak.png").unwrap(), Path::new("models/maps/oak.png"));
        for remote in ["https://host.invalid/a.bin", "//host.invalid/a.bin", r"\\host.invalid\a.bin"] {
            assert!(matches!(resolve(remote), Err(Fault::Remote(_))), "{remote}");
        }
    }
}
