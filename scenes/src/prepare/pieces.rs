//! Cuts a huge mesh into pieces, which are prepared in parallel and each fit any device's buffers.

use std::collections::HashMap;

use glam::Vec3;
use rayon::prelude::*;

use super::{ClusterShape, PreparedMesh, TriangleOrder};
use crate::{Aabb, Mesh};

/// The most triangles in one piece. Even with three vertices of 256 bytes each, a piece fits the 128 MiB that
/// Vulkan guarantees for a storage buffer binding.
const MAX_PIECE_TRIANGLES: usize = 1 << 17;

impl PreparedMesh {
    /// Prepares a mesh as [`PreparedMesh::new`] does, in pieces of at most 131,072 triangles. `progress` is
    /// called with each piece's triangle count once that piece is done.
    pub fn in_pieces(
        mesh: &Mesh,
        order: TriangleOrder,
        clusters: Option<(u32, ClusterShape)>,
        progress: &(dyn Fn(usize) + Sync),
    ) -> Vec<Self> {
        if mesh.triangle_count() <= MAX_PIECE_TRIANGLES {
            let whole = Self::new(mesh, order, clusters);
            progress(mesh.triangle_count());
            return vec![whole];
        }
        let mut triangles = mesh.indices.as_chunks::<3>().0.to_vec();
        if order == TriangleOrder::Optimised {
            gather(&mut triangles, &mesh.positions);
        }
        let piece = |triangles: &[[u32; 3]]| {
            let mut vertices = Vec::new();
            let mut numbers = HashMap::with_capacity(triangles.len());
            let number = |&vertex: &u32| {
                *numbers.entry(vertex).or_insert_with(|| {
                    vertices.push(vertex);
                    vertices.len() as u32 - 1
                })
            };
            let indices = triangles.as_flattened().iter().map(number).collect();
            let positions = vertices.iter().map(|&vertex| mesh.positions[vertex as usize]).collect();
            let mut prepared = Self::new(&Mesh::new(positions, Vec::new(), indices), order, clusters);
            prepared.vertices.iter_mut().for_each(|vertex| *vertex = vertices[*vertex as usize]);
            progress(triangles.len());
            prepared
        };
        triangles.par_chunks(MAX_PIECE_TRIANGLES).map(piece).collect()
    }
}

/// Reorders triangles by median splits along the longest axis, so that those of each piece lie together.
fn gather(triangles: &mut [[u32; 3]], positions: &[Vec3]) {
    let pieces = triangles.len().div_ceil(MAX_PIECE_TRIANGLES);
    if pieces > 1 {
        let corner = |triangle: &[u32; 3]| positions[triangle[0] as usize];
        let axis = Aabb::around(triangles.iter().step_by(61).map(corner)).half_extent().max_position();
        let middle = pieces / 2 * MAX_PIECE_TRIANGLES;
        triangles.select_nth_unstable_by(middle, |a, b| corner(a)[axis].total_cmp(&corner(b)[axis]));
        let (low, high) = triangles.split_at_mut(middle);
        rayon::join(|| gather(low, positions), || gather(high, positions));
    }
}
