//! The one definition of "the same picture".

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::{Picture, Renderer, Settings};
use zlab_scenes::Camera;

use crate::error::Result;

/// The numbers of pixels at which two pictures differ, by kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The pixels whose depth differs, by even one bit.
    pub depth_pixels: u64,
    /// The pixels that differ in colour alone, and are not at a tie.
    pub color_pixels: u64,
    /// The pixels that differ in colour alone, where two or more surfaces lie at exactly the final depth. Draw
    /// order decides those, so they are not a failure.
    pub tie_pixels: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Pixel {
    Same,
    Depth,
    Color,
    Tie,
}

impl Difference {
    /// Returns whether the pictures are the same, apart from ties.
    pub fn is_exact(&self) -> bool {
        self.depth_pixels == 0 && self.color_pixels == 0
    }

    /// Compares `picture` with `reference`, which was drawn from `camera` with `settings`. If their colours differ,
    /// `renderer` draws that view again to find the ties.
    pub(crate) fn allowing_ties(
        renderer: &mut Renderer,
        camera: &Camera,
        settings: &Settings,
        reference: &Picture,
        picture: &Picture,
    ) -> Result<Self> {
        let ties = if reference.color == picture.color {
            Vec::new()
        } else {
            ties(renderer, camera, settings, reference)?
        };
        Ok(Self::between(reference, picture, &ties))
    }

    pub(super) fn between(reference: &Picture, picture: &Picture, ties: &[bool]) -> Self {
        let count = |kind| classify(reference, picture, ties).filter(|&pixel| pixel == kind).count() as u64;
        Self {
            depth_pixels: count(Pixel::Depth),
            color_pixels: count(Pixel::Color),
            tie_pixels: count(Pixel::Tie),
        }
    }

    pub(super) fn add(&mut self, other: Self) {
        self.depth_pixels += other.depth_pixels;
        self.color_pixels += other.color_pixels;
        self.tie_pixels += other.tie_pixels;
    }
}

/// Returns, for each pixel, whether it takes colour from a place where surfaces tie in depth, or one ties with the sky.
pub(super) fn ties(
    renderer: &mut Renderer,
    camera: &Camera,
    settings: &Settings,
    reference: &Picture,
) -> Result<Vec<bool>> {
    // After a prepass, every fragment that is shaded lies at exactly the final depth.
    let counts = renderer.count_fragments(camera, &settings.reference().with("prepass=on")?)?;
    let size = renderer.size();
    let surfaces = |x: u32, y: u32| counts.opaque[(y * counts.size.x + x) as usize];
    let touches_tie = |pixel: u32| {
        let center = UVec2::new(pixel % size.x, pixel / size.x).as_dvec2() + 0.5;
        let place = center * counts.size.as_dvec2() / size.as_dvec2() - 0.5;
        let [low, high] = [place.floor(), place.ceil()].map(|texel| texel.as_uvec2().min(counts.size - 1));
        let around = [
            surfaces(low.x, low.y),
            surfaces(high.x, low.y),
            surfaces(low.x, high.y),
            surfaces(high.x, high.y),
        ];
        // A device may extrapolate the depth of an edge-on triangle to 0, which is the sky's.
        let ties_with_sky = reference.depth[pixel as usize] == 0.0 && !around.contains(&0);
        ties_with_sky || around.iter().any(|&count| count > 1)
    };
    Ok((0..size.element_product()).map(touches_tie).collect())
}

/// Draws the reference in dim grey, with wrong depth in magenta, wrong colour in yellow and ties in blue.
pub(super) fn illustrate(reference: &Picture, picture: &Picture, ties: &[bool]) -> Vec<[u8; 3]> {
    let shade = |(pixel, color): (Pixel, &[u8; 3])| match pixel {
        Pixel::Same => [color[1] / 3; 3],
        Pixel::Depth => [255, 0, 255],
        Pixel::Color => [255, 230, 0],
        Pixel::Tie => [60, 140, 255],
    };
    classify(reference, picture, ties).zip(&reference.color).map(shade).collect()
}

/// Says how each pixel differs. A pixel past the end of `ties` is not a tie, so that slice may be empty.
fn classify(reference: &Picture, picture: &Picture, ties: &[bool]) -> impl Iterator<Item = Pixel> {
    (0..reference.depth.len()).map(move |i| match reference.color[i] == picture.color[i] {
        _ if reference.depth[i].to_bits() != picture.depth[i].to_bits() => Pixel::Depth,
        true => Pixel::Same,
        false if ties.get(i) == Some(&true) => Pixel::Tie,
        false => Pixel::Color,
    })
}
