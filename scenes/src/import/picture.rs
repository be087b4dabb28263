//! Decodes the images of textures.

use std::io::Cursor;
use std::path::Path;

use image::{ImageFormat, ImageReader, Limits, RgbaImage};

use super::error::{Result, malformed};
use super::{files, limits};

pub fn open(path: &Path) -> Result<RgbaImage> {
    decode(&files::read(path)?, ImageFormat::from_path(path).ok())
}

/// The content decides the format, since extensions lie. `fallback` is for TGA, which has no signature.
pub fn decode(bytes: &[u8], fallback: Option<ImageFormat>) -> Result<RgbaImage> {
    let format = image::guess_format(bytes).or_else(|unknown| fallback.ok_or(unknown))?;
    let mut bounds = Limits::default();
    bounds.max_image_width = Some(limits::TEXTURE_SIDE);
    bounds.max_image_height = Some(limits::TEXTURE_SIDE);
    bounds.max_alloc = Some(u64::from(limits::TEXTURE_SIDE).pow(2) * 8);

    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.limits(bounds);
    let image = reader.decode()?.into_rgba8();
    if image.is_empty() { Err(malformed!("it has no pixels")) } else { Ok(image) }
}
