//! Compares variants of one view in one run, as ratios to the first.
//!
//! `cargo bench --bench ratios -- SCENE VIEW VARIANT...`
//!
//! `VIEW` is a camera's name, `path:NAME`, or `X,Y,Z/X,Y,Z` for an eye and a target. With
//! `first:` before it, each sample is a new renderer's first frame. A `VARIANT` is a
//! preset with any settings, such as `fast,prepass=on`.

use std::error::Error;

use glam::{UVec2, Vec3};
use zlab_renderer::{Gpu, GpuOptions, GpuScene, Preset, Settings};
use zlab_scenes::{Camera, Scene};
use zlab_tools::interleave::{Variant, round};
use zlab_tools::statistics::{Interval, Summary};

const SIZE: UVec2 = UVec2::new(1280, 720);
const ROUNDS: usize = 12;
const FRAMES_PER_ROUND: usize = 2;
/// A path is cut into this many frames, and each round takes a few from a different part of it.
const PATH_FRAMES: usize = 600;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let mut arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if arguments.is_empty() {
        arguments =
            ["city", "street", "frustum", "prepass", "queries", "pyramid", "fast"].map(String::from).into();
    }
    let [source, view, names @ ..] = &arguments[..] else {
        return Err("expected SCENE VIEW VARIANT...".into());
    };

    let scene = GpuScene::new(&Gpu::open(&GpuOptions::default())?, zlab_scenes::open(source)?)?;
    let first_only = view.strip_prefix("first:");
    let cameras = cameras(scene.source(), first_only.unwrap_or(view))?;
    let variant = |name: &String| Ok(Variant::new(&scene, SIZE, settings(name, &scene)?, &cameras[0])?);
    let mut variants: Vec<Variant> = names.iter().map(variant).collect::<Result<_>>()?;
    for frames in cameras.chunks(cameras.len() / ROUNDS) {
        match first_only {
            Some(_) => {
                variants.iter_mut().try_for_each(|variant| variant.sample_first(&scene, &frames[0]))?
            }
            None => round(&mut variants, &frames[..frames.len().min(2 * FRAMES_PER_ROUND)])?,
        }
    }

    println!("{source}, {view}, {}x{}, {ROUNDS} rounds on {}", SIZE.x, SIZE.y, scene.gpu().info().name);
    println!("{:>9} {:>26} {:>8} {:>10}  variant", "ms", "speed-up (99% interval)", "objects", "triangles");
    for (name, variant) in names.iter().zip(&variants) {
        let ms = Summary::of(variant.frame_ms.iter().copied()).ok_or("no samples")?.median;
        let speed_up =
            Interval::of_ratios(&variants[0].frame_ms, &variant.frame_ms).ok_or("too few rounds")?;
        let counters = &variant.last.counters;
        println!(
            "{ms:9.1} {speed_up:>26} {:8} {:10}  {name}",
            counters.objects_drawn, counters.triangles_drawn
        );
    }
    Ok(())
}

fn cameras(scene: &Scene, view: &str) -> Result<Vec<Camera>> {
    if let Some(name) = view.strip_prefix("path:") {
        return Ok(scene
            .paths
            .iter()
            .find(|path| path.name == name)
            .ok_or("no such path")?
            .frames(PATH_FRAMES));
    }
    let camera = match view.split_once('/') {
        Some((eye, target)) => Camera::look_at(point(eye)?, point(target)?),
        None => scene.cameras.iter().find(|named| named.name == view).ok_or("no such camera")?.camera,
    };
    Ok(vec![camera; ROUNDS * FRAMES_PER_ROUND])
}

fn point(text: &str) -> Result<Vec3> {
    let numbers = text.split(',').map(str::parse).collect::<std::result::Result<Vec<f32>, _>>()?;
    Ok(<[f32; 3]>::try_from(numbers).map_err(|_| "a point has three numbers")?.into())
}

fn settings(variant: &str, scene: &GpuScene) -> Result<Settings> {
    let (preset, changes) = variant.split_once(',').unwrap_or((variant, ""));
    Ok(Preset::named(preset)?.settings.for_scene(scene.source(), scene.gpu().info()).0.with(changes)?)
}
