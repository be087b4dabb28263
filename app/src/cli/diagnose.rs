use std::ffi::OsString;

use clap::Args;
use serde::Serialize;
use zlab_renderer::ValidationLog;
use zlab_tools::diagnose::{self, Advice, Attempt, Diagnosis, Options};

use super::flags::{DeviceFlags, SCENE_HELP, SettingFlags, ViewFlags, open_scene};
use super::output::{labelled_progress, report};
use crate::failure::Result;
use crate::text::{bandwidth_table, row, saving, table};

#[derive(Args)]
pub struct Diagnose {
    #[arg(help = SCENE_HELP)]
    scene: OsString,
    /// The most time to spend measuring
    #[arg(long, value_name = "SECONDS", default_value_t = 60.0, allow_negative_numbers = true, value_parser = parse_budget)]
    budget: f64,
    /// Stop at the verdict, and try no techniques
    #[arg(long)]
    verdict_only: bool,
    /// Print the diagnosis as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    settings: SettingFlags,
    #[command(flatten)]
    view: ViewFlags,
    #[command(flatten)]
    device: DeviceFlags,
}

#[derive(Serialize)]
struct Outcome {
    #[serde(flatten)]
    diagnosis: Diagnosis,
    /// The settings flags that give the result of the steps.
    flags: String,
}

impl Diagnose {
    pub fn run(self, log: &ValidationLog) -> Result<()> {
        let scene = open_scene(&self.scene)?;
        let camera = self.view.camera(&scene)?;
        self.settings.check()?;
        let (scene, settings) = self.settings.upload(&self.device.open(log)?, scene)?;
        let mut options = Options::new(settings, self.view.size, camera);
        (options.budget_seconds, options.optimises) = (self.budget, !self.verdict_only);

        let progress = labelled_progress();
        let diagnosis = diagnose::run(&scene, &options, &mut |status| {
            progress(status.purpose, status.spent);
            true
        })?;
        drop(progress);
        let flags = self.settings.flags_with(&diagnosis.advice.changes);
        report(&Outcome { diagnosis, flags }, self.json, |outcome| describe(outcome, options.optimises))
    }
}

fn parse_budget(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| (0.1..=86_400.0).contains(seconds))
        .ok_or("expected seconds, from 0.1 to 86400")
}

fn describe(Outcome { diagnosis, flags }: &Outcome, optimises: bool) -> String {
    let Diagnosis { scene, size: [width, height], device, examination, bandwidth, advice, .. } = diagnosis;
    let frame = examination
        .frame_ms
        .map_or(String::new(), |ms| format!(": {:.2} ms a frame, in {} rounds", ms.median, ms.samples));
    let mut text = format!(
        "{} at {width}x{height} on {}{frame}\n\nVerdict: {}\n{}\n\n",
        scene.name, device.name, examination.verdict, examination.reasoning
    );
    if !examination.probes.is_empty() {
        let probes = examination.probes.iter().map(|probe| {
            let stage = probe.stage.map_or(String::new(), |stage| stage.to_string());
            row![probe.name, stage, saving(&probe.effect), if probe.significant { "" } else { "no effect" }]
        });
        let heading = row!["probe", "stage", "frame saved (99% interval)", ""];
        text += &(table(&Vec::from_iter([heading].into_iter().chain(probes)), 2) + "\n");
    }
    text += &bandwidth_table(bandwidth);
    if optimises {
        text += &describe_advice(advice, flags);
    }
    text
}

fn describe_advice(advice: &Advice, flags: &str) -> String {
    let tried = |attempt: &Attempt, note: String| row![attempt.changes.join(" "), attempt.speed_up, note];
    let steps = advice.steps.iter().map(|step| {
        tried(
            &step.attempt,
            step.then.as_ref().map_or(String::new(), |then| format!("then {}", then.verdict)),
        )
    });
    let no_help = advice
        .no_help
        .iter()
        .map(|it| tried(it, if it.speed_up.high < 1.0 { "slower" } else { "no difference" }.into()));
    let lossy = advice.lossy.iter().map(|it| tried(it, it.image_error.unwrap_or_default().to_string()));
    let sections: [(&str, Vec<_>); 3] = [
        ("Steps that help", steps.collect()),
        ("No help", no_help.collect()),
        ("Lossy, and not kept", lossy.collect()),
    ];

    let mut text = String::new();
    for (title, rows) in sections.iter().filter(|(_, rows)| !rows.is_empty()) {
        text += &format!("\n{title}, with speed-ups (99% interval)\n{}", table(rows, 3));
    }
    text += &match advice.steps.len() {
        0 => "\nNo exact technique was found to help.".into(),
        _ => format!("\nTogether {:.2} times as fast, with the same picture:\n  {flags}\n", advice.speed_up),
    };
    text + if advice.out_of_time { "\nThe budget ended first; a larger --budget may find more." } else { "" }
}
