//! FBX animation. ufbx bakes its curves, layers and pivots into linear keys of translation, rotation and scale.

use glam::{DQuat, DVec3};
use ufbx::{AllocatorOpts, BakeOpts, BakedAnim, BakedVec3, Transform};

use super::deformers::blend_channels;
use super::geometry::vector;
use crate::import::error::Result;
use crate::import::{Warnings, limits};
use crate::{Animation, Channel, Curve, Interpolation, Motion, Node, Property};

/// Returns a node for each of the file's, and an animation for each take. It is empty if nothing is animated.
pub fn read(fbx: &ufbx::Scene, memory_limit: usize, warnings: &mut Warnings) -> Result<Motion> {
    let mut motion = Motion::default();
    if fbx.anim_curves.is_empty() {
        return Ok(motion);
    }
    motion.nodes = fbx.nodes.iter().map(|node| node_at_rest(node)).collect();
    let mut numbers = 0usize;
    for (index, stack) in fbx.anim_stacks.iter().enumerate() {
        let name = stack.element.name.to_string();
        let name = if name.is_empty() { format!("animation-{index}") } else { name };
        let allocator = || AllocatorOpts { memory_limit, ..AllocatorOpts::default() };
        let options = BakeOpts {
            temp_allocator: allocator(),
            result_allocator: allocator(),
            trim_start_time: true,
            ..BakeOpts::default()
        };
        let Ok(baked) = ufbx::bake_anim(fbx, &stack.anim, options) else {
            warnings.insert(format!("animation {name:?} is skipped: it cannot be baked"));
            continue;
        };
        let mut channels = Vec::new();
        for Keys { node, property, times, values } in keys_of(fbx, &baked) {
            numbers = numbers.saturating_add(times.len() + values.len());
            limits::KEY_VALUES.check(numbers)?;
            match Curve::new(times, values, Interpolation::Linear) {
                Ok(curve) => channels.push(Channel::new(node, property, curve)),
                Err(cause) => {
                    warnings.extend([format!("a channel of animation {name:?} is skipped: {cause}")])
                }
            }
        }
        motion.animations.push(Animation::new(name, channels));
    }
    Ok(motion)
}

fn node_at_rest(node: &ufbx::Node) -> Node {
    let Transform { translation, rotation, scale } = node.local_transform;
    Node {
        parent: node.parent.as_ref().map(|parent| parent.element.typed_id as usize),
        translation: vector(translation),
        rotation: DQuat::from_xyzw(rotation.x, rotation.y, rotation.z, rotation.w),
        scale: vector(scale),
        weights: node.mesh.iter().flat_map(|mesh| blend_channels(mesh)).map(|it| it.weight as f32).collect(),
        ..Node::default()
    }
}

/// A channel whose keys have not been checked.
struct Keys {
    node: usize,
    property: Property,
    times: Vec<f32>,
    values: Vec<f32>,
}

fn keys_of(fbx: &ufbx::Scene, baked: &BakedAnim) -> Vec<Keys> {
    let times = |keys: &[BakedVec3]| keys.iter().map(|key| key.time as f32).collect();
    let vectors = |keys: &[BakedVec3]| {
        keys.iter().flat_map(|key| DVec3::as_vec3(&vector(key.value)).to_array()).collect()
    };
    let mut all = Vec::new();
    for own in &baked.nodes {
        let node = own.typed_id as usize;
        for (property, keys) in
            [(Property::Translation, &own.translation_keys), (Property::Scale, &own.scale_keys)]
        {
            all.push(Keys { node, property, times: times(keys), values: vectors(keys) });
        }
        let turns = own.rotation_keys.iter().flat_map(|it| [it.value.x, it.value.y, it.value.z, it.value.w]);
        all.push(Keys {
            node,
            property: Property::Rotation,
            times: own.rotation_keys.iter().map(|key| key.time as f32).collect(),
            values: turns.map(|number| number as f32).collect(),
        });
    }
    for (node, mesh) in
        fbx.nodes.iter().enumerate().filter_map(|(index, it)| Some((index, it.mesh.as_ref()?)))
    {
        for (target, channel) in blend_channels(mesh).enumerate() {
            let own = baked.elements.iter().filter(|it| it.element_id == channel.element.element_id);
            for percent in own.flat_map(|element| &element.props).filter(|it| &*it.name == "DeformPercent") {
                let values = percent.keys.iter().map(|key| key.value.x as f32 / 100.0).collect();
                all.push(Keys {
                    node,
                    property: Property::Weights(target),
                    times: times(&percent.keys),
                    values,
                });
            }
        }
    }
    all.retain(|keys| !keys.times.is_empty());
    all
}
