//! A stack of quads that each fill the view, so that the right answer to every counter is known.

use std::f32::consts::TAU;

use fastrand::Rng;
use glam::{Affine3A, Vec2, Vec3, vec2, vec3};

use super::procedural::{MeshBuilder, fractal_noise, paint};
use super::{Arguments, Parameter};
use crate::{Camera, Material, NamedCamera, Object, Scene};

pub const COUNT: Parameter =
    Parameter { key: "count", help: "Quads, and so the depth complexity", default: 8, range: 1..=1024 };
pub const SEED: Parameter =
    Parameter { key: "seed", help: "Chooses the tints and the texture", default: 1, range: 0..=u32::MAX };

/// Half a quad's size at unit distance. The default camera sees tan 30° = 0.577 upwards, and 8 times that
/// sideways at an aspect ratio of 8:1.
const HALF_SIZE: Vec2 = vec2(4.8, 0.6);
const NEAREST: f32 = 4.0;
const SPACING: f32 = 0.5;

pub fn generate(arguments: &Arguments) -> Scene {
    stack(arguments.get(&COUNT) as usize, arguments.get(&SEED))
}

pub fn stack(count: usize, seed: u32) -> Scene {
    let first_hue = Rng::with_seed(seed.into()).f32();

    let mut quad = MeshBuilder::default();
    quad.panel((-HALF_SIZE).extend(-1.0), HALF_SIZE, [-HALF_SIZE, HALF_SIZE]);
    let checks = paint(256, |uv| {
        let is_dark = (uv * 8.0).as_ivec2().element_sum() % 2 == 0;
        Vec3::splat(if is_dark { 0.6 } else { 0.8 } + 0.2 * fractal_noise(uv, 8, seed)).extend(1.0)
    });
    let material = |layer| {
        Material::colored(tint(first_hue + layer as f32 / count as f32).extend(1.0)).textured(Some(0))
    };
    // Scaling about the eye moves a quad away and leaves its picture as it is.
    let object = |layer| {
        let distance = NEAREST + SPACING * (count - 1 - layer) as f32;
        Object::new(format!("layer {layer}"), 0, layer, Affine3A::from_scale(Vec3::splat(distance)))
    };
    Scene {
        meshes: vec![quad.finish()],
        textures: vec![checks],
        materials: (0..count).map(material).collect(),
        objects: (0..count).map(object).collect(),
        cameras: vec![NamedCamera { name: "front".into(), camera: Camera::look_at(Vec3::ZERO, Vec3::NEG_Z) }],
        ..Scene::default()
    }
}

/// Returns a colour that goes round the colour wheel once per unit of `hue`.
pub fn tint(hue: f32) -> Vec3 {
    (hue + vec3(0.0, 1.0, 2.0) / 3.0).map(|phase| 0.55 + 0.4 * (TAU * phase).cos())
}

#[cfg(test)]
mod tests {
    use super::super::tests::build;
    use crate::Projection;

    #[test]
    fn every_layer_covers_the_widest_view_and_is_nearer_than_the_last() {
        let scene = build("layers", &[("count", 5)]);
        let Projection::Perspective { fov_y } = scene.default_camera().projection else {
            panic!("the camera has no perspective");
        };
        let layers = scene.object_bounds();
        assert_eq!(layers.len(), 5);
        assert!(layers.is_sorted_by(|far, near| far.max.z < near.min.z));
        for layer in layers {
            let view = glam::vec2(8.0, 1.0) * (fov_y / 2.0).tan() * -layer.min.z;
            assert!(layer.min.truncate().cmplt(-view).all() && layer.max.truncate().cmpgt(view).all());
        }
    }
}
