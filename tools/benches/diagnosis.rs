//! How often `diagnose` names the planted bottleneck, and how often its control probe cries wolf.
//!
//! `cargo bench --bench diagnosis -- [RUNS [SECONDS [STAGE...]]]`

use std::collections::BTreeMap;
use std::error::Error;

use glam::UVec2;
use zlab_renderer::{Gpu, GpuOptions, GpuScene, Settings};
use zlab_scenes::BuiltIn;
use zlab_tools::diagnose::{self, Options};

const SIZE: UVec2 = UVec2::new(1280, 720);

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let runs: usize = arguments.next().map_or(Ok(20), |runs| runs.parse())?;
    let seconds: f64 = arguments.next().map_or(Ok(15.0), |seconds| seconds.parse())?;
    let stages: Vec<String> = arguments.collect();

    let gpu = Gpu::open(&GpuOptions::default())?;
    println!("{runs} runs of {seconds} s at {}x{} on {}", SIZE.x, SIZE.y, gpu.info().name);
    for built_in in BuiltIn::all() {
        let wanted = |stage: &&str| stages.is_empty() || stages.iter().any(|named| named == stage);
        let Some(planted) = built_in.name.strip_prefix("stress-").filter(wanted) else { continue };
        let scene = GpuScene::new(&gpu, built_in.build(&[])?)?;
        let settings = Settings::default().for_scene(scene.source(), gpu.info()).0;
        let mut options = Options::new(settings, SIZE, scene.source().default_camera());
        (options.budget_seconds, options.optimises) = (seconds, false);

        let (mut verdicts, mut false_alarms) = (BTreeMap::<String, usize>::new(), 0);
        for _ in 0..runs {
            let found = diagnose::run(&scene, &options, &mut |_| true)?.examination;
            *verdicts.entry(found.verdict.to_string()).or_default() += 1;
            false_alarms += found
                .probes
                .iter()
                .filter(|probe| probe.changes.is_empty() && probe.stage.is_none() && probe.significant)
                .count();
        }
        println!("{planted:>16}: {verdicts:?}, {false_alarms} false alarms");
    }
    Ok(())
}
