//! Triangle adjacency, which tells an occluder's silhouette edges from its inner ones.

use std::collections::HashMap;

use zlab_scenes::Mesh;

/// Each triangle's three neighbours: the triangle across the edge that leaves each corner, or `u32::MAX`
/// where that edge is open.
pub(super) struct Adjacency(pub Vec<[u32; 3]>);

impl Adjacency {
    /// Vertices are welded by position first, so that a seam in another attribute does not count as an open
    /// edge.
    pub fn of(mesh: &Mesh) -> Self {
        let mut numbers = HashMap::new();
        let welded = Vec::from_iter(
            (0..)
                .zip(&mesh.positions)
                .map(|(own, it)| *numbers.entry(it.to_array().map(f32::to_bits)).or_insert(own)),
        );
        let edges = |corners: &[u32; 3]| {
            [0, 1, 2].map(|edge| [edge, (edge + 1) % 3].map(|end| welded[corners[end] as usize]))
        };
        let triangles = mesh.indices.as_chunks::<3>().0;
        let owners: HashMap<[u32; 2], u32> =
            (0..).zip(triangles).flat_map(|(number, it)| edges(it).map(|edge| (edge, number))).collect();
        Self(
            triangles
                .iter()
                .map(|it| edges(it).map(|[from, to]| owners.get(&[to, from]).copied().unwrap_or(u32::MAX)))
                .collect(),
        )
    }
}
