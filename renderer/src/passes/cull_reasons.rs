//! Which test removed each object and each triangle of one frame.

use zlab_shaders::shared::{CULLED_BY_FRUSTUM, CULLED_BY_OCCLUSION, Candidate, FILTER_COUNT};

use super::inputs::Inputs;
use crate::error::Result;
use crate::gpu::Buffer;
use crate::scene::SceneData;
use crate::stats::CullReason;
use crate::view::View;

/// A triangle's cull reason takes four bits.
const TRIANGLES_PER_WORD: usize = 8;

/// What the culling shaders record their reasons in.
#[derive(Clone)]
pub(crate) struct CullReasonBuffers {
    pub objects_drawn: Buffer,
    pub triangles: Buffer,
}

/// The reasons, once they have been read back. Each is 0 for what was drawn.
pub(crate) struct CullReasons {
    pub objects: Vec<u32>,
    pub triangle_buffer: Buffer,
    triangles: Vec<u32>,
}

fn triangle_words(scene: &SceneData) -> usize {
    (scene.triangles as usize).div_ceil(TRIANGLES_PER_WORD)
}

impl CullReasonBuffers {
    pub fn new(scene: &SceneData) -> Result<Self> {
        Ok(Self {
            objects_drawn: scene.gpu.zeroed_buffer::<u32>(scene.objects.len())?,
            triangles: scene.gpu.zeroed_buffer::<u32>(triangle_words(scene))?,
        })
    }

    /// Reads them back, after the frame that culled `candidates` for `view` has ended.
    pub fn read(self, inputs: Inputs, view: &View, candidates: &[Candidate]) -> Result<CullReasons> {
        let Inputs { plan, scene, .. } = inputs;
        let read =
            |buffer, words| scene.gpu.run_now(|recorder| recorder.read_buffer::<u32>(buffer, words))?.wait();
        let mut drawn = read(&self.objects_drawn, scene.objects.len())?;
        if !plan.culls_on_device {
            candidates.iter().for_each(|candidate| drawn[candidate.object as usize] = 1);
        }
        let frustum = view.frustum();
        let reason = |(drawn, object)| match drawn {
            0 if plan.settings.frustum && !frustum.may_see(inputs.bounds(object)) => CULLED_BY_FRUSTUM,
            0 => CULLED_BY_OCCLUSION,
            _ => 0,
        };
        Ok(CullReasons {
            objects: drawn.into_iter().zip(0..).map(reason).collect(),
            triangles: read(&self.triangles, triangle_words(scene))?,
            triangle_buffer: self.triangles,
        })
    }
}

impl CullReasons {
    /// What became of one object, or `None` if there is no such object.
    pub fn of(&self, scene: &SceneData, object: usize) -> Option<CullReason> {
        let whole = *self.objects.get(object)?;
        let first = scene.objects[object].first_triangle as usize;
        let end = scene
            .objects
            .get(object + 1)
            .map_or(scene.triangles as usize, |next| next.first_triangle as usize);
        let mut counts = [0; 16];
        for triangle in first..end {
            let word = self.triangles[triangle / TRIANGLES_PER_WORD];
            counts[(word >> (triangle % TRIANGLES_PER_WORD * 4) & 15) as usize] += 1;
        }
        let removed = (1..=FILTER_COUNT).map(|reason| (CullReason::name(reason), counts[reason as usize]));
        Some(CullReason {
            rejected_by: (whole != 0).then(|| CullReason::name(whole)),
            removed: removed.filter(|&(_, count)| count > 0).collect(),
        })
    }
}
