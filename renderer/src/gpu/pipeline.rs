//! Pipelines and their descriptions. Their layouts come from reflection.

use std::rc::Rc;
use std::sync::Arc;

use ash::vk;
use zlab_shaders::{Binding, BindingKind, Compiled, Shader, Stage};

use super::descriptors::descriptor_type;
use super::device::Device;
use crate::device::Feature;
use crate::error::{Error, Result};

/// This is the least that Vulkan guarantees. Every layout offers all of it to each of its stages.
const PUSH_CONSTANT_BYTES: u32 = 128;

/// A graphics pipeline, but for what the pass supplies: formats, viewport and face culling.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RasterState {
    /// The vertex shader comes first.
    pub shaders: Vec<Shader>,
    pub streams: Vec<VertexStream>,
    /// Patches have three control points.
    pub topology: vk::PrimitiveTopology,
    pub depth_test: DepthTest,
    pub writes_depth: bool,
    pub blend: Blend,
}

impl RasterState {
    /// One triangle over the whole target, with no depth test.
    pub fn full_screen(fragment: Shader) -> Self {
        Self {
            shaders: vec![Shader::new("screen.vert"), fragment],
            streams: Vec::new(),
            topology: vk::PrimitiveTopology::TRIANGLE_LIST,
            depth_test: DepthTest::Off,
            writes_depth: false,
            blend: Blend::Replace,
        }
    }
}

/// One vertex buffer. Attributes that the shader does not read are not fetched.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VertexStream {
    pub stride: u32,
    pub rate: vk::VertexInputRate,
    /// Each attribute has a location, a format and an offset.
    pub attributes: Vec<(u32, vk::Format, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DepthTest {
    Off,
    /// Equal passes too, so that of two surfaces at one depth the later wins, as it does after a prepass.
    Nearer,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Blend {
    Replace,
    Over,
    Add,
}

/// The colour and depth formats of a pass; `UNDEFINED` for an attachment it lacks.
pub(super) type Formats = [vk::Format; 2];

pub(super) struct Pipeline {
    device: Rc<Device>,
    pub raw: vk::Pipeline,
    pub layout: vk::PipelineLayout,
    pub set_layout: vk::DescriptorSetLayout,
    pub stages: vk::ShaderStageFlags,
    pub bindings: Vec<Binding>,
    modules: Vec<vk::ShaderModule>,
}

type Created = std::result::Result<Vec<vk::Pipeline>, (Vec<vk::Pipeline>, vk::Result)>;

impl Pipeline {
    pub fn compute(device: &Rc<Device>, shader: &[Arc<Compiled>]) -> Result<Self> {
        Self::new(device, shader, |stages, layout| {
            let info = vk::ComputePipelineCreateInfo::builder()
                .stage(stages[0])
                .layout(layout)
                .flags(create_flags(device));
            // SAFETY: the layout was made from this shader.
            unsafe { device.raw.create_compute_pipelines(cache_for(device), &[*info], None) }
        })
    }

    /// `shaders` are those of `state`.
    pub fn raster(
        device: &Rc<Device>,
        shaders: &[Arc<Compiled>],
        state: &RasterState,
        formats: Formats,
    ) -> Result<Self> {
        Self::new(device, shaders, |stages, layout| {
            create_raster(device, state, formats, &shaders[0].input_locations, stages, layout)
        })
    }

    fn new(
        device: &Rc<Device>,
        shaders: &[Arc<Compiled>],
        create: impl FnOnce(&[vk::PipelineShaderStageCreateInfo], vk::PipelineLayout) -> Created,
    ) -> Result<Self> {
        check_limits(shaders, &device.adapter.limits)?;
        let mut pipeline = Self {
            device: device.clone(),
            raw: vk::Pipeline::null(),
            layout: vk::PipelineLayout::null(),
            set_layout: vk::DescriptorSetLayout::null(),
            stages: vk::ShaderStageFlags::empty(),
            bindings: Vec::new(),
            modules: Vec::new(),
        };
        let mut stages = Vec::new();
        let mut slots = Vec::new();
        for compiled in shaders {
            let info = vk::ShaderModuleCreateInfo::builder().code(&compiled.words);
            // SAFETY: the words are shaderc's output.
            let module = unsafe { device.raw.create_shader_module(&info, None) }?;
            pipeline.modules.push(module);
            let stage = stage_flag(compiled.stage);
            pipeline.stages |= stage;
            stages.push(
                *vk::PipelineShaderStageCreateInfo::builder().stage(stage).module(module).name(c"main"),
            );
            slots.extend(compiled.bindings.iter().map(|binding| {
                let slot =
                    vk::DescriptorSetLayoutBinding::builder().binding(binding.index).stage_flags(stage);
                *slot.descriptor_type(descriptor_type(binding.kind)).descriptor_count(1)
            }));
            pipeline.bindings.extend_from_slice(&compiled.bindings);
        }
        let push =
            [vk::PushConstantRange { stage_flags: pipeline.stages, offset: 0, size: PUSH_CONSTANT_BYTES }];
        // SAFETY: the create infos point to locals that outlive the calls.
        unsafe {
            let info = vk::DescriptorSetLayoutCreateInfo::builder().bindings(&slots);
            pipeline.set_layout = device.raw.create_descriptor_set_layout(&info, None)?;
            let sets = [pipeline.set_layout];
            let info = vk::PipelineLayoutCreateInfo::builder().set_layouts(&sets).push_constant_ranges(&push);
            pipeline.layout = device.raw.create_pipeline_layout(&info, None)?;
        }
        pipeline.raw = create(&stages, pipeline.layout).map_err(|(_, result)| result)?[0];
        Ok(pipeline)
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        let device = &self.device.raw;
        // SAFETY: ownership and retention. Destroying a null handle does nothing.
        unsafe {
            device.destroy_pipeline(self.raw, None);
            device.destroy_pipeline_layout(self.layout, None);
            device.destroy_descriptor_set_layout(self.set_layout, None);
            self.modules.iter().for_each(|&module| device.destroy_shader_module(module, None));
        }
    }
}

/// A driver may have no statistics for a pipeline that it did not compile just now.
fn cache_for(device: &Device) -> vk::PipelineCache {
    if device.compiles_only { vk::PipelineCache::null() } else { device.pipeline_cache.raw }
}

fn create_flags(device: &Device) -> vk::PipelineCreateFlags {
    match device.compiles_only && device.adapter.info.has(Feature::PipelineExecutables) {
        true => vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR,
        false => vk::PipelineCreateFlags::empty(),
    }
}

/// Vulkan guarantees only four storage buffers to a stage, and culling needs more. All else that our shaders
/// bind is within what it guarantees.
fn check_limits(shaders: &[Arc<Compiled>], limits: &vk::PhysicalDeviceLimits) -> Result<()> {
    let buffers = |shader: &Arc<Compiled>| {
        shader.bindings.iter().filter(|it| matches!(it.kind, BindingKind::Storage { .. })).count() as u32
    };
    let in_stage = shaders.iter().map(buffers).max().unwrap_or(0);
    let checks = [
        (in_stage, limits.max_per_stage_descriptor_storage_buffers, "maxPerStageDescriptorStorageBuffers"),
        (
            shaders.iter().map(buffers).sum(),
            limits.max_descriptor_set_storage_buffers,
            "maxDescriptorSetStorageBuffers",
        ),
    ];
    match checks.into_iter().find(|(used, max, _)| used > max) {
        Some((used, max, limit)) => Err(Error::Refused(format!(
            "these settings need {used} storage buffers at once, and this device's {limit} is {max}; \
             the frustum and prepass presets need none"
        ))),
        None => Ok(()),
    }
}

fn stage_flag(stage: Stage) -> vk::ShaderStageFlags {
    match stage {
        Stage::Vertex => vk::ShaderStageFlags::VERTEX,
        Stage::Control => vk::ShaderStageFlags::TESSELLATION_CONTROL,
        Stage::Evaluation => vk::ShaderStageFlags::TESSELLATION_EVALUATION,
        Stage::Geometry => vk::ShaderStageFlags::GEOMETRY,
        Stage::Fragment => vk::ShaderStageFlags::FRAGMENT,
        Stage::Compute => vk::ShaderStageFlags::COMPUTE,
    }
}

fn create_raster(
    device: &Device,
    state: &RasterState,
    [color_format, depth_format]: Formats,
    inputs: &[u32],
    stages: &[vk::PipelineShaderStageCreateInfo],
    layout: vk::PipelineLayout,
) -> Created {
    let mut bindings = Vec::new();
    let mut attributes = Vec::new();
    for (binding, stream) in (0..).zip(&state.streams) {
        bindings.push(vk::VertexInputBindingDescription {
            binding,
            stride: stream.stride,
            input_rate: stream.rate,
        });
        for &(location, format, offset) in stream.attributes.iter().filter(|(at, ..)| inputs.contains(at)) {
            attributes.push(vk::VertexInputAttributeDescription { location, binding, format, offset });
        }
    }
    let vertices = vk::PipelineVertexInputStateCreateInfo::builder()
        .vertex_binding_descriptions(&bindings)
        .vertex_attribute_descriptions(&attributes);
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::builder().topology(state.topology);
    let tessellation = vk::PipelineTessellationStateCreateInfo::builder().patch_control_points(3);
    let viewport = vk::PipelineViewportStateCreateInfo::builder().viewport_count(1).scissor_count(1);
    let rasterizer = vk::PipelineRasterizationStateCreateInfo::builder().line_width(1.0);
    let samples =
        vk::PipelineMultisampleStateCreateInfo::builder().rasterization_samples(vk::SampleCountFlags::TYPE_1);
    let depth = vk::PipelineDepthStencilStateCreateInfo::builder()
        .depth_test_enable(state.depth_test != DepthTest::Off)
        .depth_write_enable(state.writes_depth)
        .depth_compare_op(match state.depth_test {
            DepthTest::Equal => vk::CompareOp::EQUAL,
            _ => vk::CompareOp::GREATER_OR_EQUAL,
        });
    let colors = usize::from(color_format != vk::Format::UNDEFINED);
    let color_formats = [color_format];
    let blends = [blend_state(state.blend)];
    let blend = vk::PipelineColorBlendStateCreateInfo::builder().attachments(&blends[..colors]);
    let dynamic = vk::PipelineDynamicStateCreateInfo::builder().dynamic_states(&[
        vk::DynamicState::VIEWPORT,
        vk::DynamicState::SCISSOR,
        vk::DynamicState::CULL_MODE,
        vk::DynamicState::FRONT_FACE,
        vk::DynamicState::RASTERIZER_DISCARD_ENABLE,
    ]);
    let mut rendering = vk::PipelineRenderingCreateInfo::builder()
        .color_attachment_formats(&color_formats[..colors])
        .depth_attachment_format(depth_format);
    let info = vk::GraphicsPipelineCreateInfo::builder()
        .stages(stages)
        .vertex_input_state(&vertices)
        .input_assembly_state(&assembly)
        .tessellation_state(&tessellation)
        .viewport_state(&viewport)
        .rasterization_state(&rasterizer)
        .multisample_state(&samples)
        .depth_stencil_state(&depth)
        .color_blend_state(&blend)
        .dynamic_state(&dynamic)
        .layout(layout)
        .flags(create_flags(device))
        .push_next(&mut rendering);
    // SAFETY: the create info points to locals that outlive the call.
    unsafe { device.raw.create_graphics_pipelines(cache_for(device), &[*info], None) }
}

fn blend_state(blend: Blend) -> vk::PipelineColorBlendAttachmentState {
    let (source, destination) = match blend {
        Blend::Over => (vk::BlendFactor::SRC_ALPHA, vk::BlendFactor::ONE_MINUS_SRC_ALPHA),
        Blend::Replace | Blend::Add => (vk::BlendFactor::ONE, vk::BlendFactor::ONE),
    };
    *vk::PipelineColorBlendAttachmentState::builder()
        .color_write_mask(vk::ColorComponentFlags::RGBA)
        .blend_enable(blend != Blend::Replace)
        .src_color_blend_factor(source)
        .dst_color_blend_factor(destination)
        .src_alpha_blend_factor(vk::BlendFactor::ONE)
        .dst_alpha_blend_factor(destination)
}
