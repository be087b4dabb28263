//! Turns a mesh primitive into a [`Mesh`].

use glam::{Vec2Swizzles, Vec3, Vec4, Vec4Swizzles};

use super::accessor::Accessor;
use super::materials::{self, Coordinates};
use super::pose::Pose;
use super::source::Source;
use super::streams::Streams;
use super::{draco, schema};
use crate::Mesh;
use crate::import::error::{Result, malformed};
use crate::import::{Warnings, normals};

/// A primitive with at least one triangle, which is counted but not yet read.
pub struct Primitive<'a> {
    source: &'a Source<'a>,
    pub json: &'a schema::Primitive,
    topology: Topology,
    pub triangles: usize,
    /// The texture coordinates that its material needs as the first and the second set.
    coordinates: Vec<Coordinates>,
}

#[derive(Clone, Copy, PartialEq)]
enum Topology {
    List,
    Strip,
    Fan,
}

impl<'a> Primitive<'a> {
    /// Returns `None` if there is nothing to draw.
    pub fn open(
        source: &'a Source,
        json: &'a schema::Primitive,
        warnings: &mut Warnings,
    ) -> Result<Option<Self>> {
        let mut skip = |what: &str| {
            warnings.insert(format!("{what} are skipped"));
            None
        };
        let topology = match json.mode {
            Some(0) => return Ok(skip("points")),
            Some(1..=3) => return Ok(skip("lines")),
            Some(4) | None => Topology::List,
            Some(5) => Topology::Strip,
            Some(6) => Topology::Fan,
            Some(mode) => return Err(malformed!("mode {mode} is unknown")),
        };
        let Some(&positions) = json.attributes.get("POSITION") else {
            return Ok(skip("primitives without positions"));
        };
        let corners = source.document.accessors.get("accessor", json.indices.unwrap_or(positions))?.count;
        let triangles = match topology {
            Topology::List if corners.is_multiple_of(3) => corners / 3,
            Topology::List => return Err(malformed!("{corners} corners do not make whole triangles")),
            Topology::Strip | Topology::Fan => corners.saturating_sub(2),
        };
        if triangles == 0 {
            return Ok(skip("primitives without triangles"));
        }

        let material =
            json.material.map(|index| source.document.materials.get("material", index)).transpose()?;
        let coordinates = material.map(materials::coordinates).unwrap_or_default();
        for name in
            coordinates.iter().map(Coordinates::attribute).filter(|name| !json.attributes.contains_key(name))
        {
            warnings.insert(format!("a textured primitive has no {name}, so it shows one texel"));
        }
        Ok(Some(Self { source, json, topology, triangles, coordinates }))
    }

    pub fn read(&self, pose: &Pose) -> Result<Mesh> {
        let draco = self
            .json
            .extensions
            .draco
            .as_ref()
            .map(|json| draco::Decoded::new(self.source, json, self.triangles));
        let mut streams =
            Streams { source: self.source, json: self.json, draco: draco.transpose()?, count: None };
        let positions = streams.named("POSITION", 3..=3)?.ok_or_else(|| malformed!("it has no positions"))?;
        streams.count = Some(positions.count());
        let normals = streams.named("NORMAL", 3..=3)?;

        let corners = self.corners(&streams, positions.count())?;
        let (vertices, indices) = match normals {
            Some(_) => compact(corners),
            // Flat shading needs a vertex for every corner.
            None => {
                let indices = (0..corners.len() as u32).collect();
                (corners, indices)
            }
        };
        let uvs = |set: usize| {
            let Some(coordinates) = self.coordinates.get(set) else { return Ok(Vec::new()) };
            let place =
                |uv: Vec4| finite_or_zero(coordinates.transform.transform_point2(uv.xy()).xyxy()).xy();
            streams.named(&coordinates.attribute(), 2..=2).map(|uvs| gather(uvs.as_ref(), &vertices, place))
        };
        let color = |rgba| finite_or_zero(rgba).clamp(Vec4::ZERO, Vec4::ONE);
        let mut mesh = Mesh {
            positions: gather(Some(&positions), &vertices, Vec4::xyz),
            normals: gather(normals.as_ref(), &vertices, Vec4::xyz),
            uvs: uvs(0)?,
            second_uvs: uvs(1)?,
            colors: gather(streams.named("COLOR_0", 3..=4)?.as_ref(), &vertices, color),
            indices,
            relief: None,
        };
        pose.apply(&mut mesh, &streams, &self.json.targets, &vertices)?;
        if let Some(vertex) = mesh.positions.iter().position(|position| !position.is_finite()) {
            return Err(malformed!("the position of vertex {} is not finite", vertices[vertex]));
        }
        mesh.normals.resize(vertices.len(), Vec3::ZERO);
        normals::complete(&mut mesh);
        Ok(mesh)
    }

    /// Returns three vertex indices for each triangle, all checked to be in range.
    fn corners(&self, streams: &Streams, vertices: usize) -> Result<Vec<u32>> {
        let indices = match (&streams.draco, self.json.indices) {
            (Some(draco), _) => draco.corners(),
            (None, Some(index)) => Accessor::open(self.source, index, 1..=1)?.indices()?,
            (None, None) => (0..vertices as u32).collect(),
        };
        if let Some(index) = indices.iter().find(|&&index| index as usize >= vertices) {
            return Err(malformed!("index {index} is out of range for {vertices} vertices"));
        }
        let triangle: fn(usize) -> [usize; 3] = match self.topology {
            _ if streams.draco.is_some() => return Ok(indices),
            Topology::List => return Ok(indices),
            Topology::Strip => |i| [i, i + 1 + i % 2, i + 2 - i % 2],
            Topology::Fan => |i| [i + 1, i + 2, 0],
        };
        Ok((0..self.triangles).flat_map(triangle).map(|corner| indices[corner]).collect())
    }
}

/// Returns the vertices that `corners` use, and indices into that list. Primitives often share one large
/// accessor, and each must be bounded by its own part of it to be culled well.
fn compact(mut corners: Vec<u32>) -> (Vec<u32>, Vec<u32>) {
    let (first, last) =
        corners.iter().fold((u32::MAX, 0), |(first, last), &at| (first.min(at), last.max(at)));
    let mut renumbered = vec![None; last.saturating_sub(first) as usize + 1];
    let mut vertices = Vec::new();
    for corner in &mut corners {
        *corner = *renumbered[(*corner - first) as usize].get_or_insert_with(|| {
            vertices.push(*corner);
            vertices.len() as u32 - 1
        });
    }
    (vertices, corners)
}

/// Reads an attribute for each of `vertices`. The result is empty if the primitive lacks that attribute.
fn gather<T>(accessor: Option<&Accessor>, vertices: &[u32], convert: impl Fn(Vec4) -> T) -> Vec<T> {
    let Some(accessor) = accessor else { return Vec::new() };
    vertices.iter().map(|&vertex| convert(accessor.vector(vertex as usize))).collect()
}

fn finite_or_zero(vector: Vec4) -> Vec4 {
    if vector.is_finite() { vector } else { Vec4::ZERO }
}
