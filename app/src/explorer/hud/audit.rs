//! An audit's findings. A click on one flies to its asset.

use super::job;
use super::widgets::note;
use crate::explorer::workbench::Workbench;

const WIDTH: f32 = 340.0;

/// A longer list would outgrow egui's vertex buffer.
const MAX_FINDINGS: usize = 100;

pub fn window(context: &egui::Context, bench: &mut Workbench) {
    let mut clicked = None;
    // It keeps to the side, since a click brings an asset to the middle.
    job::window(context, "Audit", WIDTH, egui::Align::Min, &mut bench.inquiries.audit, |ui, audit| {
        audit.conclusions().iter().for_each(|line| drop(ui.label(line)));
        for (index, finding) in audit.findings.iter().enumerate().take(MAX_FINDINGS) {
            ui.add_space(6.0);
            if ui
                .button(format!("{}: {}", finding.kind, finding.title()))
                .on_hover_text("Fly to it")
                .clicked()
            {
                clicked = Some(index);
            }
            ui.label(&finding.advice);
            if finding.has_remedy {
                note(ui, finding.proof.to_string());
            }
        }
        for asset in &audit.without_remedy {
            ui.add_space(6.0);
            note(ui, format!("No remedy: {asset}"));
        }
    });
    clicked.into_iter().for_each(|index| bench.go_to_finding(index));
}
