//! How often each kind of vertex cache would run the vertex shader. The two kinds of batching are from
//! Kenzel and others, "On-the-fly Vertex Reuse for Massively-Parallel Software Geometry Processing" (2018).

use std::collections::{BTreeMap, VecDeque};

use rayon::prelude::*;
use serde::Serialize;
use zlab_scenes::{AlphaMode, PreparedMesh, TriangleOrder};

use super::Shot;

const FIFO_ENTRIES: usize = 32;
/// A dynamic batch ends at this many vertices or triangles.
const DYNAMIC_BATCH: [usize; 2] = [256, 341];

/// Runs of the vertex shader for each triangle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Reuse {
    /// Each vertex once.
    pub ideal: f64,
    pub fifo: f64,
    /// A warp takes as many triangles as it has threads, and shades their vertices a warpful at a time.
    pub static_batches: f64,
    /// Batches are cut beforehand, each as long as it can be.
    pub dynamic_batches: f64,
}

impl Shot<'_> {
    /// Over the triangles of the shot, instances counted. `warp` is the threads in one, from 3.
    pub fn reuse(&self, order: TriangleOrder, warp: usize) -> Reuse {
        let (scene, mut uses) = (&self.tiler.scene, BTreeMap::<(usize, bool), usize>::new());
        for object in self.draws.iter().map(|draw| &scene.objects[draw.object]) {
            *uses
                .entry((object.mesh, scene.materials[object.material].alpha == AlphaMode::Blend))
                .or_default() += 1;
        }
        let pieces = uses.into_par_iter().flat_map_iter(|((mesh, is_blended), count)| {
            let order = if is_blended { TriangleOrder::Original } else { order };
            PreparedMesh::in_pieces(&scene.meshes[mesh], order, None, &drop)
                .into_iter()
                .map(move |piece| runs(&piece, warp.max(3)).map(|runs| runs * count))
        });
        let total = pieces.reduce(|| [0; 4], |a, b| std::array::from_fn(|kind| a[kind] + b[kind]));
        let [ideal, fifo, static_batches, dynamic_batches] =
            total.map(|runs| runs as f64 / self.triangles().max(1) as f64);
        Reuse { ideal, fifo, static_batches, dynamic_batches }
    }
}

fn runs(mesh: &PreparedMesh, warp: usize) -> [usize; 4] {
    let triangles = mesh.indices.as_chunks::<3>().0;
    let in_warps = triangles.chunks(warp).map(|batch| in_batches(batch, [warp, warp])).sum();
    [mesh.vertices.len(), in_fifo(&mesh.indices), in_warps, in_batches(triangles, DYNAMIC_BATCH)]
}

fn in_fifo(indices: &[u32]) -> usize {
    let mut held = VecDeque::from([u32::MAX; FIFO_ENTRIES]);
    let misses = indices.iter().filter(|index| {
        let is_new = !held.contains(index);
        if is_new {
            held.pop_back();
            held.push_front(**index);
        }
        is_new
    });
    misses.count()
}

/// A batch takes whole triangles for as long as they and their vertices fit, and shades each vertex once.
fn in_batches(triangles: &[[u32; 3]], [most_vertices, most_triangles]: [usize; 2]) -> usize {
    let (mut runs, mut held, mut count) = (0, Vec::new(), 0);
    let add = |held: &mut Vec<u32>, corners: &[u32; 3]| {
        corners.iter().for_each(|corner| held.extend((!held.contains(corner)).then_some(corner)))
    };
    for corners in triangles {
        let before = held.len();
        add(&mut held, corners);
        count += 1;
        if held.len() > most_vertices || count > most_triangles {
            (runs, count) = (runs + before, 1);
            held.clear();
            add(&mut held, corners);
        }
    }
    runs + held.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_strip_costs_two_more_vertices_for_each_batch_and_a_fifo_forgets() {
        let strip = Vec::from_iter((0..12).map(|i| [i, i + 1, i + 2]));
        assert_eq!([[99, 99], [6, 99], [99, 6]].map(|limits| in_batches(&strip, limits)), [14, 18, 16]);
        let twice = |count: u32| in_fifo(&Vec::from_iter((0..count).chain(0..count)));
        assert_eq!([twice(32), twice(33)], [32, 66]);
    }
}
