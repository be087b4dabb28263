//! The geometry phase: vertex transform, clipping, back-face culling, and binning of triangles by tile.

use std::ops::Range;
use std::time::{Duration, Instant};

use glam::{Affine3A, I64Vec2, IVec2, U16Vec2, UVec2, Vec3, Vec4, Vec4Swizzles};
use rayon::prelude::*;
use wide::f32x4;
use zlab_scenes::{Mesh, Scene};

use super::adjacency::Adjacency;
use super::layout::{TILE, tile_counts};
use super::{Stage, clip};
use crate::view::View;

/// Sub-pixel steps in one pixel: the 8 bits of sub-pixel precision that desktop devices have.
pub(super) const SUBPIXELS: i32 = 256;

/// How many triangles one thread sets up and bins at a time.
const BATCH_TRIANGLES: usize = 4096;

/// How far the guard band reaches past each side of the picture. A triangle within it is not clipped to the
/// sides, and its edge functions fit 32 bits.
const GUARD_BAND_PIXELS: f32 = 4096.0;

/// The lower limit of a snapped coordinate: two guard bands before the picture.
const MIN_COORDINATE: i32 = -8192 * SUBPIXELS;
/// The upper limit of a snapped coordinate: two guard bands past the largest picture, of 16,384 pixels.
const MAX_COORDINATE: i32 = 24_576 * SUBPIXELS;

/// One object to rasterise, with the state that triangle setup needs.
#[derive(Clone, Copy)]
pub(super) struct Draw<'a> {
    pub object: usize,
    pub mesh: &'a Mesh,
    pub transform: &'a Affine3A,
    double_sided: bool,
    is_mirrored: bool,
    /// This is set for an occluder, which must cover no more than the device will.
    pub conservative: Option<Conservative<'a>>,
}

/// What inner-conservative rasterisation needs to shrink an occluder's silhouette.
#[derive(Clone, Copy)]
pub(super) struct Conservative<'a> {
    pub adjacency: &'a Adjacency,
    /// The most that the device and this rasteriser can disagree on a vertex's position, in sub-pixel steps.
    pub slack: u8,
}

impl<'a> Draw<'a> {
    pub fn of(scene: &'a Scene, index: usize) -> Self {
        Self::placed(scene, index, &scene.objects[index].transform)
    }

    /// An object with another transform than its own.
    pub fn placed(scene: &'a Scene, index: usize, transform: &'a Affine3A) -> Self {
        let object = &scene.objects[index];
        let mesh = &scene.meshes[object.mesh];
        let double_sided = scene.materials[object.material].double_sided;
        Self {
            object: index,
            mesh,
            transform,
            double_sided,
            is_mirrored: transform.matrix3.as_dmat3().determinant() < 0.0,
            conservative: None,
        }
    }

    /// Returns whether back-face culling drops a triangle with this winding on screen.
    #[inline]
    fn culls(&self, is_clockwise: bool) -> bool {
        !self.double_sided && is_clockwise != self.is_mirrored
    }

    /// Returns an occluder's slack in sub-pixel steps, or 0 for any other draw.
    fn slack(&self) -> u8 {
        self.conservative.map_or(0, |conservative| conservative.slack)
    }

    /// Returns the transform from the mesh's space to clip space. It takes the same steps as
    /// `transform.glsl`, so that both give the same bits.
    pub fn to_clip(self, view: &View) -> impl Fn(Vec3) -> Vec4 {
        let model = *self.transform;
        let m = view.clip_from_relative;
        let offset = model.translation - glam::Vec3A::from(view.camera.eye);
        move |p| {
            let relative = model.x_axis * p.x + model.y_axis * p.y + model.z_axis * p.z + offset;
            m.x_axis * relative.x + m.y_axis * relative.y + m.z_axis * relative.z + m.w_axis
        }
    }
}

/// A vertex after transform and snapping.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub clip: Vec4,
    /// The position on screen in sub-pixel steps, with pixel centres at multiples of [`SUBPIXELS`].
    at: IVec2,
    depth: f32,
    /// A bit for each plane that the vertex is outside. From the lowest: the four sides of the view, the near
    /// plane, and the four sides of the guard band.
    outcode: u32,
}

/// The outcode bits of the view's sides and the near plane. A triangle wholly outside one is dropped.
const OUTSIDE_VIEW: u32 = 0b1_1111;
/// The outcode bits of the near plane and the guard band. A triangle that crosses one is clipped.
const NEEDS_CLIPPING: u32 = !0b1111;

/// A triangle after setup. It winds clockwise on screen, and its bounding box holds a pixel centre.
#[derive(Clone, Copy)]
pub(super) struct Triangle {
    pub corners: [IVec2; 3],
    pub depths: [f32; 3],
    /// The top left pixel of the bounding box.
    pub first: U16Vec2,
    /// The bottom right pixel of the bounding box, inclusive.
    pub last: U16Vec2,
    /// How far the edge that leaves each corner is moved inwards, in sub-pixel steps.
    pub insets: [u8; 3],
    /// How far the device may shift the triangle, in sub-pixel steps. Its depth is pushed back to allow for
    /// that.
    pub slack: u8,
    pub id: TriangleId,
}

/// Where a triangle came from, so that shading can find its attributes.
#[derive(Clone, Copy)]
pub(super) struct TriangleId {
    /// The index of its draw.
    pub draw: u32,
    /// Its index among the triangles of that draw's mesh.
    pub number: u32,
}

/// Consecutive triangles of one draw, which are set up together.
struct TriangleRun {
    draw: usize,
    triangles: Range<usize>,
}

/// The triangles that may touch each tile. Each batch has bins of its own, so threads share nothing.
pub(super) struct Bins {
    batches: Vec<BinnedBatch>,
    /// The time that all threads together spent on them.
    pub busy: Duration,
}

/// What the geometry phase leaves for the pixel phase.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BinCounts {
    /// The triangles that survived setup.
    pub triangles: u64,
    /// Their entries in the bins: one for each tile that a triangle may touch.
    pub entries: u64,
}

/// One batch's triangles, and a list of them for each tile.
struct BinnedBatch {
    triangles: Vec<Triangle>,
    /// Where each tile's part of `members` begins, and then where the last one ends.
    starts: Vec<u32>,
    /// Indices into `triangles`, grouped by tile.
    members: Vec<u32>,
}

impl Bins {
    /// Runs the geometry phase on all threads, and skips the stages after `until`.
    pub fn new(view: &View, draws: &[Draw], until: Stage) -> Self {
        let mut batches = Vec::<Vec<TriangleRun>>::new();
        let mut room = 0;
        for (index, draw) in draws.iter().enumerate() {
            let count = draw.mesh.triangle_count();
            // An occluder is never split, because each of its triangles needs its neighbours' winding.
            let max_run = if draw.conservative.is_some() { usize::MAX } else { BATCH_TRIANGLES };
            for first in (0..count).step_by(max_run) {
                let triangles = first..first.saturating_add(max_run).min(count);
                if triangles.len() > room {
                    batches.push(Vec::new());
                    room = BATCH_TRIANGLES;
                }
                room = room.saturating_sub(triangles.len());
                if let Some(batch) = batches.last_mut() {
                    batch.push(TriangleRun { draw: index, triangles });
                }
            }
        }
        let batches = batches.par_iter().with_max_len(1).map(|runs| {
            let began = Instant::now();
            let mut setup = Setup::new(view);
            for run in runs {
                setup.add(run.draw, &draws[run.draw], run.triangles.clone(), until);
            }
            let triangles = if until >= Stage::Binning { setup.triangles } else { Vec::new() };
            (BinnedBatch::new(triangles, view.size), began.elapsed())
        });
        let (mut batches, times): (Vec<BinnedBatch>, Vec<Duration>) = batches.unzip();
        batches.retain(|batch| !batch.triangles.is_empty());
        Self { batches, busy: times.iter().sum() }
    }

    pub fn counts(&self) -> BinCounts {
        BinCounts {
            triangles: self.batches.iter().map(|batch| batch.triangles.len() as u64).sum(),
            entries: self.batches.iter().map(|batch| batch.members.len() as u64).sum(),
        }
    }

    /// Returns the triangles in a tile's bin, in the order of submission.
    pub fn of_tile(&self, tile: usize) -> impl Iterator<Item = &Triangle> {
        self.batches.iter().flat_map(move |batch| {
            let members = &batch.members[batch.starts[tile] as usize..batch.starts[tile + 1] as usize];
            members.iter().map(|&member| &batch.triangles[member as usize])
        })
    }
}

impl BinnedBatch {
    /// Bins triangles by their bounding boxes, with a counting sort.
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
        // Each bin is filled backwards from its end, which leaves `starts` pointing at its beginning.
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

/// Triangle setup for one batch.
struct Setup<'a> {
    view: &'a View,
    /// Half the picture's size in sub-pixel steps, which is the viewport transform's scale and offset.
    scale: Vec4,
    /// The guard band's half extents in normalised device coordinates, as x, x, y, y.
    guard: Vec4,
    /// Scratch space for one run's transformed vertices.
    vertices: Vec<Vertex>,
    triangles: Vec<Triangle>,
}

impl<'a> Setup<'a> {
    fn new(view: &'a View) -> Self {
        let half = view.size.as_vec2() / 2.0;
        let scale = (half * SUBPIXELS as f32).extend(0.0).extend(0.0);
        Self {
            view,
            scale,
            guard: (1.0 + GUARD_BAND_PIXELS / half).extend(0.0).extend(0.0).xxyy(),
            vertices: Vec::new(),
            triangles: Vec::new(),
        }
    }

    /// Computes a vertex's outcode, and snaps it to the sub-pixel grid.
    #[inline]
    fn vertex(&self, clip: Vec4) -> Vertex {
        let sides = clip.xxyy() * Vec4::new(-1.0, 1.0, -1.0, 1.0);
        let w = clip.wwww();
        let ndc = clip / clip.wwww();
        let outcode = sides.cmpgt(w).bitmask()
            | u32::from(clip.z > clip.w) << 4
            | sides.cmpgt(w * self.guard).bitmask() << 5;
        let [x, y, ..] = f32x4::from((ndc * self.scale + self.scale).to_array()).fast_round_int().to_array();
        Vertex { clip, at: IVec2::new(x, y).wrapping_sub(IVec2::splat(SUBPIXELS / 2)), depth: ndc.z, outcode }
    }

    /// Transforms, clips and culls the triangles `run` of the draw at `index`.
    fn add(&mut self, index: usize, draw: &Draw, run: Range<usize>, until: Stage) {
        let indices = &draw.mesh.indices[3 * run.start..3 * run.end];
        let (first, last) =
            indices.iter().fold((u32::MAX, 0), |(first, last), &it| (first.min(it), last.max(it)));
        let to_clip = draw.to_clip(self.view);
        let mut vertices = std::mem::take(&mut self.vertices);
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

        let slack = draw.slack();
        let windings: Vec<i8> = draw.conservative.map_or(Vec::new(), |_| {
            triangles.iter().map(|&it| certain_winding(draw, corners(it), slack)).collect()
        });
        for (number, &triangle) in run.zip(triangles) {
            let [a, b, c] = corners(triangle);
            if a.outcode & b.outcode & c.outcode & OUTSIDE_VIEW != 0 || windings.get(number) == Some(&0) {
                continue;
            }
            // The device leaves no gap between two triangles that it is sure to draw, so their shared edge
            // needs no inset.
            let is_shared = |neighbour: u32| windings.get(neighbour as usize) == windings.get(number);
            let insets = draw.conservative.map_or([0; 3], |it| {
                it.adjacency.0[number].map(|neighbour| if is_shared(neighbour) { 0 } else { slack })
            });
            let id = TriangleId { draw: index as u32, number: number as u32 };
            if (a.outcode | b.outcode | c.outcode) & NEEDS_CLIPPING == 0 {
                self.emit(draw, [a, b, c], insets, id);
            } else {
                let polygon = clip::to_guard_band([a.clip, b.clip, c.clip], insets, slack, self.guard);
                let fan: Vec<_> = polygon.iter().map(|corner| self.vertex(corner.clip)).collect();
                for end in 2..polygon.len() {
                    // Only the polygon's outline is inset. The fan's inner edges are shared.
                    let insets = [
                        polygon[0].inset * u8::from(end == 2),
                        polygon[end - 1].inset,
                        polygon[end].inset * u8::from(end + 1 == polygon.len()),
                    ];
                    self.emit(draw, [&fan[0], &fan[end - 1], &fan[end]], insets, id);
                }
            }
        }
        self.vertices = vertices;
    }

    /// Keeps a triangle unless it is degenerate, faces away, or has no pixel centre in its bounding box.
    #[inline]
    fn emit(&mut self, draw: &Draw, [a, b, c]: [&Vertex; 3], insets: [u8; 3], id: TriangleId) {
        let area = twice_area([a.at, b.at, c.at]);
        if area == 0 || draw.culls(area > 0) {
            return;
        }
        let low = a.at.min(b.at).min(c.at);
        let high = a.at.max(b.at).max(c.at);
        // Rounding in a clip that is almost parallel to its plane can leave a corner far outside.
        let is_in_reach = low.min_element() > MIN_COORDINATE && high.max_element() < MAX_COORDINATE;
        let first = ((low.saturating_add(IVec2::splat(SUBPIXELS - 1))) >> 8i32).max(IVec2::ZERO);
        let last = (high >> 8i32).min(self.view.size.as_ivec2() - 1);
        if is_in_reach && first.cmple(last).all() {
            let ([b, c], insets) =
                if area > 0 { ([b, c], insets) } else { ([c, b], [insets[2], insets[1], insets[0]]) };
            self.triangles.push(Triangle {
                corners: [a.at, b.at, c.at],
                depths: [a.depth, b.depth, c.depth],
                first: first.as_u16vec2(),
                last: last.as_u16vec2(),
                insets,
                slack: draw.slack(),
                id,
            });
        }
    }
}

/// Returns twice a triangle's signed area, which is positive if it winds clockwise on screen.
#[inline]
pub(super) fn twice_area([a, b, c]: [IVec2; 3]) -> i64 {
    let u = I64Vec2::from(b) - I64Vec2::from(a);
    let v = I64Vec2::from(c) - I64Vec2::from(a);
    u.x.wrapping_mul(v.y).wrapping_sub(u.y.wrapping_mul(v.x))
}

/// Returns 1 for a triangle that is clockwise on screen and -1 for one that is counter-clockwise. Returns 0
/// if it is culled, or is so thin that the device's rounding could flip it.
#[inline]
fn certain_winding(draw: &Draw, [a, b, c]: [&Vertex; 3], slack: u8) -> i8 {
    let (area, error_bound) = if (a.outcode | b.outcode | c.outcode) & NEEDS_CLIPPING == 0 {
        let extent = a.at.max(b.at).max(c.at) - a.at.min(b.at).min(c.at);
        (twice_area([a.at, b.at, c.at]) as f64, f64::from(slack) * f64::from(2 * extent.element_sum()))
    } else {
        let [a, b, c] = [a, b, c].map(|vertex| vertex.clip.xyw().as_dvec3());
        (a.dot(b.cross(c)), 1e-4 * a.length() * (b - a).length() * (c - a).length())
    };
    if area.abs() > error_bound && !draw.culls(area > 0.0) { area.signum() as i8 } else { 0 }
}
