//! Decodes an image file of any format that is read.

use std::io::Cursor;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use image::{ImageFormat, ImageReader};

use super::{Image, dds, ktx};
use crate::Storage;
use crate::import::error::{Result, Within, malformed};
use crate::import::{files, limits};

/// Decodes one scene's images, from any thread, and holds them to the limits.
#[derive(Default)]
pub struct Decoder {
    texels: AtomicUsize,
}

impl Decoder {
    /// Decodes a file, and names the image after it.
    pub fn open(&self, path: &Path) -> Result<Image> {
        let decode = || self.decode(&files::read(path)?, ImageFormat::from_path(path).ok());
        let name = path.file_name().unwrap_or_default().to_string_lossy().into();
        Ok(Image { name, ..decode().within(|| format!("{path:?}"))? })
    }

    /// The content decides the format, since extensions lie. `fallback` is for TGA, which has no signature.
    pub fn decode(&self, bytes: &[u8], fallback: Option<ImageFormat>) -> Result<Image> {
        let admit = |width, height| self.admit(width, height);
        if bytes.starts_with(dds::SIGNATURE) {
            return dds::decode(bytes, admit);
        }
        if bytes.starts_with(ktx::SIGNATURE) {
            return ktx::decode(bytes, admit);
        }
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
        admit(width, height)?;
        Ok(Image::new(
            reader().decode()?.into_rgba8(),
            Storage::decoded(format!("{format:?}").to_uppercase()),
        ))
    }

    /// Checks the size that a header claims, before anything is allocated for it.
    fn admit(&self, width: u32, height: u32) -> Result<()> {
        limits::TEXTURE_SIDE.check(width.max(height) as usize)?;
        let texels = width as usize * height as usize;
        limits::TEXELS.check(self.texels.fetch_add(texels, Ordering::Relaxed) + texels)?;
        if texels == 0 { Err(malformed!("it has no pixels")) } else { Ok(()) }
    }
}
