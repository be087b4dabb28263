//! Turns a mesh primitive into a [`Mesh`].

use std::ops::RangeInclusive;

use glam::{Vec3, Vec4, Vec4Swizzles};

use super::accessor::Accessor;
use super::schema;
use super::source::Source;
use crate::Mesh;
use crate::import::error::{Result, Within, malformed};
use crate::import::{Warnings, normals};

/// A primitive with at least one triangle, whose accessors are checked but not yet read.
pub struct Primitive<'a> {
    pub material: Option<usize>,
    topology: Topology,
    indices: Option<Accessor<'a>>,
    positions: Accessor<'a>,
    normals: Option<Accessor<'a>>,
    uvs: Option<Accessor<'a>>,
    colors: Option<Accessor<'a>>,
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
        json: &schema::Primitive,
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
        if !json.targets.is_empty() {
            skip("morph targets");
        }
        let Some(positions) = attribute(source, json, "POSITION", 3..=3)? else {
            return Ok(skip("primitives without positions"));
        };

        let material =
            json.material.map(|index| source.document.materials.get("material", index)).transpose()?;
        let texture = material.and_then(|material| material.pbr_metallic_roughness.base_color_texture);
        let uv_set = format!("TEXCOORD_{}", texture.map_or(0, |texture| texture.tex_coord));
        let primitive = Self {
            material: json.material,
            topology,
            indices: json.indices.map(|index| Accessor::open(source, index, 1..=1)).transpose()?,
            positions,
            normals: attribute(source, json, "NORMAL", 3..=3)?,
            uvs: attribute(source, json, &uv_set, 2..=2)?,
            colors: attribute(source, json, "COLOR_0", 3..=4)?,
        };
        primitive.check_counts()?;
        if primitive.triangle_count() == 0 {
            return Ok(skip("primitives without triangles"));
        }
        if texture.is_some() && primitive.uvs.is_none() {
            warnings.insert(format!("a textured primitive has no {uv_set}, so it shows one texel"));
        }
        Ok(Some(primitive))
    }

    pub fn triangle_count(&self) -> usize {
        match self.topology {
            Topology::List => self.index_count() / 3,
            Topology::Strip | Topology::Fan => self.index_count().saturating_sub(2),
        }
    }

    pub fn read(&self) -> Result<Mesh> {
        let corners = self.corners()?;
        let (vertices, indices) = match self.normals {
            Some(_) => compact(corners),
            // Flat shading needs a vertex for every corner.
            None => {
                let indices = (0..corners.len() as u32).collect();
                (corners, indices)
            }
        };
        let mut mesh = Mesh {
            relief: None,
            positions: gather(Some(&self.positions), &vertices, Vec4::xyz),
            normals: gather(self.normals.as_ref(), &vertices, Vec4::xyz),
            uvs: gather(self.uvs.as_ref(), &vertices, |uv| finite_or_zero(uv).xy()),
            colors: gather(self.colors.as_ref(), &vertices, |rgba| {
                finite_or_zero(rgba).clamp(Vec4::ZERO, Vec4::ONE)
            }),
            indices,
        };
        if let Some(vertex) = mesh.positions.iter().position(|position| !position.is_finite()) {
            return Err(malformed!("the position of vertex {} is not finite", vertices[vertex]));
        }
        mesh.normals.resize(vertices.len(), Vec3::ZERO);
        normals::complete(&mut mesh);
        Ok(mesh)
    }

    fn index_count(&self) -> usize {
        self.indices.as_ref().unwrap_or(&self.positions).count()
    }

    fn check_counts(&self) -> Result<()> {
        let vertices = self.positions.count();
        if [&self.normals, &self.uvs, &self.colors]
            .into_iter()
            .flatten()
            .any(|other| other.count() != vertices)
        {
            return Err(malformed!(
                "its attributes do not all have {vertices} elements, as its positions do"
            ));
        }
        if self.topology == Topology::List && !self.index_count().is_multiple_of(3) {
            return Err(malformed!("{} corners do not make whole triangles", self.index_count()));
        }
        Ok(())
    }

    /// Three vertices for each triangle, all in range.
    fn corners(&self) -> Result<Vec<u32>> {
        let vertices = self.positions.count();
        let indices = match &self.indices {
            Some(accessor) => accessor.indices()?,
            None => (0..vertices as u32).collect(),
        };
        if let Some(index) = indices.iter().find(|&&index| index as usize >= vertices) {
            return Err(malformed!("index {index} is out of range for {vertices} vertices"));
        }
        let triangle: fn(usize) -> [usize; 3] = match self.topology {
            Topology::List => return Ok(indices),
            Topology::Strip => |i| [i, i + 1 + i % 2, i + 2 - i % 2],
            Topology::Fan => |i| [i + 1, i + 2, 0],
        };
        Ok((0..self.triangle_count()).flat_map(triangle).map(|corner| indices[corner]).collect())
    }
}

fn attribute<'a>(
    source: &'a Source,
    json: &schema::Primitive,
    name: &str,
    widths: RangeInclusive<usize>,
) -> Result<Option<Accessor<'a>>> {
    json.attributes
        .get(name)
        .map(|&index| Accessor::open(source, index, widths).within(|| name.into()))
        .transpose()
}

/// The vertices that `corners` use, and indices into that list. Primitives often share one large accessor,
/// and each must be bounded by its own part of it to be culled well.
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

/// An attribute of each of `vertices`, or nothing if the primitive lacks it.
fn gather<T>(accessor: Option<&Accessor>, vertices: &[u32], convert: impl Fn(Vec4) -> T) -> Vec<T> {
    let Some(accessor) = accessor else { return Vec::new() };
    vertices.iter().map(|&vertex| convert(accessor.vector(vertex as usize))).collect()
}

fn finite_or_zero(vector: Vec4) -> Vec4 {
    if vector.is_finite() { vector } else { Vec4::ZERO }
}
