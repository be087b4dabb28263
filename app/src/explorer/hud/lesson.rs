//! A lab's step, under the scene: its text and questions, its variants, and how its goal stands.

use egui::text::LayoutJob;
use egui::{Color32, FontId, RichText, ScrollArea, SelectableLabel, TextFormat, Ui};
use zlab_tools::text::unwrapped;

use super::widgets::{GOOD, WARNING, action_button, flush_right};
use crate::explorer::actions::Action;
use crate::explorer::lesson::Lesson;
use crate::explorer::workbench::Workbench;

pub fn show(ui: &mut Ui, bench: &mut Workbench, asked: &mut Vec<Action>) {
    let Some(lesson) = &bench.lesson else { return };
    let lab = lesson.lab.clone();
    let step = lesson.current();
    let mut chosen = None;
    let mut is_closed = false;
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        ui.strong(format!("{} of {}: {}", lesson.step + 1, lab.steps().len(), step.title))
            .on_hover_text(lab.title());
        flush_right(ui, |ui| {
            is_closed = ui.button("Close").clicked();
            action_button(ui, Action::NextStep, false, asked);
            action_button(ui, Action::PreviousStep, false, asked);
        });
    });
    ui.horizontal_wrapped(|ui| {
        for (index, name) in step.variants().into_iter().enumerate() {
            (index == 0).then(|| ui.label("Set up:"));
            let is_shown = lesson.setup.variant(name).is_ok_and(|it| it == bench.settings);
            chosen = ui
                .add(SelectableLabel::new(is_shown, name))
                .clicked()
                .then(|| name.to_owned())
                .or(chosen.take());
        }
        goal(ui, lesson, bench);
    });
    ScrollArea::vertical().id_source(lesson.step).auto_shrink(false).show(ui, |ui| {
        let asks = lab
            .guessed_in(step)
            .map(|it| ("Guess", it))
            .chain(step.questions.iter().map(|it| (it.key.as_str(), it)));
        let asks = asks.map(|(label, it)| format!("`{label}:` {}", it.ask));
        let advice =
            ["Do", "Avoid"].into_iter().zip(lab.advice()).map(|(label, text)| format!("`{label}:` {text}"));
        let is_last = lesson.step + 1 == lab.steps().len();
        for text in [step.text.clone()].into_iter().chain(asks).chain(advice.filter(|_| is_last)) {
            ui.label(prose(&text, ui.visuals().text_color()));
        }
    });

    if is_closed {
        bench.lesson = None;
    } else if let Some(Err(failure)) = chosen.map(|name| bench.show_variant(&name)) {
        bench.tell(failure, true);
    }
}

fn goal(ui: &mut Ui, lesson: &Lesson, bench: &Workbench) {
    let Some(start) = lesson.goal().and_then(|goal| lesson.setup.variant(goal.goal_start()?).ok()) else {
        return;
    };
    ui.separator();
    match &lesson.ruling {
        None => drop(ui.label("Goal: measuring")),
        Some(Err(cause)) => drop(ui.colored_label(WARNING, cause)),
        Some(Ok(ruling)) if !ruling.holds => {
            drop(ui.colored_label(WARNING, format!("Goal: not yet. {}", ruling.reason)))
        }
        Some(Ok(ruling)) => {
            ui.label(RichText::new(format!("Goal reached. {}", ruling.reason)).color(GOOD));
            let changes =
                bench.settings.changes_from(&start).into_iter().filter(|it| !it.starts_with("view="));
            let answer = Vec::from_iter(changes).join(" ");
            if ui.button("Copy answer").on_hover_text(&answer).clicked() {
                ui.ctx().copy_text(answer);
            }
        }
    }
}

/// Lays out Markdown as plain text. Only `code` is highlighted.
fn prose(text: &str, color: Color32) -> LayoutJob {
    let mut job = LayoutJob::default();
    for (index, part) in unwrapped(text).split('`').enumerate() {
        match index % 2 {
            0 => {
                job.append(&part.replace('*', ""), 0.0, TextFormat::simple(FontId::proportional(13.0), color))
            }
            _ => job.append(part, 0.0, TextFormat::simple(FontId::proportional(13.0), Color32::WHITE)),
        }
    }
    job
}
