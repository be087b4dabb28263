//! The stages of a frame, and the steps of its funnel. Code tells them apart by these types, and people by their names.

/// What the passes of a stage do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StageKind {
    /// They move objects and skin vertices.
    Posing,
    /// They choose what the camera draws.
    Culling,
    /// They draw the camera's picture.
    Drawing,
    /// They place, cull for or draw the shadow maps.
    Shadows,
}

/// Passes with one stage are labelled and timed together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stage {
    pub name: &'static str,
    pub kind: StageKind,
}

impl Stage {
    pub const fn posing(name: &'static str) -> Self {
        Self { name, kind: StageKind::Posing }
    }

    pub const fn culling(name: &'static str) -> Self {
        Self { name, kind: StageKind::Culling }
    }

    pub const fn drawing(name: &'static str) -> Self {
        Self { name, kind: StageKind::Drawing }
    }

    pub const fn shadows(name: &'static str) -> Self {
        Self { name, kind: StageKind::Shadows }
    }
}

/// A step of the funnel from the whole scene to what is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FunnelStep {
    /// Nothing has been removed yet.
    Scene,
    /// Frustum culling.
    Frustum,
    /// A cascade without frustum culling still leaves out what casts no shadow.
    Opaque,
    /// The choice of levels of detail.
    Detail,
    /// The oracle's list of what is visible.
    Oracle,
    /// Occlusion culling of objects.
    Occlusion,
    /// The test of shadow casters against the receivers.
    Receivers,
    /// Cluster culling.
    Clusters,
    /// The triangle filter.
    Triangles,
    /// Patch culling.
    Patches,
}

impl FunnelStep {
    /// Its name in tables and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scene => "scene",
            Self::Frustum => "frustum",
            Self::Opaque => "opaque",
            Self::Detail => "detail",
            Self::Oracle => "oracle",
            Self::Occlusion => "occlusion",
            Self::Receivers => "receivers",
            Self::Clusters => "clusters",
            Self::Triangles => "triangles",
            Self::Patches => "patches",
        }
    }
}
