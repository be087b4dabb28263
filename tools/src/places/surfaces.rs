//! What each triangle is to someone who walks: ground, a barrier, or nothing at all.

use glam::{Vec2, Vec3};
use zlab_scenes::{AlphaMode, Material, Mesh, Object, Scene, Slot};

/// A triangle whose alpha averages this or more is as good as opaque.
const SOLID_ALPHA: f32 = 0.9;

/// The barycentric coordinates at which a triangle's alpha is sampled.
const SAMPLES: [[f32; 2]; 7] =
    [[0.33, 0.33], [0.1, 0.1], [0.8, 0.1], [0.1, 0.8], [0.45, 0.1], [0.1, 0.45], [0.45, 0.45]];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Surface {
    /// It stops a player, and bears one.
    Solid,
    /// Glass and water stop a player, and are no floor.
    Barrier,
    /// A player walks through leaves, smoke and shafts of light.
    Passable,
}

/// Tells what the triangles of one object are.
pub struct Surfaces<'a> {
    scene: &'a Scene,
    mesh: &'a Mesh,
    material: &'a Material,
    is_water: bool,
}

impl<'a> Surfaces<'a> {
    pub fn of(scene: &'a Scene, object: &Object) -> Self {
        let material = &scene.materials[object.material];
        Self { scene, mesh: &scene.meshes[object.mesh], material, is_water: is_water(scene, object) }
    }

    /// Exporters often blend or mask a whole atlas for the sake of a few leaves, so each triangle is judged alone.
    pub fn at(&self, triangle: usize) -> Surface {
        let Material { alpha, base_color, .. } = *self.material;
        match alpha {
            _ if self.is_water => Surface::Barrier,
            AlphaMode::Opaque => Surface::Solid,
            _ if self.texture_alpha(triangle) < SOLID_ALPHA => Surface::Passable,
            AlphaMode::Blend if base_color.w < SOLID_ALPHA => Surface::Barrier,
            _ => Surface::Solid,
        }
    }

    fn texture_alpha(&self, triangle: usize) -> f32 {
        let Some(map) = self.material.map(Slot::BaseColor) else { return 1.0 };
        let uvs = if map.uses_second_uvs { &self.mesh.second_uvs } else { &self.mesh.uvs };
        let corner = |corner: usize| uvs.get(self.mesh.indices[3 * triangle + corner] as usize).copied();
        let [a, b, c] = [0, 1, 2].map(|it| corner(it).unwrap_or_default());
        let image = &self.scene.textures[map.texture].image;
        let size = Vec2::new(image.width() as f32, image.height() as f32);
        let alpha_at = |[u, v]: [f32; 2]| {
            let texel = ((a + (b - a) * u + (c - a) * v).fract_gl() * size).min(size - 1.0);
            f32::from(image.get_pixel(texel.x as u32, texel.y as u32)[3]) / 255.0
        };
        SAMPLES.map(alpha_at).iter().sum::<f32>() / SAMPLES.len() as f32
    }
}

/// Water is known by its name, or by being plain, blue and shiny.
pub fn is_water(scene: &Scene, object: &Object) -> bool {
    const NAMES: [&str; 7] = ["water", "ocean", "sea", "lake", "pond", "river", "lava"];
    const SHORES: [&str; 8] = ["bed", "bank", "side", "floor", "rock", "stone", "sand", "tower"];
    let material = &scene.materials[object.material];
    let is_named = |name: &str| {
        let name = name.to_ascii_lowercase();
        let has_word = name.split(|it: char| !it.is_alphabetic()).any(|word| NAMES.contains(&word));
        (has_word || name.starts_with("water")) && !SHORES.iter().any(|shore| name.contains(shore))
    };
    let Vec3 { x: red, z: blue, .. } = material.base_color.truncate();
    let looks_wet = material.map(Slot::BaseColor).is_none()
        && blue > 2.0 * red + 0.05
        && material.roughness < 0.3
        && material.metallic < 0.5;
    looks_wet || is_named(&material.name) || is_named(&object.name)
}

/// The corners in the world of at most `count` triangles, spread evenly over all that are drawn.
pub fn sample_triangles(scene: &Scene, count: usize) -> Vec<[Vec3; 3]> {
    let stride = (scene.triangle_count() as usize).div_ceil(count).max(1);
    // A fixed stride could fall in step with the instances of a mesh, and meet the same triangle in each.
    let mut random = fastrand::Rng::with_seed(0);
    let mut triangles = Vec::new();
    let mut next = 0;
    for object in scene.objects.iter().filter(|object| !object.is_sky && !object.is_collapsed()) {
        let mesh = &scene.meshes[object.mesh];
        while next < mesh.triangle_count() {
            triangles.push(mesh.triangle(next).map(|corner| object.transform.transform_point3(corner)));
            next += random.usize(1..2 * stride);
        }
        next -= mesh.triangle_count();
    }
    triangles
}
