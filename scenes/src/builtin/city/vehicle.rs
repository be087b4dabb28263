//! Cars and buses, standing on the origin and pointing along +X.

use std::f32::consts::FRAC_PI_2;

use glam::{Affine3A, Vec3, vec3};

use super::library::Draft;
use super::palette::{
    BUS_PAINT, CAR_GLASS, CAR_PAINT, LAMPLIGHT, RUBBER, SHADOW, TAIL_LIGHT, UNTINTED, ZINC,
};
use super::surface::Surface;
use crate::builtin::procedural::{MeshBuilder, linspace, smoothstep};

pub struct Shape {
    /// The vehicle's length, height and width.
    size: Vec3,
    /// The height at which the windows start.
    waist: f32,
    /// Where the cabin starts and ends along X, at the waist and at the roof.
    cabin: [[f32; 2]; 2],
    side_windows: usize,
    paint: &'static [u32],
}

const SALOON: Shape = Shape {
    size: vec3(4.4, 1.45, 1.76),
    waist: 0.92,
    cabin: [[-1.5, 1.0], [-0.95, 0.3]],
    side_windows: 2,
    paint: CAR_PAINT,
};
const HATCHBACK: Shape = Shape { size: vec3(3.8, 1.52, 1.7), cabin: [[-1.65, 0.9], [-1.3, 0.25]], ..SALOON };
const VAN: Shape = Shape {
    size: vec3(4.7, 1.95, 1.86),
    waist: 1.15,
    cabin: [[-2.1, 1.6], [-2.0, 1.0]],
    side_windows: 3,
    ..SALOON
};
pub const CARS: [Shape; 3] = [SALOON, HATCHBACK, VAN];
pub const BUS: Shape = Shape {
    size: vec3(10.0, 2.9, 2.4),
    waist: 1.5,
    cabin: [[-4.8, 4.8], [-4.7, 4.6]],
    side_windows: 6,
    paint: BUS_PAINT,
};

const CLEARANCE: f32 = 0.24;

pub fn build(shape: &Shape) -> [Draft; 2] {
    let mut body = MeshBuilder::default();
    let mut fittings = MeshBuilder::default();
    hull(&mut body, shape);
    cabin(&mut body, &mut fittings, shape);
    body.bake_light(|at, _| Vec3::splat(0.45 + 0.55 * smoothstep(CLEARANCE, shape.waist * 0.8, at.y)));

    let half = shape.size / 2.0;
    // Without this contact shadow, the vehicle seems to hover.
    fittings.color(SHADOW).face(&outline(half.x + 0.1, half.z + 0.12, 0.04));
    for (end, light) in [(1.0, LAMPLIGHT), (-1.0, TAIL_LIGHT)] {
        fittings.origin(Vec3::X * end * half.x);
        fittings.color(ZINC).post(Vec3::Y * 0.32, vec3(0.2, 0.13, shape.size.z - 0.3));
        fittings.color(RUBBER).post(Vec3::Y * 0.52, vec3(0.06, 0.16, 0.55));
        for side in [-1.0, 1.0] {
            fittings.color(light).post(vec3(0.0, 0.55, side * (half.z - 0.38)), vec3(0.1, 0.15, 0.3));
        }
        for side in [-1.0, 1.0] {
            let hub = Affine3A::from_translation(vec3(end * half.x * 0.62, 0.34, side * half.z));
            wheel(fittings.frame(hub * Affine3A::from_rotation_x(side * FRAC_PI_2)));
        }
    }
    [
        Draft::new("vehicle", body, Surface::Plain, shape.paint),
        Draft::new("vehicle fittings", fittings, Surface::Plain, UNTINTED),
    ]
}

/// Returns a level rectangle with its corners cut off.
fn outline(x: f32, z: f32, y: f32) -> [Vec3; 8] {
    let near_x = x - 0.3;
    let near_z = z - 0.2;
    let half = [(-near_x, z), (near_x, z), (x, near_z), (x, -near_z)];
    std::array::from_fn(|corner| {
        let (x, z) = half[corner % 4];
        let sign = if corner < 4 { 1.0 } else { -1.0 };
        vec3(sign * x, y, sign * z)
    })
}

fn hull(body: &mut MeshBuilder, shape: &Shape) {
    let half = shape.size / 2.0;
    let rings = [(0.08, CLEARANCE), (0.0, 0.45), (0.0, shape.waist - 0.18), (0.07, shape.waist)];
    body.loft(&rings.map(|(inset, y)| outline(half.x - 2.0 * inset, half.z - inset, y)));
}

fn cabin(body: &mut MeshBuilder, glass: &mut MeshBuilder, shape: &Shape) {
    let ring = |[back, front]: [f32; 2], inset: f32, y| {
        let z = shape.size.z / 2.0 - inset;
        [vec3(back, y, z), vec3(front, y, z), vec3(front, y, -z), vec3(back, y, -z)]
    };
    let [back, front] = shape.cabin[1];
    let low = ring(shape.cabin[0], 0.1, shape.waist);
    let high = ring([back, front], 0.24, shape.size.y - 0.06);
    body.loft(&[low, high, ring([back + 0.15, front - 0.15], 0.36, shape.size.y)]);
    for (side, next) in [(0, 1), (1, 2), (2, 3), (3, 0)] {
        let lift = (low[next] - low[side]).cross(high[side] - low[side]).normalize() * 0.02;
        let at =
            |along, up| low[side].lerp(low[next], along).lerp(high[side].lerp(high[next], along), up) + lift;
        let pillar = 0.06 / low[side].distance(low[next]);
        for edges in
            linspace(pillar, 1.0 - pillar, if side % 2 == 0 { shape.side_windows } else { 1 }).windows(2)
        {
            let left = edges[0] + pillar;
            let right = edges[1] - pillar;
            glass.color(CAR_GLASS).face(&[at(left, 0.1), at(right, 0.1), at(right, 0.9), at(left, 0.9)]);
        }
    }
}

/// Adds a wheel whose axle is Y, with the hub cap up.
fn wheel(mesh: &mut MeshBuilder) {
    mesh.color(RUBBER).lathe(12, &[(0.0, -0.2), (0.34, -0.2), (0.34, 0.03), (0.2, 0.04)]);
    mesh.color(ZINC).lathe(12, &[(0.2, 0.04), (0.0, 0.07)]);
}
