//! Collects the textures that materials ask for, then decodes each image once, in parallel.

use std::hash::Hash;

use image::RgbaImage;
use rayon::prelude::*;

use super::Warnings;
use super::decoder::Decoder;
use super::error::Result;
use super::numbering::Numbering;
use crate::{Map, Material, Sampler, Slot, Texture};

/// The textures that a file's materials have asked for. `I` identifies an image in the format being read.
pub struct TextureRequests<I> {
    images: Numbering<I>,
    textures: Numbering<Request>,
}

/// What makes a texture distinct. One image gives several textures if it is sampled in several ways.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Request {
    image: usize,
    sampler: Sampler,
    is_color: bool,
}

impl<I> Default for TextureRequests<I> {
    fn default() -> Self {
        Self { images: Numbering::default(), textures: Numbering::default() }
    }
}

impl<I: Copy + Eq + Hash + Sync> TextureRequests<I> {
    /// Returns a map with a provisional texture index, for a material to hold until [`Self::fulfil`].
    pub fn add(&mut self, image: I, sampler: Sampler, slot: Slot) -> Map {
        let request = Request { image: self.images.number(image), sampler, is_color: slot.holds_color() };
        Map::new(self.textures.number(request))
    }

    /// Makes the textures and points `materials` at them. A map whose image fails is left out.
    pub fn fulfil(
        self,
        decode: impl Fn(&Decoder, I) -> Result<RgbaImage> + Sync,
        materials: &mut [Material],
        warnings: &mut Warnings,
    ) -> Result<Vec<Texture>> {
        let decoder = Decoder::default();
        let decoded: Vec<_> = self.images.keys().par_iter().map(|&image| decode(&decoder, image)).collect();
        let mut requests_by_image = vec![Vec::new(); decoded.len()];
        for (index, request) in self.textures.keys().iter().enumerate() {
            requests_by_image[request.image].push(index);
        }

        let mut textures = Vec::new();
        let mut fulfilled = vec![None; self.textures.keys().len()];
        for (image, requests) in decoded.into_iter().zip(requests_by_image) {
            match image {
                Ok(image) => {
                    // `repeat_n` moves its last copy, so an image with one use is never cloned.
                    for (image, request) in std::iter::repeat_n(image, requests.len()).zip(requests) {
                        let Request { sampler, is_color, .. } = self.textures.keys()[request];
                        fulfilled[request] = Some(textures.len());
                        textures.push(Texture { image, sampler, is_color });
                    }
                }
                Err(fault) if fault.is_past_a_limit() => return Err(fault),
                Err(fault) => _ = warnings.insert(format!("a texture is skipped: {fault}")),
            }
        }
        for slot in materials.iter_mut().flat_map(|material| &mut material.maps) {
            *slot = slot.and_then(|map| Some(Map { texture: fulfilled[map.texture]?, ..map }));
        }
        Ok(textures)
    }
}
