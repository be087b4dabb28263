//! Height maps on the device, and how far tessellation can move a mesh.

use glam::Vec3;
use zlab_scenes::{Mesh, Relief, Scene};
use zlab_shaders::shared::{self, PHONG_SHAPE_PERCENT};

use crate::error::Result;
use crate::gpu::{Buffer, Gpu};

pub(crate) struct HeightMaps {
    table: Buffer,
    heights: Buffer,
}

impl HeightMaps {
    pub fn new(gpu: &Gpu, reliefs: &[Relief]) -> Result<Self> {
        let mut table = Vec::new();
        let mut heights = Vec::new();
        for relief in [&Relief::from_fn(1, 1.0, |_, _| 0.0)].into_iter().chain(reliefs) {
            table.push(shared::HeightMap {
                first_height: heights.len() as u32,
                side: relief.side,
                density: 1.0 / relief.spacing,
                amplitude: relief.amplitude(),
                steepest: relief.steepest(),
            });
            heights.extend_from_slice(&relief.heights);
        }
        Ok(Self { table: gpu.constant_buffer(&table)?, heights: gpu.constant_buffer(&heights)? })
    }

    /// A mesh's place in the table. The first is flat.
    pub fn number(mesh: &Mesh) -> u32 {
        mesh.relief.map_or(0, |relief| relief as u32 + 1)
    }

    /// The buffers, by the names that `height_map.glsl` gives them.
    pub fn buffers(&self) -> [(&'static str, &Buffer); 2] {
        [("height_maps", &self.table), ("heights", &self.heights)]
    }
}

/// The farthest along each axis that a tessellated point can be from its flat triangle. It moves along its
/// corners' smooth normals: by the height map, and by a share of how far one corner stands off another's tangent plane.
pub(super) fn reach(scene: &Scene, mesh: &Mesh, smooth_normals: &[Vec3]) -> Vec3 {
    let amplitude = mesh.relief.map_or(0.0, |relief| scene.reliefs[relief].amplitude());
    let of_patch = |corners: &[u32; 3]| {
        let [positions, smooth_normals] =
            [&mesh.positions[..], smooth_normals].map(|stream| corners.map(|corner| stream[corner as usize]));
        let lifts = (0..9)
            .map(|pair| (positions[pair / 3] - positions[pair % 3]).dot(smooth_normals[pair % 3]).abs());
        let lift = lifts.fold(0.0, f32::max) * PHONG_SHAPE_PERCENT as f32 / 100.0;
        smooth_normals[0].abs().max(smooth_normals[1].abs()).max(smooth_normals[2].abs()) * (lift + amplitude)
    };
    mesh.indices.as_chunks().0.iter().map(of_patch).fold(Vec3::ZERO, Vec3::max)
}
