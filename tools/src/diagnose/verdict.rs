//! From the stages' shares to a verdict, and the words for it.

use super::shares::{Evidence, Role, SMALLEST_BOTTLENECK, Share, siblings};
use super::stage::Verdict::{self, *};
use super::stopwatch::Workload;
use crate::text::saving;

/// Fewer draw calls than this cost nothing that a probe could find, and neither do fewer indirect draws than the next.
pub(super) const FEW_DRAWS: u64 = 16;
const FEW_SLOTS: u64 = 2000;

/// Timing the stages apart changes them a little, so a probe contradicts them only by more than this share.
const TIMESTAMP_SLACK: f64 = 0.1;

pub(super) struct Finding {
    pub verdict: Verdict,
    pub reasoning: String,
}

/// Names the largest share, even if a second is close. `shares` are sorted, the largest first.
pub(super) fn decide(shares: &[Share], evidence: &Evidence, workload: &Workload) -> Finding {
    let [first, second] = [shares[0], shares[1]];
    if evidence.cpu_share.is_some() && first.stage == Submission {
        return limited_by_cpu(second, evidence);
    }
    if first.share.median < SMALLEST_BOTTLENECK && evidence.leaves_only_setup() {
        let reasoning = "This is by elimination, since setup cannot be probed on this device: relieving any other \
                         stage saves under 5%, and a longer vertex shader costs nothing.";
        return Finding { verdict: TriangleSetup, reasoning: reasoning.into() };
    }
    let unprobed = Vec::from_iter(
        siblings(first.stage)
            .iter()
            .filter(|&&it| evidence.takes_remainder(first.stage) && evidence.is_unmeasured(it)),
    );
    if first.share.median < SMALLEST_BOTTLENECK || (first.share.low <= 0.0 && unprobed.is_empty()) {
        let reasoning = match first.share.high - first.share.low > 2.0 * SMALLEST_BOTTLENECK {
            true => format!(
                "The noise hides every stage's share; the largest is {} at {}. Give it more time, or a quieter machine.",
                first.stage,
                saving(&first.share)
            ),
            false => "The stages are balanced: relieving any one of them saves under 5% of the frame.".into(),
        };
        return Finding { verdict: Inconclusive, reasoning };
    }

    let bound = bound_by_timestamps(first.stage, workload);
    if first.share.low > bound + TIMESTAMP_SLACK {
        let reasoning = format!(
            "The probes give {} {} of the frame, but the stages' timestamps leave it at most {:.0}%, so one of them is wrong.",
            first.stage,
            saving(&first.share),
            100.0 * bound
        );
        return Finding { verdict: Inconclusive, reasoning };
    }

    let mut reasoning = format!("{} {} of the frame", cause(first.stage, evidence), saving(&first.share));
    if !unprobed.is_empty() {
        let names = Vec::from_iter(unprobed.iter().map(ToString::to_string)).join(" and ");
        reasoning += &format!(", with {names}, which could not be told from it");
    }
    let next = format!("{} at {}", second.stage, saving(&second.share));
    reasoning += &if second.share.high < SMALLEST_BOTTLENECK {
        ", and no other stage takes 5%.".into()
    } else if first.share.minus(second.share).low <= 0.0 {
        format!(". Close behind, and within the noise of it, is {next}.")
    } else {
        format!(". Next is {next}.")
    };
    Finding { verdict: first.stage, reasoning }
}

/// The most of the frame that a stage can take. The cost of many draws hides in the passes that draw.
fn bound_by_timestamps(stage: Verdict, workload: &Workload) -> f64 {
    match stage {
        Submission if workload.draw_calls < FEW_DRAWS && workload.draw_slots < FEW_SLOTS => {
            workload.culling_share
        }
        Submission => 1.0,
        _ => workload.drawing_share,
    }
}

fn limited_by_cpu(largest_on_device: Share, evidence: &Evidence) -> Finding {
    let Share { stage, share } = largest_on_device;
    let of_device = share.map(|share| share / evidence.device_share);
    let mut reasoning = "The CPU limits the frame: it takes longer to record than to draw.".to_owned();
    if of_device.low > 0.0 && of_device.median >= SMALLEST_BOTTLENECK {
        reasoning +=
            &format!(" On the device the bottleneck is {stage}, at {} of its time.", saving(&of_device));
    }
    Finding { verdict: Submission, reasoning }
}

fn cause(stage: Verdict, evidence: &Evidence) -> &'static str {
    let saved = |role| evidence.saving(role).map_or(0.0, |saving| saving.median);
    match stage {
        Submission if saved(Role::Freeze) > saved(Role::Relieves(Submission)) => {
            "Choosing what to draw takes"
        }
        Submission => "Draw calls and stalls take",
        VertexFetch if evidence.adds_up => "Fetching vertices takes",
        VertexFetch => "Smaller vertices save",
        VertexShading if evidence.takes_remainder(stage) => {
            "Transforming vertices and assembling triangles takes"
        }
        VertexShading => "A trivial vertex shader saves",
        TriangleSetup => "Rasterising, apart from what grows with the pixels, takes",
        FragmentShading => "A fragment shader that only fetches its texture saves",
        Texture => "Textures of one texel save",
        _ if evidence.takes_remainder(stage) => "Testing, interpolating and writing fragments takes",
        _ => "A narrower frame buffer saves",
    }
}
