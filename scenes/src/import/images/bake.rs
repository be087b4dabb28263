//! Makes one image out of several, where a file's material has maps that ours has no slot for.

use glam::{U8Vec4, UVec2, Vec4};
use image::{Rgba, RgbaImage};

use super::Image;
use crate::import::error::{Result, malformed};

/// Combines the texels of `images`, each from 0 to 1, with white for an image that is absent. The result has the
/// size, the name and the storage of the first image that is present.
pub fn bake<const N: usize>(
    images: [Option<Image>; N],
    combine: impl Fn([Vec4; N]) -> Vec4,
) -> Result<Image> {
    let first = images.iter().flatten().next().ok_or_else(|| malformed!("it has no image"))?;
    let size = UVec2::from(first.texels.dimensions());
    let texels = RgbaImage::from_fn(size.x, size.y, |x, y| {
        let nearest = |image: &Image| {
            let at = UVec2::new(x, y) * UVec2::from(image.texels.dimensions()) / size;
            U8Vec4::from(image.texels.get_pixel(at.x, at.y).0).as_vec4() / 255.0
        };
        let combined = combine(images.each_ref().map(|image| image.as_ref().map_or(Vec4::ONE, nearest)));
        Rgba((combined * 255.0).round().as_u8vec4().into())
    });
    Ok(Image { name: first.name.clone(), ..Image::new(texels, first.storage.clone()) })
}

/// Gives `color` the alpha of `mask` if that has any, and otherwise its brightness.
pub fn with_alpha_from(color: Option<Image>, mask: Option<Image>) -> Result<Image> {
    let Some(mask) = mask else { return color.ok_or_else(|| malformed!("it has no image")) };
    let channel = if mask.texels.pixels().any(|texel| texel[3] < u8::MAX) { 3 } else { 1 };
    bake([color, Some(mask)], |[color, mask]| color.with_w(mask[channel]))
}

/// Whether an alpha test at `cutoff` would discard any texel.
pub fn has_holes(texels: &RgbaImage, cutoff: f32) -> bool {
    texels.pixels().any(|texel| f32::from(texel[3]) < cutoff * 255.0)
}
