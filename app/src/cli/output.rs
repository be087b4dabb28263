//! Results go to standard output; progress and warnings go to standard error.

use std::io::{ErrorKind, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;
use zlab_tools::Status;

use crate::failure::{Failure, Result};
use zlab_tools::text::printable;

/// Prints `value` as JSON, or else the text that `describe` makes of it.
pub fn report<T: Serialize>(value: &T, as_json: bool, describe: impl FnOnce(&T) -> String) -> Result<()> {
    let text = match as_json {
        true => serde_json::to_string_pretty(value).map_err(|error| Failure::Input(error.to_string()))?,
        false => printable(describe(value).trim_end()),
    };
    print(&text)
}

pub fn print(text: &str) -> Result<()> {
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

/// Returns a callback that shows progress, given the steps done and the steps in all.
pub fn progress(label: &'static str) -> impl Fn(usize, usize) + Sync {
    let progress = Progress::new();
    move |done, total| progress.show(label, done as f64 / total.max(1) as f64)
}

/// A display of progress. On a terminal it is a bar that clears itself when dropped, and a log gets a line now and
/// then.
pub struct Progress {
    bar: ProgressBar,
    lines: AtomicU64,
}

impl Progress {
    const STEPS: f64 = 10_000.0;

    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {eta} left")
            .unwrap_or(ProgressStyle::default_bar());
        let bar =
            ProgressBar::new(Self::STEPS as u64).with_style(style).with_finish(ProgressFinish::AndClear);
        Self { bar, lines: AtomicU64::new(0) }
    }

    /// Shows what is going on, and the share of the whole that is done.
    pub fn show(&self, label: &str, done: f64) {
        let bar = &self.bar;
        bar.set_message(printable(label));
        bar.set_position((done * Self::STEPS) as u64);
        // A line is due at 2 seconds, then at 4, then at 8.
        let due = u64::from(bar.elapsed().as_secs().max(1).ilog2());
        if bar.is_hidden() && self.lines.fetch_max(due, Ordering::Relaxed) < due {
            let left = bar.elapsed().as_secs_f64() * (1.0 / done.clamp(0.01, 1.0) - 1.0);
            eprintln!("{}: {:.0}%, about {left:.0} s left", printable(label), 100.0 * done);
        }
    }

    /// Shows a job's progress, and prints any finding above the bar, where it stays.
    pub fn follow(&self, status: Status) {
        self.show(status.purpose, status.spent);
        status.finding.inspect(|finding| self.bar.suspend(|| eprintln!("{}", printable(finding))));
    }

    /// A callback that follows a job, and never stops it.
    pub fn into_callback(self) -> impl FnMut(Status) -> bool {
        move |status| {
            self.follow(status);
            true
        }
    }
}

/// Progress that returns false once the user has asked to stop. Asking twice ends the process at once.
pub fn interruptible_progress() -> impl FnMut(Status) -> bool {
    static IS_STOPPED: AtomicBool = AtomicBool::new(false);
    // This fails only if the handler is set already.
    let _ = ctrlc::set_handler(|| {
        if IS_STOPPED.swap(true, Ordering::Relaxed) {
            std::process::exit(Failure::Interrupted.status().into());
        }
    });
    let progress = Progress::new();
    move |status| {
        progress.follow(status);
        !IS_STOPPED.load(Ordering::Relaxed)
    }
}

/// Runs work of unknown length, and shows a spinner meanwhile.
pub fn with_spinner<T>(label: &'static str, work: impl FnOnce() -> T) -> T {
    let spinner = ProgressBar::new_spinner().with_message(label).with_finish(ProgressFinish::AndClear);
    spinner.enable_steady_tick(Duration::from_millis(120));
    work()
}
