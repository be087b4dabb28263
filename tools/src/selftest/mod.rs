//! Tells whether to believe zlab on a device: its pictures, its counts and its clock.

mod check;
mod clock;
mod counts;
mod pictures;
mod report;

use serde::Serialize;
use zlab_renderer::{DeviceInfo, Gpu, Preset};

pub use check::Check;

use crate::Progress;
use crate::error::Result;
use crate::peaks::{METHODS, Peak};
use check::Finding;

const FORMAT: u32 = 1;

/// The checks and peaks of one device.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SelfTest {
    /// The version of this JSON layout.
    pub format: u32,
    /// The version of zlab.
    pub version: &'static str,
    /// The operating system and the architecture.
    pub system: String,
    /// The device that was tested.
    pub device: DeviceInfo,
    /// Whether no check failed.
    pub passed: bool,
    /// Every check, in the order in which they ran.
    pub checks: Vec<Check>,
    /// The peaks. There are none if the device draws wrongly, since work left undone takes no time.
    pub peaks: Vec<Peak>,
    /// What to bear in mind about this device's figures.
    pub caveats: Vec<&'static str>,
}

type Test<'a> = Box<dyn Fn() -> Result<Finding> + 'a>;

/// Runs every check, and then measures the peaks. An error fails the check that meets it, and the rest still run.
pub fn run(gpu: &Gpu, progress: Progress) -> SelfTest {
    let mut tests: Vec<(String, Test)> = Vec::new();
    tests.push(("picture".into(), Box::new(|| pictures::against_the_cpu(gpu))));
    for preset in Preset::all().iter().filter(|it| it.settings != it.settings.reference()) {
        tests.push((format!("{} is exact", preset.name), Box::new(|| pictures::exactness(gpu, preset))));
    }
    tests.push(("fragment counts".into(), Box::new(|| counts::fragments(gpu))));
    tests.push(("culling counts".into(), Box::new(|| counts::culling(gpu))));
    tests.push(("pipeline statistics".into(), Box::new(|| counts::statistics(gpu))));
    tests.push(("planted cost".into(), Box::new(|| clock::planted_cost(gpu))));
    tests.push(("timer".into(), Box::new(|| clock::timer(gpu))));
    tests.push(("noise".into(), Box::new(|| clock::noise(gpu))));

    let steps = tests.len() + METHODS.len();
    let mut checks = Vec::new();
    for (name, test) in tests {
        checks.push(Check::new(name, test()));
        progress(checks.len(), steps);
    }
    let mut peaks = Vec::new();
    let draws_rightly = checks[0].passed == Some(true);
    for (index, method) in METHODS.iter().enumerate().filter(|_| draws_rightly) {
        match method.measure(gpu) {
            Ok(peak) => peaks.push(peak),
            Err(error) => checks.push(Check::new(format!("peak {}", method.name), Err(error))),
        }
        progress(steps - METHODS.len() + index + 1, steps);
    }
    SelfTest {
        format: FORMAT,
        version: env!("CARGO_PKG_VERSION"),
        system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
        device: gpu.info().clone(),
        passed: checks.iter().all(|check| check.passed != Some(false)),
        checks,
        peaks,
        caveats: gpu.info().caveats(),
    }
}
