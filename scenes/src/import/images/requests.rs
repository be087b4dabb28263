//! Collects the textures that materials ask for, then decodes each image once, in parallel.

use std::hash::Hash;

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::{Decoder, Image};
use crate::import::Warnings;
use crate::import::error::Result;
use crate::import::numbering::Numbering;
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
    is_normal: bool,
}

impl<I> Default for TextureRequests<I> {
    fn default() -> Self {
        Self { images: Numbering::default(), textures: Numbering::default() }
    }
}

impl<I: Copy + Eq + Hash + Sync> TextureRequests<I> {
    /// Returns a map with a provisional texture index, for a material to hold until [`Self::fulfil`].
    pub fn add(&mut self, image: I, sampler: Sampler, slot: Slot) -> Map {
        let request = Request {
            image: self.images.number(image),
            sampler,
            is_color: slot.holds_color(),
            is_normal: slot == Slot::Normal,
        };
        Map::new(self.textures.number(request))
    }

    /// Makes the textures and points `materials` at them. A map whose image fails is left out, and
    /// a material that loses its emissive map does not glow.
    pub fn fulfil(
        self,
        decode: impl Fn(&Decoder, I) -> Result<Image> + Sync,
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
                        fulfilled[request] = Some(textures.len());
                        textures.push(self.textures.keys()[request].texture(image));
                    }
                }
                Err(fault) if fault.is_past_a_limit() => return Err(fault),
                Err(fault) => _ = warnings.insert(format!("a texture is skipped: {fault}")),
            }
        }
        for material in materials {
            let glows_by_map = material.map(Slot::Emissive).is_some();
            material.maps = material.maps.map(|map| Some(Map { texture: fulfilled[map?.texture]?, ..map? }));
            if glows_by_map && material.map(Slot::Emissive).is_none() {
                material.emissive = Vec3::ZERO;
            }
        }
        Ok(textures)
    }
}

impl Request {
    fn texture(self, Image { name, mut texels, storage, has_two_channels }: Image) -> Texture {
        if self.is_normal && has_two_channels {
            for texel in texels.pixels_mut() {
                let slope = Vec2::new(texel[0].into(), texel[1].into()) / 127.5 - 1.0;
                texel[2] = (127.5 * (1.0 + (1.0 - slope.length_squared()).max(0.0).sqrt())).round() as u8;
            }
        }
        Texture { name, image: texels, sampler: self.sampler, is_color: self.is_color, storage }
    }
}
