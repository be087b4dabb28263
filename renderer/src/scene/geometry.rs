//! All of a scene's meshes on the device, in one of the layouts that the settings can ask for.

use std::sync::atomic::{AtomicUsize, Ordering};

use glam::{UVec2, Vec3};
use rayon::prelude::*;
use zlab_scenes::{
    Aabb, AlphaMode, ClusterShape, Mesh, Object, PreparedMesh, Scene, TriangleOrder, smooth_normals,
};
use zlab_shaders::shared;

use super::page::{Page, PageDraft};
use super::{Reliefs, clusters, reliefs, rounding_margin};
use crate::error::Result;
use crate::gpu::{Buffer, Gpu};
use crate::settings::{self, Settings};

/// The settings that geometry depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout {
    pub cluster_size: Option<u32>,
    cluster_shape: ClusterShape,
    is_tessellated: bool,
}

impl Layout {
    pub fn of(settings: &Settings) -> Self {
        let cluster_shape = match settings.cluster_shape {
            settings::ClusterShape::Facing => ClusterShape::Facing,
            settings::ClusterShape::Compact => ClusterShape::Compact,
        };
        Self {
            cluster_size: settings.cluster_triangles(),
            cluster_shape,
            is_tessellated: settings.tessellates(),
        }
    }
}

pub(crate) struct Geometry {
    pub layout: Layout,
    pub pages: Vec<Page>,
    pub meshes: Vec<shared::Mesh>,
    /// Of each object in the world, with all that tessellation and rounding can add.
    pub bounds: Vec<Aabb>,
    pub mesh_buffer: Buffer,
    pub cluster_buffer: Buffer,
    pub sorted_clusters: Buffer,
    /// How many clusters the objects before each have. A last entry holds them all.
    pub first_clusters: Vec<u32>,
}

impl Geometry {
    pub fn new(
        gpu: &Gpu,
        scene: &Scene,
        layout: Layout,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<Self> {
        let most_bytes = gpu.limits().max_storage_buffer_range as usize;
        let mut drafts: Vec<PageDraft> = Vec::new();
        let (mut meshes, mut device_clusters, mut sorted) = (Vec::new(), Vec::new(), Vec::new());
        let bends = if layout.is_tessellated {
            smooth_normals(&scene.meshes)
        } else {
            vec![Vec::new(); scene.meshes.len()]
        };
        for ((mesh, bends), prepared) in scene.meshes.iter().zip(&bends).zip(prepare(scene, layout, progress))
        {
            let Some(prepared) = prepared else {
                meshes.push(shared::Mesh::default());
                continue;
            };
            let short = prepared.vertices.len() <= 1 << 16;
            let fits = |draft: &PageDraft| {
                draft.has_short_indices == short && draft.has_room_for(&prepared, most_bytes)
            };
            let page = drafts.iter().position(fits).unwrap_or_else(|| {
                drafts.push(PageDraft::new(short));
                drafts.len() - 1
            });
            let (first_index, vertex_offset) = drafts[page].add(mesh, bends, &prepared);
            let bounds = mesh.bounds();
            let rounding = rounding_margin(bounds);
            let margin = rounding
                + if layout.is_tessellated { reliefs::reach(scene, mesh, bends) } else { Vec3::ZERO };
            meshes.push(shared::Mesh {
                center: bounds.center(),
                half_extent: bounds.half_extent() + margin,
                first_index,
                triangles: mesh.triangle_count() as u32,
                vertex_offset,
                first_cluster: device_clusters.len() as u32,
                clusters: prepared.clusters.len() as u32,
                page: page as u32,
                relief: Reliefs::number(mesh),
                rounding,
                padding: UVec2::ZERO,
            });
            device_clusters
                .extend(prepared.clusters.iter().map(|it| clusters::for_device(it, first_index, margin)));
            sorted.extend(clusters::sorted(&prepared.clusters));
        }

        let ends = scene.objects.iter().scan(0, |total, object| {
            *total += meshes[object.mesh].clusters;
            Some(*total)
        });
        let world_bounds = |object: &Object| {
            let shared::Mesh { center, half_extent, .. } = meshes[object.mesh];
            let bounds =
                Aabb { min: center - half_extent, max: center + half_extent }.transformed(&object.transform);
            bounds.grown(Vec3::splat(rounding_margin(bounds)))
        };
        Ok(Self {
            layout,
            bounds: scene.objects.iter().map(world_bounds).collect(),
            pages: drafts.into_iter().map(|draft| draft.upload(gpu)).collect::<Result<_>>()?,
            first_clusters: [0].into_iter().chain(ends).collect(),
            mesh_buffer: gpu.constant_buffer(&meshes)?,
            meshes,
            cluster_buffer: gpu.constant_buffer(&device_clusters)?,
            sorted_clusters: gpu.constant_buffer(&sorted)?,
        })
    }
}

/// In parallel. `None` for a mesh that no object uses.
fn prepare(
    scene: &Scene,
    layout: Layout,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Vec<Option<PreparedMesh>> {
    let mut orders = vec![None; scene.meshes.len()];
    for object in &scene.objects {
        let order = orders[object.mesh].get_or_insert(TriangleOrder::Optimised);
        if scene.materials[object.material].alpha == AlphaMode::Blend {
            *order = TriangleOrder::Original;
        }
    }
    let (done, total) = (AtomicUsize::new(0), scene.meshes.iter().map(Mesh::triangle_count).sum());
    let prepare = |(mesh, order): (&Mesh, Option<TriangleOrder>)| {
        let prepared = order
            .map(|order| PreparedMesh::new(mesh, order, layout.cluster_size.zip(Some(layout.cluster_shape))));
        progress(done.fetch_add(mesh.triangle_count(), Ordering::Relaxed) + mesh.triangle_count(), total);
        prepared
    };
    scene.meshes.par_iter().zip(orders).map(prepare).collect()
}
