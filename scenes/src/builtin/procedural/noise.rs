use glam::{FloatExt, IVec2, Vec2};

/// A number in 0..1 that depends only on the cell and the seed.
pub fn hash(cell: IVec2, seed: u32) -> f32 {
    let stir = |bits: u32, input: u32| {
        let bits = (bits ^ input).wrapping_add(1).wrapping_mul(0x9e37_79b1);
        bits ^ (bits >> 15)
    };
    let bits = [seed, cell.x as u32, cell.y as u32, 0].into_iter().fold(0, stir);
    (bits >> 8) as f32 / (1 << 24) as f32
}

/// Three octaves of value noise in 0..1 that repeat with the unit square. The first has `cells` per side.
pub fn fractal_noise(point: Vec2, cells: i32, seed: u32) -> f32 {
    let octave = |scale| value_noise(point, cells * scale, seed);
    0.5 * octave(1) + 0.3 * octave(2) + 0.2 * octave(4)
}

fn value_noise(point: Vec2, cells: i32, seed: u32) -> f32 {
    let point = point * cells as f32;
    let (cell, weight) = (point.floor().as_ivec2(), point.fract_gl().map(|t| smoothstep(0.0, 1.0, t)));
    let corner = |x, y| hash((cell + IVec2::new(x, y)).rem_euclid(IVec2::splat(cells)), seed);
    let row = |y| corner(0, y).lerp(corner(1, y), weight.x);
    row(0).lerp(row(1), weight.y)
}

/// Eases from 0 at `from` to 1 at `to`, which may be the smaller.
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
