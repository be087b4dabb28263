//! The views of a whole scene.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use glam::Vec3;
use rayon::prelude::*;
use zlab_scenes::{Camera, RayCaster};

use super::sight;
use super::usage::Usage;
use crate::places::Places;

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

/// A close look at each asset, with the object that it shows: first the `suspects`, which are objects, and then the rest from the largest down.
pub fn close_ups(
    caster: &RayCaster,
    places: &Places,
    usage: &Usage,
    suspects: impl Iterator<Item = usize>,
) -> Vec<(usize, Camera)> {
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

/// A line from an eye to a point of an object.
struct SightLine {
    eye: Vec3,
    target: Vec3,
    object: usize,
    /// The distance at which the surface would look as small if it faced the eye.
    apparent_distance: f32,
}

/// The view of one of `objects` from the point where a player sees it largest.
fn close_up(caster: &RayCaster, places: &Places, objects: &[usize]) -> Option<(usize, Camera)> {
    let scene = caster.scene();
    let mut random = fastrand::Rng::with_seed(0);
    let mut sight_lines = Vec::new();
    let nearest_first = |a: &SightLine, b: &SightLine| a.apparent_distance.total_cmp(&b.apparent_distance);
    for _ in 0..CLOSE_UP_TARGETS {
        let object = *random.choice(objects)?;
        let corners @ [a, b, c] = sight::random_triangle(scene, object, &mut random);
        let target = sight::centre(corners);
        let normal = (b - a).cross(c - a).normalize_or(Vec3::Y);
        // A sign on a wall is nearest from right under it, where it is seen edge on.
        let line = |&eye: &Vec3| {
            let apparent_distance =
                eye.distance_squared(target) / normal.dot(eye - target).abs().max(f32::MIN_POSITIVE);
            SightLine { eye, target, object, apparent_distance }
        };
        let mut lines = Vec::from_iter(places.reachable.iter().map(line));
        if lines.len() > CLOSE_UP_EYES {
            lines.select_nth_unstable_by(CLOSE_UP_EYES, nearest_first);
            lines.truncate(CLOSE_UP_EYES);
        }
        sight_lines.extend(lines);
    }
    sight_lines.sort_by(nearest_first);
    let is_clear =
        |line: &&SightLine| sight::reaches(caster, line.eye, line.target, |hit| hit.object == line.object);
    sight_lines.iter().find(is_clear).map(|line| (line.object, Camera::look_at(line.eye, line.target)))
}
