//! What `capture.json` holds.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use zlab_renderer::{
    Counters, CullingTable, DeviceInfo, FragmentCounts, FrameStats, GpuScene, Legend, PipelineStatistics,
    Settings, StageTime,
};
use zlab_scenes::{Camera, Projection, Scene};

use super::{FloorRow, Options, VertexReuse};
use crate::bandwidth::{Bandwidth, Costs};
use crate::statistics::Summary;
use crate::timing::LimitedBy;

const FORMAT: u32 = 1;

/// The result of a capture, as `capture.json` holds it. Times are in milliseconds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Capture {
    /// The version of this JSON layout.
    pub format: u32,
    /// The device that drew the frames.
    pub device: DeviceInfo,
    /// The scene's name and size.
    pub scene: SceneSummary,
    /// The picture's width and height in pixels.
    pub size: [u32; 2],
    /// The camera of the last frame.
    pub camera: Viewpoint,
    /// The settings that the frames were drawn with.
    pub settings: Settings,
    /// The settings that change the picture on purpose.
    pub lossy: Vec<String>,
    /// What the picture's colours mean. It is `None` for the shaded view.
    pub legend: Option<Legend>,
    /// The number of frames that were rendered before measuring.
    pub warmup: usize,
    /// The wall time of a frame.
    pub frame_ms: Option<Summary>,
    /// The time from a frame's first timestamp to its last. It is `None` if the device has no timestamps.
    pub device_ms: Option<Summary>,
    /// Whether the CPU or the device sets the pace of the frames.
    pub limited_by: Option<LimitedBy>,
    /// The time that the CPU spent selecting objects and recording commands.
    pub cpu_ms: Option<Summary>,
    /// The time that the CPU waited for results of the same frame.
    pub stall_ms: Option<Summary>,
    /// The time of each stage, from a second playing of the same frames.
    pub stages: Vec<StageSummary>,
    /// The counters of the last frame.
    pub counters: CaptureCounters,
    /// What each culling filter removed in the last frame.
    pub culling: Vec<CullingTable>,
    /// The modelled memory traffic of the last frame.
    pub bandwidth: Bandwidth,
    /// The presets compared with the oracle, if [`Options::floor`] asked for that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub floor: Option<Vec<FloorRow>>,
    /// The compute rasteriser's vertex reuse. It is `None` without `raster=compute`.
    pub vertex_reuse: Option<VertexReuse>,
    /// The file in which RenderDoc captured the last frame, if the program ran under it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub renderdoc: Option<PathBuf>,
}

/// Enough about a scene to tell whether two results are of the same one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SceneSummary {
    /// The name that the scene gives itself.
    pub name: String,
    /// The number of objects, before any culling.
    pub objects: usize,
    /// The number of triangles in all the objects, with each instance counted.
    pub triangles: u64,
}

/// A camera in the form that the command line takes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Viewpoint {
    /// The camera's position.
    pub eye: [f32; 3],
    /// A point straight ahead of the camera.
    pub target: [f32; 3],
    /// The vertical field of view in degrees. It is `None` for an orthographic camera.
    pub fov: Option<f32>,
    /// The seconds into the scene's animation. It is `None` for the rest pose.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f32>,
}

/// The time of one stage of the frame, such as the prepass, over several frames.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StageSummary {
    /// The renderer's name for the stage.
    pub name: &'static str,
    /// The stage's time on the device. It is `None` if the device has no timestamps.
    pub ms: Option<Summary>,
    /// The samples that `ms` summarises, one for each frame.
    pub raw_ms: Vec<f64>,
    /// The time that the CPU spent recording the stage.
    pub cpu_ms: Option<Summary>,
    /// The device's pipeline statistics, from the last frame that ran this stage.
    pub statistics: Option<PipelineStatistics>,
}

/// A frame's counters, with the two means of its fragment counts.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CaptureCounters {
    /// The counters that every frame keeps.
    #[serde(flatten)]
    pub frame: Counters,
    /// The mean number of fragments rasterised for each pixel.
    pub depth_complexity: f64,
    /// The mean number of fragments shaded for each pixel.
    pub overdraw: f64,
}

impl Capture {
    /// Summarises two playings of the same frames: `timed` were timed whole, and `staged` by stage.
    pub(super) fn new(
        scene: &GpuScene,
        options: &Options,
        camera: &Camera,
        timed: &[FrameStats],
        staged: &[FrameStats],
        counts: &FragmentCounts,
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
            renderdoc: None,
        }
    }
}

impl SceneSummary {
    /// Takes the scene's name, and counts its objects and triangles.
    pub fn of(scene: &Scene) -> Self {
        Self { name: scene.name.clone(), objects: scene.objects.len(), triangles: scene.triangle_count() }
    }
}

impl Viewpoint {
    /// Describes `camera` by an eye and a target, which loses any roll.
    pub fn of(camera: &Camera) -> Self {
        // The target is far enough ahead that rounding the target does not turn the view.
        let target = camera.eye + camera.forward() * camera.eye.length().max(1.0);
        let fov = match camera.projection {
            Projection::Perspective { fov_y } => Some(fov_y.to_degrees()),
            Projection::Orthographic { .. } => None,
        };
        Self {
            eye: camera.eye.into(),
            target: target.into(),
            fov,
            time: camera.moment.map(|moment| moment.seconds),
        }
    }
}

impl StageSummary {
    /// Summarises each stage, in the order in which they first ran. A stage counts as 0 in a frame that did not run
    /// it.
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
