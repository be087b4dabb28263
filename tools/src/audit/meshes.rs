//! The meshes that are badly ordered, duplicated, or too large to cull.

use std::cmp::Reverse;
use std::collections::HashMap;

use rayon::prelude::*;
use zlab_scenes::Aabb;

use super::fix::Fix;
use super::kind::Kind;
use super::placement::moves;
use super::suspect::{Remedy, Suspect};
use super::usage::{InView, Usage, is_blended};
use super::{screen, split};
use crate::cost;
use crate::places::Places;
use crate::text::{bytes, count};

/// Reordering and splitting take time, so only this many of the most drawn meshes are tried.
const MAX_SUSPECTS: usize = 32;

/// Reordering must cut the vertex work by this factor, of a mesh that is drawn with this many triangles.
const MIN_ACMR_GAIN: f64 = 1.7;
const MIN_REORDERED_TRIANGLES: u64 = 1000;
const BEST_ACMR: f64 = 0.6;

/// Copies that take less than this are no more than a few quads or boxes.
const MIN_DUPLICATE_BYTES: u64 = 4096;

/// A huge mesh has this many triangles, and a radius of this many eye heights.
const MIN_HUGE_TRIANGLES: usize = 10_000;
const MIN_HUGE_RADIUS: f32 = 3.0;

/// A typical view of it has this share of its triangles in parts that are out of view.
const MIN_SHARE_OUT_OF_VIEW: f64 = 1.0 / 3.0;

pub fn suspects(usage: &Usage, places: &Places) -> Vec<Suspect> {
    let most_triangles =
        |mesh: usize| usage.meshes[mesh].most(|it| it.triangles).map_or(0, |seen| seen.sums.triangles);
    let mut most_drawn = Vec::from_iter(
        (0..usage.meshes.len()).filter(|&mesh| most_triangles(mesh) >= MIN_REORDERED_TRIANGLES),
    );
    most_drawn.sort_by_cached_key(|&mesh| Reverse(most_triangles(mesh)));
    // The order of a blended mesh's triangles shows in its colour.
    let scene = usage.scene;
    let instances = usage.instances();
    most_drawn.retain(|&mesh| !instances[mesh].iter().any(|&object| is_blended(scene, object)));

    let is_shuffled = |&mesh: &usize| scene.meshes[mesh].acmr() > BEST_ACMR * MIN_ACMR_GAIN;
    let shuffled = Vec::from_iter(most_drawn.iter().copied().filter(is_shuffled).take(MAX_SUSPECTS));
    let mut suspects: Vec<Suspect> =
        shuffled.into_par_iter().filter_map(|it| badly_ordered(usage, it)).collect();
    if let Some(eye_height) = places.eye_height {
        let largest = most_drawn.par_iter().take(MAX_SUSPECTS);
        suspects.par_extend(largest.filter_map(|&mesh| huge(usage, mesh, &instances[mesh], eye_height)));
    }
    suspects.extend(duplicates(usage));
    suspects
}

fn badly_ordered(usage: &Usage, index: usize) -> Option<Suspect> {
    let mesh = usage.scene.meshes[index].as_stored();
    let seen = usage.meshes[index].most(|it| it.triangles)?;
    let better = match usage.scene.motion.deformation_of(index) {
        Some(_) => mesh.with_triangles(&mesh.indices_in_cache_order()),
        None => mesh.reordered(),
    };
    let [now, then] = [&*mesh, &better].map(|mesh| mesh.acmr());
    if now < MIN_ACMR_GAIN * then {
        return None;
    }
    let evidence = format!(
        "Its {} triangles shade {now:.2} vertices each (ACMR), where {then:.2} would do.",
        count(mesh.triangle_count() as u64),
    );
    let needs_welding = 10 * better.positions.len() < 9 * mesh.positions.len();
    let action = if needs_welding { "Weld its equal vertices, and reorder" } else { "Reorder" };
    let remedy = Remedy {
        bytes_saved: mesh.bytes().saturating_sub(better.bytes()),
        cost_saved: cost::VERTEX * (now - then) * seen.sums.all_triangles() as f64,
        ..Remedy::new(
            Fix::Reorder { mesh: index },
            format!("{action} it for the vertex cache, as meshoptimizer does."),
        )
    };
    Some(Suspect::new(Kind::IndexOrder, usage.mesh_names[index].clone(), evidence, Some(seen), vec![remedy]))
}

fn huge(usage: &Usage, index: usize, instances: &[usize], eye_height: f32) -> Option<Suspect> {
    let mesh = &usage.scene.meshes[index];
    let &[object] = instances else { return None };
    let transform = &usage.scene.objects[object].transform;
    if mesh.triangle_count() < MIN_HUGE_TRIANGLES
        || usage.bounds_of(object).radius() < MIN_HUGE_RADIUS * eye_height
        || moves(usage.scene, object)
        || mesh.authored_levels.is_some()
        || mesh.relief.is_some()
    {
        return None;
    }
    let parts = split::by_place(mesh);
    let bounds_of = |part: &Vec<u32>| {
        Aabb::around(part.iter().map(|&it| mesh.positions[it as usize])).transformed(transform)
    };
    let bounds = Vec::from_iter(parts.iter().map(bounds_of));
    let out_of_view = |seen: &InView| {
        let is_out =
            |&part: &usize| !screen::is_in_frustum(&usage.cameras[seen.view], usage.size, bounds[part]);
        (0..parts.len()).filter(is_out).map(|part| parts[part].len() as u64 / 3).sum::<u64>()
    };
    let mut views = Vec::from_iter(usage.meshes[index].views());
    views.sort_by_cached_key(|seen| out_of_view(seen));
    let typical = *views.get(views.len() / 2)?;
    let saved = out_of_view(typical) as f64;
    let share = saved / mesh.triangle_count() as f64;
    if share < MIN_SHARE_OUT_OF_VIEW {
        return None;
    }
    let evidence = format!(
        "Its {} triangles are one object, so all are drawn when any shows, though {:.0}% are outside a typical view.",
        count(mesh.triangle_count() as u64),
        100.0 * share
    );
    let advice = format!("Split it by place into about {} parts, which an engine can cull.", parts.len());
    let remedy =
        Remedy { cost_saved: cost::TRIANGLE * saved, ..Remedy::new(Fix::Split { mesh: index }, advice) };
    Some(Suspect::new(Kind::HugeMesh, usage.mesh_names[index].clone(), evidence, Some(typical), vec![remedy]))
}

fn duplicates(usage: &Usage) -> Vec<Suspect> {
    let scene = usage.scene;
    let mut by_content: HashMap<_, Vec<usize>> = HashMap::new();
    // Meshes that are posed apart cannot be shared, however alike they are at rest.
    let is_rigid = |(index, _): &(usize, _)| scene.motion.deformation_of(*index).is_none();
    for (index, mesh) in scene.meshes.iter().enumerate().filter(is_rigid) {
        by_content.entry((mesh.content(), mesh.relief)).or_default().push(index);
    }
    let mut groups = Vec::from_iter(by_content.into_values().filter(|group| group.len() > 1));
    groups.sort();
    let suspect = |group: &Vec<usize>| {
        let (&mesh, copies) = group.split_first()?;
        let bytes_saved = scene.meshes[mesh].as_stored().bytes() * copies.len() as u64;
        let copy = *copies.first().filter(|_| bytes_saved >= MIN_DUPLICATE_BYTES)?;
        let others = if copies.len() > 1 {
            format!(", and so are {} more", count(copies.len() as u64 - 1))
        } else {
            String::new()
        };
        let evidence = format!("It is a copy of {:?}{others}.", usage.mesh_names[mesh]);
        let advice = format!("Instance one mesh, and save {}.", bytes(bytes_saved));
        let remedy =
            Remedy { bytes_saved, ..Remedy::new(Fix::ShareMesh { mesh, copies: copies.into() }, advice) };
        let seen = usage.meshes[copy].most(|it| it.pixels);
        let object = seen
            .map(|it| it.largest_object)
            .or_else(|| scene.objects.iter().position(|it| it.mesh == copy))?;
        let name = usage.mesh_names[copy].clone();
        Some(Suspect { object, ..Suspect::new(Kind::DuplicateMesh, name, evidence, seen, vec![remedy]) })
    };
    groups.iter().filter_map(suspect).collect()
}
