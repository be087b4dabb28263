//! Exact fragment counts, from a frame that adds up ones instead of shading.

use ash::vk;
use glam::UVec2;

use super::{Counters, CullingTable};
use crate::error::{Error, Result};
use crate::gpu::Gpu;

/// The channel of the count target that a draw adds to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum CountChannel {
    Rasterised,
    Opaque,
    Blended,
}

pub(crate) fn count_format(gpu: &Gpu) -> Result<vk::Format> {
    let format = vk::Format::R32G32B32A32_SFLOAT;
    if !gpu.supports(format, vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND) {
        return Err(Error::Device("it cannot blend 32-bit floats, which counting fragments needs".into()));
    }
    Ok(format)
}

/// Fragments per pixel in the colour passes, sky aside, in rows from the top.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Census {
    /// Of the targets, which `resolution` scales.
    pub size: UVec2,
    pub counters: Counters,
    /// One for clusters and one for triangles, if they are culled.
    pub culling: Vec<CullingTable>,
    pub rasterised: Vec<u32>,
    /// Opaque and masked fragments that passed the depth and alpha tests.
    pub opaque: Vec<u32>,
    /// Blended fragments that passed the depth test.
    pub blended: Vec<u32>,
}

impl Census {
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

    /// Fragments rasterised per pixel.
    pub fn depth_complexity(&self) -> f64 {
        mean(&self.rasterised)
    }

    /// Fragments shaded per pixel.
    pub fn overdraw(&self) -> f64 {
        mean(&self.opaque) + mean(&self.blended)
    }
}

fn mean(counts: &[u32]) -> f64 {
    counts.iter().copied().map(f64::from).sum::<f64>() / counts.len() as f64
}
