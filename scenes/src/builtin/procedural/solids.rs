//! Shapes with volume.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, vec2, vec3};

use super::builder::{MeshBuilder, Vertex};

impl MeshBuilder {
    pub fn cuboid(&mut self, min: Vec3, max: Vec3) -> &mut Self {
        let ring =
            |y| [(min.x, max.z), (max.x, max.z), (max.x, min.z), (min.x, min.z)].map(|(x, z)| vec3(x, y, z));
        self.loft(&[ring(min.y), ring(max.y)])
    }

    /// Adds a cuboid that stands on the point `foot`.
    pub fn post(&mut self, foot: Vec3, size: Vec3) -> &mut Self {
        let half = size.with_y(0.0) / 2.0;
        self.cuboid(foot - half, foot + half.with_y(size.y))
    }

    /// Adds a closed, faceted skin over convex rings, each counter-clockwise seen from the next.
    pub fn loft<const N: usize>(&mut self, rings: &[[Vec3; N]]) -> &mut Self {
        for pair in rings.windows(2) {
            for (this, next) in (0..N).map(|corner| (corner, (corner + 1) % N)) {
                self.face(&[pair[0][this], pair[0][next], pair[1][next], pair[1][this]]);
            }
        }
        let mut base = rings[0];
        base.reverse();
        self.face(&base).face(&rings[rings.len() - 1])
    }

    /// Adds a surface of revolution about Y, from an outline of (radius, height) that has the outside on its
    /// right. The outline's corners stay sharp.
    pub fn lathe(&mut self, segments: usize, outline: &[(f32, f32)]) -> &mut Self {
        let size = self.texture_size();
        for pair in outline.windows(2) {
            let ends = [Vec2::from(pair[0]), Vec2::from(pair[1])];
            let normal = (ends[0] - ends[1]).perp().normalize();
            let girth = TAU * ends[0].x.max(ends[1].x);
            self.sheet(segments + 1, 2, |column, row| {
                let uv = vec2(girth * column as f32 / segments as f32, -ends[row].y) / size;
                Vertex {
                    position: revolve(ends[row], column, segments),
                    normal: revolve(normal, column, segments),
                    uv,
                }
            });
        }
        self
    }

    /// Adds a smooth ellipsoid.
    pub fn sphere(&mut self, segments: usize, center: Vec3, radii: Vec3) -> &mut Self {
        let rings = segments / 2 + 1;
        let size = self.texture_size();
        self.sheet(segments + 1, rings + 1, |column, row| {
            let (radius, depth) = (PI * row as f32 / rings as f32).sin_cos();
            let radius = if row == rings { 0.0 } else { radius };
            let direction = revolve(vec2(radius, -depth), column, segments);
            let arc = vec2(TAU * column as f32 / segments as f32, -PI * row as f32 / rings as f32);
            Vertex {
                position: center + direction * radii,
                normal: (direction / radii).normalize(),
                uv: arc * radii.x / size,
            }
        })
    }
}

/// Turns a (radius, height) point about Y. The last step lands exactly on the first, which closes the seam.
fn revolve(point: Vec2, step: usize, steps: usize) -> Vec3 {
    let (sin, cos) = (TAU * (step % steps) as f32 / steps as f32).sin_cos();
    vec3(point.x * sin, point.y, point.x * cos)
}
