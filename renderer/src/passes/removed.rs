//! Draws what frozen culling removed, in the colour of the test that removed it.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use ash::vk;
use zlab_shaders::Shader;
use zlab_shaders::shared::{Candidate, FATE_HIDDEN, FATE_OUTSIDE};

use super::Frame;
use super::draws::whole_object;
use super::select::Selection;
use crate::Feature;
use crate::error::Result;
use crate::gpu::{Blend, DepthTest, Faces, RasterState};
use crate::scene::VertexLayout;
use crate::settings::ColorFormat;
use crate::stats::Fates;

pub(crate) fn draw(frame: &mut Frame, selection: &Selection, fates: &Fates) -> Result<()> {
    let (scene, geometry, settings, frustum) =
        (frame.scene, frame.geometry, frame.settings, frame.view.frustum());
    let is_seen = |object: u32| frustum.may_see(geometry.bounds[object as usize]);
    let whole = |fate| {
        let objects = (0..).zip(&fates.objects).filter(move |&(object, &own)| own == fate && is_seen(object));
        objects.flat_map(move |(object, _)| {
            let pieces = geometry.whole[scene.objects[object as usize].mesh as usize].pieces.clone();
            pieces.map(move |mesh| (fate, Candidate { object, mesh, ..Candidate::default() }))
        })
    };
    let has_parts = settings.cluster_triangles().is_some() && scene.gpu.has(Feature::PrimitiveId);
    let is_drawn =
        |it: &&Candidate| has_parts && it.first_cluster == 0 && fates.objects[it.object as usize] == 0;
    let parts = selection.candidates.iter().filter(is_drawn).map(|&candidate| (0, candidate));

    let ((color, color_load), (depth, depth_load)) = (frame.color.next_use(), frame.depth.next_use());
    let pass = frame.pass("removed").read("triangle_fates", &fates.triangle_buffer);
    let mut raster = pass.draw(Some((&color, color_load)), Some((&depth, depth_load)))?;
    let (mut programs, mut bound) = (HashMap::new(), None);
    for (fate, candidate) in parts.chain(whole(FATE_HIDDEN)).chain(whole(FATE_OUTSIDE)) {
        let page = geometry.meshes[candidate.mesh as usize].page;
        if bound.replace((fate, page)) != Some((fate, page)) {
            let vertex =
                Shader::new("surface.vert").with("SHADED", true).with("TRIVIAL", false).with("VIEW", 0u32);
            let fragment = vertex
                .sibling("removed.frag")
                .with("OBJECT_FATE", fate)
                .with("ROOTED", settings.color_format == ColorFormat::Sixteen);
            let state = RasterState {
                shaders: vec![vertex, fragment],
                streams: VertexLayout::of(settings).streams(),
                topology: vk::PrimitiveTopology::TRIANGLE_LIST,
                depth_test: DepthTest::Nearer,
                writes_depth: true,
                blend: Blend::Replace,
            };
            let program = match programs.entry(fate) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(raster.program(state, &[], &[])?),
            };
            raster.bind(program, Faces { both_sides: true, ..Faces::default() });
            geometry.pages[page as usize].bind(&mut raster, &scene.object_buffer, None);
        }
        raster.push(
            scene.looks[scene.objects[candidate.object as usize].look as usize]
                .push_constants(candidate.first_fate),
        );
        raster.draw_indexed(whole_object(geometry, None, &candidate));
    }
    Ok(())
}
