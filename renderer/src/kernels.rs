//! Synthetic compute kernels that measure a device's peak arithmetic, memory bandwidth and texel fill rate.

use std::time::Instant;

use ash::vk;
use glam::UVec2;
use zlab_shaders::Shader;
use zlab_shaders::shared::{MULTIPLY_ADD_STEPS, PEAK_SAMPLES};

use crate::error::Result;
use crate::gpu::{Gpu, Sampler, SamplerState, Texture};
use crate::stage::Stage;

/// Each buffer of the copy is larger than most caches, and within the 128 MiB that Vulkan promises.
const COPY_BYTES: usize = 64 << 20;

/// This many invocations fill the largest GPU several times over.
const INVOCATIONS: usize = 1 << 18;

/// A kernel is repeated until one submission lasts this long, so that launching it does not count.
const MIN_SECONDS: f64 = 0.05;
const MAX_DISPATCHES: usize = 1024;

/// The best of this many long submissions is the peak. The earlier ones raise the clocks.
const SAMPLES: usize = 4;

/// A kernel that does one thing as fast as the device can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// Its rate is in floating-point operations a second, of which a multiply-add is two.
    MultiplyAdd,
    /// Its rate is in bytes a second, read and written together.
    Copy,
    /// Its rate is in bilinear samples a second.
    Sample,
}

impl Kernel {
    /// Runs the kernel for a few tenths of a second, and returns its best rate.
    pub fn peak(self, gpu: &Gpu) -> Result<f64> {
        let words = if self == Self::Copy { COPY_BYTES / 4 } else { 4 };
        let source = gpu.zeroed_buffer::<u32>(words)?;
        let target = gpu.zeroed_buffer::<u32>(words)?;
        let texture = small_texture(gpu)?;
        let (file, invocations, work) = match self {
            Self::Copy => ("peak_copy.comp", COPY_BYTES / 16, 2 * COPY_BYTES),
            Self::Sample => ("peak_sample.comp", INVOCATIONS, INVOCATIONS * PEAK_SAMPLES as usize),
            Self::MultiplyAdd => {
                let operations = 2 * 16 * MULTIPLY_ADD_STEPS as usize;
                ("peak_multiply_add.comp", INVOCATIONS, INVOCATIONS * operations)
            }
        };
        let seconds_for = |dispatches: usize| {
            gpu.run_now(|recorder| {
                recorder.start_frame_timer()?;
                for _ in 0..dispatches {
                    let pass = recorder
                        .pass(Stage::drawing("peak"))
                        .read("source", &source)
                        .write("target", &target)
                        .sample("texels", &texture);
                    pass.push([0.5f32, 1.0]).dispatch(&Shader::new(file), invocations)?;
                }
                recorder.stop_frame_timer()?;
                let began = Instant::now();
                recorder.submit()?;
                Ok(recorder.frame_time()?.map_or(began.elapsed().as_secs_f64(), |ms| ms / 1e3))
            })
        };

        // The first submission builds the pipeline.
        seconds_for(1)?;
        let mut dispatches = 1;
        while dispatches < MAX_DISPATCHES && seconds_for(dispatches)? < MIN_SECONDS {
            dispatches *= 2;
        }
        let least =
            (0..SAMPLES).try_fold(f64::MAX, |least, _| seconds_for(dispatches).map(|it| it.min(least)))?;
        Ok((dispatches * work) as f64 / least)
    }
}

/// A texture of 4 KiB, which fits in any texture cache.
fn small_texture(gpu: &Gpu) -> Result<Texture> {
    const SIDE: u32 = 32;
    let texels = Vec::from_iter((0..4 * SIDE * SIDE).map(|byte| byte as u8));
    let state = SamplerState {
        magnify: vk::Filter::LINEAR,
        minify: vk::Filter::LINEAR,
        mipmap: None,
        bias: 0,
        min_level: 0,
        anisotropy: None,
        wrap: [vk::SamplerAddressMode::REPEAT; 2],
    };
    let image = gpu.constant_image(UVec2::splat(SIDE), vk::Format::R8G8B8A8_UNORM, &[texels])?;
    Ok(Texture { image, sampler: Sampler::new(gpu, state)? })
}
