//! The meshes that have more triangles than their pixels can show, and their simpler versions.

use std::cmp::Reverse;
use std::sync::Arc;

use zlab_scenes::MAX_SIMPLIFIED_POSES;

use super::fix::Fix;
use super::kind::Kind;
use super::levels::{self, Chain, Level};
use super::placement::{Placement, moves};
use super::screen;
use super::suspect::{Remedy, Suspect};
use super::usage::{InView, Usage, is_blended};
use crate::cost;
use crate::text::{count, counted};

/// A mesh is suspect once its triangles average under this many pixels in some view, hidden ones included.
const MAX_PIXELS_PER_TRIANGLE: u64 = 32;

/// A remedy must leave at most this share of the triangles, and save this many in some view.
const MAX_TRIANGLES_LEFT: f64 = 0.55;
const MIN_TRIANGLES_SAVED: f64 = 5000.0;

/// Levels of detail take memory and work, so they must leave at most this share of what is drawn.
const MAX_LEFT_BY_LEVELS: f64 = 1.0 / 3.0;

/// They are tried with these errors, in pixels.
const LEVEL_ERRORS: [f32; 3] = [1.0, 2.0, 4.0];

/// A mesh that the eye is inside gets its levels part by part, if it has this many triangles.
const MIN_PARTED_TRIANGLES: usize = 50_000;

/// Simplifying takes time, so only this many of the most drawn meshes are tried.
const MAX_SUSPECTS: usize = 64;

/// The search starts from the coarsest version that could pass. Where the mesh is largest, its triangles are at most
/// this large on average, and its error is at most this many pixels.
const COARSEST_PIXELS_PER_TRIANGLE: u64 = 64;
const COARSEST_ERROR_PIXELS: f32 = 32.0;

/// An error of this share of a mesh's radius is rounding, and cannot be seen from any distance.
const NO_ERROR: f32 = 1e-5;

/// The meshes that are worth simplifying, the most drawn first.
pub fn dense_meshes(usage: &Usage) -> Vec<usize> {
    let most_triangles = |mesh: usize| {
        let dense = usage.meshes[mesh]
            .views()
            .filter(|it| it.sums.pixels < MAX_PIXELS_PER_TRIANGLE * it.sums.triangles);
        dense.map(|seen| seen.sums.all_triangles()).max().unwrap_or(0)
    };
    let is_dense = |&mesh: &usize| most_triangles(mesh) as f64 > MIN_TRIANGLES_SAVED;
    let mut meshes = Vec::from_iter((0..usage.meshes.len()).filter(is_dense));
    meshes.sort_by_cached_key(|&mesh| Reverse(most_triangles(mesh)));
    meshes.truncate(MAX_SUSPECTS);
    meshes
}

/// Returns the suspect, or a sentence that says why the mesh has no remedy.
pub fn suspect(usage: &Usage, index: usize) -> Result<Suspect, &'static str> {
    let scene = usage.scene;
    let mesh = &scene.meshes[index];
    if mesh.relief.is_some() {
        return Err("It is displaced, so it needs its vertices.");
    }
    if scene.motion.is_incomplete || usage.of_unknown_size.iter().any(|&it| scene.objects[it].mesh == index) {
        return Err("No view shows it at its largest, since it moves or the budget ended.");
    }
    let sightings = &usage.meshes[index];
    let seen = sightings.most(|it| it.all_triangles()).ok_or("No view shows it.")?;
    let largest = sightings.most(|it| it.pixels / it.objects).unwrap_or(seen);
    let levels = levels::of(scene, index);
    if levels
        .first()
        .is_none_or(|it| it.triangles() as f64 > 1.5 * MAX_TRIANGLES_LEFT * mesh.triangle_count() as f64)
    {
        return Err("Its open borders and its texture's seams hold most of its vertices in place.");
    }

    let mut remedies = adding_levels(usage, index, &levels, seen);
    remedies.extend(simplifying(usage, index, &levels, seen, largest));
    if remedies.is_empty() {
        return Err("Where it is largest, it needs its triangles.");
    }
    let name = usage.mesh_names[index].clone();
    let mut suspect = Suspect::new(Kind::DenseMesh, name, evidence(seen), Some(seen), remedies);
    let posed = sightings.views().map(|it| it.view).filter(|&view| usage.cameras[view].moment.is_some());
    suspect.key_views = vec![largest.view];
    suspect
        .key_views
        .extend(posed.filter(|_| scene.motion.deformation_of(index).is_some()).take(MAX_SIMPLIFIED_POSES));
    Ok(suspect)
}

fn evidence(InView { sums, .. }: &InView) -> String {
    let copies =
        if sums.objects > 1 { format!(" in {} instances", count(sums.objects)) } else { String::new() };
    let casts = match sums.caster_triangles {
        0 => String::new(),
        triangles => format!(", and {} more into shadow maps", count(triangles)),
    };
    format!("It draws {} triangles{copies} on {} pixels{casts}.", count(sums.triangles), count(sums.pixels))
}

/// A remedy for each level that saves enough, as far as the coarsest that could pass.
fn simplifying(
    usage: &Usage,
    index: usize,
    levels: &[Level],
    seen: &InView,
    largest: &InView,
) -> Vec<Remedy> {
    let mesh = &usage.scene.meshes[index];
    // The picture is checked in only a few poses of a mesh that deforms, so its error must be too small to see in all.
    let is_rigid = usage.scene.motion.deformation_of(index).is_none();
    let nearest = usage.sizes(index).next_back().map_or(f32::INFINITY, |(size, _)| size);
    let could_pass = |level: &&Level| {
        let is_unseen =
            level.error * nearest <= 1.0 || level.error <= NO_ERROR * usage.mesh_bounds[index].radius();
        let is_fine =
            level.triangles() * COARSEST_PIXELS_PER_TRIANGLE >= largest.sums.pixels / largest.sums.objects;
        // From inside a mesh's bounds, its error in pixels is unknown.
        is_unseen
            || (is_rigid
                && is_fine
                && (nearest.is_infinite() || level.error * nearest <= COARSEST_ERROR_PIXELS))
    };
    let stored_bytes = mesh.as_stored().bytes();
    let remedy = |level: &Level| {
        let share_left = level.triangles() as f64 / mesh.triangle_count() as f64;
        let saved = (1.0 - share_left) * seen.sums.all_triangles() as f64;
        if share_left > MAX_TRIANGLES_LEFT || saved < MIN_TRIANGLES_SAVED {
            return None;
        }
        let advice = format!(
            "Simplify it to {} of its {} triangles{}.",
            count(level.triangles()),
            count(mesh.triangle_count() as u64),
            if level.adds_normals() { ", and give it smooth normals" } else { "" }
        );
        Some(Remedy {
            bytes_saved: stored_bytes.saturating_sub(level.of(mesh).as_stored().bytes()),
            cost_saved: cost::TRIANGLE * saved,
            ..Remedy::new(Fix::Simplify { mesh: index, level: level.clone() }, advice)
        })
    };
    levels.iter().take_while(could_pass).filter_map(remedy).collect()
}

/// A remedy for each error at which levels of detail save enough.
fn adding_levels(usage: &Usage, index: usize, levels: &[Level], seen: &InView) -> Vec<Remedy> {
    let scene = usage.scene;
    let mesh = &scene.meshes[index];
    // The instances of a mesh that deforms share its pose, and so its vertices.
    if mesh.authored_levels.is_some() || scene.motion.deformation_of(index).is_some() {
        return Vec::new();
    }
    let object = seen.largest_object;
    let is_parted = mesh.triangle_count() >= MIN_PARTED_TRIANGLES
        && usage.sizes(index).any(|(size, _)| size.is_infinite())
        && scene.objects.iter().filter(|it| it.mesh == index).count() == 1
        && !is_blended(scene, object)
        && !moves(scene, object);
    let parts: Arc<[Chain]> = match is_parted {
        true => levels::of_parts(mesh).into(),
        false => {
            [Chain { finest: mesh.clone(), bounds: usage.mesh_bounds[index], levels: levels.into() }].into()
        }
    };
    let remedy = |pixels: f32| {
        let left: u64 = match is_parted {
            true => {
                usage.meshes[index].views().map(|seen| triangles_of_parts(usage, seen, &parts, pixels)).sum()
            }
            false => {
                usage.sizes(index).map(|(size, times)| parts[0].triangles_within(pixels / size) * times).sum()
            }
        };
        let share_left = left as f64 / usage.meshes[index].total().triangles as f64;
        let saved = (1.0 - share_left) * seen.sums.all_triangles() as f64;
        if share_left > MAX_LEFT_BY_LEVELS || saved < MIN_TRIANGLES_SAVED {
            return None;
        }
        let action = match is_parted {
            true => format!("split it into about {} parts, and give each", parts.len()),
            false => "give it".into(),
        };
        let advice = format!(
            "It needs its triangles up close, so {action} levels of detail. With an error of {}, {:.0}% of the triangles are drawn.",
            counted(pixels as usize, "pixel"),
            100.0 * share_left
        );
        let fix = Fix::AddLevels { mesh: index, parts: parts.clone(), pixels };
        Some(Remedy { cost_saved: cost::TRIANGLE * saved, ..Remedy::new(fix, advice) })
    };
    LEVEL_ERRORS.into_iter().filter_map(remedy).collect()
}

/// The triangles of the parts that are in a view, each at its level.
fn triangles_of_parts(usage: &Usage, seen: &InView, parts: &[Chain], pixels: f32) -> u64 {
    let camera = &usage.cameras[seen.view];
    let at_rest = Placement::at(usage.scene, None);
    let triangles = |part: &Chain| {
        let placed = at_rest.of(seen.largest_object, part.bounds);
        let max_error = pixels / screen::pixels_per_unit(camera, usage.size, placed);
        screen::is_in_frustum(camera, usage.size, placed.bounds).then(|| part.triangles_within(max_error))
    };
    parts.iter().filter_map(triangles).sum()
}
