//! Hashing and tiling value noise.

use glam::{FloatExt, IVec2, Vec2};

/// Returns a number in 0..1 that depends only on the cell and the seed.
pub fn hash(cell: IVec2, seed: u32) -> f32 {
    // The multiplier is a prime near 2³² divided by the golden ratio, as in Knuth's multiplicative hash.
    let stir = |bits: u32, input: u32| {
        let bits = (bits ^ input).wrapping_add(1).wrapping_mul(0x9e37_79b1);
        bits ^ (bits >> 15)
    };
    let bits = [seed, cell.x as u32, cell.y as u32, 0].into_iter().fold(0, stir);
    (bits >> 8) as f32 / (1 << 24) as f32
}

/// Returns three octaves of value noise (fBm) in 0..1, which repeat with the unit square. The first octave
/// has `cells` cells per side.
pub fn fractal_noise(point: Vec2, cells: i32, seed: u32) -> f32 {
    let octave = |scale| value_noise(point, cells * scale, seed);
    0.5 * octave(1) + 0.3 * octave(2) + 0.2 * octave(4)
}

fn value_noise(point: Vec2, cells: i32, seed: u32) -> f32 {
    let point = point * cells as f32;
    let cell = point.floor().as_ivec2();
    let weight = point.fract_gl().map(|t| smoothstep(0.0, 1.0, t));
    let corner = |x, y| hash((cell + IVec2::new(x, y)).rem_euclid(IVec2::splat(cells)), seed);
    let row = |y| corner(0, y).lerp(corner(1, y), weight.x);
    row(0).lerp(row(1), weight.y)
}

/// Eases from 0 at `from` to 1 at `to`, which may be the smaller.
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
