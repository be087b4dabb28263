//! Leaves out the depth pyramid, and the tests of clusters, while the counters show that they remove too little
//! to pay for themselves. Leaving culling out only ever draws more, so the picture stays exact.

use zlab_shaders::shared::DeviceCounters;

use crate::settings::{Plan, Settings};
use crate::stage::FunnelStep;
use crate::stats::Counters;
use crate::view::View;

/// Culling must have been in vain for this many frames in a row. The first two cannot tell, since the history
/// then holds all that is in view.
const FRAMES_IN_VAIN: u32 = 6;
/// Culling costs about as much as drawing a triangle for every 24 pixels, on lavapipe. The bar is set well below.
const PIXELS_PER_TRIANGLE: u32 = 64;

/// What culling has been worth in one view's latest frames.
#[derive(Default)]
pub(crate) struct Payoff {
    /// The settings and the view of the last frame that was planned.
    last: Option<(Settings, View)>,
    frames_in_vain: u32,
    skip: Option<Skip>,
}

struct Skip {
    frames_left: u32,
    /// The triangles that were in view when it began.
    triangles: u64,
    skips_clusters: bool,
}

impl Payoff {
    /// Takes out of `plan` what is being skipped.
    pub fn apply(&mut self, plan: &mut Plan, view: &View, is_cut: bool) {
        let last = self.last.replace((plan.settings.clone(), *view));
        let Some((_, last_view)) = last.filter(|(settings, _)| *settings == plan.settings && !is_cut) else {
            return self.resume();
        };
        let Some(skip) = &mut self.skip else { return };
        if skip.frames_left == 0 {
            return self.resume();
        }
        // A view that stands still has nothing new to hide.
        skip.frames_left -= u32::from(last_view != *view);
        plan.leave_out_pyramid("it hid next to nothing, so pyramid-skip leaves it out for a while");
        if skip.skips_clusters {
            plan.leave_out_clusters("their tests removed next to nothing too");
        }
    }

    /// Learns from a frame that has ended. `counters` have the device's counts in them.
    pub fn note(&mut self, plan: &Plan, counters: &Counters, device: &DeviceCounters) {
        let frames = plan.settings.pyramid_skip.0;
        let Some((_, view)) = self.last.as_ref().filter(|_| frames > 0) else { return };
        let before_culling = counters
            .survivors
            .iter()
            .rfind(|row| !matches!(row.step, FunnelStep::Occlusion | FunnelStep::Clusters));
        let Some(offered) = before_culling else { return };
        let few = u64::from(view.size.element_product() / PIXELS_PER_TRIANGLE);

        let removed = offered.triangles.saturating_sub(counters.triangles_drawn);
        let hidden = removed.saturating_sub(device.triangles_turned_away.into());
        // An object of few triangles may cover many pixels.
        let has_paid =
            plan.tests_occlusion && (u64::from(device.objects_kept) < offered.objects || hidden > few);
        let has_grown = self.skip.as_ref().is_some_and(|skip| offered.triangles > skip.triangles + few);
        if has_paid || has_grown {
            self.resume();
        } else if plan.tests_occlusion && self.skip.is_none() {
            self.frames_in_vain += 1;
            self.skip = (self.frames_in_vain >= FRAMES_IN_VAIN).then_some(Skip {
                frames_left: frames,
                triangles: offered.triangles,
                skips_clusters: removed <= few,
            });
        }
    }

    fn resume(&mut self) {
        self.frames_in_vain = 0;
        self.skip = None;
    }
}
