//! An asset that the counts blame, before the picture has had its say.

use super::fix::Fix;
use super::kind::Kind;
use super::usage::InView;

/// One way to mend an asset.
#[derive(Clone, Debug)]
pub struct Remedy {
    pub fix: Fix,
    /// What to do, as a sentence.
    pub advice: String,
    pub bytes_saved: u64,
    /// The work that it is modelled to save in the suspect's view.
    pub cost_saved: f64,
}

#[derive(Clone, Debug)]
pub struct Suspect {
    pub kind: Kind,
    pub name: String,
    /// What is wrong, in numbers.
    pub evidence: String,
    /// The view in which it costs most, and an object that shows it there.
    pub view: usize,
    pub object: usize,
    /// The views that are most likely to show any damage.
    pub key_views: Vec<usize>,
    /// They go from the mildest to the one that saves most.
    pub remedies: Vec<Remedy>,
}

impl Remedy {
    /// A remedy that saves nothing yet.
    pub fn new(fix: Fix, advice: impl Into<String>) -> Self {
        Self { fix, advice: advice.into(), bytes_saved: 0, cost_saved: 0.0 }
    }
}

impl Suspect {
    /// A suspect that is placed in the view `seen`, or else in the first.
    pub fn new(
        kind: Kind,
        name: String,
        evidence: String,
        seen: Option<&InView>,
        remedies: Vec<Remedy>,
    ) -> Self {
        let view = seen.map_or(0, |seen| seen.view);
        let object = seen.map_or(0, |seen| seen.largest_object);
        Self { kind, name, evidence, view, object, key_views: vec![view], remedies }
    }
}
