//! The views of a whole scene, and what no view could show.

use std::cmp::Reverse;
use std::collections::BTreeMap;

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

/// An asset smaller than this has nothing to save, and gets no close-up.
const MIN_CLOSE_UP_BYTES: u64 = 32 << 10;
const MAX_CLOSE_UPS: usize = 200;

/// A close-up is the shortest clear line from this many points of an asset, each to its nearest few eyes.
const CLOSE_UP_TARGETS: usize = 48;
const CLOSE_UP_EYES: usize = 200;

/// Turning by the golden angle from place to place spreads the headings evenly.
const GOLDEN_ANGLE: f32 = 2.399_963;

/// Only this many of the largest meshes that no view showed are tested with rays, and only with few instances.
const MAX_UNSEEN_MESHES: usize = 200;
const MAX_UNSEEN_INSTANCES: usize = 16;
const MIN_UNSEEN_TRIANGLES: usize = 100;
const RAYS_PER_OBJECT: usize = 2000;

/// A ray goes through this many cut-outs and panes, and then counts as getting through.
const MAX_CLEAR_LAYERS: usize = 256;

/// The `worst` views of a survey, the scene's cameras, a few frames of its paths, and views from places spread over it.
pub fn views(caster: &RayCaster, places: &Places, worst: Vec<Camera>) -> Vec<Camera> {
    let scene = caster.scene();
    let named = scene.cameras.iter().map(|named| named.camera);
    let own = named.chain(scene.paths.iter().flat_map(|path| path.frames(3))).take(MAX_OWN_VIEWS);
    let from_places = places.all.iter().enumerate().filter_map(|(index, place)| {
        places
            .views_around(place, GOLDEN_ANGLE * index as f32)
            .find(|camera| places.is_meaningful(caster, camera))
    });
    let from_places = from_places.filter(|camera| !worst.contains(camera)).take(PLACE_VIEWS);
    worst.iter().copied().chain(own).chain(from_places).collect()
}

/// A close look at each asset: first the `suspects`, which are objects, and then the rest from the largest down.
pub fn close_ups(
    caster: &RayCaster,
    places: &Places,
    usage: &Usage,
    suspects: impl Iterator<Item = usize>,
) -> Vec<Camera> {
    let scene = usage.scene;
    let asset_of = |object: usize| (scene.objects[object].mesh, scene.objects[object].material);
    let mut instances = BTreeMap::<(usize, usize), Vec<usize>>::new();
    for object in (0..scene.objects.len()).filter(|&it| !scene.objects[it].is_collapsed()) {
        instances.entry(asset_of(object)).or_default().push(object);
    }
    let suspects = Vec::from_iter(suspects.map(asset_of));
    let bytes = |&(mesh, material): &(usize, usize)| {
        let maps = scene.materials[material].maps.iter().flatten();
        scene.meshes[mesh].bytes() + maps.map(|map| scene.textures[map.texture].bytes()).sum::<u64>()
    };
    let mut assets = Vec::from_iter(
        instances.keys().filter(|it| bytes(it) >= MIN_CLOSE_UP_BYTES || suspects.contains(it)),
    );
    assets.sort_by_cached_key(|&it| {
        (suspects.iter().position(|suspect| suspect == it).unwrap_or(usize::MAX), Reverse(bytes(it)))
    });
    assets
        .par_iter()
        .take(MAX_CLOSE_UPS)
        .filter_map(|asset| close_up(caster, places, &instances[asset]))
        .collect()
}

/// The view of one of `objects` from the nearest point that a player can reach, and see it from.
fn close_up(caster: &RayCaster, places: &Places, objects: &[usize]) -> Option<Camera> {
    let scene = caster.scene();
    let mut random = fastrand::Rng::with_seed(0);
    let mut sight_lines = Vec::new();
    for _ in 0..CLOSE_UP_TARGETS {
        let index = *random.choice(objects)?;
        let object = &scene.objects[index];
        let mesh = &scene.meshes[object.mesh];
        let [a, b, c] = mesh.triangle(random.usize(..mesh.triangle_count()));
        let target = object.transform.transform_point3((a + b + c) / 3.0);
        let mut eyes =
            Vec::from_iter(places.reachable.iter().map(|&eye| (eye.distance_squared(target), eye)));
        if eyes.len() > CLOSE_UP_EYES {
            eyes.select_nth_unstable_by(CLOSE_UP_EYES, |a, b| a.0.total_cmp(&b.0));
            eyes.truncate(CLOSE_UP_EYES);
        }
        sight_lines.extend(eyes.into_iter().map(|(_, eye)| (eye, target, index)));
    }
    sight_lines.sort_by(|a, b| a.0.distance_squared(a.1).total_cmp(&b.0.distance_squared(b.1)));
    let (eye, target, _) =
        sight_lines.into_iter().find(|&(eye, target, object)| is_in_sight(caster, eye, target, object))?;
    Some(Camera::look_at(eye, target))
}

/// Whether a ray towards a point of an object reaches that object, through any cut-outs and panes.
fn is_in_sight(caster: &RayCaster, mut start: Vec3, target: Vec3, object: usize) -> bool {
    let scene = caster.scene();
    for _ in 0..MAX_CLEAR_LAYERS {
        let Some(hit) = caster.first_shown(start, target - start, 1.001) else { return false };
        if hit.object == object
            || scene.materials[scene.objects[hit.object].material].alpha == AlphaMode::Opaque
        {
            return hit.object == object;
        }
        start = start.lerp(target, hit.distance + 1e-4);
    }
    true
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
        let start = match random.choice(&nearest).filter(|_| ray % 2 == 0) {
            Some(&place) => places.all[place].eye,
            None => target + outwards * 2.0 * places.bounds.radius(),
        };
        is_in_sight(caster, start, target, index)
    })
}
