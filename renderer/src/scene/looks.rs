//! The state that objects must share to be drawn by one call. Base colour is not part of it.

use std::collections::HashMap;

use zlab_scenes::{AlphaMode, Object, Scene};
use zlab_shaders::shared::{FLAG_BLENDED, FLAG_DOUBLE_SIDED, FLAG_MIRRORED};

use super::Reliefs;
use crate::gpu::Faces;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Look {
    pub texture: Option<usize>,
    pub alpha: Alpha,
    pub faces: Faces,
    pub vertex_colors: bool,
    /// As [`Reliefs::number`] gives it.
    pub relief: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Alpha {
    Opaque,
    /// The bits of the cutoff, as the fragment shader's push constant takes them.
    Mask(u32),
    Blend,
}

impl Alpha {
    pub fn cutoff_bits(self) -> u32 {
        if let Self::Mask(bits) = self { bits } else { 0 }
    }
}

impl Look {
    /// For a [`Candidate`](zlab_shaders::shared::Candidate).
    pub fn flags(&self) -> u32 {
        let flag = |flag: u32, is_set: bool| if is_set { flag } else { 0 };
        flag(FLAG_BLENDED, self.alpha == Alpha::Blend)
            | flag(FLAG_DOUBLE_SIDED, self.faces.both_sides)
            | flag(FLAG_MIRRORED, self.faces.front_is_clockwise)
    }

    fn of(object: &Object, scene: &Scene) -> Self {
        let material = &scene.materials[object.material];
        Self {
            texture: material.base_color_texture,
            alpha: match material.alpha {
                AlphaMode::Opaque => Alpha::Opaque,
                AlphaMode::Mask { cutoff } => Alpha::Mask(cutoff.to_bits()),
                AlphaMode::Blend => Alpha::Blend,
            },
            faces: Faces { both_sides: material.double_sided, front_is_clockwise: object.is_mirrored() },
            vertex_colors: !scene.meshes[object.mesh].colors.is_empty(),
            relief: Reliefs::number(&scene.meshes[object.mesh]),
        }
    }
}

/// The distinct looks, and which of them each object has.
pub(super) fn assign(scene: &Scene) -> (Vec<Look>, Vec<u32>) {
    let (mut looks, mut numbers) = (Vec::new(), HashMap::new());
    let number = |object| {
        *numbers.entry(Look::of(object, scene)).or_insert_with_key(|&look| {
            looks.push(look);
            looks.len() as u32 - 1
        })
    };
    let object_looks = scene.objects.iter().map(number).collect();
    (looks, object_looks)
}
