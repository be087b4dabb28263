//! `zlab diagnose`: finds a view's bottleneck, and the techniques that help.

use std::ffi::OsString;

use clap::Args;
use serde::Serialize;
use zlab_renderer::ValidationLog;
use zlab_tools::diagnose::{self, Diagnosis, Options};
use zlab_tools::files;

use super::deadline::Deadline;
use super::flags::{DeviceFlags, SettingFlags, ViewFlags, parse_budget};
use super::output::{Progress, report};
use super::report_flags::{ReportFlags, holding};
use super::scene_flags::{ImportFlags, SCENE_HELP};
use super::time_flags::TimeFlags;
use crate::failure::{Failure, Result};

const FILES: [&str; 2] = ["diagnosis.json", "report.html"];

#[derive(Args)]
#[command(mut_arg("out", holding(&FILES)))]
pub struct Diagnose {
    #[arg(help = SCENE_HELP)]
    scene: OsString,
    #[command(flatten)]
    import: ImportFlags,
    /// The maximum time to spend measuring
    #[arg(long, value_name = "SECONDS", default_value_t = 60.0, allow_negative_numbers = true, value_parser = parse_budget)]
    budget: f64,
    /// Stop at the verdict, and try no techniques
    #[arg(long)]
    verdict_only: bool,
    /// Also measure the device's peaks, as `selftest` does, and say how near to each the frame runs
    #[arg(long)]
    peaks: bool,
    #[command(flatten)]
    report: ReportFlags,
    #[command(flatten)]
    settings: SettingFlags,
    #[command(flatten)]
    view: ViewFlags,
    #[command(flatten)]
    time: TimeFlags,
    #[command(flatten)]
    device: DeviceFlags,
}

#[derive(Serialize)]
struct Outcome {
    #[serde(flatten)]
    diagnosis: Diagnosis,
    /// The settings flags that give the advised settings.
    flags: String,
}

impl Diagnose {
    pub fn run(self, log: &ValidationLog) -> Result<()> {
        let deadline = Deadline::after(self.budget, self.report.out.is_some());
        let scene = self.import.open(&self.scene)?;
        let camera = self.view.camera_at(&scene, self.time.timeline(&scene)?)?;
        self.settings.check()?;
        let (scene, settings) = self.settings.upload(&self.device.open(log)?, scene)?;
        let mut options = Options::new(settings, self.view.size, camera);
        options.budget_seconds = deadline.left();
        options.optimises = !self.verdict_only;
        options.measures_peaks = self.peaks;

        self.report.claim(&FILES)?;
        let diagnosis = diagnose::run(&scene, &options, &mut Progress::new().into_callback())?;
        let flags = self.settings.flags_with(&diagnosis.advice.changes);
        let mut page = diagnosis.report(options.optimises.then_some(&flags));
        let text = page.to_text();
        let outcome = Outcome { diagnosis, flags };
        report(&outcome, self.report.json, |_| text)?;
        let failure = outcome.diagnosis.advice.stopped_by.clone().map(Failure::Device);
        if let Some(out) = &self.report.out {
            let [json, html] = FILES.map(|name| out.join(name));
            files::write_json(&json, &outcome)?;
            // The page is first written without its pictures, since those need the device, which may fail.
            page.write_html(&html)?;
            if failure.is_none() {
                page.blocks.extend(outcome.diagnosis.pictures(&scene, &options)?);
                page.write_html(&html)?;
            }
        }
        failure.map_or(Ok(()), Err)
    }
}
