//! Balls and confetti before a backdrop. The seed hides one of four bottlenecks in that, and each has a cure
//! that leaves the picture alone.

use fastrand::Rng;
use glam::{Affine3A, Vec3};

use super::procedural::MeshBuilder;
use super::stress::{LOAD, fine_sheet, lattice, with_settings};
use super::{Arguments, Parameter, layers};
use crate::{Object, Scene};

pub const SEED: Parameter =
    Parameter { key: "seed", help: "Chooses the bottleneck", default: 1, range: 0..=u32::MAX };

pub fn generate(arguments: &Arguments) -> Scene {
    let seed = arguments.get(&SEED);
    let load = arguments.get(&LOAD);
    let kind = Rng::with_seed(seed.into()).u32(..4);
    let [has_draws, has_vertices, has_triangles, has_fragments] = [0, 1, 2, 3].map(|it| it == kind);
    let mut ball = MeshBuilder::default();
    let mut speck = MeshBuilder::default();
    ball.sphere(20, Vec3::ZERO, Vec3::splat(0.5));
    speck.face(&[Vec3::ZERO, Vec3::X, Vec3::Y]);
    let ball = ball.finish();
    let behind = Affine3A::from_scale(Vec3::splat(900.0));

    let mut scene = layers::stack(if has_fragments { 4 + 2 * load as usize } else { 1 }, seed);
    let mut confetti = lattice(
        speck.finish(),
        if has_draws { 6000 * load } else { 100 },
        if has_draws { 0.3 } else { 0.04 },
    );
    confetti.materials.iter_mut().step_by(2).for_each(|material| material.double_sided = true);
    add(&mut scene, confetti, Affine3A::from_scale(Vec3::splat(2.0)));
    add(&mut scene, lattice(ball.clone(), 9, 0.5), Affine3A::IDENTITY);
    if has_vertices {
        add(&mut scene, lattice(ball, 150 * load, 0.5), Affine3A::from_rotation_y(3.0));
    }
    for _ in 0..if has_triangles { 40 * load } else { 0 } {
        add(&mut scene, lattice(fine_sheet(64), 1, 0.6), behind);
    }
    let work = [
        ("vertex-work", if has_vertices { "200" } else { "0" }),
        ("fragment-work", if has_fragments { "12" } else { "0" }),
    ];
    with_settings(
        scene,
        &[&[("frustum", "off"), ("order", "scene"), ("submit", "direct")], &work[..]].concat(),
    )
}

/// Adds the objects of `part`, which must have one mesh. That mesh is stored once however often it is added
/// in a row.
fn add(scene: &mut Scene, part: Scene, place: Affine3A) {
    let first_material = scene.materials.len();
    scene.meshes.extend(part.meshes);
    scene.meshes.dedup();
    let mesh = scene.meshes.len() - 1;
    let first = scene.objects.len();
    let placed = |(index, it): (usize, Object)| {
        Object::new(
            format!("item {}", first + index),
            mesh,
            first_material + it.material,
            place * it.transform,
        )
    };
    scene.objects.extend(part.objects.into_iter().enumerate().map(placed));
    scene.materials.extend(part.materials);
}
