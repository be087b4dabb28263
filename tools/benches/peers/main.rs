//! Sets `fast` against `frustum`, the oracle's floor and Panda3D, and against its own worst frames, in one run.
//!
//! `tools/bench [SCENE [VIEW...]]`
//!
//! Both renderers read the same GLB. For `VIEW`, see [`common::shots`]; by default each of the scene's cameras
//! is taken still and moving, and then each of its paths.

#[path = "../common/mod.rs"]
mod common;
mod panda;

use std::f32::consts::PI;
use std::path::{Path, PathBuf};

use common::{ROUNDS, Result, SIZE};
use glam::Quat;
use panda::Panda;
use zlab_renderer::{Gpu, GpuOptions, GpuScene, Preset, Settings};
use zlab_scenes::{Camera, Scene};
use zlab_tools::files;
use zlab_tools::interleave::Variant;
use zlab_tools::statistics::{Interval, Summary};
use zlab_tools::text::slug;

const ROWS: [&str; 6] = ["fast", "frustum", "floor", "Panda3D", "fast, first frame", "fast, after a cut"];

fn main() -> Result<()> {
    let arguments = common::arguments();
    let (source, views) =
        arguments.split_first().map_or(("city", &[][..]), |(source, views)| (source, views));
    let original = zlab_scenes::open(source)?;
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let mut glb = Path::new(source).to_owned();
    if glb.extension().is_none_or(|extension| extension != "glb") {
        glb = folder.join("scene.glb");
        files::write_bytes(&glb, &zlab_scenes::to_glb(&original)?)?;
    }
    let scene = GpuScene::new(&Gpu::open(&GpuOptions::default())?, zlab_scenes::open(&glb)?)?;
    let mut panda = Panda::open(&glb)?;

    println!("{source} at {}x{}, {ROUNDS} rounds", SIZE.x, SIZE.y);
    println!("zlab on {}: lit at each pixel, in linear light, under a sky", scene.gpu().info().name);
    println!("Panda3D on {}: lit at each vertex, with no sky", panda.device);
    println!("Their pictures go to {}", folder.display());
    for view in if views.is_empty() { all_views(&original) } else { views.to_vec() } {
        let pictures = ["zlab", "panda"].map(|name| folder.join(format!("{}-{name}.png", slug(&view))));
        let times = measure(&scene, &mut panda, &common::shots(&original, &view)?, pictures.each_ref())?;
        println!("\n{view:<20} {:>8} {:>26}", "ms", "over fast (99% interval)");
        for (name, ms) in ROWS.iter().zip(&times) {
            let median = Summary::of(ms.iter().copied()).ok_or("no samples")?.median;
            println!(
                "{name:<20} {median:8.1} {:>26}",
                Interval::of_ratios(ms, &times[0]).ok_or("too few rounds")?
            );
        }
    }
    Ok(())
}

fn all_views(scene: &Scene) -> Vec<String> {
    let names = scene.cameras.iter().map(|named| named.name.as_str());
    let cameras = names.chain(scene.cameras.is_empty().then_some("default"));
    let paths = scene.paths.iter().map(|path| format!("path:{}", path.name));
    cameras.flat_map(|name| [name.into(), format!("moving:{name}")]).chain(paths).collect()
}

/// Returns the frame times of each of [`ROWS`], with a sample from each shot.
fn measure(
    scene: &GpuScene,
    panda: &mut Panda,
    shots: &[Vec<Camera>],
    [own_picture, peer_picture]: [&PathBuf; 2],
) -> Result<[Vec<f64>; 6]> {
    let start = shots[0][0];
    let fast = Settings::default();
    let variant = |settings: &Settings| Variant::new(scene, SIZE, settings.clone(), &start);
    let mut steady = [
        variant(&fast)?,
        variant(&Preset::named("frustum")?.settings)?,
        variant(&fast.with("occlusion=oracle")?)?,
    ];
    let mut first = variant(&fast)?;
    let mut cut = variant(&fast)?;
    let mut peer = Vec::new();
    files::write_png(own_picture, SIZE, &steady[0].renderer.picture()?.color)?;
    panda.frame_ms(&[start; 2], Some(peer_picture))?;

    let mut order = [0, 1, 2, 3, 4, 5];
    let mut random = fastrand::Rng::with_seed(0);
    for shot in shots {
        random.shuffle(&mut order);
        for row in order {
            match row {
                0..3 => steady[row].sample(shot)?,
                3 => peer.extend(Summary::of(panda.frame_ms(shot, None)?).map(|summary| summary.median)),
                4 => first.sample_first(scene, &shot[0])?,
                _ => cut.sample_after(&turned_round(shot[0]), &shot[0])?,
            }
        }
    }
    let [fast, frustum, floor] = steady.map(|variant| variant.frame_ms);
    Ok([fast, frustum, floor, peer, first.frame_ms, cut.frame_ms])
}

fn turned_round(mut camera: Camera) -> Camera {
    camera.rotation = (Quat::from_rotation_y(PI) * camera.rotation).normalize();
    camera
}
