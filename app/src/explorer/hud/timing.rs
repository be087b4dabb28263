//! Frame time, its recent course, and each stage's share.

use egui::{Color32, Rect, RichText, Sense, Ui, vec2};
use egui_plot::{GridMark, Line, Plot};
use zlab_tools::capture::StageSummary;

use super::{figures, heading, plain};
use crate::explorer::history::{History, PLOTTED_FRAMES};
use zlab_tools::text::{count, milliseconds};

/// Okabe and Ito's colours, which colour-blind readers can tell apart, with grey for their black.
pub(super) const COLORS: [Color32; 8] = [
    Color32::from_rgb(86, 180, 233),
    Color32::from_rgb(230, 159, 0),
    Color32::from_rgb(0, 158, 115),
    Color32::from_rgb(240, 228, 66),
    Color32::from_rgb(204, 121, 167),
    Color32::from_rgb(213, 94, 0),
    Color32::from_rgb(0, 114, 178),
    Color32::from_gray(170),
];

const COLUMN: f32 = 52.0;

pub fn show(ui: &mut Ui, history: &History) {
    let [frame, cpu] = history.summaries();
    ui.add_space(8.0);
    let headline = frame.map_or("measuring".into(), |frame| format!("{:.1} ms", frame.median));
    ui.label(RichText::new(headline).size(22.0).strong());
    plot(ui, history, frame.map_or(f64::MAX, |frame| frame.median));
    figures(ui, plain("ms"), &["median".into(), "p95".into()], COLUMN);
    figures(ui, keyed(COLORS[0], "frame"), &milliseconds(frame), COLUMN).on_hover_text(format!(
        "Wall time of the last {} frames, window included.",
        frame.map_or(0, |it| it.samples)
    ));
    figures(ui, keyed(COLORS[1], "CPU"), &milliseconds(cpu), COLUMN)
        .on_hover_text("Selecting objects and recording commands.");

    heading(ui, "Stages on the device");
    let stages = history.stages();
    bar(ui, &stages);
    for (stage, &color) in stages.iter().zip(COLORS.iter().cycle()) {
        let row = figures(ui, keyed(color, stage.name), &milliseconds(stage.ms), COLUMN);
        if let Some(statistics) = stage.statistics {
            row.on_hover_text(format!(
                "As the device counts:\n{} primitives\n{} vertex, {} fragment and {} compute invocations",
                count(statistics.primitives),
                count(statistics.vertex_invocations),
                count(statistics.fragment_invocations),
                count(statistics.compute_invocations),
            ));
        }
    }
}

pub(super) fn keyed(color: Color32, text: &str) -> impl FnOnce(&mut Ui) {
    move |ui| {
        let (swatch, _) = ui.allocate_exact_size(vec2(8.0, 8.0), Sense::hover());
        ui.painter().rect_filled(swatch, 2.0, color);
        ui.label(text);
    }
}

/// Spikes are cut off, so that one cannot flatten the rest for hundreds of frames.
fn plot(ui: &mut Ui, history: &History, median_ms: f64) {
    let newest = history.times.len() as f64;
    let line = |column: usize| {
        let points = history
            .times
            .iter()
            .enumerate()
            .map(|(index, times)| [index as f64 - newest, times[column].min(8.0 * median_ms)]);
        Line::new(points.collect::<Vec<_>>()).color(COLORS[column])
    };
    Plot::new("frame times")
        .height(84.0)
        .include_x(-(PLOTTED_FRAMES as f64))
        .include_y(0.0)
        .show_axes([false, true])
        .y_axis_width(3)
        .y_axis_formatter(|ms, _, _| format!("{}", (ms * 100.0).round() / 100.0))
        .y_grid_spacer(|input| {
            let step_size = round_step(input.bounds.1);
            [0.0, 1.0, 2.0].map(|steps| GridMark { value: steps * step_size, step_size }).into()
        })
        .show_grid([false, true])
        .show_x(false)
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .show(ui, |plot| (0..2).for_each(|column| plot.line(line(column))));
}

/// About half of `top`, to one figure.
fn round_step(top: f64) -> f64 {
    let half = top.max(0.02) / 2.0;
    let unit = 10f64.powf(half.log10().floor());
    (half / unit).floor() * unit
}

fn bar(ui: &mut Ui, stages: &[StageSummary]) {
    let (whole, _) = ui.allocate_exact_size(vec2(ui.available_width(), 14.0), Sense::hover());
    let times = stages.iter().map(|stage| stage.ms.map_or(0.0, |ms| ms.median as f32));
    let scale = whole.width() / times.clone().sum::<f32>().max(f32::EPSILON);
    let mut left = whole.left();
    for (ms, &color) in times.zip(COLORS.iter().cycle()) {
        ui.painter().rect_filled(
            Rect::from_x_y_ranges(left..=left + ms * scale, whole.y_range()),
            0.0,
            color,
        );
        left += ms * scale;
    }
}
