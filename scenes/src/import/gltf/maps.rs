//! Which of a material's textures fills each of our slots, and how its image is made.

use glam::{Affine2, Vec2, Vec4};

use super::schema::{self, TextureUse};
use super::source::Source;
use super::workflows::Surface;
use crate::Slot;
use crate::import::error::{Result, Within, malformed};
use crate::import::images::{Decoder, Image, bake};
use crate::srgb::{decode_srgb, encode_srgb};

/// A set of texture coordinates and a transform. The transform is baked into the mesh, so it costs nothing.
#[derive(Clone, Copy, PartialEq)]
pub struct Coordinates {
    set: u32,
    pub transform: Affine2,
}

impl Coordinates {
    pub fn of(json: &TextureUse) -> Self {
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
    for coordinates in uses(json).iter().flatten().map(Coordinates::of) {
        if distinct.len() < 2 && !distinct.contains(&coordinates) {
            distinct.push(coordinates);
        }
    }
    distinct
}

/// Returns the texture whose coordinates and sampler each slot takes, in the order of [`Slot::ALL`].
pub fn uses(json: &schema::Material) -> [Option<TextureUse>; 5] {
    let pbr = &json.pbr_metallic_roughness;
    let extensions = &json.extensions;
    let [base, metal] = match &extensions.specular_glossiness {
        Some(other) if other.is_dielectric() => [other.diffuse_texture, other.specular_glossiness_texture],
        Some(other) => {
            let either = other.diffuse_texture.or(other.specular_glossiness_texture);
            [either, either]
        }
        None if is_baked(json, Slot::BaseColor) => {
            let deciding = extensions.transmission.transmission_texture.or(pbr.metallic_roughness_texture);
            [pbr.base_color_texture.or(deciding), pbr.metallic_roughness_texture]
        }
        None => [pbr.base_color_texture, pbr.metallic_roughness_texture],
    };
    match extensions.unlit {
        Some(_) => [base, None, None, None, None],
        None => [base, metal, json.normal_texture, json.occlusion_texture, json.emissive_texture],
    }
}

/// Whether a slot's image is worked out from several of the file's. It then holds the material's factors too.
pub fn is_baked(json: &schema::Material, slot: Slot) -> bool {
    let has_transmission_map = json.extensions.transmission.transmission_texture.is_some();
    let has_metal_map =
        json.pbr_metallic_roughness.metallic_roughness_texture.is_some() && Surface::of(json).metallic > 0.0;
    match (&json.extensions.specular_glossiness, slot) {
        (Some(other), Slot::BaseColor) => !other.is_dielectric(),
        (Some(_), Slot::MetallicRoughness) => true,
        (None, Slot::BaseColor) => json.transmission() > 0.0 && (has_transmission_map || has_metal_map),
        _ => false,
    }
}

/// What identifies a slot's image.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Recipe {
    /// The first of these images that can be read.
    Plain([Option<usize>; 4]),
    Baked {
        material: usize,
        slot: Slot,
    },
}

impl Recipe {
    pub fn decode(self, source: &Source, decoder: &Decoder) -> Result<Image> {
        match self {
            Self::Plain(images) => {
                let mut attempts = images
                    .into_iter()
                    .flatten()
                    .map(|image| source.decode_image(decoder, image).within(|| format!("image {image}")));
                let first = attempts.next().ok_or_else(|| malformed!("it has no image"))?;
                first.or_else(|fault| {
                    if fault.is_past_a_limit() { Err(fault) } else { attempts.flatten().next().ok_or(fault) }
                })
            }
            Self::Baked { material, slot } => {
                let open = |usage: Option<TextureUse>| {
                    let texture = usage.map(|usage| source.document.textures.get("texture", usage.index));
                    texture.map(|texture| Self::Plain(texture?.images()).decode(source, decoder)).transpose()
                };
                baked(source.document.materials.get("material", material)?, slot, open)
            }
        }
    }
}

fn baked(
    json: &schema::Material,
    slot: Slot,
    open: impl Fn(Option<TextureUse>) -> Result<Option<Image>>,
) -> Result<Image> {
    let linear = |texel: Vec4| decode_srgb(texel.truncate()).extend(texel.w);
    let encoded = |color: Vec4| encode_srgb(color.truncate()).extend(color.w);
    if let Some(other) = &json.extensions.specular_glossiness {
        let diffuse = other.diffuse_texture.filter(|_| !other.is_dielectric());
        return bake([open(diffuse)?, open(other.specular_glossiness_texture)?], |[diffuse, specular]| {
            let Surface { color, metallic, roughness } =
                Surface::from_specular(other, linear(diffuse), linear(specular));
            if slot == Slot::BaseColor { encoded(color) } else { Vec4::new(1.0, roughness, metallic, 1.0) }
        });
    }
    let pbr = &json.pbr_metallic_roughness;
    let factors = Surface::of(json);
    let maps = [
        pbr.base_color_texture,
        json.extensions.transmission.transmission_texture,
        pbr.metallic_roughness_texture,
    ];
    bake([open(maps[0])?, open(maps[1])?, open(maps[2])?], |[base, transmission, metal]| {
        let color = factors.color * linear(base);
        let surface =
            Surface { color, metallic: factors.metallic * metal.z, roughness: factors.roughness * metal.y };
        encoded(
            color.with_w(json.coverage(color.w) * surface.opacity_with(json.transmission() * transmission.x)),
        )
    })
}

impl schema::Material {
    /// The share of light that passes through it, before any map.
    pub fn transmission(&self) -> f32 {
        self.extensions.transmission.transmission_factor.clamp(0.0, 1.0)
    }

    /// How much of the surface is there at all, where the base colour has this alpha.
    pub fn coverage(&self, alpha: f32) -> f32 {
        match self.alpha_mode.as_deref() {
            Some("BLEND") => alpha,
            Some("MASK") => f32::from(alpha >= self.alpha_cutoff.unwrap_or(0.5)),
            _ => 1.0,
        }
    }
}
