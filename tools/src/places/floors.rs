//! The surfaces that a person could stand on, found by casting rays straight down.

use glam::{Vec2, Vec3};
use zlab_scenes::{Aabb, RayCaster, RayHit};

/// A floor may slope by up to about 35°.
const MIN_UPWARD: f32 = 0.82;

/// A ray gives up after this many surfaces, which only foliage reaches.
const MAX_SURFACES: usize = 64;

/// A person's eye height in metres, which most scenes are built in.
const HUMAN_EYE: f32 = 1.7;

/// Nothing may be nearer to the eye than this share of its height.
const CLEARANCE: f32 = 0.15;

/// Within that distance, the ground may drop by this share of the eye's height. More makes it a ledge.
const MAX_STEP: f32 = 0.3;

#[derive(Clone, Copy)]
pub(super) struct Floor {
    pub point: Vec3,
    /// The height of the free space above it. It is infinite under the sky.
    pub head_room: f32,
    object: usize,
}

/// The floors under a point of the plan, from the top down.
pub(super) fn in_column(caster: &RayCaster, bounds: Aabb, at: Vec2) -> Vec<Floor> {
    let step = bounds.radius().max(bounds.max.y.abs()) * 1e-5;
    let mut start = Vec3::new(at.x, bounds.max.y + step, at.y);
    let mut above = f32::INFINITY;
    let mut floors = Vec::new();
    for _ in 0..MAX_SURFACES {
        let Some(hit) = caster.first_solid(start, Vec3::NEG_Y, f32::MAX) else { break };
        let point = start - Vec3::Y * hit.distance;
        // The underside of a solid may lie in the very plane of the floor that it stands on.
        let shown = caster.first_shown(start, Vec3::NEG_Y, hit.distance + step);
        if let Some(shown) = shown.filter(|shown| shown.normal.y.abs() >= MIN_UPWARD) {
            floors.push(Floor { point, head_room: above - point.y, object: shown.object });
        }
        above = point.y;
        start = point - Vec3::Y * step;
    }
    floors
}

/// Chooses an eye height in the scene's own units: that of its lowest camera near a floor, or else a person's
/// in metres, unless the ceilings or the scene's size show that to be absurd.
pub(super) fn fitted_eye_height(caster: &RayCaster, bounds: Aabb, floors: &[Floor]) -> f32 {
    let width = (bounds.max - bounds.min).with_y(0.0).max_element();
    let cameras = caster.scene().cameras.iter();
    let heights = cameras.filter_map(|named| caster.first_shown(named.camera.eye, Vec3::NEG_Y, width / 20.0));
    if let Some(lowest) =
        heights.map(|hit| hit.distance).filter(|&height| height > width / 2000.0).reduce(f32::min)
    {
        return lowest;
    }
    let mut ceilings = Vec::from_iter(
        floors.iter().map(|it| it.head_room).filter(|&it| it > width / 200.0 && it.is_finite()),
    );
    ceilings.sort_by(f32::total_cmp);
    // The upper quartile passes over the gaps in slabs and under furniture.
    match ceilings.get(ceilings.len() * 3 / 4).filter(|_| 10 * ceilings.len() > floors.len()) {
        Some(&ceiling) if (1.2 * HUMAN_EYE..30.0 * HUMAN_EYE).contains(&ceiling) => {
            HUMAN_EYE.min(width / 4.0)
        }
        Some(&ceiling) => (0.55 * ceiling).min(width / 10.0),
        None => HUMAN_EYE.clamp(width / 2000.0, width / 10.0),
    }
}

/// Whether a person with this eye height fits on the floor, clear of walls and outside all solids.
pub(super) fn has_room(caster: &RayCaster, floor: &Floor, eye_height: f32) -> bool {
    if floor.head_room < (1.0 + CLEARANCE) * eye_height {
        return false;
    }
    let eye = floor.point + Vec3::Y * eye_height;
    let has_ground = |side: Vec3| {
        let hit = caster.first_solid(eye + side * CLEARANCE * eye_height, Vec3::NEG_Y, f32::MAX);
        hit.is_some_and(|hit| hit.distance < (1.0 + MAX_STEP) * eye_height)
    };
    if !compass().step_by(2).all(has_ground) {
        return false;
    }
    let directions = Vec::from_iter(compass().chain([Vec3::Y]));
    let mut from_behind = Vec::new();
    for &direction in &directions {
        match caster.first_solid(eye, direction, f32::MAX) {
            Some(hit) if hit.distance < CLEARANCE * eye_height => return false,
            Some(hit) if hit.normal.dot(direction) > 0.0 => {
                // A wall made of two sheets has a front in the same plane.
                let front = caster.first_shown(eye, direction, hit.distance * 1.001);
                from_behind.extend(front.is_none_or(|it| it.normal.dot(direction) > 0.0).then_some(hit));
            }
            _ => {}
        }
    }
    let scene = caster.scene();
    let is_single_sided = |hit: &&RayHit| !scene.materials[scene.objects[hit.object].material].double_sided;
    // Double-sided walls may be wound either way, so only a whole shell that stands on another's floor counts.
    let is_in_shell =
        from_behind.len() == directions.len() && from_behind.iter().all(|hit| hit.object != floor.object);
    3 * from_behind.iter().filter(is_single_sided).count() < directions.len() && !is_in_shell
}

/// Whether the sky is above a floor, and to three of its eight sides.
pub(super) fn is_exposed(caster: &RayCaster, floor: &Floor, eye_height: f32) -> bool {
    let eye = floor.point + Vec3::Y * eye_height;
    let open_sides = compass().filter(|&side| caster.first_solid(eye, side, f32::MAX).is_none());
    floor.head_room.is_infinite() && open_sides.count() >= 3
}

/// Eight level directions. The slight turn keeps rays off the seams of walls that follow the axes.
fn compass() -> impl Iterator<Item = Vec3> {
    let turned = |step: u8| Vec2::from_angle(0.1 + f32::from(step) * std::f32::consts::FRAC_PI_4);
    (0..8).map(turned).map(|it| Vec3::new(it.x, 0.0, it.y))
}
