//! Brings specular-glossiness and transmissive materials to the metallic-roughness model that is drawn.

use glam::{Vec3, Vec4};

use super::schema;

/// What a non-metal reflects head-on.
pub const DIELECTRIC: f32 = 0.04;

/// Smooth glass lets this much through, and the roughest this much, so that a pane never vanishes.
const SMOOTH_CLARITY: f32 = 0.9;
const ROUGH_CLARITY: f32 = 0.5;

/// A point of a surface in the metallic-roughness model. The colour is linear.
#[derive(Clone, Copy)]
pub struct Surface {
    pub color: Vec4,
    pub metallic: f32,
    pub roughness: f32,
}

impl Surface {
    /// The surface that a material's factors give where its maps are white.
    pub fn of(json: &schema::Material) -> Self {
        if let Some(other) = &json.extensions.specular_glossiness {
            return Self::from_specular(other, Vec4::ONE, Vec4::ONE);
        }
        let pbr = &json.pbr_metallic_roughness;
        Self {
            color: pbr.base_color_factor.map_or(Vec4::ONE, Vec4::from).clamp(Vec4::ZERO, Vec4::ONE),
            metallic: pbr.metallic_factor.unwrap_or(1.0).clamp(0.0, 1.0),
            roughness: pbr.roughness_factor.unwrap_or(1.0).clamp(0.0, 1.0),
        }
    }

    /// Finds the metalness that reflects as much, diffusely and specularly, as the material does at these texels.
    pub fn from_specular(
        json: &schema::SpecularGlossiness,
        diffuse_texel: Vec4,
        specular_texel: Vec4,
    ) -> Self {
        let diffuse =
            (json.diffuse_factor.map_or(Vec4::ONE, Vec4::from) * diffuse_texel).clamp(Vec4::ZERO, Vec4::ONE);
        let specular = (json.specular() * specular_texel).clamp(Vec4::ZERO, Vec4::ONE);
        let reflected = specular.truncate();
        let scattered = diffuse.truncate() * (1.0 - reflected.max_element()) / (1.0 - DIELECTRIC);

        // With base colour c: scattered = c (1 - m) and reflected = DIELECTRIC (1 - m) + c m, a quadratic in m.
        let linear = brightness(scattered) + brightness(reflected) - 2.0 * DIELECTRIC;
        let constant = (DIELECTRIC - brightness(reflected)).min(0.0);
        let root = ((linear * linear - 4.0 * DIELECTRIC * constant).sqrt() - linear) / (2.0 * DIELECTRIC);
        let metallic = if json.is_dielectric() || constant == 0.0 { 0.0 } else { root.clamp(0.0, 1.0) };
        let color = match metallic {
            0.0 => diffuse.truncate(),
            // The two equations add up to this.
            _ => scattered + reflected - DIELECTRIC * (1.0 - metallic),
        };
        Self {
            color: color.clamp(Vec3::ZERO, Vec3::ONE).extend(diffuse.w),
            metallic,
            roughness: 1.0 - specular.w,
        }
    }

    /// The alpha with which blending stands in for `transmission`. Metal lets nothing through, and a dark tint little.
    pub fn opacity_with(self, transmission: f32) -> f32 {
        let clarity = SMOOTH_CLARITY + (ROUGH_CLARITY - SMOOTH_CLARITY) * self.roughness;
        let tint = self.color.truncate().element_sum() / 3.0;
        1.0 - transmission * (1.0 - self.metallic) * clarity * tint
    }
}

fn brightness(color: Vec3) -> f32 {
    color.element_sum() / 3.0
}

impl schema::SpecularGlossiness {
    /// The specular colour, with the glossiness as alpha. A material that states neither is taken to be matt.
    fn specular(&self) -> Vec4 {
        let is_stated = self.specular_factor.is_some() || self.specular_glossiness_texture.is_some();
        let default = f32::from(is_stated);
        self.specular_factor
            .map_or(Vec3::splat(default), Vec3::from)
            .extend(self.glossiness_factor.unwrap_or(default))
    }

    /// Whether no texel of it can be metal.
    pub fn is_dielectric(&self) -> bool {
        self.specular().truncate().max_element() <= DIELECTRIC + 1e-3
    }
}
