//! The panel that shows what each stage of culling leaves, from the whole scene down to the pixels.

use egui::{CollapsingHeader, Color32, Rect, Ui, vec2};
use zlab_tools::report::COLORS;
use zlab_tools::text::{count, culling_rows};

use super::widgets::{WARNING, action_button, color, figures, keyed, note, plain};
use crate::explorer::actions::Action;
use crate::explorer::workbench::Workbench;

const COLUMN: f32 = 72.0;

pub fn show(ui: &mut Ui, bench: &Workbench, asked: &mut Vec<Action>) {
    let history = &bench.history;
    let counters = &bench.history.counters;
    ui.add_space(8.0);
    figures(ui, |ui| drop(ui.strong("Culling")), &["objects".into(), "triangles".into()], COLUMN);
    let total = counters.survivors.first().map_or(0, |left| left.triangles);
    let step = |ui: &mut Ui, name: &str, [objects, triangles]: [u64; 2], fill: Color32| {
        let width = ui.available_width() * (triangles as f32).ln_1p()
            / (total.max(triangles) as f32).ln_1p().max(1.0);
        ui.painter().rect_filled(Rect::from_min_size(ui.cursor().min, vec2(width, 16.0)), 2.0, fill);
        let share = 100.0 * triangles as f64 / total.max(1) as f64;
        figures(ui, plain(&format!(" {name}")), &[count(objects), count(triangles)], COLUMN)
            .on_hover_text(format!("{share:.2}% of the scene's triangles. The bars are logarithmic."));
    };
    counters
        .survivors
        .iter()
        .for_each(|left| step(ui, left.after, [left.objects, left.triangles], Color32::from_rgb(28, 62, 88)));
    match history.floor {
        Some(floor) => {
            step(ui, "the floor", floor, Color32::from_rgb(22, 74, 58));
            note(
                ui,
                format!(
                    "{:.1} times the triangles that own a pixel",
                    counters.triangles_drawn as f64 / floor[1].max(1) as f64
                ),
            );
        }
        None => action_button(ui, Action::FindFloor, false, asked),
    }
    if !counters.cascades.is_empty() {
        ui.add_space(4.0);
        ui.strong("Casters").on_hover_text("What is drawn into shadow maps, summed over the cascades.");
        for left in counters.casters() {
            step(ui, left.after, [left.objects, left.triangles], Color32::from_rgb(70, 52, 88));
        }
    }
    let bandwidth = history.fragment_counts.as_ref().map(|counts| &counts.bandwidth);
    let per_pixel = bandwidth.map(|it| [it.depth_complexity, it.overdraw, it.bytes_per_pixel.total]);
    for (index, (name, help)) in [
        ("rasterised per pixel", "Depth complexity."),
        ("shaded per pixel", "Overdraw."),
        ("bytes per pixel", "Modelled from those two."),
    ]
    .into_iter()
    .enumerate()
    {
        figures(
            ui,
            plain(name),
            &[per_pixel.map_or("when still".into(), |it| format!("{:.2}", it[index]))],
            COLUMN,
        )
        .on_hover_text(help);
    }

    if !counters.buckets.is_empty() {
        ui.add_space(8.0);
        figures(ui, |ui| drop(ui.strong("Buckets")), &["patches".into(), "triangles".into()], COLUMN);
    }
    for (bucket, swatch) in counters.buckets.iter().zip(COLORS) {
        figures(
            ui,
            keyed(color(swatch), bucket.name),
            &[count(bucket.patches), count(bucket.triangles)],
            COLUMN,
        );
    }
    ui.add_space(4.0);
    for it in &counters.overrides {
        ui.colored_label(WARNING, format!("Ran with {}", it.setting)).on_hover_text(&it.reason);
    }
    CollapsingHeader::new("Filters and counters").show(ui, |ui| details(ui, bench));
}

fn details(ui: &mut Ui, bench: &Workbench) {
    for table in bench.history.fragment_counts.iter().flat_map(|counts| &counts.culling) {
        figures(ui, |ui| drop(ui.strong(&table.level)), &["alone".into(), "in turn".into()], 56.0);
        for (name, removed) in culling_rows(table) {
            let [counts, shares] =
                [0, 1].map(|part| removed.clone().map(|it| it.unwrap_or_default()[part].clone()));
            figures(ui, plain(name), &shares, 56.0).on_hover_text(counts.join("   "));
        }
    }
    let counters = &bench.history.counters;
    for (name, figure, help) in [
        ("selected on", counters.selection.into(), "Where most objects were chosen, sorted and batched."),
        ("draw calls", count(counters.draw_calls), "An indirect call counts once."),
        (
            "draw slots",
            count(counters.draw_slots),
            "Indirect draws that the device walks, empty ones included.",
        ),
        ("occlusion queries", count(counters.occlusion_queries), "Groups and members together."),
        (
            "occluder triangles",
            count(counters.occluder_triangles),
            "Drawn on the CPU, with occlusion=software.",
        ),
        (
            "vertices shaded",
            count(counters.vertices_shaded),
            "By the compute rasteriser, in its colour passes.",
        ),
        (
            "vertices skinned",
            count(counters.vertices_skinned),
            "Morphed and skinned in compute, while time plays.",
        ),
        ("rounds", count(counters.rounds), "Index buffers or queues that were filled and drawn."),
        ("objects drawn late", count(counters.objects_late), "Visible now, but not last frame."),
        (
            "async culling",
            counters.async_culling.unwrap_or("off").into(),
            "A device with one queue makes the same submissions to it.",
        ),
    ] {
        figures(ui, plain(name), &[figure], COLUMN).on_hover_text(help);
    }
}
