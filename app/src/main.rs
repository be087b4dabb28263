//! The `zlab` command.

mod cli;
mod explorer;
mod failure;

use std::process::ExitCode;

fn main() -> ExitCode {
    match cli::run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            eprintln!("zlab: {}", zlab_tools::text::printable(&failure.to_string()));
            failure.status().into()
        }
    }
}
