//! The findings about meshes: too dense, badly ordered, or duplicated.

use std::cmp::Reverse;
use std::collections::HashMap;

use rayon::prelude::*;
use zlab_scenes::{AlphaMode, simplify};

use super::finding::{Finding, Kind};
use super::fix::Fix;
use super::usage::Usage;
use crate::cost;
use crate::text::{bytes, count};

/// A mesh is suspect once its triangles average under this many pixels, hidden ones included.
const MIN_PIXELS_PER_TRIANGLE: f64 = 2.0;

/// A remedy must leave at most this share of the triangles, and save this many in some view.
const MAX_TRIANGLES_LEFT: f64 = 1.0 / 3.0;
const MIN_TRIANGLES_SAVED: f64 = 5000.0;

/// Simplifying and reordering take time, so only this many of the most drawn suspects are tried.
const MAX_SUSPECTS: usize = 32;

/// Reordering must cut the vertex work by this factor, of a mesh that is drawn with this many triangles.
const MIN_ACMR_GAIN: f64 = 1.7;
const MIN_REORDERED_TRIANGLES: u64 = 1000;

/// Copies that take less than this are no more than a few quads or boxes.
const MIN_DUPLICATE_BYTES: u64 = 4096;

pub fn find(usage: &Usage) -> Vec<Finding> {
    let is_dense =
        |mesh: usize| usage.meshes[mesh].total().triangles_per_pixel() > Some(1.0 / MIN_PIXELS_PER_TRIANGLE);
    let is_badly_ordered = |mesh: usize| usage.scene.meshes[mesh].acmr() > 0.6 * MIN_ACMR_GAIN;
    let mut findings: Vec<Finding> =
        suspects(usage, is_dense).into_par_iter().filter_map(|it| dense(usage, it)).collect();
    findings.par_extend(
        suspects(usage, is_badly_ordered).into_par_iter().filter_map(|it| badly_ordered(usage, it)),
    );
    findings.extend(duplicates(usage));
    findings
}

fn suspects(usage: &Usage, is_suspect: impl Fn(usize) -> bool) -> Vec<usize> {
    let most_triangles =
        |mesh: usize| usage.meshes[mesh].most(|it| it.triangles).map_or(0, |seen| seen.sums.triangles);
    let mut meshes = Vec::from_iter(
        (0..usage.meshes.len()).filter(|&mesh| most_triangles(mesh) >= MIN_REORDERED_TRIANGLES),
    );
    meshes.sort_by_cached_key(|&mesh| Reverse(most_triangles(mesh)));
    meshes.into_iter().filter(|&mesh| is_suspect(mesh)).take(MAX_SUSPECTS).collect()
}

fn dense(usage: &Usage, index: usize) -> Option<Finding> {
    let mesh = &usage.scene.meshes[index];
    let levels = Vec::from_iter(simplify(mesh));
    let level_at = |pixels_per_unit: f32| {
        levels.iter().rfind(|(_, error)| error * pixels_per_unit <= 1.0).map(|it| &it.0)
    };
    let triangles_at = |pixels_per_unit| level_at(pixels_per_unit).unwrap_or(mesh).triangle_count() as u64;
    let total = usage.meshes[index].total();
    let seen = usage.meshes[index].most(|it| it.triangles)?;
    let (nearest, _) = usage.sizes(index).next_back()?;
    let own = mesh.triangle_count() as u64;

    let is_dense_at_nearest = triangles_at(nearest) as f64 <= MAX_TRIANGLES_LEFT * own as f64;
    let left = match is_dense_at_nearest {
        true => triangles_at(nearest) * total.objects,
        false => usage.sizes(index).map(|(size, times)| triangles_at(size) * times).sum(),
    };
    let share_left = left as f64 / total.triangles as f64;
    let saved = (1.0 - share_left) * seen.sums.all_triangles() as f64;
    if share_left > MAX_TRIANGLES_LEFT || saved < MIN_TRIANGLES_SAVED {
        return None;
    }
    let copies = if seen.sums.objects > 1 {
        format!(" in {} instances", count(seen.sums.objects))
    } else {
        String::new()
    };
    let casts = match seen.sums.caster_triangles {
        0 => String::new(),
        triangles => format!(", and {} more into shadow maps", count(triangles)),
    };
    let evidence = format!(
        "It draws {} triangles{copies} on {} pixels{casts}.",
        count(seen.sums.triangles),
        count(seen.sums.pixels)
    );
    let (remedy, fix, bytes_saved) = match level_at(nearest).filter(|_| is_dense_at_nearest) {
        Some(simpler) => (
            format!(
                "Simplify it: {} of its {} triangles stay within a pixel of it, even where it is largest.",
                count(triangles_at(nearest)),
                count(own)
            ),
            Fix::Simplify { mesh: index, max_error: 1.0 / nearest },
            mesh.bytes().saturating_sub(mesh.with_triangles(&simpler.indices).bytes()),
        ),
        None => (
            format!(
                "Give it levels of detail: up close it needs {} triangles, but {:.0}% of those drawn would stay within a pixel of it.",
                count(triangles_at(nearest)),
                100.0 * share_left
            ),
            Fix::AddLevels { mesh: index },
            0,
        ),
    };
    let finding = Finding::new(
        Kind::DenseMesh,
        usage.mesh_names[index].clone(),
        format!("{evidence} {remedy}"),
        fix,
        Some(seen),
    );
    Some(Finding { bytes_saved, cost_saved: cost::TRIANGLE * saved, ..finding })
}

fn badly_ordered(usage: &Usage, index: usize) -> Option<Finding> {
    let scene = usage.scene;
    let mesh = &scene.meshes[index];
    let seen = usage.meshes[index].most(|it| it.triangles)?;
    // The order of a blended mesh shows in its colour.
    if scene.materials[scene.objects[seen.largest_object].material].alpha == AlphaMode::Blend {
        return None;
    }
    let better = mesh.reordered();
    let [now, then] = [mesh, &better].map(|mesh| mesh.acmr());
    if now < MIN_ACMR_GAIN * then {
        return None;
    }
    let needs_welding = 10 * better.positions.len() < 9 * mesh.positions.len();
    let advice = format!(
        "Its {} triangles shade {now:.2} vertices each (ACMR), where {then:.2} would do. {} it for the vertex cache, as meshoptimizer does.",
        count(mesh.triangle_count() as u64),
        if needs_welding { "Weld its equal vertices, and reorder" } else { "Reorder" },
    );
    Some(Finding {
        bytes_saved: mesh.bytes().saturating_sub(better.bytes()),
        cost_saved: cost::VERTEX * (now - then) * seen.sums.all_triangles() as f64,
        ..Finding::new(
            Kind::IndexOrder,
            usage.mesh_names[index].clone(),
            advice,
            Fix::Reorder { mesh: index },
            Some(seen),
        )
    })
}

fn duplicates(usage: &Usage) -> Vec<Finding> {
    let scene = usage.scene;
    let mut by_content: HashMap<_, Vec<usize>> = HashMap::new();
    // Meshes that are posed apart cannot be shared, however alike they are at rest.
    let is_rigid = |(index, _): &(usize, _)| scene.motion.deformation_of(*index).is_none();
    for (index, mesh) in scene.meshes.iter().enumerate().filter(is_rigid) {
        by_content.entry((mesh.content(), mesh.relief)).or_default().push(index);
    }
    let mut groups = Vec::from_iter(by_content.into_values());
    groups.sort();
    let finding = |group: &Vec<usize>| {
        let (&mesh, copies) = group.split_first()?;
        let bytes_saved = scene.meshes[mesh].bytes() * copies.len() as u64;
        let copy = *copies.first().filter(|_| bytes_saved >= MIN_DUPLICATE_BYTES)?;
        let others = if copies.len() > 1 {
            format!(", and so are {} more", count(copies.len() as u64 - 1))
        } else {
            String::new()
        };
        let advice = format!(
            "It is a copy of {:?}{others}. Instance one mesh, and save {}.",
            usage.mesh_names[mesh],
            bytes(bytes_saved)
        );
        let fix = Fix::ShareMesh { mesh, copies: copies.into() };
        let seen = usage.meshes[copy].most(|it| it.pixels);
        let object = seen
            .map(|it| it.largest_object)
            .or_else(|| scene.objects.iter().position(|it| it.mesh == copy))?;
        Some(Finding {
            bytes_saved,
            object,
            ..Finding::new(Kind::DuplicateMesh, usage.mesh_names[copy].clone(), advice, fix, seen)
        })
    };
    groups.iter().filter_map(finding).collect()
}
