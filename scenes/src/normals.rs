//! Gives every vertex a unit normal.

use glam::{DVec3, Vec3};

use crate::Mesh;

/// Normalises the mesh's normals, and replaces each zero or non-finite one with the area-weighted mean of
/// the triangles at its vertex. A face that shares no vertex therefore comes out flat.
///
/// The mesh must have a normal for every position, and its indices must be in range.
pub fn complete(mesh: &mut Mesh) {
    for normal in &mut mesh.normals {
        *normal = normal.normalize_or_zero();
    }
    if !mesh.normals.contains(&Vec3::ZERO) {
        return;
    }
    mesh.has_generated_normals = mesh.normals.iter().all(|normal| *normal == Vec3::ZERO);
    // The sums are doubles, because the squared area of a tiny triangle underflows a float.
    let mut sums = vec![DVec3::ZERO; mesh.positions.len()];
    for triangle in mesh.indices.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize].as_dvec3());
        let weighted = (b - a).cross(c - a);
        for &vertex in triangle {
            sums[vertex as usize] += weighted;
        }
    }
    for (normal, sum) in mesh.normals.iter_mut().zip(sums) {
        if *normal == Vec3::ZERO {
            *normal = sum.normalize_or(DVec3::Y).as_vec3();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usable_normals_are_kept_and_the_rest_follow_the_face() {
        let positions = vec![Vec3::ZERO, Vec3::X * 1e-20, Vec3::Y * 1e-20];
        let mut mesh = Mesh::new(positions, vec![Vec3::X * 4.0, Vec3::ZERO, Vec3::NAN], vec![0, 1, 2]);
        complete(&mut mesh);
        assert!(mesh.normals[0] == Vec3::X && mesh.normals[1..].iter().all(|n| n.abs_diff_eq(Vec3::Z, 1e-6)));
    }
}
