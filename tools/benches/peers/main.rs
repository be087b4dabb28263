//! Sets `fast` against `frustum`, the oracle's floor, Panda3D, its own worst frames and another zlab, in one run.
//!
//! `tools/bench [--zlab BINARY] [--against ROW,...] [SCENE [VIEW...]]`
//!
//! All read the same GLB. For `VIEW`, see [`common::shots`]. By default the scene's first camera is taken still and
//! moving; `all` takes each camera so, and then each path. `--against` keeps only some of the rows.

#[path = "../common/mod.rs"]
mod common;
mod other_zlab;
mod panda;

use std::f32::consts::PI;
use std::path::{Path, PathBuf};

use common::{ROUNDS, Result, SIZE};
use glam::Quat;
use other_zlab::OtherZlab;
use panda::Panda;
use zlab_renderer::{Gpu, GpuOptions, GpuScene, Preset, Settings};
use zlab_scenes::{Camera, Scene};
use zlab_tools::files;
use zlab_tools::interleave::Variant;
use zlab_tools::statistics::{Interval, Summary};
use zlab_tools::text::slug;

const FAST: &str = "fast";
const ROWS: [&str; 6] = ["frustum", "floor", "panda3d", "first-frame", "after-cut", "other-zlab"];

/// What takes one sample of a row, from the cameras of a round.
type Sampler<'a> = Box<dyn FnMut(&[Camera]) -> Result<f64> + 'a>;

struct Bench {
    scene: GpuScene,
    glb: PathBuf,
    folder: PathBuf,
    other_zlab: Option<PathBuf>,
    panda: Option<Panda>,
}

fn main() -> Result<()> {
    let mut arguments = common::arguments();
    let other_zlab = take_flag(&mut arguments, "--zlab")?.map(PathBuf::from);
    let against = take_flag(&mut arguments, "--against")?;
    let rows = match &against {
        Some(list) => Vec::from_iter(list.split(',')),
        None => Vec::from_iter(ROWS.into_iter().filter(|&row| row != "other-zlab" || other_zlab.is_some())),
    };
    let (source, views) =
        arguments.split_first().map_or(("city", &[][..]), |(source, views)| (source, views));
    let original = zlab_scenes::open(source)?;
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR"));
    let mut glb = Path::new(source).to_owned();
    if glb.extension().is_none_or(|extension| extension != "glb") {
        glb = folder.join("scene.glb");
        files::write_bytes(&glb, &zlab_scenes::to_glb(&original)?)?;
    }
    let scene = GpuScene::new(&Gpu::open(&GpuOptions::default())?, zlab_scenes::open(&glb)?)?;
    let panda = rows.contains(&"panda3d").then(|| Panda::open(&glb)).transpose()?;

    println!("{source} at {}x{}, {ROUNDS} rounds", SIZE.x, SIZE.y);
    println!("zlab on {}: lit at each pixel, in linear light, under a sky", scene.gpu().info().name);
    panda.iter().for_each(|panda| println!("Panda3D on {}: lit at each vertex, with no sky", panda.device));
    println!("Pictures go to {}", folder.display());
    let mut bench = Bench { scene, glb, folder, other_zlab, panda };
    for view in chosen_views(&original, views) {
        let times = bench.measure(&rows, &view, &common::shots(&original, &view)?)?;
        println!("\n{view:<20} {:>8} {:>26}", "ms", "over fast (99% interval)");
        for (name, ms) in [FAST].iter().chain(&rows).zip(&times) {
            let median = Summary::of(ms.iter().copied()).ok_or("no samples")?.median;
            let ratio = Interval::of_ratios(ms, &times[0]).ok_or("too few rounds")?;
            println!("{name:<20} {median:8.1} {ratio:>26}");
        }
    }
    Ok(())
}

/// Takes a flag and its value out of `arguments`.
fn take_flag(arguments: &mut Vec<String>, flag: &str) -> Result<Option<String>> {
    match arguments.iter().position(|argument| argument == flag) {
        Some(at) if at + 1 < arguments.len() => Ok(arguments.drain(at..at + 2).next_back()),
        Some(_) => Err(format!("{flag} needs a value").into()),
        None => Ok(None),
    }
}

fn chosen_views(scene: &Scene, asked: &[String]) -> Vec<String> {
    let names = scene.cameras.iter().map(|named| named.name.as_str());
    let cameras = names.chain(scene.cameras.is_empty().then_some("default"));
    let paths = scene.paths.iter().map(|path| format!("path:{}", path.name));
    let all = cameras.flat_map(|name| [name.into(), format!("moving:{name}")]).chain(paths);
    match asked {
        [] => all.take(2).collect(),
        [word] if word == "all" => all.collect(),
        views => views.to_vec(),
    }
}

impl Bench {
    /// Returns the frame times of `fast` and then of each of `rows`, with a sample from each shot.
    fn measure(&mut self, rows: &[&str], view: &str, shots: &[Vec<Camera>]) -> Result<Vec<Vec<f64>>> {
        let start = shots[0][0];
        let picture = |name: &str| self.folder.join(format!("{}-{name}.png", slug(view)));
        let scene = &self.scene;
        let variant = |settings: &Settings| Variant::new(scene, SIZE, settings.clone(), &start);
        let fast = Settings::default();

        let mut own = variant(&fast)?;
        files::write_png(&picture("zlab"), SIZE, &own.renderer.picture()?.color)?;
        // Two frames settle the pyramid. Where it hides nothing, a zlab needs some more to learn to skip it.
        let rows_left = &own.last.counters.survivors;
        let warm_up = if rows_left[1].objects > own.last.counters.objects_drawn { 3 } else { 9 };
        let mut samplers = vec![sampler(own, Variant::sample)];
        let mut panda = self.panda.as_mut();
        for &row in rows {
            samplers.push(match row {
                "frustum" => sampler(variant(&Preset::named("frustum")?.settings)?, Variant::sample),
                "floor" => sampler(variant(&fast.with("occlusion=oracle")?)?, Variant::sample),
                "first-frame" => sampler(variant(&fast)?, |it, shot| it.sample_first(scene, &shot[0])),
                "after-cut" => {
                    sampler(variant(&fast)?, |it, shot| it.sample_after(&turned_round(shot[0]), &shot[0]))
                }
                "panda3d" => {
                    let panda = panda.take().ok_or("panda3d is given twice")?;
                    panda.frame_ms(&[start; 2], Some(&picture("panda")))?;
                    Box::new(|shot| Ok(Summary::of(panda.frame_ms(shot, None)?).ok_or("no frames")?.median))
                }
                "other-zlab" => {
                    let binary = self.other_zlab.clone().ok_or("other-zlab needs --zlab BINARY")?;
                    let other = OtherZlab { binary, glb: self.glb.clone(), folder: self.folder.clone() };
                    Box::new(move |shot| other.frame_ms(shot, warm_up))
                }
                _ => return Err(format!("there is no row {row:?} (rows: {})", ROWS.join(", ")).into()),
            });
        }

        let mut times = vec![Vec::new(); samplers.len()];
        let mut order = Vec::from_iter(0..samplers.len());
        let mut random = fastrand::Rng::with_seed(0);
        for shot in shots {
            random.shuffle(&mut order);
            for &row in &order {
                times[row].push(samplers[row](shot)?);
            }
        }
        Ok(times)
    }
}

fn sampler<'a>(
    mut variant: Variant,
    sample: impl Fn(&mut Variant, &[Camera]) -> std::result::Result<(), zlab_tools::Error> + 'a,
) -> Sampler<'a> {
    Box::new(move |shot| {
        sample(&mut variant, shot)?;
        Ok(variant.frame_ms.pop().ok_or("the frames have no time")?)
    })
}

fn turned_round(mut camera: Camera) -> Camera {
    camera.rotation = (Quat::from_rotation_y(PI) * camera.rotation).normalize();
    camera
}
