//! Compares variants of one view in one run, as ratios to the first.
//!
//! `cargo bench --bench ratios -- SCENE VIEW VARIANT...`
//!
//! For `VIEW`, see [`common::shots`]. With `first:` before it, each sample is a new renderer's first frame.
//! A `VARIANT` is a preset with any settings, such as `fast,prepass=on`.

mod common;

use common::{ROUNDS, Result, SIZE};
use zlab_renderer::{Gpu, GpuOptions, GpuScene, Preset, Settings};
use zlab_tools::interleave::{Variant, round};
use zlab_tools::statistics::{Interval, Summary};

fn main() -> Result<()> {
    let mut arguments = common::arguments();
    if arguments.is_empty() {
        arguments =
            ["city", "street", "frustum", "prepass", "queries", "pyramid", "fast"].map(String::from).into();
    }
    let [source, view, names @ ..] = &arguments[..] else {
        return Err("expected SCENE VIEW VARIANT...".into());
    };

    let scene = GpuScene::new(&Gpu::open(&GpuOptions::default())?, zlab_scenes::open(source)?)?;
    let first_only = view.strip_prefix("first:");
    let shots = common::shots(scene.source(), first_only.unwrap_or(view))?;
    let variant = |name: &String| Ok(Variant::new(&scene, SIZE, settings(name, &scene)?, &shots[0][0])?);
    let mut variants: Vec<Variant> = names.iter().map(variant).collect::<Result<_>>()?;
    for frames in &shots {
        match first_only {
            Some(_) => {
                variants.iter_mut().try_for_each(|variant| variant.sample_first(&scene, &frames[0]))?
            }
            None => round(&mut variants, frames)?,
        }
    }

    println!("{source}, {view}, {}x{}, {ROUNDS} rounds on {}", SIZE.x, SIZE.y, scene.gpu().info().name);
    println!(
        "{:>9} {:>26} {:>8} {:>10} {:>10}  variant",
        "ms", "speed-up (99% interval)", "objects", "triangles", "casters'"
    );
    for (name, variant) in names.iter().zip(&variants) {
        let ms = Summary::of(variant.frame_ms.iter().copied()).ok_or("no samples")?.median;
        let speed_up =
            Interval::of_ratios(&variants[0].frame_ms, &variant.frame_ms).ok_or("too few rounds")?;
        let counters = &variant.last.counters;
        println!(
            "{ms:9.1} {speed_up:>26} {:8} {:10} {:10}  {name}",
            counters.objects_drawn, counters.triangles_drawn, counters.caster_triangles
        );
    }
    Ok(())
}

fn settings(variant: &str, scene: &GpuScene) -> Result<Settings> {
    let (preset, changes) = variant.split_once(',').unwrap_or((variant, ""));
    Ok(Preset::named(preset)?.settings.for_scene(scene.source(), scene.gpu().info()).0.with(changes)?)
}
