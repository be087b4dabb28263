//! Whether counts that are known beforehand come out right, on a stack of quads that each fill the view.

use glam::UVec2;
use zlab_renderer::{Feature, FrameStats, Gpu, GpuScene, Preset, Renderer, Timing};

use super::check::Finding;
use crate::error::Result;
use crate::interleave::SETTLING_FRAMES;
use crate::race::play;

const LAYERS: u64 = 7;
const SIZE: UVec2 = UVec2::new(127, 65);

fn layers(gpu: &Gpu) -> Result<GpuScene> {
    Ok(GpuScene::new(gpu, zlab_scenes::open(format!("layers:count={LAYERS}"))?)?)
}

fn settled_frame(scene: &GpuScene, preset: &str) -> Result<FrameStats> {
    let settings = &Preset::named(preset)?.settings;
    let camera = scene.source().default_camera();
    let renderer = &mut Renderer::new(scene, SIZE)?;
    Ok(play(renderer, settings, Timing::Stages, SETTLING_FRAMES, &[camera], &mut || {})?.remove(0))
}

pub(super) fn fragments(gpu: &Gpu) -> Result<Finding> {
    let scene = layers(gpu)?;
    let overdraw = |changes: &str| {
        let settings = Preset::named("naive")?.settings.with(changes)?;
        let counts =
            Renderer::new(&scene, SIZE)?.count_fragments(&scene.source().default_camera(), &settings)?;
        Result::Ok(counts.overdraw())
    };
    let backwards = overdraw("order=back-to-front")?;
    let forwards = overdraw("order=front-to-back")?;
    let after_prepass = overdraw("order=back-to-front prepass=on")?;
    let detail = format!(
        "{LAYERS} layers are shaded {backwards} times back to front, {forwards} front to back and {after_prepass} \
         after a prepass."
    );
    Ok(Finding::new(backwards == LAYERS as f64 && forwards == 1.0 && after_prepass == 1.0, detail))
}

pub(super) fn culling(gpu: &Gpu) -> Result<Finding> {
    let scene = layers(gpu)?;
    let by_pyramid = settled_frame(&scene, "pyramid")?.counters.objects_drawn;
    let by_queries = settled_frame(&scene, "queries")?.counters.objects_drawn;
    let detail = format!(
        "Of {LAYERS} layers 1 shows; the depth pyramid keeps {by_pyramid}, and occlusion queries keep {by_queries}."
    );
    Ok(Finding::new(by_pyramid == 1 && by_queries == 1, detail))
}

pub(super) fn statistics(gpu: &Gpu) -> Result<Finding> {
    if !gpu.info().has(Feature::PipelineStatistics) {
        return Ok(Finding::NotPossible("The device keeps no pipeline statistics.".into()));
    }
    let frame = settled_frame(&layers(gpu)?, "naive")?;
    let shading = frame.stages.iter().filter(|stage| stage.name == "shade");
    let counted: u64 = shading.filter_map(|stage| stage.statistics).map(|it| it.primitives).sum();
    let drawn = 2 * LAYERS;
    Ok(Finding::new(counted == drawn, format!("Of {drawn} triangles, the device counts {counted}.")))
}
