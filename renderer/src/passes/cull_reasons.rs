//! Which test removed each object and each triangle of one frame.

use zlab_shaders::shared::{
    CULLED_BY_FRUSTUM, CULLED_BY_OCCLUSION, Candidate, DRAWN_AS_CASTER, FILTER_COUNT,
};

use super::inputs::Inputs;
use crate::error::Result;
use crate::gpu::Buffer;
use crate::scene::{Alpha, SceneData};
use crate::settings::Plan;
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

/// One view of a frame, with what the CPU offered it.
#[derive(Clone, Copy)]
pub(crate) struct CulledView<'a> {
    pub plan: &'a Plan,
    pub view: &'a View,
    pub candidates: &'a [Candidate],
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

    /// How many views drew each object, after the frame that culled for them has ended.
    pub fn times_drawn<'a>(
        &self,
        inputs: Inputs,
        views: impl Iterator<Item = CulledView<'a>>,
    ) -> Result<Vec<u32>> {
        let mut drawn = read(inputs.scene, &self.objects_drawn, inputs.scene.objects.len())?;
        for candidate in views.filter(|view| !view.plan.culls_on_device).flat_map(|view| view.candidates) {
            let is_first_piece = inputs.geometry.meshes[candidate.mesh as usize].earlier_triangles == 0;
            drawn[candidate.object as usize] += u32::from(is_first_piece);
        }
        Ok(drawn)
    }

    /// Reads them back, after the frame that culled for `views` has ended: the camera's, or those of the cascades.
    pub fn read(self, inputs: Inputs, views: &[CulledView]) -> Result<CullReasons> {
        let scene = inputs.scene;
        let are_casters = views.iter().any(|view| view.plan.is_cascade);
        let frusta =
            Vec::from_iter(views.iter().map(|it| it.plan.settings.frustum.then(|| it.view.frustum())));
        let is_offered = |object: u32| {
            let is_blended = scene.materials[inputs.object(object).material as usize].alpha == Alpha::Blend;
            let is_in_view =
                frusta.iter().any(|frustum| frustum.iter().all(|it| it.may_see(inputs.bounds(object))));
            is_in_view && !(are_casters && is_blended)
        };
        let reason = |(drawn, object)| match drawn {
            0 if is_offered(object) => CULLED_BY_OCCLUSION,
            0 => CULLED_BY_FRUSTUM,
            _ if are_casters => DRAWN_AS_CASTER,
            _ => 0,
        };
        Ok(CullReasons {
            objects: self
                .times_drawn(inputs, views.iter().copied())?
                .into_iter()
                .zip(0..)
                .map(reason)
                .collect(),
            triangles: read(scene, &self.triangles, triangle_words(scene))?,
            triangle_buffer: self.triangles,
        })
    }
}

fn read(scene: &SceneData, buffer: &Buffer, words: usize) -> Result<Vec<u32>> {
    scene.gpu.run_now(|recorder| recorder.read_buffer(buffer, words))?.wait()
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
