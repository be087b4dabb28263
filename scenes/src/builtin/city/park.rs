//! A park: four lawns between crossing paths, and something to look at in the middle.

use std::f32::consts::FRAC_PI_2;

use glam::{Affine3A, Vec2, Vec3, Vec3Swizzles, vec2, vec3};

use super::facade::railing;
use super::ground::{BUILDING_LINE, SHADOW_PER_METRE, daylight};
use super::library::Draft;
use super::palette::{BRICK, CONCRETE, COPPER, IRON, LAWN, STONE, UNTINTED, WATER, WHITE};
use super::surface::Surface;
use super::tree::{CROWN_HEIGHT, CROWN_RADIUS};
use crate::builtin::procedural::{MeshBuilder, fractal_noise, linspace, quarter_turns, smoothstep};

/// Where the trees stand on each lawn. That is the same in every park, so their shadows can be baked.
pub const TREES: [Vec2; 3] = [vec2(9.0, 20.0), vec2(20.5, 18.5), vec2(17.0, 8.5)];
pub const TREE_SIZE: f32 = 1.4;
const HALF_PATH: f32 = 3.0;

pub fn lawn() -> [Draft; 1] {
    let mut mesh = MeshBuilder::tiled(4.0);
    let span = linspace(HALF_PATH, BUILDING_LINE, 14);
    let mut shadows = Vec::new();
    for turn in (0..4).map(quarter_turns) {
        mesh.frame(turn).color(LAWN).floor(0.06, &span, &span);
        let trunks = TREES.map(|tree| turn.transform_point3(vec3(tree.x, 0.0, tree.y)).xz());
        shadows.extend(trunks.map(|trunk| trunk + SHADOW_PER_METRE * CROWN_HEIGHT * TREE_SIZE));
    }
    let shadow = |at: Vec3| {
        let nearest = shadows.iter().map(|shadow| shadow.distance(at.xz())).fold(f32::MAX, f32::min);
        daylight(smoothstep(1.3, 0.8, nearest / (CROWN_RADIUS * TREE_SIZE)))
    };
    mesh.bake_with_shadow(|at| 0.75 + 0.25 * fractal_noise(at.xz() / 60.0, 6, 1), shadow);
    [Draft::new("lawn", mesh, Surface::Greenery, UNTINTED)]
}

/// Builds the fence along the +Z side, with a gate for the path.
pub fn fence() -> [Draft; 2] {
    let mut piers = MeshBuilder::default();
    let mut bars = MeshBuilder::default();
    for (from, to) in [(-BUILDING_LINE, -HALF_PATH), (HALF_PATH, BUILDING_LINE)] {
        let feet: Vec<_> = linspace(from, to, 4).into_iter().map(|x| vec3(x, 0.0, BUILDING_LINE)).collect();
        railing(&mut bars, &feet, 1.3);
        // The next side supplies the pier on the corner.
        for &foot in feet.iter().filter(|foot| foot.x < BUILDING_LINE) {
            piers.color(STONE).post(foot, vec3(0.5, 1.5, 0.5)).sphere(
                6,
                foot + Vec3::Y * 1.68,
                Vec3::splat(0.22),
            );
        }
    }
    [
        Draft::new("fence piers", piers, Surface::Plain, UNTINTED),
        Draft::new("fence", bars, Surface::Railing, &[IRON]),
    ]
}

pub fn fountain() -> [Draft; 1] {
    let mut mesh = MeshBuilder::default();
    mesh.color(STONE).lathe(24, &[(4.6, 0.0), (4.6, 0.7), (4.2, 0.7), (4.2, 0.5)]);
    mesh.lathe(16, &[(0.8, 0.5), (0.35, 1.6), (1.9, 2.2), (1.7, 2.2)]);
    mesh.lathe(16, &[(0.3, 2.2), (0.2, 3.2), (0.9, 3.6), (0.2, 3.6), (0.0, 4.6)]);
    mesh.color(WATER).lathe(24, &[(4.2, 0.5), (0.0, 0.5)]).lathe(16, &[(1.7, 2.2), (0.0, 2.2)]);
    [Draft::new("fountain", mesh, Surface::Plain, UNTINTED)]
}

pub fn clock_tower() -> [Draft; 2] {
    const WIDTH: f32 = 6.0;
    const BELFRY: f32 = 31.0;
    let mut shaft = MeshBuilder::tiled(3.0);
    let mut trim = MeshBuilder::default();
    shaft
        .post(Vec3::ZERO, vec3(WIDTH, BELFRY, WIDTH))
        .bake_light(|at, _| Vec3::splat(0.7 + 0.3 * at.y / BELFRY));
    for (level, height, reach) in
        [(0.0, 3.0, 0.4), (13.0, 0.5, 0.3), (23.6, 0.6, 0.4), (30.4, 0.8, 0.6), (35.5, 0.9, 0.5)]
    {
        trim.color(STONE).post(Vec3::Y * level, vec3(WIDTH + 2.0 * reach, height, WIDTH + 2.0 * reach));
    }
    for turn in (0..4).map(quarter_turns) {
        trim.frame(turn).color(STONE).post(vec3(2.7, 3.0, 2.7), vec3(0.9, BELFRY - 3.6, 0.9));
        for x in [-0.9, 0.9, 2.7] {
            trim.post(vec3(x, BELFRY + 0.2, 2.7), vec3(0.65, 4.3, 0.65));
        }
        for level in [7.0, 16.5] {
            trim.color(IRON).post(vec3(0.0, level, WIDTH / 2.0), vec3(0.8, 3.6, 0.15));
        }
        let dial = turn * Affine3A::from_translation(vec3(0.0, 27.3, WIDTH / 2.0));
        clock(&mut trim, dial);
    }
    trim.frame(Affine3A::IDENTITY).color(CONCRETE).post(Vec3::Y * (BELFRY + 0.2), vec3(2.6, 4.3, 2.6));
    let dome = [(3.3, 36.4), (3.1, 38.0), (2.2, 39.8), (0.9, 41.0), (0.5, 42.5), (0.0, 48.0)];
    trim.color(COPPER).lathe(12, &dome);
    [
        Draft::new("clock tower", shaft, Surface::Brick, &BRICK[..1]),
        Draft::new("clock tower trim", trim, Surface::Plain, UNTINTED),
    ]
}

/// Adds a clock that faces +Z and shows ten past ten.
fn clock(mesh: &mut MeshBuilder, frame: Affine3A) {
    mesh.frame(frame * Affine3A::from_rotation_x(FRAC_PI_2));
    mesh.color(IRON).lathe(24, &[(2.1, 0.0), (2.1, 0.2), (1.85, 0.2)]);
    mesh.color(WHITE).lathe(24, &[(1.85, 0.2), (0.0, 0.2)]);
    for (degrees, length, z) in [(55f32, 1.1, 0.26), (-60.0, 1.6, 0.34)] {
        mesh.frame(frame * Affine3A::from_rotation_z(degrees.to_radians()));
        mesh.color(IRON).post(vec3(0.0, -0.1, z), vec3(0.22, length, 0.06));
    }
}
