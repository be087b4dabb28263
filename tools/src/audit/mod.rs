//! Names the meshes, textures and materials that cost more than they need to, and measures what mending each gains.

mod finding;
mod fix;
mod materials;
mod meshes;
mod names;
mod prove;
mod report;
mod screen;
mod tables;
mod textures;
mod top;
mod tour;
mod usage;

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::{DeviceInfo, GpuScene, Renderer, Settings};
use zlab_scenes::{Camera, RayCaster};

pub use finding::{Finding, Kind, Proof};
pub use tables::{MaterialRow, MeshRow, Tables, TextureRow};
pub use top::Asset;
pub(crate) use top::{Load, top_assets};

use self::prove::{Mended, Prover};
use self::usage::Usage;
use crate::Status;
use crate::budget::Budget;
use crate::capture::{SceneSummary, Viewpoint};
use crate::error::Result;
use crate::places::{Guess, PlaceOptions, Places};
use crate::statistics::Outcome;
use crate::survey::Search;

const FORMAT: u32 = 1;

/// A tour begins with this many of the worst places that a survey finds within this share of the budget.
const WORST_VIEWS: usize = 4;
const SURVEY_END: f64 = 0.12;

/// The views are counted within this share of the budget, and the close-ups within the next.
const VIEWS_END: f64 = 0.35;
const CLOSE_UPS_END: f64 = 0.5;

/// At most this many findings are timed one by one, and each for at most this share of the budget.
const MAX_PROOFS: usize = 10;
const MAX_PROOF_SHARE: f64 = 0.08;

/// In the ranking, freeing all of a scene's memory counts as much as saving this share of its slowest frame.
const MEMORY_WEIGHT: f64 = 0.25;

/// What to audit, and how long to spend on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The settings to draw with. To see a scene as authored, they need `index-order=original`.
    pub settings: Settings,
    /// The picture's width and height in pixels.
    pub size: UVec2,
    /// The views to count. If there are none, the scene is toured.
    pub cameras: Vec<Camera>,
    /// Where a player can be.
    pub places: PlaceOptions,
    /// The time to spend counting and timing.
    pub budget_seconds: f64,
    /// Whether to time the remedies, besides finding them.
    pub proves: bool,
}

impl Options {
    /// Makes options for a tour with a budget of 45 seconds.
    pub fn new(settings: Settings, size: UVec2) -> Self {
        Self {
            settings,
            size,
            cameras: Vec::new(),
            places: PlaceOptions::default(),
            budget_seconds: 45.0,
            proves: true,
        }
    }

    /// The preset under which objects are culled, and then drawn whole.
    pub const PRESET: &'static str = "pyramid";

    /// The setting and the value that keep triangles in the order in which they were authored.
    pub const AS_AUTHORED: (&'static str, &'static str) = ("index-order", "original");
}

/// What each asset of a scene costs, and which are to blame.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Audit {
    /// The version of this JSON layout.
    pub format: u32,
    /// The device that drew the frames.
    pub device: DeviceInfo,
    /// The scene's name and size.
    pub scene: SceneSummary,
    /// The picture's width and height in pixels.
    pub size: [u32; 2],
    /// The settings that the frames were drawn with.
    pub settings: Settings,
    /// Whether the views are a tour of the whole scene.
    pub is_tour: bool,
    /// What the scene was taken for, and why.
    pub guess: Guess,
    /// The views that were counted.
    pub views: Vec<Viewpoint>,
    /// The views that the budget had no room for.
    pub views_left_out: usize,
    /// What to mend, the most costly first.
    pub findings: Vec<Finding>,
    /// What all the remedies do together, if there are several and there was time.
    pub together: Option<Together>,
    /// The figures of every asset.
    #[serde(flatten)]
    pub tables: Tables,
    /// How long the audit took.
    pub seconds: f64,
    /// The cameras of the views.
    #[serde(skip)]
    pub cameras: Vec<Camera>,
}

/// The race of every remedy at once.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Together {
    /// The index of the view that was timed.
    pub view: usize,
    /// The memory that they free.
    pub bytes_saved: u64,
    /// What they were measured to do.
    #[serde(flatten)]
    pub proof: Proof,
}

/// Audits a scene, and never changes it. `report` is told of progress, and returns false to stop the audit.
pub fn run(scene: &GpuScene, options: &Options, report: &mut dyn FnMut(Status) -> bool) -> Result<Audit> {
    options.settings.check(scene.gpu().info())?;
    // Every view is a camera cut, after which the pyramid culls nothing without occluder batches.
    let options = &Options { settings: options.settings.with("waves=6")?, ..options.clone() };
    let budget = &mut Budget::new(options.budget_seconds, report);
    let usage = &mut Usage::new(scene.source(), options.size);
    let caster = &RayCaster::new(scene.source());
    let places =
        &Places::find_with(caster, &options.places, 0, options.size.x as f32 / options.size.y as f32)?;
    let (mut findings, views_left_out) = search(scene, caster, places, options, usage, budget)?;
    rank(&mut findings, usage);
    let together = if options.proves { prove(scene, options, usage, &mut findings, budget)? } else { None };
    rank(&mut findings, usage);
    Ok(Audit {
        format: FORMAT,
        device: scene.gpu().info().clone(),
        scene: SceneSummary::of(scene.source()),
        size: options.size.into(),
        settings: options.settings.clone(),
        is_tour: options.cameras.is_empty(),
        guess: places.guess.clone(),
        views: usage.cameras.iter().map(Viewpoint::of).collect(),
        views_left_out,
        findings,
        together,
        tables: Tables::new(usage),
        seconds: budget.elapsed(),
        cameras: usage.cameras.clone(),
    })
}

/// Counts the views, and returns the findings and the number of views that there was no time for.
fn search(
    scene: &GpuScene,
    caster: &RayCaster,
    places: &Places,
    options: &Options,
    usage: &mut Usage,
    budget: &mut Budget,
) -> Result<(Vec<Finding>, usize)> {
    let is_tour = options.cameras.is_empty();
    let mut cameras = options.cameras.clone();
    if is_tour {
        let search = Search::new(scene, caster, places, &options.settings, options.size)?;
        cameras = tour::views(caster, places, search.briefly(options.size, WORST_VIEWS, budget, SURVEY_END)?);
    }
    let mut renderer = Renderer::new(scene, options.size)?;
    let mut left_out = 0;
    let mut count = |usage: &mut Usage, camera: Camera, until: f64| {
        budget.tell("counting")?;
        if usage.cameras.is_empty() || budget.spent() < if options.proves { until } else { 2.0 * until } {
            return usage.count(&mut renderer, camera, &options.settings);
        }
        left_out += 1;
        Ok(())
    };
    for camera in cameras {
        count(usage, camera, VIEWS_END)?;
    }
    let find = |usage: &Usage| [meshes::find(usage), textures::find(usage), materials::find(usage)].concat();
    let mut findings = find(usage);

    // A tour may have passed an asset only at a distance, where a person could walk up to it.
    rank(&mut findings, usage);
    let rests_on_size =
        |it: &&Finding| matches!(it.fix, fix::Fix::Simplify { .. } | fix::Fix::DropMips { .. });
    if is_tour && places.eye_height.is_some() {
        let suspects = findings.iter().filter(rests_on_size).map(|finding| finding.object);
        for camera in tour::close_ups(caster, places, usage, suspects) {
            count(usage, camera, CLOSE_UPS_END)?;
        }
        findings = find(usage);
    }
    findings.extend(tour::never_seen(caster, places, usage));
    Ok((findings, left_out))
}

/// Sorts by the share of the slowest view and of the memory that each remedy saves: measured, or else modelled.
fn rank(findings: &mut [Finding], usage: &Usage) {
    let slowest = usage.costs.iter().copied().fold(1.0, f64::max);
    let memory = fix::bytes_in_use(usage.scene).max(1) as f64;
    let worth = |finding: &Finding| {
        let saved_by = |speed_up: f64| (1.0 - 1.0 / speed_up).max(0.0) * usage.costs[finding.view];
        let saved = match finding.proof.speed_up {
            Some(speed_up)
                if finding.proof.outcome == Outcome::Faster && finding.fix.changes().is_empty() =>
            {
                saved_by(speed_up.median)
            }
            Some(speed_up) => finding.cost_saved.min(saved_by(speed_up.median)),
            None => finding.cost_saved,
        };
        saved / slowest + MEMORY_WEIGHT * finding.bytes_saved as f64 / memory
    };
    findings.sort_by(|a, b| worth(b).total_cmp(&worth(a)));
}

/// Times the top findings one by one, and keeps time to race them all together last.
fn prove(
    scene: &GpuScene,
    options: &Options,
    usage: &Usage,
    findings: &mut [Finding],
    budget: &mut Budget,
) -> Result<Option<Together>> {
    let mut prover = Prover::new(scene, options);
    let has_several = findings.len() > 1;
    let mut longest: f64 = 0.0;
    let proofs = findings.len().min(MAX_PROOFS);
    for (index, finding) in findings.iter_mut().take(proofs).enumerate() {
        let began = budget.spent();
        if began + longest * (1.0 + f64::from(u8::from(has_several))) >= 1.0 {
            break;
        }
        let until = began + ((1.0 - began) / (proofs - index + 1) as f64).min(MAX_PROOF_SHARE);
        let mended = prover.race(&[&finding.fix], usage.cameras[finding.view], budget, until)?;
        finding.proof = mended.proof;
        finding.change = mended.change;
        longest = longest.max(budget.spent() - began);
    }
    if !has_several || budget.spent() >= 1.0 {
        return Ok(None);
    }
    let saved_in =
        |view: usize| findings.iter().filter(|it| it.view == view).map(|it| it.cost_saved).sum::<f64>();
    let view = (0..usage.cameras.len()).max_by(|&a, &b| saved_in(a).total_cmp(&saved_in(b))).unwrap_or(0);
    let fixes = Vec::from_iter(findings.iter().map(|finding| &finding.fix));
    let until = (budget.spent() + 2.0 * MAX_PROOF_SHARE).min(1.0);
    let Mended { proof, bytes_saved, .. } = prover.race(&fixes, usage.cameras[view], budget, until)?;
    Ok(Some(Together { view, bytes_saved, proof }))
}
