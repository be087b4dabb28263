//! Whether a view shows the level, or only a wall, a bush or the sky.

use glam::Vec2;
use zlab_scenes::{Camera, RayCaster};

use super::standing::Plane;

/// A view is judged by this many rays across and up a picture of 16 by 9.
const COLUMNS: u8 = 9;
const ROWS: u8 = 5;

/// Anything within this many eye heights, which are 1.2 m, is in the player's face.
const IN_THE_FACE: f32 = 0.7;

/// Distances past this many eye heights add nothing to a view's depth.
const FAR: f32 = 30.0;

/// What the rays of one view meet.
#[derive(Clone, Copy, Debug)]
pub struct Outlook {
    /// The mean square root of the distance to what is seen, in eye heights. The sky counts for nothing.
    pub depth: f32,
    /// The distinct surfaces in sight.
    pub surfaces: usize,
    /// Whether it is neither blocked, nor mostly one wall, nor mostly sky.
    pub is_open: bool,
}

impl Outlook {
    pub fn of(caster: &RayCaster, camera: &Camera, eye_height: f32) -> Self {
        let mut distances = Vec::new();
        let mut planes = Vec::new();
        for row in 0..ROWS {
            for column in 0..COLUMNS {
                let across =
                    (Vec2::new(column.into(), row.into()) + 0.5) / Vec2::new(COLUMNS.into(), ROWS.into());
                let (start, direction) = camera.ray((2.0 * across - 1.0) * Vec2::new(16.0 / 9.0, 1.0));
                let hit = caster.first_shown(start, direction, f32::MAX);
                let Some(hit) = hit.filter(|hit| !caster.scene().objects[hit.object].is_sky) else {
                    continue;
                };
                distances.push(hit.distance / eye_height);
                planes.push(Plane::of(&hit, start + direction * hit.distance, eye_height));
            }
        }
        let rays = f32::from(COLUMNS * ROWS);
        let share_within = |reach: f32| distances.iter().filter(|&&it| it < reach).count() as f32 / rays;
        planes.sort_unstable();
        let surfaces = Vec::from_iter(planes.chunk_by(PartialEq::eq));
        let walls = surfaces.iter().filter(|hits| hits[0].is_upright());
        let mut wall_shares = Vec::from_iter(walls.map(|hits| hits.len() as f32 / rays).chain([0.0; 2]));
        wall_shares.sort_by(|a, b| b.total_cmp(a));
        let is_blocked = share_within(IN_THE_FACE) > 0.2 || share_within(2.0 * IN_THE_FACE) > 0.55;
        let faces_wall =
            (wall_shares[0] > 0.5 || wall_shares[0] + wall_shares[1] > 0.65) && share_within(4.0) > 0.7;
        Self {
            depth: distances.iter().map(|it| it.min(FAR).sqrt()).sum::<f32>() / rays,
            surfaces: surfaces.len(),
            is_open: !is_blocked && !faces_wall && share_within(f32::MAX) >= 0.2,
        }
    }
}
