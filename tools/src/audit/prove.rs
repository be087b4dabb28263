//! Races remedies against the scene as it is.

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::GpuScene;
use zlab_scenes::Camera;

use super::finding::{Finding, Proof, TradePoint};
use super::fix::{self, Fix};
use super::options::Options;
use super::usage::Usage;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::image_error::ImageError;
use crate::picture_pair::PicturePair;
use crate::race::{Entrant, Field, Racer, Schedule, Times};
use crate::statistics::Outcome;

/// Whole pictures of every finding would make a page of tens of megabytes, and hide a small change.
const CHANGE_SIZE: UVec2 = UVec2::new(480, 270);

/// At most this many findings are timed one by one, and each race lasts at most this share of the budget.
const MAX_PROOFS: usize = 10;
const MAX_PROOF_SHARE: f64 = 0.08;

/// Comparing the pictures after a race takes about this long for each pixel.
const COMPARING_SECONDS_PER_PIXEL: f64 = 1e-6;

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

/// What mending a copy of the scene did.
struct Mended {
    proof: Proof,
    /// The part of the picture that changed most, if any did.
    change: Option<PicturePair>,
}

struct Prover<'a> {
    scene: &'a GpuScene,
    options: &'a Options,
    racer: Racer,
    /// The most of the budget that one version has needed besides its rounds, to be made, drawn and compared.
    overhead: f64,
}

/// Times all remedies together in the slowest view, and then the top findings one by one.
pub fn all(
    scene: &GpuScene,
    options: &Options,
    usage: &Usage,
    findings: &mut [Finding],
    bytes_saved: u64,
    budget: &mut Budget,
    warnings: &mut Vec<String>,
) -> Result<Option<Together>> {
    let fixes = Vec::from_iter(findings.iter().flat_map(|finding| finding.advised_fix().cloned()));
    if budget.spent() >= 1.0 {
        return Ok(None);
    }
    let mut prover = Prover { scene, options, racer: Racer::default(), overhead: 0.0 };
    let view = usage.slowest_view();
    let mut together = None;
    if !fixes.is_empty() {
        let until = budget.spent() + (0.6 * (1.0 - budget.spent())).min(2.0 * MAX_PROOF_SHARE);
        let raced = prover.race(&[fixes.iter().collect()], usage.cameras[view], budget, until);
        together =
            or_warn(raced, "The remedies could not be timed together", warnings)?.and_then(|mut it| it.pop());
    }

    let mut tried = Vec::from_iter(findings.iter_mut().filter(|it| it.fix.is_some()).take(MAX_PROOFS));
    let proofs = tried.len();
    for (index, finding) in tried.iter_mut().enumerate() {
        let left = 1.0 - budget.spent();
        if left < 1.5 * prover.overhead {
            break;
        }
        let mut versions = vec![Vec::from_iter(&finding.fix)];
        if left > 3.0 * prover.overhead {
            versions.extend(finding.milder_fix.as_ref().map(|fix| vec![fix]));
        }
        let share = (left / (proofs - index) as f64).min(MAX_PROOF_SHARE) * versions.len() as f64;
        let raced = prover.race(&versions, usage.cameras[finding.view], budget, budget.spent() + share);
        let failure = format!("The remedy for {} could not be timed", finding.title());
        record(finding, or_warn(raced, &failure, warnings)?.unwrap_or_default());
    }
    Ok(together.map(|mended| Together { view, bytes_saved, proof: mended.proof }))
}

/// Turns a failure into a warning, so that the report is not lost with it. A wish to stop and a lost device get through.
pub fn or_warn<T>(result: Result<T>, failure: &str, warnings: &mut Vec<String>) -> Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(error @ (Error::Stopped | Error::Renderer(zlab_renderer::Error::DeviceLost))) => Err(error),
        Err(error) => {
            warnings.push(format!("{failure}: {error}."));
            Ok(None)
        }
    }
}

/// Gives a finding the results of its remedy, and then of its milder version.
fn record(finding: &mut Finding, results: Vec<Mended>) {
    let mut results = results.into_iter();
    let Some(Mended { proof, change }) = results.next() else { return };
    finding.proof = proof;
    finding.change = change;
    if let Some(chosen) = finding.trade.first_mut() {
        chosen.speed_up = proof.speed_up;
    }
    if let (Some(Mended { proof, .. }), Some(Fix::Simplify { level, .. })) =
        (results.next(), &finding.milder_fix)
    {
        let flip = proof.image_error.and_then(|error| error.flip).unwrap_or(0.0);
        let point =
            TradePoint { triangles: level.triangles(), flip, is_within: true, speed_up: proof.speed_up };
        finding.trade.insert(0, point);
    }
}

impl Prover<'_> {
    /// Races a copy of the scene for each list of remedies, until the share `until` of the budget. The last versions
    /// are missing from the result if there was no time for them.
    fn race(
        &mut self,
        versions: &[Vec<&Fix>],
        camera: Camera,
        budget: &mut Budget,
        until: f64,
    ) -> Result<Vec<Mended>> {
        let size = self.options.size;
        let began = budget.spent();
        let changes = if let [only] = versions[0][..] { only.changes() } else { "" };
        let settings = self.options.settings.with(changes)?;
        let mut entrants = vec![Entrant { scene: self.scene.clone(), settings: settings.clone(), camera }];
        for fixes in versions {
            let scene =
                GpuScene::new(self.scene.gpu(), fix::mended(self.scene.source(), fixes, &camera, size))?;
            entrants.push(Entrant { scene, settings: settings.clone(), camera });
        }
        let comparing =
            COMPARING_SECONDS_PER_PIXEL * f64::from(size.element_product()) * versions.len() as f64;
        let deadline = budget.seconds_until(1.0) - comparing;
        let schedule = Schedule {
            essential: entrants.len(),
            deadline,
            ..Schedule::until(entrants.len(), budget.seconds_until(until).min(deadline))
        };
        let go_on = &mut || budget.tell("timing remedies");
        let mut field = Field::new(entrants, size, go_on);
        let times = self.racer.run(&mut field, &schedule, Times::is_open)?;
        let pictures = field.samplers.iter_mut().map(|sampler| Ok(sampler.renderer.picture()?.color));
        let pictures = pictures.collect::<Result<Vec<_>>>()?;
        let round_seconds: f64 = field.samplers.iter().map(|sampler| sampler.seconds(false)).sum();

        let mended = |entrant: usize| {
            // Draw calls are the CPU's work, which the device's clock does not see.
            let speed_up = times
                .gain(entrant)
                .map(|gain| if changes.is_empty() { gain.on_device() } else { gain.frame });
            let pair = PicturePair { size, reference: pictures[0].clone(), other: pictures[entrant].clone() };
            let image_error = Some(ImageError::with_flip(size, &pair.reference, &pair.other));
            Mended {
                proof: Proof { speed_up, outcome: Outcome::of(speed_up), image_error },
                change: pair.cropped_to_difference(CHANGE_SIZE),
            }
        };
        let results = (1..pictures.len()).map(mended).collect();
        let racing =
            round_seconds * times.samples(0).count().saturating_sub(2) as f64 / self.options.budget_seconds;
        self.overhead = self.overhead.max((budget.spent() - began - racing) / versions.len() as f64);
        Ok(results)
    }
}
