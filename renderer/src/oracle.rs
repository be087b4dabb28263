//! The floor that no culling can beat: only the triangles that own a pixel, found beforehand in an untimed frame.

use std::collections::BTreeMap;

use crate::error::Result;
use crate::frame::{self, Request};
use crate::passes::attachments::Output;
use crate::passes::commands::{Commands, CullingDetails};
use crate::passes::inputs::{DeviceView, Inputs};
use crate::passes::selection::{Candidates, OracleVisibility};
use crate::passes::stateful::Passes;
use crate::settings::{Plan, Settings};
use crate::targets::Targets;
use crate::view::View;

/// Draws depth, then marks each triangle that has a fragment at that depth, or a blended one before it.
pub(crate) fn find_visible(inputs: Inputs, view: View, targets: &Targets) -> Result<OracleVisibility> {
    let gpu = &inputs.scene.gpu;
    // The draws are direct, since each is told where its triangles' bits begin.
    let Settings { vertex_format, streams, .. } = inputs.plan.settings;
    let plain =
        Settings { frustum: true, prepass: true, vertex_format, streams, ..inputs.plan.settings.reference() };
    let inputs = Inputs { plan: &Plan::new(&plain, gpu.info(), view.shown_size), ..inputs };

    let words = inputs.scene.triangles.div_ceil(32) as usize;
    let bits = gpu.zeroed_buffer::<u32>(words)?;
    let (lists, bits) = gpu.run_now(|recorder| {
        let view = DeviceView::upload(recorder, inputs, view, 0)?;
        let commands = &mut Commands::begin(recorder, inputs.plan, CullingDetails::default())?;
        let output = Output::VisibleTriangles(bits.clone());
        let request = Request {
            output,
            oracle: None,
            frozen: None,
            removed: None,
            is_picture: false,
            reference: None,
            shadow_maps: None,
        };
        let draws =
            frame::record(commands, inputs, &view, targets, &mut Passes::new(inputs.scene)?, request)?;
        Ok((draws.lists, recorder.read_buffer::<u32>(&bits, words)?))
    })?;
    gather_indices(inputs, &lists[0].candidates, &bits.wait()?)
}

/// Copies out the indices of the triangles whose bits are set.
fn gather_indices(inputs: Inputs, candidates: &Candidates, bits: &[u32]) -> Result<OracleVisibility> {
    let Inputs { scene, geometry, .. } = inputs;
    let buffers =
        geometry.buffers.iter().map(|it| it.read_indices(&scene.gpu)).collect::<Result<Vec<_>>>()?;
    let mut ranges = BTreeMap::new();
    let mut indices = Vec::<u32>::new();
    for (candidate, batch) in candidates.items.iter().zip(&candidates.batches) {
        let mesh = &geometry.meshes[candidate.mesh as usize];
        let own = &buffers[mesh.geometry_buffer as usize][mesh.first_index as usize..];
        let start = indices.len() as u32;
        for (bit, corners) in
            (batch.triangles.start as usize..).zip(own.chunks(3).take(mesh.triangles as usize))
        {
            if bits[bit / 32] >> (bit % 32) & 1 != 0 {
                indices.extend(corners);
            }
        }
        if indices.len() as u32 > start {
            ranges.insert((candidate.object, candidate.mesh), start..indices.len() as u32);
        }
    }
    Ok(OracleVisibility {
        ranges,
        triangles: indices.len() as u32 / 3,
        indices: scene.gpu.constant_buffer(&indices)?,
    })
}
