use glam::{Affine3A, Mat3, Vec2, Vec3};

use super::linear;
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
    /// The texture repeats every `texture_size` units.
    pub fn tiled(texture_size: f32) -> Self {
        Self { mesh: Mesh::default(), frame: Affine3A::IDENTITY, color: Vec3::ONE, texture_size }
    }

    /// `frame` may rotate and move, but not scale or mirror.
    pub fn frame(&mut self, frame: Affine3A) -> &mut Self {
        self.frame = frame;
        self
    }

    pub fn origin(&mut self, origin: Vec3) -> &mut Self {
        self.frame(Affine3A::from_translation(origin))
    }

    /// sRGB, as 0xRRGGBB.
    pub fn color(&mut self, color: u32) -> &mut Self {
        self.color = linear(color);
        self
    }

    /// A flat convex polygon, counter-clockwise from the front.
    pub fn face(&mut self, corners: &[Vec3]) -> &mut Self {
        let normal = normal_of(corners);
        let size = self.texture_size;
        self.fan(corners.iter().map(|&corner| (corner, normal, project(corner, normal) / size)))
    }

    /// A quad, from its bottom left corner, that shows the texture between two opposite corners.
    pub fn picture(&mut self, corners: [Vec3; 4], [top_left, bottom_right]: [Vec2; 2]) -> &mut Self {
        let normal = normal_of(&corners);
        let uvs = [top_left.with_y(bottom_right.y), bottom_right, bottom_right.with_y(top_left.y), top_left];
        self.fan(corners.into_iter().zip(uvs).map(|(corner, uv)| (corner, normal, uv)))
    }

    /// An upright picture that faces +Z, at the depth of `min`.
    pub fn panel(&mut self, min: Vec3, max: Vec2, region: [Vec2; 2]) -> &mut Self {
        self.picture([min, min.with_x(max.x), max.extend(min.z), min.with_y(max.y)], region)
    }

    /// A flat grid spanned by two unit axes, facing `right × up`. Its vertices give baked light a hold.
    pub fn grid(&mut self, origin: Vec3, right: (Vec3, &[f32]), up: (Vec3, &[f32])) -> &mut Self {
        let (normal, size) = (right.0.cross(up.0), self.texture_size);
        self.sheet(right.1.len(), up.1.len(), |column, row| {
            let position = origin + right.0 * right.1[column] + up.0 * up.1[row];
            (position, normal, project(position, normal) / size)
        })
    }

    /// A level grid that faces up.
    pub fn floor(&mut self, height: f32, xs: &[f32], zs: &[f32]) -> &mut Self {
        self.grid(Vec3::Y * height, (Vec3::Z, zs), (Vec3::X, xs))
    }

    /// Multiplies the colour of every vertex so far by a function of its position and normal.
    pub fn shade(&mut self, light: impl Fn(Vec3, Vec3) -> Vec3) -> &mut Self {
        let Mesh { positions, normals, colors, .. } = &mut self.mesh;
        for ((&position, &normal), color) in positions.iter().zip(&*normals).zip(colors) {
            *color *= light(position, normal).clamp(Vec3::ZERO, Vec3::ONE).extend(1.0);
        }
        self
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

    fn push_vertex(&mut self, (position, normal, uv): Vertex) {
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

/// Position, normal and texture coordinates.
type Vertex = (Vec3, Vec3, Vec2);

fn normal_of(corners: &[Vec3]) -> Vec3 {
    let spokes = corners[1..].windows(2).map(|pair| (pair[0] - corners[0]).cross(pair[1] - corners[0]));
    spokes.sum::<Vec3>().normalize()
}

/// Coordinates within a plane, such that bricks and tiles lie level on it.
fn project(position: Vec3, normal: Vec3) -> Vec2 {
    let right = Vec3::Y.cross(normal).normalize_or(Vec3::X);
    Vec2::new(position.dot(right), position.dot(right.cross(normal)))
}

/// Each takes +Z to +X. Exact, unlike a sine and cosine, so that turned parts meet without cracks.
pub fn quarter_turns(count: usize) -> Affine3A {
    let front = [Vec3::Z, Vec3::X, Vec3::NEG_Z, Vec3::NEG_X][count % 4];
    Affine3A::from_mat3(Mat3::from_cols(Vec3::Y.cross(front), Vec3::Y, front))
}

/// The ends of `steps` equal steps.
pub fn ticks(from: f32, to: f32, steps: usize) -> Vec<f32> {
    (0..=steps).map(|step| from + (to - from) * step as f32 / steps as f32).collect()
}
