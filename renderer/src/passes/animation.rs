//! Puts a frame's pose on the device: the transforms and the bounds, and then the deformed vertices.
//!
//! Every later pass reads those where it would read the rest pose, so none of them knows of animation.

use zlab_scenes::Aabb;
use zlab_shaders::Shader;
use zlab_shaders::shared::{GROUP_SIZE, Joint};

use super::commands::Commands;
use super::inputs::{Inputs, SkinningBuffers};
use crate::error::Result;
use crate::gpu::Recorder;
use crate::scene::{Posed, cluster_of_all, rows_of};
use crate::settings::{Is, Override};
use crate::stage::Stage;

const STAGE: Stage = Stage::posing("skinning");

/// Poses the scene. Only the meshes of objects whose bounds `may_be_drawn` are skinned. If the vertex shader is
/// to do that, this returns what it needs.
pub(crate) fn pose(
    commands: &mut Commands,
    inputs: Inputs,
    may_be_drawn: impl Fn(Aabb) -> bool,
) -> Result<Option<SkinningBuffers>> {
    let (Some(posed), Some(skins)) = (inputs.posed, &inputs.geometry.skins) else { return Ok(None) };
    commands.recorder.enter(Stage::posing("pose"))?;
    move_objects(commands.recorder, inputs, posed)?;
    let deformations = &posed.pose.deformations;
    if deformations.is_empty() {
        return Ok(None);
    }
    fit_meshes(commands.recorder, inputs, posed)?;

    let joints = deformations.iter().flat_map(|it| &it.joints).map(rows_of);
    let joints = Vec::from_iter(joints.map(|[row_x, row_y, row_z]| Joint { row_x, row_y, row_z }));
    let weights = Vec::from_iter(deformations.iter().flat_map(|it| &it.weights).copied());
    let buffers = [
        ("joints", commands.recorder.upload(&joints)?),
        ("morph_weights", commands.recorder.upload(&weights)?),
        ("influences", skins.influences.clone()),
        ("morph_offsets", skins.morph_offsets.clone()),
    ];
    if inputs.plan.skins_in_vertex_shader() {
        let reason =
            "skinning in the vertex shader leaves no vertices to fit boxes to, so deformed meshes have none";
        commands
            .counters
            .overrides
            .extend(inputs.plan.settings.clusters.then(|| Override::new(Is::clusters(false), reason)));
        return Ok(Some(buffers));
    }

    let wanted = posed.objects.iter().zip(&posed.bounds).filter(|(_, bounds)| may_be_drawn(**bounds));
    let pieces = wanted.flat_map(|(object, _)| inputs.geometry.whole[object.mesh as usize].pieces.clone());
    let mut pieces = Vec::from_iter(pieces.filter(|&piece| inputs.is_deformed(piece)));
    pieces.sort_unstable_by_key(|&piece| (inputs.geometry.meshes[piece as usize].geometry_buffer, piece));
    pieces.dedup();
    let buffer_of = |piece: &u32| inputs.geometry.meshes[*piece as usize].geometry_buffer;
    for pieces in pieces.chunk_by(|a, b| buffer_of(a) == buffer_of(b)) {
        skin(commands, inputs, pieces, &buffers)?;
    }
    Ok(None)
}

fn move_objects(
    recorder: &mut Recorder,
    Inputs { scene, geometry, .. }: Inputs,
    posed: &Posed,
) -> Result<()> {
    let moving = scene.source.motion.objects.iter().zip(&posed.pose.transforms);
    recorder.update(
        &geometry.object_buffer,
        moving.map(|(it, transform)| (it.object, scene.device_object(it.object, transform))),
    )
}

/// Gives each deformed mesh its box, and the same to its version as a single cluster.
fn fit_meshes(recorder: &mut Recorder, Inputs { scene, geometry, .. }: Inputs, posed: &Posed) -> Result<()> {
    let fitted = |offset: u32| {
        scene.source.motion.meshes.iter().flat_map(move |deformed| {
            let pieces = geometry.whole[deformed.mesh].pieces.clone().map(move |piece| offset + piece);
            pieces.map(|piece| (piece as usize, posed.mesh(scene, geometry, deformed.mesh as u32, piece)))
        })
    };
    let unclustered = || fitted(geometry.first_unclustered);
    if geometry.layout.cluster_size.is_none() {
        return recorder.update(&geometry.mesh_buffer, fitted(0));
    }
    recorder.update(&geometry.mesh_buffer, fitted(0).chain(unclustered()))?;
    recorder.update(
        &geometry.cluster_buffer,
        unclustered().map(|(_, it)| (it.first_cluster as usize, cluster_of_all(&it))),
    )
}

/// Skins pieces of one geometry buffer, and fits their clusters to the result.
fn skin(commands: &mut Commands, inputs: Inputs, pieces: &[u32], buffers: &SkinningBuffers) -> Result<()> {
    let geometry = inputs.geometry;
    let buffer = &geometry.buffers[geometry.meshes[pieces[0] as usize].geometry_buffer as usize];
    let mut runs = Vec::new();
    for &piece in pieces {
        let mesh = &geometry.meshes[piece as usize];
        let first = mesh.vertex_offset as u32;
        let end = first + geometry.vertex_counts[piece as usize];
        commands.counters.vertices_skinned += u64::from(end - first);
        runs.extend((first..end).step_by(GROUP_SIZE as usize).map(|start| [start, end]));
    }

    let run_buffer = commands.recorder.upload(&runs)?;
    commands
        .pass(STAGE)
        .read_all(buffers.iter().map(|(name, buffer)| (*name, buffer)))
        .read_optional("bind_vertices", buffer.bind_vertices.as_ref())
        .read("runs", &run_buffer)
        .write("positions", &buffer.positions)
        .write("attributes", &buffer.attributes)
        .push(runs.len() as u32)
        .dispatch_groups(&buffer.reading(Shader::new("skin.comp")), runs.len() as u32)?;

    // The cascades may test clusters in a frame in which the camera skips them, so the layout decides.
    if geometry.layout.cluster_size.is_none() {
        return Ok(());
    }
    let clusters_of = |&piece: &u32| {
        let mesh = &geometry.meshes[piece as usize];
        let clusters = mesh.first_cluster..mesh.first_cluster + mesh.clusters;
        clusters.map(|cluster| [cluster, mesh.vertex_offset as u32])
    };
    let clusters = Vec::from_iter(pieces.iter().flat_map(clusters_of));
    let refitted = commands.recorder.upload(&clusters)?;
    commands
        .pass(STAGE)
        .read_all(buffer.buffers())
        .read("refitted", &refitted)
        .write("clusters", &geometry.cluster_buffer)
        .push(clusters.len() as u32)
        .dispatch(&buffer.reading(Shader::new("refit_clusters.comp")), clusters.len())
}
