//! Turns a mesh primitive into a [`Mesh`].

use std::collections::BTreeMap;
use std::hash::Hash;

use glam::{Vec2Swizzles, Vec3, Vec4, Vec4Swizzles};

use super::accessor::Accessor;
use super::bind_pose::{self, Influences};
use super::maps::{self, Coordinates};
use super::pose::Pose;
use super::source::Source;
use super::streams::Streams;
use super::{draco, schema};
use crate::import::Warnings;
use crate::import::error::{Result, malformed};
use crate::{BindPose, Mesh, normals};

/// A primitive with at least one triangle, which is counted but not yet read.
pub struct Primitive<'a> {
    source: &'a Source<'a>,
    pub json: &'a schema::Primitive,
    topology: Topology,
    pub triangles: usize,
    /// The texture coordinates that its material needs as the first and the second set.
    coordinates: Vec<Coordinates>,
    is_glass: bool,
}

pub struct ReadPrimitive {
    pub mesh: Mesh,
    pub bind_pose: Option<BindPose>,
    pub has_unsound_weights: bool,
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

        let material = json.material.and_then(|index| source.document.materials.get("material", index).ok());
        let coordinates = material.map(maps::coordinates).unwrap_or_default();
        for name in
            coordinates.iter().map(Coordinates::attribute).filter(|name| !has_accessor(source, json, name))
        {
            warnings.insert(format!("a textured primitive has no {name}, so it shows one texel"));
        }
        let is_glass = material.is_some_and(|material| material.transmission() > 0.0);
        Ok(Some(Self { source, json, topology, triangles, coordinates, is_glass }))
    }

    /// The most vertices that its mesh can have.
    pub fn max_vertices(&self) -> usize {
        let normals = self.json.attributes.get("NORMAL");
        let shared = normals.and_then(|&index| self.source.document.accessors.get("accessor", index).ok());
        shared.map_or(usize::MAX, |accessor| accessor.count).min(self.triangles.saturating_mul(3))
    }

    /// All that decides the mesh that it reads as, at rest.
    pub fn identity(&self) -> impl Eq + Hash + use<'a> {
        let schema::Primitive { attributes, indices, mode, extensions, .. } = self.json;
        let bits = |it: &Coordinates| (it.attribute(), it.transform.to_cols_array().map(f32::to_bits));
        let coordinates = Vec::from_iter(self.coordinates.iter().map(bits));
        let draco = extensions.draco.as_ref().map(|draco| draco.buffer_view);
        (BTreeMap::from_iter(attributes), indices, mode, draco, coordinates, self.is_glass)
    }

    /// Reads it in `pose`, and if it `is_deformed` by an animation, in its bind pose too.
    pub fn read(&self, pose: &Pose, is_deformed: bool) -> Result<ReadPrimitive> {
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

        let corners = self.corners(&streams, positions.count())?;
        let (vertices, indices) = match self.json.attributes.contains_key("NORMAL") {
            true => compact(corners),
            // Flat shading needs a vertex for every corner.
            false => {
                let indices = (0..corners.len() as u32).collect();
                (corners, indices)
            }
        };
        let morphed = |name: &str, widths| pose.morphed(&streams, name, widths, &vertices);
        let uvs = |set: usize| {
            let coordinates =
                self.coordinates.get(set).filter(|it| has_accessor(self.source, self.json, &it.attribute()));
            let Some(coordinates) = coordinates else { return Ok(Vec::new()) };
            let place =
                |uv: Vec4| finite_or_zero(coordinates.transform.transform_point2(uv.xy()).xyxy()).xy();
            morphed(&coordinates.attribute(), 2..=2).map(|uvs| uvs.into_iter().map(place).collect())
        };
        let color = |rgba| finite_or_zero(rgba).clamp(Vec4::ZERO, Vec4::ONE);
        let mut mesh = Mesh {
            positions: morphed("POSITION", 3..=3)?.into_iter().map(Vec4::xyz).collect(),
            normals: morphed("NORMAL", 3..=3)?.into_iter().map(Vec4::xyz).collect(),
            uvs: uvs(0)?,
            second_uvs: uvs(1)?,
            colors: morphed("COLOR_0", 3..=4)?.into_iter().map(color).collect(),
            indices,
            ..Mesh::default()
        };
        let influences = Influences::read(&streams, &vertices, pose.joint_count())?;
        let has_unsound_weights = influences.were_unsound;
        let unposed_indices = is_deformed.then(|| mesh.indices.clone());
        pose.skin(&mut mesh, &influences.of_vertex);
        let bind_pose =
            unposed_indices.map(|it| bind_pose::read(&streams, &vertices, &it, influences)).transpose()?;
        if let Some(vertex) = mesh.positions.iter().position(|position| !position.is_finite()) {
            return Err(malformed!("the position of vertex {} is not finite", vertices[vertex]));
        }
        mesh.normals.resize(vertices.len(), Vec3::ZERO);
        normals::complete(&mut mesh);
        if self.is_glass {
            put_inner_faces_first(&mut mesh);
        }
        Ok(ReadPrimitive { mesh, bind_pose, has_unsound_weights })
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

/// Transmission needs no order of triangles, but the blending that stands in for it does. From outside a vessel,
/// the faces that point inwards are the far ones.
fn put_inner_faces_first(mesh: &mut Mesh) {
    let center = mesh.bounds().center();
    let points_outwards = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize]);
        (b - a).cross(c - a).dot(a - center) > 0.0
    };
    mesh.indices.as_chunks_mut::<3>().0.sort_by_cached_key(points_outwards);
}

fn has_accessor(source: &Source, json: &schema::Primitive, attribute: &str) -> bool {
    json.attributes
        .get(attribute)
        .is_some_and(|&index| source.document.accessors.get("accessor", index).is_ok())
}

fn finite_or_zero(vector: Vec4) -> Vec4 {
    if vector.is_finite() { vector } else { Vec4::ZERO }
}
