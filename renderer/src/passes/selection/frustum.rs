//! Frustum culling, and the choice of each object's level of detail.

use zlab_scenes::Aabb;

use super::oracle_visibility::OracleVisibility;
use crate::device::Feature;
use crate::passes::inputs::Inputs;
use crate::scene::Alpha;
use crate::settings::{Is, Override};
use crate::stage::FunnelStep;
use crate::stats::Counters;
use crate::view::View;

/// Each cluster that might be drawn takes memory in every frame, however few of them are. This many take 64 MiB
/// of draws, which is half of the least buffer that Vulkan promises.
const MAX_CLUSTERS: u64 = 1 << 21;
/// A device without indirect count walks a slot for each of them, so it gets as few as it has objects at most,
/// before `selection=auto` has it draw instances.
const MAX_UNCOUNTED_CLUSTERS: u64 = 4096;

/// An object with a mesh: first a whole level of detail, and once that is chosen, one piece of it.
#[derive(Clone, Copy)]
pub(crate) struct Instance {
    pub object: u32,
    pub mesh: u32,
}

impl Instance {
    pub fn material(&self, inputs: Inputs) -> u32 {
        inputs.object(self.object).material
    }

    pub fn is_blended(&self, inputs: Inputs) -> bool {
        inputs.scene.materials[self.material(inputs) as usize].alpha == Alpha::Blend
    }

    /// The distance from the eye to the nearest point of the object's bounds.
    fn distance(&self, inputs: Inputs, view: &View) -> f32 {
        inputs.bounds(self.object).distance_from(view.camera.eye)
    }

    /// The width in pixels of the sphere around the object.
    fn span(&self, inputs: Inputs, view: &View) -> f32 {
        2.0 * inputs.bounds(self.object).radius() / view.pixel_size_at(self.distance(inputs, view))
    }
}

/// The objects that may be seen, in the scene's order. With an oracle, they are those that are seen. If the
/// device selects, they are only those that it cannot.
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

    counters.survive(FunnelStep::Scene, scene.objects.len() as u64, scene.triangles);
    let frustum = view.frustum();
    let if_seen = |(object, bounds): (u32, Option<Aabb>)| {
        let is_seen = !settings.frustum || frustum.may_see(bounds.unwrap_or_else(|| inputs.bounds(object)));
        is_seen.then(|| original(object))
    };
    let mut instances: Vec<Instance> = match (oracle, inputs.groups_to_select()) {
        (Some(oracle), _) => oracle.objects().map(original).collect(),
        (None, Some(groups)) => groups.left_to_cpu.iter().copied().filter_map(if_seen).collect(),
        (None, None) => {
            (0..scene.objects.len() as u32).filter_map(|object| if_seen((object, None))).collect()
        }
    };
    if plan.is_cascade {
        instances.retain(|instance| inputs.object(instance.object).is_caster);
    }
    if (settings.frustum || plan.is_cascade) && oracle.is_none() {
        counters.survive(
            if settings.frustum { FunnelStep::Frustum } else { FunnelStep::Opaque },
            instances.len() as u64,
            triangles(&instances),
        );
    }
    if settings.lod_error.0 > 0 {
        instances.iter_mut().for_each(|instance| instance.mesh = coarsest_lod(inputs, view, *instance));
    }
    match oracle {
        Some(oracle) => counters.survive(FunnelStep::Oracle, instances.len() as u64, oracle.triangles),
        None if settings.lod_error.0 > 0 => {
            counters.survive(FunnelStep::Detail, instances.len() as u64, triangles(&instances))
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
        let has_no_boxes = plan.skins_in_vertex_shader()
            && plan.draws_clusters
            && inputs.is_deformed(pieces_of(&instance).pieces.start);
        let is_unclustered =
            has_no_boxes || unclustered_span.is_some_and(|span| instance.span(inputs, view) <= span);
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
    let can_count = inputs.scene.gpu.has(Feature::IndirectCount) || inputs.plan.rasterises_in_compute;
    let max_clusters = if can_count { MAX_CLUSTERS } else { MAX_UNCOUNTED_CLUSTERS };
    if !can_do_without || instances.iter().map(clusters).sum::<u64>() <= max_clusters {
        return None;
    }
    let mut spans = Vec::from_iter(instances.iter().map(|it| (it.span(inputs, view), clusters(it))));
    radsort::sort_by_key(&mut spans, |&(span, _)| -span);
    let mut total = 0;
    let first_past = spans.iter().find(|(_, clusters)| {
        total += clusters;
        total > max_clusters
    });
    first_past.map(|&(span, _)| span)
}

/// The simplest version of the instance's mesh whose error is within `lod-error` pixels. `level_of_detail.glsl`
/// must choose the same, and so does the same arithmetic.
fn coarsest_lod(inputs: Inputs, view: &View, instance: Instance) -> u32 {
    let bounds = inputs.bounds(instance.object);
    let gap = view.camera.eye - view.camera.eye.clamp(bounds.min, bounds.max);
    let distance_squared =
        if view.is_perspective() { gap.x * gap.x + gap.y * gap.y + gap.z * gap.z } else { 1.0 };
    let tolerance = view.lod_tolerance(inputs.plan.settings.lod_error.0);
    let allowed = tolerance * tolerance * distance_squared;
    let scale = inputs.object(instance.object).scale;
    let is_allowed = |error: f32| error * error <= allowed;
    let lods = inputs.geometry.levels[instance.mesh as usize].iter();
    lods.take_while(|lod| is_allowed(lod.error * scale)).last().map_or(instance.mesh, |lod| lod.mesh)
}
