//! Collects the textures that materials ask for, then decodes each image once, in parallel.

use std::hash::Hash;

use image::RgbaImage;
use rayon::prelude::*;

use super::Warnings;
use super::error::Result;
use super::numbering::Numbering;
use crate::{Material, Sampler, Texture};

/// `I` is whatever identifies an image in the format being read.
pub struct TextureRequests<I> {
    images: Numbering<I>,
    textures: Numbering<(usize, Sampler)>,
}

impl<I> Default for TextureRequests<I> {
    fn default() -> Self {
        Self { images: Numbering::default(), textures: Numbering::default() }
    }
}

impl<I: Copy + Eq + Hash + Sync> TextureRequests<I> {
    /// A provisional texture index, for a material to hold until [`Self::fulfil`].
    pub fn add(&mut self, image: I, sampler: Sampler) -> usize {
        self.textures.number((self.images.number(image), sampler))
    }

    /// Makes the textures and points `materials` at them. One whose image fails is left untextured.
    pub fn fulfil(
        self,
        decode: impl Fn(I) -> Result<RgbaImage> + Sync,
        materials: &mut [Material],
        warnings: &mut Warnings,
    ) -> Vec<Texture> {
        let decoded: Vec<_> = self.images.keys().par_iter().map(|&image| decode(image)).collect();
        let mut requests_by_image = vec![Vec::new(); decoded.len()];
        for (request, &(image, sampler)) in self.textures.keys().iter().enumerate() {
            requests_by_image[image].push((request, sampler));
        }

        let mut textures = Vec::new();
        let mut fulfilled = vec![None; self.textures.keys().len()];
        for (image, requests) in decoded.into_iter().zip(requests_by_image) {
            match image {
                Ok(image) => {
                    // `repeat_n` moves its last copy, so an image with one sampler is never cloned.
                    for (image, (request, sampler)) in
                        std::iter::repeat_n(image, requests.len()).zip(requests)
                    {
                        fulfilled[request] = Some(textures.len());
                        textures.push(Texture { image, sampler });
                    }
                }
                Err(fault) => {
                    warnings.insert(format!("a texture is skipped: {fault}"));
                }
            }
        }
        for material in materials {
            material.base_color_texture = material.base_color_texture.and_then(|request| fulfilled[request]);
        }
        textures
    }
}
