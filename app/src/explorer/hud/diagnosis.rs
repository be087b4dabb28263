//! What a diagnosis is doing, or what it found.

use egui::{RichText, Ui};
use zlab_tools::diagnose::{Attempt, Diagnosis};
use zlab_tools::text::saving;

use super::job;
use super::widgets::{WARNING, figures, heading, note, plain};
use crate::explorer::workbench::Workbench;

const WIDTH: f32 = 440.0;

pub fn window(context: &egui::Context, bench: &mut Workbench) {
    job::window(
        context,
        "Diagnosis",
        WIDTH,
        egui::Align::Center,
        &mut bench.inquiries.diagnosis,
        |ui, diagnosis| {
            let changes = &diagnosis.advice.changes;
            if !changes.is_empty() && ui.button("Apply the advice").clicked() {
                bench.settings =
                    diagnosis.settings.with(&changes.join(" ")).unwrap_or(bench.settings.clone());
            }
            findings(ui, diagnosis);
        },
    );
}

fn findings(ui: &mut Ui, Diagnosis { examination, advice, assets, .. }: &Diagnosis) {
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
    assets.iter().for_each(|asset| drop(note(ui, asset.to_string())));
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
