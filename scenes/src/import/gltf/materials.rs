//! The materials that are drawn with, and the textures they sample.

use glam::Vec4;

use super::schema::{self, Document};
use super::source::Source;
use crate::import::Warnings;
use crate::import::error::{Result, Within};
use crate::import::textures::TextureRequests;
use crate::{AlphaMode, Filter, Material, Sampler, Texture, Wrap};

const NEAREST: u32 = 9728;
const CLAMP_TO_EDGE: u32 = 33071;
const MIRRORED_REPEAT: u32 = 33648;

/// Reads the materials at the indices in `used`, where `None` is glTF's default material.
pub fn read(
    source: &Source,
    used: &[Option<usize>],
    warnings: &mut Warnings,
) -> Result<(Vec<Material>, Vec<Texture>)> {
    let document = source.document;
    let mut materials = Vec::new();
    let mut requests = TextureRequests::default();
    for &index in used {
        let json = match index {
            Some(index) => document.materials.get("material", index)?,
            None => &schema::Material::default(),
        };
        let mut material = untextured(json, warnings);
        if let Some(schema::TextureUse { index, .. }) = json.pbr_metallic_roughness.base_color_texture {
            let texture = document.textures.get("texture", index)?;
            if let Some(image) = texture.source {
                material.base_color_texture = Some(requests.add(image, sampler(document, texture)?));
            } else {
                warnings.insert(format!("a texture is skipped: texture {index} has no image"));
            }
        }
        materials.push(material);
    }
    let decode = |image| source.decode_image(image).within(|| format!("image {image}"));
    let textures = requests.fulfil(decode, &mut materials, warnings);
    Ok((materials, textures))
}

fn untextured(json: &schema::Material, warnings: &mut Warnings) -> Material {
    let alpha = match json.alpha_mode.as_deref() {
        Some("OPAQUE") | None => AlphaMode::Opaque,
        Some("MASK") => AlphaMode::Mask { cutoff: json.alpha_cutoff.unwrap_or(0.5) },
        Some("BLEND") => AlphaMode::Blend,
        Some(unknown) => {
            warnings.insert(format!("alpha mode {unknown:?} is drawn as opaque"));
            AlphaMode::Opaque
        }
    };
    let factor = json.pbr_metallic_roughness.base_color_factor.map_or(Vec4::ONE, Vec4::from);
    Material {
        name: json.name.clone(),
        alpha,
        double_sided: json.double_sided,
        ..Material::colored(factor.clamp(Vec4::ZERO, Vec4::ONE))
    }
}

fn sampler(document: &Document, texture: &schema::Texture) -> Result<Sampler> {
    let Some(index) = texture.sampler else { return Ok(Sampler::default()) };
    let json = document.samplers.get("sampler", index)?;
    let wrap = [json.wrap_s, json.wrap_t].map(|code| match code {
        Some(CLAMP_TO_EDGE) => Wrap::Clamp,
        Some(MIRRORED_REPEAT) => Wrap::Mirror,
        _ => Wrap::Repeat,
    });
    let magnify = if json.mag_filter == Some(NEAREST) { Filter::Nearest } else { Filter::Linear };
    Ok(Sampler { wrap, magnify })
}
