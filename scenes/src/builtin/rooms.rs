//! A level of closed rooms, of which one is costly. It has no camera, so the room has to be searched for.

use glam::{Affine3A, Vec3, vec3};

use super::gallery::inside_out;
use super::layers::tint;
use super::procedural::MeshBuilder;
use super::{Arguments, Parameter};
use crate::{Material, Mesh, Object, Scene};

pub const SEED: Parameter = Parameter {
    key: "seed",
    help: "Chooses the costly room, and places the furniture",
    default: 1,
    range: 0..=u32::MAX,
};
pub const STOREYS: Parameter =
    Parameter { key: "storeys", help: "Storeys of 36 rooms each", default: 1, range: 1..=8 };

const SIDE: u32 = 6;
const ROOM: Vec3 = vec3(7.6, 3.0, 7.6);
const PITCH: Vec3 = vec3(8.0, 3.4, 8.0);

pub fn generate(arguments: &Arguments) -> Scene {
    let mut walls = MeshBuilder::default();
    walls.cuboid(Vec3::ZERO, ROOM);
    let [lamp, chandelier] = [("lamp", 16), ("chandelier", 160)].map(|(name, segments)| {
        let mut ball = MeshBuilder::default();
        ball.sphere(segments, Vec3::ZERO, Vec3::splat(0.25));
        Mesh { name: name.into(), ..ball.finish().reordered() }
    });
    let mut scene = Scene {
        meshes: vec![Mesh { name: "room".into(), ..inside_out(walls.finish()) }, lamp, chandelier],
        materials: (0..SIDE).map(|it| Material::colored(tint(it as f32 / SIDE as f32).extend(1.0))).collect(),
        ..Scene::default()
    };

    let mut random = fastrand::Rng::with_seed(arguments.get(&SEED).into());
    let rooms = SIDE * SIDE * arguments.get(&STOREYS);
    let costly = random.u32(..rooms);
    for room in 0..rooms {
        let corner =
            PITCH * vec3((room % SIDE) as f32, (room / SIDE / SIDE) as f32, (room / SIDE % SIDE) as f32);
        let name = if room == costly { "costly room".into() } else { format!("room {room}") };
        scene.objects.push(Object::new(
            name,
            0,
            random.usize(..SIDE as usize),
            Affine3A::from_translation(corner),
        ));
        for _ in 0..8 {
            let place = corner + ROOM * vec3(0.1 + 0.8 * random.f32(), 0.85, 0.1 + 0.8 * random.f32());
            let mesh = if room == costly { 2 } else { 1 };
            scene.objects.push(Object::new(
                scene.meshes[mesh].name.as_str(),
                mesh,
                0,
                Affine3A::from_translation(place),
            ));
        }
    }
    scene
}
