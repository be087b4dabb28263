//! Gathers neighbouring objects, so that one occlusion query can dismiss many.

use zlab_scenes::Aabb;

const MOST_MEMBERS: usize = 32;

/// A group number for each box, from halving the set along its longest side until the parts are small.
pub(super) fn assign(bounds: &[Aabb]) -> Vec<u32> {
    let mut objects: Vec<usize> = (0..bounds.len()).collect();
    let mut groups = vec![0; bounds.len()];
    let (mut parts, mut next_group) = (vec![&mut objects[..]], 0);
    while let Some(part) = parts.pop() {
        if part.len() <= MOST_MEMBERS {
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
