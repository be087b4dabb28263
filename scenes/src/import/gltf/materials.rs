//! The materials that are drawn with, and the textures they sample.

use glam::{Vec3, Vec4};

use super::animations::animates_by_pointer;
use super::maps::{self, Coordinates, Recipe};
use super::schema::{self, Document};
use super::source::Source;
use super::workflows::Surface;
use crate::import::Warnings;
use crate::import::error::{Result, malformed};
use crate::import::images::TextureRequests;
use crate::{AlphaMode, Filter, Map, Material, Sampler, Slot, Texture, Wrap};

// These are glTF's numbers for a filter and two wrap modes.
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
    let definition = |index: Option<usize>| Some((index?, document.materials.get("material", index?).ok()?));
    let mut materials = Vec::new();
    let mut requests = TextureRequests::default();
    for &index in used {
        materials.push(match definition(index) {
            Some((index, json)) => {
                let mut material = untextured(json, warnings);
                material.is_animated = animates_by_pointer(document, &format!("/materials/{index}/"));
                material.maps = Slot::ALL.map(|slot| {
                    let map = request(document, (index, json), slot, &mut requests, warnings);
                    map.inspect_err(|fault| _ = warnings.insert(format!("a texture is skipped: {fault}")))
                        .ok()?
                });
                material
            }
            // The specification's default is a rough white metal, which looks the same and costs more.
            None => {
                warnings
                    .extend(index.map(|index| format!("material {index} does not exist, so it is white")));
                Material::colored(Vec4::ONE)
            }
        });
    }
    let textures =
        requests.fulfil(|decoder, recipe| recipe.decode(source, decoder), &mut materials, warnings)?;
    for (material, &index) in materials.iter_mut().zip(used) {
        definition(index).inspect(|(_, json)| fit_factors_to_maps(material, json));
    }
    Ok((materials, textures))
}

/// Asks for the texture of one slot, if the material has one.
fn request(
    document: &Document,
    (material, json): (usize, &schema::Material),
    slot: Slot,
    requests: &mut TextureRequests<Recipe>,
    warnings: &mut Warnings,
) -> Result<Option<Map>> {
    let Some(usage) = maps::uses(json)[slot as usize] else { return Ok(None) };
    let Some(set) = maps::coordinates(json).iter().position(|&known| known == Coordinates::of(&usage)) else {
        warnings.insert("maps that need a third set of texture coordinates are skipped".into());
        return Ok(None);
    };
    let texture = document.textures.get("texture", usage.index)?;
    if texture.images() == [None; 4] {
        return Err(malformed!("texture {} has no image", usage.index));
    }
    let recipe = if maps::is_baked(json, slot) {
        Recipe::Baked { material, slot }
    } else {
        Recipe::Plain(texture.images())
    };
    Ok(Some(Map {
        uses_second_uvs: set == 1,
        ..requests.add(recipe, sampler(document, texture, warnings), slot)
    }))
}

/// A baked map holds its factors already. An emissive factor without its map would make the whole surface glow.
fn fit_factors_to_maps(material: &mut Material, json: &schema::Material) {
    let has_baked = |slot| material.map(slot).is_some() && maps::is_baked(json, slot);
    let [has_baked_color, has_baked_metal] = [Slot::BaseColor, Slot::MetallicRoughness].map(has_baked);
    if has_baked_color {
        material.base_color = Vec4::ONE;
    }
    if has_baked_metal {
        material.metallic =
            f32::from(json.extensions.specular_glossiness.as_ref().is_some_and(|it| !it.is_dielectric()));
        material.roughness = 1.0;
    }
    if json.emissive_texture.is_some() && material.map(Slot::Emissive).is_none() {
        material.emissive = Vec3::ZERO;
    }
}

fn untextured(json: &schema::Material, warnings: &mut Warnings) -> Material {
    let mut alpha = match json.alpha_mode.as_deref() {
        Some("OPAQUE") | None => AlphaMode::Opaque,
        Some("MASK") => AlphaMode::Mask { cutoff: json.alpha_cutoff.unwrap_or(0.5) },
        Some("BLEND") => AlphaMode::Blend,
        Some(unknown) => {
            warnings.insert(format!("alpha mode {unknown:?} is drawn as opaque"));
            AlphaMode::Opaque
        }
    };
    let mut surface = Surface::of(json);
    let opacity = surface.opacity_with(json.transmission());
    let is_glass_by_map =
        json.extensions.specular_glossiness.is_none() && maps::is_baked(json, Slot::BaseColor);
    if opacity < 1.0 || is_glass_by_map {
        warnings.insert("transmission is drawn as alpha blending, without refraction".into());
        surface.color.w = json.coverage(surface.color.w) * opacity;
        alpha = AlphaMode::Blend;
    }

    let extensions = &json.extensions;
    if extensions.levels.is_some() {
        warnings.insert("the levels of detail of materials are skipped".into());
    }
    let strength = extensions.emission.as_ref().and_then(|it| it.emissive_strength).unwrap_or(1.0);
    let specular = &extensions.specular;
    let is_tinted = specular.specular_color_factor.is_some_and(|color| color != [1.0; 3]);
    if is_tinted || specular.specular_texture.or(specular.specular_color_texture).is_some() {
        warnings.insert("specular colours and maps are skipped".into());
    }
    Material {
        name: json.name.clone(),
        metallic: surface.metallic,
        roughness: surface.roughness,
        specular: specular.specular_factor.unwrap_or(1.0).clamp(0.0, 1.0),
        emissive: Vec3::from(json.emissive_factor).clamp(Vec3::ZERO, Vec3::ONE) * strength.clamp(0.0, 1e4),
        normal_scale: json.normal_texture.and_then(|map| map.scale).unwrap_or(1.0).clamp(-1e4, 1e4),
        occlusion_strength: json
            .occlusion_texture
            .and_then(|map| map.strength)
            .unwrap_or(1.0)
            .clamp(0.0, 1.0),
        is_unlit: extensions.unlit.is_some(),
        alpha,
        double_sided: json.double_sided,
        ..Material::colored(surface.color)
    }
}

fn sampler(document: &Document, texture: &schema::Texture, warnings: &mut Warnings) -> Sampler {
    let Some(index) = texture.sampler else { return Sampler::default() };
    let Ok(json) = document.samplers.get("sampler", index) else {
        warnings.insert(format!("sampler {index} does not exist, so its textures repeat"));
        return Sampler::default();
    };
    let wrap = [json.wrap_s, json.wrap_t].map(|code| match code {
        Some(CLAMP_TO_EDGE) => Wrap::Clamp,
        Some(MIRRORED_REPEAT) => Wrap::Mirror,
        _ => Wrap::Repeat,
    });
    let magnify = if json.mag_filter == Some(NEAREST) { Filter::Nearest } else { Filter::Linear };
    Sampler { wrap, magnify }
}
