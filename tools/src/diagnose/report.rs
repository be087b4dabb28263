//! A diagnosis as a report: the advice, the verdict, and then the evidence for each.

use zlab_renderer::{GpuScene, Renderer, Settings, Timing};

use super::{Advice, Attempt, Diagnosis, Examination, Options, ProbeResult, Share, Undecided};
use crate::error::Result;
use crate::peaks::Nearness;
use crate::picture_pair::PicturePair;
use crate::report::{Block, Figure, IntervalRow, Report};
use crate::statistics::Outcome;
use crate::text::{milliseconds, row, saving};
use crate::timing::LimitedBy;

impl Diagnosis {
    /// `flags` are those that give the advised settings; `None` if no technique was tried.
    pub fn report(&self, flags: Option<&str>) -> Report {
        let Self { scene, size: [width, height], device, examination, advice, .. } = self;
        let mut conclusions = Vec::new();
        if let Some(flags) = flags {
            conclusions.push(advice.sentence.clone());
            conclusions.extend((!advice.changes.is_empty()).then(|| format!("Flags: {flags}")));
        }
        conclusions.push(format!("Verdict: {}. {}", examination.verdict, examination.reasoning));
        let then = advice.steps.last().and_then(|step| step.then.as_ref());
        conclusions.extend(then.map(|then| format!("With the advice: {}. {}", then.verdict, then.reasoning)));
        if !self.assets.is_empty() {
            let assets = Vec::from_iter(self.assets.iter().map(ToString::to_string)).join(", ");
            conclusions.push(format!("Top assets: {assets}. `zlab audit` says what to mend."));
        }

        let mut blocks = attempts(advice);
        blocks.push(Block::Heading("Where the frame goes".into()));
        blocks.extend(evidence(examination));
        let passes = self.stages.iter().map(|stage| row![stage.name, milliseconds(stage.ms)[0]]);
        blocks.push(Block::table(1, row!["pass, by timestamps", "ms"], passes));
        blocks.push(Block::bandwidth([("", &self.bandwidth)]));
        if !self.peaks.is_empty() {
            blocks.push(Block::Heading("How near to the device's peaks".into()));
            blocks.push(Nearness::table(&self.peaks));
        }
        blocks
            .extend(then.map(|then| Block::Details("Where it goes with the advice".into(), evidence(then))));

        blocks.extend(device.caveats().into_iter().map(|caveat| Block::Text(caveat.into())));

        let stopped = advice.stopped_by.as_ref().map(|cause| format!("The search is partial: {cause}."));
        Report {
            title: format!("Diagnosis of {}", scene.name),
            subtitle: format!(
                "{width}x{height} on {}{}. Intervals are 99%.",
                device.name,
                frame_time(examination)
            ),
            warnings: stopped.into_iter().collect(),
            conclusions,
            blocks,
        }
    }

    /// The view that was diagnosed, and beside it each lossy option that helps.
    pub fn pictures(&self, scene: &GpuScene, options: &Options) -> Result<Vec<Block>> {
        let mut renderer = Renderer::new(scene, options.size)?;
        let size = options.size;
        let mut draw = |settings: &Settings| {
            renderer.render(&options.camera, settings, Timing::Frame)?;
            renderer.picture().map(|picture| picture.color)
        };
        let best = self.settings.with(&self.advice.changes.join(" "))?;
        let exact = draw(&best)?;
        let figure = Figure::new("the view", size, &exact);
        let mut blocks = vec![Block::Heading("Pictures".into()), Block::Pictures(vec![figure])];
        for Attempt { changes, image_error, .. } in self.advice.lossy.iter().filter(|attempt| attempt.helps) {
            let changes = changes.join(" ");
            let pair = PicturePair { size, reference: exact.clone(), other: draw(&best.with(&changes)?)? };
            blocks.extend(Block::comparison(&pair, ["the view", &changes], image_error.unwrap_or_default()));
        }
        Ok(blocks)
    }
}

fn frame_time(examination: &Examination) -> String {
    let Some(frame) = examination.frame_ms else { return String::new() };
    let device = examination.device_ms.filter(|_| examination.limited_by != Some(LimitedBy::Shared));
    let device = device.map_or(String::new(), |device| format!(" and {:.2} on the device", device.median));
    format!(": {:.2} ms a frame{device}, in {} rounds", frame.median, frame.samples)
}

/// The stages' shares, the probes that they come from, and the probes that were not run.
fn evidence(examination: &Examination) -> Vec<Block> {
    let only_cost_time = |stage| {
        let own = Vec::from_iter(examination.probes.iter().filter(|probe| probe.stage == Some(stage)));
        !own.is_empty() && own.iter().all(|probe| probe.outcome == Outcome::Slower)
    };
    let share = |&Share { stage, share }: &Share| IntervalRow {
        label: stage.to_string(),
        interval: share,
        figures: saving(&share),
        is_significant: share.low > 0.0,
        note: match share.samples {
            0 if share.high == 0.0 => "nothing to probe".into(),
            0 => "not probed, so counted with its neighbours".into(),
            _ if only_cost_time(stage) => "not measured, since its probe only cost time".into(),
            _ => String::new(),
        },
    };
    let probe = |probe: &ProbeResult| IntervalRow {
        label: probe.name.clone(),
        interval: probe.effect,
        figures: saving(&probe.effect),
        is_significant: probe.significant,
        note: match (probe.outcome, probe.stage) {
            (Outcome::Faster, Some(stage)) => format!("faster; {stage}"),
            (Outcome::Slower, Some(_)) => "slower, so it says nothing of its stage".into(),
            (outcome, _) => outcome.to_string(),
        },
    };
    let tables = [
        ("share of the frame", Vec::from_iter(examination.shares.iter().map(share))),
        ("share of the frame that a probe saves", Vec::from_iter(examination.probes.iter().map(probe))),
    ];
    let tables = tables.into_iter().filter(|(_, rows)| !rows.is_empty());
    let mut blocks =
        Vec::from_iter(tables.map(|(axis, rows)| Block::Intervals { axis: axis.into(), origin: 0.0, rows }));
    if !examination.left_out.is_empty() {
        let rows = examination.left_out.iter().map(|probe| row![probe.name, probe.reason]);
        blocks.push(Block::table(2, row!["probe not run", "because"], rows));
    }
    blocks
}

fn attempts(advice: &Advice) -> Vec<Block> {
    let row = |attempt: &Attempt| {
        let device = attempt.device_speed_up.map(|it| format!("on the device {it}, {}", it.outcome()));
        let error = attempt.image_error.map(|error| error.to_string());
        let notes = Vec::from_iter(device.into_iter().chain(error));
        IntervalRow::speed_up(&attempt.name, attempt.speed_up, notes.join("; "))
    };
    let (alone, on_top): (Vec<_>, Vec<_>) = advice.not_needed.iter().partition(|it| it.on_top_of.is_empty());
    let sections: [(&str, &str, Vec<&Attempt>); 5] = [
        (
            "What each technique is worth",
            "speed-up on top of the others",
            advice.steps.iter().map(|it| &it.attempt).collect(),
        ),
        ("Not needed", "speed-up on top of the best combination", on_top),
        ("Other combinations that help", "speed-up over the start", alone),
        ("No help", "speed-up over the start", advice.no_help.iter().collect()),
        ("Lossy, and not advised", "speed-up on top of the advice", advice.lossy.iter().collect()),
    ];
    let mut blocks = Vec::new();
    for (title, axis, attempts) in sections.into_iter().filter(|(_, _, attempts)| !attempts.is_empty()) {
        blocks.push(Block::Heading(title.into()));
        blocks.push(Block::Intervals {
            axis: axis.into(),
            origin: 1.0,
            rows: attempts.into_iter().map(row).collect(),
        });
    }
    if !advice.undecided.is_empty() {
        let row = |it: &Undecided| {
            let base = if it.on_top_of.is_empty() { "the start" } else { "the best combination" };
            row![it.name, base, it.speed_up.map_or("not measured".into(), |it| it.to_string()), it.reason]
        };
        blocks.push(Block::Heading("Undecided; a larger budget would say more".into()));
        blocks.push(Block::table(
            4,
            row!["", "on top of", "speed-up", "because"],
            advice.undecided.iter().map(row),
        ));
    }
    blocks
}
