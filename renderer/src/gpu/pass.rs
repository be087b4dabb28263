//! A pass names what it reads and writes. Its barriers, descriptors and timing scope follow from that.

use ash::vk::{self, AccessFlags2 as Accesses, PipelineStageFlags2 as Stages};
use bytemuck::Pod;
use zlab_shaders::Shader;
use zlab_shaders::shared::{DispatchSize, GROUP_SIZE, MAX_GROUPS_IN_ROW};

use super::descriptors::{Named, Resource};
use super::hazards::Access;
use super::recorder::ImageUse;
use super::{Buffer, Image, Raster, Recorder, Texture};
use crate::error::Result;
use crate::stage::Stage;

/// What an attachment holds as a pass begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Load {
    Keep,
    /// It is cleared to zero, which as reversed depth is infinitely far.
    Clear,
    Discard,
}

#[must_use]
pub(crate) struct Pass<'a> {
    pub(super) recorder: &'a mut Recorder,
    stage: Stage,
    pub(super) resources: Vec<Named>,
    fetched: Vec<(Buffer, Access)>,
    pub(super) push: Vec<u8>,
}

const INDIRECT: Access = Access::new(Stages::DRAW_INDIRECT, Accesses::INDIRECT_COMMAND_READ);

impl Recorder {
    /// Passes that share a `stage` name are timed together.
    pub fn pass(&mut self, stage: Stage) -> Pass<'_> {
        Pass { recorder: self, stage, resources: Vec::new(), fetched: Vec::new(), push: Vec::new() }
    }

    /// A [`DispatchSize`] of `count` invocations, for passes that read their size from a buffer.
    pub fn upload_dispatch_size(&mut self, count: usize) -> Result<Buffer> {
        let groups = count.div_ceil(GROUP_SIZE as usize) as u32;
        self.upload(&[DispatchSize {
            groups_x: groups.min(MAX_GROUPS_IN_ROW),
            groups_y: groups.div_ceil(MAX_GROUPS_IN_ROW),
            groups_z: 1,
            count: count as u32,
            ..DispatchSize::default()
        }])
    }
}

impl<'a> Pass<'a> {
    pub fn read(self, name: &'static str, buffer: &Buffer) -> Self {
        self.with(name, Resource::Buffer { buffer: buffer.clone(), written: false })
    }

    /// Names a buffer that the shader writes, and may read too.
    pub fn write(self, name: &'static str, buffer: &Buffer) -> Self {
        self.with(name, Resource::Buffer { buffer: buffer.clone(), written: true })
    }

    pub fn read_all<'b>(self, buffers: impl IntoIterator<Item = (&'static str, &'b Buffer)>) -> Self {
        buffers.into_iter().fold(self, |pass, (name, buffer)| pass.read(name, buffer))
    }

    /// Names a buffer that only some variants of the pass have.
    pub fn read_optional(self, name: &'static str, buffer: Option<&Buffer>) -> Self {
        buffer.into_iter().fold(self, |pass, buffer| pass.read(name, buffer))
    }

    pub fn write_optional(self, name: &'static str, buffer: Option<&Buffer>) -> Self {
        buffer.into_iter().fold(self, |pass, buffer| pass.write(name, buffer))
    }

    pub fn read_image(self, name: &'static str, image: &Image) -> Self {
        self.with(name, Resource::Image(image.clone()))
    }

    pub fn sample(self, name: &'static str, texture: &Texture) -> Self {
        self.recorder.retain(&texture.image.0);
        self.recorder.retain(&texture.sampler);
        self.with(name, Resource::Texture(texture.clone()))
    }

    /// Names a buffer that holds draw or dispatch arguments, or their count.
    pub fn read_arguments(mut self, buffer: &Buffer) -> Self {
        self.fetched.push((buffer.clone(), INDIRECT));
        self
    }

    pub fn read_indices(mut self, buffer: &Buffer) -> Self {
        self.fetched.push((buffer.clone(), Access::new(Stages::INDEX_INPUT, Accesses::INDEX_READ)));
        self
    }

    pub fn read_vertices(mut self, buffer: &Buffer) -> Self {
        let access = Access::new(Stages::VERTEX_ATTRIBUTE_INPUT, Accesses::VERTEX_ATTRIBUTE_READ);
        self.fetched.push((buffer.clone(), access));
        self
    }

    /// Sets the shader's push constants, as 32-bit values.
    pub fn push<T: Pod>(mut self, constants: T) -> Self {
        self.push = bytemuck::bytes_of(&constants).to_vec();
        self
    }

    fn with(mut self, name: &'static str, resource: Resource) -> Self {
        self.resources.push((name, resource));
        self
    }

    /// Runs at least `invocations`; the shader ignores the rest.
    pub fn dispatch(self, shader: &Shader, invocations: usize) -> Result<()> {
        self.dispatch_groups(shader, invocations.div_ceil(GROUP_SIZE as usize) as u32)
    }

    /// Runs at least this many workgroups; the shader ignores the rest.
    pub fn dispatch_groups(mut self, shader: &Shader, groups: u32) -> Result<()> {
        if groups > 0 {
            let commands = self.bind_compute(shader)?;
            let columns = groups.min(MAX_GROUPS_IN_ROW);
            let rows = groups.div_ceil(MAX_GROUPS_IN_ROW);
            // SAFETY: a pipeline and all that it uses are bound and retained.
            self.recorder.record(|device| unsafe { device.cmd_dispatch(commands, columns, rows, 1) });
        }
        Ok(())
    }

    /// Runs the workgroups that a [`DispatchSize`] in the buffer asks for. The shader sees the buffer as `dispatch_sizes`.
    pub fn dispatch_indirect(self, shader: &Shader, sizes: &Buffer, index: usize) -> Result<()> {
        let mut pass = self.read("dispatch_sizes", sizes).read_arguments(sizes);
        let commands = pass.bind_compute(shader)?;
        let offset = (index * size_of::<DispatchSize>()) as u64;
        // SAFETY: a pipeline and all that it uses are bound and retained.
        pass.recorder.record(|device| unsafe { device.cmd_dispatch_indirect(commands, sizes.0.raw, offset) });
        Ok(())
    }

    /// Starts drawing into one attachment, or into two of the same size.
    pub fn draw(
        mut self,
        color: Option<(&Image, Load)>,
        depth: Option<(&Image, Load)>,
    ) -> Result<Raster<'a>> {
        let color_access = Access::new(
            Stages::COLOR_ATTACHMENT_OUTPUT,
            Accesses::COLOR_ATTACHMENT_READ | Accesses::COLOR_ATTACHMENT_WRITE,
        );
        let depth_access = Access::new(
            Stages::EARLY_FRAGMENT_TESTS | Stages::LATE_FRAGMENT_TESTS,
            Accesses::DEPTH_STENCIL_ATTACHMENT_READ | Accesses::DEPTH_STENCIL_ATTACHMENT_WRITE,
        );
        let attachments = [
            (color, color_access, vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL),
            (depth, depth_access, vk::ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL),
        ];
        let attachments = attachments.into_iter().filter_map(|(attachment, access, layout)| {
            attachment.map(|(image, load)| ImageUse { image, access, layout, discard: load != Load::Keep })
        });
        let shader_stages = Stages::PRE_RASTERIZATION_SHADERS | Stages::FRAGMENT_SHADER;
        let commands = self.prepare(shader_stages, attachments.collect())?;
        Ok(Raster::begin(self, commands, color, depth))
    }

    fn bind_compute(&mut self, shader: &Shader) -> Result<vk::CommandBuffer> {
        let pipeline = self.recorder.gpu.compute_pipeline(shader)?;
        self.recorder.retain(&pipeline);
        let set = self.recorder.descriptors.fill(&pipeline, self.resources.iter())?;
        let commands = self.prepare(Stages::COMPUTE_SHADER, Vec::new())?;
        let point = vk::PipelineBindPoint::COMPUTE;
        // SAFETY: the set was made for this pipeline, whose layout has room for the constants.
        self.recorder.record(|device| unsafe {
            device.cmd_bind_pipeline(commands, point, pipeline.raw);
            device.cmd_bind_descriptor_sets(commands, point, pipeline.layout, 0, &[set], &[]);
            if !self.push.is_empty() {
                device.cmd_push_constants(commands, pipeline.layout, pipeline.stages, 0, &self.push);
            }
        });
        Ok(commands)
    }

    fn prepare(&mut self, stages: Stages, attachments: Vec<ImageUse>) -> Result<vk::CommandBuffer> {
        self.recorder.enter_as(self.stage, !attachments.is_empty())?;
        let mut images = attachments;
        let mut buffers: Vec<_> = self.fetched.iter().map(|(buffer, access)| (buffer, *access)).collect();
        for (_, resource) in &self.resources {
            match resource {
                Resource::Buffer { buffer, written } => {
                    let write = if *written { Accesses::SHADER_WRITE } else { Accesses::NONE };
                    buffers.push((buffer, Access::new(stages, Accesses::SHADER_READ | write)));
                }
                Resource::Image(image) => images.push(ImageUse::sampled(image, stages)),
                Resource::Texture(_) => {}
            }
        }
        self.recorder.prepare(&buffers, &images)
    }
}

impl<'a> ImageUse<'a> {
    pub fn sampled(image: &'a Image, stages: Stages) -> Self {
        let layout = vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL;
        Self { image, access: Access::new(stages, Accesses::SHADER_READ), layout, discard: false }
    }
}
