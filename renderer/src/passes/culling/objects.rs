//! Culls whole objects, by the results that an occlusion test left in the history.

use super::level::{Level, Offsets};
use crate::error::Result;
use crate::passes::commands::Commands;
use crate::passes::scan::Scan;

pub(super) fn cull(commands: &mut Commands, level: Level, stage: &'static str) -> Result<Offsets> {
    let count = level.lists.candidates.items.len();
    let kept = Scan::new(commands.recorder, count)?;
    let shader = level.shader(commands, "cull_objects.comp");
    level
        .pass(commands, stage, None)
        .write("counts", &kept.values)
        .push(count as u32)
        .dispatch(&shader, count)?;
    kept.run_whole(commands.recorder, stage)?;
    Ok(Offsets { candidates: kept.values, clusters: None, words: None })
}
