//! Decodes the images of textures.

use std::io::Cursor;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use image::{ImageFormat, ImageReader, RgbaImage};

use super::error::{Result, malformed};
use super::{files, limits};

/// Decodes one scene's images, from any thread, and holds them to the limits.
#[derive(Default)]
pub struct Decoder {
    texels: AtomicUsize,
}

impl Decoder {
    pub fn open(&self, path: &Path) -> Result<RgbaImage> {
        self.decode(&files::read(path)?, ImageFormat::from_path(path).ok())
    }

    /// The content decides the format, since extensions lie. `fallback` is for TGA, which has no signature.
    pub fn decode(&self, bytes: &[u8], fallback: Option<ImageFormat>) -> Result<RgbaImage> {
        let format = image::guess_format(bytes).or_else(|unknown| fallback.ok_or(unknown))?;
        let reader = || {
            let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
            let mut bounds = image::Limits::default();
            // The largest texture allowed takes 2 GiB: 16,384² texels of four 16-bit channels.
            bounds.max_alloc = Some(2 << 30);
            reader.limits(bounds);
            reader
        };
        let (width, height) = reader().into_dimensions()?;
        limits::TEXTURE_SIDE.check(width.max(height) as usize)?;
        let texels = width as usize * height as usize;
        limits::TEXELS.check(self.texels.fetch_add(texels, Ordering::Relaxed) + texels)?;
        if texels == 0 { Err(malformed!("it has no pixels")) } else { Ok(reader().decode()?.into_rgba8()) }
    }
}
