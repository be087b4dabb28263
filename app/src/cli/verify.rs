//! `zlab verify`: checks that exact techniques leave the picture unchanged.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, value_parser};
use serde::Serialize;
use zlab_renderer::{DeviceInfo, ValidationLog};
use zlab_tools::capture::SceneSummary;
use zlab_tools::timeline::Timeline;
use zlab_tools::verify::{self, Case, Coverage, Outcome};

use super::flags::{DeviceFlags, SettingFlags, ViewFlags};
use super::output::{progress, report};
use super::scene_flags::{ImportFlags, SCENE_HELP};
use super::time_flags::TimeFlags;
use crate::failure::{Failure, Result};
use zlab_tools::text::{count, row, table};

#[derive(Args)]
#[command(
    after_help = "With --preset or --set, only that combination is checked. In a scene that moves, time plays too, with jumps."
)]
pub struct Verify {
    #[arg(help = SCENE_HELP)]
    scene: OsString,
    #[command(flatten)]
    import: ImportFlags,
    /// The length of the tour; there is a cut every four frames
    #[arg(long, value_name = "N", default_value_t = 12, value_parser = value_parser!(u32).range(1..=1000))]
    frames: u32,
    /// Also check the settings that depend on others, such as each triangle filter and the budgets
    #[arg(long, conflicts_with_all = ["preset", "set"])]
    all: bool,
    /// The folder for difference images, made only if a check fails
    #[arg(long, value_name = "DIR", default_value = "verify-failures")]
    out: PathBuf,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    settings: SettingFlags,
    #[command(flatten)]
    view: ViewFlags,
    #[command(flatten)]
    time: TimeFlags,
    #[command(flatten)]
    device: DeviceFlags,
}

#[derive(Serialize)]
struct Verification {
    format: u32,
    device: DeviceInfo,
    scene: SceneSummary,
    exact: bool,
    cases: Vec<Outcome>,
}

impl Verify {
    pub fn run(self, log: &ValidationLog) -> Result<()> {
        let scene = self.import.open(&self.scene)?;
        self.settings.check()?;
        let whole_loop = Timeline::new(&scene, None, None).ok().filter(|_| !scene.motion.is_empty());
        let timeline = self.time.timeline(&scene)?.or(whole_loop);
        let first = self.view.camera_at(&scene, timeline)?.with_moment(None);
        let mut stops = verify::tour(&scene, first, self.view.size, self.frames as usize);
        timeline.inspect(|&timeline| verify::play_time(&mut stops, timeline));
        let (scene, settings) = self.settings.upload(&self.device.open(log)?, scene)?;
        let device = scene.gpu().info().clone();
        let cases = match self.settings.describe() {
            Some(name) => vec![Case { name, settings }],
            None => verify::cases(&scene, if self.all { Coverage::Everything } else { Coverage::Techniques }),
        };

        let cases = verify::run(&scene, &cases, &stops, Some(&self.out), &mut progress("verifying"))?;
        let failed = cases.iter().filter(|case| !case.exact).count();
        let total = cases.len();
        let scene = SceneSummary::of(scene.source());
        report(&Verification { format: 1, device, scene, exact: failed == 0, cases }, self.json, describe)?;
        match failed {
            0 => Ok(()),
            _ => Err(Failure::Check(format!("{failed} of {total} cases changed the picture"))),
        }
    }
}

fn describe(verification: &Verification) -> String {
    let mut rows = vec![row!["case", "result", "wrong depth", "wrong colour", "at ties"]];
    let mut images = String::new();
    for case in &verification.cases {
        let result =
            case.first_failed_frame.map_or("exact".into(), |frame| format!("FAILS from frame {frame}"));
        let pixels = case.difference;
        rows.push(row![
            case.name,
            result,
            count(pixels.depth_pixels),
            count(pixels.color_pixels),
            count(pixels.tie_pixels)
        ]);
        images.extend(
            case.difference_image.iter().map(|path| format!("Difference image: {}\n", path.display())),
        );
    }
    let frames = verification.cases.first().map_or(0, |case| case.frames);
    let scene = &verification.scene.name;
    let device = &verification.device.name;
    format!(
        "{scene} on {device}: pixels that differ from naive in {frames} frames\n\n{}\n{images}",
        table(&rows, 2)
    )
}
