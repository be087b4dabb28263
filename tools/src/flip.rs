//! Image error as the eye sees it, by Andersson and others' FLIP (2020).

use glam::UVec2;
use nv_flip::{DEFAULT_PIXELS_PER_DEGREE, FlipImageFloat, FlipImageRgb8};
use rayon::prelude::*;

/// The library uses one thread and much memory, so it gets the picture in bands of this many rows.
const BAND_ROWS: usize = 128;
/// At the default viewing distance, FLIP's widest filter reaches this many pixels.
const FILTER_RADIUS: usize = 10;

/// How noticeable the difference is at each pixel, from 0 to 1, to someone who flips between two pictures.
pub(crate) struct ErrorMap {
    size: UVec2,
    errors: Vec<f32>,
}

impl ErrorMap {
    /// Returns `None` unless both sRGB pictures have as many pixels as `size`, and that is some.
    pub fn new(size: UVec2, reference: &[[u8; 3]], other: &[[u8; 3]]) -> Option<Self> {
        let width = size.x as usize;
        let height = size.y as usize;
        if reference.is_empty() || reference.len() != width * height || other.len() != reference.len() {
            return None;
        }
        let band = |top: usize| {
            let kept = top..(top + BAND_ROWS).min(height);
            let rows = top.saturating_sub(FILTER_RADIUS)..(kept.end + FILTER_RADIUS).min(height);
            let pixels = rows.start * width..rows.end * width;
            let errors = flip(size.x, &reference[pixels.clone()], &other[pixels]);
            errors[(top - rows.start) * width..][..kept.len() * width].to_vec()
        };
        Some(Self {
            size,
            errors: (0..height).into_par_iter().step_by(BAND_ROWS).flat_map_iter(band).collect(),
        })
    }

    /// The one figure that FLIP's authors recommend.
    pub fn mean(&self) -> f64 {
        self.errors.iter().copied().map(f64::from).sum::<f64>() / self.errors.len() as f64
    }

    /// The error at each pixel, in rows from the top.
    pub fn errors(&self) -> &[f32] {
        &self.errors
    }

    /// The mean error in each square of `side` pixels, with its top left corner. The squares overlap by half, so that
    /// no fault is shared out among four.
    pub fn local_means(&self, side: u32) -> Vec<(UVec2, f64)> {
        let extent = self.size.min(UVec2::splat(side));
        let last = self.size - extent;
        let step = (side / 2).max(1);
        let starts = |last: u32| (0..=last.div_ceil(step)).map(move |it| (it * step).min(last));
        let mean = |corner: UVec2| {
            let row = |y: u32| &self.errors[(y * self.size.x + corner.x) as usize..][..extent.x as usize];
            let sum: f32 = (corner.y..corner.y + extent.y).flat_map(row).sum();
            (corner, f64::from(sum) / f64::from(extent.element_product()))
        };
        starts(last.y).flat_map(|y| starts(last.x).map(move |x| UVec2::new(x, y))).map(mean).collect()
    }

    /// The map in FLIP's usual colours, from black through purple to yellow.
    pub fn colors(&self) -> Vec<[u8; 3]> {
        let errors = FlipImageFloat::with_data(self.size.x, self.size.y, &self.errors);
        errors.apply_color_lut(&nv_flip::magma_lut()).to_vec().as_chunks().0.to_vec()
    }
}

fn flip(width: u32, reference: &[[u8; 3]], other: &[[u8; 3]]) -> Vec<f32> {
    if reference == other {
        return vec![0.0; reference.len()];
    }
    let image = |pixels: &[[u8; 3]]| {
        FlipImageRgb8::with_data(width, pixels.len() as u32 / width, pixels.as_flattened())
    };
    nv_flip::flip(image(reference), image(other), DEFAULT_PIXELS_PER_DEGREE).to_vec()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::image_error::ImageError;

    #[test]
    fn bands_give_the_map_of_the_whole_picture() {
        let mut random = fastrand::Rng::with_seed(1);
        for size in [UVec2::new(24, 300), UVec2::ONE] {
            let mut noise =
                || Vec::from_iter((0..size.element_product()).map(|_| [0; 3].map(|_| random.u8(..))));
            let [a, b] = [noise(), noise()];
            assert!(ErrorMap::new(size, &a, &b).unwrap().errors == flip(size.x, &a, &b));
        }
    }

    #[test]
    fn a_small_glaring_fault_is_lost_in_the_mean_and_stands_out_locally() {
        let size = UVec2::new(203, 101);
        let is_faulty =
            |pixel: u32| (190..200).contains(&(pixel % size.x)) && (43..53).contains(&(pixel / size.x));
        let white = vec![[255; 3]; size.element_product() as usize];
        let holed =
            Vec::from_iter((0..size.element_product()).map(|it| [if is_faulty(it) { 0 } else { 255 }; 3]));
        let map = ErrorMap::new(size, &white, &holed).unwrap();
        let (corner, worst) = map.local_means(16).into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        assert!(map.mean() < 0.02 && worst > 0.4 && corner == UVec2::new(187, 40), "{corner}: {worst}");
    }

    #[test]
    fn fine_dither_counts_for_less_than_a_shift_of_the_same_rms() {
        let size = UVec2::splat(32);
        let grey = vec![[128; 3]; 1024];
        let dither = Vec::from_iter((0..1024).map(|it| [if (it + it / 32) % 2 == 0 { 118 } else { 138 }; 3]));
        let [dithered, shifted] =
            [dither, vec![[138; 3]; 1024]].map(|it| ImageError::with_flip(size, &grey, &it));
        assert_eq!(dithered.rms, shifted.rms);
        assert!(3.0 * dithered.flip.unwrap() < shifted.flip.unwrap(), "{dithered}; {shifted}");
    }
}
