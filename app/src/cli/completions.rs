//! `zlab completions`: prints a shell's completion script.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::Cli;
use super::output::print;
use crate::failure::Result;

#[derive(Args)]
#[command(after_help = "For bash: source <(zlab completions bash)")]
pub struct Completions {
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        // The generator panics if it cannot write, as to a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "zlab", &mut script);
        print(&String::from_utf8_lossy(&script))
    }
}
