//! Where a person can stand in a scene, or for a lone object, the places around it.

mod floors;
#[cfg(test)]
mod tests;

use std::f32::consts::TAU;

use glam::{Quat, UVec2, Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;
use zlab_scenes::{Aabb, Camera, RayCaster};

use self::floors::Floor;

/// The plan is probed at about this many points.
const COLUMNS: f32 = 2000.0;

/// A scene is a level if a person can stand on this share of its plan.
const MIN_FLOOR_SHARE: f32 = 0.04;

/// A level is a building if this share of its standing room has a ceiling.
const MIN_BUILDING_SHARE: f32 = 0.5;

/// A storey needs floor above other floor on this share of the columns that have any.
const MIN_STOREY_SHARE: f32 = 0.05;

/// An object is looked at from this many sides, at each of these angles above the horizon.
const ORBIT_SIDES: usize = 8;
const ORBIT_PITCHES: [f32; 3] = [0.3, 0.9, -0.4];

/// One place to look from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Place {
    /// Where the eye is.
    pub eye: Vec3,
    /// The storey, counted from 0 at the bottom.
    pub storey: usize,
    /// Whether it has a ceiling.
    pub is_covered: bool,
}

/// The places of one scene.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Places {
    /// Each place is as far as can be from those before it, so that any first few are spread over the scene.
    pub all: Vec<Place>,
    /// The eye's height above the floor. It is `None` for an object, which is looked at from around it.
    pub eye_height: Option<f32>,
    /// The distance between neighbouring places.
    pub spacing: f32,
    /// The heights at which one storey ends and the next begins.
    pub storey_cuts: Vec<f32>,
    /// The box around the scene.
    pub bounds: Aabb,
}

impl Places {
    /// Finds the places. The eye height is fitted to the scene unless it is given, and `seed` jitters the grid.
    pub fn find(caster: &RayCaster, eye_height: Option<f32>, seed: u64) -> Self {
        let bounds = caster.scene().bounds();
        let plan = (bounds.max - bounds.min).xz();
        let spacing = (plan.element_product() / COLUMNS).sqrt().max(plan.max_element() / COLUMNS);
        let cells = (plan / spacing).ceil().as_uvec2().max(UVec2::ONE);
        let mut random = fastrand::Rng::with_seed(seed);
        let mut point = |cell: u32| {
            let jitter = Vec2::new(random.f32(), random.f32()) * 0.6 + 0.2;
            bounds.min.xz()
                + plan * (UVec2::new(cell % cells.x, cell / cells.x).as_vec2() + jitter) / cells.as_vec2()
        };
        let points = Vec::from_iter((0..cells.element_product()).map(&mut point));
        let mut columns: Vec<Vec<Floor>> =
            points.par_iter().map(|&at| floors::in_column(caster, bounds, at)).collect();

        let height =
            eye_height.unwrap_or_else(|| floors::fitted_eye_height(caster, bounds, &columns.concat()));
        // The top of a scene is its roof or the top of an object, unless the scene is all but flat.
        let is_flat = plan.max_element() > 8.0 * (bounds.max.y - bounds.min.y);
        let is_roof = |floor: &Floor| floor.point.y + height > bounds.max.y;
        let has_lower =
            columns.iter().flatten().any(|floor| floor.head_room.is_finite() && floor.head_room > height);
        columns.par_iter_mut().for_each(|column| {
            column.retain(|floor| {
                (!is_roof(floor) || (is_flat && !has_lower)) && floors::has_room(caster, floor, height)
            });
        });

        let share_of = |wanted: fn(&Floor) -> bool| {
            columns.iter().filter(|column| column.iter().any(wanted)).count() as f32 / columns.len() as f32
        };
        let is_building =
            share_of(|floor| floor.head_room.is_finite()) >= MIN_BUILDING_SHARE * share_of(|_| true);
        let is_wide = plan.max_element() > bounds.max.y - bounds.min.y;
        let is_level = match eye_height {
            Some(_) => share_of(|_| true) > 0.0,
            // Under a metre or so, a scene with no camera in it is a model.
            None if plan.max_element() < 2.0 && caster.scene().cameras.is_empty() => false,
            None if is_wide => share_of(|_| true) >= MIN_FLOOR_SHARE,
            None => share_of(|floor| floor.head_room.is_finite()) >= 0.5,
        };
        if !is_level {
            return Self::around(bounds);
        }
        // In a building, an open place that lies above another is on a roof, unless walls stand around it.
        for column in columns.iter_mut().filter(|column| is_building && column.len() > 1) {
            if floors::is_exposed(caster, &column[0], height) {
                column.remove(0);
            }
        }
        let storey_cuts = storey_cuts(&columns, height);
        let place = |floor: &Floor| Place {
            eye: floor.point + Vec3::Y * height,
            storey: storey_cuts.iter().filter(|&&cut| cut < floor.point.y).count(),
            is_covered: floor.head_room.is_finite(),
        };
        let all = spread(columns.iter().flatten().map(place).collect());
        Self { all, eye_height: Some(height), spacing, storey_cuts, bounds }
    }

    fn around(bounds: Aabb) -> Self {
        let turns = ORBIT_PITCHES.iter().flat_map(|&pitch| (0..ORBIT_SIDES).map(move |side| (side, pitch)));
        let place = |(side, pitch): (usize, f32)| {
            let back = heading(TAU * side as f32 / ORBIT_SIDES as f32 + 0.4, -pitch) * Vec3::Z;
            Place { eye: filling(bounds, back, 1.0).eye, storey: 0, is_covered: false }
        };
        let all = spread(turns.map(place).collect());
        Self { all, eye_height: None, spacing: bounds.radius(), storey_cuts: Vec::new(), bounds }
    }

    /// The view from a place: along the compass angle `yaw` in a level, and otherwise at the object.
    pub fn view(&self, place: &Place, yaw: f32) -> Camera {
        let ahead = place.eye + heading(yaw, 0.0) * Vec3::NEG_Z * self.bounds.radius();
        Camera::look_at(place.eye, if self.eye_height.is_some() { ahead } else { self.bounds.center() })
    }

    /// The indices of the `count` places nearest to a point, the nearest first.
    pub fn nearest(&self, point: Vec3, count: usize) -> Vec<usize> {
        let mut indices = Vec::from_iter(0..self.all.len());
        let distance = |&index: &usize| self.all[index].eye.distance_squared(point);
        indices.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        indices.truncate(count);
        indices
    }

    /// A view to open a scene at: in a level, the one that sees farthest indoors, and otherwise one that the object fills.
    pub fn best_view(&self, caster: &RayCaster, aspect: f32) -> Camera {
        if self.eye_height.is_none() {
            return filling(self.bounds, -Camera::framing(self.bounds).forward(), aspect);
        }
        let depth_seen = |camera: &Camera| {
            let points =
                (0..35).map(|it| Vec2::new((it % 7) as f32 / 2.0 - 1.5, (it / 7) as f32 / 3.0 - 0.5));
            let hits = points
                .map(|point| camera.ray(point))
                .filter_map(|(start, ray)| caster.first_shown(start, ray, f32::MAX));
            hits.map(|hit| hit.distance.sqrt()).sum::<f32>()
        };
        let views = self
            .all
            .iter()
            .take(200)
            .flat_map(|place| (0..8).map(|side| self.view(place, TAU * side as f32 / 8.0)));
        let scored = views.map(|camera| (depth_seen(&camera), camera));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(Camera::framing(self.bounds), |(_, camera)| camera)
    }
}

/// The rotation that looks `yaw` to the left of -Z, and `pitch` above the horizon.
pub(crate) fn heading(yaw: f32, pitch: f32) -> Quat {
    Quat::from_rotation_y(yaw) * Quat::from_rotation_x(pitch)
}

/// The nearest camera in the direction `back` from `bounds` that sees all of them.
fn filling(bounds: Aabb, back: Vec3, aspect: f32) -> Camera {
    let center = bounds.center();
    let to_view = Camera::look_at(back, Vec3::ZERO).rotation.inverse();
    // The default camera sees 30° upwards, of which a little is left as a margin.
    let slopes = Vec2::new(aspect, 1.0) * 28f32.to_radians().tan();
    let needed = |corner: Vec3| {
        let corner = to_view * (corner - center);
        (corner.xy().abs() / slopes).max_element() + corner.z
    };
    Camera::look_at(center + back * bounds.corners().map(needed).into_iter().fold(0.0, f32::max), center)
}

/// The fewest heights that part the floors which lie above one another.
fn storey_cuts(columns: &[Vec<Floor>], eye_height: f32) -> Vec<f32> {
    let pairs = columns.iter().flat_map(|column| column.windows(2));
    let mut gaps = Vec::from_iter(pairs.map(|pair| pair[1].point.y..pair[0].point.y));
    let enough = MIN_STOREY_SHARE * columns.iter().filter(|column| !column.is_empty()).count() as f32;
    let mut cuts = Vec::new();
    loop {
        let parted = |cut: f32| gaps.iter().filter(|gap| gap.contains(&cut)).count();
        let candidates = gaps.iter().step_by(gaps.len() / 200 + 1).map(|gap| gap.end - 0.5 * eye_height);
        let best = candidates.max_by_key(|&cut| parted(cut)).filter(|&cut| parted(cut) as f32 > enough);
        let Some(cut) = best else { break };
        gaps.retain(|gap| !gap.contains(&cut));
        cuts.push(cut);
    }
    cuts.sort_by(f32::total_cmp);
    cuts
}

/// Orders places by farthest-point sampling.
fn spread(mut places: Vec<Place>) -> Vec<Place> {
    let mut gaps = vec![f32::INFINITY; places.len()];
    for next in 1..places.len() {
        for index in next..places.len() {
            gaps[index] = gaps[index].min(places[index].eye.distance_squared(places[next - 1].eye));
        }
        let farthest = (next..places.len()).max_by(|&a, &b| gaps[a].total_cmp(&gaps[b])).unwrap_or(next);
        places.swap(next, farthest);
        gaps.swap(next, farthest);
    }
    places
}
