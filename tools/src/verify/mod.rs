//! Checks that techniques which only remove work leave the picture as `naive` draws it.

mod compare;
pub mod sunlight;
mod tour;

use std::path::{Path, PathBuf};

use serde::Serialize;
use zlab_renderer::{Counters, Domain, GpuScene, Picture, Preset, Renderer, Setting, Settings, Timing};

pub use compare::Difference;
pub use tour::{Stop, play_time, tour};

use crate::error::{Error, Result};
use crate::{Progress, files};

/// Settings to check, under a name.
#[derive(Clone, Debug)]
pub struct Case {
    /// The name that the outcome and any difference image are given.
    pub name: String,
    /// The settings whose pictures are compared with their reference's.
    pub settings: Settings,
}

/// The result of checking one case along a tour.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The name of the case that was checked.
    pub name: String,
    /// Whether every frame matched its reference, apart from ties.
    pub exact: bool,
    /// The number of frames that were compared.
    pub frames: usize,
    /// The pixels that differ, summed over the frames.
    #[serde(flatten)]
    pub difference: Difference,
    /// The index of the first frame that did not match, if there is one.
    pub first_failed_frame: Option<usize>,
    /// The picture that shows where that frame differs, if one was written.
    pub difference_image: Option<PathBuf>,
    /// Each frame's counters. An equal picture alone cannot show that anything was culled.
    #[serde(skip)]
    pub counters: Vec<Counters>,
}

/// Which cases to check besides the presets.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Coverage {
    /// The cases cover each other exact choice of each setting that has an effect in `fast`.
    Techniques,
    /// The cases cover the exact choices of every setting, with what it depends on turned on, and both ends of each
    /// range.
    Everything,
}

/// Lists every preset, then `fast` with one setting changed at a time, as far as the scene's device allows.
pub fn cases(scene: &GpuScene, coverage: Coverage) -> Vec<Case> {
    let device = scene.gpu().info();
    let for_scene = |settings: &Settings| settings.for_scene(scene.source(), device).0;
    let presets = Preset::all()
        .iter()
        .map(|preset| Case { name: preset.name.into(), settings: for_scene(&preset.settings) });
    let mut cases: Vec<Case> = presets.filter(|case| case.settings != case.settings.reference()).collect();

    let fast = for_scene(&Settings::default());
    let is_technique =
        |setting: &&Setting| setting.has_effect(&fast) && !matches!(setting.domain, Domain::Range(..));
    for setting in
        Setting::all().iter().filter(|setting| coverage == Coverage::Everything || is_technique(setting))
    {
        for value in setting.domain.samples().iter().filter(|value| !setting.is_lossy_at(value)) {
            let usable = |base: &Settings| {
                let mut settings = base.clone();
                setting.bring_into_effect(&mut settings);
                settings.set(setting.key, value).and_then(|()| settings.check(device)).ok()?;
                setting.has_effect(&settings).then_some(settings)
            };
            // What `fast` refuses is tried without its culling on the device.
            let settings = usable(&fast).or_else(|| usable(&fast.with("occlusion=off clusters=off").ok()?));
            if let Some(settings) = settings.filter(|new| cases.iter().all(|case| case.settings != *new)) {
                cases.push(Case { name: settings.changes_from(&fast).join(" "), settings });
            }
        }
    }
    cases
}

/// Renders every stop under every case, and compares it with the case's reference.
/// For a case that fails, the first wrong frame is illustrated in `failures`, if that is given.
pub fn run(
    scene: &GpuScene,
    cases: &[Case],
    stops: &[Stop],
    failures: Option<&Path>,
    progress: Progress,
) -> Result<Vec<Outcome>> {
    let size = stops.first().ok_or_else(|| Error::Input("there is no frame to verify".into()))?.size;
    let mut references = References { renderer: Renderer::new(scene, size)?, known: Vec::new() };
    let mut outcomes = Vec::new();
    for case in cases {
        case.settings.check(scene.gpu().info())?;
        let mut renderer = Renderer::new(scene, size)?;
        let mut outcome = Outcome::new(case, stops.len());
        for (frame, stop) in stops.iter().enumerate() {
            let picture = render(&mut renderer, stop, &case.settings)?;
            outcome.counters.extend(renderer.finish()?.into_iter().map(|stats| stats.counters));
            let reference = references.get(frame, stop, case.settings.reference(), &picture)?;
            let difference = Difference::between(&reference.picture, &picture, &reference.ties);
            outcome.difference.add(difference);
            if !difference.is_exact() && outcome.exact {
                outcome.exact = false;
                outcome.first_failed_frame = Some(frame);
                outcome.difference_image = failures.map(|folder| folder.join(image_name(&case.name, frame)));
                if let Some(path) = &outcome.difference_image {
                    let pixels = compare::illustrate(&reference.picture, &picture, &reference.ties);
                    files::write_png(path, stop.size, &pixels)?;
                }
            }
            progress(outcomes.len() * stops.len() + frame + 1, cases.len() * stops.len());
        }
        outcomes.push(outcome);
    }
    Ok(outcomes)
}

impl Outcome {
    fn new(case: &Case, frames: usize) -> Self {
        Self {
            name: case.name.clone(),
            exact: true,
            frames,
            difference: Difference::default(),
            first_failed_frame: None,
            difference_image: None,
            counters: Vec::new(),
        }
    }
}

fn render(renderer: &mut Renderer, stop: &Stop, settings: &Settings) -> Result<Picture> {
    renderer.resize(stop.size)?;
    renderer.render(&stop.camera, settings, Timing::Frame)?;
    Ok(renderer.picture()?)
}

fn image_name(case: &str, frame: usize) -> String {
    format!("{}-frame-{frame}.png", crate::text::slug(case))
}

/// Reference frames are the slowest by far, so cases share them.
struct References {
    renderer: Renderer,
    known: Vec<Reference>,
}

struct Reference {
    frame: usize,
    settings: Settings,
    picture: Picture,
    /// This is empty until a picture differs in colour, since finding the ties takes three more passes.
    ties: Vec<bool>,
}

impl References {
    fn get(
        &mut self,
        frame: usize,
        stop: &Stop,
        settings: Settings,
        compared: &Picture,
    ) -> Result<&Reference> {
        let is_wanted = |known: &Reference| known.frame == frame && known.settings == settings;
        let index = self.known.iter().position(is_wanted).unwrap_or(self.known.len());
        if index == self.known.len() {
            let picture = render(&mut self.renderer, stop, &settings)?;
            self.known.push(Reference { frame, settings, picture, ties: Vec::new() });
        }
        let reference = &mut self.known[index];
        if reference.ties.is_empty() && reference.picture.color != compared.color {
            self.renderer.resize(stop.size)?;
            reference.ties =
                compare::ties(&mut self.renderer, &stop.camera, &reference.settings, &reference.picture)?;
        }
        Ok(reference)
    }
}
