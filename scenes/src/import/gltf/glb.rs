//! The binary container: a header, a chunk of JSON, and perhaps a chunk that holds the first buffer.

use crate::import::error::{Fault, Result, malformed};

const HEADER_SIZE: usize = 12;

pub struct Chunks<'a> {
    pub json: &'a [u8],
    pub binary: Option<&'a [u8]>,
}

/// A file that does not begin as a GLB is all JSON, whatever its extension.
pub fn split(file: &[u8]) -> Result<Chunks<'_>> {
    if !file.starts_with(b"glTF") {
        return Ok(Chunks { json: file, binary: None });
    }
    let version = word(file, 4)?;
    let length = word(file, 8)?;
    if version != 2 {
        return Err(Fault::Unsupported(format!("GLB version {version}")));
    }
    let mut rest = file
        .get(HEADER_SIZE..length)
        .ok_or_else(|| malformed!("its header promises {length} bytes, but it has {}", file.len()))?;
    let json = take_chunk(&mut rest, b"JSON")?.ok_or_else(|| malformed!("its first chunk is not JSON"))?;
    Ok(Chunks { json, binary: take_chunk(&mut rest, b"BIN\0")? })
}

/// Takes the next chunk off `rest`, if it is of this kind.
fn take_chunk<'a>(rest: &mut &'a [u8], kind: &[u8; 4]) -> Result<Option<&'a [u8]>> {
    if rest.get(4..8) != Some(kind) {
        return Ok(None);
    }
    let (chunk, after) = rest[8..].split_at_checked(word(rest, 0)?).ok_or_else(truncated)?;
    *rest = after;
    Ok(Some(chunk))
}

fn word(bytes: &[u8], offset: usize) -> Result<usize> {
    let word = bytes.get(offset..).and_then(<[u8]>::first_chunk).ok_or_else(truncated)?;
    Ok(u32::from_le_bytes(*word) as usize)
}

fn truncated() -> Fault {
    malformed!("it is truncated")
}
