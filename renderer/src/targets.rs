//! The images that a frame is drawn into.

use ash::vk;
use glam::UVec2;

use crate::device::Feature;
use crate::error::Result;
use crate::gpu::{Gpu, Image};
use crate::settings::{Bits, ColorFormat, Plan};

pub(crate) struct Targets {
    /// The picture in sRGB, at the size that was asked for. It is `color` too, unless settings change that.
    pub shown: Image,
    pub color: Image,
    pub depth: Image,
    /// Whether the frame itself makes `shown` from the others.
    is_composed: bool,
}

impl Targets {
    pub fn new(gpu: &Gpu, size: UVec2) -> Result<Self> {
        let shown = Image::target(gpu, size, vk::Format::R8G8B8A8_SRGB)?;
        Ok(Self {
            is_composed: false,
            color: shown.clone(),
            shown,
            depth: Image::target(gpu, size, vk::Format::D32_SFLOAT)?,
        })
    }

    /// Gives `color` and `depth` the size and formats that the settings ask for.
    pub fn fit(&mut self, gpu: &Gpu, plan: &Plan) -> Result<()> {
        let settings = &plan.settings;
        let size = settings.target_size(self.shown.size());
        let fitted = |format, known: &[&Image]| {
            let fits = |image: &&&Image| (image.size(), image.format()) == (size, format);
            known
                .iter()
                .find(fits)
                .map_or_else(|| Image::target(gpu, size, format), |&image| Ok(image.clone()))
        };
        let color = match settings.color_format {
            _ if settings.view.counts_fragments() => count_format(gpu),
            ColorFormat::Sixteen => vk::Format::R5G6B5_UNORM_PACK16,
            ColorFormat::ThirtyTwo => vk::Format::R8G8B8A8_SRGB,
            ColorFormat::Float => vk::Format::R16G16B16A16_SFLOAT,
        };
        let depth = match settings.depth_format {
            Bits::Sixteen => vk::Format::D16_UNORM,
            Bits::ThirtyTwo => vk::Format::D32_SFLOAT,
        };
        let is_composed = plan.composes_picture;
        let known = if is_composed {
            &[&self.color][..usize::from(!self.color.is(&self.shown))]
        } else {
            &[&self.shown, &self.color][..]
        };
        let color = fitted(color, known)?;
        self.depth = fitted(depth, &[&self.depth])?;
        self.color = color;
        self.is_composed = is_composed;
        Ok(())
    }

    /// Whether a frame leaves `shown` still to be made from `color`.
    pub fn needs_resolve(&self) -> bool {
        !self.is_composed && !self.color.is(&self.shown)
    }
}

/// The format of an image that fragments are counted in. Every device can blend half floats, but those count
/// only up to 2,048.
pub(crate) fn count_format(gpu: &Gpu) -> vk::Format {
    if gpu.has(Feature::FloatBlending) {
        vk::Format::R32G32B32A32_SFLOAT
    } else {
        vk::Format::R16G16B16A16_SFLOAT
    }
}
