//! All of a scene's meshes on the device, in one of the layouts that the settings can ask for.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use zlab_scenes::{AlphaMode, ClusterShape, Mesh, PreparedMesh, Scene, TriangleOrder};
use zlab_shaders::shared;

use super::page::{Page, PageDraft};
use super::{clusters, rounding_margin};
use crate::error::Result;
use crate::gpu::{Buffer, Gpu};
use crate::settings::{self, Settings};

/// The settings that geometry depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout {
    pub cluster_size: Option<u32>,
    cluster_shape: ClusterShape,
}

impl Layout {
    pub fn of(settings: &Settings) -> Self {
        let cluster_shape = match settings.cluster_shape {
            settings::ClusterShape::Facing => ClusterShape::Facing,
            settings::ClusterShape::Compact => ClusterShape::Compact,
        };
        Self { cluster_size: settings.cluster_triangles(), cluster_shape }
    }
}

pub(crate) struct Geometry {
    pub layout: Layout,
    pub pages: Vec<Page>,
    pub meshes: Vec<shared::Mesh>,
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
        for (mesh, prepared) in scene.meshes.iter().zip(prepare(scene, layout, progress)) {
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
            let (first_index, vertex_offset) = drafts[page].add(mesh, &prepared);
            let bounds = mesh.bounds();
            let margin = rounding_margin(bounds);
            meshes.push(shared::Mesh {
                center: bounds.center(),
                half_extent: bounds.half_extent() + margin,
                first_index,
                triangles: mesh.triangle_count() as u32,
                vertex_offset,
                first_cluster: device_clusters.len() as u32,
                clusters: prepared.clusters.len() as u32,
                page: page as u32,
            });
            device_clusters
                .extend(prepared.clusters.iter().map(|it| clusters::for_device(it, first_index, margin)));
            sorted.extend(clusters::sorted(&prepared.clusters));
        }

        let ends = scene.objects.iter().scan(0, |total, object| {
            *total += meshes[object.mesh].clusters;
            Some(*total)
        });
        Ok(Self {
            layout,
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
