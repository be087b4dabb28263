//! What a device offers, as plain data.

use serde::Serialize;

use crate::tuning::Tuning;
use crate::value::choice;

choice! {
    /// Something a device may lack. Each has a fallback, or makes a setting unavailable.
    #[non_exhaustive]
    pub enum Feature {
        /// The device reads the number of indirect draws from a buffer, so that empty ones cost nothing.
        IndirectCount = "indirect-count",
        /// The graphics queue writes timestamps.
        Timestamps = "timestamps",
        /// The device counts primitives and shader invocations.
        PipelineStatistics = "pipeline-statistics",
        /// Compute shaders can vote within a subgroup.
        SubgroupBallot = "subgroup-ballot",
        /// Compute shaders can exchange values within a subgroup.
        SubgroupShuffle = "subgroup-shuffle",
        /// There is a second queue that can compute.
        SecondQueue = "second-queue",
        /// Fragment shaders can tell which triangle they belong to.
        PrimitiveId = "primitive-id",
        /// The device runs geometry shaders.
        GeometryShader = "geometry-shader",
        /// Fragment shaders can write to buffers.
        FragmentStores = "fragment-stores",
        /// The device has a tessellator.
        Tessellation = "tessellation",
        /// The device filters textures anisotropically.
        Anisotropy = "anisotropy",
        /// The device samples BC-compressed textures.
        BlockCompression = "block-compression",
        /// Compute shaders can sum within a subgroup.
        SubgroupArithmetic = "subgroup-arithmetic",
        /// The device draws into 16-bit colour, of 5, 6 and 5 bits.
        ShortColor = "16-bit-color",
        /// The device blends 32-bit floats.
        FloatBlending = "float-blending",
        /// The driver tells what its compiler made of each pipeline.
        PipelineExecutables = "pipeline-executables",
        /// Shaders can compute with 16-bit floats.
        HalfFloats = "half-floats",
    }
}

/// A description of one Vulkan device.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// The name that the driver gives it.
    pub name: String,
    /// The driver's name and version.
    pub driver: String,
    /// The class of device: `discrete`, `integrated`, `virtual`, `cpu` or `other`.
    #[serde(rename = "type")]
    pub kind: &'static str,
    /// The version of Vulkan, such as "1.3".
    pub vulkan: String,
    /// The lanes in a subgroup, which vendors call a wave or a warp.
    pub subgroup_size: u32,
    /// The bits of a pixel to which the rasteriser snaps vertices.
    pub sub_pixel_bits: u32,
    /// The optional features that it has.
    pub features: Vec<Feature>,
    /// Why zlab cannot run on it, if it cannot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unusable: Option<String>,
    #[serde(skip)]
    pub(crate) limits: Limits,
    #[serde(skip)]
    pub(crate) tuning: Tuning,
}

/// The limits that can make a frame run other settings than it was asked to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub storage_buffer_bytes: usize,
    pub mip_bias: i32,
    pub anisotropy: u32,
}

impl DeviceInfo {
    /// Whether the device has an optional feature.
    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    /// Whether it is a software driver, whose stages all share the CPU's cores.
    pub fn is_cpu(&self) -> bool {
        self.kind == "cpu"
    }

    /// Whether `rasterizer=off` takes away only the rasteriser on this device, and so can measure it.
    pub fn can_isolate_rasterizer(&self) -> bool {
        self.tuning.can_isolate_rasterizer()
    }

    /// What to bear in mind about this device's figures, a sentence each.
    pub fn caveats(&self) -> Vec<&'static str> {
        self.tuning.caveats()
    }
}
