//! Draws a list of the scene's surfaces: for depth, for colour, or to count their fragments.

use ash::vk;
use zlab_shaders::Shader;

use super::Frame;
use super::cull::{DrawList, Draws};
use super::select::{Selection, whole_object};
use crate::error::Result;
use crate::gpu::{Blend, DepthTest, Program, RasterState};
use crate::measure::CountChannel;
use crate::scene::{Alpha, Geometry, Look};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Paint {
    /// The prepass.
    Depth,
    /// Colour and depth together.
    Shade,
    /// Colour, where the prepass left exactly this depth.
    ShadeAtDepth,
    Blend,
}

pub(crate) fn draw(frame: &mut Frame, selection: &Selection, list: &DrawList, paint: Paint) -> Result<()> {
    let stage = match paint {
        Paint::Depth => list.phase.stage(["prepass", "early prepass", "late prepass"]),
        Paint::Shade => list.phase.stage(["shade", "early shade", "late shade"]),
        Paint::ShadeAtDepth => "shade",
        Paint::Blend => "blended",
    };
    let batches = match paint {
        Paint::Blend if selection.first_blended_batch == selection.batches.len() => return Ok(()),
        Paint::Blend => selection.first_blended_batch..selection.batches.len(),
        _ => 0..selection.first_blended_batch,
    };
    // A census draws each batch twice: once for all its fragments, and once for those that pass.
    let outputs: &[Option<CountChannel>] = match paint {
        _ if !frame.is_census => &[None],
        Paint::Depth => &[None],
        Paint::Blend => &[Some(CountChannel::Rasterised), Some(CountChannel::Blended)],
        _ => &[Some(CountChannel::Rasterised), Some(CountChannel::Opaque)],
    };
    frame.counters.draw_calls += batches.len() as u64;

    let (scene, geometry) = (frame.scene, frame.geometry);
    let (color, (depth, depth_load)) =
        ((paint != Paint::Depth).then(|| frame.color.next_use()), frame.depth.next_use());
    let mut pass = frame.pass(stage);
    if let Draws::Indirect { slots, counts } = &list.draws {
        pass = counts.iter().fold(pass.read_arguments(slots), |pass, counts| pass.read_arguments(counts));
    }
    let mut raster = pass.draw(color.as_ref().map(|(image, load)| (image, *load)), (&depth, depth_load))?;
    let streams = [&scene.object_buffer, &geometry.positions, &geometry.attributes];
    raster.bind_geometry(&streams, &geometry.indices, vk::IndexType::UINT32);

    for &count in outputs {
        let mut programs: Vec<Option<Program>> = vec![None; scene.looks.len()];
        let mut bound = None;
        for index in batches.clone() {
            let batch = &selection.batches[index];
            if bound.replace(batch.look) != Some(batch.look) {
                let look = &scene.looks[batch.look as usize];
                let program = match &mut programs[batch.look as usize] {
                    Some(program) => program,
                    empty => {
                        let texture =
                            look.texture.map(|texture| ("base_color_texture", &scene.textures[texture]));
                        empty.insert(raster.program(state(look, paint, count), texture.as_slice())?)
                    }
                };
                raster.bind(program, look.faces);
                if let Alpha::Mask(cutoff) = look.alpha {
                    raster.push(cutoff);
                }
            }
            match &list.draws {
                Draws::Direct => {
                    raster.draw_indexed(whole_object(
                        geometry,
                        &selection.candidates[batch.candidates.start as usize],
                    ));
                }
                Draws::Indirect { slots, counts } => {
                    raster.draw_indirect(
                        slots,
                        batch.candidates.clone(),
                        counts.as_ref().map(|counts| (counts, index)),
                    );
                }
            }
        }
    }
    Ok(())
}

/// Specialised, so that a material pays only for what it uses.
fn state(look: &Look, paint: Paint, count: Option<CountChannel>) -> RasterState {
    let tested = count != Some(CountChannel::Rasterised);
    let shaded = paint != Paint::Depth && count.is_none();
    let masked = tested && matches!(look.alpha, Alpha::Mask(_));
    let colored = shaded || masked;
    let vertex = Shader::new("surface.vert")
        .with("SHADED", shaded)
        .with("MASKED", masked)
        .with("TEXTURED", colored && look.texture.is_some())
        .with("VERTEX_COLORS", colored && look.vertex_colors);
    let fragment = vertex.sibling("surface.frag");
    let fragment = match count {
        Some(channel) => Some(fragment.with("COUNT_CHANNEL", channel as u32)),
        None => colored.then(|| fragment.with("DOUBLE_SIDED", shaded && look.faces.both_sides)),
    };
    RasterState {
        shaders: [vertex].into_iter().chain(fragment).collect(),
        streams: Geometry::streams(),
        topology: vk::PrimitiveTopology::TRIANGLE_LIST,
        depth_test: match paint {
            _ if !tested => DepthTest::Off,
            Paint::ShadeAtDepth => DepthTest::Equal,
            _ => DepthTest::Nearer,
        },
        writes_depth: tested && matches!(paint, Paint::Depth | Paint::Shade),
        blend: match paint {
            _ if count.is_some() => Blend::Add,
            Paint::Blend => Blend::Over,
            _ => Blend::Replace,
        },
    }
}
