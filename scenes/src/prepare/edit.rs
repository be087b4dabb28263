//! Measures a mesh as an asset, and makes the changed copies that an artist's tools would.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use bytemuck::cast_slice;
use glam::{Affine3A, Vec3};

use crate::mesh::kept;
use crate::{Mesh, Scene, normals};

/// The vertices in the first-in, first-out cache that ACMR is modelled with.
const CACHE_ENTRIES: u32 = 32;

impl Mesh {
    /// Returns the bytes of its attributes as floats, and of its indices in 16 bits where that is enough.
    pub fn bytes(&self) -> u64 {
        let index_bytes = if self.positions.len() <= 1 << 16 { 2 } else { 4 };
        (self.streams().iter().map(|stream| stream.len()).sum::<usize>() + index_bytes * self.indices.len())
            as u64
    }

    /// Returns the modelled vertex shader runs for each triangle, its average cache miss ratio: 3 with no reuse,
    /// and about 0.6 at best. The mesh must be from a valid scene.
    pub fn acmr(&self) -> f64 {
        meshopt::analyze_vertex_cache(&self.indices, self.positions.len(), CACHE_ENTRIES, 0, 0).acmr.into()
    }

    /// Returns the bytes of all its attributes and its indices, which are equal for meshes that draw alike.
    pub fn content(&self) -> [&[u8]; 6] {
        let [positions, normals, uvs, second_uvs, colors] = self.streams();
        [positions, normals, uvs, second_uvs, colors, cast_slice(&self.indices)]
    }

    fn streams(&self) -> [&[u8]; 5] {
        let Self { positions, normals, uvs, second_uvs, colors, .. } = self;
        [
            cast_slice(positions),
            cast_slice(normals),
            cast_slice(uvs),
            cast_slice(second_uvs),
            cast_slice(colors),
        ]
    }

    /// Returns the mesh as its file has it, to be measured. Normals that were generated are gone, and so are the
    /// vertices that were split to hold them.
    pub fn as_stored(&self) -> Cow<'_, Self> {
        if !self.has_generated_normals {
            return Cow::Borrowed(self);
        }
        let bare = Self { normals: Vec::new(), has_generated_normals: false, ..self.clone() };
        Cow::Owned(bare.with_triangles(&bare.welded_indices()))
    }

    /// Returns whether its file has no normals, so that each triangle is shaded by its own plane.
    pub fn is_flat_by_default(&self) -> bool {
        let is_flat = |[a, b, c]: &[u32; 3]| {
            [b, c].iter().all(|&&it| self.normals[it as usize] == self.normals[*a as usize])
        };
        self.has_generated_normals && self.indices.as_chunks().0.iter().all(is_flat)
    }

    /// Returns the mesh with a vertex for each corner, which has the normal of its triangle.
    pub fn flat_shaded(&self) -> Self {
        let corners = Vec::from_iter(self.indices.iter().map(|&index| index as usize));
        self.with_vertices(&corners, (0..corners.len() as u32).collect()).smooth_shaded()
    }

    /// Returns the mesh with the mean normal of the triangles at each vertex.
    pub fn smooth_shaded(mut self) -> Self {
        self.normals = vec![Vec3::ZERO; self.positions.len()];
        normals::complete(&mut self);
        self
    }

    /// Returns the same triangles with equal vertices welded, in the best order for the vertex cache.
    pub fn reordered(&self) -> Self {
        self.with_triangles(&meshopt::optimize_vertex_cache(&self.welded_indices(), self.positions.len()))
    }

    /// Returns its indices in the best order for the vertex cache, with nothing welded.
    pub fn indices_in_cache_order(&self) -> Vec<u32> {
        meshopt::optimize_vertex_cache(&self.indices, self.positions.len())
    }

    /// Its indices, each pointing to the first vertex that is equal to its own.
    fn welded_indices(&self) -> Vec<u32> {
        let count = self.positions.len();
        let mut firsts = HashMap::new();
        let first_equal = |vertex: usize| {
            let attributes = self
                .streams()
                .map(|stream| &stream[vertex * (stream.len() / count)..][..stream.len() / count]);
            *firsts.entry(attributes).or_insert(vertex as u32)
        };
        let welded = Vec::from_iter((0..count).map(first_equal));
        self.indices.iter().map(|&index| welded[index as usize]).collect()
    }

    /// Returns a mesh of other triangles between its vertices, without the vertices that those leave unused.
    pub fn with_triangles(&self, indices: &[u32]) -> Self {
        let (indices, used) = renumbered(indices, self.positions.len());
        self.with_vertices(&used, indices)
    }

    fn with_vertices(&self, used: &[usize], indices: Vec<u32>) -> Self {
        Self {
            name: self.name.clone(),
            positions: kept(&self.positions, used),
            normals: kept(&self.normals, used),
            uvs: kept(&self.uvs, used),
            second_uvs: kept(&self.second_uvs, used),
            colors: kept(&self.colors, used),
            baked_shadows: kept(&self.baked_shadows, used),
            indices,
            relief: self.relief,
            has_generated_normals: self.has_generated_normals,
            authored_levels: self.authored_levels.clone(),
        }
    }

    /// Returns the mesh as it is after `transform`, still facing outwards if that mirrors it, and without its levels.
    pub fn transformed(&self, transform: &Affine3A) -> Self {
        let mut mesh = Self { authored_levels: None, ..self.clone() };
        let for_normals = transform.matrix3.inverse().transpose();
        mesh.positions.iter_mut().for_each(|it| *it = transform.transform_point3(*it));
        mesh.normals.iter_mut().for_each(|it| *it = (for_normals * *it).normalize_or(*it));
        if transform.matrix3.determinant() < 0.0 {
            mesh.indices.chunks_mut(3).for_each(|triangle| triangle.swap(1, 2));
        }
        mesh
    }
}

impl Scene {
    /// Gives a mesh other triangles between its vertices, and drops the vertices that those leave unused. Its skin and
    /// its morph targets stay valid.
    pub fn replace_triangles(&mut self, mesh: usize, indices: &[u32]) {
        if let Some(place) = self.motion.deformation_of(mesh) {
            let (_, used) = renumbered(indices, self.meshes[mesh].positions.len());
            let bind_pose = &mut self.motion.meshes[place].bind_pose;
            *bind_pose = Arc::new(bind_pose.with_vertices(&used));
        }
        self.meshes[mesh] = self.meshes[mesh].with_triangles(indices);
    }
}

/// Numbers the vertices in the order of their first use. Returns the new indices, and each new vertex's old number.
fn renumbered(indices: &[u32], vertices: usize) -> (Vec<u32>, Vec<usize>) {
    let mut numbers = vec![None; vertices];
    let mut used = Vec::new();
    let renumber = |&index: &u32| {
        *numbers[index as usize].get_or_insert_with(|| {
            used.push(index as usize);
            used.len() as u32 - 1
        })
    };
    (indices.iter().map(renumber).collect(), used)
}
