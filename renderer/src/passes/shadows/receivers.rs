//! Finds where the camera sees surfaces that a shadow could fall on, as depths in each cascade's tiles. Casters
//! are then tested against those as objects are against occluders, after Bittner and others, "Shadow Caster
//! Culling for Efficient Shadow Mapping" (2011).

use glam::{Vec3, Vec3Swizzles};
use zlab_scenes::Aabb;
use zlab_shaders::Shader;
use zlab_shaders::constants::PHASE;
use zlab_shaders::shared::{FLAG_BLENDED, ReceiverBox, TILE_SIZE};

use crate::cascades::Cascade;
use crate::error::Result;
use crate::gpu::{Buffer, Image};
use crate::passes::commands::Commands;
use crate::passes::culling::DrawList;
use crate::passes::inputs::{DeviceView, Inputs};
use crate::passes::visibility::VisibilityHistory;
use crate::pyramid_layout::PyramidLayout;
use crate::stage::Stage;

const STAGE: Stage = Stage::shadows("shadow receivers");
/// A box this near the end of a cascade counts for the next too.
const OVERLAP: f32 = 1.001;

/// What the camera's prepass has found.
#[derive(Clone, Copy)]
pub(crate) struct Seen<'a> {
    pub depth: &'a Image,
    /// The list that has the blended surfaces, and the history that says which of them may show.
    pub last_list: &'a DrawList,
    pub history: &'a VisibilityHistory,
}

/// Returns, for each cascade, the depth of the farthest receiver in each of its tiles. `placed` is `cascades` on
/// the device.
pub(crate) fn find(
    commands: &mut Commands,
    inputs: Inputs,
    view: &DeviceView,
    seen: Seen,
    cascades: &[Cascade],
    placed: &Buffer,
) -> Result<Vec<Buffer>> {
    let tiles = PyramidLayout(cascades[0].view.size).tiles(0);
    commands.recorder.enter(STAGE)?;
    let farness = commands.recorder.zeroed::<u32>(tiles * cascades.len())?;
    let boxes = blended_boxes(inputs, view, seen.last_list, cascades);
    let box_buffer = commands.recorder.upload(&boxes)?;

    commands
        .pass(STAGE)
        .read_all([("view", &view.buffer), ("cascades", placed)])
        .read_image("depth", seen.depth)
        .write("farness", &farness)
        .dispatch(&Shader::new("mark_receivers.comp"), PyramidLayout(view.cpu.size).tiles(0))?;
    let shader = Shader::new("mark_blended_receivers.comp").with(PHASE, seen.last_list.phase as u32);
    commands
        .pass(STAGE)
        .read_all([("view", &view.buffer), ("cascades", placed), ("boxes", &box_buffer)])
        .write("visibility", &seen.history.objects)
        .write("farness", &farness)
        .push(boxes.len() as u32)
        .dispatch_groups(&shader, boxes.len() as u32)?;

    let depths_of = |cascade: u32| {
        let depths = commands.recorder.scratch::<f32>(tiles)?;
        let pass = commands.pass(STAGE).read_all([("cascades", placed), ("farness", &farness)]);
        pass.write("depths", &depths).push(cascade).dispatch(&Shader::new("receiver_depths.comp"), tiles)?;
        Ok(depths)
    };
    (0..cascades.len() as u32).map(depths_of).collect()
}

/// The bounds of each blended candidate, in each cascade that it may look up.
fn blended_boxes(
    inputs: Inputs,
    view: &DeviceView,
    list: &DrawList,
    cascades: &[Cascade],
) -> Vec<ReceiverBox> {
    let camera = &view.cpu.camera;
    let mut boxes = Vec::new();
    for candidate in list.candidates.items.iter().filter(|it| it.flags & FLAG_BLENDED != 0) {
        let bounds = inputs.bounds(candidate.object);
        let middle = (bounds.center() - camera.eye).dot(camera.forward());
        let reach = bounds.half_extent().dot(camera.forward().abs());
        let number_at = |distance: f32| cascades[1..].iter().filter(|it| it.start <= distance).count();
        let first = number_at((middle - reach) / OVERLAP);
        let last = number_at((middle + reach) * OVERLAP);
        for (cascade, Cascade { view: light, .. }) in (0..).zip(cascades).take(last + 1).skip(first) {
            let to_clip = |corner: Vec3| light.clip_from_relative.project_point3(corner - light.camera.eye);
            let clip = Aabb::around(bounds.corners().map(to_clip));
            let tile = |it: Vec3| {
                ((it.xy() * 0.5 + 0.5) * light.size.as_vec2()).as_uvec2().min(light.size - 1) / TILE_SIZE
            };
            let farness = (1.0 - clip.min.z).max(f32::EPSILON);
            boxes.push(ReceiverBox {
                first: tile(clip.min),
                last: tile(clip.max),
                cascade,
                object: candidate.object,
                farness,
                padding: 0,
            });
        }
    }
    boxes
}
