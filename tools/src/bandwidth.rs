//! A model of the memory traffic of a frame's pixels, from Michael Doggett's lecture on graphics performance:
//!
//! ```text
//! b = d·Zr + o·(Zw + Cw + m·Tr)
//! ```

use serde::{Deserialize, Serialize};
use zlab_renderer::{FragmentCounts, Settings};
use zlab_scenes::{Scene, Texture};

/// The texture cache's miss rate in the lecture's example. Vulkan does not report the true one.
const ASSUMED_MISS_RATE: f64 = 0.2;

/// The model's constants: the bytes that each kind of access moves, and the texture cache's miss rate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Costs {
    /// The bytes of one depth read or write (Zr and Zw).
    pub depth: f64,
    /// The bytes of one colour write (Cw).
    pub color: f64,
    /// The bytes of all the texels in one filtered sample (Tr).
    pub texture: f64,
    /// The share of those texels that miss the texture cache (m).
    pub miss_rate: f64,
}

/// Modelled memory traffic by kind, in bytes for each pixel or for each second.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Traffic {
    /// The bytes of depth read and written.
    pub depth: f64,
    /// The bytes of colour written.
    pub color: f64,
    /// The bytes of texels fetched on cache misses.
    pub texture: f64,
    /// The sum of the three kinds.
    pub total: f64,
}

/// The model applied to one frame. The fragment counts are measured, and the bytes are modelled.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bandwidth {
    /// The mean number of fragments rasterised for each pixel (d).
    pub depth_complexity: f64,
    /// The mean number of fragments shaded for each pixel (o).
    pub overdraw: f64,
    /// What overdraw would average if each pixel's fragments came in random order.
    pub random_order_overdraw: f64,
    /// The constants that the bytes were modelled with.
    pub costs: Costs,
    /// The traffic of an average pixel.
    pub bytes_per_pixel: Traffic,
    /// The traffic at the measured frame rate. It is `None` if the frame was not timed.
    pub bytes_per_second: Option<Traffic>,
}

impl Costs {
    /// Derives the costs from the formats and the filter in `settings`. In a scene with textures, every fragment is
    /// assumed to sample one.
    pub fn of(settings: &Settings, scene: &Scene) -> Self {
        let value = |key| settings.get(key).unwrap_or_default();
        let texels = texels_per_fragment(settings, scene);
        Self {
            depth: if value("depth-format") == "16" { 2.0 } else { 4.0 },
            color: match value("color-format").as_str() {
                "16" => 2.0,
                "float" => 8.0,
                _ => 4.0,
            },
            texture: texels * if value("compression") == "on" { 0.5 } else { bytes_per_texel(scene) },
            miss_rate: ASSUMED_MISS_RATE,
        }
    }

    /// Evaluates the model's formula for a depth complexity d and an overdraw o.
    pub fn per_pixel(&self, depth_complexity: f64, overdraw: f64) -> Traffic {
        let depth = (depth_complexity + overdraw) * self.depth;
        let color = overdraw * self.color;
        let texture = overdraw * self.miss_rate * self.texture;
        Traffic { depth, color, texture, total: depth + color + texture }
    }
}

/// The texels that one sample reads.
pub(crate) fn texels_per_fragment(settings: &Settings, scene: &Scene) -> f64 {
    let value = |key| settings.get(key).unwrap_or_default();
    match value("filter").as_str() {
        _ if scene.textures.is_empty() || value("shader") == "trivial" => 0.0,
        "nearest" => 1.0,
        filter if filter == "bilinear" || value("mipmaps") == "off" => 4.0,
        _ => 8.0,
    }
}

/// The mean over all of a scene's texels, in the formats in which they ship.
fn bytes_per_texel(scene: &Scene) -> f64 {
    let texels = |texture: &Texture| f64::from(texture.image.width()) * f64::from(texture.image.height());
    let bytes = scene.textures.iter().fold(0.0, |sum, it| sum + texels(it) * it.storage.bytes_per_texel());
    bytes / scene.textures.iter().map(texels).sum::<f64>().max(1.0)
}

impl Bandwidth {
    /// Applies the model to a frame's fragment counts. `frame_ms` is needed only for the bytes per second.
    pub fn new(counts: &FragmentCounts, costs: Costs, frame_ms: Option<f64>) -> Self {
        let depth_complexity = counts.depth_complexity();
        let overdraw = counts.overdraw();
        let pixels = counts.rasterised.len() as f64;
        let per_second = |ms: f64| {
            let pixel_rate = pixels * 1e3 / ms;
            costs.per_pixel(depth_complexity * pixel_rate, overdraw * pixel_rate)
        };
        Self {
            depth_complexity,
            overdraw,
            random_order_overdraw: counts.rasterised.iter().copied().map(harmonic).sum::<f64>() / pixels,
            costs,
            bytes_per_pixel: costs.per_pixel(depth_complexity, overdraw),
            bytes_per_second: frame_ms.map(per_second),
        }
    }
}

/// Returns 1 + 1/2 + … + 1/n, the expected overdraw of `n` fragments in random order. The k-th of them is the
/// nearest so far one time in k.
pub fn harmonic(n: u32) -> f64 {
    (1..=n).fold(0.0, |sum, k| sum + 1.0 / f64::from(k))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lectures_three_figures_come_out() {
        let uncached = Costs { depth: 3.0, color: 3.0, texture: 32.0, miss_rate: 1.0 };
        assert_eq!(uncached.per_pixel(4.0, 4.0).total, 164.0);
        assert_eq!(uncached.per_pixel(4.0, 2.0).total, 88.0);
        let cached = Costs { miss_rate: 0.2, ..uncached }.per_pixel(4.0, 2.0);
        assert_eq!(
            (cached.depth, cached.color, cached.texture, cached.total.round()),
            (18.0, 6.0, 12.8, 37.0)
        );
    }
}
