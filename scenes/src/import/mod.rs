//! Reads model files into a [`Scene`].
//!
//! No number in a file is trusted. Broken geometry refuses the file; a broken texture or material only
//! costs a warning, as the depth it draws is still right.

mod cameras;
mod error;
mod fbx;
mod files;
#[cfg(test)]
mod fixtures;
#[cfg(test)]
mod format_tests;
mod gltf;
mod images;
mod limits;
#[cfg(test)]
mod mistake_tests;
mod number;
mod numbering;
mod obj;
mod ply;
mod polygon;
mod roles;
mod scene_file;
mod stl;
#[cfg(test)]
mod tests;
mod text;
pub mod toml_file;

use std::collections::BTreeSet;
use std::path::Path;

pub use error::ImportError;
use error::{Fault, Result, malformed};
pub use roles::serves_the_engine;
pub use scene_file::CameraKey;

use self::roles::Outline;
use crate::{BuiltIn, Scene, suggestion};

/// The warnings of one import. They form a set, so that what is skipped a thousand times is reported once.
type Warnings = BTreeSet<String>;

/// What a reader knows besides the file's bytes, and what it has to say besides the scene.
struct Context<'a> {
    /// The folder that the file's references start from.
    folder: &'a Path,
    /// The file's name without its extension.
    name: String,
    options: ImportOptions,
    warnings: Warnings,
    outline: Outline,
}

/// How to read a scene's files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Whether to draw every object as part of the level, whatever its name or [`Role`](crate::Role).
    pub as_is: bool,
}

impl ImportOptions {
    /// Opens a scene as [`open`] does.
    pub fn open(self, source: impl AsRef<Path>) -> Result<Scene, ImportError> {
        let path = source.as_ref();
        self.built_in_or(path, || read(path, self))
    }

    /// Opens a scene as [`open_in`] does.
    pub fn open_in(self, folder: &Path, source: &str) -> Result<Scene, ImportError> {
        self.built_in_or(source.as_ref(), || read(&files::resolve(folder, source)?, self))
    }

    fn built_in_or(self, source: &Path, file: impl FnOnce() -> Result<Scene>) -> Result<Scene, ImportError> {
        let scene = built_in(source)
            .unwrap_or_else(file)
            .map_err(|fault| ImportError { path: source.into(), fault })?;
        Ok(Scene { is_as_is: self.as_is, ..scene })
    }
}

/// Opens a scene. `source` is a file that [`import`] reads, or a built-in scene's name with any parameters,
/// such as `city` or `city:blocks=4,seed=2`.
pub fn open(source: impl AsRef<Path>) -> Result<Scene, ImportError> {
    ImportOptions::default().open(source)
}

/// Opens a scene as [`open`] does, but resolves a path relative to `folder`, as a file in that folder would
/// mean it.
pub fn open_in(folder: &Path, source: &str) -> Result<Scene, ImportError> {
    ImportOptions::default().open_in(folder, source)
}

/// Generates the built-in scene that `source` names. Returns `None` if `source` should be read as a file.
fn built_in(source: &Path) -> Option<Result<Scene>> {
    let text = source.to_string_lossy();
    let (name, parameters) = text.split_once(':').unwrap_or((&text, ""));
    let Some(built_in) = BuiltIn::named(name) else {
        let names: Vec<&str> = BuiltIn::all().iter().map(|built_in| built_in.name).collect();
        let hint = suggestion(name, names.iter().copied());
        let names = names.join(", ");
        let is_no_file = source.extension().is_none() && !source.exists();
        return is_no_file
            .then(|| Err(malformed!("it is neither a file nor a built-in scene ({names}){hint}")));
    };
    let pair = |text: &str| match text.split_once('=') {
        Some((key, value)) => Ok((key.trim().to_owned(), value.trim().to_owned())),
        None => Err(malformed!("the parameter {text:?} is not of the form KEY=VALUE")),
    };
    let parameters: Result<Vec<_>> = parameters.split_terminator(',').map(pair).collect();
    Some(parameters.and_then(|parameters| built_in.build(&parameters).map_err(|error| malformed!("{error}"))))
}

/// Reads a glTF, GLB, FBX, OBJ, PLY, STL or TOML file, and the files it names, into a scene that passes
/// [`Scene::validate`]. What was skipped or replaced is listed in [`Scene::warnings`].
pub fn import(path: &Path) -> Result<Scene, ImportError> {
    read(path, ImportOptions::default()).map_err(|fault| ImportError { path: path.into(), fault })
}

fn read(path: &Path, options: ImportOptions) -> Result<Scene> {
    let read_format = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("gltf" | "glb") => gltf::read,
        Some("fbx") => fbx::read,
        Some("obj") => obj::read,
        Some("ply") => ply::read,
        Some("stl") => stl::read,
        Some("toml") => scene_file::read,
        _ => return Err(Fault::UnknownFormat),
    };
    let name = path.file_stem().unwrap_or_default().to_string_lossy().into();
    let folder = files::folder_of(path);
    let mut context =
        Context { folder, name, options, warnings: Warnings::new(), outline: Outline::default() };
    let mut scene = read_format(&files::read(path)?, &mut context)?;
    scene.validate()?;
    if !options.as_is {
        roles::recognise(&mut scene, context.outline, &mut context.warnings);
    }
    if scene.objects.is_empty() {
        context.warnings.insert("the scene has no triangles".into());
    }
    Ok(Scene { name: context.name, warnings: context.warnings.into_iter().collect(), ..scene })
}
