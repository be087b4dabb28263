//! glTF 2.0, as JSON or GLB.

mod accessor;
#[cfg(test)]
mod animation_tests;
mod animations;
mod bind_pose;
mod cameras;
mod draco;
#[cfg(test)]
mod extension_tests;
mod extensions;
mod glb;
mod hierarchy;
mod instances;
mod json;
mod maps;
mod materials;
mod meshopt;
mod objects;
mod pose;
mod primitive;
mod schema;
mod source;
mod streams;
#[cfg(test)]
mod tests;
mod workflows;

use self::source::Source;
use super::error::Result;
use super::{Context, text};
use crate::Scene;

pub fn read(file: &[u8], Context { folder, options, warnings, outline, .. }: &mut Context) -> Result<Scene> {
    let chunks = glb::split(file)?;
    let document = json::parse(&text::decode(chunks.json, warnings)?, warnings)?;
    let source = Source::load(&document, chunks.binary, folder)?;
    let nodes = hierarchy::flatten(&document, *options, warnings)?;
    let cameras = cameras::read(&document, &nodes, warnings);
    let mut motion = animations::read(&source, &nodes, warnings)?;
    let objects::Placed { objects, meshes, materials } =
        objects::place(&source, &nodes, &mut motion, outline, warnings)?;
    motion.prune();
    motion.is_incomplete = animations::animates_by_pointer(&document, "/nodes/");
    let (materials, textures) = materials::read(&source, materials.keys(), warnings)?;
    Ok(Scene { meshes, materials, textures, objects, motion, cameras, ..Scene::default() })
}
