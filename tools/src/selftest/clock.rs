//! Whether the device's times can be believed: where they fall, how fine they are, and how steady.

use glam::UVec2;
use zlab_renderer::{Feature, FrameStats, Gpu, GpuScene, Preset, Renderer, Settings, Timing};

use super::check::Finding;
use crate::error::Result;
use crate::interleave::Variant;
use crate::race::{Field, Racer, Schedule, Times, play};
use crate::statistics::{Interval, SMALLEST_EFFECT};

/// The planted cost grows through these sizes and steps of fragment work, until it dwarfs the frame.
const PLANTS: [(u32, u32); 5] = [(256, 16), (256, 64), (256, 256), (1024, 256), (2048, 256)];
const DWARFS: f64 = 5.0;

/// At least this share of the planted cost must be booked to its own stage.
const MIN_OWN_SHARE: f64 = 0.8;

/// The timer's step may be 1% of a frame of one millisecond.
const MAX_STEP_MS: f64 = 0.01;

/// Comparing a variant with itself stops at this precision, and fails beyond the next.
const WANTED_NOISE: f64 = 0.03;
const MAX_NOISE: f64 = 0.1;
const NOISE_SECONDS: f64 = 12.0;
const NOISE_ROUNDS: std::ops::RangeInclusive<usize> = Interval::FEWEST_SAMPLES..=200;

fn layers(gpu: &Gpu) -> Result<GpuScene> {
    Ok(GpuScene::new(gpu, zlab_scenes::open("layers:count=2")?)?)
}

fn no_timestamps() -> Finding {
    Finding::NotPossible("The device has no timestamps, so only whole frames are timed.".into())
}

fn frames(
    scene: &GpuScene,
    side: u32,
    settings: &Settings,
    timing: Timing,
    count: usize,
) -> Result<Vec<FrameStats>> {
    let cameras = vec![scene.source().default_camera(); count];
    play(&mut Renderer::new(scene, UVec2::splat(side))?, settings, timing, 1, &cameras, &mut || {})
}

/// The least time of the stages that `is_counted` picks, since any one frame can be interrupted.
fn least_ms(frames: &[FrameStats], is_counted: impl Fn(&str) -> bool) -> f64 {
    let sum = |frame: &FrameStats| {
        frame.stages.iter().filter(|stage| is_counted(stage.name)).filter_map(|stage| stage.device_ms).sum()
    };
    frames.iter().map(sum).fold(f64::INFINITY, f64::min)
}

pub(super) fn planted_cost(gpu: &Gpu) -> Result<Finding> {
    if !gpu.info().has(Feature::Timestamps) {
        return Ok(no_timestamps());
    }
    let scene = layers(gpu)?;
    // The prepass and the sky stand on either side of the shading.
    let plain = &Preset::named("prepass")?.settings;
    for (side, steps) in PLANTS {
        let planted = plain.with(&format!("fragment-work={steps}"))?;
        let before = frames(&scene, side, plain, Timing::Stages, 5)?;
        let after = frames(&scene, side, &planted, Timing::Stages, 5)?;
        let added_to =
            |is_counted: fn(&str) -> bool| least_ms(&after, is_counted) - least_ms(&before, is_counted);
        let inside = added_to(|stage| stage == "shade");
        let added = inside + added_to(|stage| stage != "shade").max(0.0);
        if added > DWARFS * least_ms(&before, |_| true) {
            let share = inside / added;
            let detail = format!(
                "Of {added:.2} ms added to the fragment shader, {:.0}% is timed as shading.",
                100.0 * share
            );
            return Ok(Finding::new(share >= MIN_OWN_SHARE, detail));
        }
    }
    Ok(Finding::Failed("A thousand sines for each pixel hardly show in any stage's time.".into()))
}

pub(super) fn timer(gpu: &Gpu) -> Result<Finding> {
    if !gpu.info().has(Feature::Timestamps) {
        return Ok(no_timestamps());
    }
    let scene = layers(gpu)?;
    let camera = scene.source().default_camera();
    let naive = &Preset::named("naive")?.settings;
    let mut times =
        Vec::from_iter(frames(&scene, 64, naive, Timing::Frame, 200)?.iter().filter_map(|it| it.device_ms));
    times.push(0.0);
    times.sort_by(f64::total_cmp);
    let gaps = times.windows(2).map(|pair| pair[1] - pair[0]);
    let Some(step_ms) = gaps.filter(|&gap| gap > 0.0).reduce(f64::min) else {
        return Ok(Finding::Failed("The device's clock stands still.".into()));
    };

    // A frame alone lies within the CPU's wait for it, so a wrong tick length shows as a longer time.
    let mut alone = Variant::new(&scene, UVec2::splat(512), naive.with("fragment-work=8")?, &camera)?;
    (0..5).try_for_each(|_| alone.sample_alone(&camera))?;
    let share =
        alone.device_ms.iter().zip(&alone.frame_ms).map(|(device, wall)| device / wall).fold(0.0, f64::max);
    let detail = format!(
        "Its step is {:.3} µs or less ({} allowed), and it reads {:.0}% of the CPU's wait for a frame.",
        1e3 * step_ms,
        1e3 * MAX_STEP_MS,
        100.0 * share
    );
    Ok(Finding::new(step_ms <= MAX_STEP_MS && share <= 1.0 + SMALLEST_EFFECT, detail))
}

pub(super) fn noise(gpu: &Gpu) -> Result<Finding> {
    let scene = layers(gpu)?;
    let camera = scene.source().default_camera();
    let go_on = &mut || Ok(());
    let mut twins =
        Field::of_settings(&scene, vec![Settings::default(); 2], camera, UVec2::new(640, 360), go_on);
    let spread = |ratio: Interval| (1.0 - ratio.low).abs().max((ratio.high - 1.0).abs());
    // It stops by the interval's width, which says nothing of who is ahead.
    let is_wide = |times: &Times, twin| {
        times.gain(twin).is_none_or(|it| it.frame.high - it.frame.low > 2.0 * WANTED_NOISE)
    };
    let times =
        Racer::default().run(&mut twins, &Schedule::of_rounds(2, NOISE_ROUNDS, NOISE_SECONDS), is_wide)?;
    let Some(ratio) = times.gain(1).map(|gain| gain.frame) else {
        return Ok(Finding::Failed("The frames could not be timed.".into()));
    };
    let is_quiet = spread(ratio) <= MAX_NOISE;
    let advice = if is_quiet { "" } else { " Close other programs, and plug the machine in." };
    let detail = format!(
        "A frame against itself is {ratio} in {} rounds, so changes of {:.0}% show.{advice}",
        ratio.samples,
        (100.0 * spread(ratio).max(SMALLEST_EFFECT)).ceil()
    );
    Ok(Finding::new(is_quiet, detail))
}
