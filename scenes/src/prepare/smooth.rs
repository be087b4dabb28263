//! The normals along which tessellation moves a surface without opening cracks.

use std::collections::HashMap;

use glam::Vec3;

use crate::Mesh;

/// The cosine of the angle, about 3°, past which two normals at one point make a crease.
const CREASE_COSINE: f32 = 0.9986;

/// Returns, for each vertex of each mesh, the normal that tessellation may bend and displace the surface
/// along.
///
/// All vertices at one position get the same normal, even across meshes, or cracks would open between their
/// patches. On a crease it is zero, so hard edges stay where they are and a cube stays a cube.
pub fn smooth_normals(meshes: &[Mesh]) -> Vec<Vec<Vec3>> {
    // Adding zero makes -0 into +0.
    let key = |position: &Vec3| (position + 0.0).to_array().map(f32::to_bits);
    let mut shared: HashMap<[u32; 3], Vec3> = HashMap::new();
    for (position, normal) in meshes.iter().flat_map(|mesh| mesh.positions.iter().zip(&mesh.normals)) {
        let normal = normal.normalize_or_zero();
        let first = shared.entry(key(position)).or_insert(normal);
        if first.dot(normal) < CREASE_COSINE {
            *first = Vec3::ZERO;
        }
    }
    meshes.iter().map(|mesh| mesh.positions.iter().map(|position| shared[&key(position)]).collect()).collect()
}
