//! The ground of one block, centred on the origin: its pavement and the near half of its four roads.

use glam::{Affine3A, Vec2, Vec3, Vec3Swizzles, vec2, vec3};

use super::library::Draft;
use super::palette::{CONCRETE, PAVING, STONE, UNTINTED};
use super::surface::Surface;
use crate::builtin::procedural::{MeshBuilder, fractal_noise, linspace, quarter_turns, smoothstep};

/// The distance from one road's centre line to the next.
pub const PITCH: f32 = 72.0;
/// The distance from the middle of the block to the kerb.
pub const KERB: f32 = 30.0;
/// The distance from the middle of the block to the fronts of its buildings.
pub const BUILDING_LINE: f32 = 25.5;
pub const KERB_HEIGHT: f32 = 0.15;
pub const STREET_TREES: [Vec2; 2] = [vec2(-12.0, 28.9), vec2(15.0, 28.9)];

/// How far a shadow falls along X and Z for each metre of height, under the default sun.
pub const SHADOW_PER_METRE: Vec2 = vec2(-0.625, -0.736);
const HALF_ROAD: f32 = PITCH / 2.0 - KERB;
/// Road paint is geometry where it must stay sharp at a grazing angle, and floats this far up.
const PAINT_HEIGHT: f32 = 0.02;

/// Builds the ground of a park, which is in full sun.
pub fn open() -> [Draft; 3] {
    build(|_| 1.0, |_| 0.0)
}

/// Builds the ground of a block of buildings. The mesh is shared, so the shadow baked into it is that of a
/// typical skyline.
pub fn built_up() -> [Draft; 3] {
    let light = |point: Vec2| {
        0.8 + 0.2 * smoothstep(0.0, 4.0, (point.abs() - BUILDING_LINE).max(Vec2::ZERO).length())
    };
    build(light, |point| {
        // A ray to the sun enters and leaves the block's footprint at these heights.
        let enters = ((point + BUILDING_LINE) / SHADOW_PER_METRE).max_element();
        let leaves = ((point - BUILDING_LINE) / SHADOW_PER_METRE).min_element();
        let skyline = 10.5 + 3.5 * fractal_noise(point / PITCH, 6, 1);
        smoothstep(-1.0, 1.0, skyline.min(leaves) - enters.max(0.0))
    })
}

/// Returns the light that is left in `shadow`, from full sun at 0 to the blue of the sky alone at 1.
pub fn daylight(shadow: f32) -> Vec3 {
    Vec3::ONE.lerp(vec3(0.42, 0.48, 0.62), shadow)
}

fn build(light: impl Fn(Vec2) -> f32, shadow: impl Fn(Vec2) -> f32) -> [Draft; 3] {
    let mut road = MeshBuilder::tiled(2.0 * HALF_ROAD);
    let mut pavement = MeshBuilder::tiled(3.0);
    let mut lines = MeshBuilder::default();
    let bays = KERB - HALF_ROAD;
    let square = linspace(0.0, HALF_ROAD, 6);
    for turn in (0..4).map(quarter_turns) {
        road.frame(turn).floor(0.0, &linspace(-bays, bays, 24), &linspace(KERB, PITCH / 2.0, 6));
        // Built at the origin, the squares around a crossing fall on the bare half of the texture.
        for x in [-KERB, bays, KERB] {
            road.frame(turn * Affine3A::from_translation(vec3(x, 0.0, KERB))).floor(0.0, &square, &square);
        }
        kerb_and_markings(lines.frame(turn));
    }
    let slabs = [linspace(-KERB, -27.0, 2), linspace(-25.5, 25.5, 17), linspace(27.0, KERB, 2)].concat();
    pavement.color(PAVING).floor(KERB_HEIGHT, &slabs, &slabs);
    for part in [&mut road, &mut pavement, &mut lines] {
        part.bake_with_shadow(|at| light(at.xz()), |at| daylight(shadow(at.xz())));
    }
    [
        Draft::new("road", road, Surface::Asphalt, UNTINTED),
        Draft::new("pavement", pavement, Surface::Paving, UNTINTED),
        Draft::new("kerb and markings", lines, Surface::Plain, UNTINTED),
    ]
}

fn kerb_and_markings(mesh: &mut MeshBuilder) {
    let inner = KERB - 0.2;
    let outer = KERB + 0.1;
    for stone in linspace(-inner, outer, 10).windows(2) {
        mesh.color(CONCRETE).cuboid(vec3(stone[0], -0.1, inner), vec3(stone[1], KERB_HEIGHT + 0.03, outer));
    }
    mesh.color(STONE);
    for stripe in 0..5 {
        let z = KERB + 0.3 + 1.2 * stripe as f32;
        for ends in [[-29.0, -25.5], [25.5, 29.0]] {
            mesh.floor(PAINT_HEIGHT, &ends, &[z, z + 0.6]);
        }
    }
    // Each dash of the centre line is shared with the next block, so this one draws half of its width.
    for x in linspace(-22.5, 19.5, 7) {
        mesh.floor(PAINT_HEIGHT, &[x, x + 3.0], &[PITCH / 2.0 - 0.09, PITCH / 2.0]);
    }
}
