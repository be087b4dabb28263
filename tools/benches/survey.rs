//! How near `survey` comes to the worst view: in levels with one costly room, and against a dense search.
//!
//! ```text
//! cargo bench --bench survey -- [rooms] [town] [sibenik] [sponza] [dungeon]
//! ```
//!
//! With no arguments it runs them all. Scenes that are not ours run if `ZLAB_SCENES` names their folder.

#[expect(dead_code, reason = "The benchmarks share more than this one needs.")]
mod common;

use std::f32::consts::TAU;
use std::path::PathBuf;

use common::Result;
use glam::UVec2;
use zlab_renderer::{Gpu, GpuOptions, GpuScene, Preset, Settings};
use zlab_scenes::{Camera, RayCaster};
use zlab_tools::interleave::{self, Variant};
use zlab_tools::places::Places;
use zlab_tools::statistics::Interval;
use zlab_tools::survey::{self, Options};

const SIZE: UVec2 = UVec2::new(640, 360);

const SCENES: [(&str, &str); 4] = [
    ("town", "town/town.glb"),
    ("sibenik", "sibenik/sibenik.glb"),
    ("sponza", "sponza/sponza.obj"),
    ("dungeon", "levels/dungeon.obj"),
];

const SEEDS: u32 = 20;
const SECONDS_FOR_ROOMS: f64 = 4.0;

/// The dense search times this many places, each in this many headings, and races the slowest few.
const DENSE_PLACES: usize = 160;
const DENSE_HEADINGS: u8 = 6;
const FINALISTS: usize = 8;
const ROUNDS: usize = 12;

fn main() -> Result<()> {
    let gpu = Gpu::open(&GpuOptions::default())?;
    println!("{}x{} on {}", SIZE.x, SIZE.y, gpu.info().name);
    let arguments = common::arguments();
    let is_wanted = |name: &str| arguments.is_empty() || arguments.iter().any(|it| it == name);
    if is_wanted("rooms") {
        rooms(&gpu)?;
    }
    let Some(folder) = std::env::var_os("ZLAB_SCENES").map(PathBuf::from) else { return Ok(()) };
    for (name, file) in SCENES.into_iter().filter(|(name, _)| is_wanted(name)) {
        against_dense_search(name, &GpuScene::new(&gpu, zlab_scenes::open(folder.join(file))?)?)?;
    }
    Ok(())
}

fn settings() -> Result<Settings> {
    Ok(Preset::named("fast")?.settings.clone())
}

fn rooms(gpu: &Gpu) -> Result<()> {
    let mut found = 0;
    for seed in 1..=SEEDS {
        let level = GpuScene::new(gpu, zlab_scenes::open(format!("rooms:seed={seed}"))?)?;
        let mut options = Options::new(settings()?, SIZE);
        options.budget_seconds = SECONDS_FOR_ROOMS;
        let eye = survey::run(&level, &options, &mut |_| true)?.places[0].camera.eye;
        let scene = level.source();
        let mut rooms = scene.objects.iter().zip(scene.object_bounds());
        found +=
            u32::from(rooms.any(|(it, room)| &*it.name == "costly room" && room.distance_from(eye) == 0.0));
    }
    println!("rooms: the worst view is in the costly room for {found} of {SEEDS} seeds");
    Ok(())
}

fn against_dense_search(name: &str, scene: &GpuScene) -> Result<()> {
    let settings = settings()?;
    let survey = survey::run(scene, &Options::new(settings.clone(), SIZE), &mut |_| true)?;
    let mut cameras = vec![survey.places[0].camera];
    cameras.extend(dense_search(scene, &settings)?);

    let settled = |camera: &Camera| Variant::new(scene, SIZE, settings.clone(), camera);
    let mut variants = cameras.iter().map(settled).collect::<std::result::Result<Vec<_>, _>>()?;
    for _ in 0..ROUNDS {
        for (variant, camera) in variants.iter_mut().zip(&cameras) {
            interleave::round(std::slice::from_mut(variant), &[*camera])?;
        }
    }
    let ratios =
        variants[1..].iter().filter_map(|it| Interval::of_ratios(&variants[0].frame_ms, &it.frame_ms));
    let ratio = ratios.min_by(|a, b| a.median.total_cmp(&b.median)).ok_or("nothing was timed")?;
    println!(
        "{name}: found in {:.0} s, and {ratio} times as slow as the dense search's worst",
        survey.seconds
    );
    Ok(())
}

/// The slowest views, by the quicker of two settled frames, from places on another grid than the survey's.
fn dense_search(scene: &GpuScene, settings: &Settings) -> Result<Vec<Camera>> {
    let places = Places::find(&RayCaster::new(scene.source()), None, 1);
    let mut variant = Variant::new(scene, SIZE, settings.clone(), &scene.source().default_camera())?;
    let mut views = Vec::new();
    for place in places.all.iter().take(DENSE_PLACES) {
        for heading in 0..DENSE_HEADINGS {
            let camera = places.view(place, TAU * f32::from(heading) / f32::from(DENSE_HEADINGS));
            variant.frame_ms.clear();
            (0..3).try_for_each(|_| variant.sample_alone(&camera))?;
            views.push((variant.frame_ms[1].min(variant.frame_ms[2]), camera));
        }
    }
    views.sort_by(|a, b| b.0.total_cmp(&a.0));
    Ok(views.into_iter().take(FINALISTS).map(|(_, camera)| camera).collect())
}
