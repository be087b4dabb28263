//! Whether the device draws what the CPU rasteriser draws, and each preset what `naive` draws.

use glam::UVec2;
use zlab_renderer::tiler::{Stage, Tiler};
use zlab_renderer::{Gpu, GpuScene, Picture, Preset, Renderer, Timing};
use zlab_scenes::{AlphaMode, Scene};

use super::check::Finding;
use crate::error::Result;
use crate::image_error::ImageError;
use crate::text::count;
use crate::verify::{self, Case};

const SIZE: UVec2 = UVec2::new(320, 180);

/// Vulkan lets a rasteriser snap vertices to a sixteenth of a pixel.
const SNAP_PIXELS: f32 = 1.0 / 16.0;

/// Depths may differ by this share for rounding alone.
const ROUNDING: f32 = 1e-3;

/// Snapping also moves an edge across a pixel's centre here and there.
const MIN_AGREEMENT: f64 = 0.99;

/// Samplers may choose mip levels differently, which moves colours by a few of their 255 steps.
const MAX_COLOR_RMS: f64 = 6.0;

/// The tour has one camera cut and one change of size.
const TOUR_FRAMES: usize = 6;

fn city() -> Result<Scene> {
    Ok(zlab_scenes::open("city:blocks=1")?)
}

pub(super) fn against_the_cpu(gpu: &Gpu) -> Result<Finding> {
    let mut city = city()?;
    // Two samplers do not cut leaves out alike, and the CPU draws no haze.
    city.objects.retain(|object| !matches!(city.materials[object.material].alpha, AlphaMode::Mask { .. }));
    city.haze = 0.0;
    let camera = city.default_camera();
    let scene = GpuScene::new(gpu, city)?;
    let settings = &Preset::named("naive")?.settings;

    let mut renderer = Renderer::new(&scene, SIZE)?;
    renderer.render(&camera, settings, Timing::Frame)?;
    let device = renderer.picture()?;
    let cpu =
        Tiler::new(scene.source().clone())?.shot(&camera, SIZE, settings)?.draw(Stage::Shading).picture();

    let agreeing = Vec::from_iter((0..cpu.depth.len()).filter(|&pixel| depth_agrees(&cpu, &device, pixel)));
    let surfaces = |picture: &Picture| {
        Vec::from_iter(agreeing.iter().filter(|&&it| cpu.depth[it] > 0.0).map(|&it| picture.color[it]))
    };
    let depth = agreeing.len() as f64 / cpu.depth.len() as f64;
    let rms = ImageError::between(&surfaces(&cpu), &surfaces(&device)).rms;
    let detail = format!(
        "Depth agrees with the CPU rasteriser's at {:.2}% of pixels ({:.0}% needed), and colour is off by {rms:.1} RMS \
         ({MAX_COLOR_RMS} allowed).",
        100.0 * depth,
        100.0 * MIN_AGREEMENT
    );
    Ok(Finding::new(depth >= MIN_AGREEMENT && rms <= MAX_COLOR_RMS, detail))
}

/// Whether two depths differ by no more than snapping the vertices can move the surface.
fn depth_agrees(cpu: &Picture, device: &Picture, pixel: usize) -> bool {
    let depth = cpu.depth[pixel];
    let slope = |step: usize| {
        let neighbours = [pixel.checked_sub(step), pixel.checked_add(step)].into_iter().flatten();
        neighbours.filter_map(|it| cpu.depth.get(it)).map(|other| (other - depth).abs()).fold(0.0, f32::max)
    };
    let tolerance = ROUNDING * depth + SNAP_PIXELS * (slope(1) + slope(SIZE.x as usize));
    (device.depth[pixel] - depth).abs() <= tolerance
}

pub(super) fn exactness(gpu: &Gpu, preset: &Preset) -> Result<Finding> {
    if let Err(refusal) = preset.settings.check(gpu.info()) {
        return Ok(Finding::NotPossible(format!("{refusal}.")));
    }
    let scene = GpuScene::new(gpu, city()?)?;
    let stops = verify::tour(scene.source(), scene.source().default_camera(), SIZE, TOUR_FRAMES);

    // Empty pictures are all alike.
    let mut renderer = Renderer::new(&scene, SIZE)?;
    renderer.render(&stops[0].camera, &preset.settings, Timing::Frame)?;
    if renderer.picture()?.depth.iter().all(|&depth| depth == 0.0) {
        return Ok(Finding::Failed("It draws nothing.".into()));
    }
    let case = Case { name: preset.name.into(), settings: preset.settings.clone() };
    let outcome = verify::run(&scene, &[case], &stops, None, &mut |_, _| {})?.remove(0);
    Ok(match outcome.first_failed_frame {
        None => Finding::Passed(format!("{TOUR_FRAMES} frames with a camera cut are those of naive.")),
        Some(frame) => Finding::Failed(format!(
            "From frame {frame}, {} pixels differ from naive in depth, and {} more in colour.",
            count(outcome.difference.depth_pixels),
            count(outcome.difference.color_pixels)
        )),
    })
}
