//! The images that a frame is drawn into.

use ash::vk;
use glam::UVec2;

use crate::error::Result;
use crate::gpu::{Gpu, Image};

pub(crate) struct Targets {
    pub color: Image,
    pub depth: Image,
}

impl Targets {
    pub fn new(gpu: &Gpu, size: UVec2) -> Result<Self> {
        Ok(Self {
            color: Image::target(gpu, size, vk::Format::R8G8B8A8_SRGB)?,
            depth: Image::target(gpu, size, vk::Format::D32_SFLOAT)?,
        })
    }

    pub fn size(&self) -> UVec2 {
        self.depth.size()
    }
}
