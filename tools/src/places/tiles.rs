//! Which parts of a level are voxelised, and how finely. Their cells are bounded in number, however large it is.

use std::collections::BTreeMap;

use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};
use zlab_scenes::{Aabb, Scene};

use super::agent::Agent;

/// All tiles together have about this many columns.
const MAX_COLUMNS: f32 = 1_500_000.0;

/// A cell is this share of the eye's height: 15 cm, at which a door of 80 cm stays open. In a large level it grows,
/// up to the next share, past which stairs would turn to cliffs.
const FINEST_CELL: f32 = 0.09;
const COARSEST_CELL: f32 = 0.34;

/// A level that is larger still is sampled by this many tiles, of which a quarter are its densest.
const SAMPLED_TILES: usize = 128;

/// Bare ground counts as part of the level for this many eye heights around whatever stands on it.
const OUTSKIRTS: f32 = 6.0;

pub struct Tiles {
    pub boxes: Vec<Aabb>,
    /// The side of a cell.
    pub cell: f32,
    /// The share of the region that the tiles cover.
    pub coverage: f32,
}

impl Tiles {
    /// Covers `region`, or else as much of it as can be afforded: around the starts, or where `triangles` lie.
    pub fn cover(region: Aabb, agent: Agent, starts: &[Vec3], triangles: &[[Vec3; 3]]) -> Self {
        let plan = (region.max - region.min).xz();
        let needed = (plan.element_product() / MAX_COLUMNS).sqrt().max(plan.max_element() / 30_000.0);
        if needed <= COARSEST_CELL * agent.eye {
            return Self { boxes: vec![region], cell: needed.max(FINEST_CELL * agent.eye), coverage: 1.0 };
        }
        let cell = COARSEST_CELL * agent.eye;
        let count = if starts.is_empty() { SAMPLED_TILES } else { starts.len() };
        let side = cell * (MAX_COLUMNS / count as f32).sqrt();
        let corners = match starts {
            [] => sampled_corners(region, side, triangles),
            _ => starts.iter().map(|start| start.xz() - side / 2.0).collect(),
        };
        let tile = |corner: Vec2| Aabb {
            min: Vec3::new(corner.x, region.min.y, corner.y),
            max: Vec3::new(corner.x + side, region.max.y, corner.y + side),
        };
        let coverage = (corners.len() as f32 * side * side / plan.element_product()).min(1.0);
        Self { boxes: corners.into_iter().map(tile).collect(), cell, coverage }
    }
}

fn sampled_corners(region: Aabb, side: f32, triangles: &[[Vec3; 3]]) -> Vec<Vec2> {
    let tile_of = |point: Vec3| ((point - region.min).xz() / side).as_ivec2().to_array();
    let mut counts = BTreeMap::<[i32; 2], usize>::new();
    let mut random = fastrand::Rng::with_seed(0);
    // A few huge triangles must stand for all the tiles that they cover.
    for &[a, b, c] in triangles.iter().cycle().take(triangles.len().max(10_000)) {
        let point = a.lerp(b.lerp(c, random.f32()), random.f32().sqrt());
        if region.distance_from(point) == 0.0 {
            *counts.entry(tile_of(point)).or_default() += 1;
        }
    }
    let mut tiles = Vec::from_iter(counts);
    tiles.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let densest = tiles.len().min(SAMPLED_TILES / 4);
    random.shuffle(&mut tiles[densest..]);
    let chosen = tiles.into_iter().take(SAMPLED_TILES);
    chosen.map(|(tile, _)| region.min.xz() + IVec2::from(tile).as_vec2() * side).collect()
}

/// The part of the scene that has something on it. A ground plane often reaches to the horizon.
pub fn built_up_region(scene: &Scene, object_bounds: &[Aabb], bounds: Aabb, agent: Agent) -> Aabb {
    let mut built = Aabb::EMPTY;
    for (object, own) in scene.objects.iter().zip(object_bounds) {
        let size = own.max - own.min;
        let is_plain = size.y < agent.eye.max(size.xz().min_element() / 500.0)
            && size.xz().min_element() > 30.0 * agent.eye;
        if !is_plain && !object.is_sky && !object.is_collapsed() {
            built = built.union(*own);
        }
    }
    if built.is_empty() {
        return bounds;
    }
    let near = built.grown(Vec3::splat(OUTSKIRTS * agent.eye));
    Aabb {
        min: near.min.max(bounds.min).with_y(bounds.min.y),
        max: near.max.min(bounds.max).with_y(bounds.max.y),
    }
}
