//! What a diagnosis is doing, or what it found.

use egui::{Align2, ProgressBar, RichText, Ui};
use zlab_tools::diagnose::{Attempt, Diagnosis};

use super::widgets::{WARNING, figures, heading, plain};
use crate::explorer::diagnosis::Diagnosing;
use crate::explorer::workbench::Workbench;
use zlab_tools::text::saving;

const WIDTH: f32 = 440.0;

pub fn window(context: &egui::Context, bench: &mut Workbench) {
    let mut is_open = !matches!(bench.diagnosing, Diagnosing::Idle);
    let window = egui::Window::new("Diagnosis").anchor(Align2::CENTER_TOP, [0.0, 40.0]).collapsible(false);
    window.open(&mut is_open).resizable(false).show(context, |ui| {
        ui.set_width(WIDTH);
        match &bench.diagnosing {
            Diagnosing::Idle => {}
            Diagnosing::Running(job) => {
                ui.add(ProgressBar::new(job.spent as f32).text(&job.purpose));
                ui.label(RichText::new("The scene rests, so as not to disturb the measurements.").weak());
            }
            Diagnosing::Done(result) => match &**result {
                Ok(diagnosis) => {
                    egui::ScrollArea::vertical().max_height(520.0).show(ui, |ui| findings(ui, diagnosis));
                    let changes = &diagnosis.advice.changes;
                    if !changes.is_empty() && ui.button("Apply these steps").clicked() {
                        bench.settings =
                            diagnosis.settings.with(&changes.join(" ")).unwrap_or(bench.settings.clone());
                    }
                }
                Err(failure) => drop(ui.colored_label(WARNING, failure.to_string())),
            },
        }
    });
    if !is_open {
        bench.diagnosing = Diagnosing::Idle;
    }
}

fn findings(ui: &mut Ui, Diagnosis { examination, advice, .. }: &Diagnosis) {
    ui.label(RichText::new(examination.verdict.to_string()).size(20.0).strong());
    ui.label(&examination.reasoning);
    ui.collapsing("Frame saved by each probe", |ui| {
        for probe in &examination.probes {
            let effect = if probe.significant { saving(&probe.effect) } else { "no effect".into() };
            figures(ui, plain(&probe.name), &[effect], 0.0).on_hover_text(probe.changes.join(" "));
        }
    });
    let steps: Vec<Attempt> = advice.steps.iter().map(|step| step.attempt.clone()).collect();
    for (title, attempts) in
        [("Steps that help", &steps), ("No help", &advice.no_help), ("Lossy", &advice.lossy)]
    {
        if !attempts.is_empty() {
            heading(ui, title);
        }
        for attempt in attempts {
            figures(
                ui,
                plain(&attempt.changes.join(" ")),
                &[format!("{:.2}×", attempt.speed_up.median)],
                0.0,
            )
            .on_hover_text(format!("Speed-up {}", attempt.speed_up));
            attempt
                .image_error
                .inspect(|error| drop(ui.label(RichText::new(error.to_string()).small().weak())));
        }
    }
    if advice.out_of_time {
        ui.label(RichText::new("Time ran out. `zlab diagnose --budget` can go on for longer.").weak());
    }
}
