//! The experiments that find the bottleneck. Most take one stage's load away and leave the rest as it is.
//!
//! A few coarse probes split the frame at the rasteriser. Each side then gets the time that its share deserves.

use serde::{Deserialize, Serialize};
use zlab_renderer::Settings;

use super::race::{Race, Races};
use super::shares::{self, Evidence, Role, SMALLEST_BOTTLENECK, Share};
use super::stage::Verdict;
use super::stopwatch::{Trial, Workload};
use super::verdict::{self, FEW_DRAWS};
use crate::error::Result;
use crate::race::{Gain, Sample, Times};
use crate::statistics::{Interval, Outcome, SMALLEST_EFFECT, Summary};
use crate::text::count;
use crate::timing::{LimitedBy, median};

/// A probe is sampled until its interval spans less of the frame than this, or less than a third of its effect.
const PRECISION: f64 = 0.08;

/// An interval that spans this much of the frame cannot tell one side of the rasteriser from the other.
const ROUGH: f64 = 0.4;

const PURPOSE: &str = "probing";

/// One probe's result.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProbeResult {
    /// What it takes away or adds, in words.
    pub name: String,
    /// The one stage that it relieves, if there is one.
    pub stage: Option<Verdict>,
    /// As `key=value`.
    pub changes: Vec<String>,
    /// The share of the frame that it saves; negative if it costs.
    pub effect: Interval,
    /// Whether the frame is faster or slower, beyond the noise.
    pub significant: bool,
    /// What it does to the frame's speed.
    #[serde(default)]
    pub outcome: Outcome,
}

/// A probe that was not run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// The probe's name.
    pub name: String,
    /// Why it was not run.
    pub reason: String,
}

/// One search for the bottleneck.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Examination {
    /// The stage with the largest share.
    pub verdict: Verdict,
    /// The evidence for the verdict, in a sentence or two.
    pub reasoning: String,
    /// The wall time of a frame.
    pub frame_ms: Option<Summary>,
    /// From the first timestamp of a frame to its last. `None` if the device has no timestamps.
    pub device_ms: Option<Summary>,
    /// Which processor sets the pace.
    pub limited_by: Option<LimitedBy>,
    /// Every stage's share of the frame, the largest first.
    #[serde(default)]
    pub shares: Vec<Share>,
    /// The probes that were run.
    pub probes: Vec<ProbeResult>,
    /// The probes that were not.
    #[serde(default)]
    pub left_out: Vec<LeftOut>,
}

impl Examination {
    pub(super) fn inconclusive(reasoning: String) -> Self {
        Self {
            verdict: Verdict::Inconclusive,
            reasoning,
            frame_ms: None,
            device_ms: None,
            limited_by: None,
            shares: Vec::new(),
            probes: Vec::new(),
            left_out: Vec::new(),
        }
    }
}

struct Probe {
    name: &'static str,
    role: Role,
    changes: String,
    /// Why it could find nothing, if the counters or the timestamps show that.
    is_void: Option<&'static str>,
}

impl Probe {
    fn new(name: &'static str, role: Role, changes: impl Into<String>) -> Self {
        Self { name, role, changes: changes.into(), is_void: None }
    }

    fn relief(name: &'static str, stage: Verdict, changes: impl Into<String>) -> Self {
        Self::new(name, Role::Relieves(stage), changes)
    }

    fn unless(self, is_void: bool, reason: &'static str) -> Self {
        Self { is_void: is_void.then_some(reason), ..self }
    }
}

fn number(settings: &Settings, key: &str) -> Result<f64> {
    Ok(settings.get(key)?.parse().unwrap_or_default())
}

/// The probes that split the frame into culling, geometry, setup and pixels.
fn coarse_probes(base: &Settings, workload: &Workload, can_isolate_rasterizer: bool) -> Result<Vec<Probe>> {
    let resolution = number(base, "resolution")?;
    let pixels = |name, factor: f64| {
        let scaled = (resolution * factor).round().clamp(10.0, 200.0);
        Probe::new(name, Role::Pixels((scaled / resolution).powi(2)), format!("resolution={scaled}"))
    };
    Ok(vec![
        Probe::new("no rasteriser", Role::NoRasterizer, "rasterizer=off")
            .unless(!can_isolate_rasterizer, "on this device it would also skip work on vertices"),
        pixels("a quarter of the pixels", 0.5),
        Probe::new("frozen culling", Role::Freeze, "").unless(
            workload.culling_share < SMALLEST_EFFECT,
            "culling takes under 2% of the frame by the timestamps",
        ),
        pixels("twice the pixels", 2f64.sqrt()),
        Probe::new("nothing", Role::Control, ""),
    ])
}

/// The probes of the stages before the rasteriser.
fn geometry_probes(base: &Settings, workload: &Workload, can_instance: bool) -> Result<Vec<Probe>> {
    use Verdict::*;
    let batched = if can_instance { "submit=instanced" } else { "submit=indirect" };
    let in_flight = number(base, "frames-in-flight")?.max(2.0);
    let more_work = (number(base, "vertex-work")? + 2.0).min(256.0);
    Ok(vec![
        Probe::relief("fewer draw calls", Submission, batched)
            .unless(workload.draw_calls < FEW_DRAWS, "the frame has only a few draw calls"),
        Probe::relief("no stalls", Submission, format!("readback=off frames-in-flight={in_flight}")),
        Probe::relief(
            "small vertices",
            VertexFetch,
            "vertex-format=packed indices=16 geometry-memory=device",
        ),
        Probe::relief("trivial vertex shader", VertexShading, "vertex-shader=trivial vertex-work=0"),
        Probe::new("longer vertex shader", Role::MoreVertexWork, format!("vertex-work={more_work}")),
    ])
}

/// The probes of the work that grows with the pixels.
fn pixel_probes(base: &Settings, workload: &Workload, has_short_color: bool) -> Result<Vec<Probe>> {
    use Verdict::*;
    const UNBLENDED: &str = "blending=off color-clear=off";
    let shader = base.get("shader")?;
    // The unlit shader would take vertex lighting away too, which is another stage's work.
    let lights_vertices = base.effective().get("lighting")? == "vertex";
    let unlit = if shader == "lit" && workload.is_lit && !lights_vertices { "shader=unlit" } else { "" };
    let mut probes = vec![
        Probe::relief("no lighting", FragmentShading, format!("{unlit} fragment-work=0")),
        Probe::relief("one-texel textures", Texture, "filter=nearest mipmaps=on mip-bias=15")
            .unless(!workload.is_textured || shader == "trivial", "nothing samples a texture"),
        Probe::relief("16-bit colour, unblended", Framebuffer, format!("color-format=16 {UNBLENDED}")),
        Probe::relief("16-bit depth", Framebuffer, "depth-format=16"),
    ];
    if !has_short_color {
        probes.push(Probe::relief(
            "32-bit colour, unblended",
            Framebuffer,
            format!("color-format=32 {UNBLENDED}"),
        ));
    }
    Ok(probes)
}

/// Finds the bottleneck of `base`, and stops at the share `until` of the budget.
pub(super) fn examine(
    races: &mut Races,
    base: &Settings,
    workload: &Workload,
    until: f64,
) -> Result<Examination> {
    let base = &base.effective();
    let is_cpu = races.stopwatch.is_cpu();
    let mut prober = Prober {
        base,
        evidence: Evidence::new(is_cpu),
        examination: Examination::inconclusive(String::new()),
    };

    let whole = Interval::exactly(1.0);
    let probes = coarse_probes(base, workload, races.stopwatch.can_isolate_rasterizer())?;
    let coarse = Side { share: whole, base, scale: whole, probes };
    let race =
        Race { essential: 3, overtime: until, ..Race::new(PURPOSE, &[], races.share_of_rest(0.45, until)) };
    let samples = prober.race(races, coarse, race)?;
    prober.note_times(&samples);
    if prober.examination.probes.is_empty() {
        prober.examination.reasoning =
            "The budget ended before the probes had run twice: give it more time, or a smaller size.".into();
        return Ok(prober.examination);
    }

    // Where costs add up, the geometry stages can be probed in cheaper and quieter frames, without the rasteriser.
    let [geometry, pixels] = [prober.evidence.before_rasterizer(), prober.evidence.per_pixel()];
    let geometry_base = if is_cpu { base.with("rasterizer=off")? } else { base.clone() };
    let scale = if is_cpu { geometry } else { Interval::exactly(1.0) };
    let can_instance = races.stopwatch.allows(&base.with("submit=instanced")?);
    let has_short_color = races.stopwatch.allows(&base.with("color-format=16")?);
    let mut sides = [
        Side {
            share: geometry,
            base: &geometry_base,
            scale,
            probes: geometry_probes(base, workload, can_instance)?,
        },
        Side {
            share: pixels,
            base,
            scale: Interval::exactly(1.0),
            probes: pixel_probes(base, workload, has_short_color)?,
        },
    ];
    sides.sort_by(|a, b| b.share.median.total_cmp(&a.share.median));
    let first_part =
        sides[0].share.median / (sides[0].share.median + sides[1].share.median).max(f64::EPSILON);
    let [larger, smaller] = sides;
    let end = races.share_of_rest(first_part.clamp(0.5, 0.8), until);
    prober.race(races, larger, Race { essential: 3, ..Race::new(PURPOSE, &[], end) })?;
    prober.race(races, smaller, Race::new(PURPOSE, &[], until))?;

    let Prober { evidence, mut examination, .. } = prober;
    examination.shares = shares::of(&evidence);
    let finding = verdict::decide(&examination.shares, &evidence, workload);
    examination.verdict = finding.verdict;
    examination.reasoning = finding.reasoning;
    Ok(examination)
}

/// Why a probe says nothing of its own stage, if its counters show that it changed what is drawn.
fn other_work(races: &mut Races, times: &Times, trial: usize) -> Result<Option<String>> {
    if !times.has_run(trial) {
        return Ok(None);
    }
    let [usual, own] = [races.stopwatch.triangles_drawn(0)?, races.stopwatch.triangles_drawn(trial)?];
    let differs = own.abs_diff(usual) as f64 > SMALLEST_BOTTLENECK * usual as f64;
    Ok(differs
        .then(|| format!("it changed other work too: {} triangles in place of {}", count(own), count(usual))))
}

/// The outcome of a probe whose effect is not clear of the noise.
fn no_change(effect: Interval) -> Outcome {
    Interval { median: 1.0, ..effect.map(|saving| 1.0 + saving) }.outcome()
}

/// The stages on one side of the rasteriser, or all of them.
struct Side<'a> {
    share: Interval,
    /// What its probes start from, and that frame's time as a share of the whole one's.
    base: &'a Settings,
    scale: Interval,
    probes: Vec<Probe>,
}

struct Prober<'a> {
    base: &'a Settings,
    evidence: Evidence,
    examination: Examination,
}

impl Prober<'_> {
    /// Races the probes of `side` that have something to change, on the schedule of `race`. Returns the samples
    /// of what they start from: with culling, if a probe measured that.
    fn race(&mut self, races: &mut Races, side: Side, race: Race) -> Result<Vec<Sample>> {
        let Side { base: reference, scale, mut probes, .. } = side;
        let mut trials = vec![Trial::frozen(reference)];
        let mut entered = Vec::new();
        // Adding load finds a pipeline's slack. Where costs add up there is none.
        probes.retain(|probe| !(self.evidence.adds_up && probe.role.adds_load()));
        for probe in probes {
            let trial = Trial {
                is_frozen: probe.role != Role::Freeze,
                is_control: probe.role == Role::Control,
                ..Trial::frozen(&reference.with(&probe.changes)?)
            };
            if let Some(reason) = probe.is_void {
                self.leave_out(&probe, reason);
            } else if let Some(refusal) = races.stopwatch.refusal(&trial.settings) {
                self.evidence.unmeasured.push(probe.role);
                self.leave_out(&probe, &refusal);
            } else if trial != trials[0] {
                trials.push(trial);
                entered.push(probe);
            }
        }

        // A probe stops once it is precise enough, whatever it shows.
        let needs_samples = |times: &Times, trial: usize| {
            times.gain(trial).is_none_or(|gain| {
                let saving = gain.on_device().map(|it| scale.median * (1.0 - 1.0 / it));
                saving.samples < Interval::FEWEST_SAMPLES
                    || saving.high - saving.low > PRECISION.max(saving.median.abs() / 3.0)
            })
        };
        // The control has no question of its own. It shows the noise of the others, for as long as they run.
        let is_control = |trial: usize| entered[trial - 1].role == Role::Control;
        let is_open = |times: &Times, trial: usize| match is_control(trial) {
            true => (1..times.entrants())
                .any(|other| !is_control(other) && times.has_run(other) && needs_samples(times, other)),
            false => needs_samples(times, trial),
        };
        // Overtime is for a split of the frame that is still too rough to say anything.
        let is_rough = |times: &Times, trial: usize| {
            let width = |gain: Gain| 1.0 / gain.frame.low - 1.0 / gain.frame.high;
            (1..race.essential).contains(&trial)
                && (1..race.essential).filter_map(|it| times.gain(it)).any(|it| width(it) > ROUGH)
        };
        let times =
            races.run(&Race { trials: &trials, stops_when_decided: false, ..race }, |times, trial| {
                match times.is_overtime {
                    true => is_rough(times, trial),
                    false => is_open(times, trial),
                }
            })?;

        for (trial, probe) in (1..).zip(&entered) {
            match other_work(races, &times, trial)? {
                Some(reason) => {
                    self.evidence.unmeasured.push(probe.role);
                    self.leave_out(probe, &reason);
                }
                None => self.note(probe, &times, trial, scale)?,
            }
        }
        let culled = (1..trials.len()).find(|&trial| !trials[trial].is_frozen && times.has_run(trial));
        Ok(times.samples(culled.unwrap_or(0)).collect())
    }

    fn note(&mut self, probe: &Probe, times: &Times, trial: usize, scale: Interval) -> Result<()> {
        let Some(gain) = times.gain(trial) else {
            self.evidence.unmeasured.push(probe.role);
            self.leave_out(probe, "the budget had no room to run it");
            return Ok(());
        };
        let stage = probe.role.stage();
        // A GPU's stages are judged by its own clock, which the CPU's time cannot hide.
        let speed_up = gain.device.filter(|_| stage != Some(Verdict::Submission)).unwrap_or(gain.frame);
        let speed_up = if probe.role == Role::Freeze { speed_up.map(f64::recip) } else { speed_up };
        let saving = speed_up.map(|it| 1.0 - 1.0 / it);
        let effect = if probe.role == Role::Freeze { saving } else { saving.times(scale) };
        self.evidence.savings.push((probe.role, effect));

        // Two renderers can differ a little in where their memory lies, so a probe must be clear of that too.
        let is_clear = effect.low > SMALLEST_EFFECT || effect.high < -SMALLEST_EFFECT;
        let outcome = if is_clear { speed_up.outcome() } else { no_change(effect) };
        self.examination.probes.push(ProbeResult {
            name: probe.name.into(),
            stage,
            changes: self.base.with(&probe.changes)?.effective().changes_from(self.base),
            effect,
            significant: matches!(outcome, Outcome::Faster | Outcome::Slower),
            outcome,
        });
        Ok(())
    }

    fn leave_out(&mut self, probe: &Probe, reason: &str) {
        self.examination.left_out.push(LeftOut { name: probe.name.into(), reason: reason.into() });
    }

    fn note_times(&mut self, samples: &[Sample]) {
        let examination = &mut self.examination;
        examination.frame_ms = Summary::of(samples.iter().map(|sample| sample.frame_ms));
        examination.device_ms = Summary::of(samples.iter().filter_map(|sample| sample.device_ms));
        let Some((frame, cpu_ms)) = examination.frame_ms.zip(median(samples.iter().map(|it| it.cpu_ms)))
        else {
            return;
        };
        let device_ms = examination.device_ms.map(|summary| summary.median);
        let limited_by = if self.evidence.adds_up {
            LimitedBy::Shared
        } else {
            LimitedBy::on_gpu(frame.median, cpu_ms, device_ms)
        };
        examination.limited_by = Some(limited_by);
        if limited_by == LimitedBy::Cpu {
            let busy = |sample: &Sample| {
                (sample.cpu_ms.max(sample.frame_ms - sample.device_ms.unwrap_or(sample.frame_ms))
                    / sample.frame_ms)
                    .min(1.0)
            };
            self.evidence.cpu_share = Interval::of_differences(&Vec::from_iter(samples.iter().map(busy)));
            self.evidence.device_share = device_ms.map_or(1.0, |ms| ms / frame.median);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::simulation::{Simulation, frustum};
    use super::super::stopwatch::Stopwatch;
    use super::*;

    #[test]
    fn the_probe_of_fragment_shading_leaves_vertex_lighting_alone() {
        let workload = Simulation::new([1.0; 7], false, 0).workload(&frustum()).unwrap();
        for (changes, goes_unlit) in
            [("", true), ("lighting=vertex", false), ("lighting=vertex raster=compute", true)]
        {
            let probes = pixel_probes(&frustum().with(changes).unwrap(), &workload, true).unwrap();
            assert_eq!(probes[0].changes.contains("shader=unlit"), goes_unlit, "{changes}");
        }
    }
}
