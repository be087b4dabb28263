//! Vertex and index buffers. Position is a stream of its own, so a prepass fetches nothing else.

use std::mem::offset_of;

use ash::vk;
use glam::{Vec2, Vec3, Vec4};
use zlab_scenes::Scene;
use zlab_shaders::shared;

use super::with_rounding_margin;
use crate::error::Result;
use crate::gpu::{Buffer, Gpu, VertexStream};

pub(crate) struct Geometry {
    pub meshes: Vec<shared::Mesh>,
    pub mesh_buffer: Buffer,
    pub positions: Buffer,
    pub attributes: Buffer,
    pub indices: Buffer,
}

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Attributes {
    normal: Vec3,
    uv: Vec2,
    color: [f32; 4],
}

impl Geometry {
    pub fn new(gpu: &Gpu, scene: &Scene) -> Result<Self> {
        let (mut meshes, mut positions, mut attributes, mut indices) = (vec![], vec![], vec![], vec![]);
        for mesh in &scene.meshes {
            let bounds = with_rounding_margin(mesh.bounds());
            meshes.push(shared::Mesh {
                center: bounds.center(),
                half_extent: bounds.half_extent(),
                first_index: indices.len() as u32,
                triangles: mesh.triangle_count() as u32,
                vertex_offset: positions.len() as i32,
                ..Default::default()
            });
            positions.extend_from_slice(&mesh.positions);
            indices.extend_from_slice(&mesh.indices);
            attributes.extend(mesh.normals.iter().enumerate().map(|(vertex, &normal)| Attributes {
                normal,
                uv: mesh.uvs.get(vertex).copied().unwrap_or_default(),
                color: mesh.colors.get(vertex).copied().unwrap_or(Vec4::ONE).into(),
            }));
        }
        Ok(Self {
            mesh_buffer: gpu.constant_buffer(&meshes)?,
            meshes,
            positions: gpu.constant_buffer(&positions)?,
            attributes: gpu.constant_buffer(&attributes)?,
            indices: gpu.constant_buffer(&indices)?,
        })
    }

    /// Objects, positions and the other attributes, at the locations that `surface.vert` gives them.
    pub fn streams() -> Vec<VertexStream> {
        use vk::{Format, VertexInputRate as Rate};
        let stream =
            |stride: usize, rate, attributes| VertexStream { stride: stride as u32, rate, attributes };
        let object_rows = (0..4).map(|row| (row, Format::R32G32B32A32_SFLOAT, 16 * row)).collect();
        let attributes = vec![
            (5, Format::R32G32B32_SFLOAT, offset_of!(Attributes, normal) as u32),
            (6, Format::R32G32_SFLOAT, offset_of!(Attributes, uv) as u32),
            (7, Format::R32G32B32A32_SFLOAT, offset_of!(Attributes, color) as u32),
        ];
        vec![
            stream(size_of::<shared::Object>(), Rate::INSTANCE, object_rows),
            stream(size_of::<Vec3>(), Rate::VERTEX, vec![(4, Format::R32G32B32_SFLOAT, 0)]),
            stream(size_of::<Attributes>(), Rate::VERTEX, attributes),
        ]
    }
}
