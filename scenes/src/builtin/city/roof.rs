//! Roofs, and what stands on them.

use fastrand::Rng;
use glam::{Affine3A, Vec3, vec2, vec3};

use super::building::{Outlook, Parts, Wall};
use super::glazing;
use super::palette::{CHIMNEY, CONCRETE, IRON, STONE, WOOD, ZINC};
use crate::builtin::procedural::{MeshBuilder, quarter_turns};

#[derive(Clone, Copy)]
pub struct Slope {
    run: f32,
    rise: f32,
}

pub const PITCHED: Slope = Slope { run: 5.8, rise: 3.8 };
pub const MANSARD: Slope = Slope { run: 1.8, rise: 3.2 };

/// Adds a flat roof: a deck within a parapet.
pub fn flat(parts: &mut Parts, walls: [Wall; 4], eaves: f32) {
    const THICKNESS: f32 = 0.35;
    for wall in walls {
        let left = -wall.width / 2.0;
        let right = wall.width / 2.0 - THICKNESS;
        parts.frame(wall.frame);
        parts.walls.cuboid(vec3(left, eaves, -THICKNESS), vec3(right, eaves + 0.7, 0.0));
        parts.trim.color(STONE).cuboid(vec3(left, eaves + 0.7, -THICKNESS), vec3(right, eaves + 0.85, 0.0));
    }
    let half = vec2(walls[0].width, walls[1].width) / 2.0;
    let [xs, zs] = [half.x, half.y].map(|half| [-half, 1.6 - half, half - 1.6, half]);
    parts.roof.frame(Affine3A::IDENTITY).floor(eaves, &xs, &zs);
    parts
        .roof
        .bake_light(|at, _| Vec3::splat(if at.x.abs() < half.x && at.z.abs() < half.y { 1.0 } else { 0.5 }));
}

/// Adds a roof that slopes up from each visible wall. A wall against a neighbour goes straight on up, as a
/// gable.
pub fn sloped(parts: &mut Parts, walls: [Wall; 4], eaves: f32, slope: Slope, rng: &mut Rng) {
    let runs = walls.map(|wall| if wall.outlook == Outlook::Neighbour { 0.0 } else { slope.run });
    let ridge = eaves + slope.rise;
    let mut top = [Vec3::ZERO; 4];
    for (side, wall) in walls.into_iter().enumerate() {
        let half = wall.width / 2.0;
        let top_left = vec3(runs[(side + 3) % 4] - half, ridge, -runs[side]);
        let top_right = top_left.with_x(half - runs[(side + 1) % 4]);
        top[side] = wall.frame.transform_point3(top_left);

        parts.frame(wall.frame);
        let mesh = if wall.outlook == Outlook::Neighbour { &mut parts.walls } else { &mut parts.roof };
        mesh.face(&[vec3(-half, eaves, 0.0), vec3(half, eaves, 0.0), top_right, top_left]);
        if wall.outlook != Outlook::Neighbour {
            // A dormer needs roof behind it, which a hip takes away.
            let hip = |run: f32| if run > 0.0 { 2.0 * slope.run / slope.rise } else { 0.0 };
            let room = hip(runs[(side + 3) % 4]) - half + 0.8..half - hip(runs[(side + 1) % 4]) - 0.8;
            wall.bays().filter(|x| room.contains(x)).for_each(|x| dormer(parts, x, eaves, slope, rng));
        }
    }
    parts.frame(Affine3A::IDENTITY);
    parts.roof.face(&top).bake_light(|at, _| Vec3::splat(0.72 + 0.28 * (at.y - eaves) / slope.rise));
    for z in [-1.6, -3.4].into_iter().take(rng.u32(1..=2) as usize) {
        chimney(&mut parts.trim, vec3(0.9 - walls[0].width / 2.0, eaves, z + 1.0), slope.rise + 1.1);
    }
}

fn dormer(parts: &mut Parts, x: f32, eaves: f32, slope: Slope, rng: &mut Rng) {
    let depth_at = |height: f32| -height * slope.run / slope.rise;
    let front = depth_at(0.4);
    let back = depth_at(2.3);
    let at = |across, up, z| vec3(x + across, eaves + up, z);
    parts.trim.color(STONE).cuboid(at(-0.65, 0.3, back), at(0.65, 1.75, front));
    parts.glazing.panel(at(-0.48, 0.55, front + 0.05), vec2(x + 0.48, eaves + 1.65), glazing::window(rng));
    let gable = |z| [at(-0.85, 1.75, z), at(0.85, 1.75, z), at(0.0, 2.3, z)];
    parts.roof.loft(&[gable(back), gable(front + 0.2)]);
}

fn chimney(mesh: &mut MeshBuilder, foot: Vec3, height: f32) {
    mesh.origin(foot).color(CHIMNEY).post(Vec3::ZERO, vec3(0.7, height, 1.3));
    mesh.color(CONCRETE).post(Vec3::Y * height, vec3(0.9, 0.15, 1.5));
    for z in [-0.35, 0.35] {
        mesh.origin(foot + vec3(0.0, height, z))
            .color(CHIMNEY)
            .lathe(6, &[(0.18, 0.0), (0.13, 0.65), (0.0, 0.65)]);
    }
}

/// Adds a stair head, air conditioners and perhaps a water tank, each in its own part of a flat roof.
pub fn clutter(mesh: &mut MeshBuilder, width: f32, deck: f32, rng: &mut Rng) {
    let x = width / 2.0 - 2.4;
    mesh.origin(Vec3::Y * deck).color(CONCRETE).post(vec3(-x, 0.0, -2.8), vec3(2.4, 2.4, 3.2));
    mesh.color(ZINC).post(vec3(-x, 2.4, -2.8), vec3(2.7, 0.15, 3.5));
    for unit in 0..rng.u32(1..=3) {
        mesh.origin(vec3(x, deck, -3.8 + 1.6 * unit as f32))
            .color(ZINC)
            .post(Vec3::ZERO, vec3(1.5, 0.9, 1.1));
        mesh.color(IRON).lathe(8, &[(0.42, 0.9), (0.42, 1.0), (0.0, 1.0)]);
    }
    if rng.f32() < 0.7 {
        water_tank(mesh, vec3(x * (2.0 * rng.f32() - 1.0), deck, 2.8));
    }
}

fn water_tank(mesh: &mut MeshBuilder, foot: Vec3) {
    for leg in 0..4 {
        let spot = quarter_turns(leg).transform_point3(vec3(0.85, 0.0, 0.85));
        mesh.origin(foot).color(IRON).post(spot, vec3(0.16, 2.0, 0.16));
    }
    mesh.color(WOOD).lathe(14, &[(0.0, 2.0), (1.45, 2.0), (1.4, 4.6)]);
    mesh.color(ZINC).lathe(14, &[(1.4, 4.6), (1.6, 4.6), (0.0, 5.6)]);
    for hoop in [2.4, 3.2, 4.0] {
        mesh.color(IRON).lathe(14, &[(1.5, hoop), (1.5, hoop + 0.1)]);
    }
}
