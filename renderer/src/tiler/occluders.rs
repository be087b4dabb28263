//! Software occlusion culling: this frame's best occluders, rasterised conservatively, so that the device is
//! sure to draw at least as near.
//!
//! The device rounds vertices in its own way, so each silhouette is shrunk by that much. An edge between two
//! visible triangles is left alone, since Vulkan leaves no gap there; shrinking those too would fill every
//! wall with cracks.

use std::sync::OnceLock;

use glam::{Affine3A, BVec3, UVec2, Vec2, Vec3, Vec4Swizzles};
use rayon::prelude::*;
use zlab_scenes::{Aabb, AlphaMode, Scene};
use zlab_shaders::shared::TILE_SIZE;

use super::Stage;
use super::adjacency::Adjacency;
use super::geometry::{Bins, Conservative, Draw, SUBPIXELS};
use super::layout::{TILE, tile_counts};
use super::pixels::DepthBuffer;
use crate::view::View;

/// Occluders are drawn in this many batches, and each batch leaves out those that the earlier ones hide.
const OCCLUDER_BATCHES: usize = 4;

/// The adjacency of each of a scene's meshes, which is built when the mesh first becomes an occluder.
pub(crate) struct Occluders(Vec<OnceLock<Adjacency>>);

/// An object that may be drawn as an occluder, where it is in this frame.
#[derive(Clone, Copy)]
pub(crate) struct Occluder<'a> {
    pub object: usize,
    pub bounds: Aabb,
    pub transform: &'a Affine3A,
}

/// The base level of the Hi-Z pyramid, as the occluders give it.
pub(crate) struct TileDepths {
    /// The farthest depth in each tile, row by row.
    pub farthest: Vec<f32>,
    /// The number of tiles across and down.
    pub counts: UVec2,
    /// How many occluder triangles were submitted.
    pub triangles: usize,
}

impl Occluders {
    pub fn new(scene: &Scene) -> Self {
        Self(scene.meshes.iter().map(|_| OnceLock::new()).collect())
    }

    /// Draws the best opaque occluders among `candidates`, up to `budget` triangles.
    ///
    /// `snap` is how far the device may move a vertex, in pixels.
    pub fn draw<'a>(
        &self,
        scene: &Scene,
        view: &View,
        snap: f32,
        candidates: impl Iterator<Item = Occluder<'a>>,
        budget: usize,
    ) -> TileDepths {
        let slack = (snap * SUBPIXELS as f32).ceil() as u8 + 1;
        let triangles = |object: usize| scene.meshes[scene.objects[object].mesh].triangle_count();
        let is_opaque = |&Occluder { object, .. }: &Occluder| {
            scene.materials[scene.objects[object].material].alpha == AlphaMode::Opaque
        };
        let mut waiting = Vec::from_iter(candidates.filter(is_opaque));
        waiting.sort_by_cached_key(|&Occluder { object, bounds, .. }| {
            !view.occluder_worth(bounds, triangles(object)).to_bits()
        });

        let mut depth_buffer = DepthBuffer::new(view.size);
        let counts = (view.size + TILE_SIZE - 1) / TILE_SIZE;
        let mut depths =
            TileDepths { farthest: vec![0.0; counts.element_product() as usize], counts, triangles: 0 };
        let mut waiting = waiting.into_iter();
        for batch in 1..=OCCLUDER_BATCHES {
            let mut chosen = Vec::new();
            let mut total = depths.triangles;
            while total < budget * batch / OCCLUDER_BATCHES
                && let Some(occluder @ Occluder { object, bounds, .. }) = waiting.next()
            {
                if total + triangles(object) <= budget && !depths.occludes(view, bounds) {
                    total += triangles(object);
                    chosen.push(occluder);
                }
            }
            let occluder_draw = |Occluder { object, transform, .. }| {
                let mut draw = Draw::placed(scene, object, transform);
                draw.conservative = Some(Conservative {
                    adjacency: self.0[scene.objects[object].mesh].get_or_init(|| Adjacency::of(draw.mesh)),
                    slack,
                });
                draw
            };
            if !chosen.is_empty() {
                let bins = Bins::new(
                    view,
                    &chosen.into_par_iter().map(occluder_draw).collect::<Vec<_>>(),
                    Stage::Depth,
                );
                depth_buffer
                    .tiles
                    .par_iter_mut()
                    .enumerate()
                    .for_each(|(index, tile)| bins.of_tile(index).for_each(|it| tile.fill(it)));
                depths.reduce_from(&depth_buffer, view.size);
            }
            depths.triangles = total;
        }
        depths
    }
}

impl TileDepths {
    /// Sets each tile to the farthest depth of its pixels.
    fn reduce_from(&mut self, depth_buffer: &DepthBuffer, size: UVec2) {
        self.farthest.par_chunks_mut(self.counts.x as usize).enumerate().for_each(|(y, row)| {
            for (x, farthest) in row.iter_mut().enumerate() {
                let pixel = UVec2::new(x as u32, y as u32) * TILE_SIZE;
                let tile = pixel / TILE;
                let block = pixel % TILE / 4;
                *farthest = depth_buffer.tiles[(tile.y * tile_counts(size).x + tile.x) as usize]
                    .farthest((16 * block.y + block.x) as usize, TILE_SIZE as usize / 4);
            }
        });
    }

    /// Returns whether the occluders so far seem to hide `bounds`. This only decides what is not worth
    /// drawing as an occluder, so it need not be conservative.
    fn occludes(&self, view: &View, bounds: Aabb) -> bool {
        let mut low = Vec3::MAX;
        let mut high = Vec3::MIN;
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
            low = low.min(clip.xyz() / clip.w);
            high = high.max(clip.xyz() / clip.w);
        }
        let tile = |ndc: Vec2| {
            (((ndc * 0.5 + 0.5) * view.size.as_vec2()).as_uvec2() / TILE_SIZE).min(self.counts - 1)
        };
        let first = tile(low.truncate());
        let last = tile(high.truncate());
        let row = |y: u32| {
            &self.farthest[(y * self.counts.x + first.x) as usize..=(y * self.counts.x + last.x) as usize]
        };
        (first.y..=last.y).flat_map(row).all(|&farthest| farthest > high.z)
    }
}
