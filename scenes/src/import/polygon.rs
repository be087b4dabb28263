//! Cuts a face into triangles.

use glam::{DVec3, Vec3};

/// Returns the triangles of a polygon of three or more points, as indices into `points`. They wind as it does,
/// are two fewer than its points, and keep all its edges. A concave polygon is cut by ear clipping.
pub fn triangulate(points: &[Vec3]) -> Vec<[usize; 3]> {
    let relative = |point: usize| points[point].as_dvec3() - points[0].as_dvec3();
    let area = |[a, b, c]: [usize; 3]| (relative(b) - relative(a)).cross(relative(c) - relative(a));

    // A fan is right unless it folds over, and it picks the diagonal that other programs do.
    let fan: Vec<_> = (2..points.len()).map(|last| [0, last - 1, last]).collect();
    let whole_area = fan.iter().copied().map(area).sum::<DVec3>();
    let normal = whole_area.normalize_or_zero();
    let faces_front = |triangle| area(triangle).dot(normal) >= 0.0;
    if fan.iter().copied().all(faces_front) {
        return fan;
    }

    let (u, v) = normal.any_orthonormal_pair();
    let flattened = (0..points.len()).map(relative).map(|point| [point.dot(u), point.dot(v)]);
    let mut corners: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(flattened, &[], &mut corners);
    let ears = corners.as_chunks().0.iter();
    let mut triangles =
        Vec::from_iter(ears.map(|&[a, b, c]| if faces_front([a, b, c]) { [a, b, c] } else { [a, c, b] }));

    // Ear clipping cannot cover a polygon that crosses itself. A fan at least leaves its edges joined.
    let covered: f64 = triangles.iter().map(|&triangle| area(triangle).dot(normal)).sum();
    if (covered - whole_area.length()).abs() > 1e-6 * covered {
        return fan;
    }
    triangles.extend(over_unused(corners, points.len()));
    triangles.resize(fan.len(), [0; 3]);
    triangles
}

/// Ear clipping skips points that lie in line once flattened. These triangles join them to their neighbours again.
fn over_unused(mut used: Vec<usize>, count: usize) -> Vec<[usize; 3]> {
    used.sort_unstable();
    used.dedup();
    used.extend(used.first().map(|first| first + count));
    let fan_over = |gap: &[usize]| Vec::from_iter((gap[0] + 2..=gap[1]).map(|last| [gap[0], last - 1, last]));
    used.windows(2).flat_map(fan_over).map(|triangle| triangle.map(|point| point % count)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_polygon_has_two_triangles_fewer_than_points_and_a_folded_one_keeps_its_edges() {
        let mut random = fastrand::Rng::with_seed(0);
        for count in (0..3000).map(|case| 4 + case % 5) {
            let points =
                Vec::from_iter((0..count).map(|_| Vec3::new(random.f32(), random.f32(), 0.2 * random.f32())));
            let triangles = triangulate(&points);
            assert_eq!(triangles.len(), count - 2, "{points:?}");
            let has_edge =
                |from| triangles.iter().any(|it| it.contains(&from) && it.contains(&((from + 1) % count)));
            assert!((0..count).all(has_edge), "{points:?}");
        }
    }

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
