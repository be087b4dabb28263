//! Gathers neighbouring objects, so that one occlusion test can dismiss many.

use glam::Vec3;
use zlab_scenes::Aabb;
use zlab_shaders::shared::{Group, MAX_MEMBERS, Member};

use super::{ObjectInfo, rounding_margin};
use crate::error::Result;
use crate::gpu::{Buffer, Gpu};

/// All of a scene's groups, on the device.
pub(crate) struct Groups {
    pub count: usize,
    pub buffer: Buffer,
    pub members: Buffer,
}

impl Groups {
    /// `bounds` are the objects' own, and `first_piece` finds a mesh on the device.
    pub(super) fn new(
        gpu: &Gpu,
        objects: &[ObjectInfo],
        bounds: &[Aabb],
        first_piece: impl Fn(u32) -> u32,
    ) -> Result<Self> {
        let mut members = Vec::from_iter(
            (0..).zip(objects).map(|(object, it)| Member { object, mesh: first_piece(it.mesh) }),
        );
        let group_of = |member: &Member| objects[member.object as usize].group;
        members.sort_by_cached_key(group_of);
        let mut groups = Vec::new();
        let mut first_member = 0;
        for own in members.chunk_by(|a, b| group_of(a) == group_of(b)) {
            let around = own.iter().fold(Aabb::EMPTY, |around, it| around.union(bounds[it.object as usize]));
            let half_extent = around.half_extent() + Vec3::splat(rounding_margin(around));
            groups.push(Group {
                center: around.center(),
                half_extent,
                first_member,
                members: own.len() as u32,
            });
            first_member += own.len() as u32;
        }
        Ok(Self {
            count: groups.len(),
            buffer: gpu.constant_buffer(&groups)?,
            members: gpu.constant_buffer(&members)?,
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
