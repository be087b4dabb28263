//! Which test removed each object and each triangle of one frame.

use serde::Serialize;
use zlab_shaders::shared::{FATE_HIDDEN, FATE_OUTSIDE, FILTER_COUNT};

use crate::error::Result;
use crate::gpu::{Buffer, Gpu};
use crate::passes::select::Selection;
use crate::passes::{clusters, triangles};
use crate::scene::SceneData;
use crate::settings::{Occlusion, Settings};

/// What became of one object.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fate {
    /// The test that rejected it whole, if one did.
    pub rejected_by: Option<&'static str>,
    /// Otherwise each filter that removed some of its triangles, and how many.
    pub removed: Vec<(&'static str, u64)>,
}

/// What the culling shaders write to.
#[derive(Clone)]
pub(crate) struct FateBuffers {
    pub objects_drawn: Buffer,
    /// Four bits for each triangle.
    pub triangles: Buffer,
}

pub(crate) struct Fates {
    /// 0 for one that is drawn.
    pub objects: Vec<u32>,
    pub triangle_buffer: Buffer,
    triangles: Vec<u32>,
}

pub(super) fn name(fate: u32) -> &'static str {
    let names = [
        "cluster frustum",
        "cluster cone",
        "cluster depth",
        "orientation",
        "triangle depth",
        "small",
        "triangle frustum",
        "frustum",
        "occlusion",
    ];
    names[fate as usize - 1]
}

pub(super) fn possible(settings: &Settings) -> impl Iterator<Item = u32> + use<> {
    let filters = clusters::filters(settings) | triangles::filters(settings);
    let objects = [(FATE_OUTSIDE, settings.frustum), (FATE_HIDDEN, settings.occlusion != Occlusion::Off)];
    let filters = (0..FILTER_COUNT).map(move |filter| (filter + 1, filters >> filter & 1 != 0));
    objects.into_iter().chain(filters).filter_map(|(fate, is_on)| is_on.then_some(fate))
}

impl FateBuffers {
    pub fn new(scene: &SceneData) -> Result<Self> {
        let words = scene.triangles.div_ceil(8) as usize;
        Ok(Self {
            objects_drawn: scene.gpu.zeroed_buffer::<u32>(scene.objects.len())?,
            triangles: scene.gpu.zeroed_buffer::<u32>(words)?,
        })
    }

    /// After the frame that wrote them. `is_inside` says whether the frustum may see an object.
    pub fn read(
        self,
        scene: &SceneData,
        settings: &Settings,
        selection: &Selection,
        is_inside: impl Fn(usize) -> bool,
    ) -> Result<Fates> {
        let read = |gpu: &Gpu, buffer, words| {
            gpu.run_now(|recorder| recorder.read_buffer::<u32>(buffer, words))?.wait()
        };
        let mut drawn = read(&scene.gpu, &self.objects_drawn, scene.objects.len())?;
        if !settings.culls_on_device() {
            selection.candidates.iter().for_each(|candidate| drawn[candidate.object as usize] = 1);
        }
        let fate = |(object, drawn): (usize, u32)| match drawn {
            0 if settings.frustum && !is_inside(object) => FATE_OUTSIDE,
            0 => FATE_HIDDEN,
            _ => 0,
        };
        let triangles = read(&scene.gpu, &self.triangles, scene.triangles.div_ceil(8) as usize)?;
        Ok(Fates {
            objects: drawn.into_iter().enumerate().map(fate).collect(),
            triangle_buffer: self.triangles,
            triangles,
        })
    }
}

impl Fates {
    pub fn of(&self, scene: &SceneData, object: usize) -> Option<Fate> {
        let (whole, first) = (*self.objects.get(object)?, scene.objects[object].first_triangle as usize);
        let mut counts = [0; 16];
        for triangle in first
            ..scene
                .objects
                .get(object + 1)
                .map_or(scene.triangles as usize, |next| next.first_triangle as usize)
        {
            counts[(self.triangles[triangle / 8] >> (triangle % 8 * 4) & 15) as usize] += 1;
        }
        let removed = (1..=FILTER_COUNT)
            .map(|fate| (name(fate), counts[fate as usize]))
            .filter(|&(_, count)| count > 0);
        Some(Fate { rejected_by: (whole != 0).then(|| name(whole)), removed: removed.collect() })
    }
}
