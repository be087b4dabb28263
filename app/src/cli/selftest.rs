//! `zlab selftest`: checks whether zlab can be believed on a device, and measures its peaks.

use clap::Args;
use zlab_renderer::ValidationLog;
use zlab_tools::{files, selftest};

use super::flags::DeviceFlags;
use super::output::{progress, report};
use super::report_flags::{ReportFlags, holding};
use crate::failure::{Failure, Result};

const FILES: [&str; 2] = ["selftest.json", "report.html"];

#[derive(Args)]
#[command(mut_arg("out", holding(&FILES)))]
pub struct SelfTest {
    #[command(flatten)]
    report: ReportFlags,
    #[command(flatten)]
    device: DeviceFlags,
}

impl SelfTest {
    pub fn run(self, log: &ValidationLog) -> Result<()> {
        let gpu = self.device.open(log)?;
        self.report.claim(&FILES)?;
        let results = selftest::run(&gpu, &mut progress("testing the device"));
        let page = results.report();
        report(&results, self.report.json, |_| page.to_text())?;
        if let Some(out) = &self.report.out {
            let [json, html] = FILES.map(|name| out.join(name));
            files::write_json(&json, &results)?;
            page.write_html(&html)?;
        }
        match results.checks.iter().filter(|check| check.passed == Some(false)).count() {
            0 => Ok(()),
            failed => Err(Failure::Check(format!("{failed} of {} checks failed", results.checks.len()))),
        }
    }
}
