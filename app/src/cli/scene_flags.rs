//! The flag that every command with a scene has, and opening that scene.

use std::ffi::OsStr;

use clap::Args;
use zlab_scenes::{ImportOptions, Scene};

use super::output::{warn, with_spinner};
use crate::failure::Result;

pub const SCENE_HELP: &str =
    "A .gltf, .glb, .fbx, .obj, .ply, .stl or .toml file, or a built-in scene such as city or city:blocks=4";

#[derive(Args)]
pub struct ImportFlags {
    /// Draw every object, though it be a level of detail, a collision mesh or hidden, and take none for the sky
    #[arg(long)]
    pub as_is: bool,
}

impl ImportFlags {
    pub fn open(&self, source: &OsStr) -> Result<Scene> {
        let mut options = ImportOptions::default();
        options.as_is = self.as_is;
        let scene =
            with_spinner("reading the scene", || options.open(source)).map_err(zlab_tools::Error::from)?;
        scene.warnings.iter().for_each(|warning| warn(warning));
        Ok(scene)
    }

    /// The flag as it was given, to be repeated in a command that a report suggests.
    pub fn flags(&self) -> String {
        if self.as_is { "--as-is".into() } else { String::new() }
    }
}
