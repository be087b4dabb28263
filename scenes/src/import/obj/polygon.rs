//! Cuts a face into triangles.

use glam::{DVec3, Vec3};

/// Returns triangles that cover a polygon of three or more points and wind as it does, as indices into
/// `points`. A concave polygon is cut by ear clipping.
pub fn triangulate(points: &[Vec3]) -> Vec<[usize; 3]> {
    let relative = |point: usize| points[point].as_dvec3() - points[0].as_dvec3();
    let area = |[a, b, c]: [usize; 3]| (relative(b) - relative(a)).cross(relative(c) - relative(a));

    // A fan is right unless it folds over, and it picks the diagonal that other programs do.
    let fan: Vec<_> = (2..points.len()).map(|last| [0, last - 1, last]).collect();
    let normal = fan.iter().copied().map(area).sum::<DVec3>().normalize_or_zero();
    let faces_front = |triangle| area(triangle).dot(normal) >= 0.0;
    if fan.iter().copied().all(faces_front) {
        return fan;
    }

    let (u, v) = normal.any_orthonormal_pair();
    let flattened = (0..points.len()).map(relative).map(|point| [point.dot(u), point.dot(v)]);
    let mut corners: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(flattened, &[], &mut corners);
    let triangles = corners.as_chunks().0.iter();
    triangles.map(|&[a, b, c]| if faces_front([a, b, c]) { [a, b, c] } else { [a, c, b] }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_concave_polygon_is_covered_once_from_any_corner_and_either_side() {
        let outline = [(0, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 2), (0, 2)];
        let mut points = outline.map(|(y, z)| Vec3::new(7.0, y as f32, z as f32));
        for front in [Vec3::X, Vec3::NEG_X] {
            for _ in 0..points.len() {
                points.rotate_left(1);
                let area = |[a, b, c]: [usize; 3]| (points[b] - points[a]).cross(points[c] - points[a]) / 2.0;
                let areas: Vec<f32> = triangulate(&points).into_iter().map(|t| area(t).dot(front)).collect();
                assert!(areas.iter().all(|&area| area >= 0.0), "{areas:?}");
                assert_eq!(areas.iter().sum::<f32>(), 5.0);
            }
            points.reverse();
        }
    }
}
