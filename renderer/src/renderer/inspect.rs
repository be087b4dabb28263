//! Reading a frame back: its pixels, or its counts of fragments. Both empty the pipeline.

use ash::vk;
use glam::UVec2;
use zlab_scenes::Camera;
use zlab_shaders::shared::{FILTER_COUNT, FilterCounts, ObjectTally};

use super::submit::Wanted;
use super::{Renderer, Timing};
use crate::device::Feature;
use crate::error::{Error, Result};
use crate::gpu::{Gpu, Image};
use crate::passes::attachments::Output;
use crate::passes::commands::CullingDetails;
use crate::passes::cull_reasons::CullReasonBuffers;
use crate::passes::drawing::resolve::resolve;
use crate::passes::inputs::Inputs;
use crate::scene::Resident;
use crate::settings::{Checkerboard, Display, Rasteriser, Selection, Settings, Submit, Tessellation};
use crate::stats::{CountsByObject, CullingTable, FragmentCounts, Picture};
use crate::targets::count_format;

impl Renderer {
    /// Renders the next frame to count its fragments rather than to show them, and waits for it.
    /// The figures of frames still in flight are dropped: take them with [`Renderer::finish`] first.
    pub fn count_fragments(&mut self, camera: &Camera, settings: &Settings) -> Result<FragmentCounts> {
        self.refreeze(settings)?;
        self.finish()?;
        let gpu = self.scene.gpu().clone();
        let (view, _) = self.fit(camera, settings)?;
        let counts = Image::target(&gpu, view.size, count_format(&gpu))?;
        let filter_counts = gpu.zeroed_buffer::<FilterCounts>(FILTER_COUNT as usize)?;
        let details =
            CullingDetails { filter_counts: Some(filter_counts.clone()), ..CullingDetails::default() };
        self.submit(
            camera,
            settings,
            Timing::Frame,
            Wanted { counts: Some(Output::FragmentCounts(counts.clone())), details },
        )?;
        let (counters, plan) = self.finish_with_plan()?;
        let counts = read_counts(&gpu, &counts)?;
        let filter_counts =
            gpu.run_now(|recorder| recorder.read_buffer(&filter_counts, FILTER_COUNT as usize))?.wait()?;
        let culling = match self.frozen {
            Some(_) => Vec::new(),
            None => CullingTable::all(&counters, &filter_counts, &plan),
        };
        Ok(FragmentCounts::new(view.size, counters, culling, &counts))
    }

    /// Renders the next frame to count each object's fragments, and waits for it. It draws the scene's own
    /// triangles with the hardware, whatever `settings` say. Without a prepass, masked surfaces hide nothing.
    pub fn count_by_object(&mut self, camera: &Camera, settings: &Settings) -> Result<CountsByObject> {
        let gpu = self.scene.gpu().clone();
        if !gpu.has(Feature::FragmentStores) {
            return Err(Error::Refused(
                "counting by object needs fragment-stores, which this device lacks".into(),
            ));
        }
        let settings = Settings {
            // An instanced draw numbers its objects anew.
            submit: Submit::Indirect,
            selection: if settings.compaction && gpu.has(Feature::IndirectCount) {
                settings.selection
            } else {
                Selection::Cpu
            },
            tessellation: Tessellation::Off,
            raster: Rasteriser::Hardware,
            checkerboard: Checkerboard::Off,
            view: Display::Shaded,
            ..settings.clone()
        };
        self.refreeze(&settings)?;
        let objects = self.scene.source().objects.len();
        let tallies = gpu.zeroed_buffer::<ObjectTally>(objects)?;
        let (view, plan) = self.fit(camera, &settings)?;
        let pixels = view.size.element_product() as usize;
        let pixel_objects = gpu.zeroed_buffer::<u32>(pixels)?;
        let scene = &*self.scene.data();
        let casters = plan.has_shadows.then(|| CullReasonBuffers::new(scene)).transpose()?;
        let details = CullingDetails { caster_reasons: casters.clone(), ..CullingDetails::default() };
        let output = Output::ObjectTallies { tallies: tallies.clone(), pixel_objects: pixel_objects.clone() };
        let wanted = Wanted { counts: Some(output), details };
        let draws = self.submit(camera, &settings, Timing::Frame, wanted)?;
        let counters = self.finish()?.pop().unwrap_or_default().counters;

        let tallies = gpu.run_now(|recorder| recorder.read_buffer(&tallies, objects))?.wait()?;
        let pixel_objects = gpu.run_now(|recorder| recorder.read_buffer(&pixel_objects, pixels))?.wait()?;
        let inputs = Inputs::new(&plan, scene, Resident::fit(&mut self.resident, scene, &plan)?);
        let cascades =
            casters.map(|it| it.times_drawn(inputs, draws.cascades.iter().map(|it| it.culled_view())));
        Ok(CountsByObject::new(
            counters,
            &tallies,
            &pixel_objects,
            &cascades.transpose()?.unwrap_or_default(),
        ))
    }

    /// Another name for [`Renderer::count_fragments`].
    pub fn census(&mut self, camera: &Camera, settings: &Settings) -> Result<FragmentCounts> {
        self.count_fragments(camera, settings)
    }

    /// Reads back the last frame that was rendered.
    pub fn picture(&mut self) -> Result<Picture> {
        let view = self.last_view.ok_or_else(|| Error::Refused("no frame has been rendered yet".into()))?;
        self.last_end = None;
        let gpu = self.scene.gpu();
        let targets = &self.targets;
        let color = gpu.run_now(|recorder| {
            resolve(recorder, targets)?;
            let color = recorder.read_image::<[u8; 4]>(&targets.shown)?;
            recorder.offer_for_sampling(&targets.shown)?;
            Ok(color)
        })?;
        let color = color.wait()?.into_iter().map(|[red, green, blue, _]| [red, green, blue]).collect();
        Ok(Picture {
            color,
            depth: nearest(read_depth(gpu, &targets.depth)?, view.size, view.shown_size),
            view,
        })
    }
}

fn read_counts(gpu: &Gpu, counts: &Image) -> Result<Vec<[f32; 4]>> {
    if counts.format() == vk::Format::R32G32B32A32_SFLOAT {
        return gpu.run_now(|recorder| recorder.read_image(counts))?.wait();
    }
    let halves = gpu.run_now(|recorder| recorder.read_image::<[u16; 4]>(counts))?.wait()?;
    Ok(halves.into_iter().map(|texel| texel.map(|bits| half::f16::from_bits(bits).to_f32())).collect())
}

fn read_depth(gpu: &Gpu, depth: &Image) -> Result<Vec<f32>> {
    if depth.format() == vk::Format::D32_SFLOAT {
        return gpu.run_now(|recorder| recorder.read_image(depth))?.wait();
    }
    let codes = gpu.run_now(|recorder| recorder.read_image::<u16>(depth))?.wait()?;
    Ok(codes.into_iter().map(|code| f32::from(code) / f32::from(u16::MAX)).collect())
}

/// Depths cannot be averaged, so each pixel takes that of the texel under its centre.
fn nearest(texels: Vec<f32>, from: UVec2, to: UVec2) -> Vec<f32> {
    if from == to {
        return texels;
    }
    let under = |pixel: u32| (UVec2::new(pixel % to.x, pixel / to.x) * 2 + 1) * from / (to * 2);
    (0..to.element_product()).map(under).map(|texel| texels[(texel.y * from.x + texel.x) as usize]).collect()
}
