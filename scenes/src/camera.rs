//! Cameras, and paths for them to follow.

use glam::{Mat3, Quat, Vec3};

use crate::{Aabb, Moment};

/// A viewpoint that looks down its own -Z with +Y up. It has no clip planes, because the renderer fits them
/// to the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// The camera's position in world space.
    pub eye: Vec3,
    /// The unit quaternion that turns view space into world space.
    pub rotation: Quat,
    /// How view space maps to the picture.
    pub projection: Projection,
    /// When the picture is taken. With `None`, the scene is in its rest pose.
    pub moment: Option<Moment>,
}

/// How a camera maps view space to the picture. The view's width follows from the picture's aspect ratio.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Projection {
    /// Rays spread from the eye, so farther things look smaller. The default is this, at 60°.
    Perspective {
        /// The vertical field of view, in radians.
        fov_y: f32,
    },
    /// Rays are parallel, so size does not depend on distance.
    Orthographic {
        /// The height of the view, in scene units.
        height: f32,
    },
}

impl Default for Projection {
    fn default() -> Self {
        Self::Perspective { fov_y: 60f32.to_radians() }
    }
}

impl Camera {
    /// Returns a camera at `eye` that faces `target`, with no roll and the default projection. When it looks
    /// straight up or down, the picture's top is towards +Z or -Z.
    pub fn look_at(eye: Vec3, target: Vec3) -> Self {
        let back = (eye - target).normalize_or(Vec3::Z);
        let right = Vec3::Y.cross(back).normalize_or(Vec3::X);
        let rotation = Quat::from_mat3(&Mat3::from_cols(right, back.cross(right), back)).normalize();
        Self { eye, rotation, projection: Projection::default(), moment: None }
    }

    /// Returns a camera that sees all of `bounds` from the front, a little above and to the right.
    pub fn framing(bounds: Aabb) -> Self {
        // A sphere fills a 60° field of view from twice its radius.
        let offset = Vec3::new(0.4, 0.35, 1.0).normalize() * bounds.radius() * 2.1;
        Self::look_at(bounds.center() + offset, bounds.center())
    }

    /// Returns the same pose with another projection.
    pub fn with_projection(self, projection: Projection) -> Self {
        Self { projection, ..self }
    }

    /// Returns the same view at another moment.
    pub fn with_moment(self, moment: Option<Moment>) -> Self {
        Self { moment, ..self }
    }

    /// Returns the unit vector along which the camera looks, in world space.
    pub fn forward(&self) -> Vec3 {
        self.rotation * Vec3::NEG_Z
    }

    /// Returns whether the camera can take a picture: its eye is finite, its rotation is a unit quaternion,
    /// its view has a usable size, and its time is finite.
    pub fn is_valid(&self) -> bool {
        let opens = match self.projection {
            Projection::Perspective { fov_y } => fov_y > 0.0 && fov_y < std::f32::consts::PI,
            Projection::Orthographic { height } => height > 0.0 && height.is_finite(),
        };
        let has_time = self.moment.is_none_or(|moment| moment.seconds.is_finite());
        opens && has_time && self.eye.is_finite() && self.rotation.is_normalized()
    }
}

/// A camera that a scene offers by name.
#[derive(Clone, Debug, PartialEq)]
pub struct NamedCamera {
    /// The name by which `--camera` chooses it.
    pub name: String,
    /// The pose and projection that the name stands for.
    pub camera: Camera,
}

/// A flight through evenly timed key cameras.
#[derive(Clone, Debug, PartialEq)]
pub struct CameraPath {
    /// The name by which `--path` chooses it.
    pub name: String,
    keys: Vec<Camera>,
}

impl CameraPath {
    /// Returns a path through `keys`, or `None` if there are none.
    pub fn new(name: impl Into<String>, keys: Vec<Camera>) -> Option<Self> {
        (!keys.is_empty()).then(|| Self { name: name.into(), keys })
    }

    /// Returns the key cameras in order. There is always at least one.
    pub fn keys(&self) -> &[Camera] {
        &self.keys
    }

    /// Returns the camera at `progress`, from 0 to 1. The eye follows a Catmull-Rom spline through the keys,
    /// the rotation is interpolated spherically, and the projection is that of the last key passed.
    pub fn at(&self, progress: f32) -> Camera {
        let last = self.keys.len() - 1;
        let along = progress.clamp(0.0, 1.0) * last as f32;
        let index = along as usize;
        let t = along.fract();
        let [before, from, to, after] =
            [index.saturating_sub(1), index, index + 1, index + 2].map(|key| self.keys[key.min(last)]);
        let leaving = (to.eye - before.eye) / 2.0;
        let arriving = (after.eye - from.eye) / 2.0;
        let eye = from.eye.lerp(to.eye, t * t * (3.0 - 2.0 * t))
            + (leaving * (1.0 - t) - arriving * t) * t * (1.0 - t);
        Camera { eye, rotation: from.rotation.slerp(to.rotation, t).normalize(), ..from }
    }

    /// Samples the whole path at `count` evenly spaced times, so that a run advances by frame number and
    /// repeats exactly.
    pub fn frames(&self, count: usize) -> Vec<Camera> {
        (0..count).map(|frame| self.at(frame as f32 / (count.max(2) - 1) as f32)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn look_at_faces_its_target_even_straight_down() {
        for target in [Vec3::new(3.0, -1.0, 2.0), Vec3::NEG_Y, Vec3::Y] {
            let camera = Camera::look_at(Vec3::ZERO, target);
            assert!(camera.is_valid());
            assert!(camera.forward().abs_diff_eq(target.normalize(), 1e-6));
        }
    }

    #[test]
    fn a_path_passes_through_its_keys() {
        let eyes = [Vec3::ZERO, Vec3::X, Vec3::new(1.0, 0.0, 4.0)];
        let keys = eyes.map(|eye| Camera::look_at(eye, Vec3::Y)).to_vec();
        let frames = CameraPath::new("walk", keys).unwrap().frames(5);
        assert_eq!([frames[0].eye, frames[2].eye, frames[4].eye], eyes);
        assert!(frames[1].eye.x > 0.0 && frames[1].eye.x < 1.0);
    }
}
