//! A tree is a few solid lobes, which keep it full at a distance, under sprays of masked leaves.

use std::f32::consts::TAU;

use fastrand::Rng;
use glam::{Quat, Vec2, Vec3, vec3};

use super::library::Draft;
use super::palette::{BARK, UNTINTED};
use super::surface::Surface;
use crate::builtin::procedural::{MeshBuilder, smoothstep};

pub const CROWN_HEIGHT: f32 = 5.3;
pub const CROWN_RADIUS: f32 = 2.6;
const LOBES: u32 = 6;
const SPRAYS_PER_LOBE: u32 = 30;

pub fn build(color: u32, rng: &mut Rng) -> [Draft; 2] {
    let mut body = MeshBuilder::tiled(1.5);
    let mut leaves = MeshBuilder::default();
    for lobe in 0..LOBES {
        let around = Quat::from_rotation_y(TAU * lobe as f32 / (LOBES - 1) as f32);
        let offset = if lobe == 0 { Vec3::Y * 1.4 } else { around * vec3(1.25, 1.2 * rng.f32() - 0.9, 0.0) };
        let center = Vec3::Y * CROWN_HEIGHT + offset;
        let radius = 1.05 + 0.3 * rng.f32();
        body.color(color).sphere(7, center, Vec3::splat(radius * 0.92));
        for index in 0..SPRAYS_PER_LOBE {
            let outward = spiral(index);
            if outward.dot(offset.normalize()) > -0.45 {
                spray(leaves.color(color), center + outward * radius * 1.05, outward, rng);
            }
        }
    }
    // The inside and the underside of the crown see little sky.
    let openness = |at: Vec3| {
        let from_heart = at.distance(Vec3::Y * (CROWN_HEIGHT - 0.9));
        vec3(0.4, 0.48, 0.45).lerp(Vec3::ONE, smoothstep(1.0, CROWN_RADIUS + 0.5, from_heart))
    };
    leaves.bake_light(|at, _| openness(at));
    body.bake_light(|at, _| openness(at) * 0.7);
    body.color(BARK).lathe(7, &[(0.3, 0.0), (0.19, 0.5), (0.15, 3.0), (0.22, CROWN_HEIGHT)]);
    [
        Draft::new("tree", body, Surface::Greenery, UNTINTED),
        Draft::new("leaves", leaves, Surface::Leaves, UNTINTED),
    ]
}

/// Returns one direction of a Fibonacci sphere. Turning by the golden angle, 2.4 radians, spreads them
/// evenly.
fn spiral(index: u32) -> Vec3 {
    let y = 1.0 - (2 * index + 1) as f32 / SPRAYS_PER_LOBE as f32;
    Quat::from_rotation_y(2.4 * index as f32) * vec3((1.0 - y * y).sqrt(), y, 0.0)
}

/// Adds a quad of leaves. It is tilted at random, so that some sprays break the lobe's outline.
fn spray(mesh: &mut MeshBuilder, center: Vec3, outward: Vec3, rng: &mut Rng) {
    let facing = (outward + vec3(rng.f32() - 0.5, rng.f32() - 0.2, rng.f32() - 0.5) * 1.1).normalize();
    let pose = Quat::from_rotation_arc(Vec3::Z, facing) * Quat::from_rotation_z(TAU * rng.f32());
    let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
    mesh.textured_quad(corners.map(|(x, y)| center + pose * vec3(x, y, 0.0) * 0.85), [Vec2::ZERO, Vec2::ONE]);
}
