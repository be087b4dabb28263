//! Decodes `EXT_meshopt_compression` and `KHR_meshopt_compression`. The `meshopt` crate has safe decoders
//! for attributes and triangles; index sequences and the filters are decoded here.

use glam::{Vec2, Vec4};

use super::schema::Meshopt;
use crate::import::error::{Fault, Result, malformed};

/// No mode packs more than this many bytes into one, so a greater claim is false.
const MAX_COMPRESSION_RATIO: usize = 1024;

pub fn decode(json: &Meshopt, bytes: &[u8]) -> Result<Vec<u8>> {
    let &Meshopt { count, byte_stride: stride, .. } = json;
    if count * stride > bytes.len().saturating_mul(MAX_COMPRESSION_RATIO) {
        return Err(broken(()));
    }
    let narrowed = |indices: Vec<u32>| {
        indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(stride)).collect()
    };
    let mut decoded: Vec<u8> = match (json.mode.as_str(), stride) {
        ("ATTRIBUTES", _) => attributes(bytes, count, stride)?,
        ("TRIANGLES", 2 | 4) if count.is_multiple_of(3) => {
            narrowed(meshopt::decode_index_buffer(bytes, count).map_err(broken)?)
        }
        ("INDICES", 2 | 4) => narrowed(sequence(bytes, count).ok_or(()).map_err(broken)?),
        (mode, _) => return Err(malformed!("mode {mode:?} cannot hold {count} elements of {stride} bytes")),
    };
    let filter: fn(&mut [u8]) = match (json.filter.as_deref(), stride) {
        (None | Some("NONE"), _) => return Ok(decoded),
        (Some("OCTAHEDRAL"), 4 | 8) => octahedral,
        (Some("QUATERNION"), 8) => quaternion,
        (Some("COLOR"), 4 | 8) => color,
        (Some("EXPONENTIAL"), _) => exponential,
        (Some(name), _) => return Err(malformed!("filter {name:?} cannot take elements of {stride} bytes")),
    };
    decoded.chunks_exact_mut(stride).for_each(filter);
    Ok(decoded)
}

fn broken<Cause>(_: Cause) -> Fault {
    malformed!("its compressed data is broken")
}

/// Decodes vertex attributes. The crate's decoder takes its stride from a type, so each stride needs its own
/// call.
fn attributes(bytes: &[u8], count: usize, stride: usize) -> Result<Vec<u8>> {
    #[derive(Clone)]
    struct Element<const BYTES: usize>([u8; BYTES]);

    impl<const BYTES: usize> Default for Element<BYTES> {
        fn default() -> Self {
            Self([0; BYTES])
        }
    }

    macro_rules! by_stride {
        ($($size:literal)*) => {
            match stride {
                $($size => meshopt::decode_vertex_buffer::<Element<$size>>(bytes, count)
                    .map(|elements| elements.into_iter().flat_map(|element| element.0).collect()),)*
                _ => return Err(Fault::Unsupported(format!("compressed elements of {stride} bytes"))),
            }
        };
    }
    by_stride!(4 8 12 16 20 24 28 32 36 40 44 48 52 56 60 64 68 72 76 80 84 88 92 96 100 104 108 112 116 120 124 128).map_err(broken)
}

/// Decodes an index sequence. Each index is a zigzag-encoded varint step from one of two earlier ones.
fn sequence(bytes: &[u8], count: usize) -> Option<Vec<u32>> {
    let [0xd0 | 0xd1, rest @ ..] = bytes else { return None };
    let mut rest = rest;
    let mut earlier = [0u32; 2];
    let next = |_| {
        let code = rest.split_off(..=rest.iter().take(5).position(|byte| byte & 0x80 == 0)?)?;
        let code = code.iter().rfold(0u32, |code, byte| code << 7 | u32::from(byte & 0x7f));
        let index = &mut earlier[code as usize & 1];
        *index = index.wrapping_add(if code & 2 == 0 { code >> 2 } else { !(code >> 2) });
        Some(*index)
    };
    (0..count).map(next).collect()
}

/// Reads `element` as four signed integers of equal width.
fn components(element: &[u8]) -> Vec4 {
    Vec4::from_array(std::array::from_fn(|i| match element.len() {
        4 => f32::from(element[i] as i8),
        _ => f32::from(i16::from_le_bytes([element[2 * i], element[2 * i + 1]])),
    }))
}

/// Writes `values` as signed normalised integers, from the start of `element`.
fn store(element: &mut [u8], values: &[f32]) {
    let width = element.len() / 4;
    let largest = if width == 1 { 127.0 } else { 32_767.0 };
    for (bytes, value) in element.chunks_mut(width).zip(values) {
        bytes.copy_from_slice(&((value * largest).round() as i16).to_le_bytes()[..width]);
    }
}

/// Decodes an octahedral unit vector in place. The third component holds the integer that stands for 1.
fn octahedral(element: &mut [u8]) {
    let stored = components(element);
    let point = Vec2::new(stored.x, stored.y) / stored.z;
    let z = 1.0 - point.abs().element_sum();
    let unfolded = point - Vec2::splat(z.min(0.0)).copysign(point);
    store(element, &unfolded.extend(z).normalize_or_zero().to_array());
}

/// Decodes a quaternion in place. The fourth component holds the integer that stands for 1/√2, and its low
/// bits say which component was left out.
fn quaternion(element: &mut [u8]) {
    let stored = components(element);
    let last = stored.w as i32;
    let kept = stored.truncate() / (last | 3) as f32 * std::f32::consts::FRAC_1_SQRT_2;
    let mut rotation = [(1.0 - kept.length_squared()).max(0.0).sqrt(), kept.x, kept.y, kept.z];
    rotation.rotate_right(last as usize & 3);
    store(element, &rotation);
}

/// Decodes floats in place. Each word holds a signed 24-bit mantissa under a signed 8-bit exponent.
fn exponential(element: &mut [u8]) {
    for word in element.as_chunks_mut::<4>().0 {
        let bits = i32::from_le_bytes(*word);
        *word = ((bits << 8 >> 8) as f32 * 2f32.powi(bits >> 24)).to_le_bytes();
    }
}

/// Decodes a YCoCg colour in place. The highest set bit of its alpha tells how many bits the components have.
fn color(element: &mut [u8]) {
    let width = element.len() / 4;
    let largest = (1u32 << (8 * width)) - 1;
    let stored = components(element);
    let luma = (stored.x as i32 as u32 & largest) as f32;
    let marked_alpha = stored.w as i32 as u32 & largest;
    let white = (2 << marked_alpha.max(1).ilog2()) - 1;
    // Alpha has one bit fewer than the rest, so its lowest is repeated.
    let alpha = (marked_alpha << 1 & white) | (marked_alpha & 1);
    let rgba = [luma + stored.y - stored.z, luma + stored.z, luma - stored.y - stored.z, alpha as f32];
    for (bytes, value) in element.chunks_mut(width).zip(rgba) {
        let scaled = (value / white as f32).clamp(0.0, 1.0) * largest as f32;
        bytes.copy_from_slice(&(scaled.round() as u16).to_le_bytes()[..width]);
    }
}
