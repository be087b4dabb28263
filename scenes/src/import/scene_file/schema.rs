//! What a scene file holds. `docs/scene-files.md` describes it.

use glam::Vec3;
use serde::Deserialize;

use crate::import::toml_file::Spanned;
use crate::{Camera, Projection};

/// The newest version of the format that can be read.
pub const FORMAT: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    #[serde(rename = "format")]
    _format: Option<u32>,
    pub sun: Option<[f32; 3]>,
    #[serde(default)]
    pub settings: toml::Table,
    #[serde(default)]
    pub model: Vec<Spanned<Model>>,
    #[serde(default)]
    pub camera: Vec<Spanned<CameraKey>>,
    #[serde(default)]
    pub path: Vec<Spanned<Path>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    pub file: Spanned<String>,
    #[serde(default)]
    pub position: [f32; 3],
    /// The rotation in degrees about X, then Y, then Z.
    #[serde(default)]
    pub rotation: [f32; 3],
    pub scale: Option<PerAxis>,
    #[serde(default)]
    pub grid: Grid,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(untagged, expecting = "expected one number or three")]
pub enum PerAxis {
    All(f32),
    Each([f32; 3]),
}

impl From<PerAxis> for Vec3 {
    fn from(value: PerAxis) -> Self {
        match value {
            PerAxis::All(all) => Self::splat(all),
            PerAxis::Each(each) => each.into(),
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Grid {
    pub count: [u32; 3],
    pub spacing: Option<PerAxis>,
    pub seed: u64,
    /// The most that a copy strays along each axis.
    pub jitter: [f32; 3],
    /// The most that a copy turns about Y, in degrees either way.
    pub turn: f32,
    /// The least and the most that a copy is scaled by.
    pub scale: [f32; 2],
}

impl Default for Grid {
    fn default() -> Self {
        Self { count: [1; 3], spacing: None, seed: 0, jitter: [0.0; 3], turn: 0.0, scale: [1.0; 2] }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Path {
    pub name: String,
    pub keys: Vec<Spanned<CameraKey>>,
}

/// A camera, as scene files and scripts write one.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CameraKey {
    /// The name that the camera is chosen by. The keys of a path need none.
    pub name: Option<String>,
    eye: [f32; 3],
    target: [f32; 3],
    /// The vertical field of view of a perspective camera, in degrees.
    fov: Option<f32>,
    /// The height of an orthographic camera's view, in scene units.
    height: Option<f32>,
}

impl CameraKey {
    /// Returns the camera that this describes, or a message that says why it is not usable.
    pub fn camera(&self) -> Result<Camera, &'static str> {
        let projection = match (self.fov, self.height) {
            (Some(_), Some(_)) => return Err("a camera has a fov or a height, not both"),
            (_, Some(height)) => Projection::Orthographic { height },
            (fov, _) => fov
                .map_or_else(Projection::default, |fov| Projection::Perspective { fov_y: fov.to_radians() }),
        };
        let camera = Camera::look_at(self.eye.into(), self.target.into()).with_projection(projection);
        let is_sound = camera.is_valid() && Vec3::from(self.target).is_finite() && self.eye != self.target;
        is_sound
            .then_some(camera)
            .ok_or("a camera needs two different, finite points, and a fov between 0 and 180")
    }
}
