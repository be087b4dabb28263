//! What one phase of culling asks of each candidate.

use zlab_shaders::shared;

use crate::passes::occlusion::depth_pyramid::DepthPyramid;
use crate::passes::selection::Candidates;
use crate::stage::Stage;

/// Which candidates go on, by the results in the view's visibility history.
#[derive(Clone, Copy)]
pub(crate) enum Test<'a> {
    /// All go on, since there is no occlusion culling.
    None,
    /// Those that were visible last frame go on. This is the early phase.
    VisibleLastFrame,
    /// Those that this frame's test found visible go on, unless the early phase drew them. This is the late
    /// phase. With a pyramid, their clusters and triangles are tested against it.
    NewlyVisible(Option<&'a DepthPyramid>),
    /// Those that last frame's test did not find hidden go on, and no late phase corrects that.
    NotHiddenLastFrame,
    /// Those that this frame's test found visible go on. It came before any drawing.
    Visible(&'a DepthPyramid),
}

/// A [`Test`] as shaders know it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u32)]
pub(crate) enum Phase {
    All = shared::PHASE_ALL,
    Early = shared::PHASE_EARLY,
    Late = shared::PHASE_LATE,
    Stale = shared::PHASE_STALE,
    Tested = shared::PHASE_TESTED,
}

impl<'a> Test<'a> {
    pub fn phase(self) -> Phase {
        match self {
            Self::None => Phase::All,
            Self::VisibleLastFrame => Phase::Early,
            Self::NewlyVisible(_) => Phase::Late,
            Self::NotHiddenLastFrame => Phase::Stale,
            Self::Visible(_) => Phase::Tested,
        }
    }

    /// Whether any of the CPU's `candidates` could go on. Blended ones are never drawn early.
    pub fn can_pass_any(self, candidates: &Candidates) -> bool {
        if self.phase() == Phase::Early { candidates.has_opaque() } else { !candidates.items.is_empty() }
    }

    pub fn pyramid(self) -> Option<&'a DepthPyramid> {
        match self {
            Self::NewlyVisible(pyramid) => pyramid,
            Self::Visible(pyramid) => Some(pyramid),
            _ => None,
        }
    }
}

impl Phase {
    /// Picks the name of a stage: the one for a frame with a single phase, the early one or the late one.
    pub fn stage(self, names: [&'static str; 3]) -> Stage {
        Stage::culling(self.name(names))
    }

    /// Picks this phase's name among those for a lone phase, the early one and the late one.
    pub fn name(self, [alone, early, late]: [&'static str; 3]) -> &'static str {
        match self {
            Self::All | Self::Stale | Self::Tested => alone,
            Self::Early => early,
            Self::Late => late,
        }
    }
}
