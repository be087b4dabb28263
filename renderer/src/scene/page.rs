//! Vertex and index buffers. Position is a stream of its own, so a prepass fetches nothing else.

use std::mem::offset_of;

use ash::vk;
use glam::{Vec2, Vec3, Vec4};
use zlab_scenes::{Mesh, PreparedMesh};
use zlab_shaders::shared;

use crate::error::Result;
use crate::gpu::{Buffer, Gpu, VertexStream};

/// Meshes with one width of index, and few enough for compute to bind each of their buffers.
pub(crate) struct Page {
    pub positions: Buffer,
    pub attributes: Buffer,
    /// Smooth normals, which only tessellation needs.
    pub bends: Buffer,
    pub indices: Buffer,
    pub index_count: usize,
    pub has_short_indices: bool,
}

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Attributes {
    normal: Vec3,
    uv: Vec2,
    color: [f32; 4],
}

const _: () = assert!(size_of::<Attributes>() == 4 * shared::ATTRIBUTE_FLOATS as usize);

/// A page while it is being filled.
#[derive(Default)]
pub(super) struct PageDraft {
    positions: Vec<Vec3>,
    attributes: Vec<Attributes>,
    bends: Vec<Vec3>,
    indices: Vec<u32>,
    pub has_short_indices: bool,
}

impl PageDraft {
    pub fn new(has_short_indices: bool) -> Self {
        Self { has_short_indices, ..Self::default() }
    }

    pub fn has_room_for(&self, mesh: &PreparedMesh, most_bytes: usize) -> bool {
        (self.positions.len() + mesh.vertices.len()) * size_of::<Attributes>() <= most_bytes
            && (self.indices.len() + mesh.indices.len()) * size_of::<u32>() <= most_bytes
    }

    /// Returns the mesh's first index and first vertex.
    pub fn add(&mut self, mesh: &Mesh, bends: &[Vec3], prepared: &PreparedMesh) -> (u32, i32) {
        let start = (self.indices.len() as u32, self.positions.len() as i32);
        self.indices.extend_from_slice(&prepared.indices);
        for vertex in prepared.vertices.iter().map(|&vertex| vertex as usize) {
            self.positions.push(mesh.positions[vertex]);
            self.bends.extend(bends.get(vertex));
            self.attributes.push(Attributes {
                normal: mesh.normals[vertex],
                uv: mesh.uvs.get(vertex).copied().unwrap_or_default(),
                color: mesh.colors.get(vertex).copied().unwrap_or(Vec4::ONE).into(),
            });
        }
        start
    }

    pub fn upload(self, gpu: &Gpu) -> Result<Page> {
        Ok(Page {
            positions: gpu.constant_buffer(&self.positions)?,
            attributes: gpu.constant_buffer(&self.attributes)?,
            bends: gpu.constant_buffer(&self.bends)?,
            indices: match self.has_short_indices {
                true => {
                    gpu.constant_buffer(&self.indices.iter().map(|&index| index as u16).collect::<Vec<_>>())?
                }
                false => gpu.constant_buffer(&self.indices)?,
            },
            index_count: self.indices.len(),
            has_short_indices: self.has_short_indices,
        })
    }
}

impl Page {
    pub fn index_type(&self) -> vk::IndexType {
        if self.has_short_indices { vk::IndexType::UINT16 } else { vk::IndexType::UINT32 }
    }

    /// Its buffers, by the names that `page.glsl` and `patch.vert` give them.
    pub fn buffers(&self) -> [(&'static str, &Buffer); 4] {
        [
            ("positions", &self.positions),
            ("attributes", &self.attributes),
            ("bends", &self.bends),
            ("indices", &self.indices),
        ]
    }

    /// Waits for a copy from the device, where alone they are kept.
    pub fn read_indices(&self, gpu: &Gpu) -> Result<Vec<u32>> {
        if !self.has_short_indices {
            return gpu.run_now(|recorder| recorder.read_buffer(&self.indices, self.index_count))?.wait();
        }
        let short = gpu.run_now(|recorder| recorder.read_buffer::<u16>(&self.indices, self.index_count))?;
        Ok(short.wait()?.into_iter().map(u32::from).collect())
    }

    /// Objects, positions, other attributes and bends, at the locations that `vertex_inputs.glsl` gives them.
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
            stream(size_of::<Vec3>(), Rate::VERTEX, vec![(8, Format::R32G32B32_SFLOAT, 0)]),
        ]
    }
}
