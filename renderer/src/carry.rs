//! What a renderer keeps on the device from one frame to the next. What it writes there is a guess at what
//! to draw early, or scratch space: stale contents can cost time, but never a pixel.

use std::cell::Cell;
use std::rc::Rc;

use zlab_scenes::Camera;

use crate::error::Result;
use crate::gpu::{Buffer, Memory, Texture};
use crate::passes::patches::Bucket;
use crate::passes::raster;
use crate::scene::{Geometry, Layout, Sampling, SceneData};
use crate::settings::{Occlusion, Settings};

pub(crate) struct Carry {
    pub geometry: Rc<Geometry>,
    pub textures: Vec<Texture>,
    /// What the histories were last seen from.
    pub camera: Cell<Option<Camera>>,
    /// See `visibility.glsl`.
    pub visibility: Buffer,
    /// A word per placed cluster, if parts of objects are tested against depth.
    pub cluster_history: Option<Buffer>,
    /// A bit per placed triangle, likewise.
    pub triangle_history: Option<Buffer>,
    /// The fixed budget for survivors: index buffers to fill in turn, or a queue for each bucket of patches.
    pub queues: Vec<Buffer>,
    /// With `raster=compute`.
    pub raster_queues: Option<raster::Queues>,
    shape: Shape,
}

/// The settings that it depends on.
#[derive(PartialEq)]
struct Shape {
    layout: Layout,
    sampling: Sampling,
    is_tracked: bool,
    queue_bytes: Vec<usize>,
    raster_budget: Option<u32>,
}

impl Carry {
    /// Makes `carry` suit the settings, and keeps what it knows of objects.
    pub fn fit<'a>(carry: &'a mut Option<Self>, scene: &SceneData, settings: &Settings) -> Result<&'a Self> {
        let layout = Layout::of(settings);
        let shape = Shape {
            layout,
            sampling: Sampling::of(settings),
            is_tracked: layout.cluster_size.is_some() && settings.occlusion == Occlusion::Pyramid,
            raster_budget: settings.rasterises_in_compute().then_some(settings.raster_budget.0),
            queue_bytes: match settings.round_budget().map(|budget| budget as usize) {
                None => Vec::new(),
                Some(budget) if settings.triangles => {
                    vec![budget * size_of::<[u32; 3]>(); settings.index_buffers.0 as usize]
                }
                Some(budget) => Bucket::ALL.map(|bucket| budget * bucket.bytes_per_patch()).into(),
            },
        };
        let fitted = match carry.take() {
            Some(old) if old.shape == shape => old,
            old => Self::new(scene, shape, old.map(|old| old.visibility))?,
        };
        Ok(carry.insert(fitted))
    }

    fn new(scene: &SceneData, shape: Shape, visibility: Option<Buffer>) -> Result<Self> {
        let (gpu, geometry) = (&scene.gpu, scene.geometry(shape.layout)?);
        let clusters = geometry.first_clusters[scene.objects.len()] as usize;
        let words = shape.layout.cluster_size.unwrap_or(0) as usize / 32;
        let history =
            |wanted: bool, words| wanted.then(|| gpu.zeroed_buffer::<u32>(clusters * words)).transpose();
        let queue = |&bytes: &usize| Buffer::new::<u8>(gpu, bytes, Memory::Device);
        Ok(Self {
            camera: Cell::default(),
            visibility: visibility.map_or_else(|| gpu.zeroed_buffer::<[u32; 4]>(scene.objects.len()), Ok)?,
            cluster_history: history(shape.is_tracked, 1)?,
            triangle_history: history(shape.is_tracked && !shape.queue_bytes.is_empty(), words)?,
            queues: shape.queue_bytes.iter().map(queue).collect::<Result<_>>()?,
            raster_queues: shape.raster_budget.map(|budget| raster::Queues::new(gpu, budget)).transpose()?,
            textures: scene.textures.sampled(gpu, &scene.source.textures, shape.sampling)?,
            geometry,
            shape,
        })
    }
}
