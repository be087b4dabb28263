//! Indexed triangle meshes.

use glam::{Vec2, Vec3, Vec4};

use crate::Aabb;

/// An indexed triangle list whose front faces wind counter-clockwise. Each attribute is its own stream.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// The name to show to the user, which may be empty and need not be unique.
    pub name: String,
    /// The position of each vertex, in the mesh's own space.
    pub positions: Vec<Vec3>,
    /// The unit normal of each vertex.
    pub normals: Vec<Vec3>,
    /// Whether its file has no normals, so that the importer made them.
    pub has_generated_normals: bool,
    /// The texture coordinates of each vertex, or none at all. The origin is the texture's top left corner.
    pub uvs: Vec<Vec2>,
    /// A second set of texture coordinates for the maps that ask for it: one per vertex, or none at all.
    pub second_uvs: Vec<Vec2>,
    /// The linear RGBA colour of each vertex, or none at all. It lies in 0..=1, and multiplies the base
    /// colour.
    pub colors: Vec<Vec4>,
    /// The share of each vertex's colour that a shadow baked into it has left, or none at all. A renderer that casts
    /// shadows of its own divides it out.
    pub baked_shadows: Vec<Vec3>,
    /// Three vertex indices for each triangle.
    pub indices: Vec<u32>,
    /// The height map that displaces this mesh when it is tessellated, as an index into
    /// [`Scene::reliefs`](crate::Scene::reliefs).
    pub relief: Option<usize>,
    /// The coarser levels of detail that its file has, from the finest, in this mesh's own space. It is `None` if the
    /// file has none, and lacks those that need another material.
    pub authored_levels: Option<Vec<Mesh>>,
}

impl Mesh {
    /// Returns a mesh with no texture coordinates, vertex colours or height map.
    pub fn new(positions: Vec<Vec3>, normals: Vec<Vec3>, indices: Vec<u32>) -> Self {
        Self { positions, normals, indices, ..Self::default() }
    }

    /// Returns the number of triangles, which is a third of the number of indices.
    pub fn triangle_count(&self) -> usize {
        self.indices.len() / 3
    }

    /// Returns the corners of the triangle at `index`, which must be below the count.
    pub fn triangle(&self, index: usize) -> [Vec3; 3] {
        self.indices.as_chunks::<3>().0[index].map(|vertex| self.positions[vertex as usize])
    }

    /// Returns the box around all positions, in the mesh's own space and before any displacement.
    pub fn bounds(&self) -> Aabb {
        Aabb::around(self.positions.iter().copied())
    }

    /// Describes what would make drawing this mesh unsafe or meaningless, if anything would.
    pub(crate) fn fault(&self) -> Option<String> {
        let count = self.positions.len();
        let optional = [self.uvs.len(), self.second_uvs.len(), self.colors.len(), self.baked_shadows.len()];
        if self.normals.len() != count || optional.iter().any(|&len| len != 0 && len != count) {
            return Some(format!("its attributes do not all have {count} elements, as its positions do"));
        }
        if self.indices.is_empty() || !self.indices.len().is_multiple_of(3) {
            return Some(format!("{} indices do not make whole triangles", self.indices.len()));
        }
        if let Some(index) = self.indices.iter().find(|&&index| index as usize >= count) {
            return Some(format!("index {index} is out of range for {count} vertices"));
        }
        if let Some(fault) = self.authored_levels.iter().flatten().find_map(Self::fault) {
            return Some(format!("in a level of detail, {fault}"));
        }
        let vertex = self.positions.iter().position(|position| !position.is_finite())?;
        Some(format!("the position of vertex {vertex} is not finite"))
    }
}

/// The values of an attribute at some vertices. An attribute that is absent stays so.
pub(crate) fn kept<T: Clone>(values: &[T], vertices: &[usize]) -> Vec<T> {
    vertices.iter().filter_map(|&vertex| values.get(vertex).cloned()).collect()
}
