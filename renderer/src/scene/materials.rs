//! The state that objects must share to be drawn by one call. Base colour is not part of it.

use std::collections::HashMap;

use zlab_scenes::{AlphaMode, Map, MovingObject, Object, Scene};
use zlab_shaders::shared::{FLAG_BLENDED, FLAG_DOUBLE_SIDED, FLAG_MIRRORED};

use super::height_maps::HeightMaps;
use crate::gpu::{Faces, Texture};

/// A material as the device draws it, with what a pipeline needs to know of the mesh and the transform.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Material {
    pub maps: [Option<Map>; 5],
    pub lighting: Lighting,
    /// The bits of the floats that follow `first_triangle_bit` in `varyings.glsl`.
    factors: [u32; 8],
    pub alpha: Alpha,
    pub faces: Faces,
    pub vertex_colors: bool,
    pub is_hazy: bool,
    /// Its height map, as [`HeightMaps::number`] gives it.
    pub height_map: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Alpha {
    Opaque,
    /// The bits of the cutoff, as the fragment shader's push constant takes them.
    Mask(u32),
    Blend,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Lighting {
    Unlit,
    Matt,
    Glossy,
}

impl Material {
    pub fn push_constants(&self, first_triangle_bit: u32) -> [u32; 11] {
        let cutoff = if let Alpha::Mask(bits) = self.alpha { bits } else { 0 };
        let mut words = [cutoff, self.height_map, first_triangle_bit, 0, 0, 0, 0, 0, 0, 0, 0];
        words[3..].copy_from_slice(&self.factors);
        words
    }

    /// The textures of `all` that it samples, by the names that `material.glsl` gives them.
    pub fn textures<'a>(&self, all: &'a [Texture]) -> impl Iterator<Item = (&'static str, &'a Texture)> {
        let names =
            ["base_color_map", "metallic_roughness_map", "normal_map", "occlusion_map", "emissive_map"];
        names.into_iter().zip(self.maps).filter_map(|(name, map)| Some((name, &all[map?.texture])))
    }

    pub fn emits(&self) -> bool {
        self.factors[1..4] != [0; 3]
    }

    /// The flags of a [`Candidate`](zlab_shaders::shared::Candidate).
    pub fn flags(&self) -> u32 {
        let flag = |flag: u32, is_set: bool| if is_set { flag } else { 0 };
        flag(FLAG_BLENDED, self.alpha == Alpha::Blend)
            | flag(FLAG_DOUBLE_SIDED, self.faces.both_sides)
            | flag(FLAG_MIRRORED, self.faces.front_is_clockwise)
    }

    fn of(object: &Object, scene: &Scene) -> Self {
        let material = &scene.materials[object.material];
        let [red, green, blue] = material.emissive.to_array();
        let factors = [
            material.occlusion_strength,
            red,
            green,
            blue,
            material.metallic,
            material.roughness,
            material.normal_scale,
            material.specular,
        ];
        Self {
            maps: material.maps,
            lighting: match material.is_glossy() {
                _ if material.is_unlit => Lighting::Unlit,
                true => Lighting::Glossy,
                false => Lighting::Matt,
            },
            factors: factors.map(f32::to_bits),
            alpha: match material.alpha {
                AlphaMode::Opaque => Alpha::Opaque,
                AlphaMode::Mask { cutoff } => Alpha::Mask(cutoff.to_bits()),
                AlphaMode::Blend => Alpha::Blend,
            },
            faces: Faces { both_sides: material.double_sided, front_is_clockwise: object.is_mirrored() },
            vertex_colors: !scene.meshes[object.mesh].colors.is_empty(),
            is_hazy: scene.haze != 0.0,
            height_map: HeightMaps::number(&scene.meshes[object.mesh]),
        }
    }
}

/// The distinct materials, and which of them each object has.
pub(super) struct Assigned {
    pub materials: Vec<Material>,
    pub of_objects: Vec<u32>,
    /// A moving object may turn inside out, so it has one for when it is upright and one for when it is mirrored.
    pub of_moving: Vec<[u32; 2]>,
}

pub(super) fn assign(scene: &Scene) -> Assigned {
    let mut materials = Vec::new();
    let mut numbers = HashMap::new();
    let mut number = |material: Material| {
        *numbers.entry(material).or_insert_with(|| {
            materials.push(material);
            materials.len() as u32 - 1
        })
    };
    let of_objects = scene.objects.iter().map(|object| number(Material::of(object, scene))).collect();
    let both_ways = |moving: &MovingObject| {
        let rest = Material::of(&scene.objects[moving.object], scene);
        [false, true].map(|front_is_clockwise| {
            number(Material { faces: Faces { front_is_clockwise, ..rest.faces }, ..rest })
        })
    };
    let of_moving = scene.motion.objects.iter().map(both_ways).collect();
    Assigned { materials, of_objects, of_moving }
}
