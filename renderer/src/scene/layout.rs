//! The settings that geometry depends on, and the meshes as they ask for them.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use zlab_scenes::{Aabb, AlphaMode, ClusterShape, Mesh, PreparedMesh, Scene, TriangleOrder, simplify};

use super::vertex::VertexLayout;
use crate::settings::{self, Bits, Display, GeometryMemory, IndexOrder, Plan};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout {
    pub cluster_size: Option<u32>,
    cluster_shape: ClusterShape,
    order: TriangleOrder,
    has_levels: bool,
    /// Whether what moves has buffers that each frame writes.
    pub(super) is_animated: bool,
    pub(super) paints_clusters: bool,
    pub(super) drops_baked_shadows: bool,
    pub(super) is_tessellated: bool,
    pub(super) vertices: VertexLayout,
    pub(super) has_short_indices: bool,
    pub(super) memory: GeometryMemory,
}

/// One level of detail of one of the scene's meshes.
pub(crate) struct PreparedLod {
    pub source: usize,
    /// Which of the mesh's authored levels it is. Any other level has the mesh's own vertices.
    pub authored: Option<usize>,
    /// How far it strays from the original, in the mesh's own units. It is `None` for the original.
    pub error: Option<f32>,
    pub pieces: Vec<PreparedMesh>,
}

impl Layout {
    pub fn of(plan: &Plan) -> Self {
        let settings = &plan.settings;
        Self {
            cluster_size: plan.geometry_cluster_size,
            cluster_shape: match settings.cluster_shape {
                settings::ClusterShape::Facing => ClusterShape::Facing,
                settings::ClusterShape::Compact => ClusterShape::Compact,
            },
            order: match settings.index_order {
                IndexOrder::Optimised => TriangleOrder::Optimised,
                IndexOrder::Original => TriangleOrder::Original,
                IndexOrder::Shuffled => TriangleOrder::Shuffled,
            },
            paints_clusters: settings.view == Display::Clusters,
            has_levels: settings.lod_error.0 > 0,
            is_animated: plan.is_animated,
            drops_baked_shadows: plan.has_shadows,
            is_tessellated: plan.tessellates,
            vertices: VertexLayout::of(settings),
            has_short_indices: settings.indices == Bits::Sixteen,
            memory: settings.geometry_memory,
        }
    }

    /// Whether frames pose the vertices of one of the scene's meshes.
    pub(super) fn deforms(self, scene: &Scene, mesh: usize) -> bool {
        self.is_animated && scene.motion.deformation_of(mesh).is_some()
    }

    /// The box around a mesh, and around any authored levels that may be drawn in its place.
    pub(super) fn bounds_of(self, mesh: &Mesh) -> Aabb {
        let levels = mesh.authored_levels.iter().flatten().filter(|_| self.has_levels);
        levels.map(Mesh::bounds).fold(mesh.bounds(), Aabb::union)
    }

    /// Prepares each mesh that an object uses, followed by its simpler versions, in parallel.
    pub(super) fn prepare(self, scene: &Scene, progress: &(dyn Fn(usize, usize) + Sync)) -> Vec<PreparedLod> {
        let mut orders = vec![None; scene.meshes.len()];
        for object in &scene.objects {
            let order = orders[object.mesh].get_or_insert(self.order);
            if scene.materials[object.material].alpha == AlphaMode::Blend {
                *order = TriangleOrder::Original;
            }
        }
        let done = AtomicUsize::new(0);
        let total = scene.meshes.iter().map(Mesh::triangle_count).sum();
        let clusters = self.cluster_size.zip(Some(self.cluster_shape));
        let count = |triangles| progress(done.fetch_add(triangles, Ordering::Relaxed) + triangles, total);
        let lods = |(source, order): (usize, Option<TriangleOrder>)| {
            let mesh = &scene.meshes[source];
            let Some(order) = order else { return Vec::new() };
            let version = |mesh: &Mesh, error, progress| PreparedLod {
                source,
                authored: None,
                error,
                pieces: PreparedMesh::in_pieces(mesh, order, clusters, progress),
            };
            let mut lods = vec![version(mesh, None, &count as &(dyn Fn(usize) + Sync))];
            // The error of a level is known only for the rest pose.
            if self.has_levels && !self.deforms(scene, source) {
                let mut error: f32 = 0.0;
                for (number, level) in mesh.authored_levels.iter().flatten().enumerate() {
                    // Selection stops at the first level that is too coarse, so errors must not fall.
                    error = error.max(level.deviation_from(mesh));
                    lods.push(PreparedLod { authored: Some(number), ..version(level, Some(error), &drop) });
                }
                if lods.len() == 1 {
                    lods.extend(simplify(mesh).map(|(simpler, error)| version(&simpler, Some(error), &drop)));
                }
            }
            lods
        };
        orders.into_par_iter().enumerate().flat_map_iter(lods).collect()
    }
}
