//! One phase of culling on the device: objects, then their clusters, then their triangles or patches.
//!
//! Each level counts what survives, and a prefix sum of the counts both compacts the survivors in order and
//! sizes the next level's dispatch. `phase.glsl` has the rule that the levels share.

use std::ops::Range;

use zlab_shaders::Shader;
use zlab_shaders::shared::{self, Work};

use super::draws::{self, Draws, Items};
use super::patches::Bucket;
use super::scan::Scan;
use super::select::Selection;
use super::triangles::{self, Survivors};
use super::{Frame, Output, clusters, pyramid};
use crate::error::Result;
use crate::gpu::{Buffer, Pass};

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u32)]
pub(crate) enum Phase {
    All = shared::PHASE_ALL,
    Early = shared::PHASE_EARLY,
    Late = shared::PHASE_LATE,
    Stale = shared::PHASE_STALE,
    Tested = shared::PHASE_TESTED,
}

impl Phase {
    /// Picks the name of a stage: alone, early or late.
    pub fn stage(self, [alone, early, late]: [&'static str; 3]) -> &'static str {
        match self {
            Self::All | Self::Stale | Self::Tested => alone,
            Self::Early => early,
            Self::Late => late,
        }
    }
}

pub(crate) struct DrawList {
    pub phase: Phase,
    /// One, or one for each bucket of patches.
    pub parts: Vec<Part>,
}

pub(crate) struct Part {
    pub draws: Draws,
    /// If the draws refer to a filter's output rather than to the meshes' own indices.
    pub survivors: Option<Survivors>,
}

/// The prefix sums of the levels that have run: see `offsets.glsl`.
#[derive(Clone)]
pub(super) struct Offsets {
    pub candidates: Buffer,
    pub clusters: Option<Buffer>,
    pub words: Option<Buffer>,
}

pub(crate) fn cull(frame: &mut Frame, selection: &Selection, phase: Phase) -> Result<DrawList> {
    let unfiltered = |draws| DrawList { phase, parts: vec![Part { draws, survivors: None }] };
    if !frame.settings.culls_on_device() {
        return draws::of_all(frame, selection).map(unfiltered);
    }
    frame.on_culling_lane(|frame| {
        let stage = phase.stage(["cull", "early cull", "late cull"]);
        let offsets = objects(frame, selection, phase, stage)?;
        if frame.settings.cluster_triangles().is_none() {
            let items = Items { offsets: &offsets, clusters: None, drawn: &offsets.candidates, bucket: None };
            return draws::emit(frame, selection, stage, items).map(unfiltered);
        }

        let clusters = clusters::cull(frame, selection, phase, offsets)?;
        if frame.settings.round_budget().is_none() {
            let items = Items {
                offsets: &clusters.offsets,
                clusters: Some(&clusters),
                drawn: &clusters.kept,
                bucket: None,
            };
            return draws::emit(frame, selection, clusters.stage, items).map(unfiltered);
        }

        Ok(DrawList { phase, parts: triangles::cull(frame, selection, phase, clusters)? })
    })
}

fn objects(frame: &mut Frame, selection: &Selection, phase: Phase, stage: &'static str) -> Result<Offsets> {
    let count = selection.candidates.len();
    let (kept, shader) = (Scan::new(frame, count)?, frame.culling_shader("cull_objects.comp", phase));
    frame
        .culling_pass(stage, selection, None)
        .write("counts", &kept.values)
        .push(count as u32)
        .dispatch(&shader, count)?;
    kept.run_whole(frame, stage)?;
    Ok(Offsets { candidates: kept.values, clusters: None, words: None })
}

impl Frame<'_> {
    /// A pass that can see the scene, the selection and the offsets so far.
    pub(super) fn reading_pass(
        &mut self,
        stage: &'static str,
        selection: &Selection,
        offsets: Option<&Offsets>,
    ) -> Pass<'_> {
        let (scene, geometry) = (self.scene, self.geometry);
        self.recorder
            .pass(stage)
            .read("view", &self.culling_view_buffer)
            .read("objects", &scene.object_buffer)
            .read("meshes", &geometry.mesh_buffer)
            .read("clusters", &geometry.cluster_buffer)
            .read("candidates", &selection.candidate_buffer)
            .read("batches", &selection.batch_buffer)
            .read_optional("candidate_offsets", offsets.map(|offsets| &offsets.candidates))
            .read_optional("cluster_offsets", offsets.and_then(|offsets| offsets.clusters.as_ref()))
            .read_optional("word_offsets", offsets.and_then(|offsets| offsets.words.as_ref()))
    }

    /// A [`Frame::reading_pass`] that can also test depth, and record and count what it finds.
    pub(super) fn culling_pass(
        &mut self,
        stage: &'static str,
        selection: &Selection,
        offsets: Option<&Offsets>,
    ) -> Pass<'_> {
        let (carry, tally, pyramid) = (self.carry, self.tally.clone(), self.pyramid.clone());
        let filter_tallies = match &self.output {
            Output::Census { filter_tallies, .. } => filter_tallies.clone(),
            _ => None,
        };
        let fates = self.fates.clone();
        self.reading_pass(stage, selection, offsets)
            .write_optional("objects_drawn", fates.as_ref().map(|fates| &fates.objects_drawn))
            .write_optional("triangle_fates", fates.as_ref().map(|fates| &fates.triangles))
            .read_optional("pyramid", pyramid.as_ref())
            .write("visibility", &carry.visibility)
            .write("tally", &tally)
            .write_optional("filter_tallies", filter_tallies.as_ref())
    }

    /// The variant of a shader that includes `offsets.glsl`.
    pub(super) fn offsets_shader(&self, file: &'static str) -> Shader {
        Shader::new(file)
            .with("CLUSTER_SIZE", self.settings.cluster_triangles().unwrap_or(0))
            .with("BUCKETS", Bucket::in_use(self.settings).len() as u32)
            .with("SILHOUETTES", self.settings.silhouettes)
    }

    /// The variant of a shader that includes `phase.glsl`.
    pub(super) fn culling_shader(&self, file: &'static str, phase: Phase) -> Shader {
        pyramid::reading_depth(self, self.offsets_shader(file))
            .with("PHASE", phase as u32)
            .with("TRACKED", self.carry.cluster_history.is_some())
            .with("CENSUS", matches!(self.output, Output::Census { filter_tallies: Some(_), .. }))
            .with("FATES", self.fates.is_some())
    }

    /// A [`Work`] for each range of candidates, over what the last level in `offsets` left of it.
    pub(super) fn size_work(
        &mut self,
        stage: &'static str,
        (selection, offsets): (&Selection, &Offsets),
        ranges: impl IntoIterator<Item = Range<u32>>,
        [items_per_survivor, invocations_per_item]: [u32; 2],
    ) -> Result<Buffer> {
        let ranges: Vec<[u32; 2]> = ranges.into_iter().map(|range| [range.start, range.end]).collect();
        let (range_buffer, work) =
            (self.recorder.upload(&ranges)?, self.recorder.scratch::<Work>(ranges.len())?);
        let shader =
            self.offsets_shader("size_work.comp").with("AFTER_CLUSTER_TEST", offsets.clusters.is_some());
        self.reading_pass(stage, selection, Some(offsets))
            .read("ranges", &range_buffer)
            .write("work", &work)
            .push([ranges.len() as u32, items_per_survivor, invocations_per_item])
            .dispatch(&shader, ranges.len())?;
        Ok(work)
    }
}
