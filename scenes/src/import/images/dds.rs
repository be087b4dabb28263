//! DDS files, and the device formats that they share with KTX2.

use glam::UVec2;
use image::RgbaImage;
use image_dds::ddsfile::{D3DFormat, Dds};
use image_dds::{ImageFormat, Surface};

use super::Image;
use crate::Storage;
use crate::import::error::{Fault, Result, malformed};

pub const SIGNATURE: &[u8] = b"DDS ";

/// Decodes the finest level of the first layer. `admit` may refuse a width and a height.
pub fn decode(bytes: &[u8], admit: impl Fn(u32, u32) -> Result<()>) -> Result<Image> {
    let dds = Dds::read(bytes).map_err(|error| malformed!("its DDS header is broken: {error}"))?;
    let size = UVec2::new(dds.get_width(), dds.get_height());
    admit(size.x, size.y)?;
    let has_unused_alpha = dds.get_d3d_format() == Some(D3DFormat::X8R8G8B8);
    let format = match image_dds::dds_image_format(&dds) {
        Ok(format) => format,
        Err(_) if has_unused_alpha => ImageFormat::Bgra8Unorm,
        Err(_) if dds.get_d3d_format() == Some(D3DFormat::L8) => ImageFormat::R8Unorm,
        Err(unknown) => {
            let name = unknown.dxgi.map(|it| format!("{it:?}")).or(unknown.d3d.map(|it| format!("{it:?}")));
            return Err(Fault::Unsupported(format!(
                "the DDS format {}",
                name.as_deref().unwrap_or("that it has")
            )));
        }
    };
    let mut image = decode_level(&dds.data, size, format, Some(dds.get_num_mipmap_levels().max(1)))?;
    if has_unused_alpha {
        image.texels.pixels_mut().for_each(|texel| texel[3] = u8::MAX);
    }
    Ok(image)
}

/// Decodes the level at the start of `data`, of an image that ships with `levels`.
pub fn decode_level(data: &[u8], size: UVec2, format: ImageFormat, levels: Option<u32>) -> Result<Image> {
    let surface = Surface {
        width: size.x,
        height: size.y,
        depth: 1,
        layers: 1,
        mipmaps: 1,
        image_format: format,
        data,
    };
    let decoded = surface.decode_rgba8().map_err(|error| malformed!("its texels are broken: {error}"))?;
    let texels =
        RgbaImage::from_raw(size.x, size.y, decoded.data).ok_or_else(|| malformed!("it is truncated"))?;

    let full_name = format!("{format:?}").to_uppercase();
    let is_compressed = full_name.starts_with("BC");
    let block = UVec2::splat(if is_compressed { 4 } else { 1 });
    let blocks = size.x.div_ceil(block.x) as usize * size.y.div_ceil(block.y) as usize;
    // A name such as BC7RGBAUNORM or RGBA8UNORM goes on to say what makes no difference to the size.
    let name_end =
        if is_compressed { Some(3) } else { full_name.rfind(char::is_numeric).map(|last| last + 1) };
    let storage = Storage {
        format: full_name[..name_end.unwrap_or(full_name.len())].into(),
        block,
        block_bytes: (surface.get(0, 0, 0).unwrap_or_default().len() / blocks) as u32,
        levels,
    };
    let has_two_channels = matches!(storage.format.as_str(), "BC5" | "RG8" | "RG16" | "RG32");
    Ok(Image { has_two_channels, ..Image::new(texels, storage) })
}
