//! The buckets that compute sorts patches into by their tessellation factors.

use zlab_shaders::shared::{BUCKET_FLAT, BUCKET_SPLIT, BUCKET_TESSELLATED, QueuedPatch};

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u32)]
pub(crate) enum Bucket {
    /// These are drawn as ordinary triangles, from an index buffer. The triangle filter has only this bucket.
    Flat = BUCKET_FLAT,
    Tessellated = BUCKET_TESSELLATED,
    Split = BUCKET_SPLIT,
}

impl Bucket {
    pub const ALL: [Self; 3] = [Self::Flat, Self::Tessellated, Self::Split];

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
