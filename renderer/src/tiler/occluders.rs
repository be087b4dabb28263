//! Software Z: this frame's best occluders, drawn so that the device is sure to draw at least as near.
//!
//! The device rounds vertices in its own way, so each outline is drawn in by that much. An edge between two
//! triangles that both show is left alone, since Vulkan leaves no gap there; drawing those in too would
//! riddle every wall with holes.

use std::collections::HashMap;
use std::sync::OnceLock;

use glam::{BVec3, UVec2, Vec2, Vec3, Vec4Swizzles};
use rayon::prelude::*;
use zlab_scenes::{Aabb, AlphaMode, Mesh, Scene};
use zlab_shaders::shared::TILE_SIZE;

use super::Stage;
use super::geometry::{Bins, Caution, Draw, GRID};
use super::pixels::{Canvas, TILE, tile_counts};
use crate::view::View;

/// Occluders are drawn in this many turns, and each turn leaves out those that the last ones hide.
const TURNS: usize = 4;

/// For each triangle, the one across the edge that leaves each corner, or a number past the last.
pub(crate) struct Neighbours(pub(super) Vec<[u32; 3]>);

impl Neighbours {
    /// By position, so that a seam in another attribute is no outline.
    fn of(mesh: &Mesh) -> Self {
        let mut numbers = HashMap::new();
        let welded = Vec::from_iter(
            (0..)
                .zip(&mesh.positions)
                .map(|(own, it)| *numbers.entry(it.to_array().map(f32::to_bits)).or_insert(own)),
        );
        let edges = |corners: &[u32; 3]| {
            [0, 1, 2].map(|edge| [edge, (edge + 1) % 3].map(|end| welded[corners[end] as usize]))
        };
        let triangles = mesh.indices.as_chunks::<3>().0;
        let owners: HashMap<[u32; 2], u32> =
            (0..).zip(triangles).flat_map(|(number, it)| edges(it).map(|edge| (edge, number))).collect();
        Self(
            triangles
                .iter()
                .map(|it| edges(it).map(|[from, to]| owners.get(&[to, from]).copied().unwrap_or(u32::MAX)))
                .collect(),
        )
    }
}

/// What is worked out once for a scene's meshes, as each first becomes an occluder.
pub(crate) struct Occluders(Vec<OnceLock<Neighbours>>);

/// The farthest depth in each tile of the pyramid's base, in rows.
pub(crate) struct TileDepths {
    pub farthest: Vec<f32>,
    pub counts: UVec2,
    /// That were drawn.
    pub triangles: usize,
}

impl Occluders {
    pub fn new(scene: &Scene) -> Self {
        Self(scene.meshes.iter().map(|_| OnceLock::new()).collect())
    }

    /// `candidates` are objects with their bounds. `snap` is how far the device may move a vertex, in pixels.
    pub fn draw(
        &self,
        scene: &Scene,
        (view, snap): (&View, f32),
        candidates: impl Iterator<Item = (usize, Aabb)>,
        budget: usize,
    ) -> TileDepths {
        let slack = (snap * GRID as f32).ceil() as u8 + 1;
        let triangles = |object: usize| scene.meshes[scene.objects[object].mesh].triangle_count();
        let is_solid = |&(object, _): &(usize, Aabb)| {
            scene.materials[scene.objects[object].material].alpha == AlphaMode::Opaque
        };
        let mut waiting = Vec::from_iter(candidates.filter(is_solid));
        waiting.sort_by_cached_key(|&(object, bounds)| {
            !view.occluder_worth(bounds, triangles(object)).to_bits()
        });

        let (mut canvas, counts) = (Canvas::new(view.size), (view.size + TILE_SIZE - 1) / TILE_SIZE);
        let mut depths =
            TileDepths { farthest: vec![0.0; counts.element_product() as usize], counts, triangles: 0 };
        let mut waiting = waiting.into_iter();
        for turn in 1..=TURNS {
            let (mut chosen, mut total) = (Vec::new(), depths.triangles);
            while total < budget * turn / TURNS
                && let Some((object, bounds)) = waiting.next()
            {
                if total + triangles(object) <= budget && !depths.hide(view, bounds) {
                    total += triangles(object);
                    chosen.push(object);
                }
            }
            let cautious = |object: usize| {
                let mut draw = Draw::of(scene, object);
                draw.caution = Some(Caution {
                    neighbours: self.0[scene.objects[object].mesh].get_or_init(|| Neighbours::of(draw.mesh)),
                    slack,
                });
                draw
            };
            if !chosen.is_empty() {
                let bins =
                    Bins::new(view, &chosen.into_par_iter().map(cautious).collect::<Vec<_>>(), Stage::Depth);
                canvas
                    .tiles
                    .par_iter_mut()
                    .enumerate()
                    .for_each(|(index, tile)| bins.of_tile(index).for_each(|it| tile.fill(it)));
                depths.take_from(&canvas, view.size);
            }
            depths.triangles = total;
        }
        depths
    }
}

impl TileDepths {
    fn take_from(&mut self, canvas: &Canvas, size: UVec2) {
        self.farthest.par_chunks_mut(self.counts.x as usize).enumerate().for_each(|(y, row)| {
            for (x, farthest) in row.iter_mut().enumerate() {
                let pixel = UVec2::new(x as u32, y as u32) * TILE_SIZE;
                let (tile, block) = (pixel / TILE, pixel % TILE / 4);
                *farthest = canvas.tiles[(tile.y * tile_counts(size).x + tile.x) as usize]
                    .farthest((16 * block.y + block.x) as usize, TILE_SIZE as usize / 4);
            }
        });
    }

    /// Only a guess at what is not worth drawing here, so it need not be conservative.
    fn hide(&self, view: &View, bounds: Aabb) -> bool {
        let (mut low, mut high) = (Vec3::MAX, Vec3::MIN);
        for corner in 0..8 {
            let point = Vec3::select(
                BVec3::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0),
                bounds.max,
                bounds.min,
            );
            let clip = view.clip_from_relative * (point - view.camera.eye).extend(1.0);
            if clip.z > clip.w {
                return false;
            }
            (low, high) = (low.min(clip.xyz() / clip.w), high.max(clip.xyz() / clip.w));
        }
        let tile = |ndc: Vec2| {
            (((ndc * 0.5 + 0.5) * view.size.as_vec2()).as_uvec2() / TILE_SIZE).min(self.counts - 1)
        };
        let (first, last) = (tile(low.truncate()), tile(high.truncate()));
        let row = |y: u32| {
            &self.farthest[(y * self.counts.x + first.x) as usize..=(y * self.counts.x + last.x) as usize]
        };
        (first.y..=last.y).flat_map(row).all(|&farthest| farthest > high.z)
    }
}
