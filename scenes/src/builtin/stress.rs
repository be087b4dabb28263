//! A scene for each of `diagnose`'s verdicts. Each loads one stage, and asks little of the others.

use glam::{Affine3A, Quat, Vec2, Vec3, Vec4, vec2, vec3};

use super::layers::{self, tint};
use super::procedural::{Axis, MeshBuilder, hash, linspace, paint};
use super::{Arguments, Parameter};
use crate::{Camera, Material, Mesh, NamedCamera, Object, Scene};

pub const LOAD: Parameter =
    Parameter { key: "load", help: "Multiplies the work, for a faster device", default: 1, range: 1..=64 };

/// Loads the CPU with thousands of specks, each drawn by a call of its own and with a change of state.
pub fn submission(arguments: &Arguments) -> Scene {
    let mut speck = MeshBuilder::default();
    speck.face(&[Vec3::ZERO, Vec3::X, Vec3::Y]);
    let mut scene = lattice(speck.finish(), 3000 * arguments.get(&LOAD), 0.3);
    scene.materials.iter_mut().step_by(2).for_each(|material| material.double_sided = true);
    with_settings(scene, &[("submit", "direct"), ("order", "scene")])
}

/// Loads vertex fetch with wide vertices in host memory. Their triangles come in random order, and back-face
/// culling drops nearly all of them.
pub fn vertex_fetch(arguments: &Arguments) -> Scene {
    let mut sheet = fine_sheet(500);
    let mut random = fastrand::Rng::with_seed(0);
    let mut triangles = sheet.indices.as_chunks::<3>().0.to_vec();
    triangles.iter_mut().enumerate().filter(|(index, _)| index % 64 != 0).for_each(|(_, it)| it.swap(0, 1));
    random.shuffle(&mut triangles);
    sheet.indices = triangles[..200_000].as_flattened().to_vec();
    let settings = [("vertex-format", "padded"), ("geometry-memory", "host"), ("index-order", "original")];
    with_settings(lattice(sheet, arguments.get(&LOAD), 0.9), &settings)
}

/// Loads the vertex stage with small balls and a long vertex shader.
pub fn vertex_shading(arguments: &Arguments) -> Scene {
    let mut ball = MeshBuilder::default();
    ball.sphere(24, Vec3::ZERO, Vec3::splat(0.5));
    with_settings(lattice(ball.finish(), 60 * arguments.get(&LOAD), 0.3), &[("vertex-work", "200")])
}

/// Loads triangle setup with triangles of a few pixels that all face the camera, and share their vertices
/// well.
pub fn triangle_setup(arguments: &Arguments) -> Scene {
    let mut scene = lattice(fine_sheet(64), 1, 0.35);
    let first = scene.objects[0].clone();
    let behind = |layer: u32| Object {
        transform: Affine3A::from_scale(Vec3::splat(1.0 + 0.01 * layer as f32)) * first.transform,
        ..first.clone()
    };
    scene.objects = (0..40 * arguments.get(&LOAD)).map(behind).collect();
    with_settings(scene, &[])
}

/// Loads the fragment stage with full-screen layers and a long fragment shader.
pub fn fragment_shading(arguments: &Arguments) -> Scene {
    with_settings(
        untextured_layers(arguments.get(&LOAD)),
        &[("order", "back-to-front"), ("fragment-work", "12")],
    )
}

/// Loads the texture units with a large texture of noise, squeezed so that each sample needs many texels.
pub fn texture(arguments: &Arguments) -> Scene {
    let mut scene = layers::stack(arguments.get(&LOAD) as usize, 1);
    scene.textures =
        vec![paint(2048, |uv| Vec3::splat(0.4 + 0.6 * hash((uv * 2048.0).as_ivec2(), 0)).extend(1.0))];
    scene.meshes[0].uvs.iter_mut().for_each(|uv| *uv *= vec2(0.7, 1.5));
    with_settings(scene, &[("order", "back-to-front"), ("filter", "anisotropic")])
}

/// Loads the framebuffer with layers that are blended into a float target, and have nothing to shade.
pub fn framebuffer(arguments: &Arguments) -> Scene {
    let settings = [
        ("order", "back-to-front"),
        ("shader", "trivial"),
        ("color-format", "float"),
        ("blending", "forced"),
    ];
    with_settings(untextured_layers(8 * arguments.get(&LOAD)), &settings)
}

/// Gives a scene its settings. Culling on the device is turned off too, since it would remove the load or add
/// its own.
pub fn with_settings(scene: Scene, settings: &[(&str, &str)]) -> Scene {
    let settings = [("occlusion", "off"), ("clusters", "off")].iter().chain(settings);
    Scene { settings: settings.map(|&(key, value)| (key.into(), value.into())).collect(), ..scene }
}

fn untextured_layers(count: u32) -> Scene {
    let mut scene = layers::stack(count as usize, 1);
    scene.textures.clear();
    scene.materials.iter_mut().for_each(|material| material.maps = [None; 5]);
    scene
}

/// Returns a unit square of `cells` by `cells` quads that faces +Z.
pub fn fine_sheet(cells: usize) -> Mesh {
    let mut sheet = MeshBuilder::default();
    let steps = linspace(-0.5, 0.5, cells);
    let along = |direction| Axis { direction, offsets: &steps };
    sheet.grid(Vec3::ZERO, along(Vec3::X), along(Vec3::Y));
    sheet.finish()
}

/// Returns `count` copies of a unit-sized mesh in a square grid before the camera. Each takes `fill` of its
/// cell's side.
pub fn lattice(mesh: Mesh, count: u32, fill: f32) -> Scene {
    const TINTS: u32 = 6;
    let side = (count as f32).sqrt().ceil() as u32;
    let object = |index: u32| {
        let cell: Vec2 = (vec2((index % side) as f32, (index / side) as f32) + 0.5) / side as f32 - 0.5;
        let scale = Vec3::splat(fill / side as f32);
        let place =
            Affine3A::from_scale_rotation_translation(scale, Quat::IDENTITY, vec3(cell.x, cell.y, -1.0));
        Object::new(format!("item {index}"), 0, (index % TINTS) as usize, place)
    };
    let material = |index: u32| Material::colored(Vec4::from((tint(index as f32 / TINTS as f32), 1.0)));
    Scene {
        meshes: vec![mesh],
        materials: (0..TINTS).map(material).collect(),
        objects: (0..count).map(object).collect(),
        cameras: vec![NamedCamera { name: "front".into(), camera: Camera::look_at(Vec3::ZERO, Vec3::NEG_Z) }],
        ..Scene::default()
    }
}
