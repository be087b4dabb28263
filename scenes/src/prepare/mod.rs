//! Mesh preparation: the order of triangles and vertices, and clusters to cull.

mod cluster;

use glam::Vec3;
use meshopt::VertexDataAdapter;

pub use cluster::Cluster;

use crate::Mesh;

/// The most that meshoptimizer puts in a cluster.
const CLUSTER_VERTICES: usize = 256;

/// How far clusters give up being compact for facing one way, from 0 to 1.
const CONE_WEIGHT: f32 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TriangleOrder {
    /// For the post-transform vertex cache.
    Optimised,
    /// As in the mesh. The look of a blended mesh depends on it.
    Original,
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
    /// `mesh` must be from a valid scene. A cluster size is rounded to a multiple of 4, from 4 to 512.
    pub fn new(mesh: &Mesh, order: TriangleOrder, cluster_size: Option<u32>) -> Self {
        let cluster_size = cluster_size.map(|size| size.clamp(4, 512) as usize / 4 * 4);
        let (mut indices, cluster_lengths) = match (order, cluster_size) {
            (TriangleOrder::Optimised, Some(size)) => gather_neighbours(mesh, size),
            (TriangleOrder::Optimised, None) => {
                (meshopt::optimize_vertex_cache(&mesh.indices, mesh.positions.len()), Vec::new())
            }
            (TriangleOrder::Original, _) => {
                let runs = cluster_size.into_iter().flat_map(|size| mesh.indices.chunks(3 * size));
                (mesh.indices.clone(), runs.map(<[u32]>::len).collect())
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
fn gather_neighbours(mesh: &Mesh, size: usize) -> (Vec<u32>, Vec<usize>) {
    let vertex_limit = CLUSTER_VERTICES.min(3 * size);
    let meshlets =
        meshopt::build_meshlets(&mesh.indices, &adapter(&mesh.positions), vertex_limit, size, CONE_WEIGHT);
    let mut indices = Vec::with_capacity(mesh.indices.len());
    for meshlet in meshlets.iter() {
        indices.extend(meshlet.triangles.iter().map(|&corner| meshlet.vertices[usize::from(corner)]));
    }
    (indices, meshlets.iter().map(|meshlet| meshlet.triangles.len()).collect())
}

fn adapter(positions: &[Vec3]) -> VertexDataAdapter<'_> {
    let (stride, vertex_count) = (size_of::<Vec3>(), positions.len());
    let reader = std::io::Cursor::new(bytemuck::cast_slice(positions));
    VertexDataAdapter { reader, vertex_count, vertex_stride: stride, position_offset: 0 }
}

#[cfg(test)]
mod tests {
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
        for (mesh, size) in meshes().zip([None, Some(64), Some(128), Some(256)].into_iter().cycle()) {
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
            let prepared = PreparedMesh::new(&mesh, TriangleOrder::Optimised, Some(64));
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
