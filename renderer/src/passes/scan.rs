//! Prefix sums on the device: see `scan.comp`.

use zlab_shaders::Shader;
use zlab_shaders::shared::{SCAN_RADIX, Work};

use super::Frame;
use crate::error::Result;
use crate::gpu::Buffer;

/// Counts on the device that a pass fills, and that [`Scan::run`] turns into offsets in place.
pub(super) struct Scan {
    /// With one more offset than there were counts, which is their total.
    pub values: Buffer,
    capacity: usize,
}

impl Scan {
    pub fn new(frame: &mut Frame, capacity: usize) -> Result<Self> {
        Ok(Self { values: frame.recorder.scratch::<u32>(capacity + 1)?, capacity })
    }

    /// Sums as many counts as a [`Work`] says, which only the device need know.
    pub fn run(&self, frame: &mut Frame, stage: &'static str, work: &Buffer) -> Result<()> {
        let mut levels = vec![(self.values.clone(), self.capacity + 1)];
        while let Some(&(_, length)) = levels.last().filter(|(_, length)| *length > 1 || levels.len() == 1) {
            let runs = length.div_ceil(SCAN_RADIX as usize);
            levels.push((frame.recorder.scratch::<u32>(runs)?, runs));
        }
        let top = levels.len() - 2;
        for (level, down) in
            (0..=top).map(|level| (level, false)).chain((0..top).rev().map(|level| (level, true)))
        {
            let ((values, _), (sums, runs)) = (&levels[level], &levels[level + 1]);
            (frame.pass(stage).read("work", work).write("values", values).write("sums", sums))
                .push(level as u32)
                .dispatch(&Shader::new("scan.comp").with("DOWN", down), *runs)?;
        }
        Ok(())
    }

    /// Sums all the counts.
    pub fn run_whole(&self, frame: &mut Frame, stage: &'static str) -> Result<()> {
        let work = frame.recorder.upload(&[Work { count: self.capacity as u32, ..Work::default() }])?;
        self.run(frame, stage, &work)
    }
}
