//! What stands on the pavement. Each piece is on the origin, with the road towards +Z.

use glam::{Vec3, vec3};

use super::library::Draft;
use super::palette::{IRON, JOINERY, LAMPLIGHT, STONE, UNTINTED, WOOD, ZINC};
use super::surface::Surface;
use crate::builtin::procedural::MeshBuilder;

pub fn lamp() -> [Draft; 1] {
    let mut mesh = MeshBuilder::default();
    mesh.color(IRON).lathe(8, &[(0.2, 0.0), (0.16, 0.7), (0.08, 1.0), (0.055, 4.7), (0.0, 5.1)]);
    mesh.post(Vec3::Y * 4.1, vec3(0.07, 0.07, 1.2));
    for z in [-0.55, 0.55] {
        mesh.origin(vec3(0.0, 4.15, z)).color(IRON).lathe(6, &[(0.03, 0.0), (0.13, 0.15)]);
        mesh.color(LAMPLIGHT).lathe(6, &[(0.13, 0.15), (0.23, 0.6)]);
        mesh.color(IRON).lathe(6, &[(0.23, 0.6), (0.29, 0.6), (0.07, 0.8), (0.0, 0.98)]);
    }
    [Draft::new("lamp", mesh, Surface::Plain, UNTINTED)]
}

pub fn bench() -> [Draft; 1] {
    let mut mesh = MeshBuilder::default();
    for slat in [0.0, 0.16, 0.32] {
        mesh.color(WOOD).post(vec3(0.0, 0.42, slat - 0.14), vec3(1.9, 0.05, 0.13));
        mesh.post(vec3(0.0, 0.52 + slat, -0.24), vec3(1.9, 0.12, 0.04));
    }
    for x in [-0.75, 0.75] {
        mesh.color(IRON).post(vec3(x, 0.0, 0.0), vec3(0.07, 0.42, 0.44));
        mesh.post(vec3(x, 0.0, -0.29), vec3(0.07, 0.94, 0.06));
    }
    [Draft::new("bench", mesh, Surface::Plain, UNTINTED)]
}

pub fn bus_shelter() -> [Draft; 2] {
    let mut frame = MeshBuilder::default();
    let mut glass = MeshBuilder::default();
    let feet =
        [(-2.0, 0.6), (-2.0, -0.7), (0.0, -0.7), (2.0, -0.7), (2.0, 0.6)].map(|(x, z)| vec3(x, 0.0, z));
    for foot in feet {
        frame.color(IRON).post(foot, vec3(0.1, 2.4, 0.1));
    }
    frame.color(ZINC).post(Vec3::Y * 2.4, vec3(4.4, 0.14, 1.9));
    frame.color(WOOD).post(vec3(0.0, 0.45, -0.45), vec3(3.9, 0.07, 0.4));
    for pair in feet.windows(2) {
        let [low, high] = [0.2, 2.3].map(|height| Vec3::Y * height);
        glass.face(&[pair[0] + low, pair[1] + low, pair[1] + high, pair[0] + high]);
    }
    [
        Draft::new("bus shelter", frame, Surface::Plain, UNTINTED),
        Draft::new("bus shelter glass", glass, Surface::Glass, &[0xbfe6f0]),
    ]
}

pub fn cafe_table() -> [Draft; 2] {
    let mut table = MeshBuilder::default();
    let mut parasol = MeshBuilder::default();
    table.color(IRON).lathe(6, &[(0.25, 0.0), (0.035, 0.1), (0.035, 2.4)]);
    table.color(STONE).lathe(10, &[(0.0, 0.7), (0.48, 0.7), (0.48, 0.75), (0.0, 0.75)]);
    for x in [-0.85, 0.85] {
        table.origin(Vec3::X * x).color(WOOD);
        table.lathe(6, &[(0.18, 0.0), (0.04, 0.1), (0.04, 0.4), (0.22, 0.42), (0.22, 0.48), (0.0, 0.48)]);
    }
    parasol.lathe(8, &[(0.0, 2.45), (1.25, 2.05), (1.25, 2.2), (0.0, 2.7)]);
    [
        Draft::new("cafe table", table, Surface::Plain, UNTINTED),
        Draft::new("parasol", parasol, Surface::Plain, JOINERY),
    ]
}
