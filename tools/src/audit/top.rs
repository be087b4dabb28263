//! The assets that bring the most of one kind of load to a view.

use std::fmt;

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::{GpuScene, Renderer, Settings};
use zlab_scenes::Camera;

use super::names;
use super::usage::{Sightings, Sums, Usage};
use crate::error::Result;
use crate::text::count;

const TOP: usize = 3;

/// What a stage of the pipeline spends its time on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Load {
    Draws,
    Triangles,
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
    /// Its share of the load of all that shows, from 0 to 1.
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
        Load::Draws | Load::Triangles => ("mesh", &usage.meshes),
        Load::Fragments => ("material", &usage.materials),
        Load::Samples => ("texture", &usage.textures),
    };
    let name = |index: usize| match load {
        Load::Draws | Load::Triangles => usage.mesh_names[index].clone(),
        Load::Fragments => names::material(source, index),
        Load::Samples => names::texture(source, index),
    };
    let amount = |sums: &Sums| match load {
        Load::Draws => sums.objects,
        Load::Triangles => sums.triangles,
        Load::Fragments | Load::Samples => sums.fragments,
    };
    let mut totals =
        Vec::from_iter(assets.iter().map(Sightings::total).enumerate().filter(|(_, sums)| amount(sums) > 0));
    totals.sort_by_key(|(_, sums)| std::cmp::Reverse(amount(sums)));
    let whole: u64 = totals.iter().map(|(_, sums)| amount(sums)).sum();
    let asset = |(index, sums): &(usize, Sums)| {
        let unit = match load {
            Load::Draws => "objects",
            Load::Triangles => "triangles",
            Load::Fragments | Load::Samples => "fragments",
        };
        let evidence = format!("{} {unit} on {} pixels", count(amount(sums)), count(sums.pixels));
        Asset { kind, name: name(*index), share: amount(sums) as f64 / whole as f64, evidence }
    };
    Ok(totals.iter().take(TOP).map(asset).collect())
}
