//! Chooses the views, and counts them within the budget.

use std::collections::BTreeSet;

use zlab_renderer::{GpuScene, Renderer};
use zlab_scenes::{Camera, RayCaster};

use super::options::Options;
use super::placement::moves;
use super::usage::Usage;
use super::{density, poses, textures, tour};
use crate::budget::Budget;
use crate::error::Result;
use crate::places::Places;
use crate::survey::Search;

/// A tour begins with this many of the worst places that a survey finds.
const WORST_VIEWS: usize = 4;

/// The survey, the views, the close-ups and the poses end at these shares of the time for counting.
const SURVEY_END: f64 = 0.25;
const VIEWS_END: f64 = 0.65;
const CLOSE_UPS_END: f64 = 0.9;

/// A mesh that deforms is counted in this many shapes, besides the one in which it is largest.
const SHAPES: usize = 2;

struct Counter<'a, 'b> {
    options: &'a Options,
    usage: Usage<'b>,
    renderer: Renderer,
    left_out: usize,
}

/// Counts until the share `until` of the budget. Returns the counts, and the number of views that there was no time for.
pub fn count<'a>(
    scene: &'a GpuScene,
    caster: &RayCaster,
    places: &Places,
    options: &Options,
    budget: &mut Budget,
    until: f64,
) -> Result<(Usage<'a>, usize)> {
    // Loading and finding the places may have used much of the budget already.
    let began = budget.spent().min(until / 2.0);
    let end_of = |share: f64| began + share * (until - began);
    let is_tour = options.cameras.is_empty();
    let mut cameras = options.cameras.clone();
    if is_tour {
        let search = Search::new(scene, caster, places, &options.settings, options.size)?;
        let worst = search.briefly(options.size, WORST_VIEWS, budget, end_of(SURVEY_END))?;
        cameras = tour::views(caster, places, worst);
    }
    let usage = Usage::new(scene.source(), options.size);
    let mut counter = Counter { options, usage, renderer: Renderer::new(scene, options.size)?, left_out: 0 };
    for camera in cameras {
        counter.count(camera, budget, end_of(if is_tour { VIEWS_END } else { CLOSE_UPS_END }))?;
    }
    // A tour may have passed an asset only at a distance, where a person could walk up to it.
    if is_tour && places.eye_height.is_some() {
        let suspects = too_detailed(&counter.usage).into_iter();
        for (object, camera) in tour::close_ups(caster, places, &counter.usage, suspects) {
            if !counter.count(camera, budget, end_of(CLOSE_UPS_END))? {
                counter.usage.of_unknown_size.insert(object);
            }
        }
    }
    counter.count_poses(budget, until)?;
    Ok((counter.usage, counter.left_out))
}

/// An object of each mesh and texture that seems to have more detail than it shows.
fn too_detailed(usage: &Usage) -> Vec<usize> {
    let dense = density::dense_meshes(usage)
        .into_iter()
        .filter_map(|mesh| usage.meshes[mesh].most(|it| it.triangles));
    let oversized = textures::oversized(usage, &textures::images(usage));
    dense.map(|seen| seen.largest_object).chain(oversized.iter().map(|suspect| suspect.object)).collect()
}

impl Counter<'_, '_> {
    /// Returns whether there was time.
    fn count(&mut self, camera: Camera, budget: &mut Budget, until: f64) -> Result<bool> {
        budget.tell("counting")?;
        let has_time = self.usage.cameras.is_empty() || budget.spent() < until;
        match has_time {
            true => self.usage.count(&mut self.renderer, camera, &self.options.settings)?,
            false => self.left_out += 1,
        }
        Ok(has_time)
    }

    /// Counts each suspect that moves where it is largest. One that this does not show has no known size.
    fn count_poses(&mut self, budget: &mut Budget, until: f64) -> Result<()> {
        let scene = self.usage.scene;
        if scene.motion.is_empty() {
            return Ok(());
        }
        let dense = density::dense_meshes(&self.usage);
        let oversized = textures::oversized(&self.usage, &textures::images(&self.usage));
        let is_suspect = |&index: &usize| {
            let object = &scene.objects[index];
            let mut remedies = oversized.iter().flat_map(|suspect| &suspect.remedies);
            dense.contains(&object.mesh) || remedies.any(|remedy| remedy.fix.may_change(scene, object))
        };
        let moving =
            Vec::from_iter((0..scene.objects.len()).filter(|&it| moves(scene, it)).filter(is_suspect));
        let mut shaped = BTreeSet::new();
        for pose in poses::largest(&self.usage, &moving, self.options.cameras.is_empty()) {
            let mesh = scene.objects[pose.object].mesh;
            let mut is_known = self.count(pose.camera, budget, until)?;
            let nearest = self.usage.sizes(mesh).next_back().map_or(0.0, |(size, _)| size);
            is_known &= 2.0 * nearest >= pose.pixels_per_unit;
            if dense.contains(&mesh) && shaped.insert(mesh) {
                for (moment, _) in poses::most_deformed(scene, mesh, SHAPES) {
                    is_known &= self.count(pose.camera.with_moment(Some(moment)), budget, until)?;
                }
            }
            if !is_known {
                self.usage.of_unknown_size.insert(pose.object);
            }
        }
        Ok(())
    }
}
