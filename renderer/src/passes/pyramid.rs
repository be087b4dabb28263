//! Occlusion culling by a depth pyramid: see `pyramid.glsl` for its words and layout.

use glam::UVec2;
use zlab_shaders::Shader;
use zlab_shaders::shared::{TILE_SIZE, Work};

use super::Frame;
use super::select::Selection;
use crate::error::Result;
use crate::gpu::Buffer;
use crate::settings::DepthTiles;

/// Builds the pyramid from the depth drawn so far, or from the CPU's, and records which candidates it does not hide.
pub(crate) fn test(frame: &mut Frame, selection: &Selection, from_cpu: Option<&Buffer>) -> Result<()> {
    let top =
        if frame.settings.depth_tiles == DepthTiles::Grid { 0 } else { base_side(frame.view.size).ilog2() };
    let pyramid = build(frame, "pyramid build", top, from_cpu)?;
    let (scene, geometry, visibility) = (frame.scene, frame.geometry, &frame.carry.visibility);
    // A hidden group's members get no result, so they would keep the one from an earlier wave.
    let groups =
        (frame.settings.groups && !frame.in_waves).then(|| test_groups(frame, &pyramid)).transpose()?;
    let shader = reading_depth(frame, Shader::new("pyramid_test.comp")).with("GROUPED", groups.is_some());
    let pass = frame
        .pass("pyramid test")
        .read("objects", &scene.object_buffer)
        .read("meshes", &geometry.mesh_buffer)
        .read("pyramid", &pyramid)
        .write("visibility", visibility);
    match groups {
        Some([survivors, work]) => pass
            .read("survivors", &survivors)
            .read("members", &geometry.groups.members)
            .dispatch_work(&shader, &work, 0)?,
        None => {
            let count = selection.candidates.len();
            pass.read("candidates", &selection.candidate_buffer)
                .push(count as u32)
                .dispatch(&shader, count)?
        }
    }
    frame.pyramid = Some(pyramid);
    Ok(())
}

/// Returns the members of each group that may show, and the work of testing them.
fn test_groups(frame: &mut Frame, pyramid: &Buffer) -> Result<[Buffer; 2]> {
    let (groups, shader) = (&frame.geometry.groups, reading_depth(frame, Shader::new("pyramid_groups.comp")));
    let (survivors, work) =
        (frame.recorder.scratch::<[u32; 2]>(groups.count)?, frame.recorder.scratch::<Work>(1)?);
    frame.recorder.zero(&work)?;
    frame
        .pass("pyramid test")
        .read("groups", &groups.buffer)
        .read("pyramid", pyramid)
        .write("survivors", &survivors)
        .write("work", &work)
        .push(groups.count as u32)
        .dispatch(&shader, groups.count)?;
    Ok([survivors, work])
}

/// Up to level `top`.
pub(super) fn build(
    frame: &mut Frame,
    stage: &'static str,
    top: u32,
    from_cpu: Option<&Buffer>,
) -> Result<Buffer> {
    let (size, depth) = (frame.view.size, frame.depth.image.clone());
    let words = |level: u32| ((((size - 1) / TILE_SIZE) >> level) + 1).element_product() as usize;
    let pyramid = frame.recorder.scratch::<u32>(length(size, pixel_limit(frame) > 0))?;

    let shader = Shader::new("pyramid_tiles.comp")
        .with("FROM_CPU", from_cpu.is_some())
        .with("KEEPS_PIXELS", pixel_limit(frame) > 0)
        .with("CHECKER", frame.settings.checkerboard as u32);
    let tiles = match from_cpu {
        Some(depths) => frame.pass(stage).read("occluder_depths", depths),
        None => frame.pass(stage).read_image("depth", &depth),
    };
    tiles.write("pyramid", &pyramid).dispatch(&shader, words(0))?;
    for level in 1..=top {
        let reduce = frame.pass(stage).write("pyramid", &pyramid).push(level);
        reduce.dispatch(&Shader::new("pyramid_reduce.comp"), words(level))?;
    }
    Ok(pyramid)
}

pub(super) fn base_side(size: UVec2) -> u32 {
    size.max_element().div_ceil(TILE_SIZE).next_power_of_two()
}

/// The variant of a shader that includes `occlusion.glsl`.
pub(super) fn reading_depth(frame: &Frame, shader: Shader) -> Shader {
    shader
        .with("FLAT_GRID", frame.settings.depth_tiles == DepthTiles::Grid)
        .with("MOST_PIXELS", pixel_limit(frame))
}

/// In words.
fn length(size: UVec2, keeps_pixels: bool) -> usize {
    let tiles = (4 * base_side(size).pow(2) / 3) as usize;
    let [width, height] = size.to_array().map(|side| side.next_multiple_of(TILE_SIZE) as usize);
    tiles + if keeps_pixels { width * height / 2 } else { 0 }
}

/// A picture whose pixels would not fit in a buffer makes do with tiles.
fn pixel_limit(frame: &Frame) -> u32 {
    let bytes = (4 * length(frame.view.size, true)).next_power_of_two();
    if bytes <= frame.scene.gpu.limits().max_storage_buffer_range as usize {
        frame.settings.pixel_test.0
    } else {
        0
    }
}
