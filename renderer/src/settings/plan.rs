//! What passes ask of the effective settings.

use super::choices::*;
use super::table::Settings;

impl Settings {
    /// The frames after a cut that draw more than a steady frame does.
    pub fn settling_frames(&self) -> usize {
        match self.occlusion {
            Occlusion::Off | Occlusion::Software | Occlusion::Oracle => 0,
            // The first sees all, and the second tests against all.
            Occlusion::Pyramid => 2,
            // Groups learn that they are hidden from frames that have ended.
            Occlusion::Queries => 2 + self.frames_in_flight.0 as usize,
        }
    }

    /// The triangles in a cluster, if anything works on clusters.
    pub(crate) fn cluster_triangles(&self) -> Option<u32> {
        (self.clusters || self.triangles || self.tessellates() || self.view == Display::Clusters)
            .then_some(64 << self.cluster_size as u32)
    }

    /// Whether each cluster is a draw of its own. For why tessellation needs that, see `patch.glsl`.
    pub(crate) fn draws_clusters(&self) -> bool {
        self.cluster_triangles().is_some() && !self.triangles
    }

    /// The triangles or patches in a round, if compute filters them one by one.
    pub(crate) fn round_budget(&self) -> Option<u32> {
        let patches = (self.tessellation == Tessellation::Buckets).then_some(self.patch_budget.0);
        patches.or(self.triangles.then_some(self.index_budget.0))
    }

    pub(crate) fn rasterises_in_compute(&self) -> bool {
        self.raster == Rasteriser::Compute
    }

    /// The compute rasteriser reads its draws from a buffer.
    pub(crate) fn submission(&self) -> Submit {
        if self.rasterises_in_compute() { Submit::Indirect } else { self.submit }
    }

    /// Whether the frame itself makes the picture from its targets.
    pub(crate) fn composes_picture(&self) -> bool {
        self.view.is_composed() || self.checkerboard != Checkerboard::Off
    }

    pub(crate) fn tessellates(&self) -> bool {
        self.tessellation != Tessellation::Off
    }

    pub(crate) fn tests_occlusion(&self) -> bool {
        self.occlusion == Occlusion::Queries || self.has_pyramid()
    }

    pub(crate) fn has_pyramid(&self) -> bool {
        matches!(self.occlusion, Occlusion::Pyramid | Occlusion::Software)
    }

    pub(crate) fn culls_on_device(&self) -> bool {
        self.tests_occlusion() || self.cluster_triangles().is_some()
    }
}
