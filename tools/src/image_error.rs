//! How far a lossy picture is from the true one.

use std::fmt;

use glam::UVec2;
use serde::{Deserialize, Serialize};

use crate::flip::ErrorMap;

/// The difference between two pictures, measured over their sRGB channels in steps of 1 in 255.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ImageError {
    /// The share of pixels that differ at all, from 0 to 1.
    pub changed: f64,
    /// The root mean square of the differences, over every channel of every pixel.
    pub rms: f64,
    /// The largest difference in any channel of any pixel.
    pub greatest: u8,
    /// The mean FLIP error, from 0 to 1: how noticeable the difference is. It is `None` if it was not measured.
    pub flip: Option<f64>,
}

impl ImageError {
    /// Measures the difference between two pictures, which must have the same size.
    pub fn between(a: &[[u8; 3]], b: &[[u8; 3]]) -> Self {
        let steps = || a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| a.abs_diff(*b));
        let pixels = a.len().max(1) as f64;
        Self {
            changed: a.iter().zip(b).filter(|(a, b)| a != b).count() as f64 / pixels,
            rms: (steps().map(|step| f64::from(step).powi(2)).sum::<f64>() / (3.0 * pixels)).sqrt(),
            greatest: steps().max().unwrap_or(0),
            flip: None,
        }
    }

    /// Measures the same, and FLIP too, which takes far longer.
    pub fn with_flip(size: UVec2, a: &[[u8; 3]], b: &[[u8; 3]]) -> Self {
        Self { flip: ErrorMap::new(size, a, b).map(|map| map.mean()), ..Self::between(a, b) }
    }
}

/// Draws the first picture in dim grey, and each pixel that differs from dark red for one step to yellow for 64.
pub fn illustrate(a: &[[u8; 3]], b: &[[u8; 3]]) -> Vec<[u8; 3]> {
    let color =
        |(a, b): (&[u8; 3], &[u8; 3])| match (0..3).map(|channel| a[channel].abs_diff(b[channel])).max() {
            Some(step @ 1..) => [110u8.saturating_add(step.saturating_mul(12)), step.saturating_mul(4), 40],
            _ => [a[1] / 4; 3],
        };
    a.iter().zip(b).map(color).collect()
}

impl fmt::Display for ImageError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { changed, rms, greatest, flip } = self;
        let flip = flip.map_or(String::new(), |flip| format!("FLIP {flip:.4}, "));
        match greatest {
            0 => f.pad("identical"),
            _ => f.pad(&format!("{:.1}% of pixels, {flip}RMS {rms:.2}, at most {greatest}", 100.0 * changed)),
        }
    }
}
