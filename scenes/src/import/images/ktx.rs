//! KTX2 files, whether they hold Basis Universal or a device's own format.

use std::io::Read;

use basisu::{DecodeFlags, SourceFormat, TargetFormat, Transcoder};
use glam::UVec2;
use image::RgbaImage;
use image_dds::ImageFormat;
use ktx2::{Format, Header, LevelIndex, SupercompressionScheme};

use super::{Image, dds};
use crate::Storage;
use crate::import::error::{Fault, Result, malformed};

pub const SIGNATURE: &[u8] = b"\xABKTX 20\xBB";

/// No format takes more for a texel, or for a block.
const MAX_TEXEL_BYTES: u64 = 16;

/// Decodes the finest level. `admit` may refuse a width and a height.
pub fn decode(bytes: &[u8], admit: impl Fn(u32, u32) -> Result<()>) -> Result<Image> {
    // The crate's reader also parses the format descriptor, which is not needed and can overflow in it.
    let truncated = || malformed!("it is truncated");
    let (header, rest) = bytes.split_first_chunk().ok_or_else(truncated)?;
    let header =
        Header::from_bytes(header).map_err(|error| malformed!("its KTX2 header is broken: {error}"))?;
    let size = UVec2::new(header.pixel_width, header.pixel_height.max(1));
    admit(size.x, size.y)?;
    if header.layer_count > 1 || header.face_count > 1 || header.pixel_depth > 1 {
        return Err(Fault::Unsupported("an array, a cube or a volume as a texture".into()));
    }
    let finest = LevelIndex::from_bytes(rest.first_chunk().ok_or_else(truncated)?);
    let data =
        bytes.get(finest.byte_offset as usize..).and_then(|rest| rest.get(..finest.byte_length as usize));
    let data = data.ok_or_else(truncated)?;
    if finest.uncompressed_byte_length > MAX_TEXEL_BYTES * u64::from(size.element_product()) {
        return Err(malformed!("it claims more bytes than its texels can have"));
    }
    // A count of 0 asks the loader to make the levels.
    let levels = Some(header.level_count).filter(|&count| count > 0);
    let Some(format) = header.format.and_then(device_format) else {
        return transcode(bytes, size, header.format, levels);
    };
    match header.supercompression_scheme {
        None => dds::decode_level(data, size, format, levels),
        Some(SupercompressionScheme::Zstandard) => {
            let stream = ruzstd::StreamingDecoder::new(data);
            let stream = stream.map_err(|error| malformed!("its Zstandard data is broken: {error}"))?;
            let mut data = Vec::new();
            stream.take(finest.uncompressed_byte_length).read_to_end(&mut data)?;
            dds::decode_level(&data, size, format, levels)
        }
        Some(scheme) => Err(Fault::Unsupported(format!("{scheme:?} supercompression"))),
    }
}

fn transcode(bytes: &[u8], size: UVec2, format: Option<Format>, levels: Option<u32>) -> Result<Image> {
    let broken = |error| match format {
        Some(format) => Fault::Unsupported(format!("the KTX2 format {format:?}")),
        None => malformed!("its Basis Universal data cannot be transcoded: {error:?}"),
    };
    let transcoder = Transcoder::new(bytes).map_err(broken)?;
    let texels = transcoder.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE).map_err(broken)?;
    let texels = RgbaImage::from_raw(size.x, size.y, texels).ok_or_else(|| malformed!("it is truncated"))?;
    // ETC1S becomes BC1 or ETC1 on a device, and with alpha BC3 or ETC2. The others become BC7 or ASTC.
    let source = transcoder.source_format();
    let (name, block_bytes) = match source {
        SourceFormat::Etc1s => ("ETC1S", if transcoder.has_alpha() { 16 } else { 8 }),
        SourceFormat::UastcLdr => ("UASTC", 16),
        _ => ("ASTC", 16),
    };
    Ok(Image::new(
        texels,
        Storage { format: name.into(), block: source.block_dims().into(), block_bytes, levels },
    ))
}

/// sRGB and linear formats decode alike, since a map's slot decides which its texels are.
fn device_format(format: Format) -> Option<ImageFormat> {
    Some(match format {
        Format::R8_UNORM | Format::R8_SRGB => ImageFormat::R8Unorm,
        Format::R8G8_UNORM => ImageFormat::Rg8Unorm,
        Format::R8G8B8A8_UNORM | Format::R8G8B8A8_SRGB => ImageFormat::Rgba8Unorm,
        Format::B8G8R8A8_UNORM | Format::B8G8R8A8_SRGB => ImageFormat::Bgra8Unorm,
        Format::R16G16B16A16_SFLOAT => ImageFormat::Rgba16Float,
        Format::BC1_RGB_UNORM_BLOCK
        | Format::BC1_RGB_SRGB_BLOCK
        | Format::BC1_RGBA_UNORM_BLOCK
        | Format::BC1_RGBA_SRGB_BLOCK => ImageFormat::BC1RgbaUnorm,
        Format::BC2_UNORM_BLOCK | Format::BC2_SRGB_BLOCK => ImageFormat::BC2RgbaUnorm,
        Format::BC3_UNORM_BLOCK | Format::BC3_SRGB_BLOCK => ImageFormat::BC3RgbaUnorm,
        Format::BC4_UNORM_BLOCK => ImageFormat::BC4RUnorm,
        Format::BC5_UNORM_BLOCK => ImageFormat::BC5RgUnorm,
        Format::BC7_UNORM_BLOCK | Format::BC7_SRGB_BLOCK => ImageFormat::BC7RgbaUnorm,
        _ => return None,
    })
}
