//! The kinds of finding.

use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};

use crate::text::find;

/// What is wrong with an asset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kind {
    /// A mesh has far more triangles than its pixels can show.
    DenseMesh,
    /// A mesh's triangles come in an order that shades its vertices again and again.
    IndexOrder,
    /// Two meshes have the same content.
    DuplicateMesh,
    /// Many tiny objects share a material, and could be one draw.
    SmallDraws,
    /// A mesh is enclosed, wherever it is placed.
    NeverSeen,
    /// A texture's finest mip levels are never sampled.
    OversizedTexture,
    /// Two textures have the same texels.
    DuplicateTexture,
    /// A material is blended, though its alpha is always 1.
    NeedlessBlend,
    /// A material is alpha-tested, though the test never fails.
    NeedlessMask,
    /// A material is shaded many times over on the same pixels.
    Overdraw,
    /// A material is blended, though nearly every texel is clear or solid.
    CutoutBlend,
    /// A material is double-sided, though no back face of it is ever seen.
    NeedlessDoubleSided,
    /// One mesh spans much of a level, so that it is drawn whole when any of it shows.
    HugeMesh,
}

impl Kind {
    /// Every kind with its name, in the order of the variants.
    pub const NAMES: &'static [(Self, &'static str)] = &[
        (Self::DenseMesh, "dense-mesh"),
        (Self::IndexOrder, "index-order"),
        (Self::DuplicateMesh, "duplicate-mesh"),
        (Self::SmallDraws, "small-draws"),
        (Self::NeverSeen, "never-seen"),
        (Self::OversizedTexture, "oversized-texture"),
        (Self::DuplicateTexture, "duplicate-texture"),
        (Self::NeedlessBlend, "needless-blend"),
        (Self::NeedlessMask, "needless-mask"),
        (Self::Overdraw, "overdraw"),
        (Self::CutoutBlend, "cutout-blend"),
        (Self::NeedlessDoubleSided, "needless-double-sided"),
        (Self::HugeMesh, "huge-mesh"),
    ];

    /// The first ten of [`Kind::NAMES`]. Its length is part of its type, so it cannot grow.
    pub const ALL: [(Self, &'static str); 10] =
        *Self::NAMES.first_chunk().expect("there are ten kinds or more");
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(Self::NAMES[*self as usize].1)
    }
}

impl FromStr for Kind {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        find("kind", &text.trim().to_lowercase(), Self::NAMES, |(_, name)| name).map(|(kind, _)| *kind)
    }
}

impl Serialize for Kind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
