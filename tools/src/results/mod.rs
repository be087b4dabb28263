//! What `results.json` holds, and the other files that are made from it.

mod capture;
mod exports;
mod report;
mod sweeps;

use std::collections::BTreeMap;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use zlab_renderer::CullingTable;

pub use sweeps::BreakEven;

use crate::bandwidth::Bandwidth;
use crate::capture::SceneSummary;
use crate::error::{Error, Result};
use crate::image_error::ImageError;
use crate::statistics::{Interval, Outcome, Summary};
use crate::timing::{LimitedBy, median};

pub(crate) const FORMAT: u32 = 1;
pub(crate) const FILES: [&str; 5] = ["results.json", "frames.csv", "trace.json", "report.html", "images"];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    pub format: u32,
    pub title: String,
    /// Whether the run ended early. What is here was measured in full.
    pub partial: bool,
    /// Why it did.
    pub stopped_by: Option<String>,
    pub device: Device,
    pub script: String,
    pub cases: Vec<Case>,
    pub break_evens: Vec<BreakEven>,
    pub expectations: Vec<Check>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Device {
    pub name: String,
    pub driver: String,
    #[serde(rename = "type")]
    pub kind: String,
}

/// One scene, view and size, at one point of the sweeps. Its variants were interleaved.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Case {
    /// As the script names it.
    pub source: String,
    pub scene: SceneSummary,
    pub view: String,
    pub is_path: bool,
    pub size: [u32; 2],
    /// Keys and values.
    pub sweep: Vec<(String, String)>,
    pub variants: Vec<Variant>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Variant {
    pub name: String,
    pub settings: BTreeMap<String, String>,
    pub lossy: Vec<String>,
    pub frame_ms: Option<Summary>,
    /// From the first timestamp of a frame to its last. `None` if the device has no timestamps.
    pub device_ms: Option<Summary>,
    pub limited_by: Option<LimitedBy>,
    /// Over the case's first variant.
    pub speed_up: Option<Interval>,
    /// What `speed_up` comes to. `None` for the first variant.
    pub outcome: Option<Outcome>,
    /// The speed-up by the device's clock, which the CPU's time cannot hide.
    pub device_speed_up: Option<Interval>,
    pub frames: Vec<Frame>,
    /// One in each round.
    pub stage_frames: Vec<StageFrame>,
    /// These three are of the first frame that is saved.
    pub counters: Counts,
    pub culling: Vec<CullingTable>,
    pub bandwidth: Option<Bandwidth>,
    pub images: Vec<Image>,
}

pub type Counts = BTreeMap<String, f64>;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frame {
    pub round: usize,
    /// Along the path, if there is one.
    pub frame: usize,
    /// When recording began, since the run did.
    pub start_ms: f64,
    pub frame_ms: f64,
    pub device_ms: Option<f64>,
    pub cpu_ms: f64,
    pub stall_ms: f64,
    pub counters: Counts,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StageFrame {
    pub start_ms: f64,
    pub cpu_ms: f64,
    /// Names, and times on the device.
    pub stages: Vec<(String, f64)>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Image {
    pub frame: usize,
    pub view: String,
    /// Within the results' folder.
    pub file: String,
    /// Against the case's first variant.
    pub error: Option<ImageError>,
}

/// An expectation, in one case.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Check {
    pub case: String,
    pub expected: String,
    pub found: String,
    pub holds: bool,
}

impl Results {
    /// From the folder of a run or of a capture.
    pub fn read(folder: &Path) -> Result<Self> {
        match ["results.json", "capture.json"].map(|name| folder.join(name).is_file()) {
            [true, _] => read_json(&folder.join("results.json")),
            [_, true] => capture::read(folder),
            _ => {
                Err(Error::Input(format!("{} holds neither results.json nor capture.json", folder.display())))
            }
        }
    }
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let unreadable =
        |cause: &dyn std::fmt::Display| Error::Input(format!("cannot read {}: {cause}", path.display()));
    let text = zlab_scenes::toml_file::TomlFile::read(path).map_err(|cause| unreadable(&cause))?;
    let json: serde_json::Value = serde_json::from_str(text.text()).map_err(|cause| unreadable(&cause))?;
    if json["format"].as_u64().is_none_or(|format| format > FORMAT.into()) {
        return Err(unreadable(&format!(
            "its format is {}, and this zlab reads up to {FORMAT}",
            json["format"]
        )));
    }
    serde_json::from_value(json).map_err(|cause| unreadable(&cause))
}

impl Case {
    pub fn label(&self) -> String {
        self.label_without(None)
    }

    fn label_without(&self, swept: Option<&str>) -> String {
        let sweep = self.sweep.iter().filter(|(key, _)| Some(key.as_str()) != swept);
        let sweep: String = sweep.map(|(key, value)| format!(", {key}={value}")).collect();
        format!("{}, {}, {}x{}{sweep}", self.source, self.view, self.size[0], self.size[1])
    }
}

impl Variant {
    /// The median frame time of each round.
    pub fn round_ms(&self) -> Vec<f64> {
        self.by_round(|frame| Some(frame.frame_ms))
    }

    /// The median device time of each round. Empty if the device has no timestamps.
    pub fn round_device_ms(&self) -> Vec<f64> {
        self.by_round(|frame| frame.device_ms)
    }

    fn by_round(&self, time: fn(&Frame) -> Option<f64>) -> Vec<f64> {
        let rounds = self.frames.chunk_by(|a, b| a.round == b.round);
        rounds.filter_map(|frames| median(frames.iter().filter_map(time))).collect()
    }

    /// Each stage's samples, in the order in which stages first ran.
    pub fn stage_ms(&self) -> Vec<(&str, Vec<f64>)> {
        let mut stages: Vec<(&str, Vec<f64>)> = Vec::new();
        for (name, _) in self.stage_frames.iter().flat_map(|frame| &frame.stages) {
            let time = |frame: &StageFrame| {
                frame.stages.iter().find(|(it, _)| it == name).map_or(0.0, |(_, ms)| *ms)
            };
            if stages.iter().all(|(known, _)| known != name) {
                stages.push((name, self.stage_frames.iter().map(time).collect()));
            }
        }
        stages
    }
}

/// The fields of `value` that are numbers.
pub(crate) fn counts_of(value: impl Serialize) -> Counts {
    let Ok(serde_json::Value::Object(fields)) = serde_json::to_value(value) else { return Counts::new() };
    fields.into_iter().filter_map(|(key, value)| Some((key, value.as_f64()?))).collect()
}
