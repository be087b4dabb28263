//! A survey's maps, with the camera on them, and its worst places.

use egui::{Color32, ColorImage, Stroke, TextureHandle, Ui};
use glam::Vec3Swizzles;
use zlab_scenes::Camera;
use zlab_tools::survey::Map;

use super::job;
use super::widgets::{color, keyed, note};
use crate::explorer::workbench::Workbench;

const WIDTH: f32 = 320.0;

/// `textures` holds the maps for egui, for as long as their survey is shown.
pub fn window(context: &egui::Context, bench: &mut Workbench, textures: &mut Vec<TextureHandle>) {
    let maps = bench.inquiries.survey.result().map_or(&[][..], |survey| &survey.maps);
    textures.truncate(maps.len());
    for map in &maps[textures.len()..] {
        let image =
            ColorImage::from_rgb(map.size.to_array().map(|side| side as usize), map.pixels.as_flattened());
        textures.push(context.load_texture("map", image, Default::default()));
    }
    let camera = bench.flight.camera;
    let mut chosen = None;
    job::window(context, "Survey", WIDTH, egui::Align::Min, &mut bench.inquiries.survey, |ui, survey| {
        ui.horizontal_wrapped(|ui| {
            for (index, place) in survey.places.iter().enumerate() {
                let label = format!("{}: {:.1} ms", index + 1, place.frame_ms.median);
                if ui
                    .selectable_label(place.camera == camera, label)
                    .on_hover_text("J goes to the next")
                    .clicked()
                {
                    chosen = Some(place.camera);
                }
            }
        });
        survey.maps.iter().zip(&*textures).for_each(|(map, texture)| show_map(ui, map, texture, &camera));
        ui.horizontal_wrapped(|ui| {
            survey.legend().iter().for_each(|(label, rgb)| keyed(color(*rgb), label)(ui))
        });
        survey.conclusions().into_iter().for_each(|line| drop(note(ui, line)));
    });
    chosen.into_iter().for_each(|camera| bench.flight.go_to(camera));
}

fn show_map(ui: &mut Ui, map: &Map, texture: &TextureHandle, camera: &Camera) {
    let scale = WIDTH / map.size.max_element() as f32;
    let area = ui.image((texture.id(), texture.size_vec2() * scale)).rect;
    let eye = area.min + egui::Vec2::from(map.pixel_of(camera.eye).to_array()) * scale;
    let ahead = egui::Vec2::from(camera.forward().xz().normalize_or_zero().to_array());
    let painter = ui.painter_at(area);
    painter.circle_filled(eye, 3.0, Color32::DARK_GREEN);
    painter.arrow(eye, 16.0 * ahead, Stroke::new(2.0, Color32::DARK_GREEN));
}
