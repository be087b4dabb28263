//! The skin and the blend shapes of an animated mesh.

use glam::Vec3;
use ufbx::BlendChannel;

use super::geometry::{affine, at_corner, vector};
use crate::import::error::{Result, malformed};
use crate::import::limits;
use crate::{BindPose, Influence, Joint, Mesh, MorphTarget, normals};

/// A mesh's morph targets, in the order of a node's weights.
pub fn blend_channels(mesh: &ufbx::Mesh) -> impl Iterator<Item = &BlendChannel> {
    mesh.blend_deformers.iter().flat_map(|deformer| deformer.channels.iter()).map(|channel| &**channel)
}

/// The joints of a mesh's first skin. One that has no bone stays with the root.
pub fn joints(mesh: &ufbx::Mesh) -> Vec<Joint> {
    let clusters =
        mesh.skin_deformers.iter().take(1).flat_map(|skin| skin.clusters.iter()).map(|cluster| &**cluster);
    let joint = |cluster: &ufbx::SkinCluster| Joint {
        node: cluster.bone_node.as_ref().map_or(0, |bone| bone.element.typed_id as usize),
        inverse_bind: affine(&cluster.geometry_to_bone).as_affine3a(),
    };
    clusters.map(joint).collect()
}

/// The bind pose of a mesh whose vertices came from these `corners` of `source`, and which has these `indices`.
pub fn bind_pose(source: &ufbx::Mesh, corners: &[usize], indices: &[u32]) -> Result<BindPose> {
    let gather = |stream: &ufbx::VertexVec3| {
        let value = |&corner: &usize| at_corner(&stream.values, &stream.indices, corner).map(vector);
        Vec::from_iter(corners.iter().map(|corner| value(corner).map_or(Vec3::ZERO, |it| it.as_vec3())))
    };
    let mut base =
        Mesh::new(gather(&source.vertex_position), gather(&source.vertex_normal), indices.to_vec());
    normals::complete(&mut base);
    let point = |&corner: &usize| source.vertex_indices.get(corner).map_or(usize::MAX, |&it| it as usize);
    let points = Vec::from_iter(corners.iter().map(point));

    let mut influences = Vec::new();
    if let Some(skin) = source.skin_deformers.iter().next().filter(|skin| !skin.clusters.is_empty()) {
        limits::JOINTS.check(skin.clusters.len())?;
        let shares = |&point: &usize| {
            let weights = skin.vertices.get(point).into_iter().flat_map(|vertex| {
                skin.weights.iter().skip(vertex.weight_begin as usize).take(vertex.num_weights as usize)
            });
            weights.map(|it| Influence { joint: it.cluster_index, weight: it.weight as f32 }).collect()
        };
        influences.extend(points.iter().map(shares));
    }

    let channels = Vec::from_iter(blend_channels(source));
    limits::MORPH_TARGETS.check(channels.len())?;
    limits::MORPH_OFFSETS.check(channels.len().saturating_mul(points.len()))?;
    let target = |channel: &&BlendChannel| {
        let offsets = channel.target_shape.iter().flat_map(|shape| {
            points.iter().map(|&point| vector(ufbx::get_blend_shape_vertex_offset(shape, point)).as_vec3())
        });
        MorphTarget { positions: offsets.collect(), normals: Vec::new() }
    };
    let targets = channels.iter().map(target).collect();
    BindPose::new(base.positions, base.normals, influences, targets).map_err(|cause| malformed!("{cause}"))
}
