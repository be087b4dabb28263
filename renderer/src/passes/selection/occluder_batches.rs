//! After a camera cut nothing is known to be visible, so the frame finds out as it goes, best occluders first.

use super::frustum::Instance;
use crate::passes::inputs::Inputs;
use crate::view::View;

/// The triangles offered so far grow as this power of the number of batches. The early batches are small, since
/// little is drawn yet that could hide them.
const GROWTH: f64 = 2.5;

/// Divides the instances as the plan says. There is at least one batch, and the last has all that is blended.
pub(crate) fn in_occluder_batches(
    inputs: Inputs,
    view: &View,
    instances: Vec<Instance>,
) -> Vec<Vec<Instance>> {
    let count = inputs.plan.occluder_batches as usize;
    if count == 1 {
        return vec![instances];
    }
    let geometry = inputs.geometry;
    let triangles = |instance: &Instance| f64::from(geometry.meshes[instance.mesh as usize].triangles);
    let (blended, mut opaque): (Vec<_>, Vec<_>) = instances.into_iter().partition(|it| it.is_blended(inputs));
    radsort::sort_by_cached_key(&mut opaque, |it| {
        -view.occluder_worth(inputs.bounds(it.object), triangles(it) as usize)
    });

    let total: f64 = opaque.iter().map(triangles).sum();
    let mut batches = vec![Vec::new(); count];
    let mut earlier = 0.0;
    for instance in opaque {
        let batch = ((earlier / total).powf(1.0 / GROWTH) * count as f64) as usize;
        batches[batch.min(count - 1)].push(instance);
        earlier += triangles(&instance);
    }
    batches[count - 1].extend(blended);
    // The device has objects of its own for each batch.
    batches.retain(|batch| inputs.plan.selects_on_device || !batch.is_empty());
    batches.resize(batches.len().max(1), Vec::new());
    batches
}
