//! Turns the bytes of a text file into a string, however it was saved.

use std::borrow::Cow;

use super::Warnings;
use super::error::{Result, malformed};

/// Decodes UTF-8, UTF-16 or, with a warning, Windows-1252. Every line of the result ends in `\n` alone.
pub fn decode<'a>(bytes: &'a [u8], warnings: &mut Warnings) -> Result<Cow<'a, str>> {
    let mut text = match bytes {
        // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
        [0xFF, 0xFE, rest @ ..] | rest @ [1..=0x7F, 0, ..] => utf16(rest, u16::from_le_bytes)?.into(),
        [0xFE, 0xFF, rest @ ..] | rest @ [0, 1..=0x7F, ..] => utf16(rest, u16::from_be_bytes)?.into(),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => utf8_or_code_page(rest, warnings),
    };
    // Some writers pad with zeros, and DOS ended its files with Ctrl-Z.
    let end = text.trim_end_matches(['\0', '\x1A']).len();
    if end < text.len() {
        text.to_mut().truncate(end);
    }
    if text.contains('\0') {
        return Err(malformed!("it is not text in UTF-8 or UTF-16"));
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    Ok(text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (pairs, []) = bytes.as_chunks() else {
        return Err(malformed!("its UTF-16 text ends in the middle of a character"));
    };
    let characters = char::decode_utf16(pairs.iter().copied().map(unit));
    characters.collect::<Result<_, _>>().map_err(|error| malformed!("its UTF-16 text is broken: {error}"))
}

/// Keywords and numbers are ASCII in every code page, so a wrong guess can only garble a name.
fn utf8_or_code_page<'a>(bytes: &'a [u8], warnings: &mut Warnings) -> Cow<'a, str> {
    str::from_utf8(bytes).map(Cow::Borrowed).unwrap_or_else(|_| {
        warnings.insert("text that is not UTF-8 is read as Windows-1252, so names may be misspelt".into());
        let mut text = String::new();
        for chunk in bytes.utf8_chunks() {
            text.push_str(chunk.valid());
            text.push_str(&encoding_rs::WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
        text.into()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        for saved in ["o é\r\nv\rf\n", "\u{FEFF}o é\nv\nf\n\x1A"] {
            let utf16 = |bytes: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
            for bytes in [saved.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
                assert_eq!(decode(&bytes, &mut Warnings::new()).unwrap(), "o é\nv\nf\n");
            }
        }
    }

    #[test]
    fn a_code_page_warns_and_binary_data_is_refused() {
        let mut warnings = Warnings::new();
        assert_eq!(decode(b"o \xE9 \x80 \xC3\xA9", &mut warnings).unwrap(), "o é € é");
        assert_eq!(warnings.len(), 1);
        assert!(decode(b"PK\x03\x04\0\0zip", &mut warnings).is_err());
    }
}
