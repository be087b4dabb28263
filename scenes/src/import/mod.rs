//! Reads model files into a [`Scene`].
//!
//! No number in a file is trusted. Broken geometry refuses the file; a broken texture or material only
//! costs a warning, as the depth it draws is still right.

mod error;
mod files;
#[cfg(test)]
mod fixtures;
mod gltf;
mod limits;
mod normals;
mod numbering;
mod obj;
mod picture;
#[cfg(test)]
mod tests;
mod text;
mod textures;

use std::collections::BTreeSet;
use std::path::Path;

pub use error::ImportError;
use error::{Fault, Result};

use crate::Scene;

/// A set, so that what is skipped a thousand times is reported once.
type Warnings = BTreeSet<String>;

/// Reads a `.gltf`, `.glb` or `.obj` file, and the files it names, into a scene that passes
/// [`Scene::validate`]. What was skipped or replaced is listed in [`Scene::warnings`].
pub fn import(path: &Path) -> Result<Scene, ImportError> {
    read(path).map_err(|fault| ImportError { path: path.into(), fault })
}

fn read(path: &Path) -> Result<Scene> {
    let read_format = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("gltf" | "glb") => gltf::read,
        Some("obj") => obj::read,
        _ => return Err(Fault::UnknownFormat),
    };
    let mut warnings = Warnings::new();
    let mut scene = read_format(&files::read(path)?, files::folder_of(path), &mut warnings)?;
    scene.validate()?;
    if scene.objects.is_empty() {
        warnings.insert("the scene has no triangles".into());
    }
    scene.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
    scene.warnings = warnings.into_iter().collect();
    Ok(scene)
}
