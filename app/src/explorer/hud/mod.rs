//! The panels on either side of the scene: what to change on the left, what it did on the right.

mod counters;
mod diagnosis;
mod settings;
mod timing;

use egui::{Align, Color32, Layout, RichText, ScrollArea, SidePanel, Ui};

use super::flight;
use super::lab::Lab;

const PANEL_WIDTH: f32 = 244.0;
/// In a narrower window the panels would leave the scene no room.
const NARROWEST_WINDOW: f32 = 2.0 * PANEL_WIDTH + 160.0;

const WARNING: Color32 = Color32::from_rgb(230, 159, 0);

pub fn set_style(context: &egui::Context) {
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.style_mut(|style| {
        style.visuals.panel_fill = Color32::from_rgb(24, 26, 30);
        style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(190);
        style.spacing.interact_size.y = 16.0;
    });
}

pub fn show(context: &egui::Context, lab: &mut Lab, is_shown: bool) {
    settings::follow_shortcuts(context, lab);
    if !is_shown || context.screen_rect().width() < NARROWEST_WINDOW {
        return;
    }
    panel(SidePanel::left("settings"), context, |ui| {
        cameras(ui, lab);
        settings::show(ui, lab);
        ui.add_space(8.0);
        ui.label(
            RichText::new(format!("{} Digits choose presets, H hides the panels, Esc quits.", flight::HELP))
                .small()
                .weak(),
        );
    });
    panel(SidePanel::right("figures"), context, |ui| {
        timing::show(ui, &lab.history);
        diagnosis::button(ui, lab);
        counters::show(ui, &lab.history);
        ui.add_space(8.0);
        let size = lab.renderer.size();
        ui.label(
            RichText::new(format!("{}x{} on {}", size.x, size.y, lab.scene.gpu().info().name)).small().weak(),
        );
    });
    diagnosis::window(context, lab);
}

fn panel(side: SidePanel, context: &egui::Context, contents: impl FnOnce(&mut Ui)) {
    side.default_width(PANEL_WIDTH).resizable(false).show(context, |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, contents);
    });
}

fn cameras(ui: &mut Ui, lab: &mut Lab) {
    let scene = lab.scene.source();
    heading(ui, "Cameras");
    ui.horizontal_wrapped(|ui| {
        for named in &scene.cameras {
            if ui.selectable_label(lab.flight.camera == named.camera, &named.name).clicked() {
                lab.flight.camera = named.camera;
            }
        }
        if ui.selectable_label(false, "whole scene").clicked() {
            lab.flight.camera = zlab_scenes::Camera::framing(scene.bounds());
        }
    });
}

fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(8.0);
    ui.label(RichText::new(text).strong());
}

/// A label, with figures in right-aligned columns of `width`.
fn figures(ui: &mut Ui, label: impl FnOnce(&mut Ui), cells: &[String], width: f32) -> egui::Response {
    let row = ui.horizontal(|ui| {
        label(ui);
        let (right, middle) = (ui.max_rect().right(), ui.min_rect().center().y);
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

fn plain(text: &str) -> impl FnOnce(&mut Ui) {
    move |ui| drop(ui.label(text))
}

fn flush_right(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ui.with_layout(Layout::right_to_left(Align::Center), contents);
}
