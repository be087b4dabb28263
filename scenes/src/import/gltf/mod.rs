//! glTF 2.0, as JSON or GLB.

mod accessor;
mod cameras;
mod draco;
#[cfg(test)]
mod extension_tests;
mod glb;
mod hierarchy;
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

use std::path::Path;

use self::schema::{Document, Header};
use self::source::Source;
use super::error::{Fault, Result};
use super::{Warnings, text};
use crate::Scene;

/// The extensions that are read. `KHR_mesh_quantization` needs no code of its own, because it only allows
/// more component types, and accessors of any type are read.
const EXTENSIONS: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_specular",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

pub fn read(file: &[u8], folder: &Path, warnings: &mut Warnings) -> Result<Scene> {
    let chunks = glb::split(file)?;
    let document = parse(&text::decode(chunks.json, warnings)?, warnings)?;
    let source = Source::load(&document, chunks.binary, folder)?;
    let nodes = hierarchy::flatten(&document)?;
    let cameras = cameras::read(&document, &nodes, warnings)?;
    let objects::Placed { objects, meshes, materials } = objects::place(&source, &nodes, warnings)?;
    let (materials, textures) = materials::read(&source, materials.keys(), warnings)?;
    Ok(Scene { meshes, materials, textures, objects, cameras, ..Scene::default() })
}

fn parse(json: &str, warnings: &mut Warnings) -> Result<Document> {
    check_compatibility(&serde_json::from_str(json)?, warnings)?;
    let document: Document = serde_json::from_str(json)?;
    if !document.animations.is_empty() {
        warnings.insert("animation is skipped".into());
    }
    if let scenes @ 2.. = document.scenes.iter().len() {
        warnings.insert(format!("of its {scenes} scenes, only number {} is read", document.scene));
    }
    Ok(document)
}

fn check_compatibility(header: &Header, warnings: &mut Warnings) -> Result<()> {
    // A later 2.x can be read as 2.0 unless it says otherwise.
    let too_new = header.asset.min_version.as_ref().filter(|&version| version != "2.0");
    let other_major = Some(&header.asset.version).filter(|version| version.split('.').next() != Some("2"));
    if let Some(version) = too_new.or(other_major) {
        return Err(Fault::Unsupported(format!("glTF version {version:?}")));
    }
    let required: Vec<_> = unread(&header.extensions_required).collect();
    if !required.is_empty() {
        return Err(Fault::Unsupported(required.join(" and ")));
    }
    warnings.extend(unread(&header.extensions_used).map(|extension| format!("{extension} is skipped")));
    Ok(())
}

fn unread(extensions: &[String]) -> impl Iterator<Item = String> {
    let unread = extensions.iter().filter(|name| !EXTENSIONS.contains(&name.as_str()));
    unread.map(|name| format!("extension {name:?}"))
}
