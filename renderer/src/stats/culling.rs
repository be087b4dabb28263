//! The culling table: what each filter removes.

use serde::{Deserialize, Serialize};
use zlab_shaders::shared::{self, FilterCounts};

use super::frame::Counters;
use crate::settings::Plan;
use crate::stage::FunnelStep;

/// What one level of culling removed. All figures are triangles. `processed` less `culled` is `drawn`, and `in_sequence` adds up to `culled`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CullingTable {
    /// The level: "clusters", "triangles" or "patches".
    pub level: String,
    /// The filters that are on, in the order in which they act.
    pub filters: Vec<FilterRow>,
    /// The triangles that reach this level.
    pub processed: u64,
    /// The triangles that its filters remove.
    pub culled: u64,
    /// The triangles that are drawn, or handed to the next level, if there is one.
    pub drawn: u64,
}

/// The triangles that one filter removes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FilterRow {
    /// The filter, such as "frustum", or "orientation" for back-face culling.
    pub name: String,
    /// What it would remove if it were the level's only filter.
    pub alone: u64,
    /// What it removes of what the filters before it leave.
    pub in_sequence: u64,
}

const NAMES: [(u32, &str); shared::FILTER_COUNT as usize] = [
    (shared::FILTER_CLUSTER_FRUSTUM, "frustum"),
    (shared::FILTER_CLUSTER_CONE, "cone"),
    (shared::FILTER_CLUSTER_DEPTH, "depth"),
    (shared::FILTER_ORIENTATION, "orientation"),
    (shared::FILTER_DEPTH, "depth"),
    (shared::FILTER_SMALL, "small"),
    (shared::FILTER_FRUSTUM, "frustum"),
];

impl CullingTable {
    /// `processed` and `drawn` are counted apart from the filters, so that the sums are a real check.
    pub(crate) fn all(counters: &Counters, counts: &[FilterCounts], plan: &Plan) -> Vec<Self> {
        let table = |level: FunnelStep, enabled: u32| {
            let [before, after] =
                counters.survivors.array_windows().find(|[_, after]| after.step == level)?;
            let row = |&(filter, name): &(u32, &'static str)| {
                let FilterCounts { alone, in_sequence } = counts[filter as usize];
                FilterRow { name: name.into(), alone: alone.into(), in_sequence: in_sequence.into() }
            };
            let filters: Vec<_> =
                NAMES.iter().filter(|(filter, _)| enabled >> filter & 1 != 0).map(row).collect();
            let culled = filters.iter().map(|row| row.in_sequence).sum();
            Some(Self {
                level: level.name().into(),
                filters,
                processed: before.triangles,
                culled,
                drawn: after.triangles,
            })
        };
        let triangles = plan.triangle_filter.and_then(|filter| table(filter.level, filter.filters));
        table(FunnelStep::Clusters, plan.cluster_filters).into_iter().chain(triangles).collect()
    }
}
