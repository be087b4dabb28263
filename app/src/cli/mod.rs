//! The command line: a file per command.

mod audit;
mod capture;
mod compare;
mod completions;
mod deadline;
mod diagnose;
mod explore;
mod export;
mod flags;
mod info;
mod lab;
mod model;
mod output;
mod overview;
mod place_flags;
#[cfg(test)]
mod reference;
mod report_flags;
mod run;
mod scene_flags;
mod selftest;
mod survey;
mod time_flags;
mod verify;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use zlab_renderer::ValidationLog;

use crate::failure::{Failure, Result};

/// A laboratory for graphics-pipeline performance: where the frame goes, which technique helps, and
/// whether the picture changed.
#[derive(Parser)]
#[command(name = "zlab", version, args_conflicts_with_subcommands = true, after_help = EXIT_STATUS)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    explore: explore::Explore,
}

const EXIT_STATUS: &str = "Exit status: 0 success, 1 a check failed, 2 bad input or usage, 3 no usable device or the device failed.";

#[derive(Subcommand)]
enum Command {
    /// Open a scene in a window (the default command)
    Explore(explore::Explore),
    /// Render without a window, and write images, timings and counters
    Capture(capture::Capture),
    /// Check every exact technique against `naive`, along a moving camera with cuts
    Verify(verify::Verify),
    /// Find where in a level it is slow, and why
    Survey(survey::Survey),
    /// Find the techniques that help, and the bottleneck, by experiment
    Diagnose(diagnose::Diagnose),
    /// Name the meshes, textures and materials that are to blame, and time their remedies
    Audit(audit::Audit),
    /// Measure the variants and sweeps of a script, and write a report
    Run(run::Run),
    /// Compare two folders of results
    Compare(compare::Compare),
    /// Model what a GPU does not show: Hi-Z, compression, caches, vertex reuse
    Model(model::Model),
    /// Exercises that check themselves: predict, measure, explain
    Lab(lab::Lab),
    /// Check whether to believe zlab on this device, and measure its peaks
    Selftest(selftest::SelfTest),
    /// List devices, built-in scenes and settings, describe a scene, or show its compiled pipelines
    Info(info::Info),
    /// Write any scene as a GLB file
    Export(export::Export),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Completions),
}

pub fn run() -> Result<()> {
    let parser = overview::with_grouped_help(Cli::command());
    std::env::args_os().nth(1).iter().try_for_each(|first| overview::check_spelling(&parser, first))?;
    let cli = Cli::from_arg_matches(&parser.get_matches()).unwrap_or_else(|error| error.exit());
    let log = ValidationLog::default();
    match cli.command.unwrap_or(Command::Explore(cli.explore)) {
        Command::Explore(command) => command.run(&log),
        Command::Capture(command) => command.run(&log),
        Command::Verify(command) => command.run(&log),
        Command::Diagnose(command) => command.run(&log),
        Command::Survey(command) => command.run(&log),
        Command::Audit(command) => command.run(&log),
        Command::Run(command) => command.run(&log),
        Command::Compare(command) => command.run(),
        Command::Model(command) => command.run(&log),
        Command::Lab(command) => command.run(&log),
        Command::Selftest(command) => command.run(&log),
        Command::Info(command) => command.run(&log),
        Command::Export(command) => command.run(),
        Command::Completions(command) => command.run(),
    }?;

    // The device is gone by now, so leaks have been reported too.
    match log.messages().len() {
        0 => Ok(()),
        count => Err(Failure::Check(format!("the validation layer reported {count} problems"))),
    }
}
