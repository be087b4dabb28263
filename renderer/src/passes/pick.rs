//! The CPU's share of culling: which objects are in the frustum, and in what detail.

use super::Frame;
use crate::scene::Alpha;

/// Each cluster that might be drawn takes memory in every frame, however few of them are.
const MOST_CLUSTERS: u64 = 1 << 21;

/// An object, and its mesh at the level of detail that the view calls for: first whole, then a piece of it.
#[derive(Clone, Copy)]
pub(crate) struct Pick {
    pub object: u32,
    pub mesh: u32,
}

impl Pick {
    pub fn is_blended(&self, frame: &Frame) -> bool {
        frame.scene.looks[frame.scene.objects[self.object as usize].look as usize].alpha == Alpha::Blend
    }

    /// To the nearest point of the object's bounds.
    fn distance(&self, frame: &Frame) -> f32 {
        frame.geometry.bounds[self.object as usize].distance_from(frame.view.camera.eye)
    }

    /// The width in pixels of the sphere around the object.
    fn span(&self, frame: &Frame) -> f32 {
        2.0 * frame.geometry.bounds[self.object as usize].radius()
            / frame.view.pixel_size_at(self.distance(frame))
    }
}

/// What may be seen, in the scene's order.
pub(crate) fn pick(frame: &mut Frame) -> Vec<Pick> {
    let (scene, geometry, settings) = (frame.scene, frame.geometry, frame.settings);
    let whole = |pick: &Pick| &geometry.whole[pick.mesh as usize];
    let triangles = |picks: &[Pick]| picks.iter().map(|pick| u64::from(whole(pick).triangles)).sum::<u64>();
    let original = |object: u32| Pick { object, mesh: scene.objects[object as usize].mesh };

    frame.counters.survive("scene", scene.objects.len() as u64, scene.triangles);
    let (all, frustum) = (0..scene.objects.len() as u32, frame.view.frustum());
    let is_seen = |&object: &u32| !settings.frustum || frustum.may_see(geometry.bounds[object as usize]);
    let mut picks: Vec<Pick> = match frame.foresight {
        Some(foresight) => foresight.objects().map(original).collect(),
        None => all.filter(is_seen).map(original).collect(),
    };
    if settings.frustum && frame.foresight.is_none() {
        frame.counters.survive("frustum", picks.len() as u64, triangles(&picks));
    }
    if settings.lod_error.0 > 0 {
        picks.iter_mut().for_each(|pick| pick.mesh = simplest_mesh(frame, *pick));
    }
    match frame.foresight {
        Some(foresight) => frame.counters.survive("oracle", picks.len() as u64, foresight.triangles),
        None if settings.lod_error.0 > 0 => {
            frame.counters.survive("detail", picks.len() as u64, triangles(&picks))
        }
        None => {}
    }

    let least_cut_span = least_cut_span(frame, &picks);
    let pieces = |pick: Pick| {
        let is_uncut = least_cut_span.is_some_and(|least| pick.span(frame) <= least);
        let offset = if is_uncut { geometry.first_uncut } else { 0 };
        whole(&pick).pieces.clone().map(move |piece| Pick { mesh: offset + piece, ..pick })
    };
    picks.into_iter().flat_map(pieces).collect()
}

/// The span below which objects must each be a single cluster, to keep within [`MOST_CLUSTERS`].
fn least_cut_span(frame: &Frame, picks: &[Pick]) -> Option<f32> {
    let clusters = |pick: &Pick| u64::from(frame.geometry.whole[pick.mesh as usize].clusters);
    // The triangle filter and the tessellator need clusters of their own size.
    let may_be_uncut = frame.settings.draws_clusters() && !frame.settings.tessellates();
    if !may_be_uncut || picks.iter().map(clusters).sum::<u64>() <= MOST_CLUSTERS {
        return None;
    }
    let mut spans = Vec::from_iter(picks.iter().map(|pick| (pick.span(frame), clusters(pick))));
    radsort::sort_by_key(&mut spans, |&(span, _)| -span);
    let mut total = 0;
    let first_past = spans.iter().find(|(_, clusters)| {
        total += clusters;
        total > MOST_CLUSTERS
    });
    first_past.map(|&(span, _)| span)
}

fn simplest_mesh(frame: &Frame, pick @ Pick { object, mesh }: Pick) -> u32 {
    let pixel = frame.view.shown_pixel_size_at(pick.distance(frame));
    let tolerance = frame.settings.lod_error.0 as f32 * pixel / frame.scene.objects[object as usize].scale;
    let levels = frame.geometry.levels[mesh as usize].iter();
    levels.take_while(|level| level.error <= tolerance).last().map_or(mesh, |level| level.mesh)
}
