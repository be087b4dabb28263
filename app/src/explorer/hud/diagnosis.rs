//! What a diagnosis is doing, or what it found.

use egui::{Align2, ProgressBar, RichText, Ui};
use zlab_tools::diagnose::{Attempt, Diagnosis};
use zlab_tools::text::saving;

use super::widgets::{WARNING, figures, heading, note, plain};
use crate::explorer::diagnosis::Diagnosing;
use crate::explorer::workbench::Workbench;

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
                job.findings.iter().for_each(|finding| drop(ui.label(finding)));
                ui.label(RichText::new("The scene rests, so as not to disturb the measurements.").weak());
            }
            Diagnosing::Done(result) => match &**result {
                Ok(diagnosis) => {
                    egui::ScrollArea::vertical().max_height(520.0).show(ui, |ui| findings(ui, diagnosis));
                    let changes = &diagnosis.advice.changes;
                    if !changes.is_empty() && ui.button("Apply the advice").clicked() {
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
    ui.label(RichText::new(&advice.sentence).size(16.0).strong());
    if !advice.changes.is_empty() {
        note(ui, advice.changes.join("  "));
    }
    advice
        .stopped_by
        .iter()
        .for_each(|cause| drop(ui.colored_label(WARNING, format!("The search is partial: {cause}."))));
    heading(ui, &format!("Verdict: {}", examination.verdict));
    ui.label(&examination.reasoning);
    for it in &examination.shares {
        let share = if it.share.samples == 0 { "not probed".into() } else { saving(&it.share) };
        figures(ui, plain(&it.stage.to_string()), &[share], 0.0);
    }
    ui.add_space(8.0);
    ui.collapsing("Frame saved by each probe", |ui| {
        for probe in &examination.probes {
            let effect = format!("{}, {}", saving(&probe.effect), probe.outcome);
            figures(ui, plain(&probe.name), &[effect], 0.0).on_hover_text(probe.changes.join(" "));
        }
    });
    let steps = Vec::from_iter(advice.steps.iter().map(|step| step.attempt.clone()));
    let lists = [
        ("What each technique is worth", &steps),
        ("Not needed", &advice.not_needed),
        ("No help", &advice.no_help),
        ("Lossy", &advice.lossy),
    ];
    for (index, (title, attempts)) in lists.into_iter().enumerate().filter(|(_, (_, list))| !list.is_empty())
    {
        let list = egui::CollapsingHeader::new(title).default_open(index == 0);
        list.show(ui, |ui| attempts.iter().for_each(|attempt| attempt_row(ui, attempt)));
    }
    if !advice.undecided.is_empty() {
        ui.collapsing("Undecided", |ui| {
            for it in &advice.undecided {
                let speed_up = it.speed_up.map_or("not measured".into(), |speed_up| speed_up.to_string());
                figures(ui, plain(&it.name), &[speed_up], 0.0).on_hover_text(&it.reason);
            }
            note(ui, "zlab diagnose --budget can go on for longer.");
        });
    }
}

fn attempt_row(ui: &mut Ui, attempt: &Attempt) {
    let base = if attempt.on_top_of.is_empty() { "the start".into() } else { attempt.on_top_of.join(" ") };
    figures(ui, plain(&attempt.name), &[format!("{}, {}", attempt.speed_up, attempt.outcome)], 0.0)
        .on_hover_text(format!("The speed-up of {} on top of {base}", attempt.changes.join(" ")));
    attempt.device_speed_up.inspect(|it| drop(note(ui, format!("on the device {it}"))));
    attempt.image_error.inspect(|error| drop(note(ui, error.to_string())));
}
