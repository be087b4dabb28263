//! The views of a whole scene, and what no view could show.

use std::cmp::Reverse;

use glam::Vec3;
use rayon::prelude::*;
use zlab_scenes::{AlphaMode, Camera, RayCaster};

use super::finding::{Finding, Kind};
use super::fix::Fix;
use super::usage::Usage;
use crate::cost;
use crate::places::Places;
use crate::text::{bytes, count};

/// A tour has at most this many of the scene's own views, and this many from places to stand.
const MAX_OWN_VIEWS: usize = 6;
const PLACE_VIEWS: usize = 16;

/// Turning by the golden angle from place to place spreads the headings evenly.
const GOLDEN_ANGLE: f32 = 2.399_963;

/// Only this many of the largest meshes that no view showed are tested with rays, and only with few instances.
const MAX_UNSEEN_MESHES: usize = 200;
const MAX_UNSEEN_INSTANCES: usize = 16;
const MIN_UNSEEN_TRIANGLES: usize = 100;
const RAYS_PER_OBJECT: usize = 2000;

/// A ray goes through this many cut-outs and panes, and then counts as getting through.
const MAX_CLEAR_LAYERS: usize = 256;

/// The scene's cameras, a few frames of its paths, and views from places spread over it.
pub fn views(caster: &RayCaster, places: &Places) -> Vec<Camera> {
    let scene = caster.scene();
    let own = scene
        .cameras
        .iter()
        .map(|named| named.camera)
        .chain(scene.paths.iter().flat_map(|path| path.frames(3)));
    let from_places = places.all.iter().take(PLACE_VIEWS).enumerate().map(|(index, place)| {
        // Of two opposite headings, the one that sees farther shows more than the nearest wall.
        let views =
            [0.0, std::f32::consts::PI].map(|turn| places.view(place, GOLDEN_ANGLE * index as f32 + turn));
        let inwards = |camera: &Camera| camera.forward().dot(places.bounds.center() - camera.eye);
        if inwards(&views[0]) >= inwards(&views[1]) { views[0] } else { views[1] }
    });
    own.take(MAX_OWN_VIEWS).chain(from_places).collect()
}

/// A view of an object from the nearest place that has it in sight. A finding that rests on its size on screen
/// must hold there too.
pub fn close_up(caster: &RayCaster, places: &Places, usage: &Usage, object: usize) -> Option<Camera> {
    let target = usage.bounds_of(object).center();
    let eyes = places.nearest(target, 400).into_iter().map(|place| places.all[place].eye);
    let mut eyes = eyes.filter(|&eye| eye != target);
    let sees =
        |&eye: &Vec3| caster.first_shown(eye, target - eye, 1.001).is_none_or(|hit| hit.object == object);
    eyes.find(sees).map(|eye| Camera::look_at(eye, target))
}

/// The meshes that no view showed, and that no ray reaches from a place to stand or from outside the scene.
pub fn never_seen(caster: &RayCaster, places: &Places, usage: &Usage) -> Vec<Finding> {
    let scene = usage.scene;
    let mut instances = vec![Vec::new(); scene.meshes.len()];
    for (index, object) in scene.objects.iter().enumerate().filter(|(_, object)| !object.is_collapsed()) {
        instances[object.mesh].push(index);
    }
    let is_suspect = |&mesh: &usize| {
        usage.meshes[mesh].total().pixels == 0
            && (1..=MAX_UNSEEN_INSTANCES).contains(&instances[mesh].len())
            && scene.meshes[mesh].triangle_count() * instances[mesh].len() >= MIN_UNSEEN_TRIANGLES
    };
    let mut suspects = Vec::from_iter((0..scene.meshes.len()).filter(is_suspect));
    suspects.sort_by_key(|&mesh| Reverse(scene.meshes[mesh].triangle_count()));
    suspects.truncate(MAX_UNSEEN_MESHES);

    let finding = |mesh: usize| {
        let objects = &instances[mesh];
        let triangles = (scene.meshes[mesh].triangle_count() * objects.len()) as u64;
        let bytes_saved = scene.meshes[mesh].bytes();
        let advice = format!(
            "No view shows it, and no ray reaches it from a place to stand or from outside. If nothing opens or moves, remove its {} triangles and {}.",
            count(triangles),
            bytes(bytes_saved)
        );
        let center = usage.bounds_of(objects[0]).center();
        let facing = |view: &usize| {
            usage.cameras[*view].forward().dot((center - usage.cameras[*view].eye).normalize_or_zero())
        };
        Finding {
            bytes_saved,
            // Occlusion culling saves most of its cost already.
            cost_saved: 0.1 * cost::TRIANGLE * triangles as f64,
            view: (0..usage.cameras.len()).max_by(|a, b| facing(a).total_cmp(&facing(b))).unwrap_or(0),
            object: objects[0],
            ..Finding::new(
                Kind::NeverSeen,
                usage.mesh_names[mesh].clone(),
                advice,
                Fix::Remove { mesh },
                None,
            )
        }
    };
    let is_enclosed =
        |&mesh: &usize| instances[mesh].iter().all(|&object| !can_be_seen(caster, places, usage, object));
    suspects.into_par_iter().filter(is_enclosed).map(finding).collect()
}

fn can_be_seen(caster: &RayCaster, places: &Places, usage: &Usage, index: usize) -> bool {
    let scene = usage.scene;
    let object = &scene.objects[index];
    let mesh = &scene.meshes[object.mesh];
    let nearest = places.nearest(usage.bounds_of(index).center(), 200);
    let mut random = fastrand::Rng::with_seed(0);
    (0..RAYS_PER_OBJECT).any(|ray| {
        let [a, b, c] = mesh.triangle(random.usize(..mesh.triangle_count()));
        let target = object.transform.transform_point3((a + b + c) / 3.0);
        let outwards = Vec3::from([(); 3].map(|()| random.f32() - 0.5)).normalize_or(Vec3::Y);
        let mut start = match random.choice(&nearest).filter(|_| ray % 2 == 0) {
            Some(&place) => places.all[place].eye,
            None => target + outwards * 2.0 * places.bounds.radius(),
        };
        for _ in 0..MAX_CLEAR_LAYERS {
            let Some(hit) = caster.first_shown(start, target - start, 1.001) else { return false };
            if hit.object == index
                || scene.materials[scene.objects[hit.object].material].alpha == AlphaMode::Opaque
            {
                return hit.object == index;
            }
            start = start.lerp(target, hit.distance + 1e-4);
        }
        true
    })
}
