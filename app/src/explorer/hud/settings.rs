//! The presets and the main techniques, above a control for every row of the settings table, folded away by stage.

use egui::{Checkbox, CollapsingHeader, ComboBox, DragValue, RichText, ScrollArea, SelectableLabel, Ui};
use zlab_renderer::{Domain, Preset, Setting};

use super::widgets::{WARNING, flush_right, heading, value_button};
use crate::explorer::workbench::Workbench;

const OPEN_AT_FIRST: [&str; 2] = ["Objects", "Clusters"];

/// A technique that is always in sight, as a switch between two values of a setting.
struct Technique {
    label: &'static str,
    key: &'static str,
    on: &'static str,
    off: &'static str,
}

const TECHNIQUES: [Technique; 5] = [
    Technique { label: "Depth prepass", key: "prepass", on: "on", off: "off" },
    Technique { label: "Front-to-back order", key: "order", on: "front-to-back", off: "scene" },
    Technique { label: "Occlusion queries", key: "occlusion", on: "queries", off: "off" },
    Technique { label: "Depth pyramid (Hi-Z)", key: "occlusion", on: "pyramid", off: "off" },
    Technique { label: "Tessellation buckets", key: "tessellation", on: "buckets", off: "off" },
];

pub fn show(ui: &mut Ui, bench: &mut Workbench) {
    heading(ui, "Techniques");
    TECHNIQUES.iter().for_each(|technique| switch(ui, technique, bench));
    presets(ui, bench);
    ui.separator();
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| table(ui, bench));
}

fn switch(ui: &mut Ui, &Technique { label, key, on, off }: &Technique, bench: &mut Workbench) {
    let mut is_on = bench.settings.get(key).is_ok_and(|value| value == on);
    let switched = bench.with(key, if is_on { off } else { on });
    let checkbox = ui.add_enabled(switched.is_ok(), Checkbox::new(&mut is_on, label));
    let help = Setting::named(key).map_or("", |setting| setting.help);
    let checkbox = checkbox.on_hover_text(format!("{key}={on}. {help}"));
    match switched {
        Ok(settings) if checkbox.changed() => bench.settings = settings,
        Ok(_) => {}
        Err(reason) => drop(checkbox.on_disabled_hover_text(reason.to_string())),
    }
}

fn presets(ui: &mut Ui, bench: &mut Workbench) {
    heading(ui, "Presets");
    for presets in Preset::all().chunks(3) {
        ui.horizontal(|ui| {
            for preset in presets {
                let settings = bench.with_preset(preset);
                let button =
                    ui.add_sized([60.0, 20.0], SelectableLabel::new(bench.settings == settings, preset.name));
                if button.on_hover_text(preset.help).clicked() {
                    bench.settings = settings;
                }
            }
        });
    }
}

fn table(ui: &mut Ui, bench: &mut Workbench) {
    let is_lossy = |setting: &Setting, bench: &Workbench| {
        setting.has_effect(&bench.settings) && setting.is_lossy_at(&setting.value(&bench.settings))
    };
    for group in Setting::all().chunk_by(|a, b| a.group == b.group) {
        let name = group[0].group;
        let title = match group.iter().any(|setting| is_lossy(setting, bench)) {
            true => RichText::new(format!("{name} (lossy)")).color(WARNING),
            false => RichText::new(name).strong(),
        };
        CollapsingHeader::new(title).id_source(name).default_open(OPEN_AT_FIRST.contains(&name)).show(
            ui,
            |ui| {
                // The first row of a group is its switch. The rest show while they matter.
                for (index, setting) in group.iter().enumerate() {
                    if index == 0 || setting.has_effect(&bench.settings) {
                        ui.horizontal(|ui| row(ui, setting, is_lossy(setting, bench), bench));
                    }
                }
            },
        );
        ui.add_space(3.0);
    }
}

fn row(ui: &mut Ui, setting: &Setting, is_lossy: bool, bench: &mut Workbench) {
    let key = setting.key;
    let value = setting.value(&bench.settings);
    ui.set_enabled(setting.has_effect(&bench.settings));
    let help = setting.loss().map_or(setting.help.into(), |loss| format!("{} Lossy: {loss}.", setting.help));
    let why_not = format!("It has an effect only {}.", setting.condition().unwrap_or_default());
    let label = if is_lossy { RichText::new(key).color(WARNING) } else { key.into() };
    ui.label(label).on_hover_text(help).on_disabled_hover_text(why_not);

    flush_right(ui, |ui| match setting.domain {
        Domain::Choice(names) => {
            drop(ComboBox::from_id_source(key).width(84.0).selected_text(&value).show_ui(ui, |ui| {
                ui.style_mut().wrap = Some(false);
                for name in names {
                    value_button(
                        ui,
                        bench,
                        key,
                        name,
                        &format!("{name}{}", if setting.is_lossy_at(name) { " (lossy)" } else { "" }),
                    );
                }
            }))
        }
        Domain::Range(min, max) => {
            let mut number: i32 = value.parse().unwrap_or(min);
            let speed = (f64::from(number) / 100.0).max(0.1);
            if ui.add(DragValue::new(&mut number).speed(speed).clamp_range(min..=max)).changed() {
                bench.settings = bench.with(key, &number.to_string()).unwrap_or(bench.settings.clone());
            }
        }
        _ => ["on", "off"].into_iter().for_each(|name| value_button(ui, bench, key, name, name)),
    });
}
