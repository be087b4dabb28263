//! A room with one planted fault of each kind that `audit` finds, each beside a sound look-alike.

use glam::{Affine3A, Vec2, Vec3, Vec4, vec2, vec3};

use super::procedural::{MeshBuilder, fractal_noise, linear, paint, quarter_turns};
use super::{Arguments, Parameter};
use crate::{AlphaMode, Camera, Material, Mesh, NamedCamera, Object, Scene, Texture};

pub const FAULTS: Parameter = Parameter {
    key: "faults",
    help: "1 plants the faults, and 0 leaves only what is sound",
    default: 1,
    range: 0..=1,
};

/// The exhibits hang on or stand before the wall at this depth.
const WALL: f32 = -4.0;

pub fn generate(arguments: &Arguments) -> Scene {
    let camera = Camera::look_at(vec3(0.0, 1.7, 3.5), vec3(0.0, 1.7, WALL));
    let mut scene = Scene { cameras: vec![NamedCamera { name: "door".into(), camera }], ..Scene::default() };
    let mut room = MeshBuilder::default();
    room.cuboid(vec3(-6.0, 0.0, WALL - 0.01), vec3(6.0, 4.0, 4.0));
    exhibit(&mut scene, "room", inside_out(room.finish()), plain("plaster", 0xd8d2c4), Vec3::ZERO);
    add_sound_exhibits(&mut scene);
    if arguments.get(&FAULTS) == 1 {
        add_faulty_meshes(&mut scene);
        add_faulty_surfaces(&mut scene);
    }
    scene
}

fn add_sound_exhibits(scene: &mut Scene) {
    exhibit(scene, "globe", ball(48, 0.8), plain("blue paint", 0x3f6fb5), vec3(-4.6, 0.8, -3.0));
    let vase = exhibit(scene, "vase", ball(24, 0.3), plain("clay", 0xb5653f), vec3(-3.0, 0.3, -3.0));
    scene.objects.push(Object { transform: Affine3A::from_translation(vec3(-2.3, 0.3, -3.0)), ..vase });
    let mut crate_mesh = MeshBuilder::default();
    crate_mesh.cuboid(Vec3::splat(-0.4), Vec3::splat(0.4));
    exhibit(scene, "crate", crate_mesh.finish(), plain("pine", 0xc9a66b), vec3(4.8, 0.4, -3.0));

    let mural = textured(scene, "mural", pattern(512, 1, |_| 1.0), AlphaMode::Opaque);
    exhibit(scene, "mural", panel(2.0), mural, vec3(-4.5, 2.8, WALL));
    let bars = pattern(64, 2, |uv| f32::from((uv.x * 8.0).fract() < 0.5));
    let grille = textured(scene, "grille", bars, AlphaMode::Mask { cutoff: 0.5 });
    exhibit(scene, "grille", panel(0.9), grille, vec3(-2.6, 3.2, WALL));
    exhibit(scene, "pane", panel(0.95), translucent("glass", 0x7fd0e0, 0.4), vec3(-2.6, 2.1, WALL));

    let glow = pattern(64, 6, |uv| (1.0 - 2.0 * uv.distance(Vec2::splat(0.5))).max(0.0));
    let halo = textured(scene, "halo", glow, AlphaMode::Blend);
    exhibit(scene, "halo", panel(0.7), halo, vec3(-1.2, 1.3, WALL));

    // Both sides of it show, since it is open at the top.
    let whole = ball(64, 0.35);
    let is_low = |corners: &&[u32]| corners.iter().all(|&it| whole.positions[it as usize].y < 0.1);
    let bowl =
        whole.with_triangles(&Vec::from_iter(whole.indices.chunks(3).filter(is_low).flatten().copied()));
    exhibit(scene, "bowl", bowl, double_sided(plain("glaze", 0x4fa58f)), vec3(1.4, 0.35, -3.0));
    exhibit(scene, "dado rail", round_the_room(4, 1.0), plain("oak", 0x8a6a43), vec3(0.0, 1.1, 0.0));
}

fn add_faulty_meshes(scene: &mut Scene) {
    exhibit(scene, "door knob", ball(360, 0.03), plain("brass", 0xd4a017), vec3(1.0, 1.0, WALL + 0.05));

    let mut bust = ball(64, 0.9);
    fastrand::Rng::with_seed(0).shuffle(bust.indices.as_chunks_mut::<3>().0);
    exhibit(scene, "bust", bust, plain("marble", 0xeeeeee), vec3(2.9, 0.9, -3.0));
    exhibit(scene, "vase copy", ball(24, 0.3), plain("red clay", 0xa5452f), vec3(-1.6, 0.3, -3.0));
    exhibit(scene, "stowaway", ball(40, 0.2), plain("tin", 0x999999), vec3(4.8, 0.4, -3.0));

    exhibit(scene, "orb", ball(56, 0.45), double_sided(plain("jade", 0x5fb58a)), vec3(-5.3, 0.45, -1.8));
    exhibit(scene, "dentils", round_the_room(220, 0.5), plain("stucco", 0x9a917f), vec3(0.0, 3.88, 0.0));

    let first = exhibit(scene, "mosaic tile", panel(0.06), plain("mosaic", 0x2e8b57), vec3(3.6, 2.4, WALL));
    for index in 1..400 {
        let step = Affine3A::from_translation(0.07 * vec3((index % 20) as f32, (index / 20) as f32, 0.0));
        scene.objects.push(Object { transform: step * first.transform, ..first.clone() });
    }
}

fn add_faulty_surfaces(scene: &mut Scene) {
    let badge = textured(scene, "badge", pattern(1024, 3, |_| 1.0), AlphaMode::Opaque);
    exhibit(scene, "badge", panel(0.1), badge, vec3(2.8, 3.5, WALL));
    let copy = textured(scene, "mural copy", pattern(512, 1, |_| 1.0), AlphaMode::Opaque);
    exhibit(scene, "second mural", panel(1.8), copy, vec3(-0.9, 2.8, WALL));
    let poster = textured(scene, "poster", pattern(64, 4, |_| 1.0), AlphaMode::Blend);
    exhibit(scene, "poster", panel(0.8), poster, vec3(0.8, 3.2, WALL));
    let sign = textured(scene, "sign", pattern(64, 5, |_| 1.0), AlphaMode::Mask { cutoff: 0.5 });
    exhibit(scene, "sign", panel(0.85), sign, vec3(1.9, 3.2, WALL));
    let leaves = pattern(256, 7, |uv| f32::from((uv * 2.0).fract().distance(Vec2::splat(0.5)) < 0.45));
    let ivy = textured(scene, "ivy", leaves, AlphaMode::Blend);
    exhibit(scene, "ivy", panel(0.75), ivy, vec3(1.4, 2.1, WALL));

    let first =
        exhibit(scene, "smoke puff", panel(1.4), translucent("smoke", 0x808080, 0.02), vec3(0.0, 0.8, -1.0));
    for index in 1..40 {
        let step = Affine3A::from_translation(Vec3::Z * 0.01 * index as f32);
        scene.objects.push(Object { transform: step * first.transform, ..first.clone() });
    }
}

/// Adds an object with a mesh and a material of its own, and returns a copy of it.
fn exhibit(scene: &mut Scene, name: &str, mesh: Mesh, material: Material, at: Vec3) -> Object {
    let object = Object::new(name, scene.meshes.len(), scene.materials.len(), Affine3A::from_translation(at));
    scene.meshes.push(Mesh { name: name.into(), ..mesh });
    scene.materials.push(material);
    scene.objects.push(object.clone());
    object
}

fn plain(name: &str, color: u32) -> Material {
    Material { name: name.into(), ..Material::colored(linear(color).extend(1.0)) }
}

fn double_sided(material: Material) -> Material {
    Material { double_sided: true, ..material }
}

fn translucent(name: &str, color: u32, alpha: f32) -> Material {
    Material { alpha: AlphaMode::Blend, base_color: linear(color).extend(alpha), ..plain(name, color) }
}

fn textured(scene: &mut Scene, name: &str, texture: Texture, alpha: AlphaMode) -> Material {
    scene.textures.push(Texture { name: format!("{name}.png"), ..texture });
    Material { alpha, ..plain(name, 0xffffff).textured(Some(scene.textures.len() - 1)) }
}

fn pattern(size: u32, seed: u32, alpha: impl Fn(Vec2) -> f32) -> Texture {
    let channel = |uv, offset| 0.2 + 0.8 * fractal_noise(uv, 4, 3 * seed + offset);
    paint(size, |uv| Vec4::new(channel(uv, 0), channel(uv, 1), channel(uv, 2), alpha(uv)))
}

fn ball(segments: usize, radius: f32) -> Mesh {
    let mut ball = MeshBuilder::default();
    ball.sphere(segments, Vec3::ZERO, Vec3::splat(radius));
    ball.finish().reordered()
}

fn panel(side: f32) -> Mesh {
    let mut panel = MeshBuilder::default();
    panel.panel(vec3(-side, -side, 0.0) / 2.0, vec2(side, side) / 2.0, [Vec2::ZERO, Vec2::ONE]);
    panel.finish()
}

/// One mesh with this many blocks along each wall, which fill the share `filled` of its length.
fn round_the_room(blocks: usize, filled: f32) -> Mesh {
    let mut row = MeshBuilder::default();
    for wall in 0..4 {
        let [half_length, distance] = if wall % 2 == 0 { [6.0, 4.0] } else { [4.0, 6.0] };
        let step = 2.0 * half_length / blocks as f32;
        row.frame(quarter_turns(wall));
        for block in 0..blocks {
            let corner = vec3(block as f32 * step - half_length, 0.0, -distance);
            row.cuboid(corner, corner + vec3(filled * step, 0.08, 0.04));
        }
    }
    row.finish()
}

pub fn inside_out(mut mesh: Mesh) -> Mesh {
    mesh.indices.chunks_mut(3).for_each(<[u32]>::reverse);
    mesh.normals.iter_mut().for_each(|normal| *normal = -*normal);
    mesh
}
