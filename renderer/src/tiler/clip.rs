//! Sutherland and Hodgman's clipping, for the few triangles that cross the near plane or the guard band.

use glam::Vec4;

/// Clipping rounds far more than snapping does, on the device as here.
const CLIPPED_SLACK: u8 = 16;

/// Returns the corners, each with the inset of the edge that leaves it. `guard` is x, x, y, y.
pub(super) fn to_guard_band(corners: [Vec4; 3], insets: [u8; 3], slack: u8, guard: Vec4) -> Vec<(Vec4, u8)> {
    let planes = [
        Vec4::new(0.0, 0.0, -1.0, 1.0),
        Vec4::new(1.0, 0.0, 0.0, guard.x),
        Vec4::new(-1.0, 0.0, 0.0, guard.x),
        Vec4::new(0.0, 1.0, 0.0, guard.z),
        Vec4::new(0.0, -1.0, 0.0, guard.z),
    ];
    let mut polygon =
        Vec::from_iter(corners.into_iter().zip(insets.map(|inset| inset.saturating_mul(CLIPPED_SLACK))));
    for plane in planes.map(|plane| plane.as_dvec4()) {
        let distance = |corner: Vec4| plane.dot(corner.as_dvec4());
        // From the inside out, so that two triangles cut their shared edge at the same point.
        let crossing = |inner: Vec4, outer: Vec4| {
            inner
                .as_dvec4()
                .lerp(outer.as_dvec4(), distance(inner) / (distance(inner) - distance(outer)))
                .as_vec4()
        };
        let mut kept = Vec::with_capacity(polygon.len() + 1);
        for (&(from, inset), &(to, _)) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            match (distance(from) >= 0.0, distance(to) >= 0.0) {
                (true, true) => kept.push((from, inset)),
                (true, false) => {
                    kept.extend([(from, inset), (crossing(from, to), slack.saturating_mul(CLIPPED_SLACK))])
                }
                (false, true) => kept.push((crossing(to, from), inset)),
                (false, false) => {}
            }
        }
        polygon = kept;
    }
    polygon
}
