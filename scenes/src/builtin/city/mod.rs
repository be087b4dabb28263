//! A grid of blocks, in metres, assembled from a kit of shared meshes.
//!
//! Two roads cross at the origin. Block (x, z) lies between the crossings (x, z) and (x + 1, z + 1), and
//! depends on nothing but the seed and those coordinates.

mod block;
mod building;
mod facade;
mod furniture;
mod glazing;
mod ground;
mod house;
mod kit;
mod library;
mod life;
mod palette;
mod park;
mod person;
mod roof;
mod surface;
mod tower;
mod tree;
mod vehicle;
mod views;

use fastrand::Rng;
use glam::ivec2;

use self::block::Block;
use self::kit::Kit;
use self::library::Library;
use super::{Arguments, Parameter};
use crate::Scene;

pub const SEED: Parameter = Parameter {
    key: "seed",
    help: "Chooses the buildings, colours and traffic",
    default: 1,
    range: 0..=u32::MAX,
};
pub const BLOCKS: Parameter =
    Parameter { key: "blocks", help: "Blocks along each side of the city", default: 11, range: 1..=128 };

pub const CARS: Parameter = Parameter {
    key: "cars",
    help: "Cars that drive round the blocks when time plays",
    default: 0,
    range: 0..=20_000,
};
pub const PEOPLE: Parameter = Parameter {
    key: "people",
    help: "Skinned people who walk the pavements when time plays",
    default: 0,
    range: 0..=5000,
};

pub fn generate(arguments: &Arguments) -> Scene {
    let seed = arguments.get(&SEED);
    let blocks = arguments.get(&BLOCKS) as i32;
    let cars = arguments.get(&CARS) as usize;
    let people = arguments.get(&PEOPLE) as usize;
    // Each step in size adds a row on one side, so a larger city contains every smaller one.
    let first = -(blocks / 2);
    let end = blocks - blocks / 2;

    let mut library = Library::default();
    let kit = Kit::new(&mut library, &mut Rng::with_seed(seed.into()));
    let mut objects = Vec::new();
    for z in first - 1..=end {
        for x in first - 1..=end {
            let mut block = Block::new(&kit, seed, ivec2(x, z), &mut objects);
            if (first..end).contains(&x) && (first..end).contains(&z) {
                block.develop(cars > 0);
            } else {
                block.green_belt();
            }
        }
    }
    let mut scene = Scene {
        objects,
        cameras: views::cameras(first, end),
        paths: views::street_path(first, end).into_iter().collect(),
        haze: 0.0006,
        ..library.into_scene()
    };
    life::add(&mut scene, &kit, (first, end), cars, people, &mut Rng::with_seed(seed.into()));
    scene
}

#[cfg(test)]
mod tests {
    use super::super::tests::build;
    use super::ground::PITCH;
    use crate::{Aabb, AlphaMode, Object, Scene};

    #[test]
    fn the_default_city_is_large_and_has_every_kind_of_surface() {
        let scene = build("city", &[]);
        assert!((12_000..=16_000).contains(&scene.objects.len()), "{}", scene.objects.len());
        assert!((6_000_000..=8_000_000).contains(&scene.triangle_count()), "{}", scene.triangle_count());
        assert!(scene.textures.len() <= 12);
        let mut materials = scene.objects.iter().map(|object| &scene.materials[object.material]);
        assert!(materials.clone().any(|material| material.alpha == AlphaMode::Blend));
        assert!(
            materials
                .any(|material| material.double_sided && matches!(material.alpha, AlphaMode::Mask { .. }))
        );
        assert!(scene.objects.iter().any(Object::is_mirrored));
    }

    #[test]
    fn growing_leaves_the_centre_and_the_street_camera_alone() {
        let centre = |scene: Scene| {
            let camera = scene.default_camera();
            let is_central =
                |object: &Object| object.transform.translation.with_y(0.0).abs().max_element() < PITCH;
            (camera, scene.meshes, scene.objects.into_iter().filter(is_central).collect::<Vec<_>>())
        };
        let [small, large] = [2, 7].map(|blocks| centre(build("city", &[("blocks", blocks)])));
        assert!(small.2.len() > 300);
        assert!(small == large);
    }

    #[test]
    fn cameras_and_the_path_stay_clear_of_everything_at_any_size() {
        for blocks in [1, 2, 3, 11] {
            let scene = build("city", &[("blocks", blocks)]);
            let names: Vec<_> = scene.cameras.iter().map(|named| named.name.as_str()).collect();
            assert_eq!(names, ["street", "rooftops", "aerial"]);

            let drive = scene.paths[0].frames(300);
            let off_centre_line = |at: f32| (at - (at / PITCH).round() * PITCH).abs();
            assert!(
                drive
                    .iter()
                    .all(|frame| off_centre_line(frame.eye.x).min(off_centre_line(frame.eye.z)) < 3.0)
            );
            assert!(
                drive.iter().any(|frame| frame.forward().dot(drive[0].forward()) < -0.9),
                "it never turns"
            );

            let boxes = scene.object_bounds();
            for camera in scene.cameras.iter().map(|named| named.camera).chain(drive) {
                let holds_eye = |bounds: &Aabb| camera.eye.clamp(bounds.min, bounds.max) == camera.eye;
                let obstacle = boxes.iter().position(holds_eye).map(|index| &scene.objects[index].name);
                assert_eq!(obstacle, None, "at {} with {blocks} blocks", camera.eye);
            }
        }
    }
}
