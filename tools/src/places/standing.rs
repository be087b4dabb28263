//! Checks a cell with rays, which are exact where voxels are not, and tells what a player sees from it.

use std::f32::consts::TAU;

use glam::{IVec3, Vec2, Vec3};
use zlab_scenes::{AlphaMode, RayCaster, RayHit};

use super::agent::Agent;
use super::floors::Edge;
use super::surfaces::{Surface, Surfaces, is_water};

/// What is farther than this many eye heights is not around the player.
const SURROUNDINGS: f32 = 20.0;

/// A panorama has this many sides, at each of these slopes.
const SIDES: u8 = 12;
const SLOPES: [f32; 4] = [0.0, -0.35, 0.3, -0.12];

const MAX_GRASS_LAYERS: usize = 16;

/// Casts rays on behalf of one agent.
#[derive(Clone, Copy)]
pub struct Scout<'a> {
    pub caster: &'a RayCaster<'a>,
    pub agent: Agent,
    /// The side of a cell, and so how far a cell may be from the true edge of its floor.
    pub cell: f32,
}

/// What is around a place.
#[derive(Clone, Copy, Debug, Default)]
pub struct Surroundings {
    /// The distinct surfaces that a panorama meets. An empty plain has one, a bare room five, and a street dozens.
    pub surfaces: f32,
    /// The share of the level rays that meet something.
    pub enclosure: f32,
    /// Whether walls show their backs, as they do inside a pillar, a rock or a building without an interior.
    pub is_in_solid: bool,
    pub is_covered: bool,
}

impl Scout<'_> {
    /// The eye of a player who stands in a cell, if one can.
    pub fn eye_at(&self, cell: Vec3) -> Option<Vec3> {
        let Self { caster, agent, .. } = self;
        let scene = caster.scene();
        let knee = cell + Vec3::Y * agent.step();
        let feet = self.ground_under(knee, 2.0 * agent.step() + self.cell)?;
        let eye = feet + Vec3::Y * agent.eye;
        let above = self.nearest(knee, Vec3::Y, f32::MAX);
        let is_wet = |hit: RayHit| is_water(scene, &scene.objects[hit.object]);
        // Leaves count here: a player can walk through a bush, but sees nothing from inside it.
        let is_cramped = compass(8)
            .chain([Vec3::Y * 0.4, Vec3::NEG_Y * 2.0])
            .any(|side| self.nearest(eye, side, agent.radius()).is_some());
        let stands = !above.is_some_and(is_wet) && !is_cramped && !self.is_on_furniture(feet);
        stands.then_some(eye)
    }

    /// The solid ground within `reach` under a point, through any grass. There is none under glass or water.
    fn ground_under(&self, start: Vec3, reach: f32) -> Option<Vec3> {
        let scene = self.caster.scene();
        let mut point = start;
        for _ in 0..MAX_GRASS_LAYERS {
            let hit = self.caster.first_shown(point, Vec3::NEG_Y, reach - (start.y - point.y))?;
            point.y -= hit.distance;
            match Surfaces::of(scene, &scene.objects[hit.object]).at(hit.triangle) {
                Surface::Solid => return Some(point),
                Surface::Barrier => return None,
                Surface::Passable => point.y -= 1e-4 * self.agent.eye,
            }
        }
        None
    }

    /// A low bed, a bench or a rock is within a step of the floor, but soon ends on every side.
    fn is_on_furniture(&self, feet: Vec3) -> bool {
        let eye = self.agent.eye;
        let waist = feet + Vec3::Y * eye / 2.0;
        let mut steps_down = 0;
        let mut ways_on = 0;
        'sides: for side in compass(8) {
            let wall = self.nearest(waist, side, 2.0 * eye).map(|hit| hit.distance - 0.03 * eye);
            for reach in [0.4 * eye, 0.8 * eye, 1.3 * eye, 2.0 * eye] {
                let above = waist + side * reach.min(wall.unwrap_or(reach));
                // No ground at all is the side of a bridge or a catwalk.
                let Some(ground) = self.ground_under(above, eye) else { return false };
                if ground.y < feet.y - 0.1 * eye {
                    steps_down += 1;
                    continue 'sides;
                }
            }
            ways_on += usize::from(wall.is_none());
        }
        steps_down >= 2 && ways_on <= 1
    }

    pub fn look_around(&self, eye: Vec3) -> Surroundings {
        let scene = self.caster.scene();
        let reach = SURROUNDINGS * self.agent.eye;
        let mut planes = Vec::new();
        let mut level_hits = 0u8;
        let mut culled_backs = 0u8;
        let mut drawn_backs = 0u8;
        for slope in SLOPES {
            for direction in compass(SIDES).map(|side| side.with_y(slope).normalize()) {
                let Some(hit) = self.nearest(eye, direction, reach) else { continue };
                planes.push(Plane::of(&hit, eye + direction * hit.distance, self.agent.eye));
                let material = &scene.materials[scene.objects[hit.object].material];
                level_hits += u8::from(slope == 0.0);
                if slope == 0.0 && material.alpha == AlphaMode::Opaque && self.is_back(eye, direction, &hit) {
                    *if material.double_sided { &mut drawn_backs } else { &mut culled_backs } += 1;
                }
            }
        }
        planes.sort_unstable();
        planes.dedup();
        let is_opaque =
            |hit: RayHit| scene.materials[scene.objects[hit.object].material].alpha == AlphaMode::Opaque;
        Surroundings {
            surfaces: planes.len() as f32,
            enclosure: f32::from(level_hits) / f32::from(SIDES),
            // Double-sided walls may be wound either way, so it takes nearly all of them.
            is_in_solid: 3 * culled_backs >= SIDES || culled_backs + drawn_backs >= SIDES - 1,
            is_covered: self.nearest(eye, Vec3::Y, reach).is_some_and(is_opaque),
        }
    }

    /// A wall made of two sheets has a front just behind its back, and so has anything in a cartoon's outline, which
    /// is a copy turned inside out.
    fn is_back(&self, start: Vec3, direction: Vec3, hit: &RayHit) -> bool {
        let front = || self.caster.first_shown(start, direction, hit.distance + 0.15 * self.agent.eye);
        hit.normal.dot(direction) > 0.0 && front().is_none_or(|it| it.normal.dot(direction) > 0.0)
    }

    /// Whether a floor ends here at a drop, and not at a wall, a railing or a slope.
    pub fn is_drop(&self, Edge { point, outwards }: Edge) -> bool {
        let reach = self.agent.radius() + 3.0 * self.cell;
        let is_clear_at =
            |height: f32| self.nearest(point + Vec3::Y * height * self.agent.eye, outwards, reach).is_none();
        let beyond = point + outwards * reach + Vec3::Y * self.agent.step();
        is_clear_at(0.3)
            && is_clear_at(0.55)
            && self.nearest(beyond, Vec3::NEG_Y, 2.0 * self.agent.step()).is_none()
    }

    fn nearest(&self, start: Vec3, direction: Vec3, reach: f32) -> Option<RayHit> {
        let hit = self.caster.first_solid(start, direction, reach);
        hit.filter(|hit| !self.caster.scene().objects[hit.object].is_sky)
    }
}

/// The plane of a surface, rounded so that all of one wall or floor has the same.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Plane {
    normal: [i32; 3],
    offset: i32,
}

impl Plane {
    pub fn of(hit: &RayHit, point: Vec3, eye_height: f32) -> Self {
        let rounded: IVec3 = (hit.normal * 8.0).round().as_ivec3();
        // The odd fraction keeps round heights off the borders between steps.
        Self {
            normal: rounded.to_array(),
            offset: (4.0 * hit.normal.dot(point) / eye_height + 0.377).floor() as i32,
        }
    }

    pub fn is_upright(&self) -> bool {
        self.normal[1].abs() < 6
    }
}

/// Evenly spaced level directions. The slight turn keeps rays off the seams of walls that follow the axes.
fn compass(sides: u8) -> impl Iterator<Item = Vec3> {
    let turned = move |side: u8| Vec2::from_angle(0.1 + TAU * f32::from(side) / f32::from(sides));
    (0..sides).map(turned).map(|it| Vec3::new(it.x, 0.0, it.y))
}
