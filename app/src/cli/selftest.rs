//! `zlab selftest`: checks whether zlab can be believed on a device, and measures its peaks.

use std::path::PathBuf;

use clap::Args;
use zlab_renderer::ValidationLog;
use zlab_tools::{files, selftest};

use super::flags::DeviceFlags;
use super::output::{progress, report};
use crate::failure::{Failure, Result};

#[derive(Args)]
pub struct SelfTest {
    /// A folder for selftest.json and report.html
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace an earlier self-test in DIR
    #[arg(long, requires = "out")]
    force: bool,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    device: DeviceFlags,
}

impl SelfTest {
    pub fn run(self, log: &ValidationLog) -> Result<()> {
        let gpu = self.device.open(log)?;
        self.out
            .iter()
            .try_for_each(|out| files::claim(out, &["selftest.json", "report.html"], self.force))?;
        let results = selftest::run(&gpu, &mut progress("testing the device"));
        let page = results.report();
        report(&results, self.json, |_| page.to_text())?;
        if let Some(out) = &self.out {
            files::write_json(&out.join("selftest.json"), &results)?;
            page.write_html(&out.join("report.html"))?;
        }
        match results.checks.iter().filter(|check| check.passed == Some(false)).count() {
            0 => Ok(()),
            failed => Err(Failure::Check(format!("{failed} of {} checks failed", results.checks.len()))),
        }
    }
}
