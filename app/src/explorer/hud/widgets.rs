//! The few shapes that the panels are made of.

use egui::{Align, Color32, Layout, Response, RichText, SelectableLabel, Sense, Ui, vec2};

use crate::explorer::actions::{Action, Binding};
use crate::explorer::workbench::Workbench;

pub const WARNING: Color32 = Color32::from_rgb(230, 159, 0);
pub const GOOD: Color32 = Color32::from_rgb(86, 180, 233);

pub fn color([red, green, blue]: [u8; 3]) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(10.0);
    ui.label(RichText::new(text).strong());
}

pub fn note(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.label(RichText::new(text).size(11.0).color(Color32::from_gray(140)))
}

/// A label, with figures in right-aligned columns of `width`.
pub fn figures(ui: &mut Ui, label: impl FnOnce(&mut Ui), cells: &[String], width: f32) -> Response {
    let row = ui.horizontal(|ui| {
        label(ui);
        let right = ui.max_rect().right();
        let middle = ui.min_rect().center().y;
        let font = egui::TextStyle::Body.resolve(ui.style());
        for (from_right, cell) in cells.iter().rev().enumerate() {
            let anchor = egui::pos2(right - from_right as f32 * width, middle);
            ui.painter().text(
                anchor,
                egui::Align2::RIGHT_CENTER,
                cell,
                font.clone(),
                ui.visuals().text_color(),
            );
        }
    });
    row.response
}

pub fn plain(text: &str) -> impl FnOnce(&mut Ui) {
    move |ui| drop(ui.label(text))
}

pub fn keyed(color: Color32, text: &str) -> impl FnOnce(&mut Ui) {
    move |ui| {
        let (swatch, _) = ui.allocate_exact_size(vec2(9.0, 9.0), Sense::hover());
        ui.painter().rect_filled(swatch, 2.0, color);
        ui.label(text);
    }
}

pub fn flush_right(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ui.with_layout(Layout::right_to_left(Align::Center), contents);
}

pub fn action_button(ui: &mut Ui, action: Action, is_on: bool, asked: &mut Vec<Action>) {
    let Binding { key, label, help, .. } = action.binding();
    if ui
        .add(egui::Button::new(label).selected(is_on))
        .on_hover_text(format!("{help} ({})", key.name()))
        .clicked()
    {
        asked.push(action);
        ui.close_menu();
    }
}

/// Adds a button for one value of a setting. If the value cannot be chosen, hovering says why.
pub fn value_button(ui: &mut Ui, bench: &mut Workbench, key: &str, value: &str, label: &str) {
    let outcome = bench.with(key, value);
    let button = ui.add_enabled(
        outcome.is_ok(),
        SelectableLabel::new(bench.settings.get(key).is_ok_and(|now| now == value), label),
    );
    match outcome {
        Ok(settings) if button.clicked() => {
            bench.settings = settings;
            ui.close_menu();
        }
        Ok(_) => {}
        Err(reason) => drop(button.on_disabled_hover_text(reason.to_string())),
    }
}
