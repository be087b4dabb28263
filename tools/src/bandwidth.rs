//! A model of the memory traffic of a frame's pixels, from Michael Doggett's lecture on graphics performance:
//!
//! ```text
//! b = d·Zr + o·(Zw + Cw + m·Tr)
//! ```

use serde::{Deserialize, Serialize};
use zlab_renderer::{Census, Settings};
use zlab_scenes::Scene;

/// The lecture's figure. Vulkan does not tell the true one.
const ASSUMED_MISS_RATE: f64 = 0.2;

/// The bytes that one access moves.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Costs {
    /// Zr and Zw.
    pub depth: f64,
    /// Cw.
    pub color: f64,
    /// Tr: all the texels of one filtered sample.
    pub texture: f64,
    /// m: the share of those that the cache does not have.
    pub miss_rate: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Traffic {
    pub depth: f64,
    pub color: f64,
    pub texture: f64,
    pub total: f64,
}

/// Counts are measured; bytes are modelled.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bandwidth {
    pub depth_complexity: f64,
    pub overdraw: f64,
    /// What overdraw would average if each pixel's fragments came in random order.
    pub random_order_overdraw: f64,
    pub costs: Costs,
    pub bytes_per_pixel: Traffic,
    /// At the measured frame rate.
    pub bytes_per_second: Option<Traffic>,
}

impl Costs {
    /// Every fragment of a scene with textures is taken to sample one.
    pub fn of(settings: &Settings, scene: &Scene) -> Self {
        let value = |key| settings.get(key).unwrap_or_default();
        let texels = match value("filter").as_str() {
            _ if scene.textures.is_empty() || value("shader") == "trivial" => 0.0,
            "nearest" => 1.0,
            filter if filter == "bilinear" || value("mipmaps") == "off" => 4.0,
            _ => 8.0,
        };
        Self {
            depth: if value("depth-format") == "16" { 2.0 } else { 4.0 },
            color: match value("color-format").as_str() {
                "16" => 2.0,
                "float" => 8.0,
                _ => 4.0,
            },
            texture: texels * if value("compression") == "on" { 0.5 } else { 4.0 },
            miss_rate: ASSUMED_MISS_RATE,
        }
    }

    pub fn per_pixel(&self, depth_complexity: f64, overdraw: f64) -> Traffic {
        let depth = (depth_complexity + overdraw) * self.depth;
        let color = overdraw * self.color;
        let texture = overdraw * self.miss_rate * self.texture;
        Traffic { depth, color, texture, total: depth + color + texture }
    }
}

impl Bandwidth {
    pub fn new(counts: &Census, costs: Costs, frame_ms: Option<f64>) -> Self {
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

/// 1 + 1/2 + … + 1/n. Of fragments in random order, the k-th is the nearest so far one time in k.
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
