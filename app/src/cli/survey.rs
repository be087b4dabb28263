//! `zlab survey`: finds where in a level it is slow, and why.

use std::ffi::OsString;
use std::path::Path;

use clap::Args;
use glam::UVec2;
use serde::Serialize;
use zlab_renderer::{GpuScene, ValidationLog};
use zlab_tools::diagnose::{self, Diagnosis};
use zlab_tools::files;
use zlab_tools::report::Report;
use zlab_tools::survey::{self, Map, Options};
use zlab_tools::text::{parse_size, quoted};

use super::deadline::Deadline;
use super::flags::{DeviceFlags, SettingFlags, parse_budget, parse_positive};
use super::output::{Progress, report};
use super::place_flags::PlaceFlags;
use super::report_flags::{ReportFlags, holding};
use super::scene_flags::{ImportFlags, SCENE_HELP};
use super::time_flags::TimeFlags;
use crate::failure::{Failure, Result};

/// With a diagnosis to follow, the search gets this share of the budget.
const SEARCH_SHARE: f64 = 0.65;

const FILES: [&str; 4] = ["survey.json", "map.png", "places.toml", "report.html"];

#[derive(Args)]
#[command(mut_arg("out", holding(&FILES)))]
pub struct Survey {
    #[arg(help = SCENE_HELP)]
    scene: OsString,
    #[command(flatten)]
    import: ImportFlags,
    /// The time to spend searching, and diagnosing the worst place
    #[arg(long, value_name = "SECONDS", default_value_t = 60.0, allow_negative_numbers = true, value_parser = parse_budget)]
    budget: f64,
    /// Give the share of places whose frames take longer, and exit with 1 if any does
    #[arg(long, value_name = "MS", allow_negative_numbers = true, value_parser = parse_positive)]
    frame_budget: Option<f64>,
    /// The same seed gives the same candidates
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Do not diagnose the worst place, and search for the whole budget
    #[arg(long)]
    places_only: bool,
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = parse_size)]
    size: UVec2,
    #[command(flatten)]
    report: ReportFlags,
    #[command(flatten)]
    places: PlaceFlags,
    #[command(flatten)]
    settings: SettingFlags,
    #[command(flatten)]
    time: TimeFlags,
    #[command(flatten)]
    device: DeviceFlags,
}

#[derive(Serialize)]
struct Outcome {
    #[serde(flatten)]
    survey: survey::Survey,
    /// The diagnosis of the worst place.
    diagnosis: Option<Diagnosis>,
    /// The names of the files in the folder.
    files: &'static [&'static str],
}

impl Survey {
    pub fn run(self, log: &ValidationLog) -> Result<()> {
        let deadline = Deadline::after(self.budget, self.report.out.is_some());
        let scene = self.time.posed(self.import.open(&self.scene)?)?;
        self.settings.check()?;
        self.report.claim(&FILES)?;
        let (scene, settings) = self.settings.upload(&self.device.open(log)?, scene)?;
        let mut options = Options::new(settings, self.size);
        options.budget_seconds = deadline.left() * if self.places_only { 1.0 } else { SEARCH_SHARE };
        options.places = self.places.options();
        options.frame_budget_ms = self.frame_budget;
        options.seed = self.seed;

        let survey = survey::run(&scene, &options, &mut Progress::new().into_callback())?;
        let files: &[_] = if self.report.out.is_some() { &FILES } else { &[] };
        let mut outcome = Outcome { survey, diagnosis: None, files };
        // The places are written before the diagnosis too, so that they are kept if the device fails in it.
        self.report.out.iter().try_for_each(|out| self.write(&outcome, &scene, out))?;
        if let Some(worst) = outcome.survey.places.first().filter(|_| !self.places_only) {
            let mut options = diagnose::Options::new(options.settings, self.size, worst.camera);
            options.budget_seconds = deadline.left();
            outcome.diagnosis = Some(diagnose::run(&scene, &options, &mut Progress::new().into_callback())?);
            self.report.out.iter().try_for_each(|out| self.write(&outcome, &scene, out))?;
        }
        let text = self.page(&outcome, None)?.to_text();
        report(&outcome, self.report.json, |_| text)?;
        if let Some(cause) = outcome.diagnosis.and_then(|diagnosis| diagnosis.advice.stopped_by) {
            return Err(Failure::Device(cause));
        }
        match outcome.survey.frame_budget.filter(|budget| budget.is_over) {
            Some(budget) => {
                Err(Failure::Check(format!("the worst place is over the frame budget of {} ms", budget.ms)))
            }
            None => Ok(()),
        }
    }

    fn page(&self, Outcome { survey, diagnosis, .. }: &Outcome, scene: Option<&GpuScene>) -> Result<Report> {
        let size = format!("--size {}x{}", self.size.x, self.size.y);
        let words = [
            quoted(&self.scene.to_string_lossy()),
            self.import.flags(),
            size,
            self.time.flags(),
            self.settings.flags_with(&[]),
        ];
        let words = Vec::from_iter(words.into_iter().filter(|word| !word.is_empty()));
        let mut page = survey.report(&words.join(" "), scene)?;
        if let Some(diagnosis) = diagnosis {
            let flags = self.settings.flags_with(&diagnosis.advice.changes);
            page.conclusions.push("At the worst place:".into());
            page.conclusions.extend(diagnosis.report(Some(&flags)).conclusions);
            if diagnosis.advice.out_of_time {
                let seconds = (4.0 * diagnosis.seconds).max(60.0);
                page.conclusions.push(format!(
                    "The search left the diagnosis {:.0} s. To give it more: zlab diagnose {} {} --budget {seconds:.0}",
                    diagnosis.seconds,
                    words.join(" "),
                    survey.places[0].flags
                ));
            }
        }
        Ok(page)
    }

    fn write(&self, outcome: &Outcome, scene: &GpuScene, folder: &Path) -> Result<()> {
        let [json, map, places, page] = FILES.map(|name| folder.join(name));
        files::write_json(&json, outcome)?;
        let (size, pixels) = Map::stacked(&outcome.survey.maps);
        files::write_png(&map, size, &pixels)?;
        files::write_bytes(
            &places,
            outcome.survey.scene_file(self.scene.as_ref(), scene.source())?.as_bytes(),
        )?;
        Ok(self.page(outcome, Some(scene))?.write_html(&page)?)
    }
}
