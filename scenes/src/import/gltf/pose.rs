//! The default pose of a morphed or skinned mesh, baked into its vertices.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use glam::{DAffine3, DMat4, Mat3, Mat4, Vec4, Vec4Swizzles};

use super::accessor::Accessor;
use super::schema::Node;
use super::source::Source;
use super::streams::Streams;
use crate::import::error::{Result, malformed};
use crate::import::limits;
use crate::{Influence, Mesh};

#[derive(Default)]
pub struct Pose<'a> {
    /// The weight of each morph target.
    weights: &'a [f32],
    /// Each joint's skinning matrix, from the mesh's space to that of `origin`.
    joints: Vec<Mat4>,
    /// A skinned mesh ignores its node's transform. It is placed at its first joint, to keep its precision.
    pub origin: Option<DAffine3>,
    /// The file's index of each joint's node, with its inverse bind matrix.
    pub skeleton: Vec<(usize, Mat4)>,
}

impl<'a> Pose<'a> {
    /// Finds the pose that `node` gives its mesh. `to_world` holds the transform of every node of the scene.
    pub fn of(
        source: &'a Source,
        node: &'a Node,
        mesh: usize,
        to_world: &HashMap<usize, DAffine3>,
    ) -> Result<Self> {
        let weights = node.weights.as_ref().unwrap_or(&source.document.meshes.get("mesh", mesh)?.weights);
        let Some(skin) = node.skin else { return Ok(Self { weights, ..Self::default() }) };
        let skin = source.document.skins.get("skin", skin)?;
        limits::JOINTS.check(skin.joints.len())?;
        let binds =
            skin.inverse_bind_matrices.map(|index| Accessor::open(source, index, 16..=16)).transpose()?;
        if binds.as_ref().is_some_and(|binds| binds.count() < skin.joints.len()) {
            return Err(malformed!("its skin has fewer matrices than joints"));
        }
        let place = |joint: &usize| {
            to_world.get(joint).copied().ok_or_else(|| malformed!("joint {joint} is not in the scene"))
        };
        let places: Vec<DAffine3> = skin.joints.iter().map(place).collect::<Result<_>>()?;
        let origin = DAffine3::from_translation(
            places.first().ok_or_else(|| malformed!("its skin has no joints"))?.translation,
        );
        let bind = |index: usize| binds.as_ref().map_or(Mat4::IDENTITY, |it| it.matrix(index));
        let joint = |(index, place): (usize, &DAffine3)| {
            DMat4::from(origin.inverse() * *place).as_mat4() * bind(index)
        };
        Ok(Self {
            weights,
            joints: places.iter().enumerate().map(joint).collect(),
            origin: Some(origin),
            skeleton: skin.joints.iter().enumerate().map(|(index, &node)| (node, bind(index))).collect(),
        })
    }

    /// Whether it leaves the vertices as the accessors have them.
    pub fn is_rest(&self) -> bool {
        self.joints.is_empty() && self.weights.iter().all(|&weight| weight == 0.0)
    }

    /// Reads an attribute for each of `vertices`, with its morph targets added. It is empty if the primitive lacks it.
    pub fn morphed(
        &self,
        streams: &Streams,
        name: &str,
        widths: RangeInclusive<usize>,
        vertices: &[u32],
    ) -> Result<Vec<Vec4>> {
        let Some(base) = streams.named(name, widths.clone())? else { return Ok(Vec::new()) };
        let mut values = Vec::from_iter(vertices.iter().map(|&vertex| base.vector(vertex as usize)));
        for (target, &weight) in
            streams.json.targets.iter().zip(self.weights).filter(|(_, weight)| **weight != 0.0)
        {
            let Some(&index) = target.get(name) else { continue };
            let offsets = streams.plain(index, widths.clone())?;
            for (value, &vertex) in values.iter_mut().zip(vertices) {
                *value += weight * offsets.offset(vertex as usize);
            }
        }
        Ok(values)
    }

    pub fn joint_count(&self) -> usize {
        self.joints.len()
    }

    /// Skins `mesh`, unless there are no `influences` on its vertices.
    pub fn skin(&self, mesh: &mut Mesh, influences: &[Vec<Influence>]) {
        if influences.is_empty() {
            return;
        }
        let mut is_mirrored = Vec::with_capacity(influences.len());
        for (index, own) in influences.iter().enumerate() {
            let blend: Mat4 = own.iter().map(|it| self.joints[it.joint as usize] * it.weight).sum();
            mesh.positions[index] = (blend * mesh.positions[index].extend(1.0)).xyz();
            if let Some(normal) = mesh.normals.get_mut(index) {
                *normal = Mat3::from_mat4(blend).inverse().transpose() * *normal;
            }
            is_mirrored.push(Mat3::from_mat4(blend).as_dmat3().determinant() < 0.0);
        }
        // A mirroring joint turns its triangles inside out, and no transform is left to say so.
        for triangle in mesh.indices.as_chunks_mut::<3>().0 {
            if triangle.iter().filter(|&&vertex| is_mirrored[vertex as usize]).count() >= 2 {
                triangle.swap(1, 2);
            }
        }
    }
}
