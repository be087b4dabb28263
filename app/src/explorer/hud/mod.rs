//! Around the scene: what to look at above, what to change on the left, and what it did on the right.

mod audit;
mod bar;
mod diagnosis;
mod dialogs;
mod funnel;
mod job;
mod lesson;
mod overlay;
mod playback;
mod settings;
mod survey;
mod timing;
mod widgets;

use egui::{Color32, Key, Rect, ScrollArea, SidePanel, TopBottomPanel, Ui};
use zlab_renderer::Preset;

use super::actions::{ACTIONS, Action};
use super::workbench::Workbench;

const SETTINGS_WIDTH: f32 = 212.0;
const FIGURES_WIDTH: f32 = 236.0;
/// In a smaller window the panels would leave the scene no room.
const MIN_WINDOW_SIZE: egui::Vec2 = egui::vec2(SETTINGS_WIDTH + FIGURES_WIDTH + 200.0, 160.0);

const PRESET_KEYS: [Key; 9] =
    [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8, Key::Num9];

pub fn set_style(context: &egui::Context) {
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.style_mut(|style| {
        style.visuals.panel_fill = Color32::from_rgb(24, 26, 30);
        style.visuals.window_fill = Color32::from_rgb(30, 33, 38);
        style.visuals.window_shadow = egui::epaint::Shadow::NONE;
        style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(195);
        style.visuals.indent_has_left_vline = false;
        style.spacing.interact_size.y = 16.0;
        style.spacing.indent = 14.0;
        style.animation_time = 0.0;
    });
}

#[derive(Default)]
pub struct Hud {
    is_hidden: bool,
    shows_keys: bool,
    /// The text in the box for a path, while that box is open.
    path: Option<String>,
    /// The actions that keys and buttons have asked for since the last frame.
    asked: Vec<Action>,
    /// The maps of the survey that is shown.
    maps: Vec<egui::TextureHandle>,
}

impl Hud {
    /// Draws the panels and dialogs, and carries out what was asked. Returns false when the user quits.
    pub fn show(&mut self, context: &egui::Context, bench: &mut Workbench) -> bool {
        self.listen(context, bench);
        if !self.is_hidden && context.screen_rect().size().min(MIN_WINDOW_SIZE) == MIN_WINDOW_SIZE {
            TopBottomPanel::top("bar")
                .exact_height(30.0)
                .show(context, |ui| bar::show(ui, bench, &mut self.asked));
            let left = SidePanel::left("settings").default_width(SETTINGS_WIDTH).resizable(false);
            left.show(context, |ui| settings::show(ui, bench));
            SidePanel::right("figures").default_width(FIGURES_WIDTH).resizable(false).show(context, |ui| {
                ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                    timing::show(ui, bench, &mut self.asked);
                    funnel::show(ui, bench, &mut self.asked);
                })
            });
            if bench.lesson.is_some() {
                let height = context.screen_rect().height();
                let panel = TopBottomPanel::bottom("lab")
                    .resizable(true)
                    .default_height(0.3 * height)
                    .max_height(0.7 * height);
                panel.show(context, |ui| lesson::show(ui, bench, &mut self.asked));
            }
            if !bench.scene.source().motion.is_empty() {
                TopBottomPanel::bottom("time")
                    .exact_height(28.0)
                    .show(context, |ui| playback::show(ui, bench, &mut self.asked));
            }
        }
        diagnosis::window(context, bench);
        audit::window(context, bench);
        survey::window(context, bench, &mut self.maps);
        dialogs::keys(context, &mut self.shows_keys);
        dialogs::path(context, &mut self.path, bench);
        std::mem::take(&mut self.asked).into_iter().all(|action| self.act(action, context, bench))
    }

    pub fn show_over_scene(&mut self, ui: &Ui, area: Rect, bench: &mut Workbench) {
        overlay::show(ui, area, bench, &mut self.asked);
    }

    fn listen(&mut self, context: &egui::Context, bench: &mut Workbench) {
        let is_typing = context.wants_keyboard_input();
        for event in context.input(|input| input.events.clone()) {
            match event {
                egui::Event::Key { key, pressed: true, repeat: false, modifiers, .. }
                    if !is_typing && !modifiers.command =>
                {
                    self.asked.extend(ACTIONS.iter().find(|it| it.key == key).map(|it| it.action));
                    if let Some((preset, _)) =
                        Preset::all().iter().zip(PRESET_KEYS).find(|(_, own)| *own == key)
                    {
                        bench.settings = bench.with_preset(preset);
                    }
                }
                egui::Event::Text(text) if !is_typing && text == "?" => self.asked.push(Action::Help),
                _ => {}
            }
        }
        if let Some(path) = context.input(|input| input.raw.dropped_files.last()?.path.clone()) {
            bench.open(path);
        }
    }

    fn act(&mut self, action: Action, context: &egui::Context, bench: &mut Workbench) -> bool {
        match action {
            Action::HidePanels => self.is_hidden ^= true,
            Action::Help => self.shows_keys ^= true,
            Action::Open => self.path = Some(String::new()),
            Action::CopyCommand => {
                let line = bench.command_line();
                eprintln!("{}", zlab_tools::text::printable(&line));
                bench.tell(format!("Copied: {line}"), false);
                context.copy_text(line);
            }
            Action::Quit if self.shows_keys || self.path.is_some() => {
                self.shows_keys = false;
                self.path = None;
            }
            Action::Quit if bench.inquiries.is_running() => bench.inquiries.stop(),
            Action::Quit => return false,
            other => bench.act(other),
        }
        true
    }
}
