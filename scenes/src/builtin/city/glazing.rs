//! One atlas for all that is let into a wall: two rows of windows, a row of shop fronts, a row of signs.

use fastrand::Rng;
use glam::{IVec2, Vec2, Vec3, Vec4, ivec2, vec2};

use super::palette::{FLOWERS, JOINERY, STONE, STUCCO};
use crate::builtin::procedural::{hash, smoothstep, srgb};

const TRADES: [&str; 8] = ["CAFE", "BOOKS", "DELI", "HOTEL", "BISTRO", "RADIO", "FLORA", "TAILOR"];
const CELLS: Vec2 = vec2(4.0, 4.0);
const SIGNS: Vec2 = vec2(2.0, 16.0);

pub fn window(rng: &mut Rng) -> [Vec2; 2] {
    region(ivec2(rng.i32(0..4), rng.i32(0..2)), CELLS)
}

pub fn shop_window(rng: &mut Rng) -> [Vec2; 2] {
    region(ivec2(rng.i32(1..4), 2), CELLS)
}

pub fn door() -> [Vec2; 2] {
    region(ivec2(0, 2), CELLS)
}

pub fn sign(rng: &mut Rng) -> [Vec2; 2] {
    region(ivec2(rng.i32(0..2), rng.i32(12..16)), SIGNS)
}

/// Returns a cell's rectangle in the atlas. It is inset a little, so that filtering does not bleed in from
/// the next cell.
fn region(cell: IVec2, cells: Vec2) -> [Vec2; 2] {
    [cell.as_vec2() / cells + 0.003, (cell + 1).as_vec2() / cells - 0.003]
}

pub fn atlas(uv: Vec2) -> Vec4 {
    let cell = (uv * CELLS).as_ivec2();
    let within = (uv * CELLS).fract();
    let under_lintel = 0.68 + 0.32 * smoothstep(0.0, 0.25, within.y);
    let color = match (cell.x, cell.y) {
        (_, 0 | 1) => paint_window(cell, within) * under_lintel,
        (0, 2) => paint_door(within) * under_lintel,
        (_, 2) => paint_shop_window(cell.x as u32, within) * under_lintel,
        _ => {
            let sign = (uv * SIGNS).as_uvec2();
            paint_sign(TRADES[(sign.y % 4 * 2 + sign.x) as usize], (uv * SIGNS).fract())
        }
    };
    color.extend(1.0)
}

fn from_edge(at: Vec2) -> Vec2 {
    at.min(1.0 - at)
}

/// Paints glass that mirrors the sky above and the street below, with a streak of light across.
fn pane(at: Vec2, brightness: f32) -> Vec3 {
    let streak = smoothstep(0.16, 0.08, (at.x * 0.6 + at.y - 0.75).abs());
    srgb(0x2c3f55).lerp(srgb(0xa5cdee), brightness * (1.0 - 0.8 * at.y) + 0.1 * streak)
}

fn paint_window(cell: IVec2, at: Vec2) -> Vec3 {
    let edge = from_edge(at);
    if edge.x < 0.08 || edge.y < 0.05 || edge.x > 0.47 || (at.y - 0.32).abs() < 0.018 {
        return srgb(STONE);
    }
    let glass = pane(at, 0.3 + 0.65 * hash(cell, 20));
    match cell.x {
        0 if edge.x < 0.36 - 0.24 * at.y => glass.lerp(srgb(0xf3e6d0), 0.62 + 0.1 * (at.x * 90.0).sin()),
        1 if at.y < 0.25 + 0.3 * cell.y as f32 => glass.lerp(srgb(0xf0dcb4), 0.75),
        _ => glass,
    }
}

fn paint_door(at: Vec2) -> Vec3 {
    let edge = from_edge(at);
    let is_glazed =
        (0.12..0.44).contains(&edge.x) && (0.05..0.68).contains(&at.y) && (at.y - 0.22).abs() > 0.025;
    match () {
        () if is_glazed => pane(at, 0.5),
        () if edge.x > 0.49 || (edge.x > 0.12 && edge.x < 0.44 && (0.74..0.93).contains(&at.y)) => {
            srgb(0x6b442b)
        }
        () => srgb(0x8d5c39),
    }
}

/// Paints shelves of wares in a warmly lit room.
fn paint_shop_window(shop: u32, at: Vec2) -> Vec3 {
    let edge = from_edge(at);
    if edge.min_element() < 0.03 || (at.y - 0.22).abs() < 0.012 || edge.x > 0.49 {
        return srgb(0x33302e);
    }
    let point = at * vec2(6.0 + 3.0 * shop as f32, 5.0);
    let ware = point.as_ivec2();
    let within = point.fract();
    let colors = [JOINERY, STUCCO, FLOWERS][shop as usize % 3];
    let room = match within {
        _ if ware.y >= 2 && within.y > 0.88 => srgb(0xe8c48c),
        _ if ware.y >= 2 && within.x > 0.2 && within.y > 0.25 + 0.75 * hash(ware, shop) => {
            srgb(colors[(hash(ware, 21) * colors.len() as f32) as usize])
        }
        _ => srgb(0x5c4433).lerp(srgb(0xf2c377), smoothstep(0.6, 0.0, at.distance(vec2(0.5, 0.4)))),
    };
    room.lerp(pane(at, 0.9), 0.5 - 0.35 * at.y)
}

fn paint_sign(word: &str, at: Vec2) -> Vec3 {
    let dot = ((at - 0.5) * vec2(32.0, 8.0) + vec2(word.len() as f32 * 2.0 - 0.5, 2.5)).floor().as_ivec2();
    let letter = usize::try_from(dot.x).ok().and_then(|x| word.as_bytes().get(x / 4));
    let in_glyph = dot.x % 4 < 3 && (0..5).contains(&dot.y);
    let is_inked =
        in_glyph && letter.is_some_and(|&letter| glyph(letter) >> (14 - dot.y * 3 - dot.x % 4) & 1 == 1);
    srgb(if is_inked { 0x3a2f2a } else { 0xfff0d0 })
}

/// Returns a letter's bitmap, three dots wide and five high. Each octal digit is a row, from the top.
fn glyph(letter: u8) -> u16 {
    match letter {
        b'A' => 0o75755,
        b'B' => 0o65656,
        b'C' => 0o74447,
        b'D' => 0o65556,
        b'E' => 0o74647,
        b'F' => 0o74644,
        b'H' => 0o55755,
        b'I' => 0o72227,
        b'K' => 0o55655,
        b'L' => 0o44447,
        b'O' => 0o75557,
        b'R' => 0o75655,
        b'S' => 0o74717,
        b'T' => 0o72222,
        _ => 0,
    }
}
