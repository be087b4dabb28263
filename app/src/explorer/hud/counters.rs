//! What was drawn, and what was not.

use egui::Ui;

use super::timing::{COLORS, keyed};
use super::{figures, heading, plain};
use crate::explorer::history::History;
use zlab_tools::text::{count, culling_rows};

const COLUMN: f32 = 76.0;

pub fn show(ui: &mut Ui, history: &History) {
    let (counters, census) = (&history.counters, history.census.as_ref());
    heading(ui, "Culling");
    figures(ui, plain("left after"), &["objects".into(), "triangles".into()], COLUMN);
    for left in &counters.survivors {
        figures(ui, plain(left.after), &[count(left.objects), count(left.triangles)], COLUMN);
    }

    if !counters.buckets.is_empty() {
        heading(ui, "Buckets");
        figures(ui, plain(""), &["patches in".into(), "triangles out".into()], COLUMN);
    }
    for (bucket, color) in counters.buckets.iter().zip([COLORS[0], COLORS[2], COLORS[1]]) {
        figures(ui, keyed(color, bucket.name), &[count(bucket.patches), count(bucket.triangles)], COLUMN);
    }

    for table in census.iter().flat_map(|census| &census.culling) {
        heading(ui, &format!("Filters on {}", table.level));
        figures(ui, plain("triangles"), &["alone".into(), "in sequence".into()], COLUMN);
        for (name, removed) in culling_rows(table) {
            let is_total = removed[0].is_none();
            let [counts, shares] =
                [0, 1].map(|part| removed.clone().map(|it| it.unwrap_or_default()[part].clone()));
            let (shown, hovered) = if is_total { (counts, shares) } else { (shares, counts) };
            figures(ui, plain(name), &shown, COLUMN).on_hover_text(hovered.join("   "));
        }
    }

    heading(ui, "Counters");
    let per_pixel = |figure: Option<f64>| figure.map_or("when still".into(), |figure| format!("{figure:.2}"));
    let rows = [
        ("draw calls", count(counters.draw_calls), "An indirect call counts once."),
        ("occlusion queries", count(counters.occlusion_queries), "Groups and members together."),
        ("rounds", count(counters.rounds), "Index buffers or queues of patches that were filled and drawn."),
        (
            "async culling",
            counters.async_culling.unwrap_or("off").into(),
            "A device with one queue makes the same submissions to it.",
        ),
        ("objects drawn late", count(counters.objects_late), "Visible now, but not last frame."),
        (
            "depth complexity",
            per_pixel(census.map(|it| it.depth_complexity)),
            "Fragments rasterised per pixel.",
        ),
        ("overdraw", per_pixel(census.map(|it| it.overdraw)), "Fragments shaded per pixel."),
    ];
    for (name, figure, help) in rows {
        figures(ui, plain(name), &[figure], COLUMN).on_hover_text(help);
    }
}
