//! The stages of the pipeline that a diagnosis tells apart.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A stage of the pipeline, as the bottleneck of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// Culling, recording and walking draws, and stalls.
    Submission,
    /// Reading indices and vertices.
    VertexFetch,
    /// Running the vertex shader, and assembling triangles.
    VertexShading,
    /// Clipping, back-face culling and setting triangles up for the rasteriser.
    TriangleSetup,
    /// The fragment shader's arithmetic.
    FragmentShading,
    /// Fetching and filtering texels.
    Texture,
    /// The depth test, blending, and writing pixels.
    Framebuffer,
    /// Nothing can be said, for the reason given beside it.
    Inconclusive,
    /// Culling and drawing the shadow maps, and looking them up.
    Shadows,
}

impl Verdict {
    /// Every stage that all frames have, in the order of the pipeline.
    pub(super) const STAGES: [Self; 7] = [
        Self::Submission,
        Self::VertexFetch,
        Self::VertexShading,
        Self::TriangleSetup,
        Self::FragmentShading,
        Self::Texture,
        Self::Framebuffer,
    ];
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Submission => "submission",
            Self::VertexFetch => "vertex-fetch",
            Self::VertexShading => "vertex-shading",
            Self::TriangleSetup => "triangle-setup",
            Self::FragmentShading => "fragment-shading",
            Self::Texture => "texture",
            Self::Framebuffer => "framebuffer",
            Self::Shadows => "shadows",
            Self::Inconclusive => "inconclusive",
        })
    }
}
