//! Turns MTL definitions into the scene's materials.

use std::path::Path;

use glam::{Vec3, Vec4};
use image::imageops::{self, FilterType};
use image::{Rgba, RgbaImage};

use super::library::{Definition, Library};
use crate::import::Warnings;
use crate::import::decoder::Decoder;
use crate::import::error::{Result, Within};
use crate::import::textures::TextureRequests;
use crate::{AlphaMode, Material, Slot, Texture};

const DEFAULT_GREY: Vec3 = Vec3::splat(0.8);
const CUTOFF: f32 = 0.5;

/// The files of an image's colour and of its alpha.
type Files<'a> = [Option<&'a Path>; 2];

/// Makes the materials named in `used`, where the empty name is that of faces before any `usemtl`.
pub fn read(
    library: &Library,
    used: &[&str],
    warnings: &mut Warnings,
) -> Result<(Vec<Material>, Vec<Texture>)> {
    let undefined = Definition::default();
    let mut definitions = Vec::new();
    let mut materials = Vec::new();
    let mut requests = TextureRequests::<Files>::default();
    for &name in used {
        let definition = library.get(name).unwrap_or(&undefined);
        if !name.is_empty() && !library.contains_key(name) {
            warnings.insert(format!("material {name:?} is not defined, so it is grey"));
        }
        let mut material = Material { name: name.into(), ..Material::colored(Vec4::ONE) };
        for (slot, maps) in [
            (Slot::BaseColor, [&definition.diffuse_map, &definition.dissolve_map]),
            (Slot::Normal, [&definition.normal_map, &None]),
            (Slot::Emissive, [&definition.emissive_map, &None]),
        ] {
            let mut files = maps.map(|map| map.as_ref().map(|map| map.path.as_path()));
            if let Some(missing) = files[1].take_if(|alpha| !alpha.exists()) {
                warnings.insert(format!("an alpha map is skipped: {missing:?} does not exist"));
            }
            let first = maps.into_iter().flatten().next().filter(|_| files != [None; 2]);
            material.maps[slot as usize] = first.map(|map| requests.add(files, map.sampler, slot));
        }
        materials.push(material);
        definitions.push(definition);
    }

    let textures = requests.fulfil(combine, &mut materials, warnings)?;
    let cut_out: Vec<bool> = textures.iter().map(has_holes).collect();
    for (material, definition) in materials.iter_mut().zip(definitions) {
        let opacity = definition.dissolve.or(definition.transparency.map(|clear| 1.0 - clear)).unwrap_or(1.0);
        let base = material.map(Slot::BaseColor);
        let glows = material.map(Slot::Emissive).is_some();
        material.base_color = color(definition, base.is_some()).extend(opacity);
        material.emissive =
            definition.emissive.filter(|&ke| ke != Vec3::ZERO).unwrap_or(Vec3::splat(f32::from(glows)));
        material.metallic = definition.metallic.unwrap_or(0.0);
        material.roughness = definition.roughness.unwrap_or(1.0);
        material.alpha = match base {
            _ if opacity < 1.0 => AlphaMode::Blend,
            Some(map) if cut_out[map.texture] => AlphaMode::Mask { cutoff: CUTOFF },
            _ => AlphaMode::Opaque,
        };
    }
    Ok((materials, textures))
}

/// Merges a colour map and an alpha map into one image. The alpha map gives its own alpha if it has any, and
/// otherwise its brightness.
fn combine(decoder: &Decoder, [color, alpha]: Files) -> Result<RgbaImage> {
    let open =
        |path: Option<&Path>| path.map(|path| decoder.open(path).within(|| format!("{path:?}"))).transpose();
    let image = open(color)?;
    let mask = open(alpha.filter(|_| alpha != color))?;
    let Some(mask) = mask else { return Ok(image.unwrap_or_default()) };
    let mut image =
        image.unwrap_or_else(|| RgbaImage::from_pixel(mask.width(), mask.height(), Rgba([255; 4])));
    let channel = if mask.pixels().any(|pixel| pixel[3] < 255) { 3 } else { 1 };
    let mask = imageops::resize(&mask, image.width(), image.height(), FilterType::Nearest);
    image.pixels_mut().zip(mask.pixels()).for_each(|(pixel, mask)| pixel[3] = mask[channel]);
    Ok(image)
}

fn color(definition: &Definition, textured: bool) -> Vec3 {
    // Some exporters write a black Kd to mean that the map replaces it.
    let stated = definition.diffuse.filter(|&kd| kd != Vec3::ZERO || definition.diffuse_map.is_none());
    stated.unwrap_or(if textured { Vec3::ONE } else { DEFAULT_GREY })
}

fn has_holes(texture: &Texture) -> bool {
    texture.image.pixels().any(|pixel| f32::from(pixel[3]) < CUTOFF * 255.0)
}
