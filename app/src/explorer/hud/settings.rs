//! A control for every row of the settings table.

use egui::{ComboBox, DragValue, Key, RichText, SelectableLabel, Ui};
use zlab_renderer::{DeviceInfo, Domain, Preset, Setting, Settings};

use super::{WARNING, flush_right, heading};
use crate::explorer::lab::Lab;

const PRESET_KEYS: [Key; 9] =
    [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8, Key::Num9];

pub fn follow_shortcuts(context: &egui::Context, lab: &mut Lab) {
    for (preset, key) in Preset::all().iter().zip(PRESET_KEYS) {
        if !context.wants_keyboard_input() && context.input(|input| input.key_pressed(key)) {
            lab.settings = keeping_the_picture(preset, lab);
        }
    }
}

/// Presets differ in how they draw a picture, so choosing one leaves the choice of picture alone.
fn keeping_the_picture(preset: &Preset, lab: &Lab) -> Settings {
    preset.settings.with_lossy_from(&lab.settings.reference())
}

pub fn show(ui: &mut Ui, lab: &mut Lab) {
    heading(ui, "Presets");
    ui.horizontal_wrapped(|ui| {
        for preset in Preset::all() {
            let settings = keeping_the_picture(preset, lab);
            if ui.selectable_label(lab.settings == settings, preset.name).on_hover_text(preset.help).clicked()
            {
                lab.settings = settings;
            }
        }
    });

    let device = lab.scene.gpu().info();
    for group in Setting::all().chunk_by(|a, b| a.group == b.group) {
        heading(ui, group[0].group);
        // The first row of a group is its switch. The rest show while they matter.
        for (index, setting) in group.iter().enumerate() {
            if index == 0 || setting.has_effect(&lab.settings) {
                ui.horizontal(|ui| row(ui, setting, &mut lab.settings, device));
            }
        }
    }
}

fn row(ui: &mut Ui, setting: &Setting, settings: &mut Settings, device: &DeviceInfo) {
    let value = setting.value(settings);
    ui.set_enabled(setting.has_effect(settings));
    let why_not =
        format!("{} It has an effect only {}.", setting.help, setting.condition().unwrap_or_default());
    ui.label(setting.key).on_hover_text(setting.help).on_disabled_hover_text(why_not);
    if ui.is_enabled() && setting.is_lossy_at(&value) {
        ui.label(RichText::new("lossy").small().color(WARNING));
    }

    // The settings that choosing a value would give, or why it cannot be chosen.
    let with = |value: &str| {
        let mut changed = settings.clone();
        changed.set(setting.key, value).and_then(|()| changed.check(device)).map(|()| changed)
    };
    let mut chosen = None;
    let mut offer = |ui: &mut Ui, name: &str| {
        let (outcome, mark) = (
            with(name),
            if setting.is_lossy_at(name) && setting.domain != Domain::Switch { " (lossy)" } else { "" },
        );
        let button =
            ui.add_enabled(outcome.is_ok(), SelectableLabel::new(name == value, format!("{name}{mark}")));
        match outcome {
            Ok(changed) if button.clicked() => chosen = Some(changed),
            Ok(_) => {}
            Err(reason) => drop(button.on_disabled_hover_text(reason.to_string())),
        }
    };
    let mut dragged = None;
    flush_right(ui, |ui| match setting.domain {
        Domain::Choice(names) => {
            let menu = ComboBox::from_id_source(setting.key).width(104.0).selected_text(&value);
            menu.show_ui(ui, |ui| {
                ui.style_mut().wrap = Some(false);
                names.iter().for_each(|name| offer(ui, name));
            });
        }
        Domain::Range(least, most) => {
            let mut number: i32 = value.parse().unwrap_or(least);
            let speed = (f64::from(number) / 100.0).max(0.1);
            if ui.add(DragValue::new(&mut number).speed(speed).clamp_range(least..=most)).changed() {
                dragged = with(&number.to_string()).ok();
            }
        }
        _ => setting.domain.samples().iter().for_each(|name| offer(ui, name)),
    });
    if let Some(changed) = chosen.or(dragged) {
        *settings = changed;
    }
}
