//! `zlab model`: models what tiled hardware would do with a frame.

use std::ffi::OsString;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};
use zlab_renderer::ValidationLog;
use zlab_renderer::tiler::DepthBound;
use zlab_tools::files;
use zlab_tools::model::{self, Options};

use super::flags::{DeviceFlags, SettingFlags, ViewFlags};
use super::output::{progress, report};
use super::report_flags::{ReportFlags, holding};
use super::scene_flags::{ImportFlags, SCENE_HELP};
use super::time_flags::TimeFlags;
use crate::failure::{Failure, Result};

const FILES: [&str; 2] = ["model.json", "report.html"];

#[derive(Args)]
#[command(mut_arg("out", holding(&FILES)))]
#[command(after_help = "Of the settings, only frustum, order and seed count.")]
pub struct Model {
    #[arg(help = SCENE_HELP)]
    scene: OsString,
    #[command(flatten)]
    import: ImportFlags,
    /// Pixels along the side of a Hi-Z depth tile
    #[arg(long, value_name = "N", default_value = "8", value_parser = PossibleValuesParser::new(["4", "8", "16", "32", "64"]).try_map(|it| it.parse::<u32>()))]
    tile: u32,
    /// The bits of a tile's stored depths
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = value_parser!(u32).range(6..=32))]
    bits: u32,
    /// How a triangle's depth in a tile is bounded: vertices, corners, clipped or tighter
    #[arg(long, default_value = "tighter")]
    bound: DepthBound,
    /// The size of the texture cache
    #[arg(long, value_name = "KIB", default_value_t = 16, value_parser = value_parser!(u32).range(1..=4096))]
    cache: u32,
    /// The size of the depth cache, and of the colour cache
    #[arg(long, value_name = "KIB", default_value_t = 64, value_parser = value_parser!(u32).range(1..=1_048_576))]
    frame_buffer_cache: u32,
    /// Threads in a warp, for static batching
    #[arg(long, value_name = "N", default_value_t = 32, value_parser = value_parser!(u32).range(4..=128))]
    warp: u32,
    /// Leave out the rasteriser's own times, which take the longest
    #[arg(long)]
    untimed: bool,
    #[command(flatten)]
    report: ReportFlags,
    #[command(flatten)]
    settings: SettingFlags,
    #[command(flatten)]
    view: ViewFlags,
    #[command(flatten)]
    time: TimeFlags,
    #[command(flatten)]
    device: DeviceFlags,
}

impl Model {
    pub fn run(self, log: &ValidationLog) -> Result<()> {
        let scene = self.time.posed(self.import.open(&self.scene)?)?;
        let camera = self.view.camera(&scene)?;
        self.settings.check()?;
        let (scene, settings) = self.settings.upload(&self.device.open(log)?, scene)?;
        let mut options = Options::new(settings, self.view.size, camera);
        options.tiles.tile = self.tile;
        options.tiles.bits = self.bits;
        options.tiles.bound = self.bound;
        options.cache_bytes = 1024 * self.cache as usize;
        options.frame_buffer_cache_bytes = 1024 * self.frame_buffer_cache as usize;
        options.warp = self.warp as usize;
        options.is_timed = !self.untimed;

        self.report.claim(&FILES)?;
        let model = model::run(&scene, &options, &mut progress("modelling"))?;
        let mut page = model.report();
        report(&model, self.report.json, |_| page.to_text())?;
        if let Some(out) = &self.report.out {
            let [json, html] = FILES.map(|name| out.join(name));
            files::write_json(&json, &model)?;
            page.blocks.splice(..0, model.pictures(&scene, &options)?);
            page.write_html(&html)?;
        }
        if model.changed_pixels == 0 {
            Ok(())
        } else {
            Err(Failure::Check("tile culling changed the picture".into()))
        }
    }
}
