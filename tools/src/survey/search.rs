//! Ranks views by the device's counters at a small size, and climbs from the worst to worse ones near them.

use glam::{Quat, UVec2, Vec3};
use zlab_renderer::{GpuScene, Renderer, Settings, Timing};
use zlab_scenes::{Camera, RayCaster};

use super::guess::{self, Guess};
use crate::budget::Budget;
use crate::cost;
use crate::error::Result;
use crate::places::Places;

/// Views are counted with this fraction of the picture's side, but no fewer pixels than the next.
const SHRINK: u32 = 4;
const MIN_SIZE: UVec2 = UVec2::new(160, 90);

/// The first pass suspects this many places of being the worst.
const SUSPECTS: usize = 200;

/// A search that is only part of another job counts this many views at most.
const BRIEF_VIEWS: usize = 48;

/// The worst this many distinct views are climbed from, each by at most this many moves.
const CLIMBS: usize = 4;
const MAX_MOVES: usize = 6;

/// A move turns or tilts by this many radians, or steps to one of this many neighbouring places.
const TURN: f32 = 0.3;
const TILT: f32 = 0.22;
const NEIGHBOURS: usize = 4;

/// A person seldom looks farther up or down than this sine, which is 35°.
const MAX_TILT_SINE: f32 = 0.57;

#[derive(Clone, Copy)]
pub struct Counted {
    pub place: usize,
    pub camera: Camera,
    /// The modelled cost at the full size.
    pub cost: f64,
}

pub struct Search<'a> {
    scene: &'a GpuScene,
    caster: &'a RayCaster<'a>,
    places: &'a Places,
    renderer: Renderer,
    settings: Settings,
    full_pixels: f64,
    pub counted: Vec<Counted>,
}

impl<'a> Search<'a> {
    pub fn new(
        scene: &'a GpuScene,
        caster: &'a RayCaster,
        places: &'a Places,
        settings: &Settings,
        size: UVec2,
    ) -> Result<Self> {
        let shrink = (size / MIN_SIZE).min_element().clamp(1, SHRINK);
        // Each view is a camera cut, after which the pyramid with occluder batches settles in one frame.
        let culls = settings.get("occlusion")? != "off";
        Ok(Self {
            scene,
            caster,
            places,
            renderer: Renderer::new(scene, size / shrink)?,
            settings: settings.with(if culls { "occlusion=pyramid waves=6" } else { "" })?,
            full_pixels: size.element_product().into(),
            counted: Vec::new(),
        })
    }

    fn count(&mut self, place: usize, camera: Camera) -> Result<Counted> {
        if let Some(known) = self.counted.iter().find(|known| known.camera == camera) {
            return Ok(*known);
        }
        let scene = self.scene.source();
        // The frame after a camera cut draws much that a settled one culls, so only the second is counted.
        self.renderer.render(&camera, &self.settings, Timing::Frame)?;
        let counts = self.renderer.count_by_object(&camera, &self.settings)?;
        let material = |object: usize| &scene.materials[scene.objects[object].material];
        let fragments: f64 =
            counts.objects.iter().map(|it| it.fragments as f64 * cost::fragment(material(it.object))).sum();
        let per_pixel = cost::PIXEL + fragments / f64::from(self.renderer.size().element_product());
        let geometry = cost::TRIANGLE * counts.counters.triangles_drawn as f64
            + cost::DRAW * counts.counters.objects_drawn as f64;
        Ok(*self.counted.push_mut(Counted { place, camera, cost: geometry + per_pixel * self.full_pixels }))
    }

    /// Counts up to `most` views: in turn, the place that is guessed worst and the one that is farthest from all
    /// before it.
    pub fn cover(&mut self, guesses: &[Guess], most: usize, budget: &mut Budget, until: f64) -> Result<()> {
        let places = self.places;
        let has_meaningful = guesses.iter().any(|guess| guess.is_meaningful);
        let spread =
            Vec::from_iter((0..guesses.len()).filter(|&it| guesses[it].is_meaningful || !has_meaningful));
        let mut by_guess = spread.clone();
        by_guess.sort_by(|&a, &b| guesses[b].cost.total_cmp(&guesses[a].cost));
        let suspects = distinct(by_guess, |&place| places.all[place].eye, 1.5 * places.spacing, SUSPECTS);
        let in_turn =
            spread.iter().enumerate().flat_map(|(turn, place)| suspects.get(turn).into_iter().chain([place]));
        for &place in in_turn.take(most) {
            budget.tell("ranking places")?;
            self.count(place, places.view(&places.all[place], guesses[place].yaw))?;
            if budget.spent() > until {
                break;
            }
        }
        Ok(())
    }

    /// The worst views that a brief search finds, for a job that has other things to do.
    pub fn briefly(
        mut self,
        size: UVec2,
        count: usize,
        budget: &mut Budget,
        until: f64,
    ) -> Result<Vec<Camera>> {
        self.cover(&guess::all(self.caster, self.places, size), BRIEF_VIEWS, budget, until)?;
        Ok(self.worst(count).iter().map(|view| view.camera).collect())
    }

    /// Moves each of the worst views for as long as that makes it worse.
    pub fn climb(&mut self, budget: &mut Budget, until: f64) -> Result<()> {
        let mut climbers = self.worst(if self.places.eye_height.is_some() { CLIMBS } else { 0 });
        for _ in 0..MAX_MOVES {
            for best in &mut climbers {
                for (place, camera) in self.moves(best) {
                    if budget.spent() > until {
                        return Ok(());
                    }
                    budget.tell("refining the worst places")?;
                    let moved = self.count(place, camera)?;
                    *best = if moved.cost > best.cost { moved } else { *best };
                }
            }
        }
        Ok(())
    }

    fn moves(&self, from: &Counted) -> Vec<(usize, Camera)> {
        let Camera { eye, rotation, .. } = from.camera;
        let looking = |eye: Vec3, rotation: Quat| {
            Camera::look_at(eye, eye + rotation * Vec3::NEG_Z * self.places.bounds.radius())
        };
        let turns = [TURN, -TURN].map(|angle| Quat::from_rotation_y(angle) * rotation);
        let tilts = [-TILT, TILT].map(|angle| rotation * Quat::from_rotation_x(angle));
        let turned = turns.into_iter().chain(tilts).map(|rotation| (from.place, looking(eye, rotation)));
        let neighbours = self.places.nearest(eye, NEIGHBOURS + 1).into_iter().skip(1);
        let stepped = neighbours.map(|place| (place, looking(self.places.all[place].eye, rotation)));
        let is_natural = |(_, camera): &(usize, Camera)| {
            camera.forward().y.abs() < MAX_TILT_SINE && self.places.is_meaningful(self.caster, camera)
        };
        turned.chain(stepped).filter(is_natural).collect()
    }

    /// The costliest views that are well apart, the worst first.
    pub fn worst(&self, count: usize) -> Vec<Counted> {
        let mut views = self.counted.clone();
        views.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        distinct(views, |view| view.camera.eye, apart(self.places), count)
    }
}

/// Two places count as one unless they are farther apart than this.
pub fn apart(places: &Places) -> f32 {
    places.eye_height.map_or(places.spacing, |height| (2.0 * height).max(4.0 * places.spacing))
}

/// The first `count` items that are each farther than `gap` from those before.
fn distinct<T>(items: Vec<T>, position: impl Fn(&T) -> Vec3, gap: f32, count: usize) -> Vec<T> {
    let mut kept: Vec<T> = Vec::new();
    for item in items {
        if kept.len() < count && kept.iter().all(|other| position(other).distance(position(&item)) > gap) {
            kept.push(item);
        }
    }
    kept
}
