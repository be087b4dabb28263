//! Occlusion culling against occluders that the CPU draws, which needs no earlier frame and no prepass.

use super::select::Selection;
use super::{Frame, pyramid};
use crate::error::Result;

/// Records which candidates they do not hide.
pub(crate) fn test(frame: &mut Frame, selection: &Selection) -> Result<()> {
    frame.recorder.enter("occluders")?;
    let (scene, bounds) = (frame.scene, &frame.geometry.bounds);
    let objects = selection
        .candidates
        .iter()
        .filter(|it| it.first_cluster == 0 && frame.geometry.meshes[it.mesh as usize].earlier_triangles == 0);
    let candidates = objects.map(|it| (it.object as usize, bounds[it.object as usize]));
    let view = (&frame.view, super::snap(&scene.gpu, &frame.view));
    let depths =
        scene.occluders.draw(&scene.source, view, candidates, frame.settings.occluder_budget.0 as usize);
    frame.counters.occluder_triangles = depths.triangles as u64;
    let farthest = frame.recorder.upload(&depths.farthest)?;
    pyramid::test(frame, selection, Some(&farthest))
}
