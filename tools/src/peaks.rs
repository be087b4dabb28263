//! The most that a device does of each kind of work in a second, and how near to that a frame runs.

use glam::{UVec2, Vec3};
use serde::Serialize;
use zlab_renderer::{Counters, Gpu, GpuScene, Kernel, Settings};
use zlab_scenes::{Camera, Scene};

use crate::bandwidth::{Bandwidth, texels_per_fragment};
use crate::error::Result;
use crate::interleave::Variant;
use crate::report::Block;
use crate::text::{rate, row};

/// A frame this long hides the cost of starting it.
const LONG_ENOUGH_MS: f64 = 4.0;

/// A scene's load is multiplied by each of these in turn, until its frames are long enough.
const LOADS: [u32; 3] = [1, 8, 64];

/// The best of this many samples is the peak.
const SAMPLES: usize = 5;

const SIZE: UVec2 = UVec2::new(1280, 720);

/// The best rate that was reached at one kind of work.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Peak {
    /// The kind of work: `triangles`, `pixels`, `texels`, `bytes`, `draws` or `flops`.
    pub name: &'static str,
    /// The rate, in `unit`.
    pub value: f64,
    /// The unit, such as "triangles/s".
    pub unit: &'static str,
    /// The work that was timed.
    pub method: &'static str,
}

/// One frame's rate beside the peak.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Nearness {
    /// The device's peak.
    #[serde(flatten)]
    pub peak: Peak,
    /// The frame's rate, in the same unit. It is `None` for work that frames do not count.
    pub frame: Option<f64>,
    /// Whether the frame's rate comes from the bandwidth model, and not from a count.
    pub modelled: bool,
}

/// How to measure one peak.
pub(crate) struct Method {
    pub name: &'static str,
    unit: &'static str,
    text: &'static str,
    rate: fn(&Gpu) -> Result<f64>,
}

pub(crate) const METHODS: [Method; 6] = [
    Method { name: "triangles", unit: "triangles/s", text: "back faces, well indexed", rate: triangles },
    Method { name: "pixels", unit: "pixels/s", text: "one colour, with depth", rate: pixels },
    Method {
        name: "texels",
        unit: "texels/s",
        text: "bilinear samples from the cache",
        rate: |gpu| Ok(Kernel::Sample.peak(gpu)?),
    },
    Method {
        name: "bytes",
        unit: "bytes/s",
        text: "a copy of 64 MiB, read and written",
        rate: |gpu| Ok(Kernel::Copy.peak(gpu)?),
    },
    Method { name: "draws", unit: "draws/s", text: "one triangle each, the CPU included", rate: draws },
    Method {
        name: "flops",
        unit: "FLOPS",
        text: "32-bit multiply-adds",
        rate: |gpu| Ok(Kernel::MultiplyAdd.peak(gpu)?),
    },
];

impl Method {
    pub fn measure(&self, gpu: &Gpu) -> Result<Peak> {
        Ok(Peak { name: self.name, value: (self.rate)(gpu)?, unit: self.unit, method: self.text })
    }
}

/// Measures every peak, which takes a few seconds.
pub fn measure(gpu: &Gpu) -> Result<Vec<Peak>> {
    METHODS.iter().map(|method| method.measure(gpu)).collect()
}

fn triangles(gpu: &Gpu) -> Result<f64> {
    let from_behind = Camera::look_at(Vec3::NEG_Z * 4.0, Vec3::ZERO);
    let changes = "frustum=off vertex-shader=trivial vertex-format=packed shader=trivial";
    let source = |load| format!("stress-triangle-setup:load={load}");
    // A small picture keeps the sky's pixels out of the time.
    let timed = long_frames(gpu, source, changes, Some(from_behind), SIZE / 10)?;
    Ok(per_second(timed.last.counters.triangles_drawn as f64, on_device(&timed)))
}

fn pixels(gpu: &Gpu) -> Result<f64> {
    let source = |load| format!("layers:count={}", 16 * load);
    let timed = long_frames(gpu, source, "shader=trivial order=back-to-front", None, SIZE)?;
    let layers = timed.last.counters.objects_drawn as f64;
    Ok(per_second(layers * f64::from(SIZE.element_product()), on_device(&timed)))
}

fn draws(gpu: &Gpu) -> Result<f64> {
    let source = |load| format!("stress-submission:load={load}");
    let timed = long_frames(gpu, source, "submit=direct order=scene frustum=off", None, SIZE / 10)?;

    Ok(per_second(timed.last.counters.draw_calls as f64, &timed.frame_ms))
}

/// Times the scene at the first load that gives long frames.
fn long_frames(
    gpu: &Gpu,
    source: impl Fn(u32) -> String,
    changes: &str,
    camera: Option<Camera>,
    size: UVec2,
) -> Result<Variant> {
    let settings = Settings::default().with("occlusion=off clusters=off")?.with(changes)?;
    let time = |load: u32| {
        let scene = GpuScene::new(gpu, zlab_scenes::open(source(load))?)?;
        let camera = camera.unwrap_or(scene.source().default_camera());
        let mut variant = Variant::new(&scene, size, settings.clone(), &camera)?;
        (0..SAMPLES).try_for_each(|_| variant.sample(&[camera]))?;
        Result::Ok(variant)
    };
    let mut timed = time(LOADS[0])?;
    for &load in &LOADS[1..] {
        if least(on_device(&timed)) < LONG_ENOUGH_MS {
            timed = time(load)?;
        }
    }
    Ok(timed)
}

fn on_device(timed: &Variant) -> &[f64] {
    if timed.device_ms.is_empty() { &timed.frame_ms } else { &timed.device_ms }
}

fn least(times_ms: &[f64]) -> f64 {
    times_ms.iter().copied().fold(f64::INFINITY, f64::min)
}

fn per_second(work: f64, times_ms: &[f64]) -> f64 {
    work * 1e3 / least(times_ms)
}

/// What one frame does, and how long it takes.
pub(crate) struct Work<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub counters: &'a Counters,
    pub bandwidth: &'a Bandwidth,
    pub pixels: usize,
    pub frame_ms: f64,
}

impl Nearness {
    pub(crate) fn of(peak: Peak, work: &Work) -> Self {
        let Work { settings, counters, bandwidth, .. } = work;
        let pixels = work.pixels as f64;
        let passes = if settings.get("prepass").is_ok_and(|value| value == "on") { 2.0 } else { 1.0 };
        let bilinear_samples = (texels_per_fragment(settings, work.scene) / 4.0).ceil();
        let amount = match peak.name {
            "triangles" => Some(passes * counters.triangles_drawn as f64),
            "pixels" => Some(pixels * bandwidth.overdraw),
            "texels" => Some(pixels * bandwidth.overdraw * bilinear_samples),
            "bytes" => Some(pixels * bandwidth.bytes_per_pixel.total),
            "draws" => Some(counters.draw_calls as f64),
            _ => None,
        };
        let modelled = matches!(peak.name, "texels" | "bytes");
        Self { frame: amount.map(|amount| amount * 1e3 / work.frame_ms), modelled, peak }
    }

    pub(crate) fn table(rows: &[Self]) -> Block {
        let row = |Self { peak, frame, modelled }: &Self| {
            row![
                format!("{}{}", peak.name, if *modelled { ", modelled" } else { "" }),
                frame.map_or("not counted".into(), |frame| rate(frame, peak.unit)),
                rate(peak.value, peak.unit),
                frame.map_or("-".into(), |frame| format!("{:.1}%", 100.0 * frame / peak.value))
            ]
        };
        Block::table(1, row!["", "this frame", "the device's peak", "share"], rows.iter().map(row))
    }
}
