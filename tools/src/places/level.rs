//! Walks a level: from its triangles to the places where a player can stand.

use std::collections::HashMap;

use glam::{Vec3, Vec3Swizzles};
use rayon::prelude::*;
use zlab_scenes::{Aabb, RayCaster};

use super::agent::Agent;
use super::choice::{self, Character};
use super::floors::{self, Floor};
use super::options::PlaceOptions;
use super::standing::Scout;
use super::tiles::{Tiles, built_up_region};
use super::voxels;
use crate::error::{Error, Result};
use crate::text::length;

/// About this many places are spread over the plan, and at most the next many over all its floors.
const PLACES: f32 = 2000.0;
const MAX_PLACES: f32 = 6000.0;

/// About this many cells are kept, to find the nearest that a player can come to an asset.
const KEPT_CELLS: usize = 30_000;

/// A place that sees this few surfaces, and less than this share of the usual number, is on an empty plain.
const BARE_SURFACES: f32 = 2.0;
const BARE_SHARE: f32 = 0.4;

/// The floors that a player uses.
pub struct Walk<'a> {
    pub scout: Scout<'a>,
    cells: Vec<Vec3>,
    /// The distance between neighbouring places.
    pub spacing: f32,
    /// What the main floor is like. It is `None` if the walk began from given starts.
    pub main: Option<Character>,
    /// The floors' share of the plan that was walked.
    pub plan_share: f32,
    /// The share of the level that was walked.
    pub coverage: f32,
}

/// One place where a player stands.
#[derive(Clone, Copy)]
pub struct Stand {
    pub eye: Vec3,
    pub is_covered: bool,
    /// The square of the grid that it was chosen in, which places above one another share.
    pub column: [i32; 2],
}

impl<'a> Walk<'a> {
    /// `triangles` are a sample of the scene's.
    pub fn new(
        caster: &'a RayCaster,
        bounds: Aabb,
        agent: Agent,
        options: &PlaceOptions,
        triangles: &[[Vec3; 3]],
    ) -> Result<Self> {
        let scene = caster.scene();
        let object_bounds = scene.object_bounds();
        let region = match options.within.filter(|_| options.starts.is_empty()) {
            Some(within) => {
                let Aabb { min, max } = within.grown(Vec3::splat(agent.eye));
                let clamped = |corner: Vec3| corner.clamp(bounds.min, bounds.max);
                Aabb { min: clamped(min).with_y(bounds.min.y), max: clamped(max).with_y(bounds.max.y) }
            }
            None => {
                let starts = Aabb::around(options.starts.iter().map(|it| it.clamp(bounds.min, bounds.max)));
                built_up_region(scene, &object_bounds, bounds, agent)
                    .union(starts.grown(Vec3::splat(agent.eye)))
            }
        };
        let tiles = Tiles::cover(region, agent, &options.starts, triangles);
        let scout = Scout { caster, agent, cell: tiles.cell };
        let fields = voxels::walkable(scene, &object_bounds, &tiles, agent);
        let mut floors: Vec<Floor> = fields
            .par_iter()
            .enumerate()
            .flat_map_iter(|(tile, field)| floors::connected(tile, field))
            .collect();
        if !options.starts.is_empty() {
            floors = from_starts(floors, &options.starts, scout)?;
        }
        if let Some(within) = options.within {
            // The box may have been drawn around the floor, or around the eyes above it.
            let within = Aabb {
                min: within.min - Vec3::Y * agent.eye,
                max: within.max + Vec3::Y * agent.step() / 2.0,
            };
            floors.iter_mut().for_each(|floor| floor.cells.retain(|&cell| within.distance_from(cell) == 0.0));
        }
        let mut main = None;
        if options.starts.is_empty() {
            let rated = choice::main_floors(floors, scout);
            main = rated.first().map(|it| it.character);
            floors = rated.into_iter().map(|it| it.floor).collect();
        }
        let cells = Vec::from_iter(floors.into_iter().flat_map(|floor| floor.cells));
        let plan: f32 = tiles.boxes.iter().map(|tile| (tile.max - tile.min).xz().element_product()).sum();
        let plan_share = cells.len() as f32 * tiles.cell * tiles.cell / plan;
        Ok(Self {
            scout,
            spacing: spacing(&cells, tiles.cell),
            cells,
            main,
            plan_share,
            coverage: tiles.coverage,
        })
    }

    /// One place on each floor in each square of a grid. `seed` chooses where in its square.
    pub fn stands(&self, seed: u64) -> Vec<Stand> {
        let Scout { agent, .. } = self.scout;
        let spacing = self.spacing;
        let mut cells = self.cells.clone();
        fastrand::Rng::with_seed(seed).shuffle(&mut cells);
        let mut heights = HashMap::<[i32; 2], Vec<f32>>::new();
        let mut chosen = Vec::new();
        for cell in cells {
            let column = (cell.xz() / spacing).floor().as_ivec2().to_array();
            let taken = heights.entry(column).or_default();
            if taken.iter().all(|height| (height - cell.y).abs() > agent.height()) {
                taken.push(cell.y);
                chosen.push((column, cell));
            }
        }
        let look = |(column, cell): ([i32; 2], Vec3)| {
            let eye = self.scout.eye_at(cell)?;
            let seen = self.scout.look_around(eye);
            (!seen.is_in_solid).then_some((Stand { eye, is_covered: seen.is_covered, column }, seen.surfaces))
        };
        let mut stands: Vec<(Stand, f32)> = chosen.into_par_iter().filter_map(look).collect();
        let richest = stands.iter().map(|(_, surfaces)| *surfaces).fold(0.0, f32::max);
        stands.retain(|&(_, surfaces)| surfaces > BARE_SURFACES || surfaces >= BARE_SHARE * richest);
        stands.into_iter().map(|(stand, _)| stand).collect()
    }

    /// Eyes all over the floors, far more densely than the places.
    pub fn reachable_eyes(&self) -> Vec<Vec3> {
        let cells = self.cells.par_iter().step_by(self.cells.len() / KEPT_CELLS + 1);
        cells.filter_map(|&cell| self.scout.eye_at(cell)).collect()
    }
}

fn spacing(cells: &[Vec3], side: f32) -> f32 {
    let mut columns = Vec::from_iter(cells.iter().map(|cell| cell.xz().to_array().map(f32::to_bits)));
    columns.par_sort_unstable();
    columns.dedup();
    side * (columns.len() as f32 / PLACES).max(cells.len() as f32 / MAX_PLACES).sqrt().max(1.0)
}

fn from_starts(floors: Vec<Floor>, starts: &[Vec3], scout: Scout) -> Result<Vec<Floor>> {
    let mut is_reached = vec![false; floors.len()];
    for &start in starts {
        let floor = choice::floor_under(&floors, start, scout).ok_or_else(|| {
            Error::Input(format!(
                "there is no floor under the start {},{},{} for a player whose eye is {} high: move it, or give --eye-height",
                start.x, start.y, start.z, length(scout.agent.eye)
            ))
        })?;
        is_reached[floor] = true;
    }
    Ok(floors
        .into_iter()
        .zip(is_reached)
        .filter(|(_, is_reached)| *is_reached)
        .map(|(floor, _)| floor)
        .collect())
}
