//! Small scenes, built around a camera at the origin that looks down -Z.

use std::f32::consts::{PI, TAU};

use glam::{Affine3A, Quat, Vec2, Vec3, Vec4};
use image::{Rgba, RgbaImage};
use zlab_scenes::{
    AlphaMode, Animation, BindPose, Camera, Channel, Curve, DeformedMesh, Interpolation, Material, Mesh,
    MorphTarget, MovingObject, Node, Object, Property, Scene, Texture,
};

use crate::harness::SIZE;

// Meshes. Each spans -1 to 1.
pub const QUAD: usize = 0;
pub const CUBE: usize = 1;
pub const BALL: usize = 2;
/// A cube seen from inside.
pub const ROOM: usize = 3;

// Materials.
pub const GREY: usize = 0;
pub const RED: usize = 1;
pub const FENCE: usize = 2;
pub const GLASS: usize = 3;
pub const TWO_SIDED: usize = 4;

pub fn ahead() -> Camera {
    Camera::look_at(Vec3::ZERO, Vec3::NEG_Z)
}

/// A view along a street of the living city of one block, among its cars and people.
pub fn kerb() -> Camera {
    Camera::look_at(Vec3::new(8.0, 1.6, 20.0), Vec3::new(9.0, 1.2, 40.0))
}

/// Objects are a mesh, a material and a transform.
pub fn scene(objects: impl IntoIterator<Item = (usize, usize, Affine3A)>) -> Scene {
    let mut scene = Scene::default();
    let quad = surface(1, 1, |uv| (uv * 2.0 - 1.0).extend(0.0), |_| Vec3::Z);
    scene.meshes = vec![quad.clone(), six_sides(&quad, 1.0), ball(24, 16), six_sides(&quad, -1.0)];

    let bars = RgbaImage::from_fn(32, 32, |x, _| Rgba([90, 200, 90, if x % 8 < 4 { 255 } else { 0 }]));
    scene.textures = vec![Texture::new(bars)];
    let colors =
        [[0.5, 0.5, 0.5, 1.0], [1.0, 0.0, 0.0, 1.0], [1.0; 4], [0.0, 0.0, 1.0, 0.5], [0.9, 0.9, 0.2, 1.0]];
    scene.materials = colors.map(|color| Material::colored(Vec4::from(color))).into();
    scene.materials[FENCE] = Material::colored(Vec4::ONE).textured(Some(0));
    scene.materials[FENCE].alpha = AlphaMode::Mask { cutoff: 0.5 };
    scene.materials[GLASS].alpha = AlphaMode::Blend;
    for material in [FENCE, GLASS, TWO_SIDED] {
        scene.materials[material].double_sided = true;
    }
    scene.objects = objects
        .into_iter()
        .map(|(mesh, material, transform)| Object::new("", mesh, material, transform))
        .collect();
    scene
}

pub fn at(position: [f32; 3], scale: [f32; 3]) -> Affine3A {
    Affine3A::from_scale_rotation_translation(scale.into(), Quat::IDENTITY, position.into())
}

/// Puts the quad `distance` ahead, over the given left, top, right and bottom in pixels of `SIZE`.
pub fn over_pixels([left, top, right, bottom]: [f32; 4], distance: f32) -> Affine3A {
    let pixel = 2.0 * 30f32.to_radians().tan() * distance / SIZE.y as f32;
    let center = (Vec2::new(left + right, top + bottom) - SIZE.as_vec2()) / 2.0 * pixel;
    at([center.x, -center.y, -distance], [(right - left) / 2.0 * pixel, (bottom - top) / 2.0 * pixel, pixel])
}

pub fn wall(distance: f32) -> (usize, usize, Affine3A) {
    (QUAD, GREY, over_pixels([-50.0, -50.0, 180.0, 120.0], distance))
}

/// The seam and the poles close exactly.
pub fn ball(columns: u32, rows: u32) -> Mesh {
    let on_sphere = |uv: Vec2| match uv.y {
        0.0 => Vec3::NEG_Y,
        1.0 => Vec3::Y,
        _ => Quat::from_rotation_y(uv.x.fract() * TAU) * Quat::from_rotation_x(-uv.y * PI) * Vec3::NEG_Y,
    };
    surface(columns, rows, on_sphere, on_sphere)
}

pub fn surface(
    columns: u32,
    rows: u32,
    position: impl Fn(Vec2) -> Vec3,
    normal: impl Fn(Vec2) -> Vec3,
) -> Mesh {
    let uv = |x: u32, y: u32| Vec2::new(x as f32 / columns as f32, y as f32 / rows as f32);
    let uvs: Vec<Vec2> = (0..=rows).flat_map(|y| (0..=columns).map(move |x| uv(x, y))).collect();
    let cells = (0..rows).flat_map(|y| (0..columns).map(move |x| y * (columns + 1) + x));
    let indices =
        cells.flat_map(|first| [0, 1, columns + 2, 0, columns + 2, columns + 1].map(|step| first + step));
    let mut mesh = Mesh::new(
        uvs.iter().copied().map(position).collect(),
        uvs.iter().copied().map(normal).collect(),
        indices.collect(),
    );
    mesh.uvs = uvs;
    mesh
}

fn six_sides(quad: &Mesh, offset: f32) -> Mesh {
    let mut mesh = Mesh::default();
    for normal in [Vec3::X, Vec3::Y, Vec3::Z].into_iter().flat_map(|axis| [axis, -axis]) {
        let (turn, first) = (Quat::from_rotation_arc(Vec3::Z, normal), mesh.positions.len() as u32);
        mesh.indices.extend(quad.indices.iter().map(|index| first + index));
        mesh.positions.extend(quad.positions.iter().map(|&corner| (turn * corner + normal * offset).round()));
        mesh.normals.extend([normal; 4]);
        mesh.uvs.extend(&quad.uvs);
    }
    mesh
}

/// A shiny ball on the left of the view, and on the right one that looks as large but is ten times as far away.
pub fn glossy_balls() -> Scene {
    let mut scene =
        scene([(BALL, RED, at([-1.2, 0.0, -3.0], [1.0; 3])), (BALL, RED, at([12.0, 0.0, -30.0], [10.0; 3]))]);
    scene.materials[RED].roughness = 0.5;
    scene
}

/// Adds a node at `position`, with a property that goes from one value to another in a second.
pub fn add_node(scene: &mut Scene, position: Vec3, property: Property, values: &[f32]) -> usize {
    let mut node = Node::default();
    node.translation = position.as_dvec3();
    node.weights = vec![0.0];
    scene.motion.nodes.push(node);
    let number = scene.motion.nodes.len() - 1;
    let curve = Curve::new(vec![0.0, 1.0], values.into(), Interpolation::Linear).unwrap();
    scene.motion.animations.push(Animation::new("", vec![Channel::new(number, property, curve)]));
    number
}

/// Has an object follow a new node at `pivot`, from where it is.
pub fn animate(scene: &mut Scene, object: usize, pivot: Vec3, property: Property, values: &[f32]) {
    let mut moving = MovingObject::new(object, add_node(scene, pivot, property, values));
    moving.after = (Affine3A::from_translation(-pivot) * scene.objects[object].transform).as_daffine3();
    scene.motion.objects.push(moving);
}

pub fn turn(angle: f32) -> Vec<f32> {
    [Quat::IDENTITY, Quat::from_rotation_y(angle)].map(|it| it.to_array()).concat()
}

/// Gives an object's mesh a morph that adds `growth` times its size in a second.
pub fn swell(scene: &mut Scene, object: usize, growth: f32) {
    let index = scene.objects[object].mesh;
    let mesh = &scene.meshes[index];
    let grown =
        MorphTarget { positions: mesh.positions.iter().map(|it| it * growth).collect(), normals: Vec::new() };
    let bind_pose =
        BindPose::new(mesh.positions.clone(), mesh.normals.clone(), Vec::new(), vec![grown]).unwrap();
    animate(scene, object, Vec3::ZERO, Property::Weights(0), &[0.0, 1.0]);
    scene.motion.meshes.push(DeformedMesh::new(index, bind_pose, Vec::new(), scene.motion.nodes.len() - 1));
}
