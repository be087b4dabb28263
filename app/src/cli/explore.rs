//! `zlab explore`: opens a scene in a window.

use std::ffi::OsString;

use clap::Args;
use zlab_renderer::{Gpu, ValidationLog};

use super::flags::{DeviceFlags, SettingFlags, ViewFlags};
use super::output::report;
use super::scene_flags::{ImportFlags, SCENE_HELP};
use super::time_flags::TimeFlags;
use crate::explorer::{self, Start};
use crate::failure::Result;

#[derive(Args)]
pub struct Explore {
    #[arg(help = SCENE_HELP, default_value = "city")]
    scene: OsString,
    #[command(flatten)]
    import: ImportFlags,
    /// When the window closes, print its last camera, settings and counters as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    settings: SettingFlags,
    #[command(flatten)]
    view: ViewFlags,
    #[command(flatten)]
    time: TimeFlags,
    #[command(flatten)]
    device: DeviceFlags,
}

impl Explore {
    pub fn run(self, log: &ValidationLog) -> Result<()> {
        let scene = self.import.open(&self.scene)?;
        let camera = match self.view.names_a_view() {
            true => self.view.camera(&scene)?,
            false => self.view.with_fov(explorer::first_view(&scene)),
        };
        let camera = camera.with_moment(self.time.timeline(&scene)?.map(|timeline| timeline.at(0.0)));
        self.settings.check()?;
        explorer::check_display()?;
        let mut options = self.device.options(log);
        options.presents = true;
        // The explorer takes these up itself, so that a mistake in one is shown and not fatal.
        let shaders = options.shaders.take();
        let (scene, settings) = self.settings.upload(&Gpu::open(&options)?, scene)?;

        let state = explorer::run(
            Start { device: options, shaders, source: self.scene.into(), scene, settings, camera, lab: None },
            self.view.size,
        )?;
        if self.json { report(&state, true, |_| String::new()) } else { Ok(()) }
    }
}
