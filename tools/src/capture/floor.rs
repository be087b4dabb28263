//! How far each preset is from the oracle, which draws only the triangles that own a pixel.

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::{GpuScene, Preset, Settings};
use zlab_scenes::Camera;

use crate::Progress;
use crate::error::Result;
use crate::race::{Clock, Field, Racer, Schedule};
use crate::statistics::{Interval, Summary};

/// Every preset is timed, so the rounds are the fewest that give an interval by ranks.
const ROUNDS: usize = Interval::FEWEST_SAMPLES;

/// One set of settings compared with the oracle.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FloorRow {
    /// This is "oracle", a preset's name, or "captured" for the capture's own settings if they are neither.
    pub name: &'static str,
    /// The triangles that reached the colour pass.
    pub triangles: u64,
    /// Those triangles as a multiple of the oracle's. It is `None` if the oracle draws nothing.
    pub triangles_multiple: Option<f64>,
    /// The wall time of a frame, with one sample for each round.
    pub frame_ms: Option<Summary>,
    /// The frame time as a multiple of the oracle's.
    pub time_multiple: Option<Interval>,
    /// The device time as a multiple of the oracle's. It shows a difference even when the CPU limits the frame.
    pub device_multiple: Option<Interval>,
}

/// The oracle's settings for a comparison with `captured`.
pub(super) fn oracle(captured: &Settings) -> Result<Settings> {
    let mut settings = Settings::default().with_lossy_from(captured);
    settings.set("occlusion", "oracle")?;
    settings.set("prepass", "off")?;
    Ok(settings)
}

/// Times the oracle and every preset, interleaved on one still view. The oracle's row comes first.
pub(super) fn measure(
    scene: &GpuScene,
    size: UVec2,
    camera: Camera,
    captured: &Settings,
    progress: Progress,
) -> Result<Vec<FloorRow>> {
    let mut named = vec![("oracle", oracle(captured)?)];
    named.extend(Preset::all().iter().map(|preset| (preset.name, preset.settings.with_lossy_from(captured))));
    if named.iter().all(|(_, settings)| settings != captured) {
        named.push(("captured", captured.clone()));
    }
    let mut steps = 0;
    let mut go_on = || {
        steps += 1;
        let all = named.len() * (ROUNDS + 1);
        progress(steps.min(all), all);
        Ok(())
    };
    let mut field =
        Field::of_settings(scene, named.iter().map(|(_, it)| it.clone()), camera, size, &mut go_on);
    let times =
        Racer::run_all(&mut field, &Schedule::of_rounds(named.len(), ROUNDS..=ROUNDS, f64::INFINITY))?;

    let triangles = |entrant: usize| field.samplers[entrant].last.counters.triangles_drawn;
    let row = |(entrant, &(name, _)): (usize, &(&'static str, _))| FloorRow {
        name,
        triangles: triangles(entrant),
        triangles_multiple: (triangles(0) > 0).then(|| triangles(entrant) as f64 / triangles(0) as f64),
        frame_ms: times.summary(entrant, Clock::Frame),
        time_multiple: times.speed_up(entrant, 0, Clock::Frame),
        device_multiple: times.speed_up(entrant, 0, Clock::Device),
    };
    Ok(named.iter().enumerate().map(row).collect())
}
