//! The shadow maps, and where their cascades lie.

use std::ops::Range;

use ash::vk;
use glam::UVec2;
use zlab_scenes::Aabb;
use zlab_shaders::Shader;

use crate::cascades::{Cascade, Placement};
use crate::error::Result;
use crate::gpu::{Image, Sampler, SamplerState, Texture};
use crate::passes::commands::Commands;
use crate::passes::cull_reasons::CulledView;
use crate::passes::culling::DrawList;
use crate::passes::inputs::{DeviceView, Inputs};
use crate::passes::stateful::Passes;
use crate::pyramid_layout::PyramidLayout;
use crate::settings::Plan;
use crate::stage::Stage;
use crate::view::View;

/// The shader gathers texels, and filters their comparisons itself.
const UNFILTERED: SamplerState = SamplerState {
    magnify: vk::Filter::NEAREST,
    minify: vk::Filter::NEAREST,
    mipmap: None,
    bias: 0,
    min_level: 0,
    anisotropy: None,
    wrap: [vk::SamplerAddressMode::CLAMP_TO_EDGE; 2],
};

/// What the cascades keep from one frame to the next.
pub(crate) struct ShadowMaps {
    pub maps: Texture,
    pub layers: Vec<Image>,
    /// Each cascade has its own history.
    pub passes: Vec<Passes>,
}

/// What culling chose for one cascade, which any later frame can draw again.
pub(crate) struct CascadeDraws {
    pub cascade: Cascade,
    pub view: DeviceView,
    pub plan: Plan,
    pub lists: Vec<DrawList>,
}

impl ShadowMaps {
    /// Makes `slot` hold the maps that the plan calls for, if it calls for any. This may submit work of its own,
    /// so it comes before a frame is recorded.
    pub fn fit(slot: &mut Option<Self>, inputs: Inputs, frozen: &[CascadeDraws]) -> Result<()> {
        let Inputs { plan, scene, .. } = inputs;
        let size = UVec2::splat(plan.settings.shadow_size.0);
        let count = plan.settings.cascades.0;
        slot.take_if(|it| {
            !plan.has_shadows || it.maps.image.size() != size || it.layers.len() != count as usize
        });
        if plan.has_shadows && slot.is_none() {
            let (image, layers) = Image::depth_array(&scene.gpu, size, count)?;
            let maps = Texture { image, sampler: Sampler::new(&scene.gpu, UNFILTERED)? };
            let passes = layers.iter().map(|_| Passes::new(scene)).collect::<Result<_>>()?;
            *slot = Some(Self { maps, layers, passes });
        }
        for (number, passes) in slot.iter_mut().flat_map(|it| it.passes.iter_mut().enumerate()) {
            let plan = frozen.get(number).map(|it| &it.plan).or(plan.cascade.as_deref()).unwrap_or(plan);
            passes.fit(Inputs { plan, ..inputs })?;
        }
        Ok(())
    }
}

impl CascadeDraws {
    pub fn culled_view(&self) -> CulledView<'_> {
        CulledView { plan: &self.plan, view: &self.view.cpu, candidates: &self.lists[0].candidates.items }
    }
}

/// This frame's cascades. `depth` is the camera's, if a prepass has drawn it.
pub(crate) fn place(
    commands: &mut Commands,
    inputs: Inputs,
    view: &DeviceView,
    depth: Option<&Image>,
) -> Result<Vec<Cascade>> {
    let depth = depth.filter(|_| inputs.plan.settings.shadow_fit);
    Ok(match depth.map(|depth| seen_distances(commands, view, depth)).transpose()?.flatten() {
        Some(seen) => placement(inputs, &view.cpu).fitted(seen),
        None => stable(inputs, &view.cpu),
    })
}

/// The cascades as they are without `shadow-fit`.
pub(crate) fn stable(inputs: Inputs, camera: &View) -> Vec<Cascade> {
    placement(inputs, camera).stable(inputs.scene.typical_radius)
}

fn placement(Inputs { plan, scene, posed, .. }: Inputs, camera: &View) -> Placement {
    let moving = posed.iter().flat_map(|posed| posed.bounds.iter().zip(&scene.source.motion.objects));
    let in_level =
        moving.filter(|(_, it)| !scene.source.objects[it.object].is_sky).map(|(bounds, _)| *bounds);
    // A morph can throw a mesh past what floats hold, and no cascade could be placed around that.
    let finite = in_level.filter(|bounds| bounds.radius().is_finite());
    Placement {
        camera: *camera,
        to_sun: scene.source.towards_sun(),
        bounds: finite.fold(scene.bounds, Aabb::union),
        count: plan.settings.cascades.0,
        size: plan.settings.shadow_size.0,
    }
}

/// The nearest and the farthest distance in `depth`, unless it is all sky. The CPU waits for them, since last
/// frame's would leave what has just come into view without shadows.
fn seen_distances(commands: &mut Commands, view: &DeviceView, depth: &Image) -> Result<Option<Range<f32>>> {
    let range = commands.recorder.zeroed::<u32>(2)?;
    let pass = commands
        .pass(Stage::shadows("shadow fit"))
        .read("view", &view.buffer)
        .read_image("depth", depth)
        .write("range", &range);
    pass.dispatch(&Shader::new("depth_range.comp"), PyramidLayout(view.cpu.size).tiles(0))?;
    let words = commands.recorder.read_buffer::<u32>(&range, 2)?;
    let words = commands.stall(|| words.wait())?;
    // An orthographic camera may touch what it sees.
    let [near, far] = [words[0], !words[1]]
        .map(|bits| view.cpu.distance_at(f32::from_bits(bits)).max(view.cpu.plane * 1e-6));
    Ok((words[0] != 0).then_some(near..far))
}
