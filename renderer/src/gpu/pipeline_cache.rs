//! The driver's compiled pipelines, kept in the user's cache folder from one run to the next.

use ash::vk;
use zlab_shaders::cache::{Cache, Key};

use crate::error::Result;

/// A driver's cache only grows, and cannot be trimmed. Past this size it starts again.
const MAX_BYTES: usize = 48 << 20;

pub(super) struct PipelineCache {
    pub raw: vk::PipelineCache,
    key: Key,
    loaded_bytes: usize,
}

impl PipelineCache {
    /// The data of one device and driver is of no use to another, and some drivers do not check that.
    pub fn key_for(properties: &vk::PhysicalDeviceProperties) -> Key {
        let numbers = [properties.vendor_id, properties.device_id, properties.driver_version, usize::BITS];
        Key::of([&b"pipelines"[..], &properties.pipeline_cache_uuid, bytemuck::bytes_of(&numbers)])
    }

    pub fn load(device: &ash::Device, key: Key) -> Result<Self> {
        let data = Cache::of_user().and_then(|cache| cache.get(key)).unwrap_or_default();
        let create = |data: &[u8]| {
            let info = vk::PipelineCacheCreateInfo::builder().initial_data(data);
            // SAFETY: the data is empty, or is what this driver gave for this device, as its checksum shows.
            unsafe { device.create_pipeline_cache(&info, None) }
        };
        Ok(Self { raw: create(&data).or_else(|_| create(&[]))?, key, loaded_bytes: data.len() })
    }

    /// Saves what the driver has added, and destroys the cache.
    ///
    /// # Safety
    /// `device` must be the one that it was loaded for, and it must not be used again.
    pub unsafe fn close(&self, device: &ash::Device) {
        // SAFETY: the caller's promise.
        let data = unsafe {
            let data = device.get_pipeline_cache_data(self.raw).unwrap_or_default();
            device.destroy_pipeline_cache(self.raw, None);
            data
        };
        if let Some(cache) = Cache::of_user().filter(|_| data.len() > self.loaded_bytes) {
            cache.put(self.key, if data.len() < MAX_BYTES { &data } else { &[] });
        }
    }
}
