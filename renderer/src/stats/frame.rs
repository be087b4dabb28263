//! The times and counts that every frame reports.

use serde::Serialize;
use zlab_shaders::shared::DeviceCounters;

use crate::settings::{Bucket, Is, Override, Plan, Tessellation};
use crate::stage::{FunnelStep, Stage, StageKind};

/// What one frame took, and what it drew.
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
    /// The time of each stage. It is empty unless the frame was rendered with [`Timing::Stages`](crate::Timing::Stages).
    pub stages: Vec<StageTime>,
    /// What the frame drew and culled.
    pub counters: Counters,
}

/// One stage of a frame: all the passes that share a name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StageTime {
    /// The stage's name, such as "shade".
    pub name: &'static str,
    /// What its passes do.
    pub kind: StageKind,
    /// Its time on the device, or `None` on a device without timestamps.
    pub device_ms: Option<f64>,
    /// The time that the CPU spent recording it.
    pub cpu_ms: f64,
    /// The device's own counts, if it keeps them.
    pub statistics: Option<PipelineStatistics>,
}

impl StageTime {
    pub(crate) fn new(Stage { name, kind }: Stage) -> Self {
        Self { name, kind, device_ms: None, cpu_ms: 0.0, statistics: None }
    }
}

/// The device's own counts. Vulkan lets them be approximate; `fragment_invocations` in particular may
/// count whole blocks, and before the depth test, so it is no measure of overdraw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PipelineStatistics {
    /// The primitives that were assembled.
    pub primitives: u64,
    /// The runs of the vertex shader. Over the triangles, this is the ACMR.
    pub vertex_invocations: u64,
    /// The primitives that reached the clipper.
    pub primitives_before_clipping: u64,
    /// The primitives that left it.
    pub primitives_after_clipping: u64,
    /// The runs of the fragment shader.
    pub fragment_invocations: u64,
    /// The patches that the control shader took.
    pub patches: u64,
    /// The runs of the evaluation shader.
    pub evaluation_invocations: u64,
    /// The invocations of compute shaders.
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
    /// The indirect draws that the device walks for those calls, empty ones included.
    pub draw_slots: u64,
    /// The occlusion queries that were issued.
    pub occlusion_queries: u64,
    /// With `occlusion=software`, the triangles that the CPU drew.
    pub occluder_triangles: u64,
    /// With `raster=compute`, the runs of the vertex shader in the colour passes.
    pub vertices_shaded: u64,
    /// The vertices that were morphed and skinned in compute.
    pub vertices_skinned: u64,
    /// How many times an index buffer or a queue of patches or triangles was filled and drawn.
    pub rounds: u64,
    /// Where culling ran with `async=on`: "second queue" or "same queue".
    pub async_culling: Option<&'static str>,
    /// Where most objects were selected: "cpu" or "device".
    pub selection: &'static str,
    /// The whole scene, then what is left after each filter that is on.
    pub survivors: Vec<Survivors>,
    /// The objects that are drawn into shadow maps, counted in each cascade that draws them.
    pub casters_drawn: u64,
    /// The triangles that are drawn into shadow maps.
    pub caster_triangles: u64,
    /// What is left after each filter in each cascade of the shadows, from the nearest.
    pub cascades: Vec<Vec<Survivors>>,
    /// What each bucket holds, with `tessellation=buckets`.
    pub buckets: Vec<BucketCount>,
    /// The settings that ran with another value than they were given.
    pub overrides: Vec<Override>,
}

/// What one tessellation bucket holds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BucketCount {
    /// The bucket: "flat", "tessellated" or "split".
    pub name: &'static str,
    /// The patches that were sorted into it.
    pub patches: u64,
    /// The triangles that those patches become.
    pub triangles: u64,
}

/// What is left of the scene after one filter.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Survivors {
    /// The filter's name, or "scene" before any.
    pub after: &'static str,
    /// The step that has that name.
    #[serde(skip)]
    pub step: FunnelStep,
    /// The objects that are left.
    pub objects: u64,
    /// The triangles that are left.
    pub triangles: u64,
}

impl Counters {
    pub(crate) fn add_device_counts(&mut self, device: &DeviceCounters, plan: &Plan) {
        let settings = &plan.settings;
        self.draw_slots += u64::from(device.draw_slots);
        self.objects_late = device.objects_late.into();
        self.vertices_shaded = device.vertices_shaded.into();
        if plan.selects_on_device {
            self.add_selected(device);
        }
        if plan.tests_occlusion {
            self.survive(
                if plan.tests_receivers() { FunnelStep::Receivers } else { FunnelStep::Occlusion },
                device.objects_kept,
                device.triangles_in_kept_objects,
            );
        }
        if settings.clusters {
            self.survive(
                FunnelStep::Clusters,
                device.objects_after_clusters,
                device.triangles_after_clusters,
            );
        }
        if let Some(filter) = plan.triangle_filter {
            self.survive(filter.level, device.objects_after_triangles, device.bucket_patches.element_sum());
        }
        if settings.tessellation == Tessellation::Buckets {
            let count = |bucket: Bucket| {
                let made =
                    if bucket == Bucket::Flat { device.bucket_patches } else { device.bucket_triangles };
                let [patches, triangles] =
                    [device.bucket_patches, made].map(|counts| counts[bucket as usize].into());
                BucketCount { name: bucket.name(), patches, triangles }
            };
            self.buckets = Bucket::ALL.map(count).into();
        }
    }

    /// What is left after each filter, summed over the cascades. It is empty without shadows.
    pub fn casters(&self) -> Vec<Survivors> {
        let add = |sum: Vec<Survivors>, own: Vec<Survivors>| {
            let rows = sum.into_iter().zip(own);
            rows.map(|(a, b)| Survivors {
                objects: a.objects + b.objects,
                triangles: a.triangles + b.triangles,
                ..a
            })
            .collect()
        };
        self.cascades.iter().cloned().reduce(add).unwrap_or_default()
    }

    pub(crate) fn add_cascade(&mut self, cascade: Self) {
        self.casters_drawn += cascade.objects_drawn;
        self.caster_triangles += cascade.triangles_drawn;
        self.draw_calls += cascade.draw_calls;
        self.draw_slots += cascade.draw_slots;
        self.occlusion_queries += cascade.occlusion_queries;
        self.occluder_triangles += cascade.occluder_triangles;
        self.rounds += cascade.rounds;
        self.cascades.push(cascade.survivors);
        let in_cascade = |it: Override| Override {
            reason: format!("in cascade {}, {}", self.cascades.len(), it.reason),
            ..it
        };
        self.overrides.extend(cascade.overrides.into_iter().map(in_cascade));
    }

    /// Adds the objects that the device selected from to those that the CPU did.
    fn add_selected(&mut self, device: &DeviceCounters) {
        for row in self.survivors.iter_mut().skip(1) {
            let triangles = if row.step == FunnelStep::Detail {
                device.triangles_in_detail
            } else {
                device.triangles_in_frustum
            };
            row.objects += u64::from(device.objects_in_frustum);
            row.triangles += u64::from(triangles);
            self.objects_drawn = row.objects;
            self.triangles_drawn = row.triangles;
        }
        if device.has_overflowed != 0 {
            let reason = "the view has too many clusters, so the objects of some materials have none";
            self.overrides.push(Override::new(Is::clusters(false), reason));
        }
    }

    /// Notes a filter's result. What survives the last filter is what is drawn.
    pub(crate) fn survive(&mut self, step: FunnelStep, objects: impl Into<u64>, triangles: impl Into<u64>) {
        self.objects_drawn = objects.into();
        self.triangles_drawn = triangles.into();
        self.survivors.push(Survivors {
            after: step.name(),
            step,
            objects: self.objects_drawn,
            triangles: self.triangles_drawn,
        });
    }
}
