//! Groups places into floors, so that few places of one floor overlap in plan.

use std::collections::BTreeMap;

use super::level::Stand;

/// A further floor needs places above others in this share of the columns.
const MIN_STOREY_SHARE: f32 = 0.05;

/// The heights at which one floor ends and the next begins, from the lowest up.
pub fn cuts(stands: &[Stand], eye_height: f32) -> Vec<f32> {
    let mut columns = BTreeMap::<[i32; 2], Vec<f32>>::new();
    for stand in stands {
        columns.entry(stand.column).or_default().push(stand.eye.y - eye_height);
    }
    columns.values_mut().for_each(|heights| heights.sort_by(f32::total_cmp));
    let pairs = columns.values().flat_map(|heights| heights.windows(2));
    let mut gaps = Vec::from_iter(pairs.map(|pair| pair[0]..pair[1]));
    let enough = MIN_STOREY_SHARE * columns.len() as f32;
    let mut cuts = Vec::new();
    loop {
        let parted = |cut: f32| gaps.iter().filter(|gap| gap.contains(&cut)).count();
        let candidates = gaps.iter().step_by(gaps.len() / 200 + 1).map(|gap| gap.end - 0.5 * eye_height);
        let best = candidates.max_by_key(|&cut| parted(cut)).filter(|&cut| parted(cut) as f32 > enough);
        let Some(cut) = best else { break };
        gaps.retain(|gap| !gap.contains(&cut));
        cuts.push(cut);
    }
    cuts.sort_by(f32::total_cmp);
    cuts
}
