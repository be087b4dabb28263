//! Where a player can stand in a level, or for a lone object, the places around it.
//!
//! `find.rs` has the steps in order: guess the scale, voxelise, choose the floors, and check each place with rays.

mod agent;
mod choice;
mod find;
mod floors;
mod landmarks;
mod level;
mod options;
mod orbit;
mod outlook;
mod scale;
mod standing;
mod storeys;
mod surfaces;
#[cfg(test)]
mod tests;
mod tiles;
mod voxels;

use std::f32::consts::TAU;

use glam::Vec3;
use rayon::prelude::*;
use zlab_scenes::{Aabb, Camera, RayCaster};

pub use self::options::{Guess, PlaceOptions, SceneKind};
pub(crate) use self::orbit::heading;
use self::outlook::Outlook;
use crate::error::Result;

/// The best view from a place is chosen among this many headings.
const HEADINGS: u8 = 8;

/// A view of no more surfaces than an empty room has is bare.
const BARE_SURFACES: usize = 6;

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
    /// What the scene was taken for, and why.
    pub guess: Guess,
    /// Eyes all over the floors, which come nearer to any asset than the places do.
    pub(crate) reachable: Vec<Vec3>,
    /// A view that shows fewer distinct surfaces is a bare corner.
    fewest_surfaces: usize,
}

impl Places {
    /// Finds the places for a square picture. The eye height is fitted to the scene unless it is given, and `seed`
    /// jitters the grid.
    pub fn find(caster: &RayCaster, eye_height: Option<f32>, seed: u64) -> Self {
        let options = PlaceOptions { eye_height, ..PlaceOptions::default() };
        Self::find_with(caster, &options, seed, 1.0).expect("only a start, a box or a kind can be refused")
    }

    /// Finds the places for a picture that is `aspect` times as wide as it is high. It is an error if `options` leave
    /// none.
    pub fn find_with(caster: &RayCaster, options: &PlaceOptions, seed: u64, aspect: f32) -> Result<Self> {
        find::places(caster, options, seed, aspect)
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

    /// Whether a view shows something of the scene, and is not a nose against a wall or in a bush.
    pub(crate) fn is_meaningful(&self, caster: &RayCaster, camera: &Camera) -> bool {
        let outlook = self.eye_height.map(|height| Outlook::of(caster, camera, height));
        outlook.is_none_or(|outlook| outlook.is_open && outlook.surfaces >= self.fewest_surfaces)
    }

    /// A bare corner means nothing in a level that is full of things. In a level of bare rooms it has to do.
    fn fewest_surfaces_in(&self, caster: &RayCaster, eye_height: f32) -> usize {
        let views = self.all.iter().take(50).flat_map(|place| self.views_around(place, 0.0));
        let mut surfaces =
            Vec::from_iter(views.map(|camera| Outlook::of(caster, &camera, eye_height).surfaces));
        surfaces.sort_unstable();
        (surfaces[surfaces.len() * 3 / 4] * 2 / 3).min(BARE_SURFACES + 1)
    }

    /// A view to open a scene at: in a level, the one that sees farthest, and otherwise one that the object fills.
    pub fn best_view(&self, caster: &RayCaster, aspect: f32) -> Camera {
        let framing = Camera::framing(self.bounds);
        let Some(eye_height) = self.eye_height else {
            return orbit::filling(&self.bounds.corners(), self.bounds.center(), -framing.forward(), aspect);
        };
        let views = self.all.par_iter().take(200).flat_map_iter(|place| self.views_around(place, 0.0));
        let scored = views.map(|camera| (Outlook::of(caster, &camera, eye_height).depth, camera));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(framing, |(_, camera)| camera)
    }

    /// The views from a place in evenly spaced headings, beginning with `yaw`.
    pub(crate) fn views_around(&self, place: &Place, yaw: f32) -> impl Iterator<Item = Camera> {
        (0..HEADINGS).map(move |turn| self.view(place, yaw + TAU * f32::from(turn) / f32::from(HEADINGS)))
    }
}
