//! The buckets that compute sorts patches into. `triangles.rs` runs the filter; `patch.glsl` has the geometry.

use zlab_shaders::shared::{BUCKET_FLAT, BUCKET_SPLIT, BUCKET_TESSELLATED, QueuedPatch};

use crate::settings::{Settings, Tessellation};

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u32)]
pub(crate) enum Bucket {
    /// Drawn as ordinary triangles, from an index buffer. The triangle filter has only this one.
    Flat = BUCKET_FLAT,
    Tessellated = BUCKET_TESSELLATED,
    Split = BUCKET_SPLIT,
}

impl Bucket {
    pub const ALL: [Self; 3] = [Self::Flat, Self::Tessellated, Self::Split];

    pub fn in_use(settings: &Settings) -> &'static [Self] {
        if settings.tessellation == Tessellation::Buckets { &Self::ALL } else { &[Self::Flat] }
    }

    pub fn name(self) -> &'static str {
        ["flat", "tessellated", "split"][self as usize]
    }

    /// The [`QueuedPatch`]es that one patch becomes.
    pub fn queued_parts(self) -> u32 {
        [0, 1, 4][self as usize]
    }

    pub fn bytes_per_patch(self) -> usize {
        match self {
            Self::Flat => size_of::<[u32; 3]>(),
            _ => self.queued_parts() as usize * size_of::<QueuedPatch>(),
        }
    }
}
