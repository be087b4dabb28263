//! What `results.json` holds, and the other files that are made from it.

mod capture;
mod exports;
mod report;
mod sweeps;

use std::collections::BTreeMap;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use zlab_renderer::{CullingTable, Override};

pub use sweeps::BreakEven;

use crate::bandwidth::Bandwidth;
use crate::capture::SceneSummary;
use crate::error::{Error, Result};
use crate::image_error::ImageError;
use crate::statistics::{Interval, Outcome, Summary};
use crate::timing::{LimitedBy, median};

pub(crate) const FORMAT: u32 = 1;
pub(crate) const FILES: [&str; 5] = ["results.json", "frames.csv", "trace.json", "report.html", "images"];

/// Everything that a run of a script measured. Times are in milliseconds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    /// The version of this JSON layout.
    pub format: u32,
    /// The script's title, or else the name of its file.
    pub title: String,
    /// Whether the run ended early. What is here was measured in full.
    pub partial: bool,
    /// The reason that the run ended early, if it did.
    pub stopped_by: Option<String>,
    /// The device that drew the frames.
    pub device: Device,
    /// The full text of the script that was run.
    pub script: String,
    /// The cases in the order in which they were measured.
    pub cases: Vec<Case>,
    /// The places along the sweeps where one variant overtakes another.
    pub break_evens: Vec<BreakEven>,
    /// Each of the script's expectations, checked in each case.
    pub expectations: Vec<Check>,
}

/// Enough about a device to tell whether two results are from the same one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Device {
    /// The name that the driver gives the device.
    pub name: String,
    /// The driver's name and version.
    pub driver: String,
    /// The kind of device, as `zlab info` lists it.
    #[serde(rename = "type")]
    pub kind: String,
}

/// One scene, view and size, at one point of the sweeps. Its variants were interleaved.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Case {
    /// The scene as the script names it.
    pub source: String,
    /// The scene's name and size.
    pub scene: SceneSummary,
    /// The name of the camera or the path.
    pub view: String,
    /// Whether the camera moves from frame to frame.
    pub is_path: bool,
    /// The picture's width and height in pixels.
    pub size: [u32; 2],
    /// The key of each sweep, and its value in this case.
    pub sweep: Vec<(String, String)>,
    /// The variants in the script's order. The first is the baseline.
    pub variants: Vec<Variant>,
}

/// The measurements of one set of settings in one case.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Variant {
    /// The variant's name in the script.
    pub name: String,
    /// The value of every setting, by key.
    pub settings: BTreeMap<String, String>,
    /// The settings that change the picture on purpose.
    pub lossy: Vec<String>,
    /// The settings that ran with another value than they were given.
    #[serde(default)]
    pub overrides: Vec<Override>,
    /// The wall time of a frame, over all the rounds.
    pub frame_ms: Option<Summary>,
    /// The time from a frame's first timestamp to its last. It is `None` if the device has no timestamps.
    pub device_ms: Option<Summary>,
    /// Whether the CPU or the device sets the pace of the frames.
    pub limited_by: Option<LimitedBy>,
    /// The speed-up over the case's first variant. It is `None` for that variant, and with too few rounds.
    pub speed_up: Option<Interval>,
    /// Whether `speed_up` means faster, slower, the same or undecided. It is `None` for the first variant.
    pub outcome: Option<Outcome>,
    /// The speed-up by the device's clock, which the CPU's time cannot hide.
    pub device_speed_up: Option<Interval>,
    /// Every frame that was timed whole, in order.
    pub frames: Vec<Frame>,
    /// The frames that were timed by stage, one in each round.
    pub stage_frames: Vec<StageFrame>,
    /// The counters of the first saved frame, with its depth complexity and overdraw.
    pub counters: Counts,
    /// What each culling filter removed in the first saved frame.
    pub culling: Vec<CullingTable>,
    /// The modelled memory traffic of the first saved frame.
    pub bandwidth: Option<Bandwidth>,
    /// The pictures that were saved.
    pub images: Vec<Image>,
}

/// The values of counters by name, such as `triangles_drawn`.
pub type Counts = BTreeMap<String, f64>;

/// One frame that was timed whole.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frame {
    /// The round that it was timed in, from 0.
    pub round: usize,
    /// The frame's number, which on a path is its place along that path.
    pub frame: usize,
    /// The time from the start of the run until its recording began.
    pub start_ms: f64,
    /// The wall time since the frame before it ended.
    pub frame_ms: f64,
    /// The time from its first timestamp to its last. It is `None` if the device has no timestamps.
    pub device_ms: Option<f64>,
    /// The time that the CPU spent selecting objects and recording commands.
    pub cpu_ms: f64,
    /// The time that the CPU waited for results of the same frame.
    pub stall_ms: f64,
    /// The counts of what this frame drew.
    pub counters: Counts,
}

/// One frame that was timed by stage.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StageFrame {
    /// The time from the start of the run until its recording began.
    pub start_ms: f64,
    /// The time that the CPU spent selecting objects and recording commands.
    pub cpu_ms: f64,
    /// Each stage's name, and its time on the device.
    pub stages: Vec<(String, f64)>,
}

/// A picture that a run saved.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Image {
    /// The number of the frame that it shows.
    pub frame: usize,
    /// The value of the `view` setting that it was drawn with.
    pub view: String,
    /// The path of the PNG, relative to the results' folder.
    pub file: String,
    /// How far it is from the first variant's picture. It is `None` for the first variant.
    pub error: Option<ImageError>,
}

/// One of a script's expectations, checked in one case.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Check {
    /// The label of the case, as [`Case::label`] gives it.
    pub case: String,
    /// What the script expects, as a phrase that begins with the variant's name.
    pub expected: String,
    /// What was measured, as a phrase.
    pub found: String,
    /// Whether the measurement meets the expectation.
    pub holds: bool,
}

impl Results {
    /// Reads the folder of a run, or that of a capture as a run of one variant.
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
    /// Returns the scene, view, size and swept values on one line, which names the case in reports.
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
    /// Returns the median frame time of each round.
    pub fn round_ms(&self) -> Vec<f64> {
        self.by_round(|frame| Some(frame.frame_ms))
    }

    /// Returns the median device time of each round, or nothing if the device has no timestamps.
    pub fn round_device_ms(&self) -> Vec<f64> {
        self.by_round(|frame| frame.device_ms)
    }

    fn by_round(&self, time: fn(&Frame) -> Option<f64>) -> Vec<f64> {
        let rounds = self.frames.chunk_by(|a, b| a.round == b.round);
        rounds.filter_map(|frames| median(frames.iter().filter_map(time))).collect()
    }

    /// Returns each stage's name and samples, in the order in which the stages first ran.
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
