//! What a driver's compiler makes of the pipelines that a scene needs. Nothing is submitted.

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::{CompiledStage, DeviceInfo, Feature, GpuScene, Preset, Renderer, Settings, Timing};
use zlab_scenes::Moment;

use crate::Progress;
use crate::capture::SceneSummary;
use crate::error::Result;
use crate::report::{Block, Report};
use crate::text::figure;

/// These changes to `fast` bring in the pipelines that no preset has.
const TECHNIQUES: [&str; 11] = [
    "selection=device",
    "shadows=on",
    "occlusion=software depth-tiles=grid",
    "checkerboard=2x2",
    "skinning=vertex lighting=vertex",
    "shader-lod=10",
    "precision=half",
    "triangles=on",
    "tessellation=buckets",
    "tessellation=hull",
    "raster=compute occlusion=off clusters=off",
];

/// Drivers name their statistics freely. Those with one of these words fit in a table, and the JSON has them all.
const KEY_WORDS: [&str; 8] =
    ["gpr", "register", "spill", "subgroup", "occupancy", "instruction count", "lds", "code size"];

/// The pipelines of one scene on one device.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Pipelines {
    /// The version of this JSON layout.
    pub format: u32,
    /// The device whose driver compiled them.
    pub device: DeviceInfo,
    /// The scene whose materials they draw.
    pub scene: SceneSummary,
    /// Each stage of each pipeline.
    pub pipelines: Vec<CompiledStage>,
}

/// Lists every preset, and each technique beyond those, as far as the device allows.
pub fn every_technique(device: &DeviceInfo) -> Vec<Settings> {
    let presets = Preset::all().iter().map(|preset| preset.settings.clone());
    let others = TECHNIQUES.iter().filter_map(|changes| Settings::default().with(changes).ok());
    presets.chain(others).filter(|settings| settings.check(device).is_ok()).collect()
}

/// Records frames under each of `variants`. The scene's device must have been opened with `compiles_only`.
pub fn compile(scene: &GpuScene, variants: &[Settings], progress: Progress) -> Result<Pipelines> {
    let moment = (!scene.source().motion.is_empty()).then(|| Moment::at(0.0));
    let camera = scene.source().default_camera().with_moment(moment);
    for (index, settings) in variants.iter().enumerate() {
        let mut renderer = Renderer::new(scene, UVec2::new(1280, 720))?;
        // A first frame is a camera cut, and has pipelines of its own.
        for _ in 0..2 {
            renderer.render(&camera, settings, Timing::Frame)?;
        }
        progress(index + 1, variants.len());
    }
    Ok(Pipelines {
        format: 1,
        device: scene.gpu().info().clone(),
        scene: SceneSummary::of(scene.source()),
        pipelines: scene.gpu().compiled_pipelines()?,
    })
}

impl Pipelines {
    /// Lays the pipelines out as a table.
    pub fn report(&self) -> Report {
        let columns = self.columns();
        let row = |stage: &CompiledStage| {
            let value =
                |column: &&str| stage.statistics.iter().find(|(name, _)| name == column).map(|it| it.1);
            let figures = columns.iter().map(|column| value(column).map_or("-".into(), figure));
            [stage.stage.clone()].into_iter().chain(figures).chain([stage.name.clone()]).collect()
        };
        let heading =
            Vec::from_iter(["stage"].iter().chain(&columns).chain(&["pipeline"]).map(|&it| it.into()));
        Report {
            title: format!("Pipelines of {}", self.scene.name),
            subtitle: format!("Compiled for {} by {}, and not run.", self.device.name, self.device.driver),
            warnings: Vec::new(),
            conclusions: vec![self.conclusion()],
            blocks: vec![Block::table(heading.len(), heading, self.pipelines.iter().map(row))],
        }
    }

    fn columns(&self) -> Vec<&str> {
        let mut columns = Vec::new();
        for (name, _) in self.pipelines.iter().flat_map(|stage| &stage.statistics) {
            let lower = name.to_lowercase();
            let is_key = KEY_WORDS.iter().any(|word| lower.contains(word)) && !lower.starts_with("pre-sched");
            if is_key && !columns.contains(&name.as_str()) {
                columns.push(name);
            }
        }
        columns
    }

    fn conclusion(&self) -> String {
        let is_spill = |name: &str| name.to_lowercase().contains("spill");
        let spills = |stage: &&CompiledStage| {
            stage.statistics.iter().any(|(name, value)| is_spill(name) && *value > 0.0)
        };
        let stages = self.pipelines.len();
        if !self.device.has(Feature::PipelineExecutables) {
            "This driver gives no statistics: it lacks VK_KHR_pipeline_executable_properties.".into()
        } else if !self.columns().into_iter().any(is_spill) {
            "This driver does not report spills.".into()
        } else {
            format!(
                "{} of {stages} shader stages spill registers.",
                self.pipelines.iter().filter(spills).count()
            )
        }
    }
}
