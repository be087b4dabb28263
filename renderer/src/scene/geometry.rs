//! All of a scene's meshes on the device, in one of the layouts that the settings can ask for.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use glam::Vec3;
use zlab_scenes::{Aabb, Cluster, Mesh, Object, smooth_normals_in};
use zlab_shaders::shared;

use super::geometry_buffer::{GeometryBuffer, GeometryBufferBuilder};
use super::groups::{GroupedGeometry, Groups};
use super::layout::{Layout, PreparedLod};
use super::prototypes::Level;
use super::skins::{Skins, SkinsBuilder};
use super::{HeightMaps, SceneData, clusters, height_maps, object_buffer, rounding_margin, world_bounds};
use crate::error::Result;
use crate::gpu::Buffer;

/// One mesh or level of detail, as the pieces that are drawn.
#[derive(Clone, Default)]
pub(crate) struct MeshPieces {
    pub pieces: Range<u32>,
    pub triangles: u32,
    pub clusters: u32,
}

/// A level of detail: a simpler version of a mesh.
#[derive(Clone, Copy)]
pub(crate) struct Lod {
    pub mesh: u32,
    /// How far it strays from the original, in the mesh's own units.
    pub error: f32,
}

pub(crate) struct Geometry {
    pub layout: Layout,
    pub buffers: Vec<GeometryBuffer>,
    /// The scene's meshes, then their simpler versions.
    pub whole: Vec<MeshPieces>,
    /// The pieces of those, which are what is drawn. Only a huge mesh has more than one.
    pub meshes: Vec<shared::Mesh>,
    /// With clusters, `meshes` repeats from here, with each piece as a single cluster.
    pub first_unclustered: u32,
    /// The simpler versions of each of the scene's meshes, from the finest to the coarsest.
    pub levels: Vec<Vec<Lod>>,
    /// The bounds of each object in the world, with all that tessellation and rounding can add.
    pub bounds: Vec<Aabb>,
    /// These are made when first asked for.
    groups: OnceCell<Rc<Groups>>,
    /// In an animated layout, each frame writes its pose into these three, and into the deformed vertices.
    pub object_buffer: Buffer,
    pub mesh_buffer: Buffer,
    pub cluster_buffer: Buffer,
    pub skins: Option<Skins>,
    /// The vertices of each of the pieces.
    pub vertex_counts: Vec<u32>,
    pub sorted_clusters: Buffer,
    /// The same orders, with runs of neighbours kept together so that they can share a draw.
    pub sorted_runs: Buffer,
    /// How many clusters the objects before each have. A last entry holds them all.
    pub first_clusters: Vec<u32>,
}

impl Geometry {
    pub fn new(data: &SceneData, layout: Layout, lods: Vec<PreparedLod>) -> Result<Self> {
        let gpu = &data.gpu;
        let scene = &*data.source;
        let max_bytes = gpu.limits().max_storage_buffer_range as usize;
        let mut builders: Vec<GeometryBufferBuilder> = Vec::new();
        let mut device_clusters = Vec::new();
        let mut sorted = Vec::new();
        let mut skins = layout.is_animated.then(|| SkinsBuilder::new(&scene.motion));
        let mut vertex_counts = Vec::new();
        let mut sorted_runs = Vec::new();
        let mut meshes = Vec::new();
        let mut levels = vec![Vec::new(); scene.meshes.len()];
        let mut smooth_normals = if layout.is_tessellated {
            smooth_normals_in(scene)
        } else {
            vec![Vec::new(); scene.meshes.len()]
        };
        // Only the rest pose has smooth normals, so tessellation leaves a deformed mesh's triangles flat.
        for deformed in scene.motion.meshes.iter().filter(|_| layout.is_animated) {
            smooth_normals[deformed.mesh].fill(Vec3::ZERO);
        }
        let has_second_uvs =
            scene.materials.iter().flat_map(|it| it.maps).flatten().any(|map| map.uses_second_uvs);
        let mut whole = vec![MeshPieces::default(); scene.meshes.len()];
        for PreparedLod { source, authored, error, pieces } in lods {
            let original = &scene.meshes[source];
            let level = authored.and_then(|number| original.authored_levels.as_ref()?.get(number));
            let mesh = level.unwrap_or(original);
            // Only the finest level has smooth normals, so tessellation leaves an authored level's triangles flat.
            let flat =
                vec![Vec3::ZERO; level.filter(|_| layout.is_tessellated).map_or(0, |it| it.positions.len())];
            let smooth_normals = if level.is_some() { &flat } else { &smooth_normals[source] };
            let bounds = layout.bounds_of(original);
            let rounding = rounding_margin(bounds);
            let margin = rounding
                + if layout.is_tessellated {
                    height_maps::reach(scene, mesh, smooth_normals)
                } else {
                    Vec3::ZERO
                };
            let mut sum =
                MeshPieces { pieces: meshes.len() as u32..meshes.len() as u32, ..MeshPieces::default() };
            for mut piece in pieces {
                let colors = if layout.paints_clusters {
                    clusters::paint(&mut piece, device_clusters.len())
                } else if layout.drops_baked_shadows {
                    without_baked_shadows(mesh, &piece.vertices)
                } else {
                    Vec::new()
                };
                let short = layout.has_short_indices && piece.vertices.len() <= 1 << 16;
                let bind_vertices =
                    skins.as_mut().map_or(Vec::new(), |it| it.bind_vertices(source, &piece.vertices));
                if !bind_vertices.is_empty() {
                    piece.clusters.iter_mut().for_each(|cluster| cluster.cone = Cluster::NO_CONE);
                }
                let fits = |builder: &GeometryBufferBuilder| {
                    builder.bind_vertices.is_empty() == bind_vertices.is_empty()
                        && builder.has_short_indices == short
                        && builder.has_room_for(&piece, max_bytes)
                };
                let buffer = builders.iter().position(fits).unwrap_or_else(|| {
                    builders.push(GeometryBufferBuilder::new(layout.vertices, short));
                    builders.len() - 1
                });
                let (first_index, vertex_offset) =
                    builders[buffer].add(mesh, &piece, smooth_normals, &colors, has_second_uvs);
                builders[buffer].bind_vertices.extend(bind_vertices);
                vertex_counts.push(piece.vertices.len() as u32);
                let triangles = piece.indices.len() as u32 / 3;
                let clusters = piece.clusters.len() as u32;
                meshes.push(shared::Mesh {
                    center: bounds.center(),
                    half_extent: bounds.half_extent() + margin,
                    first_index,
                    triangles,
                    vertex_offset,
                    first_cluster: device_clusters.len() as u32,
                    clusters,
                    geometry_buffer: buffer as u32,
                    height_map: HeightMaps::number(mesh),
                    rounding,
                    earlier_triangles: sum.triangles,
                    earlier_clusters: sum.clusters,
                });
                sum = MeshPieces {
                    pieces: sum.pieces.start..meshes.len() as u32,
                    triangles: sum.triangles + triangles,
                    clusters: sum.clusters + clusters,
                };
                device_clusters
                    .extend(piece.clusters.iter().map(|it| clusters::for_device(it, first_index, margin)));
                sorted.extend(clusters::sorted(&piece.clusters, 1));
                sorted_runs.extend(clusters::sorted(&piece.clusters, shared::CLUSTER_RUN as usize));
            }
            match error {
                None => whole[source] = sum,
                Some(error) => {
                    levels[source].push(Lod { mesh: whole.len() as u32, error });
                    whole.push(sum);
                }
            }
        }

        let ends = scene.objects.iter().scan(0, |total, object| {
            let simpler = levels[object.mesh].iter().map(|level| whole[level.mesh as usize].clusters);
            *total += simpler.fold(whole[object.mesh].clusters, u32::max);
            Some(*total)
        });
        let of_object =
            |it: &Object| world_bounds(&meshes[whole[it.mesh].pieces.start as usize], &it.transform);
        let bounds = Vec::from_iter(scene.objects.iter().map(of_object));
        let first_unclustered = meshes.len() as u32;
        for index in (0..meshes.len()).filter(|_| layout.cluster_size.is_some()) {
            meshes.push(shared::Mesh {
                first_cluster: device_clusters.len() as u32,
                clusters: 1,
                ..meshes[index]
            });
            device_clusters.push(clusters::all_of(&meshes[index]));
            sorted.extend([0; shared::SORTED_DIRECTIONS as usize]);
            sorted_runs.extend([0; shared::SORTED_DIRECTIONS as usize]);
        }
        Ok(Self {
            layout,
            groups: OnceCell::new(),
            bounds,
            first_unclustered,
            buffers: builders
                .into_iter()
                .map(|builder| builder.upload(gpu, layout.memory))
                .collect::<Result<_>>()?,
            first_clusters: [0].into_iter().chain(ends).collect(),
            object_buffer: if layout.is_animated {
                object_buffer(gpu, scene)?
            } else {
                data.object_buffer.clone()
            },
            skins: skins.map(|skins| skins.upload(gpu)).transpose()?,
            vertex_counts,
            mesh_buffer: gpu.constant_buffer(&meshes)?,
            meshes,
            whole,
            levels,
            cluster_buffer: gpu.constant_buffer(&device_clusters)?,
            sorted_clusters: gpu.constant_buffer(&sorted)?,
            sorted_runs: gpu.constant_buffer(&sorted_runs)?,
        })
    }

    /// The groups of `scene`, which this geometry was made for. The first call uploads them.
    pub(super) fn groups(&self, scene: &SceneData) -> Result<Rc<Groups>> {
        if let Some(groups) = self.groups.get() {
            return Ok(groups.clone());
        }
        let meshes = 0..self.levels.len();
        let geometry = GroupedGeometry {
            is_animated: self.layout.is_animated,
            bounds: &self.bounds,
            first_clusters: &self.first_clusters,
            first_pieces: meshes.clone().map(|mesh| self.whole[mesh].pieces.start).collect(),
            levels: meshes.map(|mesh| self.levels_in_one_batch(mesh).unwrap_or_default()).collect(),
        };
        let groups = Rc::new(Groups::new(scene, geometry)?);
        Ok(self.groups.get_or_init(|| groups).clone())
    }

    /// A mesh and its simpler versions, if each is one piece and all are in one geometry buffer.
    fn levels_in_one_batch(&self, mesh: usize) -> Option<Vec<Level>> {
        let level = |Lod { mesh, error }| {
            let pieces = &self.whole[mesh as usize].pieces;
            (pieces.len() == 1).then(|| Level {
                piece: pieces.start,
                mesh: self.meshes[pieces.start as usize],
                error,
            })
        };
        let original = Lod { mesh: mesh as u32, error: 0.0 };
        let levels: Vec<Level> =
            [original].iter().chain(&self.levels[mesh]).copied().map(level).collect::<Option<_>>()?;
        levels.iter().all(|it| it.mesh.geometry_buffer == levels[0].mesh.geometry_buffer).then_some(levels)
    }
}

/// The colours of these vertices as they would be in full sun. There are none if the mesh has no shadows baked in.
fn without_baked_shadows(mesh: &Mesh, vertices: &[u32]) -> Vec<Vec3> {
    let in_sun = |&vertex: &u32| {
        let (color, shadow) =
            mesh.colors.get(vertex as usize).zip(mesh.baked_shadows.get(vertex as usize))?;
        Some((color.truncate() / shadow.max(Vec3::splat(f32::EPSILON))).min(Vec3::ONE))
    };
    vertices.iter().filter_map(in_sun).collect()
}
