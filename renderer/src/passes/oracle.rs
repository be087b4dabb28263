//! The floor that no culling can beat: only the triangles that own a pixel, found beforehand and untimed.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use zlab_shaders::shared::Candidate;

use super::cull::{self, Phase};
use super::surfaces::{self, Paint};
use super::{Frame, Output, pick, select};
use crate::carry::Carry;
use crate::error::Result;
use crate::gpu::Buffer;
use crate::scene::SceneData;
use crate::settings::{Occlusion, Settings};
use crate::targets::Targets;
use crate::view::View;

/// What one view shows.
pub(crate) struct Foresight {
    view: View,
    settings: Settings,
    /// By object and piece of its mesh, a part of `indices`.
    ranges: BTreeMap<(u32, u32), Range<u32>>,
    pub indices: Buffer,
    pub triangles: u32,
}

impl Foresight {
    /// Draws depth, then marks each triangle that has a fragment at that depth, or a blended one before it.
    pub fn find(parts: (&SceneData, &Carry, &Targets), view: View, settings: &Settings) -> Result<Self> {
        let (gpu, geometry) = (&parts.0.gpu, &parts.1.geometry);
        // Direct draws, since each is told where its marks begin.
        let Settings { vertex_format, streams, .. } = *settings;
        let plain = Settings { frustum: true, vertex_format, streams, ..settings.reference() };
        let words = parts.0.triangles.div_ceil(32) as usize;
        let marks = gpu.zeroed_buffer::<u32>(words)?;
        let (selection, marks) = gpu.run_now(|recorder| {
            let frame = &mut Frame::begin(recorder, parts, (view, 0), &plain, Output::Marks(marks.clone()))?;
            let picks = pick::pick(frame);
            let selection = select::select(frame, picks)?;
            let list = cull::cull(frame, &selection, Phase::All)?;
            for paint in [Paint::Depth, Paint::ShadeAtDepth, Paint::Blend] {
                surfaces::draw(frame, &selection, &list, paint)?;
            }
            Ok((selection, frame.recorder.read_buffer::<u32>(&marks, words)?))
        })?;

        let marks = marks.wait()?;
        let pages = geometry.pages.iter().map(|page| page.read_indices(gpu)).collect::<Result<Vec<_>>>()?;
        let (mut ranges, mut indices) = (BTreeMap::new(), Vec::<u32>::new());
        for (candidate, batch) in selection.candidates.iter().zip(&selection.batches) {
            let (mesh, start) = (&geometry.meshes[candidate.mesh as usize], indices.len() as u32);
            let triangles = pages[mesh.page as usize][mesh.first_index as usize..]
                .chunks(3)
                .take(mesh.triangles as usize);
            for (mark, corners) in (batch.triangles.start as usize..).zip(triangles) {
                if marks[mark / 32] >> (mark % 32) & 1 != 0 {
                    indices.extend(corners);
                }
            }
            if indices.len() as u32 > start {
                ranges.insert((candidate.object, candidate.mesh), start..indices.len() as u32);
            }
        }
        let triangles = indices.len() as u32 / 3;
        Ok(Self {
            view,
            settings: settings.clone(),
            ranges,
            indices: gpu.constant_buffer(&indices)?,
            triangles,
        })
    }

    pub fn is_of(&self, view: &View, settings: &Settings) -> bool {
        settings.occlusion == Occlusion::Oracle && (&self.view, &self.settings) == (view, settings)
    }

    /// In scene order.
    pub fn objects(&self) -> impl Iterator<Item = u32> {
        BTreeSet::from_iter(self.ranges.keys().map(|&(object, _)| object)).into_iter()
    }

    pub fn indices_of(&self, candidate: &Candidate) -> Range<u32> {
        self.ranges.get(&(candidate.object, candidate.mesh)).cloned().unwrap_or_default()
    }
}
