//! The assets that bring the most of one kind of load to a view.

use std::fmt;

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::{GpuScene, Renderer, Settings};
use zlab_scenes::Camera;

use super::usage::{Sightings, Sums, Usage};
use super::{names, screen};
use crate::error::Result;
use crate::text::count;

const TOP: usize = 3;

/// What a stage of the pipeline spends its time on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Load {
    Draws,
    Triangles,
    Casters,
    Fragments,
    Samples,
}

/// An asset, and its part of a load.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Asset {
    /// `mesh`, `material` or `texture`.
    pub kind: &'static str,
    /// Its author's name for it.
    pub name: String,
    /// Its share of the load of all that is drawn, from 0 to 1.
    pub share: f64,
    /// What it does, in numbers.
    pub evidence: String,
}

impl fmt::Display for Asset {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {:?} ({:.0}%: {})", self.kind, self.name, 100.0 * self.share, self.evidence)
    }
}

/// Counts one view, and returns the few assets with the most of `load`.
pub(crate) fn top_assets(
    scene: &GpuScene,
    size: UVec2,
    camera: Camera,
    settings: &Settings,
    load: Load,
) -> Result<Vec<Asset>> {
    let source = scene.source();
    let mut usage = Usage::new(source, size);
    usage.count(&mut Renderer::new(scene, size)?, camera, &settings.with("occlusion=pyramid waves=6")?)?;
    let (kind, assets) = match load {
        Load::Draws | Load::Triangles | Load::Casters => ("mesh", &usage.meshes),
        Load::Fragments => ("material", &usage.materials),
        Load::Samples => ("texture", &usage.textures),
    };
    let name = |index: usize| match load {
        Load::Draws | Load::Triangles | Load::Casters => usage.mesh_names[index].clone(),
        Load::Fragments => names::material(source, index),
        Load::Samples => names::texture(source, index),
    };
    let amount = |sums: &Sums| match load {
        Load::Draws => sums.objects,
        Load::Triangles => sums.triangles,
        Load::Casters => sums.caster_triangles,
        Load::Fragments | Load::Samples => sums.fragments,
    };
    let mut sums = Vec::from_iter(assets.iter().map(Sightings::total));
    if kind == "mesh" && settings.get("occlusion")? == "off" {
        count_hidden_too(&mut sums, &usage, &camera, settings.get("frustum")? == "on");
    }
    let mut totals = Vec::from_iter(sums.into_iter().enumerate().filter(|(_, sums)| amount(sums) > 0));
    totals.sort_by_key(|(_, sums)| std::cmp::Reverse(amount(sums)));
    let whole: u64 = totals.iter().map(|(_, sums)| amount(sums)).sum();
    let asset = |(index, sums): &(usize, Sums)| {
        let unit = match load {
            Load::Draws => "objects",
            Load::Triangles => "triangles",
            Load::Casters => "caster triangles",
            Load::Fragments | Load::Samples => "fragments",
        };
        let evidence = format!("{} {unit} on {} pixels", count(amount(sums)), count(sums.pixels));
        Asset { kind, name: name(*index), share: amount(sums) as f64 / whole as f64, evidence }
    };
    Ok(totals.iter().take(TOP).map(asset).collect())
}

/// Without occlusion culling, a mesh that is hidden or smaller than a pixel costs as much as one that shows.
fn count_hidden_too(meshes: &mut [Sums], usage: &Usage, camera: &Camera, culls_by_frustum: bool) {
    meshes.iter_mut().for_each(|sums| *sums = Sums { objects: 0, triangles: 0, ..*sums });
    for (index, object) in usage.scene.objects.iter().enumerate() {
        if !culls_by_frustum || screen::is_in_frustum(camera, usage.size, usage.bounds_of(index)) {
            meshes[object.mesh].objects += 1;
            meshes[object.mesh].triangles += usage.scene.meshes[object.mesh].triangle_count() as u64;
        }
    }
}
