//! Writing results. A file appears whole or not at all.

use std::io::{self, Cursor, Write};
use std::path::Path;

use exr::prelude::{SpecificChannels, Vec2, WritableImage};
use glam::UVec2;
use image::ImageEncoder;
use serde::Serialize;

use crate::error::{Error, Result};

/// Creates `folder`, and refuses one that already holds any of `files` unless told to replace them.
pub fn claim(folder: &Path, files: &[&str], replace: bool) -> Result<()> {
    if let Some(file) = files.iter().find(|file| !replace && folder.join(file).exists()) {
        let folder = folder.display();
        return Err(Error::Input(format!(
            "{folder} already holds {file}: choose another folder, or pass --force"
        )));
    }
    // A folder that cannot be written should fail now, and not after a long measurement.
    let probe = std::fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
    probe.map(drop).map_err(Error::writing(folder))
}

/// Creates the file's folder if need be, and replaces any file that is there.
pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    let attempt = || {
        let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        // `tempfile` would make the file private to its owner, so it is opened here with the usual permissions.
        let mut file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        file.write_all(bytes)?;
        file.persist(path)?;
        Ok(())
    };
    attempt().map_err(Error::writing(path))
}

fn write(path: &Path, encode: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> Result<()> {
    let mut bytes = Vec::new();
    encode(&mut bytes).map_err(Error::writing(path))?;
    write_bytes(path, &bytes)
}

/// Writes `value` as indented JSON with a final newline, in the manner of [`write_bytes`].
pub fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    write(path, |bytes| {
        serde_json::to_writer_pretty(&mut *bytes, value)?;
        writeln!(bytes)
    })
}

pub(crate) fn write_csv<Row: Serialize>(path: &Path, rows: impl IntoIterator<Item = Row>) -> Result<()> {
    write(path, |bytes| {
        let mut writer = csv::Writer::from_writer(bytes);
        rows.into_iter().try_for_each(|row| writer.serialize(row))?;
        writer.flush()
    })
}

/// Puts a quote before text that begins like a formula, since a spreadsheet would run it.
pub(crate) fn inert(text: &str) -> String {
    let is_live = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    format!("{}{text}", if is_live { "'" } else { "" })
}

/// Writes 8-bit RGB pixels, in rows from the top, as a PNG. There must be exactly as many as `size` holds.
pub fn write_png(path: &Path, size: UVec2, pixels: &[[u8; 3]]) -> Result<()> {
    write(path, |bytes| encode_png(bytes, size, pixels))
}

pub(crate) fn encode_png(bytes: &mut Vec<u8>, size: UVec2, pixels: &[[u8; 3]]) -> io::Result<()> {
    image::codecs::png::PngEncoder::new(bytes)
        .write_image(pixels.as_flattened(), size.x, size.y, image::ExtendedColorType::Rgb8)
        .map_err(io::Error::other)
}

/// Reads a picture's size and pixels. `name` comes from a results file, so it may not lead out of `folder`.
pub(crate) fn read_png(folder: &Path, name: &str) -> Option<(UVec2, Vec<[u8; 3]>)> {
    let stays_inside =
        Path::new(name).components().all(|part| matches!(part, std::path::Component::Normal(_)));
    let path = Some(folder.join(name)).filter(|path| stays_inside && path.is_file())?;
    let image = image::open(path).ok()?.into_rgb8();
    Some((image.dimensions().into(), image.as_chunks().0.to_vec()))
}

/// Writes an OpenEXR file with one channel, `Z`, of 32-bit floats.
pub(crate) fn write_depth_exr(path: &Path, size: UVec2, distances: &[f32]) -> Result<()> {
    let width = size.x as usize;
    let height = size.y as usize;
    let channels =
        SpecificChannels::build().with_channel("Z").with_pixel_fn(|Vec2(x, y)| (distances[y * width + x],));
    let layer = exr::prelude::Layer::new(
        (width, height),
        Default::default(),
        exr::prelude::Encoding::SMALL_LOSSLESS,
        channels,
    );
    write(path, |bytes| {
        exr::prelude::Image::from_layer(layer)
            .write()
            .to_buffered(Cursor::new(bytes))
            .map_err(io::Error::other)
    })
}
