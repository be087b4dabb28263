//! What a renderer keeps on the device from one frame to the next. All of it is a guess at what to draw
//! early, or scratch space: stale contents can cost time, but never a pixel.

use std::rc::Rc;

use crate::error::Result;
use crate::gpu::{Buffer, Memory};
use crate::scene::{Geometry, Layout, SceneData};
use crate::settings::{Occlusion, Settings};

pub(crate) struct Carry {
    pub geometry: Rc<Geometry>,
    /// See `visibility.glsl`.
    pub visibility: Buffer,
    /// A word per placed cluster, if parts of objects are tested against depth.
    pub cluster_history: Option<Buffer>,
    /// A bit per placed triangle, likewise.
    pub triangle_history: Option<Buffer>,
    /// The fixed budget of buffers for surviving triangles.
    pub index_buffers: Vec<Buffer>,
    shape: Shape,
}

/// The settings that the buffers' sizes depend on.
#[derive(Clone, Copy, PartialEq)]
struct Shape {
    layout: Layout,
    is_tracked: bool,
    /// How many, and the triangles in each.
    index_buffers: Option<(u32, u32)>,
}

impl Carry {
    /// Makes `carry` suit the settings, and keeps what it knows of objects.
    pub fn fit<'a>(carry: &'a mut Option<Self>, scene: &SceneData, settings: &Settings) -> Result<&'a Self> {
        let layout = Layout::of(settings);
        let shape = Shape {
            layout,
            is_tracked: layout.cluster_size.is_some() && settings.occlusion == Occlusion::Pyramid,
            index_buffers: settings.triangles.then_some((settings.index_buffers.0, settings.index_budget.0)),
        };
        let fitted = match carry.take() {
            Some(old) if old.shape == shape => old,
            old => Self::new(scene, shape, old.map(|old| old.visibility))?,
        };
        Ok(carry.insert(fitted))
    }

    fn new(scene: &SceneData, shape: Shape, visibility: Option<Buffer>) -> Result<Self> {
        let (gpu, geometry) = (&scene.gpu, scene.geometry(shape.layout, &|_, _| {})?);
        let clusters = geometry.first_clusters[scene.objects.len()] as usize;
        let words = shape.layout.cluster_size.unwrap_or(0) as usize / 32;
        let history =
            |wanted: bool, words| wanted.then(|| gpu.zeroed_buffer::<u32>(clusters * words)).transpose();
        let (buffers, triangles) = shape.index_buffers.unwrap_or_default();
        let index_buffer = |_| Buffer::new::<[u32; 3]>(gpu, triangles as usize, Memory::Device);
        Ok(Self {
            visibility: visibility.map_or_else(|| gpu.zeroed_buffer::<[u32; 4]>(scene.objects.len()), Ok)?,
            cluster_history: history(shape.is_tracked, 1)?,
            triangle_history: history(shape.is_tracked && buffers > 0, words)?,
            index_buffers: (0..buffers).map(index_buffer).collect::<Result<_>>()?,
            geometry,
            shape,
        })
    }
}
