//! A capture, read as a run of one variant.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use super::{Case, Device, FORMAT, Frame, Image, Results, StageFrame, Variant, counts_of, read_json};
use crate::capture::SceneSummary;
use crate::error::{Error, Result};
use crate::statistics::Summary;
use crate::timing::LimitedBy;

#[derive(Deserialize)]
struct Capture {
    device: Device,
    scene: SceneSummary,
    size: [u32; 2],
    camera: Value,
    settings: BTreeMap<String, String>,
    frame_ms: Option<Summary>,
    device_ms: Option<Summary>,
    limited_by: Option<LimitedBy>,
    stages: Vec<Stage>,
    counters: Value,
}

#[derive(Deserialize)]
struct Stage {
    name: String,
    raw_ms: Vec<f64>,
}

#[derive(Deserialize)]
struct Row {
    frame: usize,
    frame_ms: Option<f64>,
    device_ms: Option<f64>,
}

pub(super) fn read(folder: &Path) -> Result<Results> {
    let Capture { device, scene, size, camera, settings, frame_ms, device_ms, limited_by, stages, counters } =
        read_json(&folder.join("capture.json"))?;
    let table = folder.join("frames.csv");
    let rows = csv::Reader::from_path(&table)
        .and_then(|mut rows| rows.deserialize().collect::<csv::Result<Vec<Row>>>());
    let rows = rows.map_err(|cause| Error::Input(format!("cannot read {}: {cause}", table.display())))?;
    let frame = |row: &Row| {
        Some(Frame {
            round: row.frame,
            frame: row.frame,
            frame_ms: row.frame_ms?,
            device_ms: row.device_ms,
            ..Frame::default()
        })
    };
    let stage_frame = |index: usize| StageFrame {
        stages: stages
            .iter()
            .filter_map(|stage| Some((stage.name.clone(), *stage.raw_ms.get(index)?)))
            .collect(),
        ..StageFrame::default()
    };
    let shown = settings.get("view").map_or("shaded".into(), String::clone);
    let variant = Variant {
        name: "capture".into(),
        settings,
        frame_ms,
        device_ms,
        limited_by,
        frames: rows.iter().filter_map(frame).collect(),
        stage_frames: (0..rows.len()).map(stage_frame).collect(),
        counters: counts_of(counters),
        images: vec![Image { view: shown, file: "color.png".into(), ..Image::default() }],
        ..Variant::default()
    };
    let point = |key: &str| {
        [0, 1, 2].map(|axis| format!("{:.2}", camera[key][axis].as_f64().unwrap_or(0.0))).join(",")
    };
    let source = scene.name.clone();
    let lens = camera["fov"].as_f64().map_or("orthographic".into(), |fov| format!("fov {fov:.1}"));
    let time = camera["time"].as_f64().map_or(String::new(), |seconds| format!(", at {seconds:.2} s"));
    let view = format!("from {} to {}, {lens}{time}", point("eye"), point("target"));
    let case = Case { source, scene, view, is_path: false, size, sweep: Vec::new(), variants: vec![variant] };
    Ok(Results { format: FORMAT, device, cases: vec![case], ..Results::default() })
}
