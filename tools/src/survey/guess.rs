//! Guesses, by a few rays, which way each place is costliest. The device is too slow to try them all.

use std::collections::BTreeMap;
use std::f32::consts::{PI, TAU};

use glam::{UVec2, Vec3};
use rayon::prelude::*;
use zlab_scenes::{Aabb, AlphaMode, RayCaster};

use crate::cost;
use crate::places::{Place, Places, heading};

/// A panorama has this many rays around, and this many over the 60° that a camera sees upwards.
const COLUMNS: usize = 48;
const ROWS: usize = 6;
const RAY_SOLID_ANGLE: f32 = TAU / COLUMNS as f32 * (PI / 3.0) / ROWS as f32;

/// A view takes in a quarter of the panorama, and every few columns start one.
const VIEW_COLUMNS: usize = COLUMNS / 4;
const VIEW_STEP: usize = 3;

/// A ray that meets a small object stands for the others like it that rays miss, up to this many.
const MAX_STAND_INS: f32 = 30.0;

/// A ray counts this many blended layers at most.
const MAX_LAYERS: usize = 64;

/// The heading in which a place is guessed to be costliest.
#[derive(Clone, Copy)]
pub struct Guess {
    pub yaw: f32,
    pub cost: f64,
    /// It is false where every heading faces a wall or a bush.
    pub is_meaningful: bool,
}

pub fn all(caster: &RayCaster, places: &Places, size: UVec2) -> Vec<Guess> {
    let bounds = caster.scene().object_bounds();
    let costliest = |place: &Place| {
        let mut headings = headings(caster, &bounds, place.eye, size);
        headings.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        let meaningful = headings.iter().find(|it| places.is_meaningful(caster, &places.view(place, it.yaw)));
        meaningful.copied().unwrap_or(Guess { is_meaningful: false, ..headings[0] })
    };
    places.all.par_iter().map(costliest).collect()
}

fn yaw(column: f32) -> f32 {
    TAU * column / COLUMNS as f32
}

fn headings(caster: &RayCaster, bounds: &[Aabb], eye: Vec3, size: UVec2) -> Vec<Guess> {
    let scene = caster.scene();
    let objects_in = |column: usize| {
        let pitch = |row: usize| {
            PI / 3.0 * ((row as f32 + 0.1 + 0.8 * (column % 3) as f32 / 2.0) / ROWS as f32 - 0.5)
        };
        Vec::from_iter((0..ROWS).flat_map(|row| {
            objects_along(caster, eye, heading(yaw(column as f32), pitch(row)) * Vec3::NEG_Z)
        }))
    };
    let columns = Vec::from_iter((0..COLUMNS).map(objects_in));
    let pixels_per_ray = f64::from(size.element_product()) / (VIEW_COLUMNS * ROWS) as f64;
    let view = |first: usize| {
        let mut hits = BTreeMap::<usize, f32>::new();
        for &object in (first..first + VIEW_COLUMNS).flat_map(|column| &columns[column % COLUMNS]) {
            *hits.entry(object).or_default() += 1.0;
        }
        let cost_of = |(index, hits): (usize, f32)| {
            let object = &scene.objects[index];
            let solid_angle = 2.0 * (bounds[index].radius() / bounds[index].center().distance(eye)).powi(2);
            let alike = (hits * RAY_SOLID_ANGLE / solid_angle).clamp(1.0, MAX_STAND_INS);
            let geometry = cost::DRAW + cost::TRIANGLE * scene.meshes[object.mesh].triangle_count() as f64;
            f64::from(alike) * geometry
                + f64::from(hits) * pixels_per_ray * cost::fragment(&scene.materials[object.material])
        };
        let cost =
            cost::PIXEL * f64::from(size.element_product()) + hits.into_iter().map(cost_of).sum::<f64>();
        Guess { yaw: yaw(first as f32 + (VIEW_COLUMNS - 1) as f32 / 2.0), cost, is_meaningful: true }
    };
    (0..COLUMNS).step_by(VIEW_STEP).map(view).collect()
}

/// The blended objects along a ray, and the one that stops it.
fn objects_along(caster: &RayCaster, mut start: Vec3, direction: Vec3) -> Vec<usize> {
    let scene = caster.scene();
    let mut objects = Vec::new();
    while let Some(hit) = caster.first_shown(start, direction, f32::MAX) {
        objects.push(hit.object);
        if scene.materials[scene.objects[hit.object].material].alpha != AlphaMode::Blend
            || objects.len() == MAX_LAYERS
        {
            break;
        }
        start += direction * (hit.distance + 1e-5 * (start.abs().max_element() + hit.distance));
    }
    objects
}
