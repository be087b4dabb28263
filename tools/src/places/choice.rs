//! Chooses the floors that a player uses, where nobody has said where one starts.
//!
//! The main floor is the one with the most to see. Others count if they are rooms, which a door or a lift may lead to,
//! and not if they are roofs, shelves or empty plains.

use std::collections::BTreeMap;

use glam::{Vec3, Vec3Swizzles};
use rayon::prelude::*;

use super::floors::Floor;
use super::standing::{Scout, Surroundings};

/// A floor of fewer square eye heights than this, which are 2 m², is a table or a cupboard.
const MIN_AREA: f32 = 0.7;

/// A room on another level needs this many, which are 6 m², to be more than a hollow in a roof or a prop.
const MIN_UPSTAIRS_AREA: f32 = 2.0;

/// A floor that ends in a drop needs this many, which are 17 m², to be more than the top of a crate or a shelf.
const MIN_PLATFORM_AREA: f32 = 6.0;

/// Open ground from which fewer surfaces are seen is an empty plain.
const MIN_GROUNDS_SURFACES: f32 = 3.0;

/// Only this many of the largest floors are looked at, each from this many cells and at this many edges.
const MAX_FLOORS: usize = 4000;
const SAMPLES: usize = 24;
const EDGE_SAMPLES: usize = 40;

/// What one floor is like, on average.
#[derive(Clone, Copy, Debug, Default)]
pub struct Character {
    /// The area on which a player can stand, in square eye heights.
    pub area: f32,
    pub surfaces: f32,
    pub enclosure: f32,
    pub covered_share: f32,
    /// The share of its edge that is a drop.
    pub drop_share: f32,
    pub center: Vec3,
}

pub struct Rated {
    pub floor: Floor,
    pub character: Character,
}

impl Character {
    fn of(floor: &Floor, scout: Scout) -> Self {
        let mut random = fastrand::Rng::with_seed(0);
        let area = floor.cells.len() as f32 * (scout.cell / scout.agent.eye).powi(2);
        let samples = (area as usize).clamp(SAMPLES / 3, 4 * SAMPLES).min(SAMPLES + area as usize / 50);
        let eyes = (0..samples).filter_map(|_| scout.eye_at(*random.choice(&floor.cells)?));
        let seen = Vec::from_iter(eyes.map(|eye| scout.look_around(eye)).filter(|it| !it.is_in_solid));
        if 3 * seen.len() < samples {
            return Self::default();
        }
        let mean = |value: fn(&Surroundings) -> f32| seen.iter().map(value).sum::<f32>() / seen.len() as f32;
        let drops =
            (0..EDGE_SAMPLES).filter(|_| random.choice(&floor.edges).is_some_and(|&it| scout.is_drop(it)));
        Self {
            area: area * seen.len() as f32 / samples as f32,
            surfaces: mean(|it| it.surfaces),
            enclosure: mean(|it| it.enclosure),
            covered_share: mean(|it| f32::from(it.is_covered)),
            drop_share: drops.count() as f32 / EDGE_SAMPLES as f32,
            center: floor.cells.iter().map(|&cell| cell / floor.cells.len() as f32).sum(),
        }
    }

    /// Area counts for less than what is around it, or the plain under a level would outweigh the level.
    fn interest(&self) -> f32 {
        self.area.sqrt() * self.surfaces.powi(2) * (0.1 + self.enclosure)
    }
}

/// Returns the floors to use, with the main one first.
pub fn main_floors(mut floors: Vec<Floor>, scout: Scout) -> Vec<Rated> {
    let min_cells = MIN_AREA * (scout.agent.eye / scout.cell).powi(2);
    floors.retain(|floor| floor.cells.len() as f32 >= min_cells);
    floors.sort_by_key(|floor| std::cmp::Reverse(floor.cells.len()));
    floors.truncate(MAX_FLOORS);
    let rate = |floor: Floor| Rated { character: Character::of(&floor, scout), floor };
    let mut rated: Vec<Rated> =
        floors.into_par_iter().map(rate).filter(|it| it.character.area >= MIN_AREA).collect();
    rated.sort_by(|a, b| b.character.interest().total_cmp(&a.character.interest()));

    // Tiles are not linked, so each has a main floor of its own.
    let mut by_tile = BTreeMap::<usize, Vec<Rated>>::new();
    let first_tile = rated.first().map(|it| it.floor.tile);
    rated.into_iter().for_each(|it| by_tile.entry(it.floor.tile).or_default().push(it));
    let mut used: Vec<Rated> =
        by_tile.into_par_iter().flat_map_iter(|(_, floors)| used_in_tile(floors, scout.agent.eye)).collect();
    used.sort_by_key(|it| Some(it.floor.tile) != first_tile);
    used
}

/// `floors` begin with the main one, and so does the result.
fn used_in_tile(mut floors: Vec<Rated>, eye_height: f32) -> Vec<Rated> {
    let mut used = vec![floors.remove(0)];
    let belonging = Vec::from_iter(floors.extract_if(.., |it| belongs(&it.character, &used[0], eye_height)));
    used.extend(belonging);

    // The grounds around a closed house have less to see than its rooms, and are level with the lowest of those.
    let lowest = used.iter().map(|it| it.character.center.y).fold(f32::INFINITY, f32::min);
    let is_grounds = |it: &Character| {
        let has_surroundings = it.enclosure >= 0.25 && it.surfaces >= MIN_GROUNDS_SURFACES;
        has_surroundings && it.area >= MIN_PLATFORM_AREA && (it.center.y - lowest).abs() < eye_height / 2.0
    };
    used.extend(floors.into_iter().filter(|it| is_grounds(&it.character)));
    used
}

fn belongs(other: &Character, main: &Rated, eye_height: f32) -> bool {
    let height = height_above(&main.floor, other.center) / eye_height;
    let main = &main.character;
    let is_walled = other.enclosure >= 0.6 && other.drop_share < 0.35;
    let is_room =
        is_walled && other.covered_share >= 0.6 && (height.abs() < 1.0 || other.area >= MIN_UPSTAIRS_AREA);
    let is_courtyard = is_walled && height.abs() < 1.0;
    let is_as_rich = other.surfaces >= 0.7 * main.surfaces;
    // A gallery or a platform indoors may be open to a drop, and is reached by a lift or a jump.
    let is_indoors = other.enclosure >= 0.9 && other.covered_share.max(main.covered_share) >= 0.5;
    let is_platform = is_indoors && is_as_rich && other.area >= MIN_PLATFORM_AREA;
    // The far bank of a river is much like the main floor, and so is a roof, but for its height.
    let is_like_main =
        other.area >= 0.15 * main.area && is_as_rich && other.enclosure >= 0.6 * main.enclosure;
    is_room || is_courtyard || is_platform || (is_like_main && height < 1.0)
}

/// How far a point is above the nearest part of a floor.
fn height_above(floor: &Floor, point: Vec3) -> f32 {
    let cells = floor.cells.iter().step_by(floor.cells.len() / 2000 + 1);
    let distance = |cell: &Vec3| cell.xz().distance_squared(point.xz());
    cells.min_by(|a, b| distance(a).total_cmp(&distance(b))).map_or(0.0, |cell| point.y - cell.y)
}

/// The index of the floor that a player lands on from `start`: the nearest that is under it, or just beside.
pub fn floor_under(floors: &[Floor], start: Vec3, scout: Scout) -> Option<usize> {
    let reach = scout.agent.eye / 2.0 + 2.0 * scout.cell;
    let gap = |cell: &Vec3| {
        let aside = cell.xz().distance(start.xz());
        let below = start.y - cell.y;
        // A table beside the start is nearer to an eye than the floor under it is.
        (aside <= reach && below >= -scout.agent.step())
            .then(|| 4.0 * aside + (below - scout.agent.eye).max(0.0) + 0.1 * below.abs())
    };
    let gaps = floors
        .iter()
        .enumerate()
        .filter_map(|(index, it)| Some((index, it.cells.iter().filter_map(gap).reduce(f32::min)?)));
    gaps.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}
