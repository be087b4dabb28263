//! Descriptor sets that last one frame, filled by matching a pass's names to its shaders'.

use std::rc::Rc;

use ash::vk;
use zlab_shaders::{Binding, BindingKind};

use super::device::Device;
use super::pipeline::Pipeline;
use super::{Buffer, Image, Texture};
use crate::error::{Error, Result};

const SETS_PER_POOL: u32 = 256;
const DESCRIPTORS_PER_SET: u32 = 16;

#[derive(Clone)]
pub(super) enum Resource {
    Buffer { buffer: Buffer, written: bool },
    Image(Image),
    Texture(Texture),
}

pub(super) type Named = (&'static str, Resource);

pub(super) fn descriptor_type(kind: BindingKind) -> vk::DescriptorType {
    match kind {
        BindingKind::Uniform => vk::DescriptorType::UNIFORM_BUFFER,
        BindingKind::Storage { .. } => vk::DescriptorType::STORAGE_BUFFER,
        BindingKind::Image => vk::DescriptorType::SAMPLED_IMAGE,
        BindingKind::Texture => vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
    }
}

pub(super) struct Descriptors {
    device: Rc<Device>,
    pools: Vec<vk::DescriptorPool>,
    allocated: u32,
}

impl Descriptors {
    pub fn new(device: &Rc<Device>) -> Self {
        Self { device: device.clone(), pools: Vec::new(), allocated: 0 }
    }

    /// # Safety
    /// No pending command may use a set from here.
    pub unsafe fn reset(&mut self) -> Result<()> {
        for &pool in &self.pools {
            // SAFETY: the caller's promise.
            unsafe { self.device.raw.reset_descriptor_pool(pool, vk::DescriptorPoolResetFlags::empty()) }?;
        }
        self.allocated = 0;
        Ok(())
    }

    /// A resource that the shaders do not use is ignored, so one list can serve all variants of a pass.
    pub fn fill<'a>(
        &mut self,
        pipeline: &Pipeline,
        resources: impl Iterator<Item = &'a Named> + Clone,
    ) -> Result<vk::DescriptorSet> {
        if self.device.compiles_only {
            return Ok(vk::DescriptorSet::null());
        }
        let set = self.allocate(pipeline.set_layout)?;
        for binding in &pipeline.bindings {
            let resource = resources.clone().find(|(name, _)| *name == binding.name);
            self.write(set, binding, resource.map(|(_, resource)| resource))?;
        }
        Ok(set)
    }

    fn write(&self, set: vk::DescriptorSet, binding: &Binding, resource: Option<&Resource>) -> Result<()> {
        let write = vk::WriteDescriptorSet::builder()
            .dst_set(set)
            .dst_binding(binding.index)
            .descriptor_type(descriptor_type(binding.kind));
        let sampled = |image: &Image, sampler| {
            let image_layout = vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL;
            [vk::DescriptorImageInfo { sampler, image_view: image.0.view, image_layout }]
        };
        let (buffer_info, image_info);
        let write = match (binding.kind, resource) {
            (
                BindingKind::Uniform | BindingKind::Storage { written: false },
                Some(Resource::Buffer { buffer, .. }),
            )
            | (BindingKind::Storage { .. }, Some(Resource::Buffer { buffer, written: true })) => {
                let max = self.device.adapter.limits.max_storage_buffer_range;
                if buffer.0.bytes > u64::from(max) {
                    let name = &binding.name;
                    let max = max >> 20;
                    return Err(Error::Refused(format!(
                        "the scene is too large: its {name} buffer is past this device's limit of {max} MiB (maxStorageBufferRange)"
                    )));
                }
                self.device.name(buffer.0.raw, &binding.name);
                buffer_info =
                    [vk::DescriptorBufferInfo { buffer: buffer.0.raw, offset: 0, range: vk::WHOLE_SIZE }];
                write.buffer_info(&buffer_info)
            }
            (BindingKind::Image, Some(Resource::Image(image))) => {
                image_info = sampled(image, vk::Sampler::null());
                write.image_info(&image_info)
            }
            (BindingKind::Texture, Some(Resource::Texture(texture))) => {
                self.device.name(texture.image.0.raw, &binding.name);
                image_info = sampled(&texture.image, texture.sampler.raw);
                write.image_info(&image_info)
            }
            (kind, _) => {
                let name = &binding.name;
                return Err(Error::Shader(format!(
                    "a shader uses {name} as {kind:?}, which its pass does not say"
                )));
            }
        };
        // SAFETY: the set is new, and the resource is of the binding's kind.
        unsafe { self.device.raw.update_descriptor_sets(&[*write], &[]) };
        Ok(())
    }

    fn allocate(&mut self, layout: vk::DescriptorSetLayout) -> Result<vk::DescriptorSet> {
        let index = (self.allocated / SETS_PER_POOL) as usize;
        if index == self.pools.len() {
            let kinds = [
                BindingKind::Uniform,
                BindingKind::Storage { written: true },
                BindingKind::Image,
                BindingKind::Texture,
            ];
            let sizes = kinds.map(|kind| vk::DescriptorPoolSize {
                ty: descriptor_type(kind),
                descriptor_count: SETS_PER_POOL * DESCRIPTORS_PER_SET,
            });
            let info = vk::DescriptorPoolCreateInfo::builder().max_sets(SETS_PER_POOL).pool_sizes(&sizes);
            // SAFETY: the create info points to a local that outlives the call.
            self.pools.push(unsafe { self.device.raw.create_descriptor_pool(&info, None) }?);
        }
        self.allocated += 1;
        let layouts = [layout];
        let info =
            vk::DescriptorSetAllocateInfo::builder().descriptor_pool(self.pools[index]).set_layouts(&layouts);
        // SAFETY: one thread.
        Ok(unsafe { self.device.raw.allocate_descriptor_sets(&info) }?[0])
    }
}

impl Drop for Descriptors {
    fn drop(&mut self) {
        for &pool in &self.pools {
            // SAFETY: ownership; the recorder waits before its fields drop.
            unsafe { self.device.raw.destroy_descriptor_pool(pool, None) };
        }
    }
}
