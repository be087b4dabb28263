//! Gathers neighbouring objects, so that one occlusion test can dismiss many.

use glam::{Vec2, Vec3};
use zlab_scenes::Aabb;
use zlab_shaders::shared::{Group, MAX_MEMBERS, Member};

use super::prototypes::{Level, Model, Prototypes};
use super::{ObjectInfo, SceneData, rounding_margin};
use crate::error::Result;
use crate::gpu::Buffer;

/// All of a scene's groups, on the device.
pub(crate) struct Groups {
    pub count: usize,
    /// The first groups hold the objects that the device can select.
    pub selectable: usize,
    pub selectable_objects: usize,
    /// The rest of the objects, in the scene's order: moving ones, blended ones, whose order crosses batches, the
    /// sky, which cascades leave out, and huge ones. Those that are still have their bounds here, since those lie far apart among the scene's.
    pub left_to_cpu: Vec<(u32, Option<Aabb>)>,
    pub buffer: Buffer,
    pub members: Buffer,
    pub prototypes: Prototypes,
}

/// What groups need to know of the scene's geometry.
pub(super) struct GroupedGeometry<'a> {
    pub is_animated: bool,
    /// Each object has its bounds here, and its place in the history of clusters.
    pub bounds: &'a [Aabb],
    pub first_clusters: &'a [u32],
    /// Each mesh has its first piece here, and its levels as [`Prototypes::new`] takes them.
    pub first_pieces: Vec<u32>,
    pub levels: Vec<Vec<Level>>,
}

impl Groups {
    pub(super) fn new(scene: &SceneData, geometry: GroupedGeometry) -> Result<Self> {
        let moves = |it: &ObjectInfo| geometry.is_animated && it.moving != u32::MAX;
        let model = |it: &ObjectInfo| {
            (it.is_caster && !moves(it)).then_some(Model { material: it.material, mesh: it.mesh })
        };
        let models = scene.objects.iter().filter_map(model);
        let prototypes = Prototypes::new(&scene.gpu, models, &scene.materials, &geometry.levels)?;
        let finest = Vec::from_iter(scene.objects.iter().map(|it| prototypes.finest(model(it)?)));

        let mut order = Vec::from_iter(0..scene.objects.len() as u32);
        let is_left = |object: u32| finest[object as usize].is_none();
        let is_moving = |object: u32| moves(&scene.objects[object as usize]);
        let with_bounds =
            |object: u32| (object, (!is_moving(object)).then(|| geometry.bounds[object as usize]));
        let left_to_cpu = Vec::from_iter(order.iter().copied().filter(|&it| is_left(it)).map(with_bounds));
        let group_of =
            |object: u32| (is_left(object), is_moving(object), scene.objects[object as usize].group);
        radsort::sort_by_cached_key(&mut order, |&object| group_of(object));

        let mut groups = Vec::new();
        let mut first_member = 0;
        for own in order.chunk_by(|&a, &b| group_of(a) == group_of(b)) {
            let around = own.iter().map(|&it| geometry.bounds[it as usize]).fold(Aabb::EMPTY, Aabb::union);
            let Aabb { min: low, max: high } = around.grown(Vec3::splat(rounding_margin(around)));
            let mesh = |&object: &u32| &scene.source.meshes[scene.objects[object as usize].mesh as usize];
            let triangles = own.iter().map(|object| mesh(object).triangle_count() as u32).sum();
            let members = own.len() as u32;
            let moves = is_moving(own[0]).into();
            groups.push(Group { low, high, first_member, members, triangles, moves, padding: Vec2::ZERO });
            first_member += members;
        }

        let member = |&object: &u32| {
            let index = object as usize;
            let info = &scene.objects[index];
            Member {
                object,
                low: geometry.bounds[index].min,
                high: geometry.bounds[index].max,
                mesh: geometry.first_pieces[info.mesh as usize],
                prototype: finest[index].unwrap_or_default(),
                scale: info.scale,
                first_history: geometry.first_clusters[index],
                first_scene_triangle: info.first_triangle,
            }
        };
        let selectable_objects = order.len() - left_to_cpu.len();
        Ok(Self {
            count: groups.len(),
            selectable: groups.partition_point(|group| (group.first_member as usize) < selectable_objects),
            selectable_objects,
            left_to_cpu,
            buffer: scene.gpu.constant_buffer(&groups)?,
            members: scene.gpu.constant_buffer(&Vec::from_iter(order.iter().map(member)))?,
            prototypes,
        })
    }
}

/// A group number for each box, from halving the set along its longest side until the parts are small.
pub(super) fn assign(bounds: &[Aabb]) -> Vec<u32> {
    let mut objects: Vec<usize> = (0..bounds.len()).collect();
    let mut groups = vec![0; bounds.len()];
    let mut parts = vec![&mut objects[..]];
    let mut next_group = 0;
    while let Some(part) = parts.pop() {
        if part.len() <= MAX_MEMBERS as usize {
            part.iter().for_each(|&object| groups[object] = next_group);
            next_group += 1;
            continue;
        }
        let axis =
            Aabb::around(part.iter().map(|&object| bounds[object].center())).half_extent().max_position();
        let middle = part.len() / 2;
        part.select_nth_unstable_by(middle, |&a, &b| {
            bounds[a].center()[axis].total_cmp(&bounds[b].center()[axis])
        });
        parts.extend(<[_; 2]>::from(part.split_at_mut(middle)));
    }
    groups
}
