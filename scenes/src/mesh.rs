use glam::{Vec2, Vec3, Vec4};

use crate::Aabb;

/// Indexed triangles, counter-clockwise seen from the front. Each attribute is its own stream.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    pub positions: Vec<Vec3>,
    /// Unit length, one per position.
    pub normals: Vec<Vec3>,
    /// One per position, or none. The origin is the texture's top left corner.
    pub uvs: Vec<Vec2>,
    /// Likewise, for maps that ask for them.
    pub second_uvs: Vec<Vec2>,
    /// Linear RGBA in 0..=1 that multiplies the base colour: one per position, or none.
    pub colors: Vec<Vec4>,
    pub indices: Vec<u32>,
    /// An index into [`Scene::reliefs`](crate::Scene::reliefs).
    pub relief: Option<usize>,
}

impl Mesh {
    pub fn new(positions: Vec<Vec3>, normals: Vec<Vec3>, indices: Vec<u32>) -> Self {
        Self { positions, normals, indices, ..Self::default() }
    }

    pub fn triangle_count(&self) -> usize {
        self.indices.len() / 3
    }

    pub fn bounds(&self) -> Aabb {
        Aabb::around(self.positions.iter().copied())
    }

    /// What would make drawing this mesh unsafe or meaningless, if anything.
    pub(crate) fn fault(&self) -> Option<String> {
        let count = self.positions.len();
        let optional = [self.uvs.len(), self.second_uvs.len(), self.colors.len()];
        if self.normals.len() != count || optional.iter().any(|&len| len != 0 && len != count) {
            return Some(format!("its attributes do not all have {count} elements, as its positions do"));
        }
        if self.indices.is_empty() || !self.indices.len().is_multiple_of(3) {
            return Some(format!("{} indices do not make whole triangles", self.indices.len()));
        }
        if let Some(index) = self.indices.iter().find(|&&index| index as usize >= count) {
            return Some(format!("index {index} is out of range for {count} vertices"));
        }
        let vertex = self.positions.iter().position(|position| !position.is_finite())?;
        Some(format!("the position of vertex {vertex} is not finite"))
    }
}
