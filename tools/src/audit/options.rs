//! What to audit, and how.

use glam::UVec2;
use zlab_renderer::Settings;
use zlab_scenes::Camera;

use crate::places::PlaceOptions;

/// What to audit, and how long to spend on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The settings to draw with. To see a scene as authored, they need `index-order=original`.
    pub settings: Settings,
    /// The picture's width and height in pixels.
    pub size: UVec2,
    /// The views to count. If there are none, the scene is toured.
    pub cameras: Vec<Camera>,
    /// Where a player can be.
    pub places: PlaceOptions,
    /// The time to spend counting and timing.
    pub budget_seconds: f64,
    /// Whether to time the remedies, besides finding them.
    pub proves: bool,
    /// The most mean FLIP error that the remedies may bring to any view. At 0, they may lose nothing.
    pub max_error: f64,
}

impl Options {
    /// Makes options for a tour with a budget of 45 seconds.
    pub fn new(settings: Settings, size: UVec2) -> Self {
        Self {
            settings,
            size,
            cameras: Vec::new(),
            places: PlaceOptions::default(),
            budget_seconds: 45.0,
            proves: true,
            max_error: Self::MAX_ERROR,
        }
    }

    /// The usual limit on the error.
    pub const MAX_ERROR: f64 = 0.03;

    /// The preset under which objects are culled, and then drawn whole.
    pub const PRESET: &'static str = "pyramid";

    /// The setting and the value that keep triangles in the order in which they were authored.
    pub const AS_AUTHORED: (&'static str, &'static str) = ("index-order", "original");
}
