//! Mip levels and block compression.

use std::sync::LazyLock;

use ash::vk;
use glam::{UVec2, Vec4};
use rayon::prelude::*;

/// Compresses the levels as BC1, or as BC3 if any texel is not opaque.
pub(crate) fn compress(levels: &[Vec<u8>], size: UVec2, is_color: bool) -> (vk::Format, Vec<Vec<u8>>) {
    let (codec, formats) = match levels[0].chunks(4).all(|texel| texel[3] == 255) {
        true => (texpresso::Format::Bc1, [vk::Format::BC1_RGB_UNORM_BLOCK, vk::Format::BC1_RGB_SRGB_BLOCK]),
        false => (texpresso::Format::Bc3, [vk::Format::BC3_UNORM_BLOCK, vk::Format::BC3_SRGB_BLOCK]),
    };
    let options = texpresso::Params { algorithm: texpresso::Algorithm::RangeFit, ..Default::default() };
    let compress = |(level, texels): (usize, &Vec<u8>)| {
        let [width, height] = (size >> level as u32).max(UVec2::ONE).to_array().map(|side| side as usize);
        let mut blocks = vec![0; codec.compressed_size(width, height)];
        codec.compress(texels, width, height, options, &mut blocks);
        blocks
    };
    (formats[usize::from(is_color)], levels.par_iter().enumerate().map(compress).collect())
}

/// The mip chain, down to one texel. Each level averages the one above, colours in linear light.
pub(crate) fn mip_levels(texels: &[u8], mut size: UVec2, is_color: bool) -> Vec<Vec<u8>> {
    let decode = |texel: [u8; 4]| if is_color { to_linear(texel) } else { texel.map(f32::from).into() };
    let encode =
        |value: Vec4| if is_color { to_srgb(value) } else { value.round().to_array().map(|it| it as u8) };
    let mut levels = vec![texels.to_vec()];
    while size.max_element() > 1 {
        let half = (size / 2).max(UVec2::ONE);
        let above: &[[u8; 4]] = bytemuck::cast_slice(&levels[levels.len() - 1]);
        let average = |index: u32| {
            let texel = UVec2::new(index % half.x, index / half.x);
            let first = texel * size / half;
            let end = (texel + 1) * size / half;
            let covered = (first.y..end.y).flat_map(|y| (first.x..end.x).map(move |x| y * size.x + x));
            let sum: Vec4 = covered.map(|index| decode(above[index as usize])).sum();
            encode(sum / (end - first).element_product() as f32)
        };
        let level: Vec<[u8; 4]> = (0..half.element_product()).into_par_iter().map(average).collect();
        levels.push(level.into_flattened());
        size = half;
    }
    levels
}

#[inline]
pub(crate) fn to_linear([red, green, blue, alpha]: [u8; 4]) -> Vec4 {
    static TABLE: LazyLock<[f32; 256]> = LazyLock::new(|| {
        std::array::from_fn(|code| match code as f32 / 255.0 {
            value @ ..0.04045 => value / 12.92,
            value => ((value + 0.055) / 1.055).powf(2.4),
        })
    });
    let table = &*TABLE;
    Vec4::new(
        table[usize::from(red)],
        table[usize::from(green)],
        table[usize::from(blue)],
        f32::from(alpha) / 255.0,
    )
}

pub(crate) fn to_srgb(color: Vec4) -> [u8; 4] {
    let encode =
        |value: f32| if value < 0.0031308 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 };
    [encode(color.x), encode(color.y), encode(color.z), color.w].map(|value| (value * 255.0).round() as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mips_average_light_and_lose_no_column_of_an_odd_size() {
        let black = [0, 0, 0, 255];
        let white = [255; 4];
        assert_eq!(
            mip_levels([black, white].as_flattened(), UVec2::new(2, 1), true)[1],
            [188, 188, 188, 255]
        );
        assert_eq!(
            mip_levels([black, white].as_flattened(), UVec2::new(2, 1), false)[1],
            [128, 128, 128, 255]
        );
        assert_eq!(
            mip_levels([black, black, white].as_flattened(), UVec2::new(3, 1), true)[1],
            [156, 156, 156, 255]
        );
    }
}
