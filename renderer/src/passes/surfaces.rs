//! Draws a list of the scene's surfaces: for depth, for colour, or to count their fragments.

use ash::vk;
use zlab_shaders::Shader;

use super::batches::Round;
use super::cull::DrawList;
use super::draws::{Draws, whole_object};
use super::select::Selection;
use super::{Frame, Output};
use crate::error::Result;
use crate::gpu::{Blend, Buffer, DepthTest, Program, RasterState};
use crate::measure::CountChannel;
use crate::scene::{Alpha, Look, Page};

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

/// What a draw's fragments do.
#[derive(Clone, Copy, PartialEq)]
enum Ink {
    None,
    Color,
    Count(CountChannel),
    Mark,
}

pub(crate) fn draw(frame: &mut Frame, selection: &Selection, list: &DrawList, paint: Paint) -> Result<()> {
    for (index, round) in selection.rounds.iter().enumerate() {
        if round.is_blended == (paint == Paint::Blend) {
            let survivors =
                list.triangles.as_ref().map(|triangles| triangles.write_round(frame, selection, index));
            let indices = survivors.transpose()?.or(frame.foresight.map(|foresight| &foresight.indices));
            draw_round(frame, selection, list, (round, indices), paint)?;
        }
    }
    Ok(())
}

/// `indices` are 32 bits wide, and stand in for the meshes' own.
fn draw_round(
    frame: &mut Frame,
    selection: &Selection,
    list: &DrawList,
    (round, indices): (&Round, Option<&Buffer>),
    paint: Paint,
) -> Result<()> {
    let stage = match paint {
        Paint::Depth => list.phase.stage(["prepass", "early prepass", "late prepass"]),
        Paint::Shade => list.phase.stage(["shade", "early shade", "late shade"]),
        Paint::ShadeAtDepth => "shade",
        Paint::Blend => "blended",
    };
    // A census draws each batch twice: once for all its fragments, and once for those that pass.
    let passing = if paint == Paint::Blend { CountChannel::Blended } else { CountChannel::Opaque };
    let (inks, marks): (&[Ink], _) = match frame.output.clone() {
        _ if paint == Paint::Depth => (&[Ink::None], None),
        Output::Color => (&[Ink::Color], None),
        Output::Census { .. } => (&[Ink::Count(CountChannel::Rasterised), Ink::Count(passing)], None),
        Output::Marks(marks) => (&[Ink::Mark], Some(marks)),
    };
    frame.counters.draw_calls += round.batches.len() as u64;

    let (scene, geometry, foresight) = (frame.scene, frame.geometry, frame.foresight);
    let color = matches!(inks[0], Ink::Color | Ink::Count(_)).then(|| frame.color.next_use());
    let (depth, depth_load) = frame.depth.next_use();
    let pass = list.draws.declare(frame.pass(stage)).write_optional("marks", marks.as_ref());
    let pass = indices.into_iter().fold(pass, |pass, indices| pass.read_indices(indices));
    let mut raster = pass.draw(color.as_ref().map(|(image, load)| (image, *load)), (&depth, depth_load))?;

    for &ink in inks {
        let mut programs: Vec<Option<Program>> = vec![None; scene.looks.len()];
        let (mut bound_look, mut bound_page) = (None, None);
        for index in round.batches.clone() {
            let batch = &selection.batches[index];
            let (look, page) = (&scene.looks[batch.look as usize], &geometry.pages[batch.page as usize]);
            if bound_page.replace(batch.page) != Some(batch.page) {
                let (indices, width) =
                    indices.map_or((&page.indices, page.index_type()), |it| (it, vk::IndexType::UINT32));
                raster.bind_geometry(
                    &[&scene.object_buffer, &page.positions, &page.attributes],
                    indices,
                    width,
                );
            }
            let is_new_look = bound_look.replace(batch.look) != Some(batch.look);
            if is_new_look {
                let program = match &mut programs[batch.look as usize] {
                    Some(program) => program,
                    empty => {
                        let texture =
                            look.texture.map(|texture| ("base_color_texture", &scene.textures[texture]));
                        empty.insert(raster.program(state(look, paint, ink), texture.as_slice())?)
                    }
                };
                raster.bind(program, look.faces);
            }
            if is_new_look || ink == Ink::Mark {
                raster.push([look.alpha.cutoff_bits(), batch.first_triangle]);
            }
            match &list.draws {
                Draws::Direct => {
                    let candidate = &selection.candidates[batch.candidates.start as usize];
                    raster.draw_indexed(whole_object(geometry, foresight, candidate));
                }
                Draws::Indirect { slots, counts } => {
                    raster.draw_indirect(
                        slots,
                        batch.slots.clone(),
                        counts.as_ref().map(|counts| (counts, index)),
                    );
                }
            }
        }
    }
    Ok(())
}

/// Specialised, so that a material pays only for what it uses.
fn state(look: &Look, paint: Paint, ink: Ink) -> RasterState {
    let tested = ink != Ink::Count(CountChannel::Rasterised);
    let shaded = ink == Ink::Color;
    let masked = tested && matches!(look.alpha, Alpha::Mask(_));
    let colored = shaded || masked;
    let vertex = Shader::new("surface.vert")
        .with("SHADED", shaded)
        .with("MASKED", masked)
        .with("TEXTURED", colored && look.texture.is_some())
        .with("VERTEX_COLORS", colored && look.vertex_colors);
    let fragment = vertex.sibling("surface.frag");
    let fragment = match ink {
        Ink::None => masked.then_some(fragment),
        Ink::Color => {
            Some(fragment.with("DOUBLE_SIDED", look.faces.both_sides).with("BLENDED", paint == Paint::Blend))
        }
        Ink::Count(channel) => Some(fragment.with("COUNT_CHANNEL", channel as u32)),
        Ink::Mark => Some(fragment.with("MARKS", true)),
    };
    RasterState {
        shaders: [vertex].into_iter().chain(fragment).collect(),
        streams: Page::streams(),
        topology: vk::PrimitiveTopology::TRIANGLE_LIST,
        depth_test: match paint {
            _ if !tested => DepthTest::Off,
            Paint::ShadeAtDepth => DepthTest::Equal,
            _ => DepthTest::Nearer,
        },
        writes_depth: tested && matches!(paint, Paint::Depth | Paint::Shade),
        blend: match paint {
            _ if matches!(ink, Ink::Count(_)) => Blend::Add,
            Paint::Blend => Blend::Over,
            _ => Blend::Replace,
        },
    }
}
