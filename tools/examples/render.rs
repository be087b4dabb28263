//! Opens a scene, renders it without a window, and prints its times and counters.
//!
//! `cargo run --release --example render -- [SCENE]`
//!
//! `SCENE` is a file or a built-in scene. The default is `city:blocks=2`.

use glam::UVec2;
use zlab_renderer::{Gpu, GpuOptions, GpuScene, Settings};
use zlab_tools::interleave::Variant;
use zlab_tools::statistics::Summary;

const SIZE: UVec2 = UVec2::new(1280, 720);
const SAMPLES: usize = 10;

fn main() -> Result<(), zlab_tools::Error> {
    let source = std::env::args_os().nth(1).unwrap_or("city:blocks=2".into());
    let gpu = Gpu::open(&GpuOptions::default())?;
    let scene = GpuScene::new(&gpu, zlab_scenes::open(source)?)?;
    let camera = scene.source().default_camera();

    // A variant owns a renderer, and warms it up so that the samples are of steady frames.
    let mut variant = Variant::new(&scene, SIZE, Settings::default(), &camera)?;
    for _ in 0..SAMPLES {
        variant.sample(&[camera])?;
    }

    println!("{} at {}x{} on {}", scene.source().name, SIZE.x, SIZE.y, gpu.info().name);
    for (clock, times) in [("frame", variant.frame_ms), ("device", variant.device_ms)] {
        // A device without timestamps has no device times.
        if let Some(Summary { median, p95, samples, .. }) = Summary::of(times) {
            println!("{clock} time: median {median:.2} ms, p95 {p95:.2} ms, from {samples} samples");
        }
    }
    let counters = &variant.last.counters;
    println!("objects drawn: {} of {}", counters.objects_drawn, scene.source().objects.len());
    println!("triangles drawn: {} of {}", counters.triangles_drawn, scene.source().triangle_count());
    println!("draw calls: {}", counters.draw_calls);
    Ok(())
}
