//! Sorts instances into draw order, and brings together those that can share a draw call.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::candidates::Candidates;
use super::draw_batches::Batcher;
use super::frustum::Instance;
use super::oracle_visibility::OracleVisibility;
use crate::error::Result;
use crate::gpu::Recorder;
use crate::order::sort_key;
use crate::passes::inputs::Inputs;
use crate::settings::{Order, Submit};
use crate::view::View;

pub(crate) fn in_draw_order(
    recorder: &mut Recorder,
    inputs: Inputs,
    view: &View,
    instances: Vec<Instance>,
    oracle: Option<&Rc<OracleVisibility>>,
) -> Result<Rc<Candidates>> {
    let Inputs { plan, geometry, .. } = inputs;
    let (mut blended, mut opaque): (Vec<_>, Vec<_>) =
        instances.into_iter().partition(|it| it.is_blended(inputs));
    sort(inputs, view, &mut opaque, plan.settings.order);
    sort(inputs, view, &mut blended, Order::BackToFront);
    match plan.submit {
        Submit::Direct => {}
        Submit::Instanced => gather(&mut opaque, |it| (it.material(inputs), it.mesh)),
        Submit::Indirect => {
            gather(&mut opaque, |it| (it.material(inputs), geometry.meshes[it.mesh as usize].geometry_buffer))
        }
    }

    let mut batcher = Batcher::new(inputs);
    opaque.into_iter().chain(blended).for_each(|instance| batcher.add(instance));
    batcher.finish(recorder, oracle.cloned()).map(Rc::new)
}

fn sort(inputs: Inputs, view: &View, instances: &mut [Instance], order: Order) {
    let seed = inputs.plan.settings.seed.0;
    let center = |object: u32| inputs.object(object).center;
    if order != Order::Scene {
        radsort::sort_by_cached_key(instances, |it| {
            sort_key(order, seed, &view.camera, it.object, center(it.object))
        });
    }
}

/// Brings instances with one state together, behind the first of them, and keeps their order.
fn gather<State: Eq + std::hash::Hash>(instances: &mut [Instance], state: impl Fn(&Instance) -> State) {
    let mut ranks = FxHashMap::default();
    radsort::sort_by_cached_key(instances, |instance| {
        let next = ranks.len() as u32;
        *ranks.entry(state(instance)).or_insert(next)
    });
}
