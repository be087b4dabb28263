//! How load time, memory, CPU time and frame time grow with the scene.
//!
//! `cargo bench --bench scale -- [VIEW SCENE...]`
//!
//! Each scene is loaded by a process of its own, so that its peak memory is known; that needs Linux. Frames
//! of `fast` are timed in turn. Ratios are to the first scene.

mod common;

use std::process::Command;
use std::time::Instant;

use common::{Result, SIZE};
use zlab_renderer::{Gpu, GpuOptions, GpuScene, Settings};
use zlab_tools::interleave::{Variant, round};
use zlab_tools::statistics::{Interval, Summary};

const DEFAULTS: [&str; 4] = ["street", "city", "city:blocks=36", "city:blocks=90"];
const LOAD: &str = "--load";

fn main() -> Result<()> {
    let arguments =
        Some(common::arguments()).filter(|it| !it.is_empty()).unwrap_or(DEFAULTS.map(String::from).into());
    let gpu = Gpu::open(&GpuOptions::default())?;
    let (view, sources) = match &arguments[..] {
        [mode, view, source] if mode == LOAD => return load_alone(&gpu, source, view),
        [view, sources @ ..] if !sources.is_empty() => (view, sources),
        _ => return Err("expected VIEW SCENE...".into()),
    };

    let mut loads = Vec::<[f64; 2]>::new();
    let mut variants = Vec::new();
    for source in sources {
        let output = Command::new(std::env::current_exe()?).args([LOAD, view, source]).output()?;
        loads.push(
            serde_json::from_slice(&output.stdout).map_err(|_| String::from_utf8_lossy(&output.stderr))?,
        );
        variants.push(load(&gpu, source, view)?);
    }
    let mut cpu_ms = vec![Vec::new(); variants.len()];
    for shot in common::shots(&zlab_scenes::open(&sources[0])?, view)? {
        round(&mut variants, &shot)?;
        cpu_ms.iter_mut().zip(&variants).for_each(|(samples, variant)| samples.push(variant.last.cpu_ms));
    }

    println!("{view} at {}x{} on {}", SIZE.x, SIZE.y, gpu.info().name);
    println!(
        "{:>9} {:>14} {:>14} {:>31} {:>31}  scene",
        "objects", "load, s", "peak, MiB", "CPU, ms", "frame, ms"
    );
    for (index, source) in sources.iter().enumerate() {
        let objects = variants[index].last.counters.survivors[0].objects;
        let [seconds, mebibytes] = loads[index];
        let slower = seconds / loads[0][0];
        let larger = mebibytes / loads[0][1];
        let cpu = against(&cpu_ms[index], &cpu_ms[0])?;
        let frame = against(&variants[index].frame_ms, &variants[0].frame_ms)?;
        println!(
            "{objects:9} {seconds:7.1} {slower:5.1}× {mebibytes:7.0} {larger:5.1}× {cpu} {frame}  {source}"
        );
    }
    Ok(())
}

/// The median of `samples`, and their ratio to those of the first scene.
fn against(samples: &[f64], first: &[f64]) -> Result<String> {
    let median = Summary::of(samples.iter().copied()).ok_or("no samples")?.median;
    Ok(format!("{median:8.2} {:>22}", Interval::of_ratios(samples, first).ok_or("too few rounds")?))
}

/// Opens and uploads a scene, and renders it until its frames are steady.
fn load(gpu: &Gpu, source: &str, view: &str) -> Result<Variant> {
    let scene = GpuScene::new(gpu, zlab_scenes::open(source)?)?;
    Ok(Variant::new(&scene, SIZE, Settings::default(), &common::shots(scene.source(), view)?[0][0])?)
}

fn load_alone(gpu: &Gpu, source: &str, view: &str) -> Result<()> {
    let began = Instant::now();
    load(gpu, source, view)?;
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    let kibibytes: f64 = peak.ok_or("the system does not tell peak memory")?.trim().parse()?;
    println!("{:?}", [began.elapsed().as_secs_f64(), kibibytes / 1024.0]);
    Ok(())
}
