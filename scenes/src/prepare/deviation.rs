//! How far an authored level of detail strays from its mesh.

use glam::Vec3;

use crate::Mesh;

/// Each direction of the measurement makes about this many tests of a point against a triangle, at worst.
const MAX_TESTS: usize = 50_000_000;
const MIN_SAMPLES: usize = 256;

impl Mesh {
    /// Returns the greatest distance from a vertex of either mesh to the surface of the other, which estimates their
    /// Hausdorff distance. Of very large meshes, only a sample of the vertices is measured.
    pub fn deviation_from(&self, other: &Self) -> f32 {
        farthest_vertex(self, other).max(farthest_vertex(other, self))
    }
}

fn farthest_vertex(mesh: &Mesh, surface: &Mesh) -> f32 {
    let count = surface.triangle_count();
    let samples = (MAX_TESTS / count.max(1)).max(MIN_SAMPLES);
    let mut farthest: f32 = 0.0;
    // Neighbouring vertices are near the same triangles, so each search begins where the last one ended.
    let mut first = 0;
    for &point in mesh.positions.iter().step_by(mesh.positions.len().div_ceil(samples).max(1)) {
        let mut nearest = f32::INFINITY;
        for triangle in (first..count).chain(0..first) {
            let distance = distance_to_triangle(point, surface.triangle(triangle));
            if distance < nearest {
                nearest = distance;
                first = triangle;
            }
            if nearest <= farthest {
                break;
            }
        }
        farthest = farthest.max(nearest);
    }
    farthest
}

fn distance_to_triangle(point: Vec3, [a, b, c]: [Vec3; 3]) -> f32 {
    let normal = (b - a).cross(c - a).normalize_or_zero();
    let edges = [(a, b), (b, c), (c, a)];
    if edges.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0) {
        return (point - a).dot(normal).abs();
    }
    let to_edge = |(from, to): (Vec3, Vec3)| {
        let along = (point - from).dot(to - from) / from.distance_squared(to).max(f32::MIN_POSITIVE);
        point.distance(from.lerp(to, along.clamp(0.0, 1.0)))
    };
    edges.map(to_edge).into_iter().fold(f32::INFINITY, f32::min)
}
