//! The techniques that suit each verdict, and a race among them.

use serde::{Deserialize, Serialize};
use zlab_renderer::Settings;

use super::race::{Stopwatch, Trial, race};
use super::verdict::Verdict::{self, *};
use crate::error::Result;
use crate::image_error::ImageError;
use crate::statistics::Interval;

const ANY: &[Verdict] =
    &[Submission, VertexFetch, VertexShading, TriangleSetup, FragmentShading, Texture, Framebuffer];
const GEOMETRY: &[Verdict] = &[VertexFetch, VertexShading, TriangleSetup];
const PIXELS: &[Verdict] = &[FragmentShading, Texture, Framebuffer];

/// A change, the verdicts that it suits, and `key=value` pairs of which one must hold first, if there are any.
type Remedy = (&'static str, &'static [Verdict], &'static [&'static str]);

const EXACT: &[Remedy] = &[
    ("frustum=on", ANY, &[]),
    ("occlusion=pyramid order=front-to-back submit=indirect", ANY, &["occlusion=off", "occlusion=queries"]),
    ("pixel-test=128", GEOMETRY, &["pixel-test=0"]),
    ("groups=on", &[Submission], &[]),
    ("occlusion=software", GEOMETRY, &["occlusion=pyramid"]),
    ("submit=indirect", &[Submission], &[]),
    ("submit=instanced", &[Submission], &[]),
    ("readback=off frames-in-flight=2", &[Submission], &["readback=on", "frames-in-flight=1"]),
    ("query-results=device", &[Submission], &["query-results=wait"]),
    ("triangles=off", &[Submission], &[]),
    ("clusters=off", &[Submission], &[]),
    ("occlusion=off", &[Submission], &[]),
    ("vertex-format=full", &[VertexFetch], &["vertex-format=padded"]),
    ("indices=16 geometry-memory=device", &[VertexFetch], &[]),
    ("streams=interleaved", &[VertexFetch], &[]),
    ("vertex-work=0", &[VertexShading], &[]),
    ("index-order=optimised", GEOMETRY, &[]),
    ("vertex-reuse=on", GEOMETRY, &[]),
    ("prepass=off", GEOMETRY, &[]),
    ("clusters=on cluster-shape=compact", GEOMETRY, &["clusters=off"]),
    ("triangles=on", &[TriangleSetup], &[]),
    ("patch-culling=on", GEOMETRY, &[]),
    ("fragment-work=0", &[FragmentShading], &[]),
    ("order=front-to-back", PIXELS, &[]),
    ("prepass=on", PIXELS, &[]),
    ("sky=last color-clear=off", PIXELS, &[]),
    ("blending=material", &[Framebuffer], &["blending=forced"]),
];

const LOSSY: &[Remedy] = &[
    ("lod-error=1", GEOMETRY, &["lod-error=0"]),
    ("tessellation=buckets", GEOMETRY, &["tessellation=hull"]),
    ("vertex-format=packed", &[VertexFetch], &[]),
    ("resolution=75", PIXELS, &["resolution=100"]),
    ("checkerboard=2x2", &[FragmentShading, Texture], &["checkerboard=off"]),
    ("shader=unlit", &[FragmentShading], &["shader=lit"]),
    ("filter=trilinear", &[Texture], &["filter=anisotropic"]),
    ("filter=bilinear", &[Texture], &["filter=anisotropic", "filter=trilinear"]),
    ("mipmaps=on", &[Texture], &[]),
    ("compression=on", &[Texture], &[]),
    ("color-format=32", &[Framebuffer], &["color-format=float"]),
    ("color-format=16", &[Framebuffer], &[]),
    ("depth-format=16", &[Framebuffer], &[]),
];

/// A technique that was tried.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Attempt {
    /// The verdict that it was tried for.
    pub verdict: Verdict,
    /// As `key=value`.
    pub changes: Vec<String>,
    pub speed_up: Interval,
    pub helps: bool,
    /// For a lossy one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub image_error: Option<ImageError>,
}

/// Races the exact techniques that suit `verdict`, or the lossy ones, against `base` until `until` of the
/// budget. Without a verdict, all suit. The best comes first. `None` if the budget ends too soon.
pub(super) fn attempt(
    stopwatch: &mut dyn Stopwatch,
    (base, verdict): (&Settings, Verdict),
    lossy: bool,
    until: f64,
) -> Result<Option<Vec<Attempt>>> {
    let base = base.effective();
    let mut trials = vec![Trial { settings: base.clone(), is_frozen: false }];
    for &(changes, verdicts, conditions) in if lossy { LOSSY } else { EXACT } {
        let applies =
            conditions.is_empty() || conditions.iter().any(|pair| base.with(pair).is_ok_and(|it| it == base));
        let trial = Trial { settings: base.with(changes)?.effective(), is_frozen: false };
        let suits = verdict == Inconclusive || verdicts.contains(&verdict);
        if suits && applies && stopwatch.allows(&trial.settings) && !trials.contains(&trial) {
            trials.push(trial);
        }
    }
    if trials.len() == 1 {
        return Ok(Some(Vec::new()));
    }
    let purpose = if lossy { "trying lossy options" } else { "trying techniques" };
    let Some(times) = race(stopwatch, purpose, &trials, |times, spent| spent >= until || times.are_tight())?
    else {
        return Ok(None);
    };

    let mut attempts = Vec::new();
    for (index, trial) in trials.iter().enumerate().skip(1) {
        let Some(speed_up) = Interval::of_ratios(&times.0[0], &times.0[index]) else { continue };
        let helps = speed_up.shows_difference() && speed_up.median > 1.0;
        let image_error = lossy.then(|| stopwatch.image_error(index)).transpose()?;
        attempts.push(Attempt {
            verdict,
            changes: trial.settings.changes_from(&base),
            speed_up,
            helps,
            image_error,
        });
    }
    attempts.sort_by(|a, b| b.helps.cmp(&a.helps).then(b.speed_up.median.total_cmp(&a.speed_up.median)));
    Ok(Some(attempts))
}
