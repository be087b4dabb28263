//! The results as a table of frames, and as a trace for Perfetto.

use std::path::Path;

use serde_json::{Value, json};

use super::{Case, Frame, Results, StageFrame};
use crate::error::Result;
use crate::files::{self, inert};
use crate::text::row;

const COUNTERS: [&str; 5] =
    ["objects_drawn", "triangles_drawn", "objects_late", "draw_calls", "occlusion_queries"];

/// One frame of the trace, whether it was timed whole or by stage.
struct TracedFrame<'a> {
    case: &'a Case,
    variant: &'a str,
    start_ms: f64,
    cpu_ms: f64,
    /// The name and the length in milliseconds of each span on the device's track.
    spans: Vec<(String, f64)>,
}

impl Results {
    pub(crate) fn write_frames(&self, path: &Path) -> Result<()> {
        let heading = [
            "scene", "view", "width", "height", "sweep", "variant", "round", "frame", "frame_ms", "cpu_ms",
            "stall_ms",
        ];
        let mut rows =
            vec![Vec::from_iter(heading.into_iter().chain(COUNTERS).chain(["device_ms"]).map(String::from))];
        for case in &self.cases {
            let sweep =
                Vec::from_iter(case.sweep.iter().map(|(key, value)| format!("{key}={value}"))).join(" ");
            for variant in &case.variants {
                let [source, view, sweep, name] =
                    [&case.source, &case.view, &sweep, &variant.name].map(|text| inert(text));
                for Frame { round, frame, frame_ms, device_ms, cpu_ms, stall_ms, counters, .. } in
                    &variant.frames
                {
                    let mut row = row![
                        source,
                        view,
                        case.size[0],
                        case.size[1],
                        sweep,
                        name,
                        round,
                        frame,
                        frame_ms,
                        cpu_ms,
                        stall_ms
                    ];
                    row.extend(COUNTERS.map(|key| counters.get(key).map_or(String::new(), f64::to_string)));
                    row.push(device_ms.map_or(String::new(), |ms| ms.to_string()));
                    rows.push(row);
                }
            }
        }
        files::write_csv(path, rows)
    }

    /// Writes the frames in Chrome's trace format. The device's clock is not the CPU's, so its spans have their
    /// true lengths, and each begins once it is submitted and the one before has ended.
    pub(crate) fn write_trace(&self, path: &Path) -> Result<()> {
        const CPU: u32 = 1;
        const DEVICE: u32 = 2;
        let track = |tid, name| json!({ "ph": "M", "pid": 1, "tid": tid, "name": "thread_name", "args": { "name": name } });
        let mut events = vec![track(CPU, "CPU"), track(DEVICE, "device")];
        let mut frames = Vec::new();
        for (case, variant) in
            self.cases.iter().flat_map(|case| case.variants.iter().map(move |variant| (case, variant)))
        {
            let whole = |it: &Frame| TracedFrame {
                case,
                variant: &variant.name,
                start_ms: it.start_ms,
                cpu_ms: it.cpu_ms + it.stall_ms,
                spans: vec![(variant.name.clone(), it.device_ms.unwrap_or(it.frame_ms))],
            };
            let staged = |it: &StageFrame| TracedFrame {
                case,
                variant: &variant.name,
                start_ms: it.start_ms,
                cpu_ms: it.cpu_ms,
                spans: it.stages.clone(),
            };
            frames.extend(variant.frames.iter().map(whole));
            frames.extend(variant.stage_frames.iter().map(staged));
        }
        frames.sort_by(|a, b| a.start_ms.total_cmp(&b.start_ms));

        let mut device_free = 0f64;
        for TracedFrame { case, variant, start_ms, cpu_ms, spans } in frames {
            let about = json!({ "case": case.label(), "variant": variant });
            let span = |tid, name: &str, start: f64, ms: f64| -> Value {
                let [from, to] = [start, start + ms].map(|ms| (ms * 1e3) as u64);
                json!({ "ph": "X", "pid": 1, "tid": tid, "name": name, "ts": from, "dur": to - from, "args": about })
            };
            events.push(span(CPU, variant, start_ms, cpu_ms));
            device_free = device_free.max(start_ms + cpu_ms);
            for (name, ms) in spans {
                events.push(span(DEVICE, &name, device_free, ms));
                device_free += ms;
            }
        }
        files::write_json(path, &json!({ "traceEvents": events, "displayTimeUnit": "ms" }))
    }
}
