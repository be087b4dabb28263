//! The frame history of one view: what was visible last frame, which two-phase occlusion culling draws first.
//!
//! It is only a guess at what to draw early. Stale contents can cost time, but never a pixel.

use zlab_scenes::Camera;

use super::inputs::Inputs;
use crate::error::Result;
use crate::gpu::Buffer;
use crate::scene::{Layout, SceneData};
use crate::settings::Occlusion;

/// A camera that turns by more than this in one frame has cut.
const CUT_DEGREES: f32 = 30.0;

pub(crate) struct VisibilityHistory {
    /// Four words for each object: see `visibility.glsl`.
    pub objects: Buffer,
    /// A word for each group that the device selects from: see `cull_groups.comp`.
    pub groups: Buffer,
    /// A word for each cluster of each object and then one for each object as a single cluster, if parts of
    /// objects are tested against depth.
    pub clusters: Option<Buffer>,
    /// A bit for each triangle of each object, if those are tested too.
    pub triangles: Option<Buffer>,
    /// The number that this frame's results are stamped with.
    stamp: u32,
    /// Where the last frame was culled from.
    camera: Option<Camera>,
    shape: Option<Shape>,
}

/// What the sizes of the buffers depend on.
#[derive(Clone, Copy, PartialEq)]
struct Shape {
    layout: Layout,
    groups: usize,
    has_clusters: bool,
    has_triangles: bool,
}

impl VisibilityHistory {
    pub fn new(scene: &SceneData) -> Result<Self> {
        Ok(Self {
            objects: scene.gpu.zeroed_buffer::<[u32; 4]>(scene.objects.len())?,
            groups: scene.gpu.zeroed_buffer::<u32>(0)?,
            clusters: None,
            triangles: None,
            // The buffers start out stamped with 0, which no frame must take for the one before it.
            stamp: 1,
            camera: None,
            shape: None,
        })
    }

    /// Makes the buffers suit the plan. What is known of whole objects is kept, if it can be.
    pub fn fit(&mut self, inputs: Inputs) -> Result<()> {
        let Inputs { plan, scene, geometry, .. } = inputs;
        let groups = inputs.groups_to_select().map_or(0, |groups| groups.selectable);
        let has_clusters = plan.cluster_size.is_some()
            && plan.settings.occlusion == Occlusion::Pyramid
            && !plan.tests_receivers();
        let has_triangles = has_clusters && plan.triangle_filter.is_some();
        let shape = Shape { layout: geometry.layout, groups, has_clusters, has_triangles };
        if self.shape.take() != Some(shape) {
            let clusters = geometry.first_clusters[scene.objects.len()] as usize;
            let words_per_cluster = plan.cluster_size.unwrap_or(0) as usize / 32;
            let zeroed = |words: usize| scene.gpu.zeroed_buffer::<u32>(words);
            self.groups = zeroed(groups)?;
            // The early phase would not find an object whose group has forgotten it, and the late one would skip it.
            self.stamp = self.stamp.wrapping_add((groups > 0).into());
            self.clusters = has_clusters.then(|| zeroed(clusters + scene.objects.len())).transpose()?;
            self.triangles = has_triangles.then(|| zeroed(clusters * words_per_cluster)).transpose()?;
            self.camera = None;
        }
        self.shape = Some(shape);
        Ok(())
    }

    /// Whether the camera has jumped so far that what it saw is no guide to what it sees.
    pub fn is_cut(&self, scene: &SceneData, now: &Camera) -> bool {
        // From outside the scene, a camera can move further before its view changes.
        let outside = scene.bounds.distance_from(now.eye);
        let stride = (scene.bounds.radius() / 20.0).min(20.0 * scene.typical_radius) + outside / 4.0;
        self.camera.is_none_or(|before| {
            now.eye.distance(before.eye) > stride
                || now.forward().angle_between(before.forward()) > CUT_DEGREES.to_radians()
        })
    }

    /// Starts a frame that culls from `camera`, or with `None` one that does not cull, and returns its stamp.
    /// Skipping a stamp makes every earlier result expire.
    pub fn next_frame(&mut self, camera: Option<Camera>, forgets: bool) -> u32 {
        self.camera = camera;
        self.stamp = self.stamp.wrapping_add(1 + u32::from(forgets));
        self.stamp
    }
}
