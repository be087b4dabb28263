//! What tiled hardware would do with one frame. Vulkan does not tell, so the CPU's rasteriser models it.

mod memory;
mod report;
mod sweep;
mod timing;

use std::collections::BTreeMap;

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::tiler::{CacheTraffic, DepthBound, Reuse, Shot, Strategy, TileCulling, Tiler};
use zlab_renderer::{DeviceInfo, GpuScene, Preset, Renderer, Settings, Timing};
use zlab_scenes::{Camera, TriangleOrder};

pub use memory::{FrameBufferTraffic, Memory};
pub use sweep::{Sweep, SweepPoint};
pub use timing::{Speed, StageCost, ThreadCount};

use crate::Progress;
use crate::bandwidth::{Bandwidth, Costs};
use crate::capture::{SceneSummary, Viewpoint};
use crate::error::Result;

const STRATEGIES: [Strategy; 4] = [Strategy::Plain, Strategy::Zmax, Strategy::Zmin, Strategy::Both];
const BOUNDS: [DepthBound; 4] =
    [DepthBound::Vertices, DepthBound::Corners, DepthBound::Tighter, DepthBound::Clipped];
/// The model's depth buffer holds 32-bit floats.
const DEPTH_BYTES: u64 = 4;

/// The frame to model, and the hardware to model it on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The settings to draw with. Only `frustum`, `order` and `seed` count.
    pub settings: Settings,
    /// The picture's width and height in pixels.
    pub size: UVec2,
    /// The view to draw.
    pub camera: Camera,
    /// The size, precision and depth bound of the Hi-Z tiles.
    pub tiles: TileCulling,
    /// The size of the modelled texture cache.
    pub cache_bytes: usize,
    /// The size of the modelled cache for depth, and of the one for colour.
    pub frame_buffer_cache_bytes: usize,
    /// The number of threads in a warp, for static batching.
    pub warp: usize,
    /// Whether to time the rasteriser too.
    pub is_timed: bool,
}

impl Options {
    /// Makes options for the default tiles, a texture cache of 16 KiB, frame-buffer caches of 64 KiB and a warp of
    /// 32, with timing on.
    pub fn new(settings: Settings, size: UVec2, camera: Camera) -> Self {
        Self {
            settings,
            size,
            camera,
            tiles: TileCulling::default(),
            cache_bytes: 16 << 10,
            frame_buffer_cache_bytes: 64 << 10,
            warp: 32,
            is_timed: true,
        }
    }
}

/// The modelled depth traffic, texture traffic and vertex reuse of one frame.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Model {
    /// The version of this JSON layout.
    pub format: u32,
    /// The device that the model was checked against.
    pub device: DeviceInfo,
    /// The scene's name and size.
    pub scene: SceneSummary,
    /// The picture's width and height in pixels.
    pub size: [u32; 2],
    /// The view that was modelled.
    pub camera: Viewpoint,
    /// The value of the `order` setting, which decides how much Hi-Z can cull.
    pub order: String,
    /// The number of triangles submitted to the rasteriser.
    pub triangles: u64,
    /// The share of pixels at which the model's depth matches the device's, by [`agreement`].
    pub agreement: f64,
    /// The Hi-Z tiles that were modelled.
    pub tiles: TileCulling,
    /// The per-pixel depth reads under each strategy: "plain", "zmax", "zmin" and "both".
    pub depth_reads: BTreeMap<String, u64>,
    /// The per-pixel depth writes without tile culling.
    pub depth_writes: u64,
    /// The bytes of depth read and written under each strategy.
    pub depth_bytes: BTreeMap<String, u64>,
    /// The depth reads with both Zmin and Zmax culling, for each way to bound a triangle's depth.
    pub depth_reads_by_bound: BTreeMap<String, u64>,
    /// The number of pixels whose depth any strategy or bound changed. Anything but 0 is a fault.
    pub changed_pixels: u64,
    /// The frame buffer's traffic to memory, with depth compression and with tiled drawing.
    pub memory: Memory,
    /// Zmax against Zmin at several depth complexities, on a scene of layers.
    pub sweep: Sweep,
    /// The reads and misses of the modelled texture cache.
    pub texture_cache: CacheTraffic,
    /// The bandwidth model, with that cache's miss rate in place of the assumed one.
    pub bandwidth: Bandwidth,
    /// The vertex reuse for the original index order and for the optimised one.
    pub vertex_reuse: Vec<ReuseRow>,
    /// The CPU rasteriser's own times, if [`Options::is_timed`] asked for them.
    pub rasteriser: Option<Speed>,
    #[serde(skip)]
    reads_by_pixel: Vec<Vec<u32>>,
}

/// The average cache miss ratio (ACMR) of one index order: the runs of the vertex shader for each triangle.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ReuseRow {
    /// This is "original" or "optimised".
    pub index_order: &'static str,
    /// The ACMR under each modelled way to reuse vertices.
    #[serde(flatten)]
    pub modelled: Reuse,
    /// The ACMR by the device's pipeline statistics, if it keeps them.
    pub device: Option<f64>,
}

/// Draws one frame with the CPU's rasteriser, models its traffic, and checks its depth against the device's.
pub fn run(scene: &GpuScene, options: &Options, progress: Progress) -> Result<Model> {
    let Options { size, camera, tiles, .. } = options;
    // The CPU's rasteriser obeys only these settings, so the device draws with them alone too.
    let kept = ["frustum", "order", "seed"]
        .map(|key| options.settings.get(key).map(|value| format!("{key}={value}")));
    let settings = Preset::named("naive")?
        .settings
        .with(&kept.into_iter().collect::<std::result::Result<Vec<_>, _>>()?.join(" "))?;
    let tiler = Tiler::new(scene.source().clone())?;
    let shot = tiler.shot(camera, *size, &settings)?;
    let mut renderer = Renderer::new(scene, *size)?;

    let by_strategy = STRATEGIES.map(|strategy| shot.depth_traffic(strategy, *tiles));
    let by_bound = BOUNDS.map(|bound| {
        let mut tiles = *tiles;
        tiles.bound = bound;
        shot.depth_traffic(Strategy::Both, tiles)
    });
    let plain = &by_strategy[0];
    let changed = by_strategy
        .iter()
        .chain(&by_bound)
        .flat_map(|it| it.depth.iter().zip(&plain.depth))
        .filter(|(a, b)| a != b);
    progress(1, 4);

    let texture_cache = shot.texture_traffic(options.cache_bytes);
    let mut costs = Costs::of(&settings, scene.source());
    let fragment_counts = renderer.count_fragments(camera, &settings)?;
    // Untextured and magnified fragments read fewer than eight texels.
    let shaded = fragment_counts.overdraw() * f64::from(size.element_product());
    costs.miss_rate = texture_cache.miss_rate;
    costs.texture = 4.0 * texture_cache.texel_reads as f64 / shaded.max(1.0);
    renderer.render(camera, &settings, Timing::Frame)?;
    let agreement = agreement(&plain.depth, &renderer.picture()?.depth);
    progress(2, 4);

    let orders = [("original", TriangleOrder::Original), ("optimised", TriangleOrder::Optimised)];
    let vertex_reuse = orders
        .map(|(name, order)| reuse(&shot, &mut renderer, options, &settings, name, order))
        .into_iter()
        .collect::<Result<_>>()?;
    progress(3, 4);

    let named = |value: fn(u64, u64) -> u64| {
        STRATEGIES
            .iter()
            .zip(&by_strategy)
            .map(|(name, it)| (name.to_string(), value(it.reads, it.writes)))
            .collect()
    };
    Ok(Model {
        format: 1,
        device: scene.gpu().info().clone(),
        scene: SceneSummary::of(scene.source()),
        size: (*size).into(),
        camera: Viewpoint::of(camera),
        order: settings.get("order")?,
        triangles: shot.triangles(),
        agreement,
        tiles: *tiles,
        depth_reads: named(|reads, _| reads),
        depth_writes: plain.writes,
        depth_bytes: named(|reads, writes| DEPTH_BYTES * (reads + writes)),
        depth_reads_by_bound: BOUNDS
            .iter()
            .zip(&by_bound)
            .map(|(name, it)| (name.to_string(), it.reads))
            .collect(),
        changed_pixels: changed.count() as u64,
        memory: Memory::new(&shot, *size, *tiles, options.frame_buffer_cache_bytes),
        sweep: Sweep::new(*tiles)?,
        bandwidth: Bandwidth::new(&fragment_counts, costs, None),
        texture_cache,
        vertex_reuse,
        rasteriser: options
            .is_timed
            .then(|| Speed::measure(&shot, &mut renderer, camera, &settings))
            .transpose()?,
        reads_by_pixel: by_strategy.map(|it| it.reads_by_pixel).into(),
    })
}

/// Returns the share of pixels at which two depth buffers are within 1 part in 1,000.
pub fn agreement(a: &[f32], b: &[f32]) -> f64 {
    a.iter().zip(b).filter(|&(a, b)| (a - b).abs() <= 1e-3 * a.max(*b)).count() as f64 / a.len() as f64
}

fn reuse(
    shot: &Shot,
    renderer: &mut Renderer,
    options: &Options,
    settings: &Settings,
    index_order: &'static str,
    order: TriangleOrder,
) -> Result<ReuseRow> {
    renderer.render(
        &options.camera,
        &settings.with(&format!("index-order={index_order}"))?,
        Timing::Stages,
    )?;
    let frame = renderer.finish()?.pop().unwrap_or_default();
    let runs: Option<u64> = frame
        .stages
        .iter()
        .filter(|it| it.name != "sky")
        .map(|it| Some(it.statistics?.vertex_invocations))
        .sum();
    let device = runs.map(|runs| runs as f64 / frame.counters.triangles_drawn.max(1) as f64);
    Ok(ReuseRow { index_order, modelled: shot.reuse(order, options.warp), device })
}
