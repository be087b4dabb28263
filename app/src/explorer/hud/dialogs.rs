//! The list of shortcuts, and the box for a path.

use egui::{Align2, Grid, Key, TextEdit, Window};

use crate::explorer::actions::ACTIONS;
use crate::explorer::workbench::Workbench;

const POINTER_AND_FLIGHT: [(&str, &str); 7] = [
    ("Drag", "Look around; with the right button, orbit"),
    ("Click", "Select an object, and orbit about it"),
    ("W A S D", "Fly, as do the arrows; Shift is faster"),
    ("Q E", "Down and up"),
    ("Wheel", "Set the speed; in orbit, approach"),
    ("1 to 6", "Choose a preset"),
    ("?", "List the shortcuts"),
];

fn dialog(title: &str) -> Window<'_> {
    Window::new(title).anchor(Align2::CENTER_TOP, [0.0, 60.0]).collapsible(false).resizable(false)
}

pub fn keys(context: &egui::Context, is_open: &mut bool) {
    dialog("Keys").open(is_open).show(context, |ui| {
        Grid::new("keys").spacing([18.0, 4.0]).show(ui, |ui| {
            for (key, help) in
                POINTER_AND_FLIGHT.into_iter().chain(ACTIONS.map(|it| (it.key.name(), it.help)))
            {
                ui.strong(key);
                ui.label(help);
                ui.end_row();
            }
        });
    });
}

pub fn path(context: &egui::Context, typed: &mut Option<String>, bench: &mut Workbench) {
    let Some(text) = typed else { return };
    let mut is_open = true;
    let mut is_entered = false;
    dialog("Open").open(&mut is_open).show(context, |ui| {
        ui.add(
            TextEdit::singleline(text)
                .desired_width(420.0)
                .hint_text("A glTF, FBX, OBJ, PLY, STL or TOML file, or city:blocks=4"),
        )
        .request_focus();
        is_entered = ui.input(|input| input.key_pressed(Key::Enter));
    });
    // File managers copy a path with quotes around it.
    let source = text.trim().trim_matches(['"', '\'']);
    if is_entered && !source.is_empty() {
        bench.open(source.into());
    }
    if is_entered || !is_open || context.input(|input| input.key_pressed(Key::Escape)) {
        *typed = None;
    }
}
