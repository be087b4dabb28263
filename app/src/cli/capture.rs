//! `zlab capture`: renders without a window, and writes images, times and counters.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, value_parser};
use zlab_renderer::{BucketCount, Legend, ValidationLog};
use zlab_tools::capture::{self, FloorRow, Options, VertexReuse};
use zlab_tools::interleave::SETTLING_FRAMES;
use zlab_tools::report::Block;

use super::flags::{DeviceFlags, SettingFlags, ViewFlags};
use super::output::{progress, report};
use super::scene_flags::{ImportFlags, SCENE_HELP};
use super::time_flags::TimeFlags;
use crate::failure::{Failure, Result};
use zlab_tools::text::{count, find, milliseconds, row, table};

const DEFAULT_FRAMES: u32 = 20;

#[derive(Args)]
pub struct Capture {
    #[arg(help = SCENE_HELP)]
    scene: OsString,
    #[command(flatten)]
    import: ImportFlags,
    /// The folder for color.png, depth.exr, frames.csv and capture.json
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Frames to measure [default: 20, or more if they are too quick for the timer]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1_000_000))]
    frames: Option<u32>,
    /// Frames to render first [default: until culling and frame times have settled]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..=1_000_000))]
    warmup: Option<u32>,
    /// Spread the frames along one of the scene's paths
    #[arg(long, value_name = "NAME", conflicts_with_all = ["camera", "eye"])]
    path: Option<String>,
    /// Also give every preset's triangles and time as a multiple of the oracle's
    #[arg(long)]
    floor: bool,
    /// Replace an earlier capture in DIR
    #[arg(long)]
    force: bool,
    /// Print capture.json instead of a summary
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    settings: SettingFlags,
    #[command(flatten)]
    view: ViewFlags,
    #[command(flatten)]
    time: TimeFlags,
    #[command(flatten)]
    device: DeviceFlags,
}

impl Capture {
    pub fn run(self, log: &ValidationLog) -> Result<()> {
        let scene = self.import.open(&self.scene)?;
        let frames = self.frames.unwrap_or(DEFAULT_FRAMES) as usize;
        let timeline = self.time.timeline(&scene)?;
        let mut cameras = match &self.path {
            Some(name) => {
                let path = find("path", name, &scene.paths, |path| &path.name).map_err(Failure::Input)?;
                path.frames(frames).into_iter().map(|camera| self.view.with_fov(camera)).collect()
            }
            None => vec![self.view.camera_at(&scene, timeline)?; frames],
        };
        timeline.inspect(|timeline| timeline.play(&mut cameras));
        self.settings.check()?;

        let (scene, settings) = self.settings.upload(&self.device.open(log)?, scene)?;
        let mut options = Options::new(settings, self.view.size, cameras, self.out.clone());
        options.warmup = self.warmup.map_or(SETTLING_FRAMES, |frames| frames as usize);
        options.warms_up_by_time = self.warmup.is_none();
        options.measures_by_time =
            self.frames.is_none() && self.path.is_none() && timeline.is_none_or(|it| it.is_still());
        options.force = self.force;
        options.floor = self.floor;

        let capture = capture::run(&scene, &options, &mut progress("capturing"))?;
        report(&capture, self.json, |capture| describe(capture, &self.out))
    }
}

fn describe(capture: &capture::Capture, folder: &Path) -> String {
    let mut times = vec![row!["ms", "median", "p95"]];
    let stalls =
        capture.stall_ms.filter(|stall| stall.p95 > 0.0).map(|stall| ("CPU stalled".into(), Some(stall)));
    let stages = capture.stages.iter().map(|stage| (format!("stage: {}", stage.name), stage.ms));
    for (name, summary) in [
        ("frame".into(), capture.frame_ms),
        ("device".into(), capture.device_ms),
        ("CPU".into(), capture.cpu_ms),
    ]
    .into_iter()
    .chain(stalls)
    .chain(stages)
    {
        let [median, p95] = milliseconds(summary);
        times.push(row![name, median, p95]);
    }

    let counters = &capture.counters;
    let mut survivors = vec![row!["left after", "objects", "triangles"]];
    survivors.extend(
        counters
            .frame
            .survivors
            .iter()
            .map(|left| row![left.after, count(left.objects), count(left.triangles)]),
    );

    let casters = counters.frame.casters();
    if !casters.is_empty() {
        survivors.push(row![format!("casters, in {} cascades", counters.frame.cascades.len()), "", ""]);
        survivors.extend(
            casters.iter().map(|it| row![format!("  {}", it.after), count(it.objects), count(it.triangles)]),
        );
    }
    let culling: String =
        capture.culling.iter().map(|table| Block::culling(table).to_text() + "\n").collect();
    let buckets = describe_buckets(&counters.frame.buckets);
    let floor = capture.floor.as_deref().map(describe_floor).unwrap_or_default();
    let reuse = capture.vertex_reuse.map_or(String::new(), |VertexReuse { measured, predicted, warp, .. }| {
        format!("Vertex shader runs for each triangle: {measured:.2} measured, {predicted:.2} modelled for static batches of {warp}.\n\n")
    });
    let legend = capture.legend.as_ref().map(describe_legend).unwrap_or_default();
    let [width, height] = capture.size;
    let frames = capture.frame_ms.map_or(0, |summary| summary.samples);
    let lossy: String = capture.lossy.iter().map(|setting| format!("Lossy: {setting}\n")).collect();
    let overrides: String = counters.frame.overrides.iter().map(|it| format!("{it}\n")).collect();
    let caveats: String = capture.device.caveats().iter().map(|caveat| format!("{caveat}\n")).collect();
    let renderdoc = capture.renderdoc.as_ref().map_or(String::new(), |path| {
        format!("RenderDoc, which slows every frame, has captured the last in {}\n", path.display())
    });
    let motion = capture.camera.time.map_or(String::new(), |seconds| {
        let late = count(counters.frame.objects_late);
        format!(
            "At {seconds} s: {late} objects drawn late, {} vertices skinned.\n",
            count(counters.frame.vertices_skinned)
        )
    });
    let limit = capture.limited_by.map_or(String::new(), |limit| format!("{limit}\n"));
    format!(
        "{} at {width}x{height}, {frames} frames on {}\n{limit}{overrides}{lossy}{legend}\n{}\n{}\n{culling}{buckets}{floor}{reuse}\
         {}{} draw calls, {} indirect draw slots, {} occlusion queries.\n{motion}{caveats}{renderdoc}Written to {}",
        capture.scene.name,
        capture.device.name,
        table(&times, 1),
        table(&survivors, 1),
        Block::bandwidth([("", &capture.bandwidth)]).to_text() + "\n",
        count(counters.frame.draw_calls),
        count(counters.frame.draw_slots),
        count(counters.frame.occlusion_queries),
        folder.display(),
    )
}

fn describe_legend(legend: &Legend) -> String {
    let entries = legend
        .entries
        .iter()
        .map(|(label, [red, green, blue])| format!(" {label} #{red:02x}{green:02x}{blue:02x}"));
    format!("{}:{}\n", legend.title, Vec::from_iter(entries).join(","))
}

fn describe_buckets(buckets: &[BucketCount]) -> String {
    let rows = buckets.iter().map(|bucket| row![bucket.name, count(bucket.patches), count(bucket.triangles)]);
    let rows: Vec<_> = [row!["bucket", "patches in", "triangles out"]].into_iter().chain(rows).collect();
    if buckets.is_empty() { String::new() } else { table(&rows, 1) + "\n" }
}

fn describe_floor(floor: &[FloorRow]) -> String {
    let mut rows = vec![row![
        "against the floor",
        "triangles",
        "multiple",
        "ms",
        "multiple (99% interval)",
        "on the device"
    ]];
    for variant in floor {
        let triangles = variant.triangles_multiple.map_or("-".into(), |multiple| format!("{multiple:.1}"));
        let time = variant.time_multiple.map_or("-".into(), |multiple| multiple.to_string());
        rows.push(row![
            variant.name,
            count(variant.triangles),
            triangles,
            milliseconds(variant.frame_ms)[0],
            time,
            variant.device_multiple.map_or("-".into(), |multiple| multiple.to_string())
        ]);
    }
    table(&rows, 1) + "\n"
}
