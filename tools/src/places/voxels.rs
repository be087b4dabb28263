//! Voxelises a level with Recast, into the spans on which an agent fits.

use glam::{Affine3A, Vec3};
use rayon::prelude::*;
use rerecast::{Aabb3d, AreaType, CompactHeightfield, Heightfield, HeightfieldBuilder};
use zlab_scenes::{Aabb, Mesh, Scene};

use super::agent::{Agent, MIN_UPWARD};
use super::surfaces::{Surface, Surfaces};
use super::tiles::Tiles;

/// This many triangles take a few seconds. The smaller objects past them are voxelised as their boxes.
const MAX_TRIANGLES: usize = 8_000_000;

/// A voxel is this share of the eye's height tall, unless Recast's 16 bits would not reach the top of the level.
const VOXEL_HEIGHT: f32 = 1.0 / 24.0;
const MAX_VOXELS_HIGH: f32 = 60_000.0;

/// Recast links at most this many floors in one column.
const MAX_LAYERS: usize = 60;

/// What moves and is smaller than this many eye heights is a door, a vehicle or a person, and gets out of the way.
const MAX_MOVER_RADIUS: f32 = 2.5;

/// The agent's measures in voxels.
#[derive(Clone, Copy)]
struct InVoxels {
    height: u16,
    climb: u16,
    radius: u16,
}

struct Voxeliser {
    fields: Vec<Heightfield>,
    boxes: Vec<Aabb>,
    agent: InVoxels,
}

/// Returns the walkable spans of each tile.
pub fn walkable(
    scene: &Scene,
    object_bounds: &[Aabb],
    tiles: &Tiles,
    agent: Agent,
) -> Vec<CompactHeightfield> {
    let mut voxeliser = Voxeliser::new(tiles, agent);
    let mut is_solid = Vec::from_iter(scene.objects.iter().map(|it| !it.is_sky && !it.is_collapsed()));
    for moving in &scene.motion.objects {
        is_solid[moving.object] &= object_bounds[moving.object].radius() > MAX_MOVER_RADIUS * agent.eye;
    }
    let is_in_a_tile =
        |object: usize| voxeliser.boxes.iter().any(|tile| overlap(*tile, object_bounds[object]));
    let mut objects: Vec<usize> =
        (0..is_solid.len()).into_par_iter().filter(|&it| is_solid[it] && is_in_a_tile(it)).collect();
    objects.sort_by(|&a, &b| object_bounds[b].radius().total_cmp(&object_bounds[a].radius()));

    let mut triangles = 0;
    for index in objects {
        let object = &scene.objects[index];
        let mesh = &scene.meshes[object.mesh];
        if triangles > MAX_TRIANGLES && mesh.triangle_count() > 12 {
            voxeliser.add_box(object_bounds[index]);
            continue;
        }
        triangles += mesh.triangle_count();
        let surfaces = Surfaces::of(scene, object);
        let is_double_sided = scene.materials[object.material].double_sided;
        voxeliser.add_mesh(mesh, &object.transform, is_double_sided, |triangle| surfaces.at(triangle));
    }
    for collider in &scene.colliders {
        voxeliser.add_mesh(&collider.mesh, &collider.transform, false, |_| Surface::Solid);
    }
    let agent = voxeliser.agent;
    voxeliser.fields.into_par_iter().filter_map(|field| filtered(field, agent)).collect()
}

fn overlap(a: Aabb, b: Aabb) -> bool {
    a.min.cmple(b.max).all() && b.min.cmple(a.max).all()
}

impl Voxeliser {
    fn new(tiles: &Tiles, agent: Agent) -> Self {
        let margin = Vec3::new(tiles.cell, agent.height(), tiles.cell);
        let boxes = Vec::from_iter(tiles.boxes.iter().map(|tile| tile.grown(margin)));
        let tallest = boxes.iter().map(|it| it.max.y - it.min.y).fold(0.0, f32::max);
        let cell_height = (VOXEL_HEIGHT * agent.eye).max(tallest / MAX_VOXELS_HIGH);
        let field = |tile: &Aabb| {
            let aabb = Aabb3d { min: tile.min.to_array().into(), max: tile.max.to_array().into() };
            HeightfieldBuilder { aabb, cell_size: tiles.cell, cell_height }.build().unwrap_or_default()
        };
        // A slope of 45° rises by a cell from each to the next, which a large cell makes more than a step.
        let climb = agent.step().max(1.1 * tiles.cell);
        let agent = InVoxels {
            // Floors round up and ceilings down, which takes a voxel from each gap.
            height: ((agent.height() / cell_height) as u16).saturating_sub(1).max(2),
            climb: (climb / cell_height).round().max(1.0) as u16,
            // A wall fills every cell that it touches, which is worth half a cell of the radius.
            radius: (agent.radius() / tiles.cell - 0.5).max(0.0) as u16,
        };
        Self { fields: boxes.iter().map(field).collect(), boxes, agent }
    }

    fn add_mesh(
        &mut self,
        mesh: &Mesh,
        transform: &Affine3A,
        is_double_sided: bool,
        surface: impl Fn(usize) -> Surface,
    ) {
        let positions = Vec::from_iter(mesh.positions.iter().map(|&it| transform.transform_point3(it)));
        let tiles = self.tiles_under(Aabb::around(positions.iter().copied()));
        let winding = transform.matrix3.determinant().signum();
        for (triangle, corners) in mesh.indices.as_chunks::<3>().0.iter().enumerate() {
            let [a, b, c] = corners.map(|corner| positions[corner as usize]);
            let upward = winding * (b - a).cross(c - a).normalize_or_zero().y;
            let is_level = upward >= MIN_UPWARD || (is_double_sided && -upward >= MIN_UPWARD);
            match surface(triangle) {
                Surface::Solid if is_level => {
                    self.add_triangle(&tiles, [a, b, c], AreaType::DEFAULT_WALKABLE)
                }
                Surface::Solid | Surface::Barrier => {
                    self.add_triangle(&tiles, [a, b, c], AreaType::NOT_WALKABLE)
                }
                Surface::Passable => {}
            }
        }
    }

    /// A box is an obstacle. One that is lower than a step is walked over, as anything that low is.
    fn add_box(&mut self, bounds: Aabb) {
        const FACES: [[usize; 4]; 5] = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 4, 6, 2], [1, 5, 7, 3], [2, 3, 7, 6]];
        let tiles = self.tiles_under(bounds);
        let corners = bounds.corners();
        for face in FACES {
            let [a, b, c, d] = face.map(|corner| corners[corner]);
            self.add_triangle(&tiles, [a, b, c], AreaType::NOT_WALKABLE);
            self.add_triangle(&tiles, [a, c, d], AreaType::NOT_WALKABLE);
        }
    }

    fn tiles_under(&self, bounds: Aabb) -> Vec<usize> {
        (0..self.boxes.len()).filter(|&tile| overlap(self.boxes[tile], bounds)).collect()
    }

    fn add_triangle(&mut self, tiles: &[usize], corners: [Vec3; 3], area: AreaType) {
        for &tile in tiles {
            // A triangle that Recast cannot clip leaves a hole, and rays check every place afterwards.
            _ = self.fields[tile].rasterize_triangle(
                corners.map(|it| it.to_array().into()),
                area,
                self.agent.climb,
            );
        }
    }
}

/// Applies Recast's usual filters, links neighbouring spans, and keeps the agent's radius from walls and ledges.
fn filtered(
    mut field: Heightfield,
    InVoxels { height, climb, radius }: InVoxels,
) -> Option<CompactHeightfield> {
    field.filter_low_hanging_walkable_obstacles(climb);
    // This filter compares the cells on both sides of a span, which on stairs may be two steps apart.
    field.filter_ledge_spans(height, 2 * climb);
    field.filter_walkable_low_height_spans(height);
    drop_upper_layers(&mut field);
    let mut compact = field.into_compact(height, climb).ok()?;
    compact.erode_walkable_area(radius);
    Some(compact)
}

fn drop_upper_layers(field: &mut Heightfield) {
    for column in 0..field.spans.len() {
        let mut next = field.spans[column];
        let mut layers = 0;
        while let Some(key) = next {
            let span = field.span_mut(key);
            layers += usize::from(span.area.is_walkable());
            if layers > MAX_LAYERS {
                span.area = AreaType::NOT_WALKABLE;
            }
            next = span.next;
        }
    }
}
