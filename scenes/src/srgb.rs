//! The sRGB standard's transfer function.

use glam::Vec3;

/// Converts sRGB to linear light.
pub fn decode_srgb(color: Vec3) -> Vec3 {
    color.map(|value| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) })
}

/// Converts linear light to sRGB.
pub fn encode_srgb(color: Vec3) -> Vec3 {
    color
        .map(|value| if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 })
}
