//! The window of a job: its progress, its failure or its result.

use egui::{Align, ProgressBar, RichText, ScrollArea, Ui};

use super::widgets::WARNING;
use crate::explorer::job::Job;

/// Shows `job` unless it is idle, with `contents` for its result. Closing the window makes it idle.
pub fn window<T>(
    context: &egui::Context,
    title: &str,
    width: f32,
    side: Align,
    job: &mut Job<T>,
    contents: impl FnOnce(&mut Ui, &T),
) {
    let mut is_open = !matches!(job, Job::Idle);
    let corner = [(context.screen_rect().width() - width).max(0.0) * side.to_factor(), 40.0];
    egui::Window::new(title).default_pos(corner).open(&mut is_open).resizable(false).show(context, |ui| {
        ui.set_width(width);
        match &*job {
            Job::Idle => {}
            Job::Running(running) => {
                ui.add(ProgressBar::new(running.spent as f32).text(&running.purpose));
                running.findings.iter().for_each(|finding| drop(ui.label(finding)));
                ui.label(RichText::new("The scene rests, so as not to disturb the measurements.").weak());
            }
            Job::Done(result) => match &**result {
                Ok(result) => {
                    let height = (context.screen_rect().height() - 100.0).clamp(50.0, 560.0);
                    ScrollArea::vertical()
                        .max_height(height)
                        .min_scrolled_height(height)
                        .show(ui, |ui| contents(ui, result));
                }
                Err(failure) => drop(ui.colored_label(WARNING, failure.to_string())),
            },
        }
    });
    if !is_open {
        *job = Job::Idle;
    }
}
