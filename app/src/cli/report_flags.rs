//! The flags of a command that prints a result, and can write it with a report.

use std::path::PathBuf;

use clap::{Arg, Args};
use zlab_tools::files;

use crate::failure::Result;

#[derive(Args)]
pub struct ReportFlags {
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Replace earlier files in DIR
    #[arg(long, requires = "out")]
    force: bool,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

impl ReportFlags {
    /// Makes sure that `files` can be written, before any time is spent on measuring.
    pub fn claim(&self, files: &[&str]) -> Result<()> {
        Ok(self.out.iter().try_for_each(|out| files::claim(out, files, self.force))?)
    }
}

/// Gives `--out` its help, which lists the command's files.
pub fn holding(files: &[&str]) -> impl FnOnce(Arg) -> Arg {
    let help = format!("A folder for {}", files.join(", "));
    move |out| out.help(help)
}
