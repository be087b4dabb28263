//! Races two settings on one view, and prints the speed-up with its interval and its outcome.
//!
//! `cargo run --release --example compare_settings`

use glam::UVec2;
use zlab_renderer::{Gpu, GpuOptions, GpuScene, Preset};
use zlab_tools::interleave::{Variant, round};
use zlab_tools::statistics::Interval;

const SIZE: UVec2 = UVec2::new(1280, 720);
/// More rounds narrow the interval.
const ROUNDS: usize = 12;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let gpu = Gpu::open(&GpuOptions::default())?;
    let scene = GpuScene::new(&gpu, zlab_scenes::open("city:blocks=2")?)?;
    let camera = scene.source().default_camera();

    let baseline = Preset::named("frustum")?.settings.clone();
    let candidate = baseline.with("prepass=on")?;
    let mut variants =
        [Variant::new(&scene, SIZE, baseline, &camera)?, Variant::new(&scene, SIZE, candidate, &camera)?];

    // Each round samples both, so that whatever else the machine is doing slows both alike.
    for _ in 0..ROUNDS {
        round(&mut variants, &[camera])?;
    }

    let [baseline, candidate] = &variants;
    let speed_up = Interval::of_ratios(&baseline.frame_ms, &candidate.frame_ms).ok_or("too few rounds")?;
    println!("A depth prepass on top of frustum culling, on {}", gpu.info().name);
    println!("speed-up, with its 99% interval: {speed_up}, from {} rounds", speed_up.samples);
    println!("outcome: {}", speed_up.outcome());
    Ok(())
}
