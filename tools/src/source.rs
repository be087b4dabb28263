//! From the `SCENE` that a user types to a scene.

use std::ffi::OsStr;
use std::path::Path;

use zlab_scenes::{BuiltIn, Scene};

use crate::error::{Error, Result};

/// `source` is a file, or a built-in name with any parameters: `city`, `city:blocks=4,seed=2`.
pub fn open_scene(source: impl AsRef<OsStr>) -> Result<Scene> {
    let (path, text) = (Path::new(source.as_ref()), source.as_ref().to_string_lossy());
    let (name, parameters) = text.split_once(':').unwrap_or((&text, ""));
    if let Some(built_in) = BuiltIn::named(name) {
        let pair = |text: &str| match text.split_once('=') {
            Some((key, value)) => Ok((key.trim().to_owned(), value.trim().to_owned())),
            None => {
                Err(Error::Input(format!("the parameter {text:?} of {name} is not of the form KEY=VALUE")))
            }
        };
        let parameters: Result<Vec<_>> = parameters.split_terminator(',').map(pair).collect();
        return Ok(built_in.build(&parameters?)?);
    }
    if path.extension().is_none() && !path.exists() {
        let names: Vec<&str> = BuiltIn::all().iter().map(|built_in| built_in.name).collect();
        let hint = zlab_scenes::suggestion(name, names.iter().copied());
        let names = names.join(", ");
        return Err(Error::Input(format!("{text:?} is neither a file nor a built-in scene ({names}){hint}")));
    }
    Ok(zlab_scenes::import(path)?)
}
