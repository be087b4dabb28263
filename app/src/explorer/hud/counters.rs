//! What was drawn, and what was not.

use egui::Ui;

use super::{figures, heading, plain};
use crate::explorer::history::History;
use crate::text::count;

const COLUMN: f32 = 76.0;

pub fn show(ui: &mut Ui, history: &History) {
    let counters = &history.counters;
    heading(ui, "Culling");
    figures(ui, plain("left after"), &["objects".into(), "triangles".into()], COLUMN);
    for left in &counters.survivors {
        figures(ui, plain(left.after), &[count(left.objects), count(left.triangles)], COLUMN);
    }

    heading(ui, "Counters");
    let per_pixel = |figure: Option<f64>| figure.map_or("when still".into(), |figure| format!("{figure:.2}"));
    let rows = [
        ("draw calls", count(counters.draw_calls), "An indirect call counts once."),
        ("occlusion queries", count(counters.occlusion_queries), "Groups and members together."),
        ("objects drawn late", count(counters.objects_late), "Visible now, but not last frame."),
        ("depth complexity", per_pixel(history.fragments.map(|it| it.0)), "Fragments rasterised per pixel."),
        ("overdraw", per_pixel(history.fragments.map(|it| it.1)), "Fragments shaded per pixel."),
    ];
    for (name, figure, help) in rows {
        figures(ui, plain(name), &[figure], COLUMN).on_hover_text(help);
    }
}
