//! A scene's images on the device, and the samplers that the settings ask for.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::collections::hash_map::Entry;

use ash::vk;
use glam::UVec2;
use zlab_scenes::{Filter, Wrap};

use crate::error::Result;
use crate::gpu::{Gpu, Image, Sampler, SamplerState, Texture};
use crate::settings::{Filtering, Plan};
use crate::texels::{compress, mip_levels};

pub(crate) struct Textures {
    plain: Vec<Image>,
    /// These are made when first asked for.
    compressed: OnceCell<Vec<Image>>,
}

/// The settings that textures depend on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Sampling {
    filter: Filtering,
    anisotropy: u32,
    mipmaps: bool,
    bias: i32,
    min_level: u32,
    is_compressed: bool,
}

impl Textures {
    pub fn new(gpu: &Gpu, sources: &[zlab_scenes::Texture]) -> Result<Self> {
        Ok(Self { plain: upload(gpu, sources, false)?, compressed: OnceCell::new() })
    }

    /// `sources` are those that these were made from.
    pub fn sampled(
        &self,
        gpu: &Gpu,
        sources: &[zlab_scenes::Texture],
        sampling: Sampling,
    ) -> Result<Vec<Texture>> {
        let images = match self.compressed.get() {
            _ if !sampling.is_compressed => &self.plain,
            Some(images) => images,
            None => upload(gpu, sources, true).map(|images| self.compressed.get_or_init(|| images))?,
        };
        // Devices limit the number of samplers, and scenes use few kinds.
        let mut samplers = HashMap::new();
        let texture = |(image, source): (&Image, &zlab_scenes::Texture)| {
            let sampler = match samplers.entry(source.sampler) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(Sampler::new(gpu, sampling.state(source.sampler))?),
            };
            Ok(Texture { image: image.clone(), sampler: sampler.clone() })
        };
        images.iter().zip(sources).map(texture).collect()
    }
}

fn upload(gpu: &Gpu, sources: &[zlab_scenes::Texture], is_compressed: bool) -> Result<Vec<Image>> {
    let upload = |source: &zlab_scenes::Texture| {
        let size = UVec2::from(source.image.dimensions());
        let levels = mip_levels(&source.image, size, source.is_color);
        let plain = if source.is_color { vk::Format::R8G8B8A8_SRGB } else { vk::Format::R8G8B8A8_UNORM };
        let (format, levels) =
            if is_compressed { compress(&levels, size, source.is_color) } else { (plain, levels) };
        gpu.constant_image(size, format, &levels)
    };
    sources.iter().map(upload).collect()
}

impl Sampling {
    pub fn of(plan: &Plan) -> Self {
        let settings = &plan.settings;
        Self {
            filter: settings.filter,
            anisotropy: settings.anisotropy.0,
            mipmaps: settings.mipmaps,
            bias: settings.mip_bias.0,
            min_level: plan.min_mip_level,
            is_compressed: settings.compression,
        }
    }

    fn state(self, sampler: zlab_scenes::Sampler) -> SamplerState {
        let minify = if self.filter == Filtering::Nearest { vk::Filter::NEAREST } else { vk::Filter::LINEAR };
        SamplerState {
            magnify: if sampler.magnify == Filter::Nearest { vk::Filter::NEAREST } else { minify },
            minify,
            mipmap: self.mipmaps.then_some(match self.filter {
                Filtering::Nearest | Filtering::Bilinear => vk::SamplerMipmapMode::NEAREST,
                Filtering::Trilinear | Filtering::Anisotropic => vk::SamplerMipmapMode::LINEAR,
            }),
            bias: self.bias,
            min_level: self.min_level,
            anisotropy: (self.filter == Filtering::Anisotropic).then_some(self.anisotropy),
            wrap: sampler.wrap.map(|wrap| match wrap {
                Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
                Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
                Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
            }),
        }
    }
}
