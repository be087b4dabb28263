//! Presents egui's frames, one at a time. The scene reaches the window as one of egui's images.
#![allow(unsafe_code)]

mod timer;

use std::time::Duration;

use ash::extensions::khr;
use ash::vk;
use egui_ash::{EguiCommand, SwapchainUpdateInfo};
use glam::UVec2;
use raw_window_handle::{HasRawDisplayHandle, HasRawWindowHandle};
use zlab_renderer::RawHandles;

use self::timer::Timer;
use crate::failure::{Failure, Result};

/// The window's surface and swapchain. It must be dropped before the window and the device. Every handle that it
/// destroys is its own, or null.
pub struct Presenter {
    device: ash::Device,
    physical_device: vk::PhysicalDevice,
    queue: vk::Queue,
    surfaces: khr::Surface,
    swapchains: khr::Swapchain,
    surface: vk::SurfaceKHR,
    swapchain: vk::SwapchainKHR,
    /// The swapchain's images. Each has its own semaphore, which is free again only when that image is acquired
    /// again.
    images: Vec<(vk::Image, vk::Semaphore)>,
    /// The window size that the swapchain suits; `None` if it has to be made again.
    suits: Option<UVec2>,
    acquired: vk::Semaphore,
    finished: vk::Fence,
    pool: vk::CommandPool,
    commands: vk::CommandBuffer,
    /// Frames that could not be shown. They carry texture updates, so they are recorded all the same.
    unshown: Vec<EguiCommand>,
    /// The sampler that egui draws the scene's picture with.
    pub sampler: vk::Sampler,
    timer: Option<Timer>,
    /// The device's time to draw the last frame's panels, and to copy the picture under them.
    pub device_ms: Option<f64>,
    /// Whether presenting waits for the display's refresh, since no other mode is offered.
    pub is_capped: bool,
}

impl Presenter {
    pub fn new(raw: &RawHandles, window: &winit::window::Window) -> Result<Self> {
        let mut presenter = Self {
            device: raw.device.clone(),
            physical_device: raw.physical_device,
            queue: raw.queue,
            surfaces: khr::Surface::new(&raw.entry, &raw.instance),
            swapchains: khr::Swapchain::new(&raw.instance, &raw.device),
            surface: Default::default(),
            swapchain: Default::default(),
            images: Vec::new(),
            suits: None,
            acquired: Default::default(),
            finished: Default::default(),
            pool: Default::default(),
            commands: Default::default(),
            unshown: Vec::new(),
            sampler: Default::default(),
            timer: Timer::new(raw)?,
            device_ms: None,
            is_capped: false,
        };
        let device = &raw.device;
        let display = window.raw_display_handle();
        let window = window.raw_window_handle();
        let signalled = vk::FenceCreateInfo::builder().flags(vk::FenceCreateFlags::SIGNALED);
        let pool = vk::CommandPoolCreateInfo::builder().queue_family_index(raw.queue_family);
        // SAFETY: the window and the device outlive the presenter, which frees what is made here.
        let can_present = unsafe {
            presenter.surface = ash_window::create_surface(&raw.entry, &raw.instance, display, window, None)?;
            presenter.acquired = device.create_semaphore(&Default::default(), None)?;
            presenter.finished = device.create_fence(&signalled, None)?;
            presenter.sampler = device.create_sampler(&Default::default(), None)?;
            presenter.pool = device.create_command_pool(&pool, None)?;
            let one =
                vk::CommandBufferAllocateInfo::builder().command_pool(presenter.pool).command_buffer_count(1);
            presenter.commands = device.allocate_command_buffers(&one)?[0];
            presenter.surfaces.get_physical_device_surface_support(
                raw.physical_device,
                raw.queue_family,
                presenter.surface,
            )?
        };
        can_present
            .then_some(presenter)
            .ok_or_else(|| Failure::Device("the device cannot present to this display".into()))
    }

    pub fn present(&mut self, size: UVec2, mut frame: EguiCommand) -> Result<()> {
        // SAFETY: the fence is signalled, or was submitted with the last frame.
        unsafe { self.device.wait_for_fences(&[self.finished], true, u64::MAX) }?;
        self.device_ms = self.timer.as_mut().and_then(Timer::read);
        if self.suits != Some(size) || frame.swapchain_recreate_required() {
            self.recreate(size, &mut frame)?;
        }
        self.record_unshown()?;
        let Some(index) = self.acquire()? else {
            self.unshown.push(frame);
            std::thread::sleep(Duration::from_millis(20));
            return self.record_unshown();
        };

        let (image, rendered) = self.images[index as usize];
        self.begin(image)?;
        self.timer.iter_mut().for_each(|timer| timer.start(self.commands));
        frame.record(self.commands, index as usize);
        self.timer.iter_mut().for_each(|timer| timer.stop(self.commands));
        let waits = [self.acquired];
        let commands = [self.commands];
        let signals = [rendered];
        let submit = vk::SubmitInfo::builder()
            .wait_semaphores(&waits)
            .wait_dst_stage_mask(&[vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT])
            .command_buffers(&commands)
            .signal_semaphores(&signals);
        let swapchains = [self.swapchain];
        let indices = [index];
        let present = vk::PresentInfoKHR::builder()
            .wait_semaphores(&signals)
            .swapchains(&swapchains)
            .image_indices(&indices);
        // SAFETY: the last frame has finished, and this is the device's own thread.
        let presented = unsafe {
            self.device.end_command_buffer(self.commands)?;
            self.device.reset_fences(&[self.finished])?;
            self.device.queue_submit(self.queue, &[*submit], self.finished)?;
            self.swapchains.queue_present(self.queue, &present)
        };
        match presented {
            Ok(false) => {}
            Ok(true) | Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => self.suits = None,
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }

    fn acquire(&mut self) -> Result<Option<u32>> {
        if self.suits.is_none() {
            return Ok(None);
        }
        // SAFETY: the frame that last waited on the semaphore has finished.
        match unsafe {
            self.swapchains.acquire_next_image(self.swapchain, u64::MAX, self.acquired, vk::Fence::null())
        } {
            Ok((index, _)) => Ok(Some(index)),
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => {
                self.suits = None;
                Ok(None)
            }
            Err(error) => Err(error.into()),
        }
    }

    /// egui-ash uploads textures as it records, so these recordings need never be submitted.
    fn record_unshown(&mut self) -> Result<()> {
        let Some(&(image, _)) = self.images.first() else { return Ok(()) };
        for frame in std::mem::take(&mut self.unshown) {
            self.begin(image)?;
            frame.record(self.commands, 0);
        }
        Ok(())
    }

    /// Starts recording, with `image` in the layout that egui-ash expects. egui covers every pixel.
    fn begin(&self, image: vk::Image) -> Result<()> {
        use vk::{AccessFlags2 as Access, PipelineStageFlags2 as Stage};
        let range = vk::ImageSubresourceRange::builder().aspect_mask(vk::ImageAspectFlags::COLOR);
        let barrier = [*vk::ImageMemoryBarrier2::builder()
            .src_stage_mask(Stage::COLOR_ATTACHMENT_OUTPUT)
            .dst_stage_mask(Stage::COLOR_ATTACHMENT_OUTPUT)
            .dst_access_mask(Access::COLOR_ATTACHMENT_READ | Access::COLOR_ATTACHMENT_WRITE)
            .new_layout(vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL)
            .image(image)
            .subresource_range(*range.level_count(1).layer_count(1))];
        // SAFETY: `present` has waited for the last submission from this pool.
        unsafe {
            self.device.reset_command_pool(self.pool, vk::CommandPoolResetFlags::empty())?;
            self.device.begin_command_buffer(self.commands, &Default::default())?;
            self.device.cmd_pipeline_barrier2(
                self.commands,
                &vk::DependencyInfo::builder().image_memory_barriers(&barrier),
            );
        }
        Ok(())
    }

    /// A window without area can have no swapchain: the old one is then kept, unused.
    fn recreate(&mut self, size: UVec2, frame: &mut EguiCommand) -> Result<()> {
        self.suits = None;
        let surfaces = &self.surfaces;
        let gpu = self.physical_device;
        let surface = self.surface;
        // SAFETY: the surface is alive, and the device can present to it.
        let limits = unsafe { surfaces.get_physical_device_surface_capabilities(gpu, surface) }?;
        // SAFETY: the surface is alive, and the device can present to it.
        let formats = unsafe { surfaces.get_physical_device_surface_formats(gpu, surface) }?;
        // SAFETY: the surface is alive, and the device can present to it.
        let modes = unsafe { surfaces.get_physical_device_surface_present_modes(gpu, surface) }?;
        let Some(extent) = extent(size, &limits) else { return Ok(()) };
        // egui's colours and the picture are already encoded as sRGB, so the format must not encode them again.
        let plain = [vk::Format::B8G8R8A8_UNORM, vk::Format::R8G8B8A8_UNORM];
        let format = formats.iter().find(|offered| plain.contains(&offered.format));
        let format =
            format.ok_or_else(|| Failure::Device("the display offers no 8-bit colour format".into()))?;
        // Waiting for the display's refresh would be measured as frame time.
        let unthrottled = [vk::PresentModeKHR::MAILBOX, vk::PresentModeKHR::IMMEDIATE];
        let mode =
            unthrottled.into_iter().find(|mode| modes.contains(mode)).unwrap_or(vk::PresentModeKHR::FIFO);
        self.is_capped = mode == vk::PresentModeKHR::FIFO;
        let max_images = if limits.max_image_count == 0 { u32::MAX } else { limits.max_image_count };
        // The lowest bit is `OPAQUE`, where that is offered.
        let alpha = 1 << limits.supported_composite_alpha.as_raw().trailing_zeros();
        let info = vk::SwapchainCreateInfoKHR::builder()
            .surface(surface)
            .min_image_count((limits.min_image_count + 1).min(max_images))
            .image_format(format.format)
            .image_color_space(format.color_space)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(limits.current_transform)
            .composite_alpha(vk::CompositeAlphaFlagsKHR::from_raw(alpha))
            .present_mode(mode)
            .clipped(true)
            .old_swapchain(self.swapchain);
        // SAFETY: the device is idle before the old swapchain goes.
        let swapchain_images = unsafe {
            self.device.device_wait_idle()?;
            let swapchain = self.swapchains.create_swapchain(&info, None)?;
            self.destroy_swapchain();
            self.swapchain = swapchain;
            for image in self.swapchains.get_swapchain_images(swapchain)? {
                self.images.push((image, self.device.create_semaphore(&Default::default(), None)?));
            }
            self.images.iter().map(|&(image, _)| image).collect()
        };
        frame.update_swapchain(SwapchainUpdateInfo {
            width: extent.width,
            height: extent.height,
            swapchain_images,
            surface_format: format.format,
        });
        self.suits = Some(size);
        Ok(())
    }

    /// # Safety
    /// The device must be idle.
    unsafe fn destroy_swapchain(&mut self) {
        // SAFETY: the caller promises that the device is idle.
        unsafe {
            self.images.drain(..).for_each(|(_, semaphore)| self.device.destroy_semaphore(semaphore, None));
            self.swapchains.destroy_swapchain(std::mem::take(&mut self.swapchain), None);
        }
    }
}

impl Drop for Presenter {
    fn drop(&mut self) {
        // SAFETY: the device is idle or lost, and destroying a null handle does nothing.
        unsafe {
            let _ = self.device.device_wait_idle();
            self.destroy_swapchain();
            self.surfaces.destroy_surface(self.surface, None);
            self.device.destroy_command_pool(self.pool, None);
            self.device.destroy_sampler(self.sampler, None);
            self.device.destroy_fence(self.finished, None);
            self.device.destroy_semaphore(self.acquired, None);
        }
    }
}

/// Returns the swapchain's size, or `None` if the window has no area, as when it is minimised.
fn extent(window: UVec2, limits: &vk::SurfaceCapabilitiesKHR) -> Option<vk::Extent2D> {
    let [min, max] =
        [limits.min_image_extent, limits.max_image_extent].map(|it| UVec2::new(it.width, it.height));
    let size = window.max(min).min(max);
    (size.min(window).min_element() > 0).then_some(vk::Extent2D { width: size.x, height: size.y })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_without_area_gets_no_swapchain() {
        let between = |min: [u32; 2], max: [u32; 2]| {
            let [min_image_extent, max_image_extent] =
                [min, max].map(|[width, height]| vk::Extent2D { width, height });
            vk::SurfaceCapabilitiesKHR { min_image_extent, max_image_extent, ..Default::default() }
        };
        let free = between([1, 1], [4096, 4096]);
        let minimised = between([0, 0], [0, 0]);
        assert_eq!(extent(UVec2::new(640, 0), &free), None);
        assert_eq!(extent(UVec2::new(640, 480), &minimised), None);
        assert_eq!(extent(UVec2::new(9000, 480), &free), Some(vk::Extent2D { width: 4096, height: 480 }));
    }
}
