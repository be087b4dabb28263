//! A document together with the bytes it refers to.

use std::borrow::Cow;
use std::collections::HashSet;
use std::path::Path;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;

use super::meshopt;
use super::schema::{Buffer, BufferView, Document};
use crate::import::error::{Result, Within, malformed};
use crate::import::images::{Decoder, Image};
use crate::import::{files, limits};

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

pub struct Source<'a> {
    pub document: &'a Document,
    folder: &'a Path,
    buffers: Vec<Cow<'a, [u8]>>,
    /// The decoded bytes of each buffer view that meshopt compressed, by the view's index.
    decompressed: Vec<Option<Vec<u8>>>,
}

pub struct View<'a> {
    pub bytes: &'a [u8],
    pub stride: Option<usize>,
}

impl<'a> Source<'a> {
    /// Loads every buffer that is read. `binary` is a GLB's own chunk, which only the first buffer can stand for.
    pub fn load(document: &'a Document, mut binary: Option<&'a [u8]>, folder: &'a Path) -> Result<Self> {
        // A compressed view lies in one buffer, and names another as a fallback that may not exist.
        let holder = |view: &BufferView| view.meshopt().map_or(view.buffer, |it| it.buffer);
        let needed: HashSet<usize> = document.buffer_views.iter().map(holder).collect();
        let buffers = document.buffers.iter().enumerate().map(|(index, buffer)| match binary.take() {
            binary if needed.contains(&index) => {
                load_buffer(buffer, binary, folder).within(|| format!("buffer {index}"))
            }
            _ => Ok(Cow::default()),
        });
        let mut source =
            Self { document, folder, buffers: buffers.collect::<Result<_>>()?, decompressed: Vec::new() };

        let compressed = || document.buffer_views.iter().map(BufferView::meshopt);
        let sizes = compressed().flatten().map(|json| json.count.saturating_mul(json.byte_stride));
        limits::DECOMPRESSED_BYTES.check(sizes.fold(0, usize::saturating_add))?;
        for (index, json) in compressed().enumerate() {
            let bytes = json.map(|json| {
                let bytes = source.slice(index, json.buffer, json.byte_offset, json.byte_length)?;
                meshopt::decode(json, bytes).within(|| format!("buffer view {index}"))
            });
            source.decompressed.push(bytes.transpose()?);
        }
        Ok(source)
    }

    pub fn view(&self, index: usize) -> Result<View<'_>> {
        let view = self.document.buffer_views.get("buffer view", index)?;
        let bytes = match &self.decompressed[index] {
            Some(bytes) => bytes,
            None => self.slice(index, view.buffer, view.byte_offset, view.byte_length)?,
        };
        Ok(View { bytes, stride: (view.byte_stride != 0).then_some(view.byte_stride) })
    }

    fn slice(&self, view: usize, buffer: usize, offset: usize, length: usize) -> Result<&[u8]> {
        (self.buffers.get(buffer).and_then(|buffer| buffer.get(offset..)?.get(..length)))
            .ok_or_else(|| malformed!("buffer view {view} does not lie within buffer {buffer}"))
    }

    /// Decodes an image, and gives it its own name, or else its file's.
    pub fn decode_image(&self, decoder: &Decoder, index: usize) -> Result<Image> {
        let json = self.document.images.get("image", index)?;
        let image = match (&json.uri, json.buffer_view) {
            (_, Some(view)) => decoder.decode(self.view(view)?.bytes, None),
            (Some(uri), None) => decoder.decode(&read_uri(uri, self.folder)?, None),
            (None, None) => Err(malformed!("it has neither a URI nor a buffer view")),
        }?;
        let path = json.uri.as_deref().filter(|uri| !uri.starts_with("data:"));
        let name = match path {
            _ if !json.name.is_empty() => json.name.clone(),
            Some(path) => percent_decode_str(path).decode_utf8_lossy().into(),
            None => format!("image-{index}"),
        };
        Ok(Image { name, ..image })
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
