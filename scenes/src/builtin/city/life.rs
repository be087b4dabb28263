//! Traffic and passers-by. Each goes round one block, so no two paths cross.

use std::f32::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use fastrand::Rng;
use glam::{Affine3A, DAffine3, IVec2, Quat, Vec3, ivec2, vec3};

use super::ground::{KERB, KERB_HEIGHT, PITCH};
use super::kit::Kit;
use super::library::pick;
use super::person;
use super::surface::Surface;
use crate::{
    Animation, Channel, Curve, DeformedMesh, Interpolation, Joint, Moment, MovingObject, Node, Object,
    Property, Scene,
};

/// A block is filled with this many before the next is begun, so the city's size does not change what moves.
const CARS_PER_BLOCK: usize = 12;
const PEOPLE_PER_BLOCK: usize = 25;
/// The palettes' lengths have no common factor, so this many outfits all differ.
const OUTFITS: usize = 21;
const KEYS_PER_CORNER: usize = 6;

/// A lap of a block: a square with round corners, at an even speed.
struct Lap {
    seconds: f32,
    translation: Arc<Curve>,
    rotation: Arc<Curve>,
}

impl Lap {
    /// The lap is `reach` from the block's middle and `height` up. It keeps the block on its right.
    fn new(reach: f32, corner_radius: f32, height: f32, speed: f32) -> Self {
        let mut places = Vec::new();
        let mut headings = Vec::new();
        for key in 0..=4 * KEYS_PER_CORNER {
            let corner = (key / KEYS_PER_CORNER) as f32;
            let turned = corner + (key % KEYS_PER_CORNER) as f32 / (KEYS_PER_CORNER - 1) as f32;
            let center =
                Quat::from_rotation_y(-corner * FRAC_PI_2) * vec3(-1.0, 0.0, 1.0) * (reach - corner_radius);
            let turn = Quat::from_rotation_y(-turned * FRAC_PI_2);
            places.push(center + turn * Vec3::Z * corner_radius + Vec3::Y * height);
            headings.push(turn * Quat::from_rotation_y(PI));
        }
        let mut times = vec![0.0];
        places
            .windows(2)
            .for_each(|pair| times.push(times[times.len() - 1] + pair[0].distance(pair[1]) / speed));
        let curve = |values: Vec<f32>| {
            Arc::new(Curve::new(times.clone(), values, Interpolation::Linear).expect("the keys are in order"))
        };
        Self {
            seconds: times[times.len() - 1],
            translation: curve(places.iter().flat_map(Vec3::to_array).collect()),
            rotation: curve(headings.iter().flat_map(Quat::to_array).collect()),
        }
    }

    /// Adds a node that goes round a block, `progress` of a lap ahead, and returns its number.
    fn add_node(&self, scene: &mut Scene, channels: &mut Vec<Channel>, block: IVec2, progress: f32) -> usize {
        let middle = (block.as_dvec2() + 0.5) * f64::from(PITCH);
        let before = DAffine3::from_translation(glam::dvec3(middle.x, 0.0, middle.y));
        let node = scene.motion.nodes.len();
        scene.motion.nodes.push(Node { before, ..Node::default() });
        for (property, curve) in
            [(Property::Translation, &self.translation), (Property::Rotation, &self.rotation)]
        {
            channels.push(Channel {
                lead: progress * self.seconds,
                ..Channel::new(node, property, curve.clone())
            });
        }
        node
    }
}

/// Adds moving cars and walking people to the blocks from `first` up to `end`, the nearest to the origin first.
pub fn add(
    scene: &mut Scene,
    kit: &Kit,
    (first, end): (i32, i32),
    cars: usize,
    people: usize,
    rng: &mut Rng,
) {
    let mut blocks = Vec::from_iter((first..end).flat_map(|z| (first..end).map(move |x| ivec2(x, z))));
    blocks.sort_by_key(|block| (2 * block + 1).length_squared());
    add_traffic(scene, kit, spread(cars, CARS_PER_BLOCK, &blocks, rng), rng);
    add_people(scene, spread(people, PEOPLE_PER_BLOCK, &blocks, rng), rng);
    scene.motion.animations.retain(|animation| !animation.channels.is_empty());
    scene.bake_pose(Moment::at(0.0));
}

/// A block for each of `count`, and how far round it they start. A small city has more in each block.
fn spread(count: usize, per_block: usize, blocks: &[IVec2], rng: &mut Rng) -> Vec<(IVec2, f32)> {
    let per_block = per_block.max(count.div_ceil(blocks.len()));
    let place = |number: usize| {
        let progress = ((number % per_block) as f32 + 0.6 * rng.f32()) / per_block as f32;
        (blocks[number / per_block], progress)
    };
    (0..count).map(place).collect()
}

fn add_traffic(scene: &mut Scene, kit: &Kit, places: Vec<(IVec2, f32)>, rng: &mut Rng) {
    let lap = Lap::new(KERB + 3.9, 6.0, 0.0, 8.0);
    let mut channels = Vec::new();
    for (block, progress) in places {
        let node = lap.add_node(scene, &mut channels, block, progress);
        for part in pick(&kit.cars, rng).objects(Affine3A::IDENTITY, rng) {
            add_moving(scene, part, node);
        }
    }
    scene.motion.animations.push(Animation::new("traffic", channels));
}

fn add_people(scene: &mut Scene, places: Vec<(IVec2, f32)>, rng: &mut Rng) {
    if places.is_empty() {
        return;
    }
    let lap = Lap::new(KERB - 3.1, 1.0, KERB_HEIGHT, 1.3);
    let outfits = Vec::from_iter((0..OUTFITS).map(person::build).map(|(mesh, bind)| (mesh, Arc::new(bind))));
    let bones = person::skeleton();
    let strides = Vec::from_iter(bones.iter().map(|bone| Arc::new(bone.walk())));
    let material = scene.materials.len();
    scene.materials.push(Surface::Plain.material(0xffffff, None));

    let mut strolling = Vec::new();
    let mut walking = Vec::new();
    for (block, progress) in places {
        let root = lap.add_node(scene, &mut strolling, block, progress);
        let lead = rng.f32() * strides[0].end();
        let aside = Vec3::Z * (rng.f32() - 0.5);
        let mut joints = Vec::new();
        for (bone, stride) in bones.iter().zip(&strides) {
            let node = scene.motion.nodes.len();
            let offset = bone.position - bone.parent.map_or(aside, |parent| bones[parent].position);
            let parent = bone.parent.map_or(root, |parent| root + 1 + parent);
            scene.motion.nodes.push(Node {
                parent: Some(parent),
                translation: offset.as_dvec3(),
                ..Node::default()
            });
            walking.push(Channel { lead, ..Channel::new(node, Property::Rotation, stride.clone()) });
            joints.push(Joint { node, inverse_bind: Affine3A::from_translation(-bone.position) });
        }
        let (mesh, bind_pose) = pick(&outfits, rng);
        scene.motion.meshes.push(DeformedMesh::new(scene.meshes.len(), bind_pose.clone(), joints, root));
        add_moving(scene, Object::new("person", scene.meshes.len(), material, Affine3A::IDENTITY), root);
        scene.meshes.push(mesh.clone());
    }
    scene
        .motion
        .animations
        .extend([Animation::new("strolling", strolling), Animation::new("walking", walking)]);
}

fn add_moving(scene: &mut Scene, object: Object, node: usize) {
    scene.motion.objects.push(MovingObject::new(scene.objects.len(), node));
    scene.objects.push(object);
}
