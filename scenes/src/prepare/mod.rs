//! Mesh preparation: the order of triangles and vertices, and clusters to cull.

mod cluster;
mod pieces;
mod simplify;
mod smooth;

use glam::Vec3;
use meshopt::VertexDataAdapter;

pub use cluster::Cluster;
pub use simplify::simplify;
pub use smooth::smooth_normals;

use crate::Mesh;

/// The most that meshoptimizer puts in a cluster.
const CLUSTER_VERTICES: usize = 256;

/// How far clusters give up tight bounds for being full, from 0 to 1.
const FILL_WEIGHT: f32 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ClusterShape {
    /// The smallest bounds, which suits the frustum and depth tests.
    Compact,
    /// Triangles that face one side of a cube, which suits the cone test.
    Facing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TriangleOrder {
    /// For the post-transform vertex cache.
    Optimised,
    /// As in the mesh. The look of a blended mesh depends on it.
    Original,
    /// At random, and the same each time: the worst case for the vertex cache.
    Shuffled,
}

/// The same triangles as a mesh, each with its corners in the same order, so that it draws the same depth.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PreparedMesh {
    /// The mesh's vertices that are used, in the order of their first use.
    pub vertices: Vec<u32>,
    /// Into `vertices`.
    pub indices: Vec<u32>,
    /// Consecutive runs of triangles that cover them all; none if none were asked for.
    pub clusters: Vec<Cluster>,
}

impl PreparedMesh {
    /// `mesh` must be from a valid scene. A cluster size is rounded to a multiple of 8, from 8 to 512.
    pub fn new(mesh: &Mesh, order: TriangleOrder, clusters: Option<(u32, ClusterShape)>) -> Self {
        let clusters = clusters.map(|(size, shape)| (size.clamp(8, 512) as usize / 8 * 8, shape));
        let (mut indices, cluster_lengths) = match (order, clusters) {
            (TriangleOrder::Optimised, Some((size, shape))) => gather_neighbours(mesh, size, shape),
            (TriangleOrder::Optimised, None) => {
                (meshopt::optimize_vertex_cache(&mesh.indices, mesh.positions.len()), Vec::new())
            }
            (TriangleOrder::Original | TriangleOrder::Shuffled, _) => {
                let mut triangles = mesh.indices.as_chunks::<3>().0.to_vec();
                if order == TriangleOrder::Shuffled {
                    fastrand::Rng::with_seed(0).shuffle(&mut triangles);
                }
                let runs = clusters.into_iter().flat_map(|(size, _)| mesh.indices.chunks(3 * size));
                (triangles.into_flattened(), runs.map(<[u32]>::len).collect())
            }
        };

        let mut first = 0;
        let bound = |length: usize| {
            first += length;
            Cluster::around(&mesh.positions, &indices[first - length..first], (first - length) / 3)
        };
        let clusters = cluster_lengths.into_iter().map(bound).collect();
        let every_vertex: Vec<u32> = (0..mesh.positions.len() as u32).collect();
        Self { vertices: meshopt::optimize_vertex_fetch(&mut indices, &every_vertex), indices, clusters }
    }
}

/// Indices in clusters of neighbouring triangles, each ordered for the vertex cache, and how many each has.
fn gather_neighbours(mesh: &Mesh, size: usize, shape: ClusterShape) -> (Vec<u32>, Vec<usize>) {
    // Six sides would leave a small mesh with nothing but crumbs.
    let by_facing = shape == ClusterShape::Facing && mesh.triangle_count() >= 3 * size;
    let mut sides: [Vec<u32>; 6] = Default::default();
    for corners in mesh.indices.as_chunks::<3>().0 {
        let [a, b, c] = corners.map(|corner| mesh.positions[corner as usize]);
        let normal = if by_facing { (b - a).cross(c - a) } else { Vec3::X };
        let axis = normal.abs().max_position();
        sides[2 * axis + usize::from(normal[axis] < 0.0)].extend(corners);
    }

    let (positions, most_vertices) = (adapter(&mesh.positions), CLUSTER_VERTICES.min(3 * size));
    let (mut indices, mut lengths) = (Vec::with_capacity(mesh.indices.len()), Vec::new());
    for side in sides.iter().filter(|side| !side.is_empty()) {
        for meshlet in
            meshopt::build_meshlets_spatial(side, &positions, most_vertices, size / 2, size, FILL_WEIGHT)
                .iter()
        {
            indices.extend(meshlet.triangles.iter().map(|&corner| meshlet.vertices[usize::from(corner)]));
            lengths.push(meshlet.triangles.len());
        }
    }
    (indices, lengths)
}

fn adapter(positions: &[Vec3]) -> VertexDataAdapter<'_> {
    let (stride, vertex_count) = (size_of::<Vec3>(), positions.len());
    let reader = std::io::Cursor::new(bytemuck::cast_slice(positions));
    VertexDataAdapter { reader, vertex_count, vertex_stride: stride, position_offset: 0 }
}

#[cfg(test)]
mod tests {
    use super::ClusterShape::{Compact, Facing};
    use super::*;
    use crate::BuiltIn;

    fn meshes() -> impl Iterator<Item = Mesh> {
        BuiltIn::named("city").unwrap().build(&[]).unwrap().meshes.into_iter().step_by(7)
    }

    fn triangles(prepared: &PreparedMesh) -> Vec<[u32; 3]> {
        let triangles = prepared.indices.as_chunks::<3>().0.iter();
        triangles.map(|corners| corners.map(|corner| prepared.vertices[corner as usize])).collect()
    }

    #[test]
    fn no_triangle_is_lost_or_turned_and_the_original_order_can_be_kept() {
        for (mesh, size) in meshes()
            .zip([None, Some((64, Compact)), Some((128, Facing)), Some((256, Compact))].into_iter().cycle())
        {
            let mut expected = mesh.indices.as_chunks::<3>().0.to_vec();
            assert_eq!(triangles(&PreparedMesh::new(&mesh, TriangleOrder::Original, size)), expected);
            let mut optimised = triangles(&PreparedMesh::new(&mesh, TriangleOrder::Optimised, size));
            optimised.sort();
            expected.sort();
            assert_eq!(optimised, expected);
        }
    }

    #[test]
    fn clusters_cover_the_mesh_and_bound_their_corners_and_normals() {
        let mut cones = 0;
        for mesh in meshes() {
            let prepared = PreparedMesh::new(&mesh, TriangleOrder::Optimised, Some((64, Facing)));
            let (triangles, mut next) = (triangles(&prepared), 0);
            for cluster in &prepared.clusters {
                assert!(cluster.triangles.start == next && cluster.triangles.len() <= 64);
                next = cluster.triangles.end;
                let [x, y, z, sine] = cluster.cone.map(|byte| f32::from(byte) / 127.0);
                cones += usize::from(sine < 1.0);
                for corners in &triangles[cluster.triangles.start as usize..next as usize] {
                    let [a, b, c] = corners.map(|corner| mesh.positions[corner as usize]);
                    assert_eq!(cluster.bounds.union(crate::Aabb::around([a, b, c])), cluster.bounds);
                    assert!(
                        sine == 1.0 || (b - a).cross(c - a).angle_between(Vec3::new(x, y, z)) <= sine.asin()
                    );
                }
            }
            assert_eq!(next as usize, mesh.triangle_count());
        }
        assert!(cones > 20, "only {cones} clusters have a cone");
    }
}
