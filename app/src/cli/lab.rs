//! `zlab lab`: lists, starts, marks and shows the exercises.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand, value_parser};
use serde_json::json;
use zlab_renderer::{Gpu, GpuScene, Settings, ValidationLog};
use zlab_tools::lab::{self, Bench, Draw, Sheet};
use zlab_tools::text::{parse_size, quoted, row, table};

use super::flags::DeviceFlags;
use super::output::{Progress, report};
use crate::explorer::{self, Start};
use crate::failure::{Failure, Result};

#[derive(Args)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Lab {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    list: List,
}

#[derive(Subcommand)]
enum Command {
    /// List the labs (the default)
    List(List),
    /// Write a lab's handout and a blank answer file
    Start(Begin),
    /// Mark the answers by measuring on this device, and write a report to hand in
    Check(Check),
    /// Show a started lab in the explorer
    Open(Open),
}

#[derive(Args)]
struct List {
    /// A folder of further labs; may be repeated
    #[arg(long, value_name = "DIR")]
    labs: Vec<PathBuf>,
    /// Print the list as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
struct Begin {
    /// A name or number from `zlab lab list`, or the folder of a lab
    name: PathBuf,
    /// The folder to work in. Nothing in it is ever replaced
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Chooses the lab's numbers [default: at random]
    #[arg(long, value_name = "N")]
    seed: Option<u32>,
    /// Multiplies the work in the labs that time a planted load, for a fast device
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..=64))]
    load: u32,
    /// Print the lab, the seed and the handout's path as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
struct Check {
    /// The folder that `zlab lab start` wrote
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Also give an answer that holds for each question. The report shows them too
    #[arg(long)]
    solutions: bool,
    /// Print the marks as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    device: DeviceFlags,
}

#[derive(Args)]
struct Open {
    /// The folder that `zlab lab start` wrote
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The window's size in points
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = parse_size)]
    size: glam::UVec2,
    /// When the window closes, print its last state as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    device: DeviceFlags,
}

impl Lab {
    pub fn run(self, log: &ValidationLog) -> Result<()> {
        match self.command.unwrap_or(Command::List(self.list)) {
            Command::List(command) => command.run(),
            Command::Start(command) => command.run(),
            Command::Check(command) => command.run(log),
            Command::Open(command) => command.run(log),
        }
    }
}

impl List {
    fn run(self) -> Result<()> {
        let labs = lab::list(&self.labs)?;
        let rows =
            Vec::from_iter(labs.iter().map(|it| row![it.name, it.title, format!("{} min", it.minutes)]));
        report(&json!({ "format": 1, "labs": labs }), self.json, |_| {
            format!("{}\nBegin one with: zlab lab start NAME --out DIR", table(&rows, 2))
        })
    }
}

impl Begin {
    fn run(self) -> Result<()> {
        let seed = self.seed.unwrap_or_else(|| fastrand::u32(1..1_000_000));
        let lab = lab::Lab::open(&self.name, Draw { seed, load: self.load })?;
        let handout = lab.start(&self.out)?.display().to_string();
        report(
            &json!({ "format": 1, "lab": lab.name(), "seed": seed, "handout": handout }),
            self.json,
            |_| {
                format!(
                    "{}, with seed {seed}.\nRead {handout}, and work in its folder: cd {}",
                    lab.title(),
                    shown(&self.out)
                )
            },
        )
    }
}

impl Check {
    fn run(self, log: &ValidationLog) -> Result<()> {
        let (lab, sheet) = Sheet::read(&self.folder)?;
        let gpu = self.device.open(log)?;
        let marks = {
            let progress = Progress::new();
            let mut show = |status: zlab_tools::Status| {
                progress.show(status.purpose, status.spent);
                true
            };
            Bench::new(&gpu, lab.set_up(gpu.info())?, &mut show)?.mark(&lab, &sheet, self.solutions)?
        };
        let page = marks.report(&lab);
        let path = self.folder.join("lab-report.html");
        report(&marks, self.json, |_| format!("{}\nThe report is {}", page.to_text(), shown(&path)))?;
        page.write_html(&path)?;
        if marks.all_hold { Ok(()) } else { Err(Failure::Check(page.conclusions.concat())) }
    }
}

impl Open {
    fn run(self, log: &ValidationLog) -> Result<()> {
        let (lab, _) = Sheet::read(&self.folder)?;
        explorer::check_display()?;
        let mut device = self.device.options(log);
        device.presents = true;
        let shaders = device.shaders.take();
        let gpu = Gpu::open(&device)?;
        let setup = lab.set_up(gpu.info())?;
        let scene = GpuScene::new(&gpu, setup.scene.clone())?;
        let source = setup.source.clone();
        let camera = setup.camera;
        let start = Start {
            device,
            shaders,
            source,
            scene,
            settings: Settings::default(),
            camera,
            lab: Some((lab, setup)),
        };
        let state = explorer::run(start, self.size)?;
        if self.json { report(&state, true, |_| String::new()) } else { Ok(()) }
    }
}

fn shown(path: &Path) -> String {
    quoted(&path.to_string_lossy())
}
