//! Models of the post-transform vertex cache, which give the average cache miss ratio (ACMR) of each design.
//!
//! The two kinds of batching are from Kenzel and others, "On-the-fly Vertex Reuse for Massively-Parallel
//! Software Geometry Processing" (2018).

use std::collections::{BTreeMap, VecDeque};

use rayon::prelude::*;
use serde::Serialize;
use zlab_scenes::{AlphaMode, PreparedMesh, TriangleOrder};

use super::Shot;

/// How many vertices the modelled FIFO cache holds.
const FIFO_ENTRIES: usize = 32;
/// A dynamic batch ends at 256 vertices or 1,023 indices, the most whole triangles that 1,024 indices hold.
const DYNAMIC_BATCH: BatchLimits = BatchLimits { max_vertices: 256, max_triangles: 341 };

/// The most that one batch can hold.
#[derive(Clone, Copy)]
struct BatchLimits {
    max_vertices: usize,
    max_triangles: usize,
}

/// The modelled ACMR, or vertex shader runs per triangle, for each way of reusing vertices.
///
/// Lower is better: 3 means no reuse, and a large regular grid can approach 0.5.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Reuse {
    /// The lower bound, at which each vertex is shaded once.
    pub ideal: f64,
    /// The ACMR with a first-in, first-out cache of 32 vertices.
    pub fifo: f64,
    /// The ACMR when a warp takes as many triangles as it has threads, and shades their distinct vertices a
    /// warpful at a time.
    pub static_batches: f64,
    /// The ACMR when batches are cut beforehand, each of up to 256 vertices and 341 triangles.
    pub dynamic_batches: f64,
}

impl Shot<'_> {
    /// Models vertex reuse over the shot's triangles, counting every instance.
    ///
    /// `warp` is the number of threads in a warp (a subgroup), and is raised to at least 3. Blended meshes
    /// keep their original order whatever `order` says.
    pub fn reuse(&self, order: TriangleOrder, warp: usize) -> Reuse {
        let scene = &self.tiler.scene;
        let mut uses = BTreeMap::<(usize, bool), usize>::new();
        for object in self.draws.iter().map(|draw| &scene.objects[draw.object]) {
            *uses
                .entry((object.mesh, scene.materials[object.material].alpha == AlphaMode::Blend))
                .or_default() += 1;
        }
        let pieces = uses.into_par_iter().flat_map_iter(|((mesh, is_blended), count)| {
            let order = if is_blended { TriangleOrder::Original } else { order };
            PreparedMesh::in_pieces(&scene.meshes[mesh], order, None, &drop)
                .into_iter()
                .map(move |piece| shader_runs(&piece, warp.max(3)).map(|runs| runs * count))
        });
        let total = pieces.reduce(|| [0; 4], |a, b| std::array::from_fn(|kind| a[kind] + b[kind]));
        let [ideal, fifo, static_batches, dynamic_batches] =
            total.map(|runs| runs as f64 / self.triangles().max(1) as f64);
        Reuse { ideal, fifo, static_batches, dynamic_batches }
    }
}

/// Counts a mesh's vertex shader runs under each model, in the order of [`Reuse`]'s fields.
fn shader_runs(mesh: &PreparedMesh, warp: usize) -> [usize; 4] {
    let triangles = mesh.indices.as_chunks::<3>().0;
    let limits = BatchLimits { max_vertices: warp, max_triangles: warp };
    let in_warps = triangles.chunks(warp).map(|batch| in_batches(batch, limits)).sum();
    [mesh.vertices.len(), in_fifo(&mesh.indices), in_warps, in_batches(triangles, DYNAMIC_BATCH)]
}

/// Counts the misses of a FIFO cache.
fn in_fifo(indices: &[u32]) -> usize {
    let mut cached = VecDeque::from([u32::MAX; FIFO_ENTRIES]);
    let misses = indices.iter().filter(|index| {
        let is_miss = !cached.contains(index);
        if is_miss {
            cached.pop_back();
            cached.push_front(**index);
        }
        is_miss
    });
    misses.count()
}

/// Counts vertex shader runs when each batch takes whole triangles for as long as they fit, and shades each
/// of its vertices once.
fn in_batches(triangles: &[[u32; 3]], limits: BatchLimits) -> usize {
    let mut runs = 0;
    let mut cached = Vec::new();
    let mut count = 0;
    let add = |cached: &mut Vec<u32>, corners: &[u32; 3]| {
        corners.iter().for_each(|corner| cached.extend((!cached.contains(corner)).then_some(corner)))
    };
    for corners in triangles {
        let before = cached.len();
        add(&mut cached, corners);
        count += 1;
        if cached.len() > limits.max_vertices || count > limits.max_triangles {
            runs += before;
            count = 1;
            cached.clear();
            add(&mut cached, corners);
        }
    }
    runs + cached.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_strip_costs_two_more_vertices_for_each_batch_and_a_fifo_forgets() {
        let strip = Vec::from_iter((0..12).map(|i| [i, i + 1, i + 2]));
        let runs =
            |max_vertices, max_triangles| in_batches(&strip, BatchLimits { max_vertices, max_triangles });
        assert_eq!([runs(99, 99), runs(6, 99), runs(99, 6)], [14, 18, 16]);
        let twice = |count: u32| in_fifo(&Vec::from_iter((0..count).chain(0..count)));
        assert_eq!([twice(32), twice(33)], [32, 66]);
    }
}
