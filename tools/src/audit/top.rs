//! The assets that bring the most of one kind of load to a view.

use std::collections::BTreeMap;
use std::fmt;

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::{GpuScene, Renderer, Settings};
use zlab_scenes::{AlphaMode, Camera};

use super::finding::Finding;
use super::kind::Kind;
use super::usage::{InView, Sightings, Sums, Usage};
use super::{names, screen};
use crate::cost;
use crate::error::Result;
use crate::text::count;

const TOP: usize = 3;

/// An asset whose triangles or fragments are less than this share of the slowest view's work is not worth a mention.
const MIN_SHARE: f64 = 0.15;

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
    /// The name of a node that shows it, if that is another.
    pub node: Option<String>,
    /// Its share of the load of all that is drawn, from 0 to 1.
    pub share: f64,
    /// What it does, in numbers.
    pub evidence: String,
}

impl fmt::Display for Asset {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let title = names::with_node(&self.name, self.node.as_deref());
        write!(f, "{} {title} ({:.0}%: {})", self.kind, 100.0 * self.share, self.evidence)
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
        let name = name(*index);
        let seen = assets[*index].most(|it| it.pixels).filter(|_| kind == "mesh");
        let node = seen.and_then(|seen| names::node(source, seen.largest_object, &name));
        Asset { kind, name, node, share: amount(sums) as f64 / whole as f64, evidence }
    };
    Ok(totals.iter().take(TOP).map(asset).collect())
}

/// The meshes and the materials with most of some view's work that no finding is about. `reasons` say why some meshes
/// were not simplified.
pub(super) fn without_remedy(
    usage: &Usage,
    findings: &[Finding],
    reasons: &BTreeMap<usize, String>,
) -> Vec<Asset> {
    let scene = usage.scene;
    let blamed = |kinds: &[Kind]| {
        let findings = findings.iter().filter(|finding| kinds.contains(&finding.kind));
        Vec::from_iter(findings.map(|finding| &scene.objects[finding.object]))
    };
    let least = MIN_SHARE * usage.costs[usage.slowest_view()];
    let mut assets = Vec::new();
    let dense = blamed(&[Kind::DenseMesh]);
    for Heavy { index, seen, share } in heaviest(&usage.meshes, |it| it.triangles, least / cost::TRIANGLE) {
        if !dense.iter().any(|object| object.mesh == index) {
            let reason = reasons
                .get(&index)
                .map_or("They are too few or too large to be worth simplifying.", String::as_str);
            let evidence = format!(
                "{} triangles on {} pixels. {reason}",
                count(seen.sums.triangles),
                count(seen.sums.pixels)
            );
            let name = usage.mesh_names[index].clone();
            let node = names::node(scene, seen.largest_object, &name);
            assets.push(Asset { kind: "mesh", name, node, share, evidence });
        }
    }
    let layered = blamed(&[Kind::Overdraw, Kind::CutoutBlend, Kind::NeedlessBlend]);
    for Heavy { index, seen, share } in heaviest(&usage.materials, |it| it.fragments, least) {
        if !layered.iter().any(|object| object.material == index) {
            let InView { sums, .. } = seen;
            let reason = match scene.materials[index].alpha {
                _ if sums.fragments < 3 * sums.pixels / 2 => "Its cost is that of the pixels that it fills.",
                AlphaMode::Blend => "Its layers are blended, and all of them show.",
                _ => "It is shaded and then hidden, which a technique cures: see diagnose.",
            };
            let evidence =
                format!("{} fragments on {} pixels. {reason}", count(sums.fragments), count(sums.pixels));
            assets.push(Asset {
                kind: "material",
                name: names::material(scene, index),
                node: None,
                share,
                evidence,
            });
        }
    }
    assets
}

/// An asset in the view in which it has most of a load, with its share of that view's.
struct Heavy<'a> {
    index: usize,
    seen: &'a InView,
    share: f64,
}

fn heaviest(assets: &[Sightings], amount: fn(&Sums) -> u64, least: f64) -> Vec<Heavy<'_>> {
    let mut totals = BTreeMap::<usize, u64>::new();
    for seen in assets.iter().flat_map(Sightings::views) {
        *totals.entry(seen.view).or_default() += amount(&seen.sums);
    }
    let heavy = |index: usize| {
        let seen = assets[index].most(amount)?;
        Some(Heavy { index, seen, share: amount(&seen.sums) as f64 / totals[&seen.view].max(1) as f64 })
    };
    let mut heaviest = Vec::from_iter((0..assets.len()).filter_map(heavy));
    heaviest.sort_by_key(|it| std::cmp::Reverse(amount(&it.seen.sums)));
    heaviest.into_iter().take(TOP).filter(|it| amount(&it.seen.sums) as f64 >= least).collect()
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
