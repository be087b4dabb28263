//! The materials that are drawn with, and the textures they sample.

use glam::{Affine2, Vec2, Vec3, Vec4};

use super::schema::{self, Document, TextureUse};
use super::source::Source;
use crate::import::Warnings;
use crate::import::error::{Result, Within};
use crate::import::textures::TextureRequests;
use crate::{AlphaMode, Filter, Map, Material, Sampler, Slot, Texture, Wrap};

// These are glTF's numbers for a filter and two wrap modes.
const NEAREST: u32 = 9728;
const CLAMP_TO_EDGE: u32 = 33071;
const MIRRORED_REPEAT: u32 = 33648;

/// A set of texture coordinates and a transform. The transform is baked into the mesh, so it costs nothing.
#[derive(Clone, Copy, PartialEq)]
pub struct Coordinates {
    set: u32,
    pub transform: Affine2,
}

impl Coordinates {
    fn of(json: &TextureUse) -> Self {
        let schema::TextureTransform { offset, rotation, scale, tex_coord } = json.extensions.transform;
        // V points down, so an angle turns the other way.
        let transform = Affine2::from_scale_angle_translation(
            scale.map_or(Vec2::ONE, Vec2::from),
            -rotation,
            offset.into(),
        );
        Self { set: tex_coord.unwrap_or(json.tex_coord), transform }
    }

    pub fn attribute(&self) -> String {
        format!("TEXCOORD_{}", self.set)
    }
}

/// Returns the first two distinct sets of coordinates that the material's maps use, since a mesh has room for
/// two.
pub fn coordinates(json: &schema::Material) -> Vec<Coordinates> {
    let mut distinct = Vec::new();
    for coordinates in maps(json).iter().flatten().map(Coordinates::of) {
        if distinct.len() < 2 && !distinct.contains(&coordinates) {
            distinct.push(coordinates);
        }
    }
    distinct
}

/// Returns the material's texture references, in the order of [`Slot::ALL`].
fn maps(json: &schema::Material) -> [Option<TextureUse>; 5] {
    let pbr = &json.pbr_metallic_roughness;
    let extensions = &json.extensions;
    let [base, metal] = match &extensions.specular_glossiness {
        Some(other) => [other.diffuse_texture, None],
        None => [pbr.base_color_texture, pbr.metallic_roughness_texture],
    };
    match extensions.unlit {
        Some(_) => [base, None, None, None, None],
        None => [base, metal, json.normal_texture, json.occlusion_texture, json.emissive_texture],
    }
}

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
        let Some(json) = index.map(|index| document.materials.get("material", index)).transpose()? else {
            // The specification's default is a rough white metal, which looks the same and costs more.
            materials.push(Material::colored(Vec4::ONE));
            continue;
        };
        let mut material = untextured(json, warnings);
        let coordinates = coordinates(json);
        for (slot, usage) in
            Slot::ALL.into_iter().zip(maps(json)).filter_map(|(slot, usage)| Some((slot, usage?)))
        {
            let texture = document.textures.get("texture", usage.index)?;
            let image = texture.extensions.webp.as_ref().and_then(|webp| webp.source).or(texture.source);
            match (image, coordinates.iter().position(|&known| known == Coordinates::of(&usage))) {
                (Some(image), Some(set)) => {
                    let map = requests.add(image, sampler(document, texture)?, slot);
                    material.maps[slot as usize] = Some(Map { uses_second_uvs: set == 1, ..map });
                }
                (None, _) => {
                    _ = warnings.insert(format!("a texture is skipped: texture {} has no image", usage.index))
                }
                (_, None) => {
                    _ = warnings
                        .insert("maps that need a third set of texture coordinates are skipped".into())
                }
            }
        }
        materials.push(material);
    }
    let decode = |decoder: &_, image| source.decode_image(decoder, image).within(|| format!("image {image}"));
    let textures = requests.fulfil(decode, &mut materials, warnings)?;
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
    let pbr = &json.pbr_metallic_roughness;
    let extensions = &json.extensions;
    let (factor, [metallic, roughness]) = match &extensions.specular_glossiness {
        Some(other) => (other.diffuse_factor, [0.0, 1.0]),
        None => (
            pbr.base_color_factor,
            [pbr.metallic_factor, pbr.roughness_factor].map(|it| it.unwrap_or(1.0).clamp(0.0, 1.0)),
        ),
    };
    let strength = extensions.emission.as_ref().and_then(|it| it.emissive_strength).unwrap_or(1.0);
    let scale = |map: Option<TextureUse>| map.and_then(|map| map.scale).unwrap_or(1.0);
    let specular = &extensions.specular;
    let is_tinted = specular.specular_color_factor.is_some_and(|color| color != [1.0; 3]);
    if is_tinted || specular.specular_texture.or(specular.specular_color_texture).is_some() {
        warnings.insert("specular colours and maps are skipped".into());
    }
    Material {
        name: json.name.clone(),
        metallic,
        roughness,
        specular: specular.specular_factor.unwrap_or(1.0).clamp(0.0, 1.0),
        emissive: Vec3::from(json.emissive_factor).clamp(Vec3::ZERO, Vec3::ONE) * strength.clamp(0.0, 1e4),
        normal_scale: scale(json.normal_texture).clamp(-1e4, 1e4),
        occlusion_strength: scale(json.occlusion_texture).clamp(0.0, 1.0),
        is_unlit: extensions.unlit.is_some(),
        alpha,
        double_sided: json.double_sided,
        ..Material::colored(factor.map_or(Vec4::ONE, Vec4::from).clamp(Vec4::ZERO, Vec4::ONE))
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
