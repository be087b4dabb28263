//! How often `diagnose` is right: about planted bottlenecks, and in its advice on whole scenes.
//!
//! ```text
//! cargo bench --bench diagnosis -- stress [RUNS [SECONDS [STAGE...]]]
//! cargo bench --bench diagnosis -- advice [RUNS [CASE...]]
//! ```
//!
//! With no arguments it runs both. Cases whose scene is not ours run if `ZLAB_SCENES` names their folder.

mod common;

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::time::Instant;

use common::{Result, SIZE};
use glam::{Affine3A, Vec4};
use zlab_renderer::{Gpu, GpuOptions, GpuScene, Preset, Settings};
use zlab_scenes::{BuiltIn, Camera, Material, Mesh, Object, Scene};
use zlab_tools::diagnose::{self, Diagnosis, Options, Verdict};
use zlab_tools::interleave::Variant;
use zlab_tools::statistics::{Interval, Summary};

/// The advice must reach this share of the best preset's speed.
const GOOD_ENOUGH: f64 = 0.8;

/// Nothing that gains this much may be listed as no help.
const USEFUL_GAIN: f64 = 1.2;

struct Case {
    name: &'static str,
    /// A built-in scene, or a file under `ZLAB_SCENES`.
    scene: &'static str,
    view: &'static str,
}

const CASES: [Case; 7] = [
    Case { name: "town-street", scene: "town/town.glb", view: "street" },
    Case { name: "town-rooftops", scene: "town/town.glb", view: "rooftops" },
    Case { name: "town-aerial", scene: "town/town.glb", view: "aerial" },
    Case { name: "sibenik", scene: "sibenik/sibenik.glb", view: "-15,-11,0/10,-8,0" },
    Case { name: "sponza", scene: "sponza/sponza.obj", view: "-12,2,0/10,4,0" },
    Case { name: "city", scene: "city", view: "street" },
    Case { name: "welded-city", scene: "city:blocks=6", view: "street" },
];

fn main() -> Result<()> {
    let gpu = Gpu::open(&GpuOptions::default())?;
    println!("{}x{} on {}", SIZE.x, SIZE.y, gpu.info().name);
    let arguments = common::arguments();
    match arguments.split_first() {
        None => stress(&gpu, &[]).and_then(|()| advice(&gpu, &[])),
        Some((part, rest)) if part == "advice" => advice(&gpu, rest),
        Some((part, rest)) if part == "stress" => stress(&gpu, rest),
        Some(_) => stress(&gpu, &arguments),
    }
}

/// Counts each stress scene's verdicts, and how often the probe that changes nothing is called significant.
fn stress(gpu: &Gpu, arguments: &[String]) -> Result<()> {
    let runs: usize = arguments.first().map_or(Ok(20), |runs| runs.parse())?;
    let seconds: f64 = arguments.get(1).map_or(Ok(15.0), |seconds| seconds.parse())?;
    let stages = arguments.get(2..).unwrap_or_default();
    println!("{runs} runs of at most {seconds} s");
    for built_in in BuiltIn::all() {
        let wanted = |stage: &&str| stages.is_empty() || stages.iter().any(|named| named == stage);
        let Some(planted) = built_in.name.strip_prefix("stress-").filter(wanted) else { continue };
        let scene = GpuScene::new(gpu, built_in.build(&[])?)?;
        let settings = Settings::default().for_scene(scene.source(), gpu.info()).0;
        let mut options = Options::new(settings, SIZE, scene.source().default_camera());
        options.budget_seconds = seconds;
        options.optimises = false;

        let mut verdicts = BTreeMap::<String, usize>::new();
        let mut false_alarms = 0;
        for _ in 0..runs {
            let found = diagnose::run(&scene, &options, &mut |_| true)?.examination;
            *verdicts.entry(found.verdict.to_string()).or_default() += 1;
            false_alarms +=
                found.probes.iter().filter(|probe| probe.name == "nothing" && probe.significant).count();
        }
        println!("{planted:>16}: {verdicts:?}, {false_alarms} false alarms");
    }
    Ok(())
}

/// Diagnoses each case from `frustum`, and then times what it advised and what it called no help.
fn advice(gpu: &Gpu, arguments: &[String]) -> Result<()> {
    let runs: usize = arguments.first().map_or(Ok(5), |runs| runs.parse())?;
    let names = arguments.get(1..).unwrap_or_default();
    for case in CASES.iter().filter(|case| names.is_empty() || names.iter().any(|name| name == case.name)) {
        let Some(scene) = open(case)? else {
            println!("{}: left out, since ZLAB_SCENES is not set", case.name);
            continue;
        };
        let scene = GpuScene::new(gpu, scene)?;
        let camera = common::shots(scene.source(), case.view)?[0][0];
        let options = Options::new(Preset::named("frustum")?.settings.clone(), SIZE, camera);
        let mut judge = Judge { scene: &scene, camera, speed_ups: HashMap::new() };
        let best_preset = judge.best_preset()?;
        println!("{}: the best preset is {}", case.name, best_preset.name);
        for _ in 0..runs {
            let began = Instant::now();
            let mut first_advice = None;
            let found = diagnose::run(&scene, &options, &mut |status| {
                if status.finding.is_some_and(|finding| finding.starts_with("Advice")) {
                    first_advice.get_or_insert(began.elapsed().as_secs_f64());
                }
                true
            })?;
            let first_advice = first_advice.map_or("none".into(), |seconds| format!("{seconds:.0} s"));
            println!("  {}; first advice {first_advice}", judge.mark(&found, &best_preset.settings)?);
        }
    }
    Ok(())
}

fn open(case: &Case) -> Result<Option<Scene>> {
    let source = match std::env::var_os("ZLAB_SCENES") {
        _ if !case.scene.contains('/') => PathBuf::from(case.scene),
        Some(folder) => PathBuf::from(folder).join(case.scene),
        None => return Ok(None),
    };
    let scene = zlab_scenes::open(source)?;
    Ok(Some(if case.name.starts_with("welded") { weld(scene) } else { scene }))
}

/// The scene as one object with one mesh, as a scan or a careless export has it.
fn weld(mut scene: Scene) -> Scene {
    let mut welded = Mesh::default();
    for object in &scene.objects {
        let mesh = &scene.meshes[object.mesh];
        let first = welded.positions.len() as u32;
        let turn_normal = object.transform.matrix3.inverse().transpose();
        welded.positions.extend(mesh.positions.iter().map(|&it| object.transform.transform_point3(it)));
        welded.normals.extend(mesh.normals.iter().map(|&it| (turn_normal * it).normalize_or_zero()));
        for &[a, b, c] in mesh.indices.as_chunks().0 {
            welded
                .indices
                .extend(if object.is_mirrored() { [a, c, b] } else { [a, b, c] }.map(|it| first + it));
        }
    }
    scene.meshes = vec![welded];
    scene.materials = vec![Material::colored(Vec4::ONE)];
    scene.objects = vec![Object::new("level", 0, 0, Affine3A::IDENTITY)];
    scene
}

/// Times settings apart from any diagnosis, and remembers each result.
struct Judge<'a> {
    scene: &'a GpuScene,
    camera: Camera,
    speed_ups: HashMap<[Settings; 2], f64>,
}

impl Judge<'_> {
    /// Each variant's frame times, over interleaved rounds.
    fn race(&self, settings: &[&Settings], rounds: usize) -> Result<Vec<Vec<f64>>> {
        let variant =
            |&settings: &&Settings| Ok(Variant::new(self.scene, SIZE, settings.clone(), &self.camera)?);
        let mut variants = settings.iter().map(variant).collect::<Result<Vec<_>>>()?;
        for _ in 0..rounds {
            variants.iter_mut().try_for_each(|variant| variant.sample_alone(&self.camera))?;
        }
        Ok(variants.into_iter().map(|variant| variant.frame_ms).collect())
    }

    fn best_preset(&self) -> Result<&'static Preset> {
        // `naive` is `frustum` with more to draw.
        let presets = &Preset::all()[1..];
        let times = self.race(&Vec::from_iter(presets.iter().map(|it| &it.settings)), 5)?;
        let median = |times: &[f64]| Summary::of(times.iter().copied()).map_or(f64::MAX, |it| it.median);
        let best = presets.iter().zip(&times).min_by(|a, b| median(a.1).total_cmp(&median(b.1)));
        Ok(best.ok_or("there is no preset")?.0)
    }

    fn speed_up(&mut self, settings: &Settings, over: &Settings, rounds: usize) -> Result<f64> {
        let pair = [over.effective(), settings.effective()];
        if !self.speed_ups.contains_key(&pair) {
            let times = self.race(&[over, settings], rounds)?;
            let speed_up = Interval::of_ratios(&times[0], &times[1]).ok_or("too few rounds")?;
            self.speed_ups.insert(pair.clone(), speed_up.median);
        }
        Ok(self.speed_ups[&pair])
    }

    fn mark(&mut self, found: &Diagnosis, best_preset: &Settings) -> Result<String> {
        let changed = |changes: &[String]| found.settings.with(&changes.join(" "));
        let share = self.speed_up(&changed(&found.advice.changes)?, best_preset, common::ROUNDS)?;
        let mut missed = Vec::new();
        for attempt in &found.advice.no_help {
            if self.speed_up(&changed(&attempt.changes)?, &found.settings, 6)? >= USEFUL_GAIN {
                missed.push(&attempt.name);
            }
        }
        let verdict = found.examination.verdict;
        let passes = share >= GOOD_ENOUGH && verdict != Verdict::Inconclusive && missed.is_empty();
        Ok(format!(
            "{}: {share:.2} of its speed by {}; {verdict}; wrongly no help {missed:?}; {:.0} s",
            if passes { "pass" } else { "FAIL" },
            found.advice.changes.join(" "),
            found.seconds,
        ))
    }
}
