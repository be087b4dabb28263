//! Frame time, how it compares with the baseline, and each stage's share of it.

use egui::{Color32, RichText, Ui};
use egui_plot::{Bar, BarChart, GridMark, Plot};
use zlab_tools::report::COLORS;
use zlab_tools::statistics::Summary;
use zlab_tools::text::{count, milliseconds};

use super::widgets::{GOOD, WARNING, action_button, color, figures, flush_right, keyed, note, plain};
use crate::explorer::actions::Action;
use crate::explorer::history::{HUD_STAGE, History, PLOTTED_FRAMES};
use crate::explorer::workbench::Workbench;

const COLUMN: f32 = 48.0;

fn summary(samples: &[f64]) -> Option<Summary> {
    Summary::of(samples.iter().copied())
}

pub fn show(ui: &mut Ui, bench: &Workbench, asked: &mut Vec<Action>) {
    let (history, now) = (&bench.history, &bench.history.now);
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        ui.label(
            RichText::new(
                summary(&now.frame).map_or("measuring".into(), |it| format!("{:.1} ms", it.median)),
            )
            .size(24.0)
            .strong(),
        );
        flush_right(ui, |ui| action_button(ui, Action::Pin, history.pinned.is_some(), asked));
    });
    baseline(ui, bench);
    plot(ui, history);

    figures(ui, |ui| drop(note(ui, "ms")), &["median".into(), "p95".into()], COLUMN);
    for (name, samples, help) in [
        ("frame", &now.frame, "Wall time, the window included."),
        ("CPU", &now.cpu, "Selecting objects and recording commands."),
        ("device", &now.device, "The stages, timed apart and added up."),
    ] {
        figures(ui, plain(name), &milliseconds(summary(samples)), COLUMN)
            .on_hover_text(format!("{help} From {} frames.", samples.len()));
    }

    ui.add_space(8.0);
    figures(ui, |ui| drop(ui.strong("Stages")), &["CPU".into(), "device".into()], COLUMN);
    for stage in &now.stages {
        let [[cpu, _], [device, p95]] =
            [&stage.cpu, &stage.device].map(|samples| milliseconds(summary(samples)));
        let pinned =
            history.pinned.iter().flat_map(|(_, samples)| &samples.stages).find(|it| it.name == stage.name);
        let before = pinned.map_or(String::new(), |it| {
            format!(" The baseline's median was {}.", milliseconds(summary(&it.device))[0])
        });
        figures(ui, keyed(stage_color(history, stage.name), stage.name), &[cpu, device], COLUMN)
            .on_hover_text(format!("On the device, p95 is {p95}.{before}"));
    }
    let (size, gpu) = (bench.renderer.size(), bench.scene.gpu());
    note(ui, format!("{}x{}, {} MiB on the device", size.x, size.y, count(gpu.memory_in_use() >> 20)))
        .on_hover_text(&gpu.info().name);
}

fn baseline(ui: &mut Ui, bench: &Workbench) {
    let Some((settings, pinned)) = &bench.history.pinned else { return };
    let (text, color) = match bench.history.change() {
        None => ("too few frames to compare".into(), Color32::GRAY),
        Some(ratio) if !ratio.shows_difference() => ("no measurable difference".into(), Color32::LIGHT_GRAY),
        Some(ratio) if ratio.median < 1.0 => (
            format!("{:.2}× as fast ({:.2} to {:.2})", 1.0 / ratio.median, 1.0 / ratio.high, 1.0 / ratio.low),
            GOOD,
        ),
        Some(ratio) => {
            (format!("{:.2}× as slow ({:.2} to {:.2})", ratio.median, ratio.low, ratio.high), WARNING)
        }
    };
    ui.colored_label(color, text).on_hover_text("These frames were not taken in turn, so the machine's drift counts as a change. A script rules that out.");
    note(
        ui,
        format!(
            "than {} ms, with {} triangles",
            milliseconds(summary(&pinned.frame))[0],
            count(pinned.triangles)
        ),
    );
    let changes = bench.settings.changes_from(settings);
    if !changes.is_empty() {
        note(ui, changes.join("  "));
    }
}

/// Once the colours run out, they come round again darker.
fn stage_color(history: &History, name: &str) -> Color32 {
    let index =
        history.stage_names.iter().filter(|known| **known != HUD_STAGE).position(|known| *known == name);
    index.map_or(Color32::from_gray(110), |index| {
        color(COLORS[index % 7].map(|it| if index / 7 % 2 == 0 { it } else { it / 2 + 20 }))
    })
}

/// Spikes are cut off, so that one cannot flatten the rest.
fn plot(ui: &mut Ui, history: &History) {
    let totals = history.plotted.iter().map(|stages| stages.iter().map(|(_, ms)| ms).sum());
    let top = Summary::of(totals)
        .map_or(1.0, |it| it.p95)
        .max(summary(&history.now.device).map_or(0.0, |it| it.median))
        * 1.15;
    let mut bars = Vec::new();
    for (age, stages) in history.plotted.iter().rev().enumerate() {
        let mut below = 0.0;
        for &(name, ms) in stages {
            let (height, fill) = (ms.min(top - below), stage_color(history, name));
            bars.push(
                Bar::new(-(age as f64), height)
                    .base_offset(below)
                    .width(1.0)
                    .fill(fill)
                    .stroke(egui::Stroke::NONE),
            );
            below += height;
        }
    }
    let step_size = round_step(top);
    Plot::new("stage times")
        .height(84.0)
        .set_margin_fraction(egui::vec2(0.0, 0.04))
        .include_x(0.5 - PLOTTED_FRAMES as f64)
        .include_y(top)
        .show_axes([false, true])
        .y_axis_width(2)
        .y_axis_formatter(|ms, _, _| format!("{}", (ms * 100.0).round() / 100.0))
        .y_grid_spacer(move |_| {
            [0.0, 1.0, 2.0].map(|steps| GridMark { value: steps * step_size, step_size }).into()
        })
        .show_grid([false, true])
        .show_x(false)
        .show_y(false)
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .show(ui, |plot| plot.bar_chart(BarChart::new(bars)));
}

/// About half of `top`, to one figure.
fn round_step(top: f64) -> f64 {
    let half = top.max(0.02) / 2.0;
    let unit = 10f64.powf(half.log10().floor());
    (half / unit).floor() * unit
}
