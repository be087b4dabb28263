use std::ops::Range;

use glam::{DVec3, Vec3};

use crate::Aabb;

/// A run of triangles that is culled as one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cluster {
    pub triangles: Range<u32>,
    pub bounds: Aabb,
    /// A cone around every face normal, in 127ths: its axis, to be normalised, and the sine of its half
    /// angle, rounded up. A sine of 127 means that there is no such cone narrower than a hemisphere.
    pub cone: [i8; 4],
    /// The least altitude of any triangle. A thin one can turn over when its corners snap to the
    /// rasteriser's grid, so the cone alone does not prove it unseen.
    pub thinnest: f32,
}

impl Cluster {
    pub const NO_CONE: [i8; 4] = [0, 0, 127, 127];

    pub(super) fn around(positions: &[Vec3], indices: &[u32], first_triangle: usize) -> Self {
        let (mut normals, mut thinnest) = (Vec::new(), f64::from(f32::MAX));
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

/// The angle is measured from the axis as rounded, so that rounding the axis costs nothing in safety.
fn cone([x, y, z]: [i8; 3], normals: &[DVec3]) -> [i8; 4] {
    let axis = DVec3::from([x, y, z].map(f64::from)).normalize_or_zero();
    let cosine = normals.iter().map(|normal| normal.dot(axis)).fold(axis.length().min(1.0), f64::min);
    // Always at least a hundredth of a step too wide, which covers the shader's rounding.
    let sine = ((1.0 - cosine * cosine).sqrt() * 127.0 + 0.01).ceil();
    if cosine > 0.0 && sine < 127.0 { [x, y, z, sine as i8] } else { Cluster::NO_CONE }
}
