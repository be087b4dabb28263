//! Prefix sums on the device: `scan.comp` for a CPU, and `scan_blocks.comp` for a GPU.

use zlab_shaders::Shader;
use zlab_shaders::constants::DOWN;
use zlab_shaders::shared::{SCAN_BLOCK, SCAN_RADIX};

use crate::device::Feature;
use crate::error::Result;
use crate::gpu::{Buffer, Recorder};
use crate::stage::Stage;

/// Counts on the device that a pass fills, and that [`Scan::run`] turns into offsets in place.
pub(super) struct Scan {
    /// There is one more offset than there were counts, which is their total.
    pub values: Buffer,
    capacity: usize,
}

impl Scan {
    pub fn new(recorder: &mut Recorder, capacity: usize) -> Result<Self> {
        Ok(Self { values: recorder.scratch::<u32>(capacity + 1)?, capacity })
    }

    /// Sums as many counts as a [`DispatchSize`](zlab_shaders::shared::DispatchSize) says, which only the device need know.
    pub fn run(&self, recorder: &mut Recorder, stage: Stage, size: &Buffer) -> Result<()> {
        let device = recorder.gpu().info();
        if device.tuning.has_cooperative_kernels() && device.has(Feature::SubgroupArithmetic) {
            self.run_in_blocks(recorder, stage, size)
        } else {
            self.run_in_levels(recorder, stage, size)
        }
    }

    fn run_in_blocks(&self, recorder: &mut Recorder, stage: Stage, size: &Buffer) -> Result<()> {
        let blocks = (self.capacity + 1).div_ceil(SCAN_BLOCK as usize);
        let sums = recorder.scratch::<u32>(blocks)?;
        for is_down in [false, true].into_iter().take(blocks) {
            recorder
                .pass(stage)
                .read("dispatch_sizes", size)
                .write("values", &self.values)
                .write("sums", &sums)
                .dispatch_groups(&Shader::new("scan_blocks.comp").with(DOWN, is_down), blocks as u32)?;
        }
        Ok(())
    }

    fn run_in_levels(&self, recorder: &mut Recorder, stage: Stage, size: &Buffer) -> Result<()> {
        // Each level holds the sums of the runs of the one below.
        let mut buffers = vec![self.values.clone()];
        let mut runs = Vec::new();
        let mut length = self.capacity + 1;
        while length > 1 || runs.is_empty() {
            length = length.div_ceil(SCAN_RADIX as usize);
            buffers.push(recorder.scratch::<u32>(length)?);
            runs.push(length);
        }
        let mut step = |level: usize, is_down: bool| {
            recorder
                .pass(stage)
                .read("dispatch_sizes", size)
                .write("values", &buffers[level])
                .write("sums", &buffers[level + 1])
                .push(level as u32)
                .dispatch(&Shader::new("scan.comp").with(DOWN, is_down), runs[level])
        };
        (0..runs.len()).try_for_each(|level| step(level, false))?;
        (0..runs.len() - 1).rev().try_for_each(|level| step(level, true))
    }

    /// Sums all the counts.
    pub fn run_whole(&self, recorder: &mut Recorder, stage: Stage) -> Result<()> {
        let size = recorder.upload_dispatch_size(self.capacity)?;
        self.run(recorder, stage, &size)
    }
}
