//! `zlab run`: measures a script.

use std::path::PathBuf;

use clap::Args;
use zlab_renderer::ValidationLog;
use zlab_tools::script::Script;

use super::flags::DeviceFlags;
use super::output::{interruptible_progress, report, warn, with_spinner};
use super::scene_flags::ImportFlags;
use crate::failure::{Failure, Result};

#[derive(Args)]
pub struct Run {
    #[arg(value_name = "SCRIPT.toml")]
    script: PathBuf,
    #[command(flatten)]
    import: ImportFlags,
    /// The folder for results.json, frames.csv, trace.json, report.html and the images
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replace earlier results in DIR
    #[arg(long)]
    force: bool,
    /// Print results.json instead of a summary
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    device: DeviceFlags,
}

impl Run {
    pub fn run(self, log: &ValidationLog) -> Result<()> {
        let mut script = Script::read(&self.script)?;
        if self.import.as_is {
            script.open_scenes_as_is();
        }
        let gpu = self.device.open(log)?;
        let run = with_spinner("checking the script", || script.check(&gpu))?;
        run.warnings().iter().for_each(|warning| warn(warning));
        let results = run.run(&self.out, self.force, &mut interruptible_progress())?;

        let page = self.out.join("report.html");
        report(&results, self.json, |results| {
            format!("{}\nThe report is {}", results.report(None).to_text(), page.display())
        })?;
        match results.expectations.iter().filter(|check| !check.holds).count() {
            0 => Ok(()),
            failed => Err(Failure::Check(format!(
                "{failed} of {} expectations do not hold",
                results.expectations.len()
            ))),
        }
    }
}
