//! Mountains around a lake. The mesh has the ridges, and a height map has the rocks, which only show when
//! tessellation displaces the mesh.

use glam::{Affine3A, FloatExt, Vec2, Vec3, Vec3Swizzles, Vec4, vec2, vec3};
use rayon::prelude::*;

use super::procedural::{fractal_noise, linear, paint, smoothstep};
use super::{Arguments, Parameter};
use crate::{Camera, CameraPath, HeightMap, Material, Mesh, NamedCamera, Object, Scene};

pub const SEED: Parameter =
    Parameter { key: "seed", help: "Chooses the mountains", default: 1, range: 0..=u32::MAX };
pub const CELLS: Parameter = Parameter {
    key: "cells",
    help: "Cells along the side of each of the 16 by 16 tiles",
    default: 24,
    range: 1..=128,
};

/// The length of the terrain's side in metres, the unit of every length here.
const SIDE: f32 = 4096.0;
const TILES: u32 = 16;
const WATER_LEVEL: f32 = 24.0;
const HEIGHT_MAP_SIDE: u32 = 256;
const HEIGHT_MAP_SPACING: f32 = 0.5;

pub fn generate(arguments: &Arguments) -> Scene {
    let land = Land { seed: arguments.get(&SEED) };
    let cells = arguments.get(&CELLS);
    let mut meshes: Vec<Mesh> =
        (0..TILES * TILES).into_par_iter().map(|tile| land.tile(tile, cells)).collect();
    let tile = |mesh| Object::new(format!("tile {mesh}"), mesh, 0, Affine3A::IDENTITY);
    let mut objects: Vec<Object> = (0..meshes.len()).map(tile).collect();
    objects.push(Object::new("lake", meshes.len(), 1, Affine3A::IDENTITY));
    meshes.push(lake());

    let grain = paint(256, |uv| Vec3::splat(0.72 + 0.28 * fractal_noise(uv, 32, land.seed)).extend(1.0));
    let rocks = HeightMap::from_fn(HEIGHT_MAP_SIDE, HEIGHT_MAP_SPACING, |x, z| {
        let point = vec2(x as f32, z as f32) / HEIGHT_MAP_SIDE as f32;
        let boulders = smoothstep(0.6, 0.78, fractal_noise(point, 24, land.seed ^ 9));
        1.8 * (fractal_noise(point, 10, land.seed ^ 8) - 0.5) + 0.8 * boulders - 0.2
    });
    let camera = |name: &str, camera| NamedCamera { name: name.into(), camera };
    let flight = (0..=12).map(|key| land.above(valley_floor(1500.0 - 250.0 * key as f32), 70.0, 0.08));
    Scene {
        meshes,
        objects,
        materials: vec![
            Material::colored(Vec4::ONE).textured(Some(0)),
            Material::colored(linear(0x4f86a8).extend(1.0)),
        ],
        textures: vec![grain],
        reliefs: vec![rocks],
        cameras: vec![
            camera("valley", land.above(valley_floor(1150.0) + vec2(230.0, 0.0), 16.0, 0.1)),
            camera("aerial", Camera::look_at(vec3(900.0, 1300.0, 2500.0), vec3(0.0, 0.0, 300.0))),
        ],
        paths: CameraPath::new("valley", flight.collect()).into_iter().collect(),
        haze: 1.0 / 3600.0,
        settings: vec![("tessellation".into(), "buckets".into())],
        ..Scene::default()
    }
}

/// Returns the middle of the valley at `z`. The valley winds along Z.
fn valley_floor(z: f32) -> Vec2 {
    vec2(210.0 * (z / 430.0).sin(), z)
}

struct Land {
    seed: u32,
}

impl Land {
    fn noise(&self, point: Vec2, cells: i32, salt: u32) -> f32 {
        fractal_noise(point / SIDE, cells, self.seed.wrapping_mul(31).wrapping_add(salt))
    }

    fn height(&self, point: Vec2) -> f32 {
        // Domain warping hides the noise's grid, and folding the noise about its middle makes ridges.
        let warped = point + 420.0 * (vec2(self.noise(point, 5, 0), self.noise(point, 5, 1)) - 0.5);
        let ridge =
            |cells, salt| (1.0 - 3.2 * (self.noise(warped, cells, salt) - 0.5).abs()).max(0.0).powi(2);
        let mountains = 330.0 * ridge(5, 2) + 80.0 * ridge(13, 3) + 14.0 * ridge(37, 4);
        let from_floor = point.distance(valley_floor(point.y));
        let hills = 46.0 * self.noise(warped, 22, 5) + 50.0 * smoothstep(60.0, 330.0, from_floor) - 12.0;
        // The far end is closed, so that the valley has a skyline.
        let rise = smoothstep(110.0, 900.0, from_floor).max(smoothstep(-700.0, -1700.0, point.y));
        hills + mountains * rise * (0.55 + self.noise(point, 3, 6))
    }

    fn color(&self, position: Vec3, normal: Vec3) -> Vec3 {
        let patchy = self.noise(position.xz(), 70, 7) - 0.5;
        let altitude = position.y + 110.0 * patchy;
        let meadow = linear(0x7fa648)
            .lerp(linear(0xb0b558), smoothstep(-0.1, 0.2, self.noise(position.xz(), 150, 8) - 0.5));
        let green = meadow.lerp(linear(0x3c6b3a), smoothstep(75.0, 110.0, altitude));
        let bare = smoothstep(0.84, 0.72, normal.y + 0.15 * patchy).max(smoothstep(190.0, 260.0, altitude));
        let ground = green.lerp(linear(0x857c74).lerp(linear(0xa89f92), patchy + 0.5), bare);
        let snow = smoothstep(290.0, 330.0, altitude) * smoothstep(0.5, 0.7, normal.y);
        ground
            .lerp(Vec3::ONE, snow)
            .lerp(linear(0xcfc29a), smoothstep(WATER_LEVEL + 4.0, WATER_LEVEL + 1.0, position.y))
    }

    /// Builds one tile's mesh. Neighbouring tiles compute their shared vertices from the same integers, so
    /// those agree to the bit.
    fn tile(&self, tile: u32, cells: u32) -> Mesh {
        let spacing = SIDE / (TILES * cells) as f32;
        let mut mesh = Mesh { relief: Some(0), indices: grid_indices(cells, cells), ..Mesh::default() };
        for (column, row) in (0..=cells).flat_map(|row| (0..=cells).map(move |column| (column, row))) {
            let point = vec2((tile % TILES * cells + column) as f32, (tile / TILES * cells + row) as f32)
                * spacing
                - SIDE / 2.0;
            let fall = |step: Vec2| self.height(point - step * spacing) - self.height(point + step * spacing);
            let normal = vec3(fall(Vec2::X), 2.0 * spacing, fall(Vec2::Y)).normalize();
            let position = vec3(point.x, self.height(point), point.y);
            mesh.positions.push(position);
            mesh.normals.push(normal);
            mesh.uvs.push(point / 48.0);
            mesh.colors.push(self.color(position, normal).extend(1.0));
        }
        mesh
    }

    /// Returns a camera `clearance` above the ground at `point`, which looks up the valley and about `dip`
    /// radians down.
    fn above(&self, point: Vec2, clearance: f32, dip: f32) -> Camera {
        let eye = vec3(point.x, self.height(point).max(WATER_LEVEL) + clearance, point.y);
        let ahead = valley_floor(point.y - 900.0);
        Camera::look_at(eye, vec3(ahead.x.lerp(0.0, 0.3), eye.y - 900.0 * dip, ahead.y))
    }
}

/// Builds the water as a ribbon along the valley, in cells about as large as the terrain's.
fn lake() -> Mesh {
    let columns = 32;
    let rows = 256;
    let point = |index: u32| {
        let along = vec2(
            (index % (columns + 1)) as f32 / columns as f32,
            (index / (columns + 1)) as f32 / rows as f32,
        ) - 0.5;
        let floor = valley_floor(along.y * SIDE);
        vec3(floor.x + 480.0 * along.x, WATER_LEVEL, floor.y)
    };
    let positions: Vec<Vec3> = (0..(columns + 1) * (rows + 1)).map(point).collect();
    Mesh::new(positions.clone(), vec![Vec3::Y; positions.len()], grid_indices(columns, rows))
}

/// Returns the indices of a grid that faces up, whose vertices lie in rows along X.
fn grid_indices(columns: u32, rows: u32) -> Vec<u32> {
    let corners = (0..rows).flat_map(|row| (0..columns).map(move |column| row * (columns + 1) + column));
    corners
        .flat_map(|first| [0, columns + 1, 1, 1, columns + 1, columns + 2].map(|step| first + step))
        .collect()
}
