//! A document together with the bytes it refers to.

use std::borrow::Cow;
use std::path::Path;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use image::RgbaImage;
use percent_encoding::percent_decode_str;

use super::schema::{Buffer, Document};
use crate::import::error::{Result, Within, malformed};
use crate::import::{files, picture};

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

pub struct Source<'a> {
    pub document: &'a Document,
    folder: &'a Path,
    buffers: Vec<Cow<'a, [u8]>>,
}

pub struct View<'a> {
    pub bytes: &'a [u8],
    pub stride: Option<usize>,
}

impl<'a> Source<'a> {
    /// Loads every buffer. `binary` is a GLB's own chunk, which only the first buffer can stand for.
    pub fn load(document: &'a Document, mut binary: Option<&'a [u8]>, folder: &'a Path) -> Result<Self> {
        let buffers = document.buffers.iter().enumerate().map(|(index, buffer)| {
            load_buffer(buffer, binary.take(), folder).within(|| format!("buffer {index}"))
        });
        Ok(Self { document, folder, buffers: buffers.collect::<Result<_>>()? })
    }

    pub fn view(&self, index: usize) -> Result<View<'_>> {
        let view = self.document.buffer_views.get("buffer view", index)?;
        let bytes = (self.buffers.get(view.buffer))
            .and_then(|buffer| buffer.get(view.byte_offset..)?.get(..view.byte_length))
            .ok_or_else(|| malformed!("buffer view {index} does not lie within buffer {}", view.buffer))?;
        Ok(View { bytes, stride: (view.byte_stride != 0).then_some(view.byte_stride) })
    }

    pub fn decode_image(&self, index: usize) -> Result<RgbaImage> {
        let image = self.document.images.get("image", index)?;
        match (&image.uri, image.buffer_view) {
            (_, Some(view)) => picture::decode(self.view(view)?.bytes, None),
            (Some(uri), None) => picture::decode(&read_uri(uri, self.folder)?, None),
            (None, None) => Err(malformed!("it has neither a URI nor a buffer view")),
        }
    }
}

fn load_buffer<'a>(buffer: &Buffer, binary: Option<&'a [u8]>, folder: &Path) -> Result<Cow<'a, [u8]>> {
    let bytes: Cow<[u8]> = match &buffer.uri {
        Some(uri) => read_uri(uri, folder)?.into(),
        None => binary.ok_or_else(|| malformed!("it has neither a URI nor a binary chunk"))?.into(),
    };
    if bytes.len() < buffer.byte_length {
        return Err(malformed!("it is truncated: {} of {} bytes", bytes.len(), buffer.byte_length));
    }
    Ok(bytes)
}

fn read_uri(uri: &str, folder: &Path) -> Result<Vec<u8>> {
    let uri = percent_decode_str(uri).decode_utf8_lossy();
    let Some(data) = uri.strip_prefix("data:") else {
        return files::read(&files::resolve(folder, &uri)?).within(|| format!("{uri:?}"));
    };
    let (_, encoded) = data.split_once(";base64,").ok_or_else(|| malformed!("its data URI is not base64"))?;
    BASE64.decode(encoded).map_err(|error| malformed!("its base64 is broken: {error}"))
}
