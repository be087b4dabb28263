//! The geometry phase: vertices are transformed, and triangles are clipped, culled and put in bins.

use std::ops::Range;

use glam::{Affine3A, I64Vec2, IVec2, U16Vec2, UVec2, Vec3, Vec4, Vec4Swizzles};
use rayon::prelude::*;
use wide::f32x4;
use zlab_scenes::{Mesh, Scene};

use super::occluders::Neighbours;
use super::pixels::{TILE, tile_counts};
use super::{Stage, clip};
use crate::view::View;

/// Steps of the sub-pixel grid in a pixel: the 8 bits that desktop devices have.
pub(super) const GRID: i32 = 256;

/// The triangles that one thread takes at a time.
const BATCH: usize = 4096;

#[derive(Clone, Copy)]
pub(super) struct Draw<'a> {
    pub object: usize,
    pub mesh: &'a Mesh,
    pub transform: &'a Affine3A,
    both_sides: bool,
    is_mirrored: bool,
    /// For an occluder, which must cover no more than the device will.
    pub caution: Option<Caution<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Caution<'a> {
    pub neighbours: &'a Neighbours,
    /// How many steps of the grid apart the device and we can place a vertex.
    pub slack: u8,
}

impl<'a> Draw<'a> {
    pub fn of(scene: &'a Scene, index: usize) -> Self {
        let object = &scene.objects[index];
        let (mesh, both_sides) = (&scene.meshes[object.mesh], scene.materials[object.material].double_sided);
        Self {
            object: index,
            mesh,
            transform: &object.transform,
            both_sides,
            is_mirrored: object.is_mirrored(),
            caution: None,
        }
    }

    /// In the same steps as `transform.glsl`, and so to the same bits.
    pub fn to_clip(self, view: &View) -> impl Fn(Vec3) -> Vec4 {
        let (own, m) = (*self.transform, view.clip_from_relative);
        let offset = own.translation - glam::Vec3A::from(view.camera.eye);
        move |p| {
            let relative = own.x_axis * p.x + own.y_axis * p.y + own.z_axis * p.z + offset;
            m.x_axis * relative.x + m.y_axis * relative.y + m.z_axis * relative.z + m.w_axis
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub clip: Vec4,
    /// On the grid, with pixel centres at multiples of [`GRID`].
    at: IVec2,
    depth: f32,
    /// Four bits for the sides of the view and one for the near plane, then four for the guard band.
    outside: u32,
}

const OUTSIDE_VIEW: u32 = 0b1_1111;
const NEEDS_CLIPPING: u32 = !0b1111;

/// Clockwise on screen, and with a pixel centre in its bounds.
#[derive(Clone, Copy)]
pub(super) struct Triangle {
    pub corners: [IVec2; 3],
    pub depths: [f32; 3],
    /// Pixels, inclusive.
    pub first: U16Vec2,
    pub last: U16Vec2,
    /// Steps of the grid to draw in the edge that leaves each corner.
    pub insets: [u8; 3],
    /// Steps of the grid by which its depth may be misplaced.
    pub slack: u8,
    pub draw: u32,
    pub number: u32,
}

/// Each batch's triangles, sorted by tile.
pub(super) struct Bins(Vec<Batch>);

struct Batch {
    triangles: Vec<Triangle>,
    /// Where each tile's part of `members` begins.
    starts: Vec<u32>,
    members: Vec<u32>,
}

impl Bins {
    pub fn new(view: &View, draws: &[Draw], until: Stage) -> Self {
        let (mut batches, mut room) = (Vec::<Vec<(usize, Range<usize>)>>::new(), 0);
        for (index, draw) in draws.iter().enumerate() {
            // An occluder's triangles have to know their neighbours, so it is not cut up.
            let (count, most) =
                (draw.mesh.triangle_count(), if draw.caution.is_some() { usize::MAX } else { BATCH });
            for first in (0..count).step_by(most) {
                let run = first..first.saturating_add(most).min(count);
                if run.len() > room {
                    batches.push(Vec::new());
                    room = BATCH;
                }
                room = room.saturating_sub(run.len());
                batches.last_mut().into_iter().for_each(|batch| batch.push((index, run.clone())));
            }
        }
        let batches = batches.par_iter().with_max_len(1).map(|runs| {
            let mut setup = Setup::new(view);
            runs.iter().for_each(|(index, run)| setup.add(*index, &draws[*index], run.clone(), until));
            Batch::new(if until >= Stage::Binning { setup.triangles } else { Vec::new() }, view.size)
        });
        Self(batches.filter(|batch| !batch.triangles.is_empty()).collect())
    }

    /// In the order of submission.
    pub fn of_tile(&self, tile: usize) -> impl Iterator<Item = &Triangle> {
        self.0.iter().flat_map(move |batch| {
            let members = &batch.members[batch.starts[tile] as usize..batch.starts[tile + 1] as usize];
            members.iter().map(|&member| &batch.triangles[member as usize])
        })
    }
}

impl Batch {
    fn new(triangles: Vec<Triangle>, size: UVec2) -> Self {
        let counts = tile_counts(size);
        let each_tile = |triangle: &Triangle, visit: &mut dyn FnMut(usize)| {
            let [first, last] = [triangle.first, triangle.last].map(|pixel| pixel.as_uvec2() / TILE);
            (first.y..last.y + 1)
                .for_each(|y| (first.x..last.x + 1).for_each(|x| visit((y * counts.x + x) as usize)));
        };
        let mut starts = vec![0; counts.element_product() as usize + 1];
        triangles.iter().for_each(|triangle| each_tile(triangle, &mut |tile| starts[tile] += 1));
        (1..starts.len()).for_each(|tile| starts[tile] += starts[tile - 1]);
        // Filled from each tile's end, which leaves its start.
        let mut members = vec![0; starts[starts.len() - 1] as usize];
        for (index, triangle) in triangles.iter().enumerate().rev() {
            each_tile(triangle, &mut |tile| {
                starts[tile] -= 1;
                members[starts[tile] as usize] = index as u32;
            });
        }
        Self { triangles, starts, members }
    }
}

struct Setup<'a> {
    view: &'a View,
    /// From the clip square to the grid.
    scale: Vec4,
    /// The guard band, in multiples of the view. Within it, edge functions fit 32 bits.
    guard: Vec4,
    vertices: Vec<Vertex>,
    triangles: Vec<Triangle>,
}

impl<'a> Setup<'a> {
    fn new(view: &'a View) -> Self {
        let half = view.size.as_vec2() / 2.0;
        let scale = (half * GRID as f32).extend(0.0).extend(0.0);
        Self {
            view,
            scale,
            guard: (1.0 + 4096.0 / half).extend(0.0).extend(0.0).xxyy(),
            vertices: Vec::new(),
            triangles: Vec::new(),
        }
    }

    #[inline]
    fn vertex(&self, clip: Vec4) -> Vertex {
        let (sides, w, ndc) =
            (clip.xxyy() * Vec4::new(-1.0, 1.0, -1.0, 1.0), clip.wwww(), clip / clip.wwww());
        let outside = sides.cmpgt(w).bitmask()
            | u32::from(clip.z > clip.w) << 4
            | sides.cmpgt(w * self.guard).bitmask() << 5;
        let [x, y, ..] = f32x4::from((ndc * self.scale + self.scale).to_array()).fast_round_int().to_array();
        Vertex { clip, at: IVec2::new(x, y).wrapping_sub(IVec2::splat(GRID / 2)), depth: ndc.z, outside }
    }

    fn add(&mut self, index: usize, draw: &Draw, run: Range<usize>, until: Stage) {
        let indices = &draw.mesh.indices[3 * run.start..3 * run.end];
        let (first, last) =
            indices.iter().fold((u32::MAX, 0), |(first, last), &it| (first.min(it), last.max(it)));
        let (to_clip, mut vertices) = (draw.to_clip(self.view), std::mem::take(&mut self.vertices));
        vertices.clear();
        vertices.extend(
            draw.mesh.positions[first as usize..=last as usize].iter().map(|&it| self.vertex(to_clip(it))),
        );
        let triangles = if until >= Stage::Setup { indices.as_chunks::<3>().0 } else { &[] };
        let corners = |[a, b, c]: [u32; 3]| {
            [
                &vertices[(a - first) as usize],
                &vertices[(b - first) as usize],
                &vertices[(c - first) as usize],
            ]
        };

        let slack = draw.caution.map_or(0, |caution| caution.slack);
        let sides: Vec<i8> = draw.caution.map_or(Vec::new(), |_| {
            triangles.iter().map(|&it| sure_side(draw, corners(it), slack)).collect()
        });
        for (number, &triangle) in run.zip(triangles) {
            let [a, b, c] = corners(triangle);
            if a.outside & b.outside & c.outside & OUTSIDE_VIEW != 0 || sides.get(number) == Some(&0) {
                continue;
            }
            // Where a neighbour is sure to be drawn too, the device leaves no gap, so nothing is given up.
            let is_closed = |neighbour: u32| sides.get(neighbour as usize) == sides.get(number);
            let insets = draw
                .caution
                .map_or([0; 3], |it| it.neighbours.0[number].map(|it| if is_closed(it) { 0 } else { slack }));
            let id = (index as u32, number as u32);
            if (a.outside | b.outside | c.outside) & NEEDS_CLIPPING == 0 {
                self.emit(draw, [a, b, c], insets, id);
            } else {
                let polygon = clip::to_guard_band([a.clip, b.clip, c.clip], insets, slack, self.guard);
                let polygon: Vec<_> =
                    polygon.into_iter().map(|(clip, inset)| (self.vertex(clip), inset)).collect();
                for end in 2..polygon.len() {
                    let insets = [
                        polygon[0].1 * u8::from(end == 2),
                        polygon[end - 1].1,
                        polygon[end].1 * u8::from(end + 1 == polygon.len()),
                    ];
                    self.emit(draw, [&polygon[0].0, &polygon[end - 1].0, &polygon[end].0], insets, id);
                }
            }
        }
        self.vertices = vertices;
    }

    #[inline]
    fn emit(&mut self, draw: &Draw, [a, b, c]: [&Vertex; 3], insets: [u8; 3], (index, number): (u32, u32)) {
        let area = twice_area([a.at, b.at, c.at]);
        if area == 0 || !(draw.both_sides || (area > 0) == draw.is_mirrored) {
            return;
        }
        let (low, high) = (a.at.min(b.at).min(c.at), a.at.max(b.at).max(c.at));
        // Rounding in a clip that is almost parallel to its plane can leave a corner far outside.
        let is_in_reach = low.min_element() > -8192 * GRID && high.max_element() < 24_576 * GRID;
        let (first, last) = (
            ((low.saturating_add(IVec2::splat(GRID - 1))) >> 8i32).max(IVec2::ZERO),
            (high >> 8i32).min(self.view.size.as_ivec2() - 1),
        );
        if is_in_reach && first.cmple(last).all() {
            let ([b, c], insets) =
                if area > 0 { ([b, c], insets) } else { ([c, b], [insets[2], insets[1], insets[0]]) };
            self.triangles.push(Triangle {
                corners: [a.at, b.at, c.at],
                depths: [a.depth, b.depth, c.depth],
                first: first.as_u16vec2(),
                last: last.as_u16vec2(),
                insets,
                slack: draw.caution.map_or(0, |caution| caution.slack),
                draw: index,
                number,
            });
        }
    }
}

/// Positive if clockwise on screen.
#[inline]
pub(super) fn twice_area([a, b, c]: [IVec2; 3]) -> i64 {
    let (u, v) = (I64Vec2::from(b) - I64Vec2::from(a), I64Vec2::from(c) - I64Vec2::from(a));
    u.x.wrapping_mul(v.y).wrapping_sub(u.y.wrapping_mul(v.x))
}

/// Which way a triangle winds on screen, or 0 unless the device is sure to agree and to draw it.
#[inline]
fn sure_side(draw: &Draw, [a, b, c]: [&Vertex; 3], slack: u8) -> i8 {
    let (area, doubt) = if (a.outside | b.outside | c.outside) & NEEDS_CLIPPING == 0 {
        let extent = a.at.max(b.at).max(c.at) - a.at.min(b.at).min(c.at);
        (twice_area([a.at, b.at, c.at]) as f64, f64::from(slack) * f64::from(2 * extent.element_sum()))
    } else {
        let [a, b, c] = [a, b, c].map(|vertex| vertex.clip.xyw().as_dvec3());
        (a.dot(b.cross(c)), 1e-4 * a.length() * (b - a).length() * (c - a).length())
    };
    if area.abs() > doubt && (draw.both_sides || (area > 0.0) == draw.is_mirrored) {
        area.signum() as i8
    } else {
        0
    }
}
