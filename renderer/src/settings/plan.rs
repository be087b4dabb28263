//! Settings, resolved once for a frame into what will run. Passes read this, and results report it.

use std::fmt;

use glam::UVec2;
use serde::{Deserialize, Serialize};
use zlab_shaders::shared::{
    FILTER_CLUSTER_CONE, FILTER_CLUSTER_DEPTH, FILTER_CLUSTER_FRUSTUM, FILTER_DEPTH, FILTER_FRUSTUM,
    FILTER_ORIENTATION, FILTER_SMALL,
};

use super::bucket::Bucket;
use super::choices::*;
use super::table::{
    CLUSTERED, CULLED_ON_DEVICE, HAS_PYRAMID, Is, SHADOWED, Settings, TESSELLATED, TESTS_OCCLUSION,
};
use crate::device::{DeviceInfo, Feature};
use crate::pyramid_layout::PyramidLayout;
use crate::stage::FunnelStep;
use crate::value::{Number, Signed};

/// With fewer objects than this, the CPU selects them sooner than it records the device's passes for that.
const MIN_OBJECTS_FOR_DEVICE: usize = 4096;
/// The device's selection makes a call for each material, seen or not, which this many objects must share.
const MIN_OBJECTS_PER_MATERIAL: usize = 16;

/// A setting that a frame ran with another value than it was given.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Override {
    /// What ran, as `key=value`.
    pub setting: String,
    /// Why it did.
    pub reason: String,
}

impl Override {
    pub(crate) fn new(ran: Is, reason: &str) -> Self {
        Self { setting: ran.to_string(), reason: reason.into() }
    }
}

impl fmt::Display for Override {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Ran with {}: {}.", self.setting, self.reason)
    }
}

/// What one frame will run.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// The settings that have an effect, with the overrides applied.
    pub settings: Settings,
    pub overrides: Vec<Override>,
    /// The compute rasteriser reads its draws from a buffer, whatever `submit` says.
    pub submit: Submit,
    /// How many batches of occluders the frame is drawn in. It is 1 unless the camera has cut.
    pub occluder_batches: u32,
    /// Whether the device selects the objects that it can, and the CPU only the rest.
    pub selects_on_device: bool,
    pub culls_on_device: bool,
    pub tests_occlusion: bool,
    /// The most triangles in a cluster, if the geometry is cut into clusters.
    pub geometry_cluster_size: Option<u32>,
    /// The same size, if the frame works on those clusters.
    pub cluster_size: Option<u32>,
    /// Whether each cluster is a draw of its own.
    pub draws_clusters: bool,
    /// A bit for each test of clusters. With none, clusters are only the triangle filter's units of work.
    pub cluster_filters: u32,
    pub triangle_filter: Option<TriangleFilter>,
    /// Whether the scene is posed for the frame, and not at rest.
    pub is_animated: bool,
    pub has_shadows: bool,
    /// What each cascade of those shadows runs, once that is resolved for a device.
    pub cascade: Option<Box<Self>>,
    /// Whether this is itself the plan of a cascade, which draws the depth of both sides of what is not blended.
    pub is_cascade: bool,
    pub tessellates: bool,
    pub rasterises_in_compute: bool,
    /// Whether the frame itself makes the picture from its targets.
    pub composes_picture: bool,
    /// The finest mip level that may be read. It stands in for a bias that the device does not allow.
    pub min_mip_level: u32,
}

/// The compute pass that tests triangles or patches one by one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TriangleFilter {
    /// Whether it tests triangles or patches.
    pub level: FunnelStep,
    /// A bit for each test that is on.
    pub filters: u32,
    /// The triangles or patches in a round of drawing.
    pub round_budget: u32,
    /// What the survivors are sorted into.
    pub buckets: &'static [Bucket],
}

impl Plan {
    /// Resolves `settings` for a steady frame on `device`, with a picture of `size`.
    pub fn new(settings: &Settings, device: &DeviceInfo, size: UVec2) -> Self {
        let mut plan = Self::without_overrides(settings);
        let asked = plan.settings.clone();
        let pyramid = PyramidLayout(asked.target_size(size));
        let limits = device.limits;

        if plan.tessellates && !device.tuning.needs_small_tessellated_draws() {
            // Patches then need clusters only for their tests, or as the filter's units of work.
            plan.draws_clusters = asked.clusters && plan.triangle_filter.is_none();
            plan.cluster_size.take_if(|_| !asked.clusters && plan.triangle_filter.is_none());
        }
        if !device.has(Feature::IndirectCount) {
            plan.run_instead(Is::compaction(false), "this device lacks indirect-count");
        }
        if !device.has(Feature::SubgroupBallot) || !device.has(Feature::SubgroupShuffle) {
            plan.run_instead(Is::vertex_reuse(false), "this device lacks subgroup ballot or shuffle");
        }
        // Scratch buffers come in powers of two.
        if (4 * pyramid.words(true)).next_power_of_two() > limits.storage_buffer_bytes {
            plan.run_instead(Is::pixel_test(Number(0)), "the pixels' depths do not fit in one buffer");
        }
        let level = Number(asked.pyramid_level.0.min(pyramid.top_level()));
        plan.run_instead(Is::pyramid_level(level), "the pyramid has no higher level at this size");
        let bias = Signed(asked.mip_bias.0.clamp(-limits.mip_bias, limits.mip_bias));
        plan.min_mip_level = if asked.mip_bias.0 > bias.0 { asked.mip_bias.0 as u32 } else { 0 };
        let reason = match plan.min_mip_level {
            0 => "this device allows no greater bias".into(),
            level => format!("this device allows no greater bias, so no level finer than {level} is read"),
        };
        plan.run_instead(Is::mip_bias(bias), &reason);
        let anisotropy = Number(asked.anisotropy.0.min(limits.anisotropy));
        plan.run_instead(Is::anisotropy(anisotropy), "this device allows no more");
        if !asked.rasterizer {
            plan.run_instead(Is::color_clear(true), "nothing else fills the picture");
        }
        if asked.blending == Blending::Forced || plan.rasterises_in_compute {
            plan.run_instead(Is::color_clear(true), "undefined bits can be a NaN, which no blend covers");
        }
        if asked.depth_format == Bits::Sixteen && asked.shadow_culling == ShadowCulling::Receivers {
            plan.run_instead(
                Is::shadow_culling(ShadowCulling::Frustum),
                "16-bit depth cannot place the receivers",
            );
        }
        if plan.settings.shadow_culling == ShadowCulling::Receivers || asked.shadow_fit {
            plan.run_instead(Is::prepass(true), "the shadows need the camera's depth before it shades");
        }
        plan.cascade = plan.has_shadows.then(|| Box::new(Self::of_cascade(&plan.settings, device)));
        plan
    }

    /// The plan of a cascade, in a frame whose camera runs with `camera`.
    fn of_cascade(camera: &Settings, device: &DeviceInfo) -> Self {
        let depth_alone = Settings {
            shadows: false,
            view: Display::Shaded,
            prepass: false,
            checkerboard: Checkerboard::Off,
            resolution: Number(100),
            depth_format: Bits::ThirtyTwo,
            cull_orientation: false,
            pyramid_skip: Number(0),
            frustum: true,
            ..camera.clone()
        };
        let settings = match camera.shadow_culling {
            ShadowCulling::Off => Settings {
                frustum: false,
                occlusion: Occlusion::Off,
                clusters: false,
                triangles: false,
                ..depth_alone
            },
            ShadowCulling::Frustum => depth_alone,
            // The receivers take the place of occluders in the pyramid, so one phase with no history will do.
            ShadowCulling::Receivers => Settings {
                occlusion: Occlusion::Pyramid,
                occluder_batches: Number(1),
                pixel_test: Number(0),
                submit: if camera.submit == Submit::Instanced { Submit::Indirect } else { camera.submit },
                ..depth_alone
            },
        };
        let mut plan = Self::new(&settings, device, UVec2::splat(camera.shadow_size.0));
        plan.settings.shadow_culling = camera.shadow_culling;
        plan.cluster_filters &= !(1 << FILTER_CLUSTER_CONE);
        Self { is_cascade: true, ..plan }
    }

    /// Whether this is the plan of a cascade that tests its casters against the receivers.
    pub fn tests_receivers(&self) -> bool {
        self.is_cascade && self.settings.shadow_culling == ShadowCulling::Receivers
    }

    /// Makes this the plan of a frame in which the scene is posed.
    pub fn animate(&mut self) {
        self.is_animated = true;
        self.cascade.iter_mut().for_each(|cascade| cascade.animate());
    }

    /// What `settings` ask for, on a device that can do all of it.
    pub fn without_overrides(settings: &Settings) -> Self {
        let settings = settings.effective();
        let rasterises_in_compute = settings.raster == Rasteriser::Compute;
        let cluster_size = CLUSTERED.holds(&settings).then_some(64 << settings.cluster_size as u32);
        Self {
            overrides: Vec::new(),
            submit: if rasterises_in_compute { Submit::Indirect } else { settings.submit },
            occluder_batches: 1,
            selects_on_device: false,
            culls_on_device: CULLED_ON_DEVICE.holds(&settings),
            tests_occlusion: TESTS_OCCLUSION.holds(&settings),
            geometry_cluster_size: cluster_size,
            cluster_size,
            draws_clusters: cluster_size.is_some() && !settings.triangles,
            min_mip_level: 0,
            cluster_filters: cluster_filters(&settings),
            triangle_filter: TriangleFilter::of(&settings),
            is_animated: false,
            has_shadows: SHADOWED.holds(&settings),
            cascade: None,
            is_cascade: false,
            tessellates: TESSELLATED.holds(&settings),
            rasterises_in_compute,
            composes_picture: settings.view.is_composed() || settings.checkerboard != Checkerboard::Off,
            settings,
        }
    }

    /// Settles where objects are selected, in a scene with this many of them and of materials.
    pub fn choose_selection(&mut self, objects: usize, materials: usize) {
        if !self.settings.compaction && self.settings.view == Display::Objects {
            self.select_on_cpu("the device's instanced draws number their objects anew");
        }
        self.selects_on_device = match self.settings.selection {
            Selection::Cpu => false,
            Selection::Device => true,
            Selection::Auto => objects >= MIN_OBJECTS_FOR_DEVICE.max(MIN_OBJECTS_PER_MATERIAL * materials),
        };
        for cascade in self.cascade.iter_mut().filter(|_| self.selects_on_device) {
            cascade.choose_selection(objects, materials);
        }
        if self.draws_instances() {
            self.leave_out_clusters("without compaction, the device makes one instanced draw of each mesh");
        }
    }

    /// Has the CPU select, where that must be so. It comes before [`Plan::choose_selection`].
    pub fn select_on_cpu(&mut self, reason: &str) {
        if self.settings.selection == Selection::Device {
            self.run_instead(Is::selection(Selection::Cpu), reason);
        }
        self.settings.selection = Selection::Cpu;
    }

    /// Whether the device draws what it selects as instances. That bounds its draws, where it cannot count them.
    pub fn draws_instances(&self) -> bool {
        self.selects_on_device && !self.settings.compaction
    }

    /// Leaves out the pyramid and every test against it.
    pub fn leave_out_pyramid(&mut self, reason: &str) {
        self.run_instead(Is::occlusion(Occlusion::Off), reason);
        self.tests_occlusion = false;
        self.cluster_filters = cluster_filters(&self.settings);
        self.culls_on_device = self.selects_on_device || CULLED_ON_DEVICE.holds(&self.settings);
    }

    /// Draws whole objects, from the same geometry.
    pub fn leave_out_clusters(&mut self, reason: &str) {
        self.run_instead(Is::clusters(false), reason);
        self.cluster_size = None;
        self.draws_clusters = false;
        self.cluster_filters = 0;
        self.culls_on_device = self.selects_on_device || self.tests_occlusion;
    }

    /// Makes this the plan of the frame after a camera cut, which finds its occluders as it goes.
    pub fn follow_cut(&mut self) {
        self.occluder_batches = self.settings.occluder_batches.0;
        // A hidden group's members get no result, so they would keep the one from an earlier batch.
        if !self.selects_on_device {
            self.run_instead(Is::groups(false), "the frame after a camera cut tests each object");
        }
    }

    /// Changes a setting that has an effect, and notes that it was changed.
    fn run_instead(&mut self, value: Is, reason: &str) {
        if value.has_effect(&self.settings) && !value.holds(&self.settings) {
            value.apply(&mut self.settings);
            self.overrides.push(Override::new(value, reason));
        }
    }

    /// A bit for each test that is on, of clusters and of triangles.
    pub fn filters(&self) -> u32 {
        self.cluster_filters | self.triangle_filter.map_or(0, |filter| filter.filters)
    }

    pub fn skins_in_vertex_shader(&self) -> bool {
        self.is_animated && self.settings.skinning == Skinning::Vertex
    }

    /// Whether the colour target holds square roots: see `encoding.glsl`.
    pub fn is_sqrt_encoded(&self) -> bool {
        self.settings.color_format == ColorFormat::Sixteen
    }
}

fn cluster_filters(settings: &Settings) -> u32 {
    let depth = u32::from(HAS_PYRAMID.holds(settings)) << FILTER_CLUSTER_DEPTH;
    // A cone holds the normals of the triangles as they are, not as tessellation bends them.
    let cone = u32::from(!TESSELLATED.holds(settings)) << FILTER_CLUSTER_CONE;
    if settings.clusters { 1 << FILTER_CLUSTER_FRUSTUM | cone | depth } else { 0 }
}

impl TriangleFilter {
    fn of(settings: &Settings) -> Option<Self> {
        let depth = u32::from(HAS_PYRAMID.holds(settings)) << FILTER_DEPTH;
        if settings.triangles {
            let filters = u32::from(settings.cull_orientation) << FILTER_ORIENTATION
                | if settings.cull_depth { depth } else { 0 }
                | u32::from(settings.cull_small) << FILTER_SMALL
                | u32::from(settings.cull_frustum) << FILTER_FRUSTUM;
            Some(Self {
                level: FunnelStep::Triangles,
                filters,
                round_budget: settings.index_budget.0,
                buckets: &[Bucket::Flat],
            })
        } else if settings.tessellation == Tessellation::Buckets {
            let all = 1 << FILTER_ORIENTATION | depth | 1 << FILTER_FRUSTUM;
            let filters = if settings.patch_culling { all } else { 0 };
            Some(Self {
                level: FunnelStep::Patches,
                filters,
                round_budget: settings.patch_budget.0,
                buckets: &Bucket::ALL,
            })
        } else {
            None
        }
    }
}

impl Settings {
    /// How many frames after a camera cut draw more than a steady frame does.
    pub fn settling_frames(&self) -> usize {
        match self.occlusion {
            Occlusion::Off | Occlusion::Software | Occlusion::Oracle => 0,
            // The first sees all, and the second tests against all.
            Occlusion::Pyramid => 2,
            // Groups learn that they are hidden from frames that have ended.
            Occlusion::Queries => 2 + self.frames_in_flight.0 as usize,
        }
    }

    /// The size of the targets that a picture of `size` is drawn in.
    pub(crate) fn target_size(&self, size: UVec2) -> UVec2 {
        ((size * self.resolution.0 + 50) / 100).max(UVec2::ONE)
    }
}
