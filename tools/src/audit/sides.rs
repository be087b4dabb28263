//! The materials that are double-sided, though no back face of them is ever seen.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use glam::Vec3;
use rayon::prelude::*;
use zlab_scenes::{Mesh, RayCaster};

use super::fix::Fix;
use super::kind::Kind;
use super::placement::moves;
use super::suspect::{Remedy, Suspect};
use super::usage::{InView, Usage};
use super::{names, sight};
use crate::cost;
use crate::places::Places;
use crate::text::count;

/// Only this many of the most drawn materials are tested, and only those with this many triangles in some view.
const MAX_MATERIALS: usize = 64;
const MIN_TRIANGLES: u64 = 2000;

/// On a silhouette a back face ties in depth with a front face, so this share of the fragments means nothing.
const MAX_BACK_SHARE: f64 = 0.001;

const RAYS_PER_MATERIAL: usize = 4000;

/// A ray starts at the nearest of up to this many eyes, so that some come from near and some from far.
const MAX_EYES_DRAWN: usize = 64;

pub fn suspects(caster: &RayCaster, places: &Places, usage: &Usage) -> Vec<Suspect> {
    let scene = usage.scene;
    let shows_back = |seen: &InView| {
        seen.sums.back_fragments as f64 > 2.0 + MAX_BACK_SHARE * seen.sums.shown_fragments as f64
    };
    let unseen_behind = |material: usize| {
        let sightings = &usage.materials[material];
        let seen = sightings.most(|it| it.triangles).filter(|seen| seen.sums.triangles >= MIN_TRIANGLES)?;
        (!sightings.views().any(shows_back)).then_some((material, seen))
    };
    let double_sided = (0..scene.materials.len()).filter(|&it| scene.materials[it].double_sided);
    let mut materials = Vec::from_iter(double_sided.filter_map(unseen_behind));
    materials.sort_by_key(|(_, seen)| Reverse(seen.sums.triangles));
    materials.truncate(MAX_MATERIALS);
    let is_safe = |(material, _): &(usize, &InView)| !back_can_be_seen(caster, places, *material);
    materials.into_par_iter().filter(is_safe).map(|(material, seen)| suspect(usage, material, seen)).collect()
}

fn suspect(usage: &Usage, material: usize, seen: &InView) -> Suspect {
    let evidence = format!(
        "It is double-sided, but no view shows a back face, and no ray reaches one. A view draws up to {} of its triangles.",
        count(seen.sums.triangles)
    );
    // Half of them face away, and those would still have their vertices shaded.
    let cost_saved = (cost::TRIANGLE - cost::VERTEX) * seen.sums.triangles as f64 / 2.0;
    let advice = "Make it single-sided, so that those which face away are culled.";
    let remedy = Remedy { cost_saved, ..Remedy::new(Fix::MakeSingleSided { material }, advice) };
    let name = names::material(usage.scene, material);
    Suspect::new(Kind::NeedlessDoubleSided, name, evidence, Some(seen), vec![remedy])
}

fn back_can_be_seen(caster: &RayCaster, places: &Places, material: usize) -> bool {
    let scene = caster.scene();
    let objects =
        Vec::from_iter((0..scene.objects.len()).filter(|&it| scene.objects[it].material == material));
    // Rays know the rest pose alone, but a closed mesh hides its back in any pose.
    let moving = objects.iter().filter(|&&it| moves(scene, it) || scene.motion.is_incomplete);
    if BTreeSet::from_iter(moving.map(|&it| scene.objects[it].mesh))
        .iter()
        .any(|&it| !is_closed(&scene.meshes[it]))
    {
        return true;
    }
    let mut random = fastrand::Rng::with_seed(0);
    (0..RAYS_PER_MATERIAL).any(|_| {
        let object = objects[random.usize(..objects.len())];
        // The larger of two triangles is taken, so that a few large ones are not lost among many small.
        let area = |[a, b, c]: &[Vec3; 3]| (b - a).cross(c - a).length();
        let pair = [(); 2].map(|()| sight::random_triangle(scene, object, &mut random));
        let target = sight::centre(pair[usize::from(area(&pair[1]) > area(&pair[0]))]);
        let eyes = (0..random.usize(1..=MAX_EYES_DRAWN)).filter_map(|_| random.choice(&places.reachable));
        let nearest = eyes.min_by(|a, b| a.distance_squared(target).total_cmp(&b.distance_squared(target)));
        let start = match nearest.filter(|_| places.eye_height.is_some()) {
            Some(&eye) => eye,
            None => sight::random_outside(places, target, &mut random),
        };
        sight::reaches(caster, start, target, |hit| {
            scene.objects[hit.object].material == material && hit.normal.dot(target - start) > 0.0
        })
    })
}

/// Whether each edge is used as often in one direction as in the other.
fn is_closed(mesh: &Mesh) -> bool {
    let mut balances = HashMap::<_, i32>::new();
    for triangle in 0..mesh.triangle_count() {
        let [a, b, c] = mesh.triangle(triangle).map(|corner| (corner + 0.0).to_array().map(f32::to_bits));
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *balances.entry((from.min(to), from.max(to))).or_default() += from.cmp(&to) as i32;
        }
    }
    balances.values().all(|&balance| balance == 0)
}
