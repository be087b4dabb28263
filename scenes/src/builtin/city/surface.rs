//! The city's textures. Most are pale and nearly grey, and take their colour from the object's tint.

use std::f32::consts::PI;

use glam::{IVec2, Vec2, Vec3, Vec4, ivec2, vec2, vec3};

use super::glazing;
use crate::builtin::procedural::{fractal_noise, hash, linear, paint, smoothstep};
use crate::{AlphaMode, Material, Texture};

/// A kind of surface. It decides all that the renderer batches by: the texture, the alpha mode and sidedness.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Surface {
    Plain,
    Glass,
    Brick,
    Plaster,
    Ashlar,
    RoofTiles,
    Glazing,
    CurtainWall,
    Asphalt,
    Paving,
    Greenery,
    Leaves,
    Railing,
}

impl Surface {
    pub fn material(self, tint: u32, texture: Option<usize>) -> Material {
        let (alpha, opacity) = match self {
            Self::Glass => (AlphaMode::Blend, 0.35),
            Self::Leaves | Self::Railing => (AlphaMode::Mask { cutoff: 0.4 }, 1.0),
            _ => (AlphaMode::Opaque, 1.0),
        };
        Material {
            name: format!("{self:?} #{tint:06x}"),
            alpha,
            double_sided: alpha != AlphaMode::Opaque,
            ..Material::colored(linear(tint).extend(opacity)).textured(texture)
        }
    }

    pub fn texture(self) -> Option<Texture> {
        Some(match self {
            Self::Plain | Self::Glass => return None,
            Self::Brick => paint(256, |uv| masonry(uv, ivec2(8, 24), 0.2, 0.98, 0.26)),
            Self::Plaster => paint(128, |uv| gray(0.9 + 0.1 * fractal_noise(uv, 6, 1))),
            Self::Ashlar => paint(256, |uv| masonry(uv, ivec2(3, 6), 0.07, 0.76, 0.08)),
            Self::RoofTiles => paint(128, roof_tiles),
            Self::Glazing => paint(512, glazing::atlas),
            Self::CurtainWall => paint(256, curtain_wall),
            Self::Asphalt => paint(256, asphalt),
            Self::Paving => paint(256, |uv| masonry(uv, ivec2(4, 6), 0.06, 0.68, 0.14)),
            Self::Greenery => paint(128, |uv| gray(0.68 + 0.32 * fractal_noise(uv, 12, 2))),
            Self::Leaves => paint(128, leaves),
            Self::Railing => paint(64, railing),
        })
    }
}

fn gray(value: f32) -> Vec4 {
    Vec3::splat(value).extend(1.0)
}

/// Returns the stone under `uv` and the place within it, with every other course shifted by half a stone.
fn running_bond(uv: Vec2, stones: IVec2) -> (IVec2, Vec2) {
    let mut point = uv * stones.as_vec2();
    point.x += 0.5 * point.y.floor();
    (point.as_ivec2() % stones, point.fract())
}

/// Paints stones in a running bond. `joint` is the mortar's width, as a fraction of a course's height.
fn masonry(uv: Vec2, stones: IVec2, joint: f32, mortar: f32, variation: f32) -> Vec4 {
    let (stone, within) = running_bond(uv, stones);
    let in_joint = within.y < joint || within.x < joint * stones.x as f32 / stones.y as f32;
    let value = if in_joint { mortar } else { 1.0 - variation * hash(stone, 3) };
    gray(value - 0.05 * fractal_noise(uv, 8, 4))
}

fn roof_tiles(uv: Vec2) -> Vec4 {
    let (tile, within) = running_bond(uv, ivec2(8, 6));
    let shading = (0.8 + 0.2 * (PI * within.x).sin()) * (0.7 + 0.3 * smoothstep(0.0, 0.4, within.y));
    gray(shading * (1.0 - 0.18 * hash(tile, 5)))
}

/// Paints eight storeys of sixteen panes each.
fn curtain_wall(uv: Vec2) -> Vec4 {
    let point = uv * vec2(16.0, 8.0);
    let pane = point.as_ivec2();
    let within = point.fract();
    let reflection = 0.66 + 0.26 * fractal_noise(uv, 2, 6) + 0.12 * hash(pane, 7);
    match within {
        _ if within.x < 0.1 => gray(0.55),
        _ if within.y > 0.75 => gray(0.62),
        _ if hash(pane, 8) > 0.92 && within.y < 0.45 => vec3(1.0, 0.94, 0.84).extend(1.0),
        _ => gray(reflection),
    }
}

/// Paints twelve metres of asphalt. The upper half is bare, for crossings, and the lower half is a road from
/// the kerb to the centre line.
fn asphalt(uv: Vec2) -> Vec4 {
    let from_kerb = uv.y * 12.0 - 6.0;
    let on_bay_edge = (2.25..2.4).contains(&from_kerb);
    let between_bays = (0.0..2.4).contains(&from_kerb) && (uv.x * 2.0).fract() < 0.02;
    let grit = hash((uv * 256.0).as_ivec2(), 9);
    if on_bay_edge || between_bays {
        return gray(0.74 + 0.1 * grit);
    }
    (vec3(0.4, 0.4, 0.41) + 0.06 * fractal_noise(uv, 4, 10) + 0.035 * grit).extend(1.0)
}

/// Paints a round spray of foliage, with a leaf scattered into each cell of a grid.
fn leaves(uv: Vec2) -> Vec4 {
    const CELLS: f32 = 9.0;
    let point = uv * CELLS;
    let covering = (0..9).map(|near| point.as_ivec2() + ivec2(near % 3, near / 3) - 1).find(|&leaf| {
        let center = leaf.as_vec2() + vec2(hash(leaf, 11), hash(leaf, 12));
        let offset = Vec2::from_angle(PI * hash(leaf, 13)).rotate(point - center);
        let in_spray = (center / CELLS).distance(Vec2::splat(0.5)) < 0.41;
        in_spray && offset.y.abs() < 0.4 - 0.75 * offset.x * offset.x
    });
    // The gaps are leaf-coloured too, or filtering would darken the edges.
    covering.map_or(gray(0.88).with_w(0.0), |leaf| gray(0.76 + 0.24 * hash(leaf, 14)))
}

/// Paints one metre of bars and rings between rails.
fn railing(uv: Vec2) -> Vec4 {
    let across = (uv.x * 5.0).fract() - 0.5;
    let on_rail = uv.y < 0.08 || uv.y > 0.92 || (uv.y - 0.29).abs() < 0.025;
    let on_ring = (vec2(across / 5.0, uv.y - 0.175).length() - 0.075).abs() < 0.018;
    Vec4::ONE.with_w(f32::from(on_rail || on_ring || across.abs() > 0.37))
}
