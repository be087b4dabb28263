//! Frustum culling, and the choice of each object's level of detail.

use super::oracle_visibility::OracleVisibility;
use crate::passes::inputs::Inputs;
use crate::scene::{Alpha, SceneData};
use crate::settings::{Is, Override};
use crate::stats::Counters;
use crate::view::View;

/// Each cluster that might be drawn takes memory in every frame, however few of them are. This many take 64 MiB
/// of draws, which is half of the least buffer that Vulkan promises.
const MAX_CLUSTERS: u64 = 1 << 21;

/// An object with a mesh: first a whole level of detail, and once that is chosen, one piece of it.
#[derive(Clone, Copy)]
pub(crate) struct Instance {
    pub object: u32,
    pub mesh: u32,
}

impl Instance {
    pub fn material(&self, scene: &SceneData) -> u32 {
        scene.objects[self.object as usize].material
    }

    pub fn is_blended(&self, scene: &SceneData) -> bool {
        scene.materials[self.material(scene) as usize].alpha == Alpha::Blend
    }

    /// The distance from the eye to the nearest point of the object's bounds.
    fn distance(&self, inputs: Inputs, view: &View) -> f32 {
        inputs.geometry.bounds[self.object as usize].distance_from(view.camera.eye)
    }

    /// The width in pixels of the sphere around the object.
    fn span(&self, inputs: Inputs, view: &View) -> f32 {
        2.0 * inputs.geometry.bounds[self.object as usize].radius()
            / view.pixel_size_at(self.distance(inputs, view))
    }
}

/// The objects that may be seen, in the scene's order. With an oracle, they are those that are seen.
pub(crate) fn in_frustum(
    counters: &mut Counters,
    inputs: Inputs,
    view: &View,
    oracle: Option<&OracleVisibility>,
) -> Vec<Instance> {
    let Inputs { plan, scene, geometry, .. } = inputs;
    let settings = &plan.settings;
    let pieces_of = |instance: &Instance| &geometry.whole[instance.mesh as usize];
    let triangles =
        |instances: &[Instance]| instances.iter().map(|it| u64::from(pieces_of(it).triangles)).sum::<u64>();
    let original = |object: u32| Instance { object, mesh: scene.objects[object as usize].mesh };

    counters.survive("scene", scene.objects.len() as u64, scene.triangles);
    let frustum = view.frustum();
    let is_seen = |&object: &u32| !settings.frustum || frustum.may_see(geometry.bounds[object as usize]);
    let mut instances: Vec<Instance> = match oracle {
        Some(oracle) => oracle.objects().map(original).collect(),
        None => (0..scene.objects.len() as u32).filter(is_seen).map(original).collect(),
    };
    if settings.frustum && oracle.is_none() {
        counters.survive("frustum", instances.len() as u64, triangles(&instances));
    }
    if settings.lod_error.0 > 0 {
        instances.iter_mut().for_each(|instance| instance.mesh = coarsest_lod(inputs, view, *instance));
    }
    match oracle {
        Some(oracle) => counters.survive("oracle", instances.len() as u64, oracle.triangles),
        None if settings.lod_error.0 > 0 => {
            counters.survive("detail", instances.len() as u64, triangles(&instances))
        }
        None => {}
    }

    let unclustered_span = unclustered_span(inputs, view, &instances);
    if let Some(span) = unclustered_span {
        let reason =
            format!("the view has too many clusters, so objects of up to {span:.0} pixels across have none");
        counters.overrides.push(Override::new(Is::clusters(false), &reason));
    }
    let pieces = |instance: Instance| {
        let is_unclustered = unclustered_span.is_some_and(|span| instance.span(inputs, view) <= span);
        let offset = if is_unclustered { geometry.first_unclustered } else { 0 };
        pieces_of(&instance).pieces.clone().map(move |piece| Instance { mesh: offset + piece, ..instance })
    };
    instances.into_iter().flat_map(pieces).collect()
}

/// The span up to which objects must each be a single cluster, to keep within [`MAX_CLUSTERS`].
fn unclustered_span(inputs: Inputs, view: &View, instances: &[Instance]) -> Option<f32> {
    let clusters = |instance: &Instance| u64::from(inputs.geometry.whole[instance.mesh as usize].clusters);
    // The triangle filter and the tessellator need clusters of their own size.
    let can_do_without = inputs.plan.draws_clusters && !inputs.plan.tessellates;
    if !can_do_without || instances.iter().map(clusters).sum::<u64>() <= MAX_CLUSTERS {
        return None;
    }
    let mut spans = Vec::from_iter(instances.iter().map(|it| (it.span(inputs, view), clusters(it))));
    radsort::sort_by_key(&mut spans, |&(span, _)| -span);
    let mut total = 0;
    let first_past = spans.iter().find(|(_, clusters)| {
        total += clusters;
        total > MAX_CLUSTERS
    });
    first_past.map(|&(span, _)| span)
}

/// The simplest version of the instance's mesh whose error is within `lod-error` pixels.
fn coarsest_lod(inputs: Inputs, view: &View, instance: Instance) -> u32 {
    let pixel = view.shown_pixel_size_at(instance.distance(inputs, view));
    let scale = inputs.scene.objects[instance.object as usize].scale;
    let tolerance = inputs.plan.settings.lod_error.0 as f32 * pixel / scale;
    let lods = inputs.geometry.levels[instance.mesh as usize].iter();
    lods.take_while(|lod| lod.error <= tolerance).last().map_or(instance.mesh, |lod| lod.mesh)
}
