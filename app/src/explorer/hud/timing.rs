//! Frame time, how it compares with the baseline, and each stage's share of it.

use egui::{Color32, RichText, Ui};
use egui_plot::{Bar, BarChart, GridMark, Plot};
use zlab_tools::report::COLORS;
use zlab_tools::statistics::{Interval, Outcome, Summary};
use zlab_tools::text::{count, milliseconds};
use zlab_tools::timing::LimitedBy;

use super::widgets::{GOOD, WARNING, action_button, color, figures, flush_right, keyed, note, plain};
use crate::explorer::actions::Action;
use crate::explorer::history::{Baseline, HUD_STAGE, History, PLOTTED_FRAMES, Samples};
use crate::explorer::workbench::Workbench;

const COLUMN: f32 = 48.0;

fn summary(samples: &[f64]) -> Option<Summary> {
    Summary::of(samples.iter().copied())
}

pub fn show(ui: &mut Ui, bench: &Workbench, asked: &mut Vec<Action>) {
    let history = &bench.history;
    let now = &bench.history.now;
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        let headline =
            summary(now.headline()).map_or("measuring".into(), |it| format!("{} ms", rounded(it.median)));
        ui.label(RichText::new(headline).size(24.0).strong());
        flush_right(ui, |ui| action_button(ui, Action::Pin, history.pinned.is_some(), asked));
    });
    limits(ui, bench);
    baseline(ui, bench);
    plot(ui, history);

    figures(ui, |ui| drop(note(ui, "ms")), &["median".into(), "p95".into()], COLUMN);
    for (name, samples, help) in [
        ("device", &now.device, "The scene alone, from its first timestamp to its last."),
        ("CPU", &now.cpu, "Selecting objects and recording commands."),
        ("window", &now.window, "Wall time, with the panels and any wait for the display."),
    ] {
        figures(ui, plain(name), &milliseconds(summary(samples)), COLUMN)
            .on_hover_text(format!("{help} From {} frames.", samples.len()));
    }

    ui.add_space(8.0);
    figures(ui, |ui| drop(ui.strong("Stages")), &["CPU".into(), "device".into()], COLUMN);
    for stage in &now.stages {
        let [[cpu, _], [device, p95]] =
            [&stage.cpu, &stage.device].map(|samples| milliseconds(summary(samples)));
        let pinned = history
            .pinned
            .iter()
            .flat_map(|baseline| &baseline.samples.stages)
            .find(|it| it.name == stage.name);
        let before = pinned.map_or(String::new(), |it| {
            format!(" The baseline's median was {}.", milliseconds(summary(&it.device))[0])
        });
        figures(ui, keyed(stage_color(history, stage.name), stage.name), &[cpu, device], COLUMN)
            .on_hover_text(format!("On the device, p95 is {p95}.{before}"));
    }
    let size = bench.renderer.size();
    let gpu = bench.scene.gpu();
    note(ui, format!("{}x{}, {} MiB on the device", size.x, size.y, count(gpu.memory_in_use() >> 20)))
        .on_hover_text(&gpu.info().name);
}

/// Formats a time to one decimal place, or to two for a fast GPU's frames.
fn rounded(ms: f64) -> String {
    format!("{ms:.*}", if ms < 2.0 { 2 } else { 1 })
}

/// Says what the headline is, and what else holds the frame back.
fn limits(ui: &mut Ui, bench: &Workbench) {
    let now = &bench.history.now;
    let has_device_time = !now.device.is_empty();
    note(ui, if has_device_time { "for the scene, on the device" } else { "wall time, the window included" });
    if let Some((cpu, device)) = summary(&now.cpu).zip(summary(&now.device)) {
        // The window's time is no guide, since the panels and the display are in it.
        let frame_ms = cpu.median.max(device.median);
        if LimitedBy::of(bench.scene.gpu().info(), frame_ms, cpu.median, Some(device.median))
            == LimitedBy::Cpu
        {
            ui.colored_label(WARNING, "The CPU limits the frame.");
        }
    }
    if bench.history.is_capped {
        ui.colored_label(WARNING, "The display caps the window's rate.").on_hover_text(
            "It offers only FIFO presentation. The device's and the CPU's times are not affected.",
        );
    }
}

fn outcome(ui: &mut Ui, prefix: &str, speed_up: Option<Interval>) {
    let outcome = Outcome::of(speed_up);
    let color = match outcome {
        Outcome::Faster => GOOD,
        Outcome::Slower => WARNING,
        Outcome::Same => Color32::LIGHT_GRAY,
        Outcome::Undecided => Color32::GRAY,
    };
    let figures = speed_up
        .map_or("too few frames".into(), |it| format!("{:.2}× ({:.2} to {:.2})", it.median, it.low, it.high));
    ui.colored_label(color, format!("{prefix}{outcome}: {figures}")).on_hover_text(
        "The speed-up over the baseline. These frames were not taken in turn, so the machine's drift counts as a \
         change. A script rules that out.",
    );
}

fn baseline(ui: &mut Ui, bench: &Workbench) {
    let Some(Baseline { settings, samples: pinned }) = &bench.history.pinned else { return };
    outcome(ui, "", bench.history.speed_up(Samples::headline));
    let cpu_matters = |samples: &Samples| {
        summary(&samples.cpu)
            .zip(summary(&samples.device))
            .is_some_and(|(cpu, device)| cpu.median > device.median / 4.0)
    };
    if cpu_matters(pinned) || cpu_matters(&bench.history.now) {
        outcome(ui, "CPU ", bench.history.speed_up(|samples| &samples.cpu));
    }
    let before = milliseconds(summary(pinned.headline()));
    note(ui, format!("against {} ms, with {} triangles", before[0], count(pinned.triangles)));
    let changes = bench.settings.changes_from(settings);
    if !changes.is_empty() {
        note(ui, changes.join("  "));
    }
}

/// Returns a stage's colour. Once the colours run out, they come round again darker.
fn stage_color(history: &History, name: &str) -> Color32 {
    let index =
        history.stage_names.iter().filter(|known| **known != HUD_STAGE).position(|known| *known == name);
    index.map_or(Color32::from_gray(110), |index| {
        color(COLORS[index % 7].map(|it| if index / 7 % 2 == 0 { it } else { it / 2 + 20 }))
    })
}

/// Plots recent stage times as stacked bars. Spikes are cut off, so that one cannot flatten the rest.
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
            let height = ms.min(top - below);
            let fill = stage_color(history, name);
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

/// Returns a spacing for the grid: half of `top`, rounded down to one significant figure.
fn round_step(top: f64) -> f64 {
    let half = top.max(0.02) / 2.0;
    let unit = 10f64.powf(half.log10().floor());
    (half / unit).floor() * unit
}
