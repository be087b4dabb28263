//! Names the meshes, textures and materials that cost more than they need to, and measures what mending each gains.

mod check;
mod count;
mod density;
mod finding;
mod fix;
mod kind;
mod levels;
mod materials;
mod meshes;
mod names;
mod options;
mod placement;
mod poses;
mod prove;
mod report;
mod screen;
mod sides;
mod sight;
mod split;
mod suspect;
mod tables;
mod textures;
mod top;
mod tour;
mod unseen;
mod usage;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use serde::Serialize;
use zlab_renderer::{DeviceInfo, GpuScene, Settings};
use zlab_scenes::{Camera, RayCaster};

pub use finding::{Finding, Proof, TradePoint};
pub use kind::Kind;
pub use options::Options;
pub use prove::Together;
pub use tables::{MaterialRow, MeshRow, Tables, TextureRow};
pub use top::Asset;
pub(crate) use top::{Load, top_assets};

use self::check::Checker;
use self::fix::Fix;
use self::suspect::Suspect;
use self::usage::Usage;
use crate::Status;
use crate::budget::Budget;
use crate::capture::{SceneSummary, Viewpoint};
use crate::error::Result;
use crate::places::{Guess, Places};
use crate::statistics::Outcome;

const FORMAT: u32 = 1;

/// Counting, simplifying and comparing pictures end at these shares of the budget. Timing has the rest, and an audit
/// that times nothing spreads them over all of it.
const COUNTING_END: f64 = 0.33;
const SIMPLIFYING_END: f64 = 0.48;
const CHECKING_END: f64 = 0.72;

/// In the ranking, freeing all of a scene's memory counts as much as saving this share of its slowest frame.
const MEMORY_WEIGHT: f64 = 0.25;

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
    /// How the remedies' pictures were checked, and what the remedies save.
    #[serde(flatten)]
    pub total: Total,
    /// The race of all the remedies together in the slowest view, if there was time.
    pub together: Option<Together>,
    /// The assets with much of some view's work, and no remedy. The evidence of each says why.
    pub without_remedy: Vec<Asset>,
    /// What went wrong while remedies were tried.
    pub warnings: Vec<String>,
    /// The figures of every asset.
    #[serde(flatten)]
    pub tables: Tables,
    /// How long the audit took.
    pub seconds: f64,
    /// The cameras of the views.
    #[serde(skip)]
    pub cameras: Vec<Camera>,
}

/// What all the remedies come to, on any device.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Total {
    /// The limit on the mean FLIP error of any view.
    pub max_error: f64,
    /// The views that are known to keep within it.
    pub views_checked: usize,
    /// The most mean FLIP error in any of those.
    pub worst_error: f64,
    /// The memory that the remedies free.
    pub bytes_saved: u64,
}

/// Audits a scene, and never changes it. `report` is told of progress, and returns false to stop the audit.
pub fn run(scene: &GpuScene, options: &Options, report: &mut dyn FnMut(Status) -> bool) -> Result<Audit> {
    options.settings.check(scene.gpu().info())?;
    // Every view is a camera cut, after which the pyramid culls nothing without occluder batches.
    let options = &Options { settings: options.settings.with("waves=6")?, ..options.clone() };
    let budget = &mut Budget::new(options.budget_seconds, report);
    let end_of = |share: f64| if options.proves { share } else { 0.95 * share / CHECKING_END };
    let source = &**scene.source();
    let caster = &RayCaster::new(source);
    let places =
        &Places::find_with(caster, &options.places, 0, options.size.x as f32 / options.size.y as f32)?;
    let (usage, views_left_out) = count::count(scene, caster, places, options, budget, end_of(COUNTING_END))?;
    let usage = &usage;
    let tables = Tables::new(usage);
    let memory = fix::bytes_in_use(source);

    budget.tell("simplifying")?;
    let mut reasons = BTreeMap::new();
    let mut suspects = dense_suspects(usage, budget.seconds_until(end_of(SIMPLIFYING_END)), &mut reasons);
    suspects.extend(meshes::suspects(usage, places));
    suspects.extend(textures::suspects(usage));
    suspects.extend(materials::suspects(usage));
    suspects.extend(sides::suspects(caster, places, usage));
    suspects.extend(unseen::suspects(caster, places, usage));
    let most_saved = |suspect: &Suspect| suspect.remedies.last().map_or(0.0, |it| it.cost_saved);
    suspects.sort_by(|a, b| most_saved(b).total_cmp(&most_saved(a)));

    let mut warnings = Vec::new();
    let mut checker = Checker::new(scene, usage, &options.settings, &suspects, options.max_error);
    prove::or_warn(
        checker.check(budget, end_of(CHECKING_END)),
        "The remedies could not be drawn",
        &mut warnings,
    )?;
    let mut findings = Vec::new();
    for (suspect, trial) in suspects.iter().zip(checker.trials()) {
        match trial.objection(suspect) {
            // A mesh is too dense only if a simpler one looks the same.
            Some(objection) if suspect.kind == Kind::DenseMesh => {
                reasons.insert(source.objects[suspect.object].mesh, objection);
            }
            _ => findings.push(Finding::new(source, suspect, &trial)),
        }
    }
    let total = Total {
        max_error: options.max_error,
        views_checked: checker.passed.len(),
        worst_error: checker.worst_error(),
        bytes_saved: memory.saturating_sub(bytes_when_mended(usage, &findings).unwrap_or(memory)),
    };
    drop(checker);

    rank(&mut findings, usage, memory);
    let mut together = None;
    if options.proves {
        together =
            prove::all(scene, options, usage, &mut findings, total.bytes_saved, budget, &mut warnings)?;
    }
    rank(&mut findings, usage, memory);
    Ok(Audit {
        format: FORMAT,
        device: scene.gpu().info().clone(),
        scene: SceneSummary::of(source),
        size: options.size.into(),
        settings: options.settings.clone(),
        is_tour: options.cameras.is_empty(),
        guess: places.guess.clone(),
        views: usage.cameras.iter().map(Viewpoint::of).collect(),
        views_left_out,
        without_remedy: top::without_remedy(usage, &findings, &reasons),
        findings,
        total,
        together,
        warnings,
        tables,
        seconds: budget.elapsed(),
        cameras: usage.cameras.clone(),
    })
}

/// Simplifies the densest meshes, and begins none after `seconds`. Those that have no remedy get a reason.
fn dense_suspects(usage: &Usage, seconds: f64, reasons: &mut BTreeMap<usize, String>) -> Vec<Suspect> {
    let began = Instant::now();
    let allowed = Duration::try_from_secs_f64(seconds).unwrap_or_default();
    let meshes = density::dense_meshes(usage);
    let attempt = |(rank, &mesh): (usize, &usize)| match rank == 0 || began.elapsed() < allowed {
        true => (mesh, density::suspect(usage, mesh)),
        false => (mesh, Err("The budget had no room to simplify it.")),
    };
    // The bridge takes the meshes in their order, so that the most drawn are never those left out.
    let attempts: BTreeMap<_, _> = meshes.iter().enumerate().par_bridge().map(attempt).collect();
    let mut suspects = Vec::new();
    for (mesh, attempt) in attempts {
        match attempt {
            Ok(suspect) => suspects.push(suspect),
            Err(reason) => drop(reasons.insert(mesh, reason.into())),
        }
    }
    suspects
}

/// The bytes of the scene with all the remedies that free any, unless there are none.
fn bytes_when_mended(usage: &Usage, findings: &[Finding]) -> Option<u64> {
    let freeing = findings.iter().filter(|finding| finding.bytes_saved > 0);
    let fixes: Vec<&Fix> = freeing.flat_map(Finding::advised_fix).collect();
    let camera = usage.cameras.first().filter(|_| !fixes.is_empty())?;
    Some(fix::bytes_in_use(&fix::mended(usage.scene, &fixes, camera, usage.size)))
}

/// Sorts by the share of the slowest view and of the `memory` that each remedy saves. The first is modelled from
/// counts, unless the remedy was timed and found faster.
fn rank(findings: &mut [Finding], usage: &Usage, memory: u64) {
    let slowest = usage.costs.iter().copied().fold(1.0, f64::max);
    let worth = |finding: &Finding| {
        let saved_by = |speed_up: f64| (1.0 - 1.0 / speed_up).max(0.0) * usage.costs[finding.view];
        let is_as_drawn = finding.fix.as_ref().is_some_and(|fix| fix.changes().is_empty());
        let saved = match finding.proof.speed_up {
            Some(speed_up) if finding.proof.outcome == Outcome::Faster && is_as_drawn => {
                saved_by(speed_up.median)
            }
            Some(speed_up) => finding.cost_saved.min(saved_by(speed_up.high)),
            None => finding.cost_saved,
        };
        saved / slowest + MEMORY_WEIGHT * finding.bytes_saved as f64 / memory.max(1) as f64
    };
    findings.sort_by(|a, b| worth(b).total_cmp(&worth(a)));
}
