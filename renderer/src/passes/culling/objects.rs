//! Culls whole objects, by the results that an occlusion test left in the history.

use super::level::{Level, Offsets};
use crate::error::Result;
use crate::passes::commands::Commands;
use crate::passes::scan::Scan;
use crate::stage::Stage;

pub(super) fn cull(commands: &mut Commands, level: Level, stage: Stage) -> Result<Offsets> {
    let candidates = level.lists.candidates;
    let kept = Scan::new(commands.recorder, candidates.capacity)?;
    let shader = level.shader(commands, "cull_objects.comp");
    let pass = level.pass(commands, stage, None).write("counts", &kept.values);
    pass.dispatch_indirect(&shader, &candidates.count, 0)?;
    kept.run(commands.recorder, stage, &candidates.count)?;
    Ok(Offsets { candidates: kept.values, clusters: None, words: None })
}
