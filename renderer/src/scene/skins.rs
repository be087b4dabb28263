//! The bind poses of a scene's deformed meshes, as `skinning.glsl` reads them.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;
use zlab_scenes::{BindPose, Motion};
use zlab_shaders::shared::{BindVertex, Influence, MorphOffset};

use crate::error::Result;
use crate::gpu::{Buffer, Gpu};

pub(crate) struct Skins {
    pub influences: Buffer,
    pub morph_offsets: Buffer,
}

/// Lists each bind pose's influences and offsets once, however many meshes share it.
pub(super) struct SkinsBuilder<'a> {
    motion: &'a Motion,
    /// The first joint and the first weight of each deformed mesh, when a frame's are laid end to end.
    firsts: Vec<[u32; 2]>,
    vertices: HashMap<*const BindPose, Vec<BindVertex>>,
    influences: Vec<Influence>,
    offsets: Vec<MorphOffset>,
}

impl<'a> SkinsBuilder<'a> {
    pub fn new(motion: &'a Motion) -> Self {
        let firsts = motion.meshes.iter().scan([0, 0], |next, mesh| {
            let [joint, weight] = *next;
            *next = [joint + mesh.joints.len() as u32, weight + mesh.bind_pose.targets().len() as u32];
            Some([joint, weight])
        });
        Self {
            motion,
            firsts: firsts.collect(),
            vertices: HashMap::new(),
            influences: Vec::new(),
            offsets: Vec::new(),
        }
    }

    /// These `vertices` of one of the scene's meshes. There are none unless it is deformed.
    pub fn bind_vertices(&mut self, mesh: usize, vertices: &[u32]) -> Vec<BindVertex> {
        let Some(index) = self.motion.deformation_of(mesh) else { return Vec::new() };
        let pose = &self.motion.meshes[index].bind_pose;
        if !self.vertices.contains_key(&Arc::as_ptr(pose)) {
            let all = (0..pose.positions().len()).map(|vertex| self.add(pose, vertex)).collect();
            self.vertices.insert(Arc::as_ptr(pose), all);
        }
        let all = &self.vertices[&Arc::as_ptr(pose)];
        let [first_joint, first_weight] = self.firsts[index];
        vertices
            .iter()
            .map(|&vertex| BindVertex { first_joint, first_weight, ..all[vertex as usize] })
            .collect()
    }

    fn add(&mut self, pose: &BindPose, vertex: usize) -> BindVertex {
        let first_influence = self.influences.len();
        let first_offset = self.offsets.len();
        self.influences.extend(
            pose.influences(vertex).iter().map(|it| Influence { joint: it.joint, weight: it.weight }),
        );
        for (morph_target, target) in (0..).zip(pose.targets()) {
            let [position, normal] =
                [&target.positions, &target.normals].map(|it| it.get(vertex).copied().unwrap_or_default());
            // Most targets of a face leave most of its vertices alone.
            if [position, normal] != [Vec3::ZERO; 2] {
                self.offsets.push(MorphOffset { position, normal, morph_target, padding: 0 });
            }
        }
        BindVertex {
            position: pose.positions()[vertex],
            normal: pose.normals()[vertex],
            first_influence: first_influence as u32,
            influences: (self.influences.len() - first_influence) as u32,
            first_offset: first_offset as u32,
            offsets: (self.offsets.len() - first_offset) as u32,
            first_joint: 0,
            first_weight: 0,
        }
    }

    pub fn upload(self, gpu: &Gpu) -> Result<Skins> {
        Ok(Skins {
            influences: gpu.constant_buffer(&self.influences)?,
            morph_offsets: gpu.constant_buffer(&self.offsets)?,
        })
    }
}
