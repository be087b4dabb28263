use std::cell::{Cell, RefCell};
use std::rc::Rc;

use ash::vk;
use glam::UVec2;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{Allocation, AllocationScheme};

use super::Gpu;
use super::device::Device;
use super::hazards::Hazards;
use crate::error::{Error, Result};

/// A 2D image with one view of all its levels. Clones share it.
#[derive(Clone)]
pub(crate) struct Image(pub(super) Rc<ImageHandle>);

pub(super) struct ImageHandle {
    device: Rc<Device>,
    pub raw: vk::Image,
    pub view: vk::ImageView,
    /// A view that leaves an sRGB target's values encoded. It is null for any other image.
    encoded_view: vk::ImageView,
    pub size: UVec2,
    pub format: vk::Format,
    pub range: vk::ImageSubresourceRange,
    allocation: Allocation,
    /// The array that this is one layer of, which owns `raw`.
    array: Option<Image>,
    pub layout: Cell<vk::ImageLayout>,
    pub hazards: RefCell<Hazards>,
}

impl Image {
    /// An image to draw into, read in a shader and copy.
    pub fn target(gpu: &Gpu, size: UVec2, format: vk::Format) -> Result<Self> {
        use vk::ImageUsageFlags as Usage;
        let attachment = match aspect(format) {
            vk::ImageAspectFlags::DEPTH => Usage::DEPTH_STENCIL_ATTACHMENT | Usage::TRANSFER_DST,
            _ => Usage::COLOR_ATTACHMENT,
        };
        Self::new(gpu, size, 1, None, format, attachment | Usage::SAMPLED | Usage::TRANSFER_SRC)
    }

    /// An array of depth images to sample as one, and its layers to draw into. Only the layers keep track of
    /// their layouts, so a pass that samples the array must name each of them.
    pub fn depth_array(gpu: &Gpu, size: UVec2, layers: u32) -> Result<(Self, Vec<Self>)> {
        let usage = vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT | vk::ImageUsageFlags::SAMPLED;
        let array = Self::new(gpu, size, 1, Some(layers), vk::Format::D32_SFLOAT, usage)?;
        let layers = (0..layers).map(|number| array.layer(number)).collect::<Result<_>>()?;
        Ok((array, layers))
    }

    fn layer(&self, number: u32) -> Result<Self> {
        let ImageHandle { ref device, raw, size, format, range, .. } = *self.0;
        let range = vk::ImageSubresourceRange { base_array_layer: number, layer_count: 1, ..range };
        let info = vk::ImageViewCreateInfo::builder().image(raw).view_type(vk::ImageViewType::TYPE_2D);
        let view = match device.compiles_only {
            true => vk::ImageView::null(),
            false => {
                // SAFETY: the image is bound to memory, has this layer, and is kept alive below.
                unsafe { device.raw.create_image_view(&info.format(format).subresource_range(range), None) }?
            }
        };
        Ok(Self(Rc::new(ImageHandle {
            device: device.clone(),
            raw,
            view,
            encoded_view: vk::ImageView::null(),
            size,
            format,
            range,
            allocation: Allocation::default(),
            array: Some(self.clone()),
            layout: Cell::new(vk::ImageLayout::UNDEFINED),
            hazards: RefCell::default(),
        })))
    }

    pub(super) fn new(
        gpu: &Gpu,
        size: UVec2,
        levels: u32,
        layers: Option<u32>,
        format: vk::Format,
        usage: vk::ImageUsageFlags,
    ) -> Result<Self> {
        let limits = gpu.limits();
        let is_target = usage.intersects(
            vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT,
        );
        let drawable = limits.max_framebuffer_width.min(limits.max_framebuffer_height);
        let max = limits.max_image_dimension2_d.min(if is_target { drawable } else { u32::MAX });
        if size.min_element() == 0 || size.max_element() > max {
            let UVec2 { x, y } = size;
            return Err(Error::Refused(format!(
                "an image of {x}x{y}: this device takes sides of 1 to {max}"
            )));
        }
        if !gpu.supports(format, format_features(usage)) {
            return Err(Error::Refused(format!("this device cannot use {format:?} as {usage:?}")));
        }
        let mut info = vk::ImageCreateInfo::builder()
            .image_type(vk::ImageType::TYPE_2D)
            .format(format)
            .extent(vk::Extent3D { width: size.x, height: size.y, depth: 1 })
            .mip_levels(levels)
            .array_layers(layers.unwrap_or(1))
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(usage);
        let view_formats = [vk::Format::R8G8B8A8_SRGB, vk::Format::R8G8B8A8_UNORM];
        let mut format_list = vk::ImageFormatListCreateInfo::builder().view_formats(&view_formats);
        let is_srgb_target =
            format == view_formats[0] && usage.contains(vk::ImageUsageFlags::COLOR_ATTACHMENT);
        if is_srgb_target {
            info = info.flags(vk::ImageCreateFlags::MUTABLE_FORMAT).push_next(&mut format_list);
        }
        let range = *vk::ImageSubresourceRange::builder()
            .aspect_mask(aspect(format))
            .level_count(levels)
            .layer_count(layers.unwrap_or(1));
        let device = &gpu.device;
        let mut handle = ImageHandle {
            device: device.clone(),
            raw: vk::Image::null(),
            view: vk::ImageView::null(),
            encoded_view: vk::ImageView::null(),
            size,
            format,
            range,
            allocation: Allocation::default(),
            array: None,
            layout: Cell::new(vk::ImageLayout::UNDEFINED),
            hazards: RefCell::default(),
        };
        if device.compiles_only {
            return Ok(Self(Rc::new(handle)));
        }
        // SAFETY: ownership begins at once, so an error below still frees the handle. The memory is
        // allocated to this image's requirements.
        unsafe {
            let raw = device.raw.create_image(&info, None)?;
            handle.raw = raw;
            let requirements = device.raw.get_image_memory_requirements(raw);
            handle.allocation = device.allocate(
                requirements,
                MemoryLocation::GpuOnly,
                AllocationScheme::DedicatedImage(raw),
            )?;
            device.raw.bind_image_memory(raw, handle.allocation.memory(), handle.allocation.offset())?;
            let view = |format| {
                let kind = layers.map_or(vk::ImageViewType::TYPE_2D, |_| vk::ImageViewType::TYPE_2D_ARRAY);
                let info = vk::ImageViewCreateInfo::builder().image(raw).view_type(kind);
                device.raw.create_image_view(&info.format(format).subresource_range(range), None)
            };
            handle.view = view(format)?;
            if is_srgb_target {
                handle.encoded_view = view(view_formats[1])?;
            }
            Ok(Self(Rc::new(handle)))
        }
    }

    pub fn encoded_view(&self) -> vk::ImageView {
        self.0.encoded_view
    }

    pub fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub fn size(&self) -> UVec2 {
        self.0.size
    }

    pub fn format(&self) -> vk::Format {
        self.0.format
    }

    /// The bytes in one texel of a target.
    pub(super) fn texel_bytes(&self) -> usize {
        match self.format() {
            vk::Format::R5G6B5_UNORM_PACK16 | vk::Format::D16_UNORM => 2,
            vk::Format::R16G16B16A16_SFLOAT => 8,
            vk::Format::R32G32B32A32_SFLOAT => 16,
            _ => 4,
        }
    }
}

/// What a format must support to be used so.
fn format_features(usage: vk::ImageUsageFlags) -> vk::FormatFeatureFlags {
    use vk::{FormatFeatureFlags as Features, ImageUsageFlags as Usage};
    let needs = [
        (Usage::SAMPLED, Features::SAMPLED_IMAGE),
        (Usage::COLOR_ATTACHMENT, Features::COLOR_ATTACHMENT),
        (Usage::DEPTH_STENCIL_ATTACHMENT, Features::DEPTH_STENCIL_ATTACHMENT),
    ];
    needs.into_iter().filter(|(it, _)| usage.contains(*it)).fold(Features::empty(), |all, (_, it)| all | it)
}

fn aspect(format: vk::Format) -> vk::ImageAspectFlags {
    match format {
        vk::Format::D16_UNORM | vk::Format::D32_SFLOAT => vk::ImageAspectFlags::DEPTH,
        _ => vk::ImageAspectFlags::COLOR,
    }
}

impl Drop for ImageHandle {
    fn drop(&mut self) {
        // SAFETY: ownership and retention. Destroying a null view does nothing.
        unsafe {
            self.device.raw.destroy_image_view(self.view, None);
            self.device.raw.destroy_image_view(self.encoded_view, None);
            if self.array.is_none() {
                self.device.raw.destroy_image(self.raw, None);
            }
        }
        self.device.free(std::mem::take(&mut self.allocation));
    }
}
