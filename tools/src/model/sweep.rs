//! Where Zmax overtakes Zmin, on stacks of layers in random order.

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::Preset;
use zlab_renderer::tiler::{Strategy, TileCulling, Tiler};

use crate::error::Result;

const DEPTHS: [u32; 8] = [1, 2, 3, 4, 5, 6, 8, 12];
/// Each stack is drawn in this many random orders, and the reads are averaged.
const ORDERS: u32 = 400;

/// The depth reads that Zmax and Zmin culling leave, as the depth complexity rises.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sweep {
    /// A point for each stack of layers, from the shallowest to the deepest.
    pub points: Vec<SweepPoint>,
    /// The depth complexity above which Zmax saves more than Zmin, if the two cross.
    pub crossing: Option<f64>,
}

/// The mean depth reads for each pixel of one stack of layers.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct SweepPoint {
    /// The number of layers, which is also the reads without culling.
    pub depth_complexity: f64,
    /// The reads with Zmax culling alone.
    pub zmax: f64,
    /// The reads with Zmin culling alone.
    pub zmin: f64,
}

impl Sweep {
    pub(super) fn new(tiles: TileCulling) -> Result<Self> {
        let size = UVec2::splat(tiles.tile);
        let mut points = Vec::new();
        for depth in DEPTHS {
            let layers = zlab_scenes::open(format!("layers:count={depth}"))?;
            // The camera is off centre, so that a layer's two triangles never share the tile.
            let mut camera = layers.default_camera();
            camera.eye = glam::vec3(0.0, -1.0, 0.0);
            camera.projection = zlab_scenes::Projection::Orthographic { height: 0.1 };
            let tiler = Tiler::new(layers.into())?;
            let mut reads = [0; 2];
            for seed in 0..ORDERS {
                let shot = tiler.shot(
                    &camera,
                    size,
                    &Preset::named("naive")?.settings.with(&format!("order=random seed={seed}"))?,
                )?;
                reads = [0, 1].map(|kind| {
                    reads[kind] + shot.depth_traffic([Strategy::Zmax, Strategy::Zmin][kind], tiles).reads
                });
            }
            let [zmax, zmin] = reads.map(|reads| reads as f64 / f64::from(ORDERS * size.element_product()));
            points.push(SweepPoint { depth_complexity: depth.into(), zmax, zmin });
        }
        let crossing = points.array_windows().find_map(|[a, b]: &[SweepPoint; 2]| {
            let before = a.zmax - a.zmin;
            let after = b.zmax - b.zmin;
            (before >= 0.0 && after < 0.0).then(|| {
                a.depth_complexity + (b.depth_complexity - a.depth_complexity) * before / (before - after)
            })
        });
        Ok(Self { points, crossing })
    }
}
