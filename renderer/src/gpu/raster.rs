//! Drawing, between the start and the end of a pass.

use std::ops::Range;
use std::rc::Rc;

use ash::vk;
use bytemuck::Pod;
use zlab_shaders::shared::Draw;

use super::descriptors::Resource;
use super::pipeline::{Formats, Pipeline};
use super::query::OcclusionQueries;
use super::{Buffer, Image, Load, Pass, RasterState, Texture};
use crate::error::Result;

const DRAW_BYTES: u32 = size_of::<Draw>() as u32;

/// Which triangles back-face culling leaves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Faces {
    pub both_sides: bool,
    pub front_is_clockwise: bool,
}

impl Faces {
    pub const BOTH: Self = Self { both_sides: true, front_is_clockwise: false };
}

/// A pipeline with its resources, ready to be switched to within one pass.
#[derive(Clone)]
pub(crate) struct Program {
    pipeline: Rc<Pipeline>,
    set: vk::DescriptorSet,
}

/// Rendering ends when this is dropped. Callers keep indices and instances within the bound buffers.
pub(crate) struct Raster<'a> {
    pass: Pass<'a>,
    commands: vk::CommandBuffer,
    formats: Formats,
    bound: Option<Program>,
}

impl<'a> Raster<'a> {
    pub(super) fn begin(
        pass: Pass<'a>,
        commands: vk::CommandBuffer,
        color: Option<(&Image, Load)>,
        depth: Option<(&Image, Load)>,
    ) -> Self {
        let attach = |(image, load): (&Image, Load)| {
            *vk::RenderingAttachmentInfo::builder()
                .image_view(image.0.view)
                .image_layout(image.0.layout.get())
                .store_op(vk::AttachmentStoreOp::STORE)
                .load_op(match load {
                    Load::Keep => vk::AttachmentLoadOp::LOAD,
                    Load::Clear => vk::AttachmentLoadOp::CLEAR,
                    Load::Discard => vk::AttachmentLoadOp::DONT_CARE,
                })
        };
        let color_info = color.map(attach);
        let depth_info = depth.map(attach).unwrap_or_default();
        for (attachment, name) in [(color, "color target"), (depth, "depth target")] {
            attachment.inspect(|(image, _)| pass.recorder.gpu.device.name(image.0.raw, name));
        }
        let size = color.or(depth).map(|(image, _)| image.size()).unwrap_or_default();
        let area = vk::Rect2D::from(vk::Extent2D { width: size.x, height: size.y });
        let info = vk::RenderingInfo::builder()
            .render_area(area)
            .layer_count(1)
            .color_attachments(color_info.as_slice())
            .depth_attachment(&depth_info);
        let viewport = vk::Viewport::builder().width(size.x as f32).height(size.y as f32).max_depth(1.0);
        // SAFETY: the pass has retained the attachments and put them in these layouts.
        pass.recorder.record(|device| unsafe {
            device.cmd_begin_rendering(commands, &info);
            device.cmd_set_viewport(commands, 0, &[*viewport]);
            device.cmd_set_scissor(commands, 0, &[area]);
            device.cmd_set_rasterizer_discard_enable(commands, false);
        });
        let formats = [color, depth].map(|it| it.map_or(vk::Format::UNDEFINED, |(image, _)| image.format()));
        Self { pass, commands, formats, bound: None }
    }

    /// Shaders see the pass's resources, and these constant ones besides.
    pub fn program(
        &mut self,
        state: RasterState,
        textures: &[(&'static str, &Texture)],
        buffers: &[(&'static str, &Buffer)],
    ) -> Result<Program> {
        let recorder = &mut *self.pass.recorder;
        let pipeline = recorder.gpu.raster_pipeline(state, self.formats)?;
        recorder.retain(&pipeline);
        let mut named = Vec::new();
        for &(name, texture) in textures {
            recorder.retain(&texture.image.0);
            recorder.retain(&texture.sampler);
            named.push((name, Resource::Texture(texture.clone())));
        }
        for &(name, buffer) in buffers {
            recorder.retain(&buffer.0);
            named.push((name, Resource::Buffer { buffer: buffer.clone(), written: false }));
        }
        let set = recorder.descriptors.fill(&pipeline, self.pass.resources.iter().chain(&named))?;
        Ok(Program { pipeline, set })
    }

    pub fn bind(&mut self, program: &Program, faces: Faces) {
        let Program { pipeline, set } = program;
        let is_new = self.bound.replace(program.clone()).is_none_or(|bound| bound.set != *set);
        let point = vk::PipelineBindPoint::GRAPHICS;
        let cull = if faces.both_sides { vk::CullModeFlags::NONE } else { vk::CullModeFlags::BACK };
        let front = if faces.front_is_clockwise {
            vk::FrontFace::CLOCKWISE
        } else {
            vk::FrontFace::COUNTER_CLOCKWISE
        };
        // SAFETY: the set was made for this pipeline, in this frame.
        self.record(|device| unsafe {
            if is_new {
                device.cmd_bind_pipeline(self.commands, point, pipeline.raw);
                device.cmd_bind_descriptor_sets(self.commands, point, pipeline.layout, 0, &[*set], &[]);
            }
            device.cmd_set_cull_mode(self.commands, cull);
            device.cmd_set_front_face(self.commands, front);
        });
    }

    /// Sets whether triangles go on to the rasteriser, as they do at first.
    pub fn rasterize(&mut self, is_on: bool) {
        // SAFETY: every pipeline leaves this state dynamic.
        self.record(|device| unsafe { device.cmd_set_rasterizer_discard_enable(self.commands, !is_on) });
    }

    /// Sets the push constants of the bound program.
    pub fn push<T: Pod>(&mut self, constants: T) {
        self.push_bytes(bytemuck::bytes_of(&constants));
    }

    fn push_bytes(&mut self, bytes: &[u8]) {
        let Some(Program { pipeline, .. }) = self.bound.as_ref().filter(|_| !bytes.is_empty()) else {
            return;
        };
        // SAFETY: every layout offers its constants to all its stages.
        self.record(|device| unsafe {
            device.cmd_push_constants(self.commands, pipeline.layout, pipeline.stages, 0, bytes)
        });
    }

    /// `streams` are in the order of [`RasterState::streams`]. The pass must have named each buffer that is not
    /// constant.
    pub fn bind_geometry(&mut self, streams: &[&Buffer], indices: &Buffer, index_type: vk::IndexType) {
        streams.iter().chain([&indices]).for_each(|buffer| self.pass.recorder.retain(&buffer.0));
        self.pass.recorder.gpu.device.name(indices.0.raw, "indices");
        let raw: Vec<_> = streams.iter().map(|buffer| buffer.0.raw).collect();
        // SAFETY: retention.
        self.record(|device| unsafe {
            device.cmd_bind_vertex_buffers(self.commands, 0, &raw, &vec![0; raw.len()]);
            device.cmd_bind_index_buffer(self.commands, indices.0.raw, 0, index_type);
        });
    }

    /// Draws a [`RasterState::full_screen`].
    pub fn fill(&mut self, state: RasterState) -> Result<()> {
        let program = self.program(state, &[], &[])?;
        self.bind(&program, Faces::BOTH);
        self.push_bytes(&self.pass.push.clone());
        self.draw(3, 0);
        Ok(())
    }

    pub fn draw(&mut self, vertices: u32, instance: u32) {
        // SAFETY: the caller has bound a program.
        self.record(|device| unsafe { device.cmd_draw(self.commands, vertices, 1, 0, instance) });
    }

    pub fn draw_indexed(&mut self, draw: Draw) {
        let Draw { index_count, instance_count, first_index, vertex_offset, first_instance } = draw;
        // SAFETY: the caller has bound a program and the geometry that the draw refers to.
        self.record(|device| unsafe {
            device.cmd_draw_indexed(
                self.commands,
                index_count,
                instance_count,
                first_index,
                vertex_offset,
                first_instance,
            );
        });
    }

    /// Runs the [`Draw`]s in `slots`, or as many of the first as the given word of a count buffer says.
    /// The pass must have named the buffers as arguments.
    /// Without `indexed`, each slot holds a `VkDrawIndirectCommand` instead.
    pub fn draw_indirect(
        &mut self,
        indexed: bool,
        draws: &Buffer,
        slots: Range<u32>,
        count: Option<(&Buffer, usize)>,
    ) {
        let commands = self.commands;
        let draws = draws.0.raw;
        let offset = u64::from(slots.start) * u64::from(DRAW_BYTES);
        let max = slots.len() as u32;
        // SAFETY: as for `draw_indexed`; the pass has retained the buffers.
        self.record(|device| unsafe {
            match (indexed, count.map(|(counts, word)| (counts.0.raw, 4 * word as u64))) {
                (true, None) => device.cmd_draw_indexed_indirect(commands, draws, offset, max, DRAW_BYTES),
                (false, None) => device.cmd_draw_indirect(commands, draws, offset, max, DRAW_BYTES),
                (true, Some((counts, at))) => {
                    device.cmd_draw_indexed_indirect_count(
                        commands, draws, offset, counts, at, max, DRAW_BYTES,
                    );
                }
                (false, Some((counts, at))) => {
                    device.cmd_draw_indirect_count(commands, draws, offset, counts, at, max, DRAW_BYTES);
                }
            }
        });
    }

    /// Wraps what `draw` records in the next of `queries`.
    pub fn query(&mut self, queries: &mut OcclusionQueries, draw: impl FnOnce(&mut Self)) {
        let (pool, index) = queries.next();
        // SAFETY: the pool is reset and retained, and this query is unused.
        self.record(|device| unsafe {
            device.cmd_begin_query(self.commands, pool, index, vk::QueryControlFlags::empty())
        });
        draw(self);
        // SAFETY: it was begun just above.
        self.record(|device| unsafe { device.cmd_end_query(self.commands, pool, index) });
    }

    fn record(&self, command: impl FnOnce(&ash::Device)) {
        self.pass.recorder.record(command);
    }
}

impl Drop for Raster<'_> {
    fn drop(&mut self) {
        // SAFETY: `begin` started rendering in this command buffer.
        self.record(|device| unsafe { device.cmd_end_rendering(self.commands) });
    }
}
