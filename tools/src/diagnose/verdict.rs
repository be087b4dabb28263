//! From the probes' savings to a verdict.
//!
//! Where stages share one processor their costs add up, and taking a load away saves its share. In a true
//! pipeline only the slowest stage counts, and taking any other load away saves nothing. Either way the
//! bottleneck is the stage whose relief saves the most, so one rule serves both.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::probes::Role;
use super::race::is_significant;
use crate::statistics::Interval;

/// A stage that saves less is not worth calling a bottleneck.
const SMALLEST_BOTTLENECK: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    Submission,
    VertexFetch,
    VertexShading,
    TriangleSetup,
    FragmentShading,
    Texture,
    Framebuffer,
    Inconclusive,
}

const FRONT: [Verdict; 3] = [Verdict::Submission, Verdict::VertexFetch, Verdict::VertexShading];
const BACK: [Verdict; 3] = [Verdict::FragmentShading, Verdict::Texture, Verdict::Framebuffer];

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
            Self::Inconclusive => "inconclusive",
        })
    }
}

/// Each probe's saving in each round, as a share of the frame.
pub(super) struct Evidence(pub Vec<(Role, Vec<f64>)>);

pub(super) struct Finding {
    pub verdict: Verdict,
    pub reasoning: String,
}

/// A share of the frame, round by round. It counts as 0 unless it is significant.
#[derive(Clone, Default)]
struct Share(Vec<f64>);

impl Share {
    fn interval(&self) -> Option<Interval> {
        Interval::of_differences(&self.0)
    }

    fn value(&self) -> f64 {
        self.interval().filter(is_significant).map_or(0.0, |interval| interval.median)
    }

    fn less(&self, other: &Self) -> Self {
        Self(self.0.iter().enumerate().map(|(round, own)| own - other.0.get(round).unwrap_or(&0.0)).collect())
    }
}

impl Evidence {
    /// The greatest saving among the probes with a role.
    fn best(&self, wanted: impl Fn(Role) -> bool) -> Share {
        let shares =
            self.0.iter().filter(|(role, _)| wanted(*role)).map(|(_, savings)| Share(savings.clone()));
        shares.max_by(|a, b| a.value().total_cmp(&b.value())).unwrap_or_default()
    }

    fn of_stage(&self, stage: Verdict) -> Share {
        self.best(|role| {
            role == Role::Relieves(stage) || (role, stage) == (Role::Freeze, Verdict::Submission)
        })
    }

    /// All the work that grows with the number of pixels.
    fn per_pixel(&self) -> Share {
        let [fewer, more] = [false, true].map(|is_more| {
            let slope = |(role, savings): &(Role, Vec<f64>)| match *role {
                Role::Pixels(times) if (times > 1.0) == is_more => {
                    Some(Share(savings.iter().map(|it| it / (1.0 - times)).collect()))
                }
                _ => None,
            };
            self.0.iter().find_map(slope).unwrap_or_default()
        });
        // In a pipeline, fewer pixels save only until another stage is the slowest. More show the true load.
        if fewer.value() > 0.0 && more.value() > 1.5 * fewer.value() { more } else { fewer }
    }
}

pub(super) fn decide(evidence: &Evidence) -> Finding {
    let (per_pixel, rasterizing) = (evidence.per_pixel(), evidence.best(|role| role == Role::NoRasterizer));
    // No probe can take setup away and leave the pixels, so it is what the rasteriser costs beyond those.
    let setup = rasterizing.less(&per_pixel);
    let direct = FRONT.into_iter().chain(BACK).map(|stage| (stage, evidence.of_stage(stage)));
    let mut ranking: Vec<(Verdict, Share)> = direct.chain([(Verdict::TriangleSetup, setup)]).collect();
    ranking.sort_by(|a, b| b.1.value().total_cmp(&a.1.value()));
    let [(first, most), (second, next)] = [&ranking[0], &ranking[1]];

    let explained = |stages: [Verdict; 3]| {
        stages.map(|stage| evidence.of_stage(stage).value().max(0.0)).iter().sum::<f64>()
    };
    let culling = evidence.best(|role| role == Role::Freeze).value();
    // What is left without the rasteriser only costs time if it has no slack.
    let has_slack =
        explained(FRONT) == 0.0 && evidence.best(|role| role == Role::MoreVertexWork).value() == 0.0;
    let front = if has_slack && rasterizing.value() > 0.0 { 0.0 } else { 1.0 - rasterizing.value() };
    let own_part = match first {
        _ if FRONT.contains(first) => front,
        _ if BACK.contains(first) => per_pixel.value(),
        _ => most.value(),
    };

    let inconclusive = |reasoning| Finding { verdict: Verdict::Inconclusive, reasoning };
    if front - explained(FRONT) > own_part.max(most.value()) {
        return inconclusive(format!(
            "{} of the frame goes before the rasteriser, mostly on what no probe can take away: a draw for each \
             object and a position for each vertex. This device does not separate those; fewer of both would help.",
            percent(front)
        ));
    }
    if per_pixel.value() - explained(BACK) > own_part.max(most.value()) {
        return inconclusive(format!(
            "{} of the frame grows with the pixels, but lighting, textures and the frame buffer's format explain \
             little of it. This device does not separate the rest; fewer fragments would help.",
            percent(per_pixel.value())
        ));
    }
    if most.value() < SMALLEST_BOTTLENECK {
        return inconclusive("No stage's probe saves 5% of the frame beyond the noise.".into());
    }
    if next.value() > 0.0 && most.less(next).value() <= 0.0 {
        let [most, next] = [most, next].map(|share| percent(share.value()));
        return inconclusive(format!(
            "Two stages are too close to tell apart: {first} at {most} of the frame, and {second} at {next}."
        ));
    }

    let cause = match first {
        Verdict::Submission if culling == most.value() => "Choosing what to draw takes",
        Verdict::Submission => "Fewer draw calls or stalls save",
        Verdict::VertexFetch => "Smaller vertices save",
        Verdict::VertexShading => "A trivial vertex shader saves",
        Verdict::TriangleSetup => "Rasterising, apart from what grows with the pixels, takes",
        Verdict::FragmentShading => "A fragment shader that only fetches its texture saves",
        Verdict::Texture => "Textures of one texel save",
        _ => "A narrower frame buffer saves",
    };
    let rest = match next.value() {
        ..=0.0 => "no other stage moves it".into(),
        saved => format!("the next stage, {second}, accounts for {}", percent(saved)),
    };
    Finding {
        verdict: *first,
        reasoning: format!("{cause} {} of the frame, and {rest}.", percent(most.value())),
    }
}

fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}
