//! Builds a mesh from faces and grids.

use glam::{Affine3A, Mat3, Vec2, Vec3};

use super::paint::linear;
use crate::Mesh;

/// Collects surfaces into one mesh. Like a pen, it keeps its frame and colour until they are changed.
pub struct MeshBuilder {
    mesh: Mesh,
    frame: Affine3A,
    color: Vec3,
    texture_size: f32,
}

impl Default for MeshBuilder {
    fn default() -> Self {
        Self::tiled(1.0)
    }
}

impl MeshBuilder {
    /// Returns an empty builder whose texture repeats every `texture_size` units.
    pub fn tiled(texture_size: f32) -> Self {
        Self { mesh: Mesh::default(), frame: Affine3A::IDENTITY, color: Vec3::ONE, texture_size }
    }

    /// Sets the transform of the surfaces that follow. It may rotate and move, but not scale or mirror.
    pub fn frame(&mut self, frame: Affine3A) -> &mut Self {
        self.frame = frame;
        self
    }

    pub fn origin(&mut self, origin: Vec3) -> &mut Self {
        self.frame(Affine3A::from_translation(origin))
    }

    /// Sets the vertex colour of the surfaces that follow, as sRGB in the form 0xRRGGBB.
    pub fn color(&mut self, color: u32) -> &mut Self {
        self.color = linear(color);
        self
    }

    /// Adds a flat convex polygon, whose corners run counter-clockwise seen from the front.
    pub fn face(&mut self, corners: &[Vec3]) -> &mut Self {
        let normal = normal_of(corners);
        let size = self.texture_size;
        self.fan(corners.iter().map(|&position| Vertex {
            position,
            normal,
            uv: project(position, normal) / size,
        }))
    }

    /// Adds a quad that shows a rectangle of the texture. Its corners start at the bottom left.
    pub fn textured_quad(&mut self, corners: [Vec3; 4], [top_left, bottom_right]: [Vec2; 2]) -> &mut Self {
        let normal = normal_of(&corners);
        let uvs = [top_left.with_y(bottom_right.y), bottom_right, bottom_right.with_y(top_left.y), top_left];
        self.fan(corners.into_iter().zip(uvs).map(|(position, uv)| Vertex { position, normal, uv }))
    }

    /// Adds an upright textured quad that faces +Z, at the depth of `min`.
    pub fn panel(&mut self, min: Vec3, max: Vec2, region: [Vec2; 2]) -> &mut Self {
        self.textured_quad([min, min.with_x(max.x), max.extend(min.z), min.with_y(max.y)], region)
    }

    /// Adds a flat grid that faces `right × up`. Its inner vertices give baked lighting somewhere to be
    /// stored.
    pub fn grid(&mut self, origin: Vec3, right: Axis, up: Axis) -> &mut Self {
        let normal = right.direction.cross(up.direction);
        let size = self.texture_size;
        self.sheet(right.offsets.len(), up.offsets.len(), |column, row| {
            let position = origin + right.direction * right.offsets[column] + up.direction * up.offsets[row];
            Vertex { position, normal, uv: project(position, normal) / size }
        })
    }

    /// Adds a level grid that faces up.
    pub fn floor(&mut self, height: f32, xs: &[f32], zs: &[f32]) -> &mut Self {
        self.grid(
            Vec3::Y * height,
            Axis { direction: Vec3::Z, offsets: zs },
            Axis { direction: Vec3::X, offsets: xs },
        )
    }

    /// Multiplies the colour of every vertex so far by a function of its position and normal.
    pub fn bake_light(&mut self, light: impl Fn(Vec3, Vec3) -> Vec3) -> &mut Self {
        let Mesh { positions, normals, colors, .. } = &mut self.mesh;
        for ((&position, &normal), color) in positions.iter().zip(&*normals).zip(colors) {
            *color *= light(position, normal).clamp(Vec3::ZERO, Vec3::ONE).extend(1.0);
        }
        self
    }

    /// Bakes light as [`MeshBuilder::bake_light`] does, where `shadow` is the part that stands in for the sun's
    /// shadows. It comes once, after the last surface.
    pub fn bake_with_shadow(&mut self, light: impl Fn(Vec3) -> f32, shadow: impl Fn(Vec3) -> Vec3) {
        self.mesh.baked_shadows = self.mesh.positions.iter().map(|&position| shadow(position)).collect();
        self.bake_light(|position, _| shadow(position) * light(position));
    }

    pub fn vertex_count(&self) -> usize {
        self.mesh.positions.len()
    }

    pub fn finish(self) -> Mesh {
        self.mesh
    }

    /// Joins columns (left to right) and rows (bottom to top) of vertices. A row may close to a point.
    pub(super) fn sheet(
        &mut self,
        columns: usize,
        rows: usize,
        vertex: impl Fn(usize, usize) -> Vertex,
    ) -> &mut Self {
        let first = self.mesh.positions.len();
        for index in 0..columns * rows {
            self.push_vertex(vertex(index % columns, index / columns));
        }
        for row in 0..rows - 1 {
            for column in 0..columns - 1 {
                let below = first + row * columns + column;
                let above = below + columns;
                self.push_triangle([below, below + 1, above + 1]);
                self.push_triangle([below, above + 1, above]);
            }
        }
        self
    }

    pub(super) fn texture_size(&self) -> f32 {
        self.texture_size
    }

    fn fan(&mut self, vertices: impl Iterator<Item = Vertex>) -> &mut Self {
        let first = self.mesh.positions.len();
        vertices.for_each(|vertex| self.push_vertex(vertex));
        for last in first + 2..self.mesh.positions.len() {
            self.push_triangle([first, last - 1, last]);
        }
        self
    }

    fn push_vertex(&mut self, Vertex { position, normal, uv }: Vertex) {
        self.mesh.positions.push(self.frame.transform_point3(position));
        self.mesh.normals.push(self.frame.transform_vector3(normal));
        self.mesh.uvs.push(uv);
        self.mesh.colors.push(self.color.extend(1.0));
    }

    /// Leaves out the triangles that collapse at a pole.
    fn push_triangle(&mut self, corners: [usize; 3]) {
        let [a, b, c] = corners.map(|corner| self.mesh.positions[corner]);
        if a != b && b != c && c != a {
            self.mesh.indices.extend(corners.map(|corner| corner as u32));
        }
    }
}

/// A vertex before the builder's frame and colour are applied.
pub(super) struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
}

/// One axis of a grid: a unit direction, and the distance along it of each line of vertices.
pub struct Axis<'a> {
    pub direction: Vec3,
    pub offsets: &'a [f32],
}

fn normal_of(corners: &[Vec3]) -> Vec3 {
    let spokes = corners[1..].windows(2).map(|pair| (pair[0] - corners[0]).cross(pair[1] - corners[0]));
    spokes.sum::<Vec3>().normalize()
}

/// Returns planar texture coordinates that keep bricks and tiles level on a surface.
fn project(position: Vec3, normal: Vec3) -> Vec2 {
    let right = Vec3::Y.cross(normal).normalize_or(Vec3::X);
    Vec2::new(position.dot(right), position.dot(right.cross(normal)))
}

/// Returns `count` quarter turns about Y, each of which takes +Z to +X. The matrix is exact, unlike one from
/// a sine and cosine, so turned parts meet without cracks.
pub fn quarter_turns(count: usize) -> Affine3A {
    let front = [Vec3::Z, Vec3::X, Vec3::NEG_Z, Vec3::NEG_X][count % 4];
    Affine3A::from_mat3(Mat3::from_cols(Vec3::Y.cross(front), Vec3::Y, front))
}

/// Returns `steps + 1` evenly spaced values, with `from` and `to` at the ends.
pub fn linspace(from: f32, to: f32, steps: usize) -> Vec<f32> {
    (0..=steps).map(|step| from + (to - from) * step as f32 / steps as f32).collect()
}
