//! The worst places as a scene file, ready for every other command.

use std::path::Path;

use toml::{Table, Value};
use zlab_scenes::toml_file::TomlFile;
use zlab_scenes::{BuiltIn, Scene};

use super::{SlowPlace, Survey};
use crate::error::{Error, Result};

impl Survey {
    /// Returns the text of a scene file that places `source`, the name or path that `scene` was opened by. It has
    /// the cameras `worst-1`, `worst-2` and so on, and the path `worst` through them.
    pub fn scene_file(&self, source: &Path, scene: &Scene) -> Result<String> {
        let key = |place: &SlowPlace| {
            table([("eye", point(place.viewpoint.eye)), ("target", point(place.viewpoint.target))])
        };
        let camera = |(index, place): (usize, &SlowPlace)| {
            let mut camera = table([("name", format!("worst-{}", index + 1).into())]);
            camera.extend(key(place));
            camera
        };
        let path =
            table([("name", "worst".into()), ("keys", Vec::from_iter(self.places.iter().map(key)).into())]);
        let settings =
            Table::from_iter(scene.settings.iter().map(|(key, value)| (key.clone(), value.as_str().into())));
        let mut file = table([
            ("format", 1.into()),
            ("settings", settings.into()),
            ("model", models(source)?),
            ("camera", Vec::from_iter(self.places.iter().enumerate().map(camera)).into()),
            ("path", vec![path].into()),
        ]);
        file.extend(scene.sun.map(|sun| ("sun".to_owned(), point(sun.into()))));
        Ok(file.to_string())
    }
}

/// By way of text, a float keeps its short spelling.
fn point(point: [f32; 3]) -> Value {
    Value::from(point.map(|it| it.to_string().parse().unwrap_or(0.0f64)).to_vec())
}

fn table<const N: usize>(entries: [(&str, Value); N]) -> Table {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// One scene file cannot place another, so the models of such a source are copied.
fn models(source: &Path) -> Result<Value> {
    if !source.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
        return Ok(vec![table([("file", portable(Path::new(""), &source.to_string_lossy()).into())])].into());
    }
    let unreadable = |cause: &dyn std::fmt::Display| Error::Input(format!("{}: {cause}", source.display()));
    let bytes = std::fs::read(source).map_err(|error| unreadable(&error))?;
    let mut file: Table =
        TomlFile::decode(&bytes).and_then(|file| file.parse(1)).map_err(|error| unreadable(&error))?;
    let mut models = file.remove("model").unwrap_or(Value::Array(Vec::new()));
    for name in models.as_array_mut().into_iter().flatten().filter_map(|model| model.get_mut("file")) {
        *name = portable(source.parent().unwrap_or(source), name.as_str().unwrap_or_default()).into();
    }
    Ok(models)
}

/// A built-in scene's name as it is, and any path made absolute.
fn portable(folder: &Path, source: &str) -> String {
    if BuiltIn::named(source.split(':').next().unwrap_or_default()).is_some() {
        return source.into();
    }
    let path = folder.join(source);
    std::path::absolute(&path).unwrap_or(path).to_string_lossy().into()
}
