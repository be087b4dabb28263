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

/// Told the steps done and in all.
pub fn progress(label: &'static str) -> impl Fn(usize, usize) + Sync {
    let bar = bar().with_message(label);
    move |done, total| {
        bar.set_length(total as u64);
        bar.set_position(done as u64);
    }
}

/// Told what is going on, and the share of the whole that is done.
pub fn labelled_progress() -> impl Fn(&str, f64) {
    const STEPS: u64 = 10_000;
    let bar = bar();
    bar.set_length(STEPS);
    move |label, done| {
        bar.set_message(printable(label));
        bar.set_position((done * STEPS as f64) as u64);
    }
}

/// It shows only on a terminal, and clears itself when dropped.
fn bar() -> ProgressBar {
    let style =
        ProgressStyle::with_template("{msg} {wide_bar} {eta} left").unwrap_or(ProgressStyle::default_bar());
    ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear)
}
