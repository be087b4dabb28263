//! The draw batches of a whole scene, fixed beforehand, for the device to fill with whatever it selects.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;
use zlab_shaders::shared::{self, Prototype};

use super::materials::{Alpha, Material};
use crate::error::Result;
use crate::gpu::{Buffer, Gpu};

/// The draw slots for clusters, which batches share out. Only what may be visible needs one, and a picture with
/// more clusters than this has them smaller than a few pixels.
const CLUSTER_SLOTS: u64 = 1 << 19;

/// One of the scene's meshes in one material.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Model {
    pub material: u32,
    pub mesh: u32,
}

/// One level of detail of a mesh, which is in one piece.
pub(super) struct Level {
    pub piece: u32,
    pub mesh: shared::Mesh,
    pub error: f32,
}

/// All the objects that one call can draw.
pub(crate) struct FixedBatch {
    pub material: u32,
    pub geometry_buffer: u32,
    /// It has a slot for each object, and more for their clusters.
    pub slots: Range<u32>,
    pub prototypes: Range<u32>,
}

pub(crate) struct Prototypes {
    pub batches: Vec<FixedBatch>,
    pub count: usize,
    pub buffer: Buffer,
    finest: FxHashMap<Model, u32>,
}

/// A batch while its models are being gathered.
#[derive(Default)]
struct Draft {
    models: Vec<Model>,
    prototypes: u64,
    objects: u64,
    clusters: u64,
    triangles: u64,
}

impl Prototypes {
    /// `objects` are what the device may select. `levels` are those of each mesh, from the finest, in one geometry
    /// buffer; a mesh without any is left to the CPU.
    pub(super) fn new(
        gpu: &Gpu,
        objects: impl Iterator<Item = Model>,
        materials: &[Material],
        levels: &[Vec<Level>],
    ) -> Result<Self> {
        let max_slots = u64::from(gpu.limits().max_draw_indirect_count);
        let mut drafts = Vec::from_iter(gather(objects, levels, max_slots));
        // Calls are recorded before the view is known. Masks cannot use early Z, and dense meshes tend to stand
        // before plain ones, such as floors and walls.
        let is_masked = |material: u32| matches!(materials[material as usize].alpha, Alpha::Mask(_));
        drafts.sort_by_key(|&((material, _), ref draft)| (is_masked(material), Reverse(draft.triangles)));

        let max_clusters =
            fair_share(drafts.iter().map(|(_, draft)| draft.clusters).collect(), CLUSTER_SLOTS);
        let mut batches: Vec<FixedBatch> = Vec::new();
        let mut prototypes = Vec::new();
        let mut finest = FxHashMap::default();
        for ((material, geometry_buffer), draft) in drafts {
            let slots = draft.clusters.min(max_clusters).clamp(draft.objects, max_slots) as u32;
            let first_slot = batches.last().map_or(0, |batch| batch.slots.end);
            let first_prototype = prototypes.len() as u32;
            for model in draft.models {
                let levels = &levels[model.mesh as usize];
                finest.insert(model, prototypes.len() as u32);
                prototypes.extend(levels.iter().enumerate().map(|(number, level)| Prototype {
                    mesh: level.piece,
                    batch: batches.len() as u32,
                    flags: materials[material as usize].flags(),
                    error: level.error,
                    coarser_levels: (levels.len() - number - 1) as u32,
                    first_slot,
                    slots,
                }));
            }
            batches.push(FixedBatch {
                material,
                geometry_buffer,
                slots: first_slot..first_slot + slots,
                prototypes: first_prototype..prototypes.len() as u32,
            });
        }
        Ok(Self { batches, count: prototypes.len(), buffer: gpu.constant_buffer(&prototypes)?, finest })
    }

    /// The prototype of the model's finest level, unless the model is left to the CPU.
    pub(super) fn finest(&self, model: Model) -> Option<u32> {
        self.finest.get(&model).copied()
    }
}

/// The models of each material and geometry buffer, as far as one call has room for them.
fn gather(
    objects: impl Iterator<Item = Model>,
    levels: &[Vec<Level>],
    max_slots: u64,
) -> BTreeMap<(u32, u32), Draft> {
    let mut instances = BTreeMap::<Model, u64>::new();
    objects.for_each(|model| *instances.entry(model).or_default() += 1);

    let mut drafts = BTreeMap::<_, Draft>::new();
    for (model, count) in instances {
        let levels = &levels[model.mesh as usize];
        let Some(finest) = levels.first().filter(|_| count <= max_slots) else { continue };
        let draft = drafts.entry((model.material, finest.mesh.geometry_buffer)).or_default();
        if draft.objects + count <= max_slots && draft.prototypes + levels.len() as u64 <= max_slots {
            let clusters = levels.iter().map(|level| level.mesh.clusters).max().unwrap_or(0);
            draft.models.push(model);
            draft.prototypes += levels.len() as u64;
            draft.objects += count;
            draft.clusters += count * u64::from(clusters);
            draft.triangles += count * u64::from(finest.mesh.triangles);
        }
    }
    drafts
}

/// The most that any one may have, if the small needs are met whole and the large ones share the rest evenly.
fn fair_share(mut needs: Vec<u64>, mut left: u64) -> u64 {
    needs.sort_unstable();
    for (met, &need) in needs.iter().enumerate() {
        let share = left / (needs.len() - met) as u64;
        if need > share {
            return share;
        }
        left -= need;
    }
    u64::MAX
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_batch_keeps_all_its_slots_beside_large_ones() {
        assert_eq!(fair_share(vec![5000, 10, 900], 100), 45);
        assert_eq!(fair_share(vec![50, 10, 40], 100), u64::MAX);
    }
}
