//! Why the renderer could not do what it was asked.

use ash::vk;

/// Why a device could not be opened, or a frame could not be drawn.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no Vulkan driver, or no device that zlab can run on.
    #[error("no usable Vulkan device: {0}")]
    NoDevice(String),
    /// An allocation failed. The device can still be used.
    #[error("the device ran out of memory")]
    OutOfMemory,
    /// The device stopped working, and must be opened again.
    #[error("the device was lost")]
    DeviceLost,
    /// The driver reported some other failure.
    #[error("the device failed: {0}")]
    Device(String),
    /// The scene, size, camera or settings cannot be used, for the reason given.
    #[error("{0}")]
    Refused(String),
    /// A pass and its shader disagree.
    #[error("{0}")]
    Shader(String),
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Whether the device failed, rather than what was asked of it.
    pub fn is_the_devices(&self) -> bool {
        matches!(self, Self::OutOfMemory | Self::DeviceLost | Self::Device(_))
    }
}

impl From<vk::Result> for Error {
    fn from(result: vk::Result) -> Self {
        match result {
            vk::Result::ERROR_OUT_OF_DEVICE_MEMORY | vk::Result::ERROR_OUT_OF_HOST_MEMORY => {
                Self::OutOfMemory
            }
            vk::Result::ERROR_DEVICE_LOST => Self::DeviceLost,
            other => Self::Device(format!("{other:?}")),
        }
    }
}

impl From<gpu_allocator::AllocationError> for Error {
    fn from(error: gpu_allocator::AllocationError) -> Self {
        match error {
            gpu_allocator::AllocationError::OutOfMemory => Self::OutOfMemory,
            other => Self::Device(other.to_string()),
        }
    }
}

impl From<zlab_shaders::CompileError> for Error {
    fn from(error: zlab_shaders::CompileError) -> Self {
        Self::Shader(error.to_string())
    }
}
