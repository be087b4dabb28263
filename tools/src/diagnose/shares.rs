//! From the probes' savings to each stage's share of the frame.
//!
//! Where stages share one processor their costs add up. Taking a load away then saves its share, and what no
//! probe can take away belongs to the stage that must still run. In a true pipeline only the slowest stage
//! counts: relieving it saves its lead over the next, and relieving any other saves nothing.

use serde::{Deserialize, Serialize};

use super::stage::Verdict::{self, *};
use crate::statistics::{Interval, SMALLEST_EFFECT};

/// A stage with a smaller share is not worth calling a bottleneck.
pub(super) const SMALLEST_BOTTLENECK: f64 = 0.05;

/// Even a trivial vertex shader transforms a position. That counts as this share of the vertices' cost, so that
/// a small saving in fetching cannot claim all the rest.
const ASSUMED_SHADING: f64 = 0.1;

const NOTHING: Interval = Interval::exactly(0.0);

/// One stage's part of the frame.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Share {
    /// The stage.
    pub stage: Verdict,
    /// From 0 to 1. With no samples, the stage was not probed, and the interval is only a bound.
    pub share: Interval,
}

/// What a probe's saving says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// It changes nothing, and so shows the noise.
    Control,
    /// It is the cost of culling. The other probes start from here, so that none can change what is drawn.
    Freeze,
    Relieves(Verdict),
    /// It shows whether the vertex shader has any slack.
    MoreVertexWork,
    NoRasterizer,
    /// It multiplies the number of pixels by this.
    Pixels(f64),
}

impl Role {
    pub fn adds_load(self) -> bool {
        self == Self::MoreVertexWork || matches!(self, Self::Pixels(times) if times > 1.0)
    }

    pub fn stage(self) -> Option<Verdict> {
        match self {
            Self::Relieves(stage) => Some(stage),
            Self::Freeze => Some(Submission),
            _ => None,
        }
    }
}

pub(super) struct Evidence {
    /// Whether the device is the CPU, where the costs of all stages add up.
    pub adds_up: bool,
    /// What each probe saves, as a share of the frame with frozen culling. The freeze's is of the whole frame.
    pub savings: Vec<(Role, Interval)>,
    /// The probes that the budget had no room for, or that the device cannot do.
    pub unmeasured: Vec<Role>,
    /// The share of the frame in which the device works, if the CPU limits the frame. Otherwise it is 1.
    pub device_share: f64,
    /// The share of the frame in which the CPU works, if the CPU limits the frame.
    pub cpu_share: Option<Interval>,
}

impl Evidence {
    pub fn new(adds_up: bool) -> Self {
        Self { adds_up, savings: Vec::new(), unmeasured: Vec::new(), device_share: 1.0, cpu_share: None }
    }

    /// The greatest saving among the probes with a role.
    pub fn saving(&self, role: Role) -> Option<Interval> {
        let savings = self.savings.iter().filter(|(own, _)| *own == role).map(|&(_, saving)| saving);
        savings.max_by(|a, b| a.median.total_cmp(&b.median))
    }

    /// What a stage's own probes save. A probe that costs time has leaked into another stage, and counts as 0.
    fn relief(&self, stage: Verdict) -> Interval {
        self.saving(Role::Relieves(stage)).map_or(NOTHING, as_share)
    }

    pub fn is_unmeasured(&self, stage: Verdict) -> bool {
        let role = Role::Relieves(stage);
        self.unmeasured.contains(&role) && self.saving(role).is_none()
    }

    /// What is left of the frame without the rasteriser or, where that cannot be probed, without the pixels.
    pub fn before_rasterizer(&self) -> Interval {
        let saving = self.saving(Role::NoRasterizer).unwrap_or_else(|| self.per_pixel());
        as_share(saving.map(|saving| 1.0 - saving))
    }

    /// Whether only triangle setup, which could not be probed, is left to limit a pipeline: every other stage
    /// was probed, and both the vertices and the pixels have slack.
    pub fn leaves_only_setup(&self) -> bool {
        let has_slack = self.saving(Role::MoreVertexWork).is_some_and(|it| it.low > -SMALLEST_BOTTLENECK);
        let is_cleared = |&stage: &Verdict| {
            !self.is_unmeasured(stage) && self.relief(stage).high < 2.0 * SMALLEST_BOTTLENECK
        };
        self.saving(Role::NoRasterizer).is_none()
            && has_slack
            && self.per_pixel().median < SMALLEST_BOTTLENECK
            && Verdict::STAGES.iter().all(is_cleared)
    }

    /// All the work that grows with the number of pixels.
    pub fn per_pixel(&self) -> Interval {
        let slope = |wants_more: bool| {
            self.savings.iter().find_map(|&(role, saving)| match role {
                Role::Pixels(times) if (times > 1.0) == wants_more => {
                    Some(as_share(saving.map(|it| it / (1.0 - times))))
                }
                _ => None,
            })
        };
        match (slope(false), slope(true)) {
            // In a pipeline, fewer pixels save only until another stage is the slowest. More show the true load.
            (Some(fewer), Some(more)) if fewer.low > 0.0 && more.median > 1.5 * fewer.median => more,
            (fewer, more) => fewer.or(more).unwrap_or(NOTHING),
        }
    }

    /// Where costs add up, the cost of fetching vertices. No probe can tell fetching a small vertex from
    /// transforming its position, so the two stages share that work by what their own probes prove.
    fn vertex_fetch(&self) -> Interval {
        let saved = self.relief(VertexFetch);
        let shading = self.relief(VertexShading).median;
        let whole = (self.before_rasterizer().median - self.relief(Submission).median).max(f64::EPSILON);
        let left = (whole - saved.median - shading).max(0.0);
        let part = saved.low / (saved.low + shading + ASSUMED_SHADING * whole);
        let share = as_share(saved.map(|saving| saving + part * left));
        Interval { low: saved.low, ..share }
    }

    /// The share of a stage that does all of `whole` but for the `others`: what no probe can take away is its.
    fn remainder(&self, stage: Verdict, whole: Interval, others: [Interval; 2]) -> Interval {
        let mut rest = as_share(others.into_iter().fold(whole, Interval::minus));
        if siblings(stage).iter().any(|&other| self.is_unmeasured(other)) {
            rest.low = 0.0;
        }
        let own = self.relief(stage);
        if own.median > rest.median { own } else { Interval { low: rest.low.max(own.low), ..rest } }
    }

    /// Whether `stage` is given the work that no probe can take away. In a pipeline that takes proof: no other
    /// stage's probe matters, and this side of the rasteriser has no slack while the other side has.
    pub fn takes_remainder(&self, stage: Verdict) -> bool {
        let setup = self.setup().median;
        let is_explained =
            Verdict::STAGES.iter().any(|&it| self.relief(it).median.max(setup) >= SMALLEST_BOTTLENECK);
        let costs = |wanted: fn(Role) -> bool| {
            self.savings.iter().any(|&(role, saving)| wanted(role) && saving.high < -SMALLEST_EFFECT)
        };
        let is_vertex_bound = costs(|role| role == Role::MoreVertexWork);
        match stage {
            VertexShading | Framebuffer if self.adds_up => true,
            VertexShading => {
                !is_explained && is_vertex_bound && !costs(|role| matches!(role, Role::Pixels(_)))
            }
            Framebuffer => !is_explained && self.per_pixel().low >= SMALLEST_BOTTLENECK,
            _ => false,
        }
    }

    /// No probe can take setup away and leave the pixels, so it is what the rasteriser costs beyond those.
    fn setup(&self) -> Interval {
        as_share(self.saving(Role::NoRasterizer).unwrap_or(NOTHING).minus(self.per_pixel()))
    }
}

/// The stages whose share a stage's own includes until they are probed.
pub(super) fn siblings(stage: Verdict) -> &'static [Verdict] {
    match stage {
        VertexShading => &[Submission, VertexFetch],
        Framebuffer => &[FragmentShading, Texture],
        _ => &[],
    }
}

fn as_share(interval: Interval) -> Interval {
    interval.map(|value| value.clamp(0.0, 1.0))
}

/// Every stage's share, the largest first.
pub(super) fn of(evidence: &Evidence) -> Vec<Share> {
    let geometry = evidence.before_rasterizer();
    let pixels = evidence.per_pixel();
    let probed = |stage: Verdict, bound: Interval| match evidence.is_unmeasured(stage) {
        true => Interval { high: bound.high, ..NOTHING },
        false => evidence.relief(stage),
    };
    let of_frozen_frame = |stage: Verdict| match stage {
        TriangleSetup if evidence.saving(Role::NoRasterizer).is_none() => {
            Interval { high: geometry.high, ..NOTHING }
        }
        TriangleSetup => evidence.setup(),
        VertexFetch if evidence.adds_up && !evidence.is_unmeasured(stage) => evidence.vertex_fetch(),
        VertexShading if evidence.takes_remainder(stage) => {
            evidence.remainder(stage, geometry, [evidence.relief(Submission), evidence.vertex_fetch()])
        }
        Framebuffer if evidence.takes_remainder(stage) => {
            evidence.remainder(stage, pixels, [evidence.relief(FragmentShading), evidence.relief(Texture)])
        }
        Submission | VertexFetch | VertexShading => probed(stage, geometry),
        _ => probed(stage, pixels),
    };
    let share = |stage: Verdict| {
        let culling = evidence.saving(Role::Freeze).map_or(NOTHING, as_share);
        // Culling on the CPU is no part of the device's time.
        let frozen_share = if evidence.cpu_share.is_some() { 1.0 } else { 1.0 - culling.median };
        let drawing = of_frozen_frame(stage).map(|share| share * frozen_share);
        let share = match stage {
            Submission => evidence.cpu_share.unwrap_or(as_share(drawing.plus(culling))),
            _ => drawing.map(|share| share * evidence.device_share),
        };
        Share { stage, share }
    };
    let mut shares = Vec::from(Verdict::STAGES.map(share));
    shares.sort_by(|a, b| b.share.median.total_cmp(&a.share.median));
    shares
}
