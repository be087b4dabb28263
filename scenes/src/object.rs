//! One instance of a mesh.

use std::sync::Arc;

use glam::{Affine3A, DMat3, DVec3};

/// One instance of a mesh, with its material and its place. It is the unit of culling and sorting.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Object {
    /// The name to show to the user, which need not be unique.
    pub name: Arc<str>,
    /// An index into [`Scene::meshes`](crate::Scene::meshes).
    pub mesh: usize,
    /// An index into [`Scene::materials`](crate::Scene::materials).
    pub material: usize,
    /// The model matrix, from the mesh's space to world space. It may shear and mirror.
    pub transform: Affine3A,
    /// Whether it is a dome or box around the level: see [`Role::Sky`](crate::Role::Sky).
    pub is_sky: bool,
}

impl Object {
    /// Returns an instance of the mesh and material at these indices, which
    /// [`Scene::validate`](crate::Scene::validate) checks.
    pub fn new(name: impl Into<Arc<str>>, mesh: usize, material: usize, transform: Affine3A) -> Self {
        Self { name: name.into(), mesh, material, transform, is_sky: false }
    }

    /// Returns whether the transform mirrors the mesh, which makes its front faces wind clockwise.
    pub fn is_mirrored(&self) -> bool {
        self.transform.matrix3.as_dmat3().determinant() < 0.0
    }

    /// Returns whether the transform shrinks the mesh to a point or a line, which is a common way to hide it.
    pub fn is_collapsed(&self) -> bool {
        let DMat3 { x_axis, y_axis, z_axis } = self.transform.matrix3.as_dmat3();
        [x_axis.cross(y_axis), y_axis.cross(z_axis), z_axis.cross(x_axis)] == [DVec3::ZERO; 3]
    }
}
