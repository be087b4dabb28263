//! The simpler versions of a mesh.

use std::fmt;
use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;
use zlab_scenes::{Aabb, MAX_SIMPLIFIED_POSES, Mesh, Scene, simplify, simplify_in_poses};

use super::usage::is_blended;
use super::{poses, split};

/// A mesh without normals stands for a smooth surface, as a scan does, if nearly all its facets are within about 20°
/// of the surface around them.
const MIN_SMOOTH_COSINE: f32 = 0.94;
const MIN_SMOOTH_SHARE: f64 = 0.95;

#[derive(Clone, PartialEq)]
pub struct Level {
    shape: Shape,
    /// How far it is from the mesh, in the mesh's units.
    pub error: f32,
}

#[derive(Clone, PartialEq)]
enum Shape {
    /// Other triangles between the mesh's own vertices.
    Indices(Arc<[u32]>),
    /// The normals that zlab made for the facets of a mesh that had none would not suit larger ones.
    Reshaded(Arc<Mesh>),
}

/// A mesh, or a part of one, with its levels.
#[derive(Clone, PartialEq)]
pub struct Chain {
    pub finest: Mesh,
    pub bounds: Aabb,
    pub levels: Vec<Level>,
}

/// Returns the levels of one of the scene's meshes, from the finest.
pub fn of(scene: &Scene, index: usize) -> Vec<Level> {
    let mut poses = Vec::new();
    if let Some(place) = scene.motion.deformation_of(index) {
        let bind_pose = &scene.motion.meshes[place].bind_pose;
        let shapes = poses::most_deformed(scene, index, MAX_SIMPLIFIED_POSES);
        poses
            .extend(shapes.iter().map(|(_, shape)| bind_pose.posed_positions(&shape.joints, &shape.weights)));
    }
    // The order of a blended mesh shows in its colour.
    let keeps_order =
        (0..scene.objects.len()).any(|it| scene.objects[it].mesh == index && is_blended(scene, it));
    in_poses(&scene.meshes[index], &poses, keeps_order)
}

/// Splits a rigid, opaque mesh by place. Borders stay as they are, so the parts meet at any levels.
pub fn of_parts(mesh: &Mesh) -> Vec<Chain> {
    let chain = |indices: Vec<u32>| {
        let part = mesh.with_triangles(&indices);
        Chain { bounds: part.bounds(), levels: in_poses(&part, &[], false), finest: part }
    };
    split::by_place(mesh).into_par_iter().map(chain).collect()
}

fn in_poses(mesh: &Mesh, poses: &[Vec<Vec3>], keeps_order: bool) -> Vec<Level> {
    if poses.is_empty() && !keeps_order && mesh.is_flat_by_default() {
        return reshaded(mesh);
    }
    let level = |(simpler, error): (Mesh, f32)| {
        let indices = if keeps_order { simpler.indices } else { simpler.indices_in_cache_order() };
        Level { shape: Shape::Indices(indices.into()), error }
    };
    simplify_in_poses(mesh, poses).map(level).collect()
}

fn reshaded(mesh: &Mesh) -> Vec<Level> {
    let mut welded = mesh.as_stored().into_owned().smooth_shaded();
    let agrees = |corner: &usize| {
        let [facet, surface] = [mesh, &welded].map(|it| it.normals[it.indices[*corner] as usize]);
        facet.dot(surface) >= MIN_SMOOTH_COSINE
    };
    let smooth_corners = (0..mesh.indices.len()).filter(agrees).count();
    let is_smooth = smooth_corners as f64 >= MIN_SMOOTH_SHARE * mesh.indices.len() as f64;
    // Smooth normals would have to be stored in the file.
    welded.has_generated_normals = !is_smooth;
    let level = |(simpler, error): (Mesh, f32)| {
        let simpler = welded.with_triangles(&simpler.indices_in_cache_order());
        Level {
            shape: Shape::Reshaded(Arc::new(if is_smooth { simpler } else { simpler.flat_shaded() })),
            error,
        }
    };
    simplify(&welded).map(level).collect()
}

impl Chain {
    /// The index of the simplest level whose error is within `max_error`, in the mesh's units.
    pub fn level_within(&self, max_error: f32) -> Option<usize> {
        self.levels.iter().rposition(|level| level.error <= max_error)
    }

    pub fn triangles_within(&self, max_error: f32) -> u64 {
        self.level_within(max_error)
            .map_or(self.finest.triangle_count() as u64, |it| self.levels[it].triangles())
    }
}

impl fmt::Debug for Chain {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.levels.fmt(f)
    }
}

impl Level {
    pub fn triangles(&self) -> u64 {
        match &self.shape {
            Shape::Indices(indices) => indices.len() as u64 / 3,
            Shape::Reshaded(mesh) => mesh.triangle_count() as u64,
        }
    }

    /// Whether it has smooth normals, where its file has none.
    pub fn adds_normals(&self) -> bool {
        matches!(&self.shape, Shape::Reshaded(mesh) if !mesh.has_generated_normals)
    }

    /// Returns it as a mesh of its own, at rest.
    pub fn of(&self, original: &Mesh) -> Mesh {
        match &self.shape {
            Shape::Indices(indices) => original.with_triangles(indices),
            Shape::Reshaded(mesh) => Mesh::clone(mesh),
        }
    }

    /// Puts it in the place of the scene's mesh, which keeps any skin and morphs.
    pub fn replace(&self, scene: &mut Scene, mesh: usize) {
        match &self.shape {
            Shape::Indices(indices) => scene.replace_triangles(mesh, indices),
            Shape::Reshaded(own) => scene.meshes[mesh] = Mesh::clone(own),
        }
    }
}

impl fmt::Debug for Level {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} triangles within {}", self.triangles(), self.error)
    }
}
