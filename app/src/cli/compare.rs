//! `zlab compare`: sets two folders of results side by side.

use std::path::PathBuf;

use clap::Args;
use zlab_tools::compare::compare;
use zlab_tools::files;

use super::output::{report, warn};
use super::report_flags::{ReportFlags, holding};
use crate::failure::{Failure, Result};

const FILES: [&str; 2] = ["comparison.json", "report.html"];

#[derive(Args)]
#[command(mut_arg("out", holding(&FILES)))]
pub struct Compare {
    /// The folder of the earlier capture or run
    a: PathBuf,
    /// The folder of the later one
    b: PathBuf,
    /// Exit with 1 if a frame in B is slower by more than this and by more than the noise, such as 5%
    #[arg(long, value_name = "PERCENT", value_parser = parse_percentage)]
    fail_over: Option<f64>,
    /// Print Markdown, for a pull request
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
    #[command(flatten)]
    report: ReportFlags,
}

impl Compare {
    pub fn run(self) -> Result<()> {
        let comparison = compare([&self.a, &self.b])?;
        self.report.claim(&FILES)?;
        comparison.warnings.iter().for_each(|warning| warn(warning));
        report(&comparison, self.report.json, |comparison| {
            let mut page = comparison.report();
            page.warnings.retain(|_| self.markdown);
            if self.markdown { page.to_markdown() } else { page.to_text() }
        })?;
        if let Some(out) = &self.report.out {
            let [json, html] = FILES.map(|name| out.join(name));
            files::write_json(&json, &comparison)?;
            comparison.report_with_pictures().write_html(&html)?;
        }
        let Some(percent) = self.fail_over else { return Ok(()) };
        let slower: Vec<&str> =
            comparison.slower_by(percent / 100.0).map(|pair| pair.name.as_str()).collect();
        if slower.is_empty() {
            Ok(())
        } else {
            Err(Failure::Check(format!("over {percent}% slower: {}", slower.join("; "))))
        }
    }
}

fn parse_percentage(text: &str) -> std::result::Result<f64, &'static str> {
    let number = text.trim().trim_end_matches('%').trim().parse().ok();
    number.filter(|percent| (0.0..1e6).contains(percent)).ok_or("expected a percentage, such as 5%")
}
