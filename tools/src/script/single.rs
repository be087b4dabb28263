//! A script of one case, as a lab has: its variants as settings, as flags, and as smaller scripts.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::UVec2;
use zlab_renderer::{DeviceInfo, Settings};
use zlab_scenes::toml_file::spelling;
use zlab_scenes::{BuiltIn, Camera, Scene};

use super::Script;
use crate::error::{Error, Result};
use crate::text::{find, quoted};

/// A lab's scene and view, with the settings of each variant resolved for one device.
#[derive(Clone)]
#[non_exhaustive]
pub struct Setup {
    /// The path of the scene's file, or a built-in scene's name with its parameters.
    pub source: PathBuf,
    /// The scene, opened but not yet on a device.
    pub scene: Arc<Scene>,
    /// The still view that every measurement is taken from, at the lab's first moment.
    pub camera: Camera,
    /// That view in each frame while time plays, or else once.
    pub(crate) frames: Arc<[Camera]>,
    /// Whether the script chose the view, and did not leave that to each command.
    pub(crate) names_camera: bool,
    /// The picture's width and height in pixels.
    pub size: UVec2,
    variants: Vec<(String, Settings)>,
}

impl Setup {
    /// Returns the settings of the variant called `name`, or an error that lists the names there are.
    pub fn variant(&self, name: &str) -> Result<Settings> {
        Ok(find("variant", name, &self.variants, |it| &it.0).map_err(Error::Input)?.1.clone())
    }
}

impl Script {
    pub(crate) fn check_single(&self) -> Result<()> {
        let file = &self.file;
        let is_still =
            file.view.iter().all(|view| view.get_ref().path.is_none() && view.get_ref().keys.is_none());
        if let Some(view) =
            file.view.iter().find(|view| view.get_ref().plays() && view.get_ref().length.is_none())
        {
            return Err(self.at(view.span(), "in a lab, a view with a time needs a length too"));
        }
        match file.scenes.get_ref().len() == 1
            && file.view.len().max(file.sizes.len()) <= 1
            && file.sweep.is_empty()
            && is_still
        {
            true => Ok(()),
            false => Err(self.at(
                file.scenes.span(),
                "a lab's script has one scene, at most one named camera and one size, and no sweep",
            )),
        }
    }

    pub(crate) fn set_up(&self, device: &DeviceInfo) -> Result<Setup> {
        let plan = self.plan(device)?;
        let only = plan.first_scene.zip(plan.cases.into_iter().next());
        let (scene, case) = only.ok_or_else(|| self.at(self.file.scenes.span(), "a script needs a scene"))?;
        let source = self.scene_in(&self.folder).into();
        Ok(Setup {
            source,
            scene,
            camera: case.view.cameras[0],
            frames: case.view.cameras,
            names_camera: self.file.view.iter().any(|view| view.get_ref().camera.is_some()),
            size: case.size,
            variants: case.variants,
        })
    }

    /// The number of frames over which time plays, if it does.
    pub(crate) fn played_frames(&self) -> Option<usize> {
        let view = self.file.view.first()?.get_ref();
        Some(*view.length.as_ref().filter(|_| view.plays())?.get_ref())
    }

    /// Returns the scene's source as it would be named if the script were in `folder`.
    fn scene_in(&self, folder: &Path) -> String {
        let source = self.file.scenes.get_ref().first().map_or("", |it| it.get_ref());
        match BuiltIn::named(source.split(':').next().unwrap_or_default()) {
            Some(_) => source.into(),
            None => folder.join(source).to_string_lossy().into(),
        }
    }

    /// The arguments that make a command draw one variant.
    pub(crate) fn arguments(&self, name: &str, folder: &Path) -> Result<String> {
        let file = &self.file;
        let mut words = vec![quoted(&self.scene_in(folder))];
        let mut flag = |flag: &str, value: &str| words.push(format!("--{flag} {}", quoted(value)));
        for view in file.view.iter().map(|view| view.get_ref()) {
            view.camera.iter().for_each(|it| flag("camera", it.get_ref()));
            view.time.iter().for_each(|it| flag("time", &spelling(it.get_ref())));
            view.animation.iter().for_each(|it| flag("animation", it.get_ref()));
        }
        file.sun.iter().for_each(|[x, y, z]| flag("sun", &format!("{x},{y},{z}")));
        file.sizes.iter().for_each(|it| flag("size", it.get_ref()));
        for (variant, _) in file.variant.iter().zip(self.variant_names()?).filter(|(_, own)| own == name) {
            variant.get_ref().preset.iter().for_each(|it| flag("preset", it.get_ref()));
            variant
                .get_ref()
                .set
                .iter()
                .for_each(|(key, value)| flag("set", &format!("{}={}", key.get_ref(), spelling(value))));
        }
        Ok(words.join(" "))
    }

    /// The text of a script with only these variants, in this order.
    pub(crate) fn excerpt(&self, names: &[String], folder: &Path) -> Result<String> {
        let mut table: toml::Table = self.text.text().parse().map_err(|error| self.at(0..0, error))?;
        let all = table.remove("variant").and_then(|it| it.as_array().cloned()).unwrap_or_default();
        let all = Vec::from_iter(self.variant_names()?.into_iter().zip(all));
        let kept = names.iter().filter_map(|name| Some(all.iter().find(|(own, _)| own == name)?.1.clone()));
        table.remove("expect");
        table.insert("scenes".into(), vec![self.scene_in(folder)].into());
        table.insert("variant".into(), Vec::from_iter(kept).into());
        Ok(table.to_string())
    }
}
