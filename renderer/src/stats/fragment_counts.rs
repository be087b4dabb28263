//! Exact fragment counts, from a frame that adds up ones instead of shading.

use glam::UVec2;

use super::culling::CullingTable;
use super::frame::Counters;

/// The channel of the count target that a draw adds to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum CountChannel {
    Rasterised,
    Opaque,
    Blended,
}

/// The fragments of each pixel in the colour passes, sky aside, in rows from the top.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FragmentCounts {
    /// The size of the targets, which `resolution` scales.
    pub size: UVec2,
    /// The counters of the same frame.
    pub counters: Counters,
    /// A table for clusters and one for triangles, if they are culled.
    pub culling: Vec<CullingTable>,
    /// All fragments, before any test.
    pub rasterised: Vec<u32>,
    /// Opaque and masked fragments that passed the depth and alpha tests.
    pub opaque: Vec<u32>,
    /// Blended fragments that passed the depth test.
    pub blended: Vec<u32>,
}

impl FragmentCounts {
    pub(crate) fn new(
        size: UVec2,
        counters: Counters,
        culling: Vec<CullingTable>,
        texels: &[[f32; 4]],
    ) -> Self {
        let [rasterised, opaque, blended] =
            [CountChannel::Rasterised, CountChannel::Opaque, CountChannel::Blended]
                .map(|channel| texels.iter().map(|texel| texel[channel as usize] as u32).collect());
        Self { size, counters, culling, rasterised, opaque, blended }
    }

    /// The fragments rasterised for each pixel, on average.
    pub fn depth_complexity(&self) -> f64 {
        mean(&self.rasterised)
    }

    /// The fragments that pass early Z and are shaded for each pixel, on average.
    pub fn overdraw(&self) -> f64 {
        mean(&self.opaque) + mean(&self.blended)
    }
}

fn mean(counts: &[u32]) -> f64 {
    counts.iter().copied().map(f64::from).sum::<f64>() / counts.len() as f64
}
