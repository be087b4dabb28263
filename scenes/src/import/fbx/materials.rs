//! FBX materials, which ufbx has already brought to one physically based form, and their images.

use std::path::PathBuf;

use glam::{DVec3, Vec3, Vec4};
use image::ImageFormat;
use ufbx::{MaterialMap, WrapMode};

use crate::import::error::{Result, Within, malformed};
use crate::import::images::{Decoder, Image, TextureRequests, bake, has_holes, with_alpha_from};
use crate::import::{Context, Warnings, files};
use crate::{AlphaMode, Material, Sampler, Slot, Texture, Wrap};

const CUTOFF: f32 = 0.5;

/// What one of our maps is made from. The numbers are indices of the file's textures.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Recipe {
    ColorAndAlpha(Option<usize>, Option<usize>),
    RoughnessAndMetalness(Option<usize>, Option<usize>),
}

/// The texture that holds a map's image. Of a stack of layers, it is the first.
fn file_texture(map: &MaterialMap) -> Option<&ufbx::Texture> {
    map.texture.as_ref()?.file_textures.first().map(|texture| &**texture)
}

/// The texture whose coordinates all of a material's maps are sampled with.
pub fn leading_texture(material: &ufbx::Material) -> Option<&ufbx::Texture> {
    let pbr = &material.pbr;
    [&pbr.base_color, &pbr.normal_map, &pbr.emission_color].into_iter().find_map(file_texture)
}

/// Reads the materials at the indices in `used`, where `None` is for faces that have none.
pub fn read(
    fbx: &ufbx::Scene,
    used: &[Option<usize>],
    context: &mut Context,
) -> Result<(Vec<Material>, Vec<Texture>)> {
    // Textures that name one file share its image.
    let mut first_with_file = vec![None; fbx.texture_files.len()];
    let mut index_of = |map: &MaterialMap| {
        let texture = file_texture(map)?;
        let own = texture.element.typed_id as usize;
        let shared = first_with_file.get_mut(texture.file_index as usize).filter(|_| texture.has_file);
        Some(shared.map_or(own, |first| *first.get_or_insert(own)))
    };
    let mut requests = TextureRequests::default();
    let mut materials = Vec::new();
    for source in used.iter().map(|index| index.map(|index| &fbx.materials[index])) {
        let Some(source) = source else {
            materials.push(Material::plain_grey());
            continue;
        };
        let pbr = &source.pbr;
        let color = index_of(&pbr.base_color);
        let alpha = index_of(&pbr.opacity)
            .or(index_of(&source.fbx.transparency_color))
            .filter(|&it| Some(it) != color);
        let [roughness, metalness] =
            [&pbr.roughness, &pbr.metalness].map(|map| index_of(map).filter(|_| is_pbr(source)));
        let recipes = [
            Recipe::ColorAndAlpha(color, alpha),
            Recipe::RoughnessAndMetalness(roughness, metalness),
            Recipe::ColorAndAlpha(index_of(&pbr.normal_map), None),
            Recipe::ColorAndAlpha(index_of(&pbr.ambient_occlusion), None),
            Recipe::ColorAndAlpha(index_of(&pbr.emission_color), None),
        ];
        let mut material = untextured(source, &mut context.warnings);
        for (slot, recipe) in Slot::ALL.into_iter().zip(recipes) {
            let (Recipe::ColorAndAlpha(first, second) | Recipe::RoughnessAndMetalness(first, second)) =
                recipe;
            material.maps[slot as usize] =
                first.or(second).map(|_| requests.add(recipe, sampler(source), slot));
        }
        materials.push(material);
    }

    // ufbx's scene stays on this thread, so what the decoders need is taken out of it first.
    let sources = Vec::from_iter(fbx.textures.iter().map(|texture| Source::of(texture, context)));
    let decode = |decoder: &Decoder, recipe| {
        let open = |index: Option<usize>| index.map(|index| sources[index].decode(decoder)).transpose();
        match recipe {
            Recipe::ColorAndAlpha(color, alpha) => with_alpha_from(open(color)?, open(alpha)?),
            Recipe::RoughnessAndMetalness(roughness, metalness) => {
                bake([open(roughness)?, open(metalness)?], |[rough, metal]| {
                    Vec4::new(1.0, rough.x, metal.x, 1.0)
                })
            }
        }
    };
    let textures = requests.fulfil(decode, &mut materials, &mut context.warnings)?;
    let is_cut_out = Vec::from_iter(textures.iter().map(|texture| has_holes(&texture.image, CUTOFF)));
    for material in materials.iter_mut().filter(|material| material.alpha == AlphaMode::Opaque) {
        // FBX says neither, but what has holes is foliage or a fence, and is seen from both sides.
        if material.map(Slot::BaseColor).is_some_and(|map| is_cut_out[map.texture]) {
            material.alpha = AlphaMode::Mask { cutoff: CUTOFF };
            material.double_sided = true;
        }
    }
    Ok((materials, textures))
}

fn is_pbr(material: &ufbx::Material) -> bool {
    material.features.pbr.enabled || material.shader_type == ufbx::ShaderType::BlenderPhong
}

/// A map's value from 0 to 1, or `default` if it has none.
fn value(map: &MaterialMap, default: f32) -> Vec3 {
    let ufbx::Vec4 { x, y, z, .. } = map.value_vec4;
    let value = if map.value_components == 1 { DVec3::splat(x) } else { DVec3::new(x, y, z) }.as_vec3();
    if map.has_value && value.is_finite() { value.clamp(Vec3::ZERO, Vec3::ONE) } else { Vec3::splat(default) }
}

/// In FBX a texture replaces the value, where in our materials it multiplies it.
fn factor(map: &MaterialMap, default: f32) -> Vec3 {
    if file_texture(map).is_some() { Vec3::ONE } else { value(map, default) }
}

fn untextured(source: &ufbx::Material, warnings: &mut Warnings) -> Material {
    let pbr = &source.pbr;
    let name = source.element.name.to_string();
    let clearness =
        factor(&pbr.transmission_color, 0.0).element_sum() / 3.0 * value(&pbr.transmission_factor, 0.0).x;
    let has_alpha_map =
        [&pbr.opacity, &pbr.transmission_color].into_iter().any(|map| file_texture(map).is_some());
    let mut opacity = if has_alpha_map { 1.0 } else { value(&pbr.opacity, 1.0 - clearness).x };
    if opacity == 0.0 {
        // Exporters disagree on which way the transparency factor runs.
        warnings.insert(format!("material {name:?} would be invisible, so it is drawn as opaque"));
        opacity = 1.0;
    }
    let is_shiny =
        is_pbr(source) || value(&pbr.specular_color, 0.0) * value(&pbr.specular_factor, 1.0) != Vec3::ZERO;
    let [roughness, metallic] = [(&pbr.roughness, 1.0), (&pbr.metalness, 0.0)]
        .map(|(map, default)| if is_pbr(source) { factor(map, default).x } else { value(map, default).x });
    if !is_pbr(source) && file_texture(&pbr.specular_color).is_some() {
        warnings.insert("specular maps are skipped".into());
    }
    Material {
        name,
        metallic,
        roughness: if is_shiny { roughness } else { 1.0 },
        emissive: factor(&pbr.emission_color, 0.0) * value(&pbr.emission_factor, 1.0),
        alpha: if opacity < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque },
        double_sided: source.features.double_sided.enabled,
        ..Material::colored((factor(&pbr.base_color, 0.8) * value(&pbr.base_factor, 1.0)).extend(opacity))
    }
}

fn sampler(material: &ufbx::Material) -> Sampler {
    let Some(texture) = leading_texture(material) else { return Sampler::default() };
    let wrap = [texture.wrap_u, texture.wrap_v]
        .map(|it| if it == WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat });
    Sampler { wrap, ..Sampler::default() }
}

/// Where a texture's image may be.
struct Source<'a> {
    file_name: &'a str,
    embedded: &'a [u8],
    path: Option<PathBuf>,
}

impl<'a> Source<'a> {
    fn of(texture: &'a ufbx::Texture, context: &Context) -> Self {
        let written: [&str; 2] = [&texture.relative_filename, &texture.absolute_filename];
        let written = written.into_iter().find(|path| !path.is_empty()).unwrap_or_default();
        let file_name = written.rsplit(['/', '\\']).next().unwrap_or_default();
        // A path is usually that of the artist's machine, and the images are shipped in a folder near the model.
        let nearby =
            ["", "textures/", &format!("{}.fbm/", context.name)].map(|folder| format!("{folder}{file_name}"));
        let references = Vec::from_iter([written.to_owned()].into_iter().chain(nearby));
        // A build may have converted the images since the model was saved.
        let converted = references.iter().filter_map(|it| Some(format!("{}.dds", it.rsplit_once('.')?.0)));
        let references = references.iter().cloned().chain(converted);
        let path =
            references.filter_map(|it| files::resolve(context.folder, &it).ok()).find(|path| path.is_file());
        Self { file_name, embedded: &texture.content, path }
    }

    fn decode(&self, decoder: &Decoder) -> Result<Image> {
        let name = self.file_name;
        if !self.embedded.is_empty() {
            let image = decoder.decode(self.embedded, ImageFormat::from_path(name).ok());
            return Ok(Image { name: name.into(), ..image.within(|| format!("{name:?}"))? });
        }
        let missing = || malformed!("{name:?} is not beside the model or in its textures folder");
        decoder.open(self.path.as_ref().ok_or_else(missing)?)
    }
}
