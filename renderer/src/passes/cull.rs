//! Turns visibility bits into draws, on the device and in the order of the selection.

use zlab_shaders::Shader;
use zlab_shaders::shared::{self, Draw};

use super::Frame;
use super::scan::Scan;
use super::select::{Selection, whole_object};
use crate::Feature;
use crate::error::Result;
use crate::gpu::Buffer;
use crate::settings::Submit;

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u32)]
pub(crate) enum Phase {
    All = shared::PHASE_ALL,
    Early = shared::PHASE_EARLY,
    Late = shared::PHASE_LATE,
    Stale = shared::PHASE_STALE,
}

impl Phase {
    /// Picks the name of a stage: alone, early or late.
    pub fn stage(self, [alone, early, late]: [&'static str; 3]) -> &'static str {
        match self {
            Self::All | Self::Stale => alone,
            Self::Early => early,
            Self::Late => late,
        }
    }
}

pub(crate) struct DrawList {
    pub phase: Phase,
    pub draws: Draws,
}

pub(crate) enum Draws {
    /// Every candidate, by a call of its own.
    Direct,
    /// A slot per candidate. With `counts`, each batch's draws are packed at the start of its slots;
    /// without, the slots of culled candidates hold empty draws.
    Indirect { slots: Buffer, counts: Option<Buffer> },
}

pub(crate) fn cull(frame: &mut Frame, selection: &Selection, phase: Phase) -> Result<DrawList> {
    let draws = match (phase, frame.settings.submit) {
        (Phase::All, Submit::Direct) => Draws::Direct,
        (Phase::All, Submit::Indirect) => {
            let draws: Vec<Draw> =
                selection.candidates.iter().map(|each| whole_object(frame.geometry, each)).collect();
            Draws::Indirect { slots: frame.recorder.upload(&draws)?, counts: None }
        }
        _ => visible_objects(frame, selection, phase)?,
    };
    Ok(DrawList { phase, draws })
}

fn visible_objects(frame: &mut Frame, selection: &Selection, phase: Phase) -> Result<Draws> {
    let stage = phase.stage(["cull", "early cull", "late cull"]);
    let (count, meshes) = (selection.candidates.len(), &frame.geometry.mesh_buffer);
    let (visibility, tally) = (frame.visibility, frame.tally.clone());

    let kept = Scan::new(frame, count)?;
    frame
        .pass(stage)
        .read("candidates", &selection.candidate_buffer)
        .read("meshes", meshes)
        .write("visibility", visibility)
        .write("counts", &kept.values)
        .write("tally", &tally)
        .push(count as u32)
        .dispatch(&Shader::new("cull_objects.comp").with("PHASE", phase as u32), count)?;
    kept.run_whole(frame, stage)?;

    let compact = frame.scene.gpu.has(Feature::IndirectCount);
    let slots = frame.recorder.scratch::<Draw>(count)?;
    let counts = frame.recorder.scratch::<u32>(selection.batches.len())?;
    frame
        .pass(stage)
        .read("candidates", &selection.candidate_buffer)
        .read("batches", &selection.batch_buffer)
        .read("meshes", meshes)
        .read("offsets", &kept.values)
        .write("draws", &slots)
        .write("draw_counts", &counts)
        .push(count as u32)
        .dispatch(&Shader::new("emit_objects.comp").with("COMPACT", compact), count)?;
    Ok(Draws::Indirect { slots, counts: compact.then_some(counts) })
}
