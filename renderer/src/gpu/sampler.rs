//! Samplers, and the textures that they make of images.

use std::rc::Rc;

use ash::vk;

use super::device::Device;
use super::{Gpu, Image};
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SamplerState {
    pub magnify: vk::Filter,
    pub minify: vk::Filter,
    /// `None` reads the largest level only.
    pub mipmap: Option<vk::SamplerMipmapMode>,
    pub bias: i32,
    /// The finest mip level that may be read.
    pub min_level: u32,
    pub anisotropy: Option<u32>,
    pub wrap: [vk::SamplerAddressMode; 2],
}

pub(crate) struct Sampler {
    device: Rc<Device>,
    pub(super) raw: vk::Sampler,
}

impl Sampler {
    /// The bias and the anisotropy must be within the device's limits.
    pub fn new(gpu: &Gpu, state: SamplerState) -> Result<Rc<Self>> {
        let info = vk::SamplerCreateInfo::builder()
            .mag_filter(state.magnify)
            .min_filter(state.minify)
            .mipmap_mode(state.mipmap.unwrap_or(vk::SamplerMipmapMode::NEAREST))
            .mip_lod_bias(state.bias as f32)
            .min_lod(state.min_level as f32)
            .anisotropy_enable(state.anisotropy.is_some())
            .max_anisotropy(state.anisotropy.unwrap_or(1) as f32)
            .address_mode_u(state.wrap[0])
            .address_mode_v(state.wrap[1])
            // A quarter rounds to the first level, yet still counts as minifying.
            .max_lod(if state.mipmap.is_some() { vk::LOD_CLAMP_NONE } else { 0.25 });
        // SAFETY: the create info holds no pointers.
        let raw = unsafe { gpu.device.raw.create_sampler(&info, None) }?;
        Ok(Rc::new(Self { device: gpu.device.clone(), raw }))
    }
}

impl Drop for Sampler {
    fn drop(&mut self) {
        // SAFETY: ownership and retention.
        unsafe { self.device.raw.destroy_sampler(self.raw, None) };
    }
}

/// An image with its sampler. Sampling it needs no barrier: it never changes, or its layers have their own.
#[derive(Clone)]
pub(crate) struct Texture {
    pub image: Image,
    pub sampler: Rc<Sampler>,
}
