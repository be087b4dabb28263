use serde::Serialize;
use zlab_shaders::shared::Tally;

use crate::passes::patches::Bucket;
use crate::passes::triangles;
use crate::settings::{Settings, Tessellation};

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FrameStats {
    /// Frames are numbered from 0 in the order in which they were rendered.
    pub frame: u64,
    /// Wall time since the frame before ended, CPU work included. `None` unless the pipeline was full at
    /// both ends, and no frame that was split into stages ran in that time.
    pub frame_ms: Option<f64>,
    /// Time on the device, from the frame's first timestamp to its last. `None` if the frame was split into
    /// stages, or the device has no timestamps.
    pub device_ms: Option<f64>,
    /// Time spent selecting and recording, waits aside.
    pub cpu_ms: f64,
    /// Time that the CPU waited for results of this same frame.
    pub stall_ms: f64,
    /// Empty unless the frame was rendered with [`Timing::Stages`](crate::Timing::Stages).
    pub stages: Vec<StageTime>,
    pub counters: Counters,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StageTime {
    pub name: &'static str,
    /// `None` on a device without timestamps.
    pub device_ms: Option<f64>,
    /// Time spent recording it.
    pub cpu_ms: f64,
    pub statistics: Option<PipelineStatistics>,
}

impl StageTime {
    pub(crate) fn new(name: &'static str) -> Self {
        Self { name, device_ms: None, cpu_ms: 0.0, statistics: None }
    }
}

/// The device's own counts. Vulkan lets them be approximate; `fragment_invocations` in particular may
/// count whole blocks, and before the depth test, so it is no measure of overdraw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PipelineStatistics {
    pub primitives: u64,
    pub vertex_invocations: u64,
    pub primitives_before_clipping: u64,
    pub primitives_after_clipping: u64,
    pub fragment_invocations: u64,
    pub patches: u64,
    pub evaluation_invocations: u64,
    pub compute_invocations: u64,
}

impl PipelineStatistics {
    /// `counts` are in the order of the fields.
    pub(crate) fn add(&mut self, counts: [u64; 8]) {
        self.primitives += counts[0];
        self.vertex_invocations += counts[1];
        self.primitives_before_clipping += counts[2];
        self.primitives_after_clipping += counts[3];
        self.fragment_invocations += counts[4];
        self.patches += counts[5];
        self.evaluation_invocations += counts[6];
        self.compute_invocations += counts[7];
    }
}

/// Exact counts that every frame keeps.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Counters {
    /// Objects that reach the colour pass.
    pub objects_drawn: u64,
    /// Triangles that reach the colour pass. With tessellation they are patches: see `buckets`.
    pub triangles_drawn: u64,
    /// Objects that were not visible last frame, and were drawn after the occlusion test.
    pub objects_late: u64,
    /// Draw calls recorded for the scene's surfaces. An indirect call counts once.
    pub draw_calls: u64,
    pub occlusion_queries: u64,
    /// With `occlusion=software`, the triangles that the CPU drew.
    pub occluder_triangles: u64,
    /// With `raster=compute`, the runs of the vertex shader in the colour passes.
    pub vertices_shaded: u64,
    /// How many times an index buffer or a queue of patches or triangles was filled and drawn.
    pub rounds: u64,
    /// With `async=on`: "second queue" or "same queue".
    pub async_culling: Option<&'static str>,
    /// The whole scene, then what is left after each filter that is on.
    pub survivors: Vec<Survivors>,
    /// With `tessellation=buckets`.
    pub buckets: Vec<BucketCount>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BucketCount {
    /// "flat", "tessellated" or "split".
    pub name: &'static str,
    pub patches: u64,
    /// What those patches become.
    pub triangles: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Survivors {
    pub after: &'static str,
    pub objects: u64,
    pub triangles: u64,
}

impl Counters {
    pub(crate) fn add_device_counts(&mut self, tally: &Tally, settings: &Settings) {
        (self.objects_late, self.vertices_shaded) = (tally.objects_late.into(), tally.vertices_shaded.into());
        if settings.tests_occlusion() {
            self.survive("occlusion", tally.objects_kept, tally.triangles_in_kept_objects);
        }
        if settings.clusters {
            self.survive("clusters", tally.objects_after_clusters, tally.triangles_after_clusters);
        }
        if let Some(level) = triangles::level(settings) {
            self.survive(level, tally.objects_after_triangles, tally.bucket_patches.element_sum());
        }
        if settings.tessellation == Tessellation::Buckets {
            let count = |bucket: Bucket| {
                let made = if bucket == Bucket::Flat { tally.bucket_patches } else { tally.bucket_triangles };
                let [patches, triangles] =
                    [tally.bucket_patches, made].map(|counts| counts[bucket as usize].into());
                BucketCount { name: bucket.name(), patches, triangles }
            };
            self.buckets = Bucket::ALL.map(count).into();
        }
    }

    /// Notes a filter's result. What survives the last filter is what is drawn.
    pub(crate) fn survive(
        &mut self,
        after: &'static str,
        objects: impl Into<u64>,
        triangles: impl Into<u64>,
    ) {
        (self.objects_drawn, self.triangles_drawn) = (objects.into(), triangles.into());
        self.survivors.push(Survivors {
            after,
            objects: self.objects_drawn,
            triangles: self.triangles_drawn,
        });
    }
}
