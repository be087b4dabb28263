//! Turns MTL definitions into the scene's materials.

use std::path::Path;

use glam::{Vec3, Vec4};

use super::library::{Definition, Library, Map};
use crate::import::Warnings;
use crate::import::error::{Result, malformed};
use crate::import::images::{Decoder, Image, TextureRequests, has_holes, with_alpha_from};
use crate::{AlphaMode, Material, Slot, Texture};

const DEFAULT_GREY: Vec3 = Vec3::splat(0.8);
const CUTOFF: f32 = 0.5;

/// What one of our maps is made from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Recipe<'a> {
    ColorAndAlpha(Option<&'a Path>, Option<&'a Path>),
    /// A bump map, which is of use only if it holds normals.
    Bump(&'a Path),
}

/// Makes the materials named in `used`, where the empty name is that of faces before any `usemtl`.
pub fn read(
    library: &Library,
    used: &[&str],
    warnings: &mut Warnings,
) -> Result<(Vec<Material>, Vec<Texture>)> {
    let undefined = Definition::default();
    let mut definitions = Vec::new();
    let mut materials = Vec::new();
    let mut requests = TextureRequests::default();
    for &name in used {
        let definition = library.get(name).unwrap_or(&undefined);
        if !name.is_empty() && !library.contains_key(name) {
            warnings.insert(format!("material {name:?} is not defined, so it is grey"));
        }
        warnings.extend(definition.other_maps.iter().map(|keyword| format!("{keyword:?} maps are skipped")));
        let maps = request_maps(definition, &mut requests, warnings);
        let glow = Vec3::splat(f32::from(definition.emissive_map.is_some()));
        let material = Material {
            name: name.into(),
            maps,
            emissive: definition.emissive.filter(|&ke| ke != Vec3::ZERO).unwrap_or(glow),
            normal_scale: definition
                .normal_map
                .as_ref()
                .or(definition.bump_map.as_ref())
                .map_or(1.0, |it| it.bump_scale),
            metallic: definition.metallic.unwrap_or(0.0),
            roughness: definition.roughness.unwrap_or(1.0),
            ..Material::colored(Vec4::ONE)
        };
        materials.push(material);
        definitions.push(definition);
    }

    let textures = requests.fulfil(decode, &mut materials, warnings)?;
    let cut_out: Vec<bool> = textures.iter().map(|texture| has_holes(&texture.image, CUTOFF)).collect();
    for (material, definition) in materials.iter_mut().zip(definitions) {
        let opacity = opacity(definition, &material.name, warnings);
        let base = material.map(Slot::BaseColor);
        material.base_color = color(definition, base.is_some()).extend(opacity);
        material.alpha = match base {
            _ if opacity < 1.0 => AlphaMode::Blend,
            Some(map) if cut_out[map.texture] => AlphaMode::Mask { cutoff: CUTOFF },
            _ => AlphaMode::Opaque,
        };
    }
    Ok((materials, textures))
}

fn request_maps<'a>(
    definition: &'a Definition,
    requests: &mut TextureRequests<Recipe<'a>>,
    warnings: &mut Warnings,
) -> [Option<crate::Map>; 5] {
    let mut alpha = definition.dissolve_map.as_ref();
    if let Some(missing) = alpha.take_if(|alpha| !alpha.path.exists()) {
        warnings.insert(format!("an alpha map is skipped: {:?} does not exist", missing.path));
    }
    let mut maps = [None; 5];
    for (slot, color, alpha) in [
        (Slot::BaseColor, definition.diffuse_map.as_ref(), alpha),
        (Slot::Normal, definition.normal_map.as_ref(), None),
        (Slot::Emissive, definition.emissive_map.as_ref(), None),
    ] {
        let [color_path, alpha_path] = [color, alpha].map(|map| map.map(|map| map.path.as_path()));
        let recipe = Recipe::ColorAndAlpha(color_path, alpha_path.filter(|_| alpha_path != color_path));
        maps[slot as usize] = color.or(alpha).map(|map| requests.add(recipe, map.sampler, slot));
    }
    if let (None, Some(Map { path, sampler, .. })) = (&definition.normal_map, &definition.bump_map) {
        maps[Slot::Normal as usize] = Some(requests.add(Recipe::Bump(path), *sampler, Slot::Normal));
    }
    maps
}

fn decode(decoder: &Decoder, recipe: Recipe) -> Result<Image> {
    let open = |path: Option<&Path>| path.map(|path| decoder.open(path)).transpose();
    match recipe {
        Recipe::ColorAndAlpha(color, alpha) => with_alpha_from(open(color)?, open(alpha)?),
        Recipe::Bump(path) => Some(decoder.open(path)?)
            .filter(holds_normals)
            .ok_or_else(|| malformed!("map_Bump {path:?} holds heights, and only normals are read")),
    }
}

/// Normals are of unit length and point out of the surface, which the texels of few other images do.
fn holds_normals(image: &Image) -> bool {
    let is_normal = |&[red, green, blue, _]: &[u8; 4]| {
        let normal = Vec3::new(red.into(), green.into(), blue.into()) / 127.5 - 1.0;
        normal.z > 0.0 && (normal.length() - 1.0).abs() < 0.25 && !(red == green && green == blue)
    };
    let texels = image.texels.as_chunks().0;
    image.has_two_channels || 2 * texels.iter().filter(|texel| is_normal(texel)).count() > texels.len()
}

/// Some exporters write `Tr` as they would `d`, and some write `d 0` where `map_d` is to decide.
fn opacity(definition: &Definition, name: &str, warnings: &mut Warnings) -> f32 {
    let stated = definition.dissolve.or(definition.transparency.map(|clear| 1.0 - clear)).unwrap_or(1.0);
    if stated > 0.0 {
        stated
    } else if definition.dissolve.is_none() || definition.dissolve_map.is_some() {
        warnings.insert(format!("material {name:?} would be invisible, so its opacity is read as 1"));
        1.0
    } else {
        warnings.insert(format!("material {name:?} is invisible, since its d is 0"));
        0.0
    }
}

fn color(definition: &Definition, textured: bool) -> Vec3 {
    // Some exporters write a black Kd to mean that the map replaces it.
    let stated = definition.diffuse.filter(|&kd| kd != Vec3::ZERO || definition.diffuse_map.is_none());
    stated.unwrap_or(if textured { Vec3::ONE } else { DEFAULT_GREY })
}
