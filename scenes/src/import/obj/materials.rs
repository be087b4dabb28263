//! Turns MTL definitions into the scene's materials.

use std::path::Path;

use glam::{Vec3, Vec4};

use super::library::{Definition, Library};
use crate::import::error::Within;
use crate::import::textures::TextureRequests;
use crate::import::{Warnings, picture};
use crate::{AlphaMode, Material, Texture};

const DEFAULT_GREY: Vec3 = Vec3::splat(0.8);
const CUTOFF: f32 = 0.5;

/// Makes the materials named in `used`, where the empty name is that of faces before any `usemtl`.
pub fn read(library: &Library, used: &[&str], warnings: &mut Warnings) -> (Vec<Material>, Vec<Texture>) {
    let undefined = Definition::default();
    let mut definitions = Vec::new();
    let mut materials = Vec::new();
    let mut requests = TextureRequests::default();
    for &name in used {
        let definition = library.get(name).unwrap_or(&undefined);
        if !name.is_empty() && !library.contains_key(name) {
            warnings.insert(format!("material {name:?} is not defined, so it is grey"));
        }
        let map = definition.diffuse_map.as_ref();
        if definition.dissolve_map.as_ref().is_some_and(|alpha| map.is_none_or(|map| map.path != alpha.path))
        {
            warnings.insert("alpha maps in a file of their own (map_d) are skipped".into());
        }
        let base_color_texture = map.map(|map| requests.add(map.path.as_path(), map.sampler));
        materials.push(Material { name: name.into(), base_color_texture, ..Material::colored(Vec4::ONE) });
        definitions.push(definition);
    }

    let open = |path: &Path| picture::open(path).within(|| format!("{path:?}"));
    let textures = requests.fulfil(open, &mut materials, warnings);
    let cut_out: Vec<bool> = textures.iter().map(has_holes).collect();
    for (material, definition) in materials.iter_mut().zip(definitions) {
        let opacity = definition.dissolve.or(definition.transparency.map(|clear| 1.0 - clear)).unwrap_or(1.0);
        material.base_color = color(definition, material.base_color_texture.is_some()).extend(opacity);
        material.alpha = match material.base_color_texture {
            _ if opacity < 1.0 => AlphaMode::Blend,
            Some(texture) if cut_out[texture] => AlphaMode::Mask { cutoff: CUTOFF },
            _ => AlphaMode::Opaque,
        };
    }
    (materials, textures)
}

fn color(definition: &Definition, textured: bool) -> Vec3 {
    // Some exporters write a black Kd to mean that the map replaces it.
    let stated = definition.diffuse.filter(|&kd| kd != Vec3::ZERO || definition.diffuse_map.is_none());
    stated.unwrap_or(if textured { Vec3::ONE } else { DEFAULT_GREY })
}

fn has_holes(texture: &Texture) -> bool {
    texture.image.pixels().any(|pixel| f32::from(pixel[3]) < CUTOFF * 255.0)
}
