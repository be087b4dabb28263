//! Decodes primitives that use `KHR_draco_mesh_compression`.

use draco_core::{DecodeLimits, DecoderBuffer, MeshDecoder};

use super::accessor::Accessor;
use super::schema;
use super::source::Source;
use crate::import::error::{Result, malformed};

/// The factor by which decoded geometry may exceed the primitive's claim. It is above 1 because Draco may
/// split vertices that the accessors did not count.
const SLACK: u64 = 4;

pub struct Decoded<'a> {
    json: &'a schema::Draco,
    mesh: draco_core::Mesh,
}

impl<'a> Decoded<'a> {
    /// Decodes a primitive. `triangles` is the count that it claims, which has already been checked against
    /// the limits.
    pub fn new(source: &Source, json: &'a schema::Draco, triangles: usize) -> Result<Self> {
        let max_faces = SLACK * (triangles as u64 + 1);
        let limits = DecodeLimits::default().with_max_faces(max_faces).with_max_points(3 * max_faces);
        let mut buffer = DecoderBuffer::new(source.view(json.buffer_view)?.bytes).with_limits(limits);
        let mut mesh = draco_core::Mesh::new();
        MeshDecoder::new()
            .decode(&mut buffer, &mut mesh)
            .map_err(|error| malformed!("its Draco data is broken: {error}"))?;
        Ok(Self { json, mesh })
    }

    pub fn corners(&self) -> Vec<u32> {
        self.mesh.faces().iter().flatten().map(|point| point.0).collect()
    }

    /// Returns a decoded attribute, or `None` if it is not among those compressed. `accessor` says what its
    /// values mean.
    pub fn attribute(
        &self,
        name: &str,
        accessor: &schema::Accessor,
        width: usize,
    ) -> Result<Option<Accessor<'static>>> {
        let Some(&id) = self.json.attributes.get(name) else { return Ok(None) };
        let attribute =
            self.mesh.attribute_by_unique_id(id).filter(|it| usize::from(it.num_components()) >= width);
        let attribute = attribute.ok_or_else(|| malformed!("its Draco data lacks attribute {id}"))?;
        let is_float = attribute.data_type() == draco_core::DataType::Float32;
        let values = attribute.read_f32s(self.mesh.num_points(), width);
        Accessor::of_values(values, width, Some(accessor).filter(|it| it.normalized && !is_float)).map(Some)
    }
}
