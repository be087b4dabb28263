//! The `zlab` command.

mod cli;
mod explorer;
mod failure;
mod text;

use std::process::ExitCode;

fn main() -> ExitCode {
    match cli::run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            eprintln!("zlab: {}", text::printable(&failure.to_string()));
            failure.exit_code()
        }
    }
}
