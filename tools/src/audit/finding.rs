//! One asset that is to blame, and what to do about it.

use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};

use super::fix::Fix;
use super::usage::InView;
use crate::image_error::ImageError;
use crate::picture_pair::PicturePair;
use crate::statistics::{Interval, Outcome};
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
}

impl Kind {
    /// Every kind with its name, in the order of the variants.
    pub const ALL: [(Self, &'static str); 10] = [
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
    ];
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(Self::ALL[*self as usize].1)
    }
}

impl FromStr for Kind {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        find("kind", &text.trim().to_lowercase(), &Self::ALL, |(_, name)| name).map(|(kind, _)| *kind)
    }
}

impl Serialize for Kind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// An asset that costs more than it needs to.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What is wrong.
    pub kind: Kind,
    /// The mesh, texture or material, as its author named it.
    pub name: String,
    /// The evidence and the remedy, in numbers.
    pub advice: String,
    /// The memory that the remedy frees.
    pub bytes_saved: u64,
    /// What the remedy was measured to do.
    #[serde(flatten)]
    pub proof: Proof,
    /// The index of the view in which it costs most, and is timed.
    pub view: usize,
    /// The index of an object that shows it in that view.
    pub object: usize,
    /// The work that the remedy is modelled to save in that view.
    #[serde(skip)]
    pub(super) cost_saved: f64,
    #[serde(skip)]
    pub(super) fix: Fix,
    /// The part of the picture that the remedy changes most, if it was tried and changes any.
    #[serde(skip)]
    pub(super) change: Option<PicturePair>,
}

/// The result of racing a changed scene against the original.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Proof {
    /// The changed scene's speed-up. It is `None` if the budget had no room to measure it.
    pub speed_up: Option<Interval>,
    /// What that comes to.
    pub outcome: Outcome,
    /// How far the changed picture is from the original.
    pub image_error: Option<ImageError>,
}

impl Finding {
    /// A finding that saves nothing yet, placed in the view `seen` or else in the first.
    pub(super) fn new(kind: Kind, name: String, advice: String, fix: Fix, seen: Option<&InView>) -> Self {
        let view = seen.map_or(0, |seen| seen.view);
        let object = seen.map_or(0, |seen| seen.largest_object);
        Self {
            kind,
            name,
            advice,
            bytes_saved: 0,
            proof: Proof::default(),
            view,
            object,
            cost_saved: 0.0,
            fix,
            change: None,
        }
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.speed_up {
            Some(speed_up) => write!(f, "speed-up {speed_up}, {}", self.outcome)?,
            None => f.write_str("speed-up not measured")?,
        }
        self.image_error.map_or(Ok(()), |error| write!(f, "; picture: {error}"))
    }
}
