//! What is drawn over the scene: the frozen frustum, the selection, legends and notices.

use std::time::Duration;

use egui::{Align2, Color32, Frame, Painter, Rect, Stroke, Ui};
use glam::{BVec3, Vec2, Vec3};
use zlab_renderer::Legend;
use zlab_scenes::{Camera, Projection};
use zlab_tools::text::count;

use super::widgets::{WARNING, action_button, color, keyed, note};
use crate::explorer::actions::Action;
use crate::explorer::workbench::{Selection, Workbench};

const NOTICE_TIME: Duration = Duration::from_secs(8);
const MARGIN: f32 = 10.0;

pub fn show(ui: &Ui, area: Rect, bench: &mut Workbench, asked: &mut Vec<Action>) {
    let lines = Lines {
        painter: ui.painter_at(area),
        area,
        camera: bench.flight.camera,
        near: bench.bounds.radius() * 1e-4,
    };
    let frozen = bench.renderer.frozen().map(|frozen| frozen.camera());
    if let Some(camera) = frozen.filter(|camera| camera.with_moment(None) != bench.flight.camera) {
        let reach = camera.eye.distance(bench.bounds.center()) + bench.bounds.radius() / 2.0;
        let corner = |is_max: BVec3| {
            let (start, direction) = camera.ray(
                Vec2::select(glam::BVec2::new(is_max.x, is_max.y), Vec2::ONE, Vec2::NEG_ONE)
                    * Vec2::new(area.aspect_ratio(), 1.0),
            );
            start + direction * if is_max.z { reach } else { 0.0 }
        };
        lines.solid(corner, Color32::WHITE);
    }
    if let Some(bounds) = bench.selected_bounds() {
        lines.solid(|is_max| Vec3::select(is_max, bounds.max, bounds.min), Color32::YELLOW);
    }
    if area.width() < 200.0 || area.height() < 120.0 {
        return;
    }

    let legend = Legend::of(&bench.settings, bench.bounds.radius());
    if legend.is_some() || frozen.is_some() {
        card(ui, area, Align2::LEFT_BOTTOM, |ui| {
            legend.iter().for_each(|legend| show_legend(ui, legend));
            if frozen.is_some() {
                ui.horizontal(|ui| {
                    ui.strong("Culling is frozen");
                    action_button(ui, Action::ShowRemoved, bench.shows_removed, asked);
                });
                bench.shows_removed.then(|| show_legend(ui, &Legend::of_removed(&bench.settings)));
            }
        });
    }
    if let Some(selection) = &bench.selection {
        card(ui, area, Align2::RIGHT_TOP, |ui| show_selection(ui, selection));
    }
    bench.notice.take_if(|notice| !notice.is_error && notice.since.elapsed() > NOTICE_TIME);
    let shader_error = bench.shaders.as_ref().and_then(|watch| watch.error.clone());
    if bench.notice.is_some()
        || bench.opening.is_some()
        || bench.recording.is_some()
        || shader_error.is_some()
    {
        card(ui, area, Align2::LEFT_TOP, |ui| show_notices(ui, bench, shader_error));
    }
}

fn card(ui: &Ui, area: Rect, corner: Align2, contents: impl FnOnce(&mut Ui)) {
    let place = egui::Area::new(egui::Id::new(("card", corner)))
        .pivot(corner)
        .fixed_pos(corner.pos_in_rect(&area.shrink(MARGIN)));
    place.show(ui.ctx(), |ui| {
        Frame::none()
            .fill(Color32::from_rgba_unmultiplied(20, 22, 26, 235))
            .rounding(5.0)
            .inner_margin(8.0)
            .show(ui, |ui| {
                ui.set_max_width((area.width() - 4.0 * MARGIN).min(560.0));
                contents(ui);
            });
    });
}

fn show_legend(ui: &mut Ui, legend: &Legend) {
    ui.label(legend.title);
    let widest = legend.entries.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    let in_a_row = (ui.available_width() / (28.0 + 5.5 * widest as f32)) as usize;
    for entries in legend.entries.chunks(in_a_row.max(1)) {
        ui.horizontal(|ui| entries.iter().for_each(|(label, swatch)| keyed(color(*swatch), label)(ui)));
    }
}

fn show_selection(ui: &mut Ui, Selection { name, triangles, cull_reason, .. }: &Selection) {
    ui.strong(format!("{name:.48}"));
    note(ui, format!("{} triangles", count(*triangles as u64)));
    let Some(reason) = cull_reason else { return };
    ui.label(reason.rejected_by.map_or("Drawn".into(), |test| format!("Rejected by {test}")));
    for (filter, removed) in &reason.removed {
        ui.label(format!("{} removed by {filter}", count(*removed)));
    }
}

fn show_notices(ui: &mut Ui, bench: &mut Workbench, shader_error: Option<String>) {
    if let Some(opening) = &bench.opening {
        ui.add(
            egui::ProgressBar::new(opening.progress())
                .animate(true)
                .desired_width(280.0)
                .text(format!("Opening {}", opening.source.display())),
        );
    }
    if bench.recording.is_some() {
        ui.colored_label(WARNING, "Recording. Press R to save the flight.");
    }
    if let Some(error) = shader_error {
        ui.label(egui::RichText::new(format!("{:.900}", error.trim())).monospace().color(WARNING));
        note(ui, "The last shaders that worked are still in use.");
    }
    bench.notice.take_if(|notice| {
        ui.colored_label(
            if notice.is_error { WARNING } else { Color32::LIGHT_GRAY },
            format!("{:.900}", notice.text),
        );
        notice.is_error && ui.button("Dismiss").clicked()
    });
}

/// Lines in the scene's space, with no depth test.
struct Lines {
    painter: Painter,
    area: Rect,
    camera: Camera,
    near: f32,
}

impl Lines {
    /// Draws the twelve edges of a box or a frustum. `corner` is told, for each axis, whether to take its maximum.
    fn solid(&self, corner: impl Fn(BVec3) -> Vec3, color: Color32) {
        let at = |bits: u32| corner(BVec3::new(bits & 1 != 0, bits & 2 != 0, bits & 4 != 0));
        for (from, axis) in
            (0..8).flat_map(|from| [1, 2, 4].map(|axis| (from, axis))).filter(|(from, axis)| from & axis == 0)
        {
            self.line([at(from), at(from | axis)], color);
        }
    }

    fn line(&self, ends: [Vec3; 2], color: Color32) {
        let [a, b] = ends.map(|end| self.camera.rotation.inverse() * (end - self.camera.eye));
        if a.z.min(b.z) < -self.near {
            let clipped = |end: Vec3| {
                if end.z > -self.near { a.lerp(b, (-self.near - a.z) / (b.z - a.z)) } else { end }
            };
            let on_screen = |point: Vec3| {
                let half_height = match self.camera.projection {
                    Projection::Perspective { fov_y } => -point.z * (fov_y / 2.0).tan(),
                    Projection::Orthographic { height } => height / 2.0,
                };
                self.area.center() + egui::vec2(point.x, -point.y) * (self.area.height() / 2.0 / half_height)
            };
            let ends = [a, b].map(clipped).map(on_screen);
            self.painter.line_segment(ends, Stroke::new(3.0, Color32::from_black_alpha(140)));
            self.painter.line_segment(ends, Stroke::new(1.5, color));
        }
    }
}
