//! Scripted runs: variants and sweeps, measured in turn and kept as they finish.

mod expect;
mod measure;
mod plan;
mod rounds;
mod schema;
mod single;

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Instant;

use zlab_renderer::{Gpu, GpuScene, Renderer};
use zlab_scenes::toml_file::TomlFile;

pub use single::Setup;

use self::measure::Bench;
use self::plan::Plan;
use self::rounds::Rounds;
use crate::error::{Error, Result};
use crate::race::{Racer, Schedule};
use crate::results::{self, Device, Results};
use crate::{Status, files};

/// A script whose syntax is sound.
pub struct Script {
    /// The name that error messages give the script.
    name: String,
    /// The folder that the script's paths are relative to.
    folder: PathBuf,
    text: TomlFile,
    file: schema::File,
}

/// A script that is known to be runnable on one device.
pub struct Run {
    script: Script,
    plan: Plan,
    gpu: Gpu,
}

impl Script {
    /// Reads a script's file and checks its syntax. Paths in it are relative to the file's folder.
    pub fn read(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let text = TomlFile::read(path).map_err(|mistake| Error::Input(format!("{name}: {mistake}")))?;
        Self::parse(name, path.parent().unwrap_or(Path::new("")), text)
    }

    /// Checks the syntax of a script's text. Errors call it `name`, and paths in it are relative to `folder`.
    pub fn parse(name: String, folder: &Path, text: TomlFile) -> Result<Self> {
        let file =
            text.parse(schema::FORMAT).map_err(|mistake| Error::Input(format!("{name}: {mistake}")))?;
        Ok(Self { name, folder: folder.into(), text, file })
    }

    /// Opens every scene and resolves every variant's settings for `gpu`, to find any mistake before rendering.
    pub fn check(self, gpu: &Gpu) -> Result<Run> {
        Ok(Run { plan: self.plan(gpu.info())?, script: self, gpu: gpu.clone() })
    }

    /// Makes an error that points at `span` of the script's text.
    fn at(&self, span: Range<usize>, cause: impl Display) -> Error {
        Error::Input(format!("{}: {}", self.name, self.text.mistake(span, cause)))
    }
}

impl Run {
    /// Returns what checking found that does not stop the run, such as a scene's import warnings.
    pub fn warnings(&self) -> &[String] {
        &self.plan.warnings
    }

    /// Measures every case, and writes the results to `folder`; `force` allows it to replace earlier ones. If
    /// `report` returns false or anything fails, what was finished is written all the same, marked as partial.
    pub fn run(&self, folder: &Path, force: bool, report: &mut dyn FnMut(Status) -> bool) -> Result<Results> {
        files::claim(folder, &results::FILES, force)?;
        let script = &self.script;
        let device = self.gpu.info();
        let stem = || Path::new(&script.name).file_stem().unwrap_or_default().to_string_lossy().into();
        let mut results = Results {
            format: results::FORMAT,
            title: script.file.title.clone().unwrap_or_else(stem),
            partial: true,
            stopped_by: Some("the run did not end".into()),
            device: Device {
                name: device.name.clone(),
                driver: device.driver.clone(),
                kind: device.kind.into(),
            },
            script: script.text.text().into(),
            ..Results::default()
        };
        let outcome = self.measure(&mut results, folder, report);
        results.cases.retain(|case| !case.variants[0].frames.is_empty());
        results.break_evens = results.find_break_evens();
        results.partial = outcome.is_err();
        results.stopped_by = outcome.as_ref().err().map(ToString::to_string);

        // Every file is attempted, so that one failure does not lose the others.
        let written = [
            files::write_json(&folder.join("results.json"), &results),
            results.write_frames(&folder.join("frames.csv")),
            results.write_trace(&folder.join("trace.json")),
            results.report(Some(folder)).write_html(&folder.join("report.html")),
        ];
        [outcome].into_iter().chain(written).collect::<Result<()>>().map(|()| results)
    }

    fn measure(
        &self,
        results: &mut Results,
        folder: &Path,
        report: &mut dyn FnMut(Status) -> bool,
    ) -> Result<()> {
        let plan = &self.plan;
        let began = Instant::now();
        let mut loaded: Option<(&str, GpuScene)> = None;
        for (number, case) in plan.cases.iter().enumerate() {
            let scene =
                match (loaded.take().filter(|(source, _)| *source == case.full_source), &plan.first_scene) {
                    (Some((_, scene)), _) => scene,
                    (None, Some(first)) if number == 0 => GpuScene::new(&self.gpu, first.clone())?,
                    _ => GpuScene::new(&self.gpu, self.script.open(&case.full_source)?)?,
                };
            let renderers = case
                .variants
                .iter()
                .map(|_| Renderer::new(&scene, case.size))
                .collect::<std::result::Result<_, _>>()?;
            let mut bench = Bench { plan, case, scene: &scene, began, renderers, min_frames: 0 };
            results.cases.push(bench.blank());

            let label = results.cases[number].label();
            let count = case.variants.len();
            let mut steps = 0;
            let mut go_on = || {
                let in_case = (steps as f64 / (count * (plan.rounds + 3)) as f64).min(1.0);
                let spent = (number as f64 + in_case) / plan.cases.len() as f64;
                steps += 1;
                if report(Status::new(&label, spent)) { Ok(()) } else { Err(Error::Stopped) }
            };
            let schedule = Schedule::of_rounds(count, plan.rounds..=plan.rounds, f64::INFINITY);
            let mut rounds = Rounds::new(&mut bench, results, folder, &mut go_on);
            Racer::run_all(&mut rounds, &Schedule { warms_up: false, ..schedule })?;

            let result = &mut results.cases[number];
            for variant in 0..count {
                go_on()?;
                bench.count(variant, &mut result.variants[variant])?;
            }
            for &frame in &plan.saved_frames {
                for view in &plan.saved_views {
                    go_on()?;
                    bench.save(frame, view, folder, number, result)?;
                }
            }
            for expectation in &plan.expectations {
                let wrong_pixels = expectation.compared().map_or(Ok(0), |pair| bench.wrong_pixels(pair))?;
                results.expectations.push(expectation.check(result, wrong_pixels));
            }
            drop(bench);
            loaded = Some((&case.full_source, scene));
        }
        Ok(())
    }
}
