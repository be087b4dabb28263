//! A tiled (sort-middle) software rasteriser, after Jeff Bush's for Nyuzi. It needs no Vulkan device.
//!
//! The geometry phase turns draws into triangles in bins of 64×64 pixels. Threads then take whole tiles, and
//! draw each one's triangles in the order of submission, so the result does not depend on the number of
//! threads.
//!
//! It draws the occluders for software occlusion culling. It also models what a GPU does not show: Hi-Z tile
//! culling, depth compression, the frame buffer's and the textures' caches, and the post-transform vertex cache.

mod adjacency;
mod clip;
mod coverage;
mod depth_compression;
mod geometry;
mod layout;
mod memory;
pub(crate) mod occluders;
mod pixels;
mod reuse;
mod shading;
mod texture_cache;
mod tile_culling;

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use glam::{UVec2, Vec3};
use rayon::prelude::*;
use zlab_scenes::{Aabb, AlphaMode, Camera, Scene};

pub use depth_compression::DepthEncoding;
pub use geometry::BinCounts;
pub use memory::MemoryTraffic;
pub use reuse::Reuse;
pub use texture_cache::CacheTraffic;
pub use tile_culling::{DepthBound, DepthTraffic, Strategy, TileCulling};

use self::geometry::{Bins, Draw};
use self::pixels::DepthBuffer;
use self::shading::{MipChain, Surface};
use crate::error::{Error, Result};
use crate::order::sort_key;
use crate::settings::{Order, Settings};
use crate::stats::Picture;
use crate::view::{View, near_plane, typical_radius};

/// The most pixels along a picture's side, which is also the limit that `docs/importing.md` gives.
const MAX_SIDE: u32 = 16_384;

/// The rasteriser's stages, in order. It can stop after any of them, which is how each is timed.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Stage {
    /// Vertices are transformed to clip space and snapped to the sub-pixel grid.
    Transform,
    /// Triangles are clipped to the near plane and the guard band, and back faces are culled.
    Setup,
    /// Each triangle is listed in the tiles that its bounding box touches.
    Binning,
    /// Edge functions find the pixels that each triangle covers.
    Coverage,
    /// Fragments are depth-tested before shading (early Z) and alpha-tested, and their depth is written.
    Depth,
    /// The fragments that passed are textured, lit and blended.
    Shading,
}

impl Stage {
    /// Every stage, in the order in which they run.
    pub const ALL: [Self; 6] =
        [Self::Transform, Self::Setup, Self::Binning, Self::Coverage, Self::Depth, Self::Shading];
}

/// A scene that is ready to be drawn on the CPU. All drawing runs on rayon's current thread pool.
pub struct Tiler {
    scene: Arc<Scene>,
    object_bounds: Vec<Aabb>,
    bounds: Aabb,
    near: f32,
    /// Each texture's mip chain, which is built when the texture is first sampled.
    mips: Vec<OnceLock<MipChain>>,
}

/// One view of a [`Tiler`]'s scene: a camera, a size, and the objects to draw, in order.
pub struct Shot<'a> {
    tiler: &'a Tiler,
    view: View,
    to_sun: Vec3,
    draws: Vec<Draw<'a>>,
}

/// The depth and colour that [`Shot::draw`] produced.
pub struct Drawn {
    view: View,
    depth_buffer: DepthBuffer,
    /// The sRGB pixels of each tile, block by block.
    colors: Vec<Vec<[u8; 3]>>,
    busy: Duration,
}

impl Tiler {
    /// Prepares a scene for drawing. It fails if the scene does not pass [`Scene::validate`].
    pub fn new(scene: Arc<Scene>) -> Result<Self> {
        scene.validate().map_err(|fault| Error::Refused(fault.to_string()))?;
        let object_bounds = scene.object_bounds();
        let bounds = scene.bounds();
        let mips = scene.textures.iter().map(|_| OnceLock::new()).collect();
        Ok(Self {
            near: near_plane(bounds, typical_radius(&object_bounds)),
            scene,
            object_bounds,
            bounds,
            mips,
        })
    }

    /// Culls and sorts the objects for a view of `size` pixels. Blended objects come last, from back to
    /// front.
    ///
    /// Of the settings, only `frustum`, `order` and `seed` have an effect. It fails if the camera is not
    /// valid, or if a side of `size` is 0 or over 16,384.
    pub fn shot(&self, camera: &Camera, size: UVec2, settings: &Settings) -> Result<Shot<'_>> {
        if !camera.is_valid() || size.min_element() == 0 || size.max_element() > MAX_SIDE {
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
                sort_key(order, settings.seed.0, camera, object as u32, self.object_bounds[object].center()),
            )
        });
        Ok(Shot {
            tiler: self,
            to_sun: self.scene.towards_sun(),
            view,
            draws: objects.into_iter().map(|object| Draw::of(&self.scene, object)).collect(),
        })
    }
}

impl Shot<'_> {
    /// Returns how many triangles the shot submits, counting every instance.
    pub fn triangles(&self) -> u64 {
        self.draws.iter().map(|draw| draw.mesh.triangle_count() as u64).sum()
    }

    /// Runs the geometry phase, and counts what it leaves in the bins.
    pub fn bin_counts(&self) -> BinCounts {
        Bins::new(&self.view, &self.draws, Stage::Binning).counts()
    }

    /// Rasterises the shot, running the stages up to and including `until`.
    pub fn draw(&self, until: Stage) -> Drawn {
        let bins = Bins::new(&self.view, &self.draws, until);
        let mut depth_buffer =
            DepthBuffer::new(if until >= Stage::Coverage { self.view.size } else { UVec2::ZERO });
        let tiles = depth_buffer.tiles.par_iter_mut().with_max_len(1).enumerate().map(|(index, tile)| {
            let began = Instant::now();
            let mut colors =
                vec![shading::BACKGROUND; if until == Stage::Shading { layout::TILE_PIXELS } else { 0 }];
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
            (Vec::from_iter(colors.into_iter().map(shading::encode)), began.elapsed())
        });
        let (colors, times): (Vec<_>, Vec<Duration>) = tiles.unzip();
        Drawn { colors, view: self.view, depth_buffer, busy: bins.busy + times.iter().sum() }
    }
}

impl Drawn {
    /// Returns the time that all threads together spent on batches of triangles and on tiles.
    pub fn busy(&self) -> Duration {
        self.busy
    }

    /// Returns the result as a picture. It is black if shading did not run, and infinitely far if the depth
    /// stage did not.
    pub fn picture(&self) -> Picture {
        let size = self.view.size;
        let color = layout::in_rows(size, |tile, pixel| {
            self.colors.get(tile).and_then(|it| it.get(pixel)).copied().unwrap_or_default()
        });
        let depth = layout::in_rows(size, |tile, pixel| {
            self.depth_buffer.tiles.get(tile).map_or(0.0, |it| it.depths()[pixel])
        });
        Picture { color, depth, view: self.view }
    }
}
