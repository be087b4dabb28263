//! Clusters as the device reads them.

use glam::{UVec2, Vec3};
use zlab_scenes::{Aabb, Cluster, PreparedMesh};
use zlab_shaders::palette::KINDS;
use zlab_shaders::shared::{self, SORTED_DIRECTIONS};

/// `margin` is how far rounding and tessellation can move a point of the mesh.
pub(super) fn for_device(cluster: &Cluster, first_index: u32, margin: Vec3) -> shared::Cluster {
    shared::Cluster {
        center: cluster.bounds.center(),
        half_extent: cluster.bounds.half_extent() + margin,
        first_index: first_index + 3 * cluster.triangles.start,
        triangles: cluster.triangles.len() as u32,
        cone: bytemuck::cast(cluster.cone),
        min_altitude: cluster.thinnest,
        padding: UVec2::ZERO,
    }
}

/// A mesh as one cluster, with no cone.
pub(crate) fn all_of(mesh: &shared::Mesh) -> shared::Cluster {
    let shared::Mesh { center, half_extent, first_index, triangles, .. } = *mesh;
    let cone = bytemuck::cast(Cluster::NO_CONE);
    shared::Cluster {
        center,
        half_extent,
        first_index,
        triangles,
        cone,
        min_altitude: 0.0,
        padding: UVec2::ZERO,
    }
}

/// The numbers of a mesh's clusters, sorted along each direction in turn, in runs of `run` neighbours. Depth order
/// depends on the view's direction alone, so the nearest of these stands in for a sort in every frame.
pub(super) fn sorted(clusters: &[Cluster], run: usize) -> impl Iterator<Item = u32> {
    let center = |run: &[Cluster]| run.iter().map(|it| it.bounds).fold(Aabb::EMPTY, Aabb::union).center();
    let centers = Vec::from_iter(clusters.chunks(run).map(center));
    (0..SORTED_DIRECTIONS).flat_map(move |digits| {
        let direction = Vec3::from([1, 3, 9].map(|place| (digits / place % 3) as f32)) - 1.0;
        let depth = |&number: &u32| centers[number as usize / run].dot(direction);
        let mut numbers: Vec<u32> = (0..clusters.len() as u32).collect();
        numbers.sort_by(|a, b| depth(a).total_cmp(&depth(b)));
        numbers
    })
}

/// Gives every corner a vertex of its own, and returns each one's colour: that of its cluster.
pub(super) fn paint(mesh: &mut PreparedMesh, seed: usize) -> Vec<Vec3> {
    mesh.vertices = mesh.indices.iter().map(|&index| mesh.vertices[index as usize]).collect();
    mesh.indices = (0..mesh.vertices.len() as u32).collect();
    let mut random = fastrand::Rng::with_seed(seed as u64);
    let corners = |cluster: &Cluster| {
        let color = (Vec3::from(KINDS[random.usize(..7)].map(f32::from)) / 255.0).powf(2.2)
            * (0.45 + 0.55 * random.f32());
        std::iter::repeat_n(color, 3 * cluster.triangles.len())
    };
    mesh.clusters.iter().flat_map(corners).collect()
}
