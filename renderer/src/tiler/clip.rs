//! Sutherland–Hodgman clipping, for the few triangles that cross the near plane or the guard band.

use glam::Vec4;

/// The factor by which a clipped occluder's insets grow. Clipping rounds far more than snapping does, both
/// here and on the device.
const CLIPPED_SLACK: u8 = 16;

/// One corner of a clipped polygon.
#[derive(Clone, Copy)]
pub(super) struct Corner {
    /// The corner's position in clip space.
    pub clip: Vec4,
    /// How far the edge that leaves this corner is moved inwards, in sub-pixel steps.
    pub inset: u8,
}

/// Clips a triangle to the near plane and the guard band, and returns the convex polygon that is left.
///
/// `guard` holds the guard band's half extents in normalised device coordinates, as x, x, y, y. An edge that
/// clipping creates takes its inset from `slack`.
pub(super) fn to_guard_band(corners: [Vec4; 3], insets: [u8; 3], slack: u8, guard: Vec4) -> Vec<Corner> {
    let planes = [
        Vec4::new(0.0, 0.0, -1.0, 1.0),
        Vec4::new(1.0, 0.0, 0.0, guard.x),
        Vec4::new(-1.0, 0.0, 0.0, guard.x),
        Vec4::new(0.0, 1.0, 0.0, guard.z),
        Vec4::new(0.0, -1.0, 0.0, guard.z),
    ];
    let corner =
        |index: usize| Corner { clip: corners[index], inset: insets[index].saturating_mul(CLIPPED_SLACK) };
    let mut polygon = Vec::from([0, 1, 2].map(corner));
    for plane in planes.map(|plane| plane.as_dvec4()) {
        let distance = |corner: Vec4| plane.dot(corner.as_dvec4());
        // Interpolating from the inner corner makes two triangles cut their shared edge at the same point.
        let crossing = |inner: Vec4, outer: Vec4| {
            inner
                .as_dvec4()
                .lerp(outer.as_dvec4(), distance(inner) / (distance(inner) - distance(outer)))
                .as_vec4()
        };
        let mut kept = Vec::with_capacity(polygon.len() + 1);
        for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            match (distance(from.clip) >= 0.0, distance(to.clip) >= 0.0) {
                (true, true) => kept.push(from),
                (true, false) => {
                    let inset = slack.saturating_mul(CLIPPED_SLACK);
                    kept.extend([from, Corner { clip: crossing(from.clip, to.clip), inset }]);
                }
                (false, true) => kept.push(Corner { clip: crossing(to.clip, from.clip), inset: from.inset }),
                (false, false) => {}
            }
        }
        polygon = kept;
    }
    polygon
}
