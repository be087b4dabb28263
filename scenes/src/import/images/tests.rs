//! DDS and KTX2 files, built in code.

use glam::UVec2;

use super::Decoder;
use crate::import::tests::with_a_byte_changed;

/// A BC1 block of pure red.
const RED_BLOCK: [u8; 8] = [0x00, 0xF8, 0x00, 0xF8, 0, 0, 0, 0];

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// A DDS file with one mip level.
pub fn dds(four_cc: &[u8; 4], side: u32, data: &[u8]) -> Vec<u8> {
    let header = [124, 0x1007, side, side, 0, 0, 0];
    let format = [32, 4, u32::from_le_bytes(*four_cc), 0, 0, 0, 0, 0];
    [b"DDS ", &words(&header)[..], &[0; 44], &words(&format), &words(&[0x1000, 0, 0, 0, 0]), data].concat()
}

pub fn red_dds() -> Vec<u8> {
    dds(b"DXT1", 8, &RED_BLOCK.repeat(4))
}

/// A KTX2 file with one mip level. `model` is the colour model of its data format descriptor.
fn ktx(format: u32, model: u32, side: u32, data: &[u8]) -> Vec<u8> {
    let descriptor =
        words(&[44, 0, 2 | 40 << 16, model | 1 << 8 | 2 << 16, 3 | 3 << 8, 16, 0, 127 << 16, 0, 0, u32::MAX]);
    let length = data.len() as u32;
    let header = words(&[
        format, 1, side, side, 0, 0, 1, 1, 0, 104, 44, 0, 0, 0, 0, 0, 0, 160, 0, length, 0, length, 0,
    ]);
    [b"\xABKTX 20\xBB\r\n\x1A\n", &header[..], &descriptor, &[0; 12], data].concat()
}

/// One UASTC block of mode 8, which is a single colour.
pub fn green_uastc() -> Vec<u8> {
    ktx(0, 166, 4, &(0x17u128 | 255 << 13 | 255 << 29).to_le_bytes())
}

fn red_ktx() -> Vec<u8> {
    ktx(131, 128, 8, &RED_BLOCK.repeat(4))
}

#[test]
fn compressed_images_are_decoded_and_keep_the_size_in_which_they_ship() {
    for (file, color, format, bytes) in [
        (red_dds(), [255, 0, 0, 255], "BC1", 32),
        (red_ktx(), [255, 0, 0, 255], "BC1", 32),
        (ktx(43, 1, 2, &[1, 2, 3, 4].repeat(4)), [1, 2, 3, 4], "RGBA8", 16),
        (green_uastc(), [0, 255, 0, 255], "UASTC", 16),
    ] {
        let image = Decoder::default().decode(&file, None).unwrap();
        assert!(image.texels.pixels().all(|texel| texel.0 == color), "{format}: {:?}", image.texels);
        let size = UVec2::from(image.texels.dimensions());
        assert_eq!((image.storage.format.as_str(), image.storage.bytes(size, 0)), (format, bytes));
    }
}

#[test]
fn a_header_that_claims_too_much_is_refused() {
    for (file, cause) in [
        (dds(b"DXT1", 1 << 20, &RED_BLOCK), "limit of 16384"),
        (dds(b"DXT1", 16_384, &RED_BLOCK), "broken"),
        (ktx(131, 128, 1 << 20, &RED_BLOCK), "limit of 16384"),
        (ktx(0, 166, 16_384, &[0; 16]), "cannot be transcoded"),
    ] {
        let message = Decoder::default().decode(&file, None).err().unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn cut_and_mutated_images_never_panic() {
    for file in [red_dds(), red_ktx(), green_uastc()] {
        assert!((0..file.len()).all(|length| Decoder::default().decode(&file[..length], None).is_err()));
        let mutants = (0..2000).map(|seed| with_a_byte_changed(&file, &mut fastrand::Rng::with_seed(seed)));
        let accepted = mutants.filter(|mutant| Decoder::default().decode(mutant, None).is_ok()).count();
        assert!((100..1950).contains(&accepted), "{accepted}");
    }
}
