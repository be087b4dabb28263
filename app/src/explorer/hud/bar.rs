//! The bar along the top: the scene, the camera, the view, and what can be done with them.

use std::sync::LazyLock;

use egui::Ui;
use zlab_renderer::Setting;
use zlab_scenes::BuiltIn;
use zlab_tools::lab;

use super::widgets::{action_button, flush_right, value_button};
use crate::explorer::actions::Action;
use crate::explorer::workbench::Workbench;

static LABS: LazyLock<Vec<lab::Entry>> = LazyLock::new(|| lab::list(&[]).unwrap_or_default());

pub fn show(ui: &mut Ui, bench: &mut Workbench, asked: &mut Vec<Action>) {
    let scene = bench.scene.source().clone();
    ui.horizontal_centered(|ui| {
        menu(ui, "Scene", &scene.name, |ui| {
            for built_in in BuiltIn::all() {
                if ui.button(built_in.name).on_hover_text(built_in.summary).clicked() {
                    bench.open(built_in.name.into());
                    ui.close_menu();
                }
            }
            ui.separator();
            action_button(ui, Action::Open, false, asked);
        });

        let named =
            scene.cameras.iter().find(|named| named.camera == bench.flight.camera).map(|named| &named.name);
        let place = bench.flight.playing.as_ref().map(|(path, _)| &path.name).or(named).cloned();
        menu(
            ui,
            "Camera",
            &place.unwrap_or(if bench.flight.orbits { "orbit" } else { "fly" }.into()),
            |ui| {
                egui::ScrollArea::vertical().max_height(400.0).show(ui, |ui| {
                    for named in scene.cameras.iter().filter(|named| ui.button(&named.name).clicked()) {
                        bench.flight.go_to(named.camera);
                    }
                    for path in
                        scene.paths.iter().filter(|path| ui.button(format!("Play {}", path.name)).clicked())
                    {
                        bench.flight.playing = Some((path.clone(), 0.0));
                    }
                });
                ui.separator();
                action_button(ui, Action::FrameSelection, false, asked);
                action_button(ui, Action::Orbit, bench.flight.orbits, asked);
            },
        );

        menu(ui, "View", &bench.settings.get("view").unwrap_or_default(), |ui| {
            for name in Setting::named("view").map(|view| view.domain.samples()).unwrap_or_default() {
                value_button(ui, bench, "view", &name, &name);
            }
        });
        ui.separator();
        action_button(ui, Action::Freeze, bench.renderer.frozen().is_some(), asked);
        for action in [Action::Survey, Action::Diagnose, Action::Audit] {
            action_button(ui, action, false, asked);
        }
        flush_right(ui, |ui| {
            action_button(ui, Action::Help, false, asked);
            ui.menu_button("Labs", |ui| {
                ui.style_mut().wrap = Some(false);
                for lab in LABS.iter() {
                    if ui.button(&lab.title).clicked() {
                        bench.begin_lab(&lab.name).unwrap_or_else(|failure| bench.tell(failure, true));
                        ui.close_menu();
                    }
                }
            });
            ui.menu_button("Share", |ui| {
                action_button(ui, Action::Screenshot, false, asked);
                action_button(ui, Action::CopyCommand, false, asked);
                action_button(ui, Action::Record, bench.recording.is_some(), asked);
            });
        });
    });
}

fn menu(ui: &mut Ui, title: &str, value: &str, contents: impl FnOnce(&mut Ui)) {
    ui.menu_button(format!("{title}: {value:.24}"), |ui| {
        ui.style_mut().wrap = Some(false);
        contents(ui);
    });
}
