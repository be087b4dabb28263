//! Surveys and audits every scene in a folder with default options. It writes one page with each scene's guess, map and
//! worst views, and each finding before and after. Only someone who looks at them can tell whether a player could
//! stand there, and whether a remedy does damage.
//!
//! ```text
//! cargo bench --bench levels -- OUT.html [--budget SECONDS] FOLDER_OR_SCENE...
//! ```

#[allow(dead_code, reason = "The benchmarks share more than this one needs.")]
mod common;

use std::path::{Path, PathBuf};

use common::{Result, SIZE};
use zlab_renderer::{Gpu, GpuOptions, GpuScene, Preset};
use zlab_tools::report::{Block, Report};
use zlab_tools::{audit, survey};

const USAGE: &str = "usage: levels OUT.html [--budget SECONDS] FOLDER_OR_SCENE...";
const EXTENSIONS: [&str; 7] = ["glb", "gltf", "fbx", "obj", "ply", "stl", "toml"];

fn main() -> Result<()> {
    let mut arguments = common::arguments().into_iter();
    let out = PathBuf::from(arguments.next().ok_or(USAGE)?);
    let mut budget = None;
    let mut sources = Vec::new();
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--budget" => budget = Some(arguments.next().ok_or(USAGE)?.parse()?),
            _ if Path::new(&argument).is_dir() => add_scenes(argument.as_ref(), &mut sources)?,
            _ => sources.push(argument.into()),
        }
    }

    let gpu = Gpu::open(&GpuOptions::default())?;
    let mut page = Report::default();
    page.title = "Levels".into();
    page.subtitle = format!("{}x{} on {}", SIZE.x, SIZE.y, gpu.info().name);
    for source in sources {
        page.blocks.push(Block::Heading(source.display().to_string()));
        let blocks = studied(&gpu, &source, budget);
        page.blocks.extend(blocks.unwrap_or_else(|error| vec![Block::Text(format!("It failed: {error}"))]));
        page.write_html(&out)?;
    }
    Ok(())
}

fn add_scenes(folder: &Path, sources: &mut Vec<PathBuf>) -> Result<()> {
    let mut entries = Vec::from_iter(std::fs::read_dir(folder)?.flatten().map(|entry| entry.path()));
    entries.sort();
    for path in entries {
        if path.is_dir() {
            add_scenes(&path, sources)?;
        } else if path.extension().is_some_and(|own| EXTENSIONS.iter().any(|it| own.eq_ignore_ascii_case(it)))
        {
            sources.push(path);
        }
    }
    Ok(())
}

fn studied(gpu: &Gpu, source: &Path, budget: Option<f64>) -> Result<Vec<Block>> {
    let scene = GpuScene::new(gpu, zlab_scenes::open(source)?)?;
    println!("{}", source.display());
    let mut blocks = surveyed(&scene, budget)?;
    blocks.extend(audited(&scene, budget)?);
    Ok(blocks)
}

fn audited(scene: &GpuScene, budget: Option<f64>) -> Result<Vec<Block>> {
    let (key, value) = audit::Options::AS_AUTHORED;
    let settings = Preset::named(audit::Options::PRESET)?.settings.with(&format!("{key}={value}"))?;
    let mut options = audit::Options::new(settings, SIZE);
    options.budget_seconds = budget.unwrap_or(options.budget_seconds);
    let audit = audit::run(scene, &options, &mut |_| true)?;
    let report = audit.report(Some(scene))?;
    println!("  audit in {:.0} s: {}", audit.seconds, report.conclusions[0]);
    let without_tables = report.blocks.into_iter().filter(|block| !matches!(block, Block::Details(..)));
    Ok(vec![
        Block::Text(report.conclusions.join(" ")),
        Block::Details("The findings".into(), without_tables.collect()),
    ])
}

fn surveyed(scene: &GpuScene, budget: Option<f64>) -> Result<Vec<Block>> {
    let mut options = survey::Options::new(Preset::named("fast")?.settings.clone(), SIZE);
    options.budget_seconds = budget.unwrap_or(options.budget_seconds);
    let survey = survey::run(scene, &options, &mut |_| true)?;
    println!("  survey in {:.0} s: {}", survey.seconds, survey.guess);

    let report = survey.report("", Some(scene))?;
    let mut figures = Vec::new();
    for block in report.blocks {
        if let Block::Pictures(own) = block {
            figures.extend(own);
        }
    }
    Ok(vec![Block::Text(report.conclusions.join(" ")), Block::Pictures(figures)])
}
