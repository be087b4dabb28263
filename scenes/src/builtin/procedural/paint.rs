//! Procedural textures, and sRGB colours.

use glam::{Vec2, Vec3, Vec4};
use image::{Rgba, RgbaImage};

use crate::Texture;
use crate::srgb::decode_srgb;

/// Returns a square texture whose sRGB colour and alpha are a function of the texture coordinates.
pub fn paint(size: u32, color_at: impl Fn(Vec2) -> Vec4) -> Texture {
    Texture::new(RgbaImage::from_fn(size, size, |x, y| {
        let uv = (Vec2::new(x as f32, y as f32) + 0.5) / size as f32;
        Rgba(color_at(uv).to_array().map(|channel| (channel * 255.0 + 0.5) as u8))
    }))
}

/// Returns the channels of 0xRRGGBB in 0..=1, still sRGB-encoded.
pub fn srgb(color: u32) -> Vec3 {
    let [_, red, green, blue] = color.to_be_bytes().map(f32::from);
    Vec3::new(red, green, blue) / 255.0
}

/// Returns the channels of 0xRRGGBB in linear light.
pub fn linear(color: u32) -> Vec3 {
    decode_srgb(srgb(color))
}
