//! A headless capture: one variant's images, timings and counters.

mod floor;
mod record;
mod reuse;

use std::path::PathBuf;

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::{FrameStats, GpuScene, Picture, Renderer, Settings, Timing};
use zlab_scenes::Camera;

pub use floor::FloorRow;
pub use record::{Capture, CaptureCounters, SceneSummary, StageSummary, Viewpoint};

pub use reuse::VertexReuse;

use crate::error::{Error, Result};
use crate::interleave::SETTLING_FRAMES;
use crate::race::play;
use crate::timing::{frames_to_fill, warm_up};
use crate::{Progress, files};

/// With [`Options::measures_by_time`], the measured frames last at least this long together.
const MEASURED_MS: f64 = 100.0;

const FILES: [&str; 4] = ["capture.json", "color.png", "depth.exr", "frames.csv"];

/// What to capture, and where to write it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The settings to draw with.
    pub settings: Settings,
    /// The picture's width and height in pixels.
    pub size: UVec2,
    /// A camera for each frame to measure. The images and counters are those of the last.
    pub cameras: Vec<Camera>,
    /// The number of frames to render from the first camera before measuring.
    pub warmup: usize,
    /// Whether the warm-up goes on past `warmup` frames, until frame times settle.
    pub warms_up_by_time: bool,
    /// Whether, after such a warm-up, the last camera is repeated until the frames last long enough for the timer.
    pub measures_by_time: bool,
    /// The folder for `capture.json`, `color.png`, `depth.exr` and `frames.csv`.
    pub folder: PathBuf,
    /// Whether an earlier capture in the folder may be replaced.
    pub force: bool,
    /// Whether to compare every preset with the oracle too, from the last camera.
    pub floor: bool,
}

impl Options {
    /// Makes options that warm up for [`SETTLING_FRAMES`] frames, measure each camera once, and replace no files.
    pub fn new(settings: Settings, size: UVec2, cameras: Vec<Camera>, folder: PathBuf) -> Self {
        Self {
            settings,
            size,
            cameras,
            warmup: SETTLING_FRAMES,
            warms_up_by_time: false,
            measures_by_time: false,
            folder,
            force: false,
            floor: false,
        }
    }
}

/// Measures the frames and writes the capture's files. It fails before rendering if the device cannot do the
/// settings or the folder cannot be used.
pub fn run(scene: &GpuScene, options: &Options, progress: Progress) -> Result<Capture> {
    let Options { settings, size, folder, force, floor, .. } = options;
    settings.check(scene.gpu().info())?;
    if *floor {
        floor::oracle(settings)?.check(scene.gpu().info())?;
    }
    files::claim(folder, &FILES, *force)?;
    let Measured { capture, picture, frames } = measure(scene, options, progress)?;
    files::write_png(&folder.join("color.png"), *size, &picture.color)?;
    files::write_depth_exr(&folder.join("depth.exr"), *size, &picture.distances())?;
    files::write_csv(
        &folder.join("frames.csv"),
        frames.iter().enumerate().map(|(frame, stats)| Row::new(frame, stats)),
    )?;
    files::write_json(&folder.join("capture.json"), &capture)?;
    Ok(capture)
}

/// Everything that a capture writes to its files.
pub(crate) struct Measured {
    pub capture: Capture,
    /// The last frame's colour and depth.
    pub picture: Picture,
    /// The frames that were timed whole, and not split into stages.
    pub frames: Vec<FrameStats>,
}

/// Plays the frames twice, for frame times and then for stage times, and counts the fragments of the last.
/// Each playing starts afresh, so all see the same frames.
pub(crate) fn measure(scene: &GpuScene, options: &Options, progress: Progress) -> Result<Measured> {
    let Options { settings, size, warmup, floor, .. } = options;
    let (last, earlier) =
        options.cameras.split_last().ok_or_else(|| Error::Input("a capture needs a frame".into()))?;
    let mut cameras = options.cameras.clone();
    let mut renderer = Renderer::new(scene, *size)?;
    let mut warmup_frames = *warmup;
    let mut lead_in = *warmup;
    let mut frame_ms = None;
    if options.warms_up_by_time {
        let warmed = warm_up(&mut renderer, scene.gpu().info(), settings, &cameras[0], *warmup)?;
        warmup_frames = warmed.frames;
        lead_in = 0;
        frame_ms = Some(warmed.frame_ms);
    }
    let total = lead_in + warmup + 2 * cameras.len();
    let mut done = 0;
    let on_frame = &mut || {
        done += 1;
        progress(done.min(total), total);
    };
    if let Some(frame_ms) = frame_ms.filter(|_| options.measures_by_time) {
        cameras.resize(cameras.len().max(frames_to_fill(MEASURED_MS, frame_ms)), *last);
    }
    let timed = play(&mut renderer, settings, Timing::Frame, lead_in, &cameras, on_frame)?;
    renderer = Renderer::new(scene, *size)?;
    let staged = play(&mut renderer, settings, Timing::Stages, *warmup, &cameras, on_frame)?;
    let picture = renderer.picture()?;

    let before_last = || renderer_after(scene, options, &cameras[0], earlier);
    let fragment_counts = before_last()?.count_fragments(last, settings)?;
    let mut capture = Capture::new(scene, options, last, &timed, &staged, &fragment_counts);
    capture.warmup = warmup_frames;
    if scene.gpu().is_under_renderdoc() {
        let mut renderer = before_last()?;
        renderer.finish()?;
        let last_frame = || renderer.render(last, settings, Timing::Frame).and_then(|_| renderer.finish());
        let (rendered, file) = scene.gpu().capture_in_renderdoc(last_frame);
        rendered?;
        capture.renderdoc = file;
    }
    capture.vertex_reuse = VertexReuse::of(scene, options, last, &capture.counters.frame)?;
    capture.floor = floor.then(|| floor::measure(scene, *size, *last, settings, progress)).transpose()?;
    Ok(Measured { capture, picture, frames: timed })
}

/// A new renderer that has warmed up on `first`, and drawn `earlier`. What is drawn depends on the last few
/// frames only, so the rest are skipped.
fn renderer_after(
    scene: &GpuScene,
    options: &Options,
    first: &Camera,
    earlier: &[Camera],
) -> Result<Renderer> {
    let mut renderer = Renderer::new(scene, options.size)?;
    let history: Vec<&Camera> = std::iter::repeat_n(first, options.warmup).chain(earlier).collect();
    for camera in &history[history.len().saturating_sub(2 * SETTLING_FRAMES)..] {
        renderer.render(camera, &options.settings, Timing::Frame)?;
    }
    Ok(renderer)
}

/// One line of `frames.csv`.
#[derive(Serialize)]
struct Row {
    frame: usize,
    frame_ms: Option<f64>,
    cpu_ms: f64,
    stall_ms: f64,
    objects_drawn: u64,
    triangles_drawn: u64,
    objects_late: u64,
    draw_calls: u64,
    occlusion_queries: u64,
    device_ms: Option<f64>,
}

impl Row {
    fn new(frame: usize, stats: &FrameStats) -> Self {
        let counters = &stats.counters;
        Self {
            frame,
            frame_ms: stats.frame_ms,
            cpu_ms: stats.cpu_ms,
            stall_ms: stats.stall_ms,
            objects_drawn: counters.objects_drawn,
            triangles_drawn: counters.triangles_drawn,
            objects_late: counters.objects_late,
            draw_calls: counters.draw_calls,
            occlusion_queries: counters.occlusion_queries,
            device_ms: stats.device_ms,
        }
    }
}
