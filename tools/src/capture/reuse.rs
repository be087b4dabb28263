//! The compute rasteriser's vertex reuse, beside what `model` predicts for it.

use serde::Serialize;
use zlab_renderer::tiler::Tiler;
use zlab_renderer::{Counters, GpuScene};
use zlab_scenes::{Camera, TriangleOrder};

use super::Options;
use crate::error::Result;

/// The average cache miss ratio (ACMR): the runs of the vertex shader for each triangle.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct VertexReuse {
    /// The ACMR that the compute rasteriser counted.
    pub measured: f64,
    /// The modelled ACMR for static batches of `warp` triangles, over the whole meshes in the frustum.
    pub predicted: f64,
    /// The subgroup size that the prediction assumes.
    pub warp: u32,
}

impl VertexReuse {
    /// Returns `None` unless the compute rasteriser drew something.
    pub(super) fn of(
        scene: &GpuScene,
        Options { settings, size, .. }: &Options,
        camera: &Camera,
        counters: &Counters,
    ) -> Result<Option<Self>> {
        if counters.vertices_shaded == 0 {
            return Ok(None);
        }
        let order = match settings.get("index-order")?.as_str() {
            "original" => TriangleOrder::Original,
            "shuffled" => TriangleOrder::Shuffled,
            _ => TriangleOrder::Optimised,
        };
        // A subgroup is no larger than its workgroup.
        let warp = scene.gpu().info().subgroup_size.min(64);
        let predicted = Tiler::new(scene.source().clone())?
            .shot(camera, *size, settings)?
            .reuse(order, warp as usize)
            .static_batches;
        Ok(Some(Self {
            measured: counters.vertices_shaded as f64 / counters.triangles_drawn as f64,
            predicted,
            warp,
        }))
    }
}
