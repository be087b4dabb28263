//! Mesh preparation: vertex cache and vertex fetch optimisation, meshlets (clusters) and levels of detail.

mod cluster;
mod deviation;
mod edit;
mod pieces;
mod simplify;
mod smooth;

use glam::Vec3;
use meshopt::VertexDataAdapter;

pub use cluster::Cluster;
pub use simplify::{MAX_SIMPLIFIED_POSES, simplify, simplify_in_poses};
pub use smooth::{smooth_normals, smooth_normals_in};

use crate::Mesh;

/// The most vertices that meshoptimizer allows in a meshlet.
const MAX_CLUSTER_VERTICES: usize = 256;

/// How far meshoptimizer gives up tight bounds to fill its meshlets, from 0 to 1.
const FILL_WEIGHT: f32 = 0.5;

/// What the triangles of a cluster (a meshlet) are chosen to have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ClusterShape {
    /// Triangles are grouped for the smallest bounds, which suits frustum and occlusion culling.
    Compact,
    /// Triangles are first split by the side of a cube that they face, which suits back-face culling by
    /// normal cone.
    Facing,
}

/// The order of a prepared mesh's triangles, which decides its average cache miss ratio (ACMR).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TriangleOrder {
    /// Triangles are reordered for the post-transform vertex cache.
    Optimised,
    /// Triangles keep the mesh's own order, on which the look of a blended mesh depends.
    Original,
    /// Triangles are shuffled, in the same way each time. This is the worst case for the vertex cache.
    Shuffled,
}

/// A mesh's triangles, reordered for drawing. Each keeps its corners in the same order, so it draws the same
/// depth.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PreparedMesh {
    /// The source mesh's index of each vertex that is used, in the order of first use.
    pub vertices: Vec<u32>,
    /// Three indices into `vertices` for each triangle.
    pub indices: Vec<u32>,
    /// The meshlets, which are consecutive runs that cover all triangles. It is empty if none were asked for.
    pub clusters: Vec<Cluster>,
}

impl PreparedMesh {
    /// Reorders `mesh`, which must be from a valid scene, and splits it into meshlets if `clusters` is given.
    ///
    /// `clusters` holds the most triangles in one, and their shape. That size is clamped to 8..=512 and
    /// rounded down to a multiple of 8. The shape only matters with [`TriangleOrder::Optimised`].
    pub fn new(mesh: &Mesh, order: TriangleOrder, clusters: Option<(u32, ClusterShape)>) -> Self {
        let clusters = clusters.map(|(size, shape)| (size.clamp(8, 512) as usize / 8 * 8, shape));
        let (mut indices, cluster_lengths) = match (order, clusters) {
            (TriangleOrder::Optimised, Some((size, shape))) => build_meshlets(mesh, size, shape),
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

/// Groups neighbouring triangles into meshlets. Returns the reordered indices, and how many each meshlet has.
fn build_meshlets(mesh: &Mesh, size: usize, shape: ClusterShape) -> (Vec<u32>, Vec<usize>) {
    // A small mesh is not split by facing, since six groups would leave it with nearly empty meshlets.
    let by_facing = shape == ClusterShape::Facing && mesh.triangle_count() >= 3 * size;
    let mut sides: [Vec<u32>; 6] = Default::default();
    for corners in mesh.indices.as_chunks::<3>().0 {
        let [a, b, c] = corners.map(|corner| mesh.positions[corner as usize]);
        let normal = if by_facing { (b - a).cross(c - a) } else { Vec3::X };
        let axis = normal.abs().max_position();
        sides[2 * axis + usize::from(normal[axis] < 0.0)].extend(corners);
    }

    let positions = adapter(&mesh.positions);
    let max_vertices = MAX_CLUSTER_VERTICES.min(3 * size);
    let mut indices = Vec::with_capacity(mesh.indices.len());
    let mut lengths = Vec::new();
    for side in sides.iter().filter(|side| !side.is_empty()) {
        for meshlet in
            meshopt::build_meshlets_spatial(side, &positions, max_vertices, size / 2, size, FILL_WEIGHT)
                .iter()
        {
            indices.extend(meshlet.triangles.iter().map(|&corner| meshlet.vertices[usize::from(corner)]));
            lengths.push(meshlet.triangles.len());
        }
    }
    (indices, lengths)
}

/// Wraps positions in the form that meshoptimizer reads.
fn adapter(positions: &[Vec3]) -> VertexDataAdapter<'_> {
    let stride = size_of::<Vec3>();
    let vertex_count = positions.len();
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
            let triangles = triangles(&prepared);
            let mut next = 0;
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
