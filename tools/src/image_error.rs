//! How far a lossy picture is from the true one.

use std::fmt;

use serde::{Deserialize, Serialize};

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
        }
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
        match self.greatest {
            0 => f.pad("identical"),
            max => {
                f.pad(&format!("{:.1}% of pixels, RMS {:.2}, at most {max}", 100.0 * self.changed, self.rms))
            }
        }
    }
}
