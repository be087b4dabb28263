//! What each physical device offers, and the choice between them.

use ash::vk;
use zlab_shaders::cache::Key;

use super::debugger::Debugger;
use super::instance::{Instance, text};
use super::pipeline_cache::PipelineCache;
use crate::device::{DeviceInfo, Feature, Limits};
use crate::error::{Error, Result};
use crate::tuning::{Driver, TreatAs, Tuning};

/// The classes of device, the most capable first.
const KINDS: [(vk::PhysicalDeviceType, &str); 4] = [
    (vk::PhysicalDeviceType::DISCRETE_GPU, "discrete"),
    (vk::PhysicalDeviceType::INTEGRATED_GPU, "integrated"),
    (vk::PhysicalDeviceType::VIRTUAL_GPU, "virtual"),
    (vk::PhysicalDeviceType::CPU, "cpu"),
];

/// The PCI vendor numbers of AMD, and of Apple, Arm, Imagination and Qualcomm.
const AMD: u32 = 0x1002;
const TILE_BASED_VENDORS: [u32; 4] = [0x106b, 0x13b5, 0x1010, 0x5143];

const BLENDED_TARGET: vk::FormatFeatureFlags = vk::FormatFeatureFlags::from_raw(
    vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND.as_raw() | vk::FormatFeatureFlags::SAMPLED_IMAGE.as_raw(),
);

pub(super) struct Adapter {
    pub pipeline_cache_key: Key,
    pub raw: vk::PhysicalDevice,
    pub info: DeviceInfo,
    pub limits: vk::PhysicalDeviceLimits,
    /// The most bytes in one allocation, and in one buffer.
    pub max_allocation_bytes: u64,
    pub graphics_family: u32,
    /// The family and index of a second queue that can compute.
    pub second_queue: Option<(u32, u32)>,
    pub timestamp_bits: u32,
    /// Whether it has only a subset of Vulkan, as on macOS. None of the features that it may lack is turned on.
    pub is_portability_subset: bool,
}

impl Adapter {
    /// Takes on another device's class and tuning, and drops what that device lacks.
    pub fn treat_as(&mut self, other: TreatAs) {
        let info = &mut self.info;
        info.kind = "discrete";
        info.tuning = info.tuning.treated_as(other);
        if other == TreatAs::MoltenVk {
            use Feature::*;
            let lacking = [IndirectCount, PipelineStatistics, PrimitiveId, GeometryShader, ShortColor];
            info.features.retain(|feature| !lacking.contains(feature));
            info.limits.mip_bias = 0;
        }
    }
}

pub(super) fn enumerate(instance: &Instance) -> Result<Vec<Adapter>> {
    // SAFETY: the instance is alive.
    let devices = unsafe { instance.raw.enumerate_physical_devices() }
        .map_err(|result| Error::NoDevice(format!("the installed drivers found no device ({result:?})")))?;
    Ok(devices.into_iter().map(|raw| describe(&instance.raw, raw)).collect())
}

/// RenderDoc reports Vulkan 1.2 for a device whose buffer addresses it cannot replay, such as lavapipe. zlab uses
/// none, and the rest of 1.3 still works.
fn is_clamped_by_renderdoc(instance: &ash::Instance, raw: vk::PhysicalDevice, version: u32) -> bool {
    if vk::api_version_minor(version) != 2 || Debugger::find().is_none() {
        return false;
    }
    let mut features13 = vk::PhysicalDeviceVulkan13Features::default();
    let mut chain = vk::PhysicalDeviceFeatures2::builder().push_next(&mut features13);
    // SAFETY: the physical device came from this instance. A driver skips a structure that it does not know.
    unsafe { instance.get_physical_device_features2(raw, &mut chain) };
    features13.dynamic_rendering != 0
}

fn describe(instance: &ash::Instance, raw: vk::PhysicalDevice) -> Adapter {
    let mut features12 = vk::PhysicalDeviceVulkan12Features::default();
    let mut properties11 = vk::PhysicalDeviceVulkan11Properties::default();
    let mut properties12 = vk::PhysicalDeviceVulkan12Properties::default();
    let mut properties13 = vk::PhysicalDeviceVulkan13Properties::default();
    // SAFETY: the physical device came from this instance, and is asked only what its version knows.
    let (properties, features, families) = unsafe {
        let mut properties = instance.get_physical_device_properties(raw);
        if is_clamped_by_renderdoc(instance, raw, properties.api_version) {
            properties.api_version = vk::API_VERSION_1_3;
        }
        if properties.api_version >= vk::API_VERSION_1_2 {
            let chain = vk::PhysicalDeviceProperties2::builder().push_next(&mut properties11);
            instance.get_physical_device_properties2(raw, &mut chain.push_next(&mut properties12));
            let mut chain = vk::PhysicalDeviceFeatures2::builder().push_next(&mut features12);
            instance.get_physical_device_features2(raw, &mut chain);
        }
        if properties.api_version >= vk::API_VERSION_1_3 {
            let mut chain = vk::PhysicalDeviceProperties2::builder().push_next(&mut properties13);
            instance.get_physical_device_properties2(raw, &mut chain);
        }
        let families = instance.get_physical_device_queue_family_properties(raw);
        (properties, instance.get_physical_device_features(raw), families)
    };

    // SAFETY: as above.
    let extensions = unsafe { instance.enumerate_device_extension_properties(raw) }.unwrap_or_default();
    let has_extension = |name| extensions.iter().any(|extension| text(&extension.extension_name) == name);
    let is_portability_subset = has_extension(vk::KhrPortabilitySubsetFn::name());
    let supports = |format, wanted| {
        // SAFETY: as above.
        unsafe { instance.get_physical_device_format_properties(raw, format) }
            .optimal_tiling_features
            .contains(wanted)
    };
    let limits = properties.limits;

    let family_with = |wanted: vk::QueueFlags| {
        let work = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
        (0..).zip(&families).find(|(_, family)| family.queue_flags & work == wanted)
    };
    let graphics = family_with(vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE);
    let second_queue = family_with(vk::QueueFlags::COMPUTE)
        .map(|(index, _)| (index, 0))
        .or(graphics.filter(|(_, family)| family.queue_count > 1).map(|(index, _)| (index, 1)));
    let timestamp_bits = graphics.map_or(0, |(_, family)| family.timestamp_valid_bits);
    let in_subgroups = |operations| properties11.subgroup_supported_operations.contains(operations);

    let optional = [
        (Feature::IndirectCount, features12.draw_indirect_count != 0),
        (Feature::Timestamps, timestamp_bits != 0),
        (Feature::PipelineStatistics, features.pipeline_statistics_query != 0),
        (Feature::SubgroupBallot, in_subgroups(vk::SubgroupFeatureFlags::BALLOT)),
        (Feature::SubgroupShuffle, in_subgroups(vk::SubgroupFeatureFlags::SHUFFLE)),
        (Feature::SecondQueue, second_queue.is_some()),
        (Feature::PrimitiveId, features.geometry_shader != 0),
        (Feature::GeometryShader, features.geometry_shader != 0),
        (Feature::FragmentStores, features.fragment_stores_and_atomics != 0),
        (Feature::Tessellation, features.tessellation_shader != 0),
        (Feature::Anisotropy, features.sampler_anisotropy != 0),
        (Feature::BlockCompression, features.texture_compression_bc != 0),
        (Feature::SubgroupArithmetic, in_subgroups(vk::SubgroupFeatureFlags::ARITHMETIC)),
        (Feature::ShortColor, supports(vk::Format::R5G6B5_UNORM_PACK16, BLENDED_TARGET)),
        (Feature::FloatBlending, supports(vk::Format::R32G32B32A32_SFLOAT, BLENDED_TARGET)),
        (Feature::HalfFloats, features12.shader_float16 != 0),
        // A device with this extension must have its one feature.
        (Feature::PipelineExecutables, has_extension(vk::KhrPipelineExecutablePropertiesFn::name())),
    ];
    let required = [
        ("Vulkan 1.3", properties.api_version >= vk::API_VERSION_1_3),
        ("a graphics queue", graphics.is_some()),
        ("multiDrawIndirect", features.multi_draw_indirect != 0),
        ("drawIndirectFirstInstance", features.draw_indirect_first_instance != 0),
        (
            "32-bit float depth",
            supports(vk::Format::D32_SFLOAT, vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT),
        ),
    ];
    let version = properties.api_version;
    let [name, driver, driver_version] =
        [&properties.device_name, &properties12.driver_name, &properties12.driver_info]
            .map(|field| text(field).to_string_lossy());
    let info = DeviceInfo {
        name: name.into_owned(),
        driver: format!("{driver} {driver_version}"),
        kind: KINDS
            .iter()
            .find(|(kind, _)| *kind == properties.device_type)
            .map_or("other", |(_, name)| name),
        vulkan: format!("{}.{}", vk::api_version_major(version), vk::api_version_minor(version)),
        sub_pixel_bits: limits.sub_pixel_precision_bits,
        subgroup_size: properties11.subgroup_size,
        features: optional.into_iter().filter_map(|(feature, present)| present.then_some(feature)).collect(),
        limits: Limits {
            storage_buffer_bytes: limits.max_storage_buffer_range as usize,
            // A portability subset may lack any bias, and that feature is not turned on.
            mip_bias: if is_portability_subset { 0 } else { limits.max_sampler_lod_bias as i32 },
            anisotropy: limits.max_sampler_anisotropy as u32,
        },
        tuning: Tuning::new(
            properties.device_type == vk::PhysicalDeviceType::CPU,
            driver_of(&properties, &properties12, &properties13),
        ),
        unusable: required.iter().find(|(_, present)| !present).map(|(what, _)| format!("it lacks {what}")),
    };
    let graphics_family = graphics.map_or(0, |(index, _)| index);
    // Vulkan promises 1 GiB of each. The mock driver reports 0.
    let max_allocation_bytes =
        properties11.max_memory_allocation_size.min(properties13.max_buffer_size).max(1 << 30);
    Adapter {
        pipeline_cache_key: PipelineCache::key_for(&properties),
        raw,
        info,
        limits,
        max_allocation_bytes,
        graphics_family,
        second_queue,
        timestamp_bits,
        is_portability_subset,
    }
}

fn driver_of(
    properties: &vk::PhysicalDeviceProperties,
    properties12: &vk::PhysicalDeviceVulkan12Properties,
    properties13: &vk::PhysicalDeviceVulkan13Properties,
) -> Driver {
    match properties12.driver_id {
        vk::DriverId::MESA_LLVMPIPE => Driver::Lavapipe,
        vk::DriverId::MOLTENVK => Driver::MoltenVk,
        // Before RDNA, AMD's subgroups always had 64 lanes.
        _ if properties.vendor_id == AMD && properties13.min_subgroup_size == 32 => Driver::Rdna,
        _ if TILE_BASED_VENDORS.contains(&properties.vendor_id) => Driver::TileBased,
        _ => Driver::Other,
    }
}

pub(super) fn choose(adapters: Vec<Adapter>, wanted: Option<&str>) -> Result<Adapter> {
    let names: Vec<String> = adapters
        .iter()
        .enumerate()
        .map(|(index, adapter)| format!("{index}: {}", adapter.info.name))
        .collect();
    let matches = |index: usize, info: &DeviceInfo| {
        wanted.is_none_or(|wanted| match wanted.parse::<usize>() {
            Ok(number) => number == index,
            Err(_) => info.name.to_lowercase().contains(&wanted.to_lowercase()),
        })
    };
    let rank =
        |info: &DeviceInfo| KINDS.iter().position(|(_, kind)| *kind == info.kind).unwrap_or(KINDS.len());
    let best = adapters
        .into_iter()
        .enumerate()
        .filter_map(|(index, adapter)| matches(index, &adapter.info).then_some(adapter))
        .min_by_key(|adapter| (adapter.info.unusable.is_some(), rank(&adapter.info)))
        .ok_or_else(|| match wanted {
            Some(wanted) if !names.is_empty() => format!("none matches {wanted:?} ({})", names.join("; ")),
            _ => "the installed drivers found no device".into(),
        })
        .map_err(Error::NoDevice)?;
    match &best.info.unusable {
        Some(reason) => Err(Error::NoDevice(format!("{}: {reason}", best.info.name))),
        None => Ok(best),
    }
}
