//! Occlusion culling by a depth pyramid: see `pyramid.glsl` for its words and layout.

use glam::UVec2;
use zlab_shaders::Shader;
use zlab_shaders::shared::TILE_SIZE;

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
    let (count, shader) =
        (selection.candidates.len(), reading_depth(frame, Shader::new("pyramid_test.comp")));
    frame
        .pass("pyramid test")
        .read("candidates", &selection.candidate_buffer)
        .read("objects", &scene.object_buffer)
        .read("meshes", &geometry.mesh_buffer)
        .read("pyramid", &pyramid)
        .write("visibility", visibility)
        .push(count as u32)
        .dispatch(&shader, count)?;
    frame.pyramid = Some(pyramid);
    Ok(())
}

/// Up to level `top`.
pub(super) fn build(
    frame: &mut Frame,
    stage: &'static str,
    top: u32,
    from_cpu: Option<&Buffer>,
) -> Result<Buffer> {
    let (size, depth) = (frame.view.size, frame.depth.image.clone());
    let side = base_side(size);
    let words = |level: u32| ((((size - 1) / TILE_SIZE) >> level) + 1).element_product() as usize;
    let pyramid = frame.recorder.scratch::<u32>((4 * side * side / 3) as usize)?;

    let shader = Shader::new("pyramid_tiles.comp")
        .with("FROM_CPU", from_cpu.is_some())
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
    shader.with("FLAT_GRID", frame.settings.depth_tiles == DepthTiles::Grid)
}
