//! After a cut nothing is known to be visible, so the frame finds out as it goes, with the best occluders first.

use zlab_scenes::Camera;

use super::Frame;
use super::pick::Pick;
use crate::scene::SceneData;
use crate::view::View;

/// The triangles offered so far grow as this power of the number of waves. The early ones are small, since
/// little is drawn yet that could hide them.
const GROWTH: f64 = 2.5;

/// Whether the camera has jumped so far that what it saw is no guide to what it sees.
pub(crate) fn is_cut(scene: &SceneData, before: &Camera, view: &View) -> bool {
    let now = &view.camera;
    let outside = scene.bounds.distance_from(now.eye);
    let stride = (scene.bounds.radius() / 20.0).min(20.0 * scene.typical_radius) + outside / 4.0;
    now.eye.distance(before.eye) > stride
        || now.forward().angle_between(before.forward()) > 30f32.to_radians()
}

/// There is at least one wave, and the last has all that is blended.
pub(crate) fn divide(frame: &Frame, picks: Vec<Pick>) -> Vec<Vec<Pick>> {
    let triangles = |pick: &Pick| f64::from(frame.geometry.meshes[pick.mesh as usize].triangles);
    let (blended, mut opaque): (Vec<Pick>, Vec<Pick>) =
        picks.into_iter().partition(|pick| pick.is_blended(frame));
    radsort::sort_by_cached_key(&mut opaque, |pick| {
        -frame.view.occluder_worth(frame.geometry.bounds[pick.object as usize], triangles(pick) as usize)
    });

    let (count, total) = (frame.settings.waves.0 as usize, opaque.iter().map(triangles).sum::<f64>());
    let (mut waves, mut earlier) = (vec![Vec::new(); count], 0.0);
    for pick in opaque {
        let wave = ((earlier / total).powf(1.0 / GROWTH) * count as f64) as usize;
        waves[wave.min(count - 1)].push(pick);
        earlier += triangles(&pick);
    }
    waves[count - 1].extend(blended);
    waves.retain(|wave| !wave.is_empty());
    waves.resize(waves.len().max(1), Vec::new());
    waves
}
