//! Vertex and index buffers.

use ash::vk;
use glam::{Vec2, Vec3, Vec4};
use zlab_scenes::{Mesh, PreparedMesh};
use zlab_shaders::Shader;
use zlab_shaders::constants::SHORT_INDICES;
use zlab_shaders::shared::BindVertex;

use super::vertex::VertexLayout;
use crate::error::Result;
use crate::gpu::{Buffer, Gpu, Raster};
use crate::settings::GeometryMemory;

/// The buffers of some meshes: all with one width of index, and few enough for compute to bind each of their buffers.
pub(crate) struct GeometryBuffer {
    pub positions: Buffer,
    /// This is the positions' buffer, if the two are interleaved.
    pub attributes: Buffer,
    /// The normals with no creases, which only tessellation needs.
    pub smooth_normals: Buffer,
    /// This is empty unless a material asks for them.
    pub second_uvs: Buffer,
    pub indices: Buffer,
    /// A buffer of deformed meshes has their bind poses too, and frames write its positions and normals.
    pub bind_vertices: Option<Buffer>,
    index_count: usize,
    has_short_indices: bool,
    layout: VertexLayout,
}

/// A geometry buffer while it is being filled.
pub(super) struct GeometryBufferBuilder {
    layout: VertexLayout,
    vertices: usize,
    /// Positions, then attributes, unless those are interleaved with the positions.
    streams: [Vec<u32>; 2],
    smooth_normals: Vec<Vec3>,
    second_uvs: Vec<Vec2>,
    indices: Vec<u32>,
    /// It is empty unless all the meshes are deformed.
    pub bind_vertices: Vec<BindVertex>,
    pub has_short_indices: bool,
}

impl GeometryBufferBuilder {
    pub fn new(layout: VertexLayout, has_short_indices: bool) -> Self {
        Self {
            layout,
            vertices: 0,
            streams: Default::default(),
            smooth_normals: Vec::new(),
            second_uvs: Vec::new(),
            indices: Vec::new(),
            bind_vertices: Vec::new(),
            has_short_indices,
        }
    }

    pub fn has_room_for(&self, mesh: &PreparedMesh, max_bytes: usize) -> bool {
        let bind_words = if self.bind_vertices.is_empty() { 0 } else { size_of::<BindVertex>() / 4 };
        let vertex_words =
            (self.vertices + mesh.vertices.len()) * (self.layout.strides()[1] as usize).max(bind_words);
        4 * vertex_words.max(self.indices.len() + mesh.indices.len()) <= max_bytes
    }

    /// Returns the mesh's first index and first vertex. `colors`, if any, stand in for the prepared vertices' own.
    pub fn add(
        &mut self,
        mesh: &Mesh,
        prepared: &PreparedMesh,
        smooth_normals: &[Vec3],
        colors: &[Vec3],
        has_second_uvs: bool,
    ) -> (u32, i32) {
        let start = (self.indices.len() as u32, self.vertices as i32);
        self.indices.extend_from_slice(&prepared.indices);
        if has_second_uvs {
            self.second_uvs.resize(self.vertices, Vec2::ZERO);
            self.second_uvs.extend(
                prepared
                    .vertices
                    .iter()
                    .map(|&it| mesh.second_uvs.get(it as usize).copied().unwrap_or_default()),
            );
        }
        self.vertices += prepared.vertices.len();
        for (index, vertex) in prepared.vertices.iter().map(|&vertex| vertex as usize).enumerate() {
            let own = mesh.colors.get(vertex).copied().unwrap_or(Vec4::ONE);
            self.smooth_normals.extend(smooth_normals.get(vertex));
            self.layout.write_position(&mut self.streams[0], mesh.positions[vertex]);
            self.layout.write_attributes(
                &mut self.streams[usize::from(!self.layout.is_interleaved)],
                mesh.normals[vertex],
                mesh.uvs.get(vertex).copied().unwrap_or_default(),
                colors.get(index).map_or(own, |color| color.extend(own.w)),
            );
        }
        start
    }

    pub fn upload(self, gpu: &Gpu, memory: GeometryMemory) -> Result<GeometryBuffer> {
        let Self { layout, streams, has_short_indices, .. } = self;
        let upload = |bytes: &[u8]| match memory {
            GeometryMemory::Device => gpu.constant_buffer(bytes),
            GeometryMemory::Host => gpu.host_buffer(bytes),
        };
        let positions = upload(bytemuck::cast_slice(&streams[0]))?;
        let short = || self.indices.iter().map(|&index| index as u16).collect::<Vec<_>>();
        Ok(GeometryBuffer {
            attributes: if layout.is_interleaved {
                positions.clone()
            } else {
                upload(bytemuck::cast_slice(&streams[1]))?
            },
            positions,
            smooth_normals: upload(bytemuck::cast_slice(&self.smooth_normals))?,
            second_uvs: upload(bytemuck::cast_slice(&self.second_uvs))?,
            indices: match has_short_indices {
                true => upload(bytemuck::cast_slice(&short()))?,
                false => upload(bytemuck::cast_slice(&self.indices))?,
            },
            bind_vertices: (!self.bind_vertices.is_empty())
                .then(|| gpu.constant_buffer(&self.bind_vertices))
                .transpose()?,
            index_count: self.indices.len(),
            has_short_indices,
            layout,
        })
    }
}

impl GeometryBuffer {
    /// `indices`, which have 32 bits, stand in for its own.
    pub fn bind(&self, raster: &mut Raster, objects: &Buffer, indices: Option<&Buffer>) {
        let width = if self.has_short_indices && indices.is_none() {
            vk::IndexType::UINT16
        } else {
            vk::IndexType::UINT32
        };
        let streams = [objects, &self.positions, &self.attributes, &self.smooth_normals, &self.second_uvs];
        raster.bind_geometry(&streams, indices.unwrap_or(&self.indices), width);
    }

    /// Its buffers, by the names that `geometry_buffer.glsl` and `patch.vert` give them.
    pub fn buffers(&self) -> [(&'static str, &Buffer); 5] {
        [
            ("positions", &self.positions),
            ("attributes", &self.attributes),
            ("smooth_normals", &self.smooth_normals),
            ("second_uvs", &self.second_uvs),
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

    /// The variant of a shader that includes `geometry_buffer.glsl`.
    pub fn reading(&self, shader: Shader) -> Shader {
        self.reading_through(None, shader)
    }

    /// The same variant, where `indices` of 32 bits stand in for its own.
    pub fn reading_through(&self, indices: Option<&Buffer>, shader: Shader) -> Shader {
        self.layout.reading(shader).with(SHORT_INDICES, self.has_short_indices && indices.is_none())
    }
}
