//! One asset that is to blame, and what to do about it.

use std::fmt;

use serde::Serialize;
use zlab_scenes::Scene;

use super::check::{Ruling, Trial};
use super::fix::Fix;
use super::kind::Kind;
use super::names;
use super::suspect::{Remedy, Suspect};
use crate::image_error::ImageError;
use crate::picture_pair::PicturePair;
use crate::statistics::{Interval, Outcome};
use crate::text::count;

/// An asset that costs more than it needs to.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What is wrong.
    pub kind: Kind,
    /// The mesh, texture or material, as its author named it.
    pub name: String,
    /// The name of a node that shows it, if that is another.
    pub node: Option<String>,
    /// The evidence and the remedy, in numbers.
    pub advice: String,
    /// Whether there is a remedy that keeps the picture. If not, the advice says why.
    pub has_remedy: bool,
    /// The memory that the remedy frees.
    pub bytes_saved: u64,
    /// What the remedy was measured to do, or else the one that was turned down.
    #[serde(flatten)]
    pub proof: Proof,
    /// The versions of a dense mesh that were tried beside the remedy, and the remedy, from the finest.
    pub trade: Vec<TradePoint>,
    /// The index of the view in which it costs most, and is timed.
    pub view: usize,
    /// The index of an object that shows it in that view.
    pub object: usize,
    /// The work that the remedy is modelled to save in that view.
    #[serde(skip)]
    pub(super) cost_saved: f64,
    #[serde(skip)]
    pub(super) fix: Option<Fix>,
    /// A version that changes less and saves less, to be timed beside it.
    #[serde(skip)]
    pub(super) milder_fix: Option<Fix>,
    /// The part of the picture that the remedy changes most, if it was tried and changes any.
    #[serde(skip)]
    pub(super) change: Option<PicturePair>,
}

/// One version of a mesh, and what it does to the picture.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct TradePoint {
    /// The triangles that it has.
    pub triangles: u64,
    /// Its part of the mean FLIP error, in the worst view that it was tried in.
    pub flip: f64,
    /// Whether it kept within the limits on the mean and on the local error.
    pub is_within: bool,
    /// Its speed-up, if it was timed.
    pub speed_up: Option<Interval>,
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
    /// What a suspect comes to after its trial.
    pub(super) fn new(scene: &Scene, suspect: &Suspect, trial: &Trial) -> Self {
        let Suspect { kind, view, object, ref name, ref evidence, ref remedies, .. } = *suspect;
        let mut finding = Self {
            kind,
            name: name.clone(),
            node: names::node(scene, object, name),
            advice: evidence.clone(),
            has_remedy: false,
            bytes_saved: 0,
            proof: Proof::default(),
            trade: Vec::new(),
            view,
            object,
            cost_saved: 0.0,
            fix: None,
            milder_fix: None,
            change: None,
        };
        match trial.ruling {
            Ruling::Passed(chosen) => {
                let Remedy { fix, advice, bytes_saved, cost_saved } = remedies[chosen].clone();
                finding.advice = format!("{evidence} {advice}");
                finding.has_remedy = true;
                finding.bytes_saved = bytes_saved;
                finding.cost_saved = cost_saved;
                finding.fix = Some(fix);
                finding.trade = trade(suspect, trial, chosen);
                let milder = chosen.checked_sub(1).map(|it| &remedies[it].fix);
                finding.milder_fix = milder.filter(|fix| matches!(fix, Fix::Simplify { .. })).cloned();
            }
            _ => {
                finding.advice.extend(trial.objection(suspect).map(|objection| format!(" {objection}")));
                // It is still tried, so that its artist can look at the change and overrule the limit.
                finding.fix = remedies.first().map(|remedy| remedy.fix.clone());
                finding.cost_saved = remedies.first().map_or(0.0, |remedy| remedy.cost_saved);
            }
        }
        finding
    }

    pub(super) fn advised_fix(&self) -> Option<&Fix> {
        self.fix.as_ref().filter(|_| self.has_remedy)
    }

    /// Its name, with that of its node where they differ.
    pub fn title(&self) -> String {
        names::with_node(&self.name, self.node.as_deref())
    }
}

/// The version that was chosen, and the next coarser one that was tried.
fn trade(suspect: &Suspect, trial: &Trial, chosen: usize) -> Vec<TradePoint> {
    let point = |index: usize| {
        let Fix::Simplify { level, .. } = &suspect.remedies[index].fix else { return None };
        let flip = trial.damage[index]?.mean;
        Some(TradePoint { triangles: level.triangles(), flip, is_within: index == chosen, speed_up: None })
    };
    let Some(own) = point(chosen) else { return Vec::new() };
    [own].into_iter().chain((chosen + 1..suspect.remedies.len()).find_map(point)).collect()
}

impl fmt::Display for TradePoint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} triangles: FLIP {:.4}", count(self.triangles), self.flip)?;
        if let Some(speed_up) = self.speed_up {
            write!(f, ", speed-up {:.2}", speed_up.median)?;
        }
        f.write_str(if self.is_within { "" } else { ", past the limit in a view or in a spot" })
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
