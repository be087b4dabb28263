//! A frame's pixels, read back from either rasteriser.

use glam::UVec2;

use crate::view::View;

/// A frame's pixels, in rows from the top.
#[derive(Clone, Debug)]
pub struct Picture {
    /// The colours, in sRGB.
    pub color: Vec<[u8; 3]>,
    /// Depth as the depth buffer holds it: larger is nearer, and 0 where nothing is drawn.
    pub depth: Vec<f32>,
    pub(crate) view: View,
}

impl Picture {
    /// The picture's size in pixels.
    #[expect(clippy::misnamed_getters, reason = "`view.size` is that of the targets")]
    pub fn size(&self) -> UVec2 {
        self.view.shown_size
    }

    /// Each pixel's distance along the view axis in scene units, and infinity where nothing is drawn.
    pub fn distances(&self) -> Vec<f32> {
        self.depth.iter().map(|&depth| self.view.distance_at(depth)).collect()
    }
}
