//! The meshes that no view showed, and that no ray reaches from a place to stand or from outside the scene.

use std::cmp::Reverse;

use rayon::prelude::*;
use zlab_scenes::{RayCaster, serves_the_engine};

use super::fix::Fix;
use super::kind::Kind;
use super::placement::moves;
use super::sight;
use super::suspect::{Remedy, Suspect};
use super::usage::Usage;
use crate::cost;
use crate::places::Places;
use crate::text::{bytes, count};

/// Only this many of the largest meshes that no view showed are tested with rays, and only with few instances.
const MAX_MESHES: usize = 200;
const MAX_INSTANCES: usize = 16;
const MIN_TRIANGLES: usize = 100;
const RAYS_PER_OBJECT: usize = 2000;

pub fn suspects(caster: &RayCaster, places: &Places, usage: &Usage) -> Vec<Suspect> {
    let scene = usage.scene;
    if scene.motion.is_incomplete {
        return Vec::new();
    }
    let instances = usage.instances();
    let has_a_use = |&object: &usize| moves(scene, object) || serves_the_engine(&scene.objects[object].name);
    let is_suspect = |&mesh: &usize| {
        usage.meshes[mesh].total().objects == 0
            && (1..=MAX_INSTANCES).contains(&instances[mesh].len())
            && scene.meshes[mesh].triangle_count() * instances[mesh].len() >= MIN_TRIANGLES
            && !instances[mesh].iter().any(has_a_use)
    };
    let mut meshes = Vec::from_iter((0..scene.meshes.len()).filter(is_suspect));
    meshes.sort_by_key(|&mesh| Reverse(scene.meshes[mesh].triangle_count()));
    meshes.truncate(MAX_MESHES);
    let is_enclosed =
        |&mesh: &usize| instances[mesh].iter().all(|&object| !can_be_seen(caster, places, usage, object));
    meshes.into_par_iter().filter(is_enclosed).map(|mesh| suspect(usage, mesh, &instances[mesh])).collect()
}

fn suspect(usage: &Usage, mesh: usize, objects: &[usize]) -> Suspect {
    let source = &usage.scene.meshes[mesh];
    let triangles = (source.triangle_count() * objects.len()) as u64;
    let bytes_saved = source.as_stored().bytes();
    let evidence = "No view shows it, and no ray reaches it from a place to stand or from outside.".into();
    let advice = format!(
        "Unless the game opens or moves what hides it, remove its {} triangles and {}.",
        count(triangles),
        bytes(bytes_saved)
    );
    // Occlusion culling saves most of its cost already.
    let cost_saved = 0.1 * cost::TRIANGLE * triangles as f64;
    let remedy = Remedy { bytes_saved, cost_saved, ..Remedy::new(Fix::Remove { mesh }, advice) };
    let center = usage.bounds_of(objects[0]).center();
    let facing = |view: &usize| {
        usage.cameras[*view].forward().dot((center - usage.cameras[*view].eye).normalize_or_zero())
    };
    Suspect {
        view: (0..usage.cameras.len()).max_by(|a, b| facing(a).total_cmp(&facing(b))).unwrap_or(0),
        object: objects[0],
        ..Suspect::new(Kind::NeverSeen, usage.mesh_names[mesh].clone(), evidence, None, vec![remedy])
    }
}

fn can_be_seen(caster: &RayCaster, places: &Places, usage: &Usage, object: usize) -> bool {
    let nearest = places.nearest(usage.bounds_of(object).center(), 200);
    let mut random = fastrand::Rng::with_seed(0);
    (0..RAYS_PER_OBJECT).any(|ray| {
        let target = sight::centre(sight::random_triangle(usage.scene, object, &mut random));
        let start = match random.choice(&nearest).filter(|_| ray % 2 == 0) {
            Some(&place) => places.all[place].eye,
            None => sight::random_outside(places, target, &mut random),
        };
        sight::reaches(caster, start, target, |hit| hit.object == object)
    })
}
