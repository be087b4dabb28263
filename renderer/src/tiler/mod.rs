//! A tiled rasteriser on the CPU, after Jeff Bush's for Nyuzi. No Vulkan.
//!
//! `geometry` turns draws into triangles in bins of 64×64 pixels. Threads then take whole tiles, and draw
//! each one's triangles in the order of submission, so the result does not depend on how many there are.
//! It supplies occluder depth, and it shows what a GPU's own tile culling and caches would do.

mod clip;
mod coverage;
mod geometry;
pub(crate) mod occluders;
mod pixels;
mod reuse;
mod shading;
mod texture_cache;
mod tile_culling;

use std::sync::{Arc, OnceLock};

use glam::UVec2;
use rayon::prelude::*;
use zlab_scenes::{Aabb, AlphaMode, Camera, Scene};

pub use reuse::Reuse;
pub use texture_cache::CacheTraffic;
pub use tile_culling::{DepthBound, DepthTraffic, Strategy, TileCulling};

use self::geometry::{Bins, Draw};
use self::pixels::Canvas;
use self::shading::{Mips, Surface};
use crate::error::{Error, Result};
use crate::order::sort_key;
use crate::settings::{Order, Settings};
use crate::stats::Picture;
use crate::view::{View, near_plane, typical_radius};

/// The rasteriser's stages, in order. It can stop after any, which is how each is timed.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Stage {
    Transform,
    /// Clipping and culling.
    Setup,
    Binning,
    Coverage,
    Depth,
    Shading,
}

impl Stage {
    pub const ALL: [Self; 6] =
        [Self::Transform, Self::Setup, Self::Binning, Self::Coverage, Self::Depth, Self::Shading];
}

/// A scene that is ready to draw. It runs on rayon's current pool of threads.
pub struct Tiler {
    scene: Arc<Scene>,
    object_bounds: Vec<Aabb>,
    bounds: Aabb,
    near: f32,
    /// By texture, once it has been sampled.
    mips: Vec<OnceLock<Mips>>,
}

/// One view of it: the objects to draw, in order.
pub struct Shot<'a> {
    tiler: &'a Tiler,
    view: View,
    draws: Vec<Draw<'a>>,
}

/// What the rasteriser drew.
pub struct Drawn {
    view: View,
    canvas: Canvas,
    colors: Vec<Vec<[u8; 3]>>,
}

impl Tiler {
    pub fn new(scene: Arc<Scene>) -> Result<Self> {
        scene.validate().map_err(|fault| Error::Refused(fault.to_string()))?;
        let (object_bounds, bounds) = (scene.object_bounds(), scene.bounds());
        let mips = scene.textures.iter().map(|_| OnceLock::new()).collect();
        Ok(Self {
            near: near_plane(bounds, typical_radius(&object_bounds)),
            scene,
            object_bounds,
            bounds,
            mips,
        })
    }

    /// Of the settings, only `frustum`, `order` and `seed` count.
    pub fn shot(&self, camera: &Camera, size: UVec2, settings: &Settings) -> Result<Shot<'_>> {
        if !camera.is_valid() || size.min_element() == 0 || size.max_element() > 16_384 {
            return Err(Error::Refused("the camera or the size cannot be used".into()));
        }
        let view = View::new(*camera, size, self.bounds, self.near);
        let frustum = view.frustum();
        let mut objects = Vec::from_iter(
            (0..self.object_bounds.len())
                .filter(|&it| !settings.frustum || frustum.may_see(self.object_bounds[it])),
        );
        objects.sort_by_cached_key(|&object| {
            let is_blended =
                self.scene.materials[self.scene.objects[object].material].alpha == AlphaMode::Blend;
            let order = if is_blended { Order::BackToFront } else { settings.order };
            (
                is_blended,
                sort_key(
                    (order, settings.seed.0),
                    camera,
                    object as u32,
                    self.object_bounds[object].center(),
                ),
            )
        });
        Ok(Shot {
            tiler: self,
            view,
            draws: objects.into_iter().map(|object| Draw::of(&self.scene, object)).collect(),
        })
    }
}

impl Shot<'_> {
    pub fn triangles(&self) -> u64 {
        self.draws.iter().map(|draw| draw.mesh.triangle_count() as u64).sum()
    }

    pub fn draw(&self, until: Stage) -> Drawn {
        let bins = Bins::new(&self.view, &self.draws, until);
        let mut canvas = Canvas::new(if until >= Stage::Coverage { self.view.size } else { UVec2::ZERO });
        let colors = canvas.tiles.par_iter_mut().with_max_len(1).enumerate().map(|(index, tile)| {
            let mut colors =
                vec![shading::BACKGROUND; if until == Stage::Shading { pixels::TILE_PIXELS } else { 0 }];
            for triangle in bins.of_tile(index) {
                let mut surface = Surface::new(self, triangle, tile.origin);
                match until {
                    Stage::Coverage => coverage::cover(triangle, tile.origin, |block, mask| {
                        _ = std::hint::black_box((block, mask))
                    }),
                    Stage::Depth if surface.alpha == AlphaMode::Opaque => tile.fill(triangle),
                    _ => tile.draw(triangle, &mut surface, |surface, block, mask| {
                        if until == Stage::Shading {
                            surface.shade(block, mask, &mut colors);
                        }
                    }),
                }
            }
            colors.into_iter().map(shading::encode).collect()
        });
        Drawn { colors: colors.collect(), view: self.view, canvas }
    }
}

impl Drawn {
    /// Black where the stages that ran gave no colour, and infinitely far where they gave no depth.
    pub fn picture(&self) -> Picture {
        let size = self.view.size;
        let color = pixels::in_rows(size, |tile, pixel| {
            self.colors.get(tile).and_then(|it| it.get(pixel)).copied().unwrap_or_default()
        });
        let depth = pixels::in_rows(size, |tile, pixel| {
            self.canvas.tiles.get(tile).map_or(0.0, |it| it.depths()[pixel])
        });
        Picture { color, depth, view: self.view }
    }
}
