//! What `capture.json` holds.

use serde::{Deserialize, Serialize};
use zlab_renderer::{
    Census, Counters, CullingTable, DeviceInfo, FrameStats, GpuScene, Legend, PipelineStatistics, Settings,
    StageTime,
};
use zlab_scenes::{Camera, Projection, Scene};

use super::{FloorRow, Options, VertexReuse};
use crate::bandwidth::{Bandwidth, Costs};
use crate::statistics::Summary;
use crate::timing::LimitedBy;

const FORMAT: u32 = 1;

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Capture {
    pub format: u32,
    pub device: DeviceInfo,
    pub scene: SceneSummary,
    pub size: [u32; 2],
    pub camera: Viewpoint,
    pub settings: Settings,
    /// The settings that change the picture on purpose.
    pub lossy: Vec<String>,
    /// Of the view, unless that is the shaded one.
    pub legend: Option<Legend>,
    pub warmup: usize,
    pub frame_ms: Option<Summary>,
    /// From the first timestamp of a frame to its last. `None` if the device has no timestamps.
    pub device_ms: Option<Summary>,
    pub limited_by: Option<LimitedBy>,
    pub cpu_ms: Option<Summary>,
    pub stall_ms: Option<Summary>,
    pub stages: Vec<StageSummary>,
    pub counters: CaptureCounters,
    pub culling: Vec<CullingTable>,
    pub bandwidth: Bandwidth,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub floor: Option<Vec<FloorRow>>,
    /// With `raster=compute`.
    pub vertex_reuse: Option<VertexReuse>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SceneSummary {
    pub name: String,
    pub objects: usize,
    pub triangles: u64,
}

/// A camera, as the command line takes one.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Viewpoint {
    pub eye: [f32; 3],
    pub target: [f32; 3],
    /// In degrees; `None` for an orthographic camera.
    pub fov: Option<f32>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StageSummary {
    pub name: &'static str,
    /// On the device; `None` if it has no timestamps.
    pub ms: Option<Summary>,
    /// The samples of `ms`.
    pub raw_ms: Vec<f64>,
    pub cpu_ms: Option<Summary>,
    /// From the last frame that had this stage.
    pub statistics: Option<PipelineStatistics>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CaptureCounters {
    #[serde(flatten)]
    pub frame: Counters,
    pub depth_complexity: f64,
    pub overdraw: f64,
}

impl Capture {
    pub(super) fn new(
        scene: &GpuScene,
        options: &Options,
        camera: &Camera,
        timed: &[FrameStats],
        staged: &[FrameStats],
        counts: &Census,
    ) -> Self {
        let frame_ms = Summary::of(timed.iter().filter_map(|frame| frame.frame_ms));
        let costs = Costs::of(&options.settings, scene.source());
        Self {
            format: FORMAT,
            device: scene.gpu().info().clone(),
            scene: SceneSummary::of(scene.source()),
            size: options.size.into(),
            camera: Viewpoint::of(camera),
            settings: options.settings.clone(),
            lossy: options.settings.lossy(),
            legend: Legend::of(&options.settings, scene.source().bounds().radius()),
            warmup: options.warmup,
            frame_ms,
            device_ms: Summary::of(timed.iter().filter_map(|frame| frame.device_ms)),
            limited_by: LimitedBy::of_frames(scene.gpu().info(), timed),
            cpu_ms: Summary::of(timed.iter().map(|frame| frame.cpu_ms)),
            stall_ms: Summary::of(timed.iter().map(|frame| frame.stall_ms)),
            stages: StageSummary::of(staged),
            counters: CaptureCounters {
                frame: counts.counters.clone(),
                depth_complexity: counts.depth_complexity(),
                overdraw: counts.overdraw(),
            },
            culling: counts.culling.clone(),
            bandwidth: Bandwidth::new(counts, costs, frame_ms.map(|summary| summary.median)),
            floor: None,
            vertex_reuse: None,
        }
    }
}

impl SceneSummary {
    pub fn of(scene: &Scene) -> Self {
        Self { name: scene.name.clone(), objects: scene.objects.len(), triangles: scene.triangle_count() }
    }
}

impl Viewpoint {
    pub fn of(camera: &Camera) -> Self {
        // The target is far enough ahead that rounding the target does not turn the view.
        let target = camera.eye + camera.forward() * camera.eye.length().max(1.0);
        let fov = match camera.projection {
            Projection::Perspective { fov_y } => Some(fov_y.to_degrees()),
            Projection::Orthographic { .. } => None,
        };
        Self { eye: camera.eye.into(), target: target.into(), fov }
    }
}

impl StageSummary {
    /// In the order in which stages first ran. A stage counts as 0 in a frame that did not run it.
    pub fn of<'a>(frames: impl IntoIterator<Item = &'a FrameStats> + Copy) -> Vec<Self> {
        let mut summaries: Vec<Self> = Vec::new();
        for StageTime { name, .. } in frames.into_iter().flat_map(|frame| &frame.stages) {
            if summaries.iter().all(|summary| summary.name != *name) {
                let runs =
                    || frames.into_iter().map(|frame| frame.stages.iter().find(|stage| stage.name == *name));
                let raw_ms: Vec<f64> =
                    runs().filter_map(|run| run.map_or(Some(0.0), |run| run.device_ms)).collect();
                summaries.push(Self {
                    name,
                    ms: Summary::of(raw_ms.iter().copied()),
                    raw_ms,
                    cpu_ms: Summary::of(runs().map(|run| run.map_or(0.0, |run| run.cpu_ms))),
                    statistics: runs().flatten().last().and_then(|run| run.statistics),
                });
            }
        }
        summaries
    }
}
