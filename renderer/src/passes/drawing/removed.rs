//! Draws what frozen culling removed, in the colour of the test that removed it.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use ash::vk;
use zlab_shaders::Shader;
use zlab_shaders::constants::*;
use zlab_shaders::shared::{CULLED_BY_FRUSTUM, CULLED_BY_OCCLUSION, Candidate, DRAWN_AS_CASTER, VIEW_SHADED};

use crate::device::Feature;
use crate::error::Result;
use crate::gpu::{Blend, DepthTest, Faces, RasterState, Recorder};
use crate::passes::attachments::Attachments;
use crate::passes::cull_reasons::CullReasons;
use crate::passes::inputs::{DeviceView, Inputs};
use crate::passes::selection::{Candidates, whole_mesh};
use crate::scene::VertexLayout;
use crate::settings::Plan;
use crate::stage::Stage;

/// `reasons` were recorded when `candidates` were culled.
pub(crate) fn draw(
    recorder: &mut Recorder,
    inputs: Inputs,
    view: &DeviceView,
    attachments: &mut Attachments,
    candidates: &Candidates,
    reasons: &CullReasons,
) -> Result<()> {
    let Inputs { plan, scene, geometry, .. } = inputs;
    let frustum = &view.cpu.frustum();
    let culled_whole = |reason: u32| {
        let is_wanted = move |&object: &u32| {
            reasons.objects[object as usize] == reason && frustum.may_see(inputs.bounds(object))
        };
        (0..scene.objects.len() as u32).filter(is_wanted).flat_map(move |object| {
            let pieces = geometry.whole[scene.objects[object as usize].mesh as usize].pieces.clone();
            pieces.map(move |mesh| (reason, Candidate { object, mesh, ..Candidate::default() }))
        })
    };
    let has_parts = plan.cluster_size.is_some() && scene.gpu.has(Feature::PrimitiveId);
    let is_drawn =
        |it: &&Candidate| has_parts && it.first_cluster == 0 && reasons.objects[it.object as usize] == 0;
    let culled_in_part = candidates.items.iter().filter(is_drawn).map(|&candidate| (0, candidate));

    let pass = recorder
        .pass(Stage::drawing("removed"))
        .read("view", &view.buffer)
        .read("triangle_cull_reasons", &reasons.triangle_buffer);
    let mut raster = attachments.draw(inputs.declare_pose(pass))?;
    let mut programs = HashMap::new();
    let mut bound = None;
    let whole = [DRAWN_AS_CASTER, CULLED_BY_OCCLUSION, CULLED_BY_FRUSTUM].into_iter().flat_map(culled_whole);
    for (reason, candidate) in culled_in_part.chain(whole) {
        let buffer = geometry.meshes[candidate.mesh as usize].geometry_buffer;
        if bound.replace((reason, buffer)) != Some((reason, buffer)) {
            let bind_vertices = geometry.buffers[buffer as usize].bind_vertices.as_ref();
            let skin = Vec::from_iter(inputs.skinning.and(bind_vertices).map(|it| ("bind_vertices", it)));
            let program = match programs.entry((reason, buffer)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    new.insert(raster.program(state(plan, reason, !skin.is_empty()), &[], &skin)?)
                }
            };
            raster.bind(program, Faces::BOTH);
            geometry.buffers[buffer as usize].bind(&mut raster, &geometry.object_buffer, None);
        }
        let material = &scene.materials[scene.objects[candidate.object as usize].material as usize];
        raster.push(material.push_constants(candidate.first_scene_triangle));
        raster.draw_indexed(whole_mesh(geometry, &candidate));
    }
    Ok(())
}

/// The pipeline for objects with one cull reason. Of the vertex shader's work it needs only the normal.
fn state(plan: &Plan, reason: u32, is_skinned: bool) -> RasterState {
    let off = [MASKED, TRIVIAL, VERTEX_COLORS, DISPLACED, SMOOTH_NORMALS, QUEUED];
    let vertex =
        off.into_iter().fold(Shader::new("surface.vert"), |shader, constant| shader.with(constant, false));
    let layout = VertexLayout::of(&plan.settings);
    let vertex = layout
        .skinning(vertex, is_skinned)
        .with(SHADED, true)
        .with(VIEW, VIEW_SHADED)
        .with(COUNTS_OBJECTS, false)
        .with(VERTEX_LIT, false)
        .with(GLOSSY, false)
        .with(DOUBLE_SIDED, false)
        .with(MAPS, 0)
        .with(SECOND_UV_MAPS, 0)
        .with(EXTRA_WORK, 0);
    let fragment = vertex
        .sibling("removed.frag")
        .with(OBJECT_CULL_REASON, reason)
        .with(SQRT_ENCODED, plan.is_sqrt_encoded());
    RasterState {
        shaders: vec![vertex, fragment],
        streams: layout.streams(),
        topology: vk::PrimitiveTopology::TRIANGLE_LIST,
        depth_test: DepthTest::Nearer,
        writes_depth: true,
        blend: Blend::Replace,
    }
}
