//! Results go to standard output; progress and warnings go to standard error.

use std::io::{ErrorKind, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;

use crate::failure::{Failure, Result};
use crate::text::printable;

/// Prints `value` as JSON, or else the text that `describe` makes of it.
pub fn report<T: Serialize>(value: &T, as_json: bool, describe: impl FnOnce(&T) -> String) -> Result<()> {
    let text = match as_json {
        true => serde_json::to_string_pretty(value).map_err(|error| Failure::Input(error.to_string()))?,
        false => printable(describe(value).trim_end()),
    };
    match writeln!(std::io::stdout(), "{text}") {
        // A reader such as `head` may leave early.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Input(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn warn(message: &str) {
    eprintln!("warning: {}", printable(message));
}

/// A bar that shows only on a terminal, and clears itself when dropped.
pub fn progress(label: &'static str) -> impl Fn(usize, usize) + Sync {
    let style =
        ProgressStyle::with_template("{msg} {wide_bar} {eta} left").unwrap_or(ProgressStyle::default_bar());
    let bar =
        ProgressBar::no_length().with_style(style).with_message(label).with_finish(ProgressFinish::AndClear);
    move |done, total| {
        bar.set_length(total as u64);
        bar.set_position(done as u64);
    }
}
