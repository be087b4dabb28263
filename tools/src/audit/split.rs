//! Cuts a mesh into parts that an engine can cull one by one.

use glam::Vec3;
use zlab_scenes::{Aabb, Mesh};

/// A part has at least this many triangles, or its draw call would cost more than culling it saves.
const MIN_TRIANGLES: usize = 1000;
const MAX_PARTS: usize = 64;

/// Returns the indices of each part. Triangles keep their order within a part.
pub fn by_place(mesh: &Mesh) -> Vec<Vec<u32>> {
    let centres =
        Vec::from_iter((0..mesh.triangle_count()).map(|it| mesh.triangle(it).iter().sum::<Vec3>() / 3.0));
    let mut parts = vec![Vec::from_iter(0..centres.len())];
    while parts.len() < MAX_PARTS && parts[0].len() >= 2 * MIN_TRIANGLES {
        parts = parts.into_iter().flat_map(|part| halves(part, &centres)).collect();
    }
    let triangles = mesh.indices.as_chunks::<3>().0;
    let indices = |mut part: Vec<usize>| {
        part.sort_unstable();
        part.into_iter().flat_map(|it| triangles[it]).collect()
    };
    parts.into_iter().map(indices).collect()
}

/// Cuts at the median, across the longest side.
fn halves(mut triangles: Vec<usize>, centres: &[Vec3]) -> [Vec<usize>; 2] {
    let axis = Aabb::around(triangles.iter().map(|&it| centres[it])).half_extent().max_position();
    let middle = triangles.len() / 2;
    triangles.select_nth_unstable_by(middle, |&a, &b| centres[a][axis].total_cmp(&centres[b][axis]));
    let upper = triangles.split_off(middle);
    [triangles, upper]
}
