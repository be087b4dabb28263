//! Sorting on the device: see `merge_runs.comp`.

use zlab_shaders::Shader;
use zlab_shaders::shared::MERGED_RUNS;

use crate::error::Result;
use crate::gpu::{Buffer, Recorder};
use crate::stage::Stage;

/// Sorts unique 64-bit keys, of which there are at most `capacity` and as many as the
/// [`DispatchSize`](zlab_shaders::shared::DispatchSize) in `count` says.
pub(super) fn sort(
    recorder: &mut Recorder,
    stage: Stage,
    mut keys: Buffer,
    count: &Buffer,
    capacity: usize,
) -> Result<Buffer> {
    let mut merged = recorder.scratch::<u64>(capacity)?;
    let mut run_length = 1;
    while run_length < capacity {
        let pass = recorder.pass(stage).read("keys", &keys).write("merged", &merged).push(run_length as u32);
        pass.dispatch_indirect(&Shader::new("merge_runs.comp"), count, 0)?;
        std::mem::swap(&mut keys, &mut merged);
        run_length *= MERGED_RUNS as usize;
    }
    Ok(keys)
}
