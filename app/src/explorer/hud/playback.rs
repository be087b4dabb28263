//! The controls of a scene that moves: play and pause, the animation, and a slider for time.

use egui::{ComboBox, Slider, Ui};
use zlab_scenes::Moment;

use super::widgets::{action_button, note};
use crate::explorer::actions::Action;
use crate::explorer::playback::Playback;
use crate::explorer::workbench::Workbench;

/// The slider leaves this much of the bar for its figure.
const FIGURE_WIDTH: f32 = 80.0;

pub fn show(ui: &mut Ui, bench: &mut Workbench, asked: &mut Vec<Action>) {
    let motion = &bench.scene.source().motion;
    let playback = &mut bench.playback;
    ui.horizontal_centered(|ui| {
        if bench.renderer.frozen().is_some() {
            return drop(note(ui, "Time stands still while culling is frozen."));
        }
        action_button(ui, Action::PlayTime, playback.is_playing(), asked);
        if ui.selectable_label(playback.moment.is_none(), "Rest pose").clicked() {
            *playback = Playback::default();
        }
        let before = playback.moment.unwrap_or(Moment::at(0.0));
        let mut moment = before;
        let name = |animation: Option<usize>| animation.map_or("all", |index| &motion.animations[index].name);
        ComboBox::from_id_source("animation")
            .selected_text(format!("{:.20}", name(moment.animation)))
            .show_ui(ui, |ui| {
                for animation in [None].into_iter().chain((0..motion.animations.len()).map(Some)) {
                    ui.selectable_value(&mut moment.animation, animation, name(animation));
                }
            });
        ui.spacing_mut().slider_width = (ui.available_width() - FIGURE_WIDTH).max(0.0);
        let slider = Slider::new(&mut moment.seconds, 0.0..=motion.duration(moment.animation));
        let is_moved = ui.add(slider.clamp_to_range(false).fixed_decimals(2).suffix(" s")).changed();
        if is_moved || moment.animation != before.animation {
            playback.moment = Some(moment);
        }
    });
}
