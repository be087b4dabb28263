//! The bounds and normal cone by which a cluster (a meshlet) is culled.

use std::ops::Range;

use glam::{DVec3, Vec3};

use crate::Aabb;

/// A meshlet: a run of triangles that is culled as one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cluster {
    /// The cluster's triangles, as a range of those in its [`PreparedMesh`](crate::PreparedMesh).
    pub triangles: Range<u32>,
    /// The box around the cluster's vertices, in the mesh's own space.
    pub bounds: Aabb,
    /// The normal cone for back-face culling, which holds every face normal. It is stored in 127ths: the
    /// axis, still to be normalised, and then the sine of the half angle, rounded up. A sine of 127 means
    /// that no cone narrower than a hemisphere was found.
    pub cone: [i8; 4],
    /// The least altitude of any triangle. A thin one can flip when its corners snap to the rasteriser's
    /// grid, so the cone alone does not prove that it is culled.
    pub thinnest: f32,
}

impl Cluster {
    /// The [`Cluster::cone`] of a cluster whose normals spread too widely for back-face culling.
    pub const NO_CONE: [i8; 4] = [0, 0, 127, 127];

    pub(super) fn around(positions: &[Vec3], indices: &[u32], first_triangle: usize) -> Self {
        let mut normals = Vec::new();
        let mut thinnest = f64::from(f32::MAX);
        for corners in indices.as_chunks::<3>().0 {
            let [a, b, c] = corners.map(|corner| positions[corner as usize].as_dvec3());
            // Corners that coincide stay together, so such a triangle never has a pixel.
            if a != b && b != c && c != a {
                let area = (b - a).cross(c - a);
                thinnest = thinnest.min(area.length() / a.distance(b).max(b.distance(c)).max(c.distance(a)));
                normals.push(area.normalize_or_zero());
            }
        }
        let axis = meshopt::compute_cluster_bounds(indices, &super::adapter(positions)).cone_axis_s8;
        Self {
            triangles: first_triangle as u32..(first_triangle + indices.len() / 3) as u32,
            bounds: Aabb::around(indices.iter().map(|&index| positions[index as usize])),
            cone: cone(axis, &normals),
            thinnest: thinnest as f32,
        }
    }
}

/// Fits a cone around `normals`. Its angle is measured from the quantised axis, so that it stays
/// conservative.
fn cone([x, y, z]: [i8; 3], normals: &[DVec3]) -> [i8; 4] {
    let axis = DVec3::from([x, y, z].map(f64::from)).normalize_or_zero();
    let cosine = normals.iter().map(|normal| normal.dot(axis)).fold(axis.length().min(1.0), f64::min);
    // The cone is made at least a hundredth of a step too wide, which covers the shader's rounding.
    let sine = ((1.0 - cosine * cosine).sqrt() * 127.0 + 0.01).ceil();
    if cosine > 0.0 && sine < 127.0 { [x, y, z, sine as i8] } else { Cluster::NO_CONE }
}
