//! How vertices lie in memory. Positions are floats in every format, so that depth never depends on it.

use ash::vk::{Format, VertexInputRate};
use glam::{Vec2, Vec3, Vec4};
use half::f16;
use zlab_shaders::constants::{ATTRIBUTE_OFFSET, ATTRIBUTE_STRIDE, PACKED, POSITION_STRIDE, SKINNED};
use zlab_shaders::{Shader, shared};

use crate::gpu::VertexStream;
use crate::settings::{Settings, Streams, VertexFormat};

/// A padded position, or padded attributes, fill this many words.
const PADDED_WORDS: u32 = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct VertexLayout {
    format: VertexFormat,
    pub is_interleaved: bool,
}

impl VertexLayout {
    pub fn of(settings: &Settings) -> Self {
        Self { format: settings.vertex_format, is_interleaved: settings.streams == Streams::Interleaved }
    }

    /// The words of a position, and of the other attributes.
    fn words(self) -> [u32; 2] {
        match self.format {
            VertexFormat::Packed => [3, 3],
            VertexFormat::Full => [3, 9],
            VertexFormat::Padded => [PADDED_WORDS; 2],
        }
    }

    /// The words from one position to the next, and likewise for attributes.
    pub fn strides(self) -> [u32; 2] {
        let [position, attributes] = self.words();
        if self.is_interleaved { [position + attributes; 2] } else { [position, attributes] }
    }

    fn attribute_offset(self) -> u32 {
        if self.is_interleaved { self.words()[0] } else { 0 }
    }

    pub fn write_position(self, words: &mut Vec<u32>, position: Vec3) {
        let end = words.len() + self.words()[0] as usize;
        words.extend(position.to_array().map(f32::to_bits));
        words.resize(end, 0);
    }

    pub fn write_attributes(self, words: &mut Vec<u32>, normal: Vec3, uv: Vec2, color: Vec4) {
        let end = words.len() + self.words()[1] as usize;
        if self.format == VertexFormat::Packed {
            let normal = (normal.extend(0.0) * 127.0).round().to_array().map(|it| it as i8);
            let uv = uv.to_array().map(|it| f16::from_f32(it).to_bits());
            let color = (color * 255.0).round().to_array().map(|it| it as u8);
            words.extend::<[u32; 3]>([bytemuck::cast(normal), bytemuck::cast(uv), bytemuck::cast(color)]);
        } else {
            let floats = normal.to_array().into_iter().chain(uv.to_array()).chain(color.to_array());
            words.extend(floats.map(f32::to_bits));
        }
        words.resize(end, 0);
    }

    /// The variant of a shader that reads vertices from storage buffers.
    pub fn reading(self, shader: Shader) -> Shader {
        let [positions, attributes] = self.strides();
        shader
            .with(POSITION_STRIDE, positions)
            .with(ATTRIBUTE_STRIDE, attributes)
            .with(ATTRIBUTE_OFFSET, self.attribute_offset())
            .with(PACKED, self.format == VertexFormat::Packed)
    }

    /// The variant of a vertex shader that skins, or that does not.
    pub fn skinning(self, shader: Shader, is_skinned: bool) -> Shader {
        shader.with(SKINNED, is_skinned).with(PACKED, is_skinned && self.format == VertexFormat::Packed)
    }

    /// The streams of objects, positions, other attributes, smooth normals and second UVs, at the locations that `vertex_inputs.glsl` gives them.
    pub fn streams(self) -> Vec<VertexStream> {
        let vec3 = Format::R32G32B32_SFLOAT;
        let vec4 = Format::R32G32B32A32_SFLOAT;
        let formats = match self.format {
            VertexFormat::Packed => {
                [(Format::R8G8B8A8_SNORM, 0), (Format::R16G16_SFLOAT, 1), (Format::R8G8B8A8_UNORM, 2)]
            }
            _ => [(vec3, 0), (Format::R32G32_SFLOAT, 3), (vec4, 5)],
        };
        let attributes =
            (5..).zip(formats).map(|(at, (format, word))| (at, format, 4 * (self.attribute_offset() + word)));
        let per_vertex = |words: u32, attributes| VertexStream {
            stride: 4 * words,
            rate: VertexInputRate::VERTEX,
            attributes,
        };
        vec![
            VertexStream {
                stride: size_of::<shared::Object>() as u32,
                rate: VertexInputRate::INSTANCE,
                attributes: (0..4).map(|row| (row, vec4, 16 * row)).collect(),
            },
            per_vertex(self.strides()[0], vec![(4, vec3, 0)]),
            per_vertex(self.strides()[1], attributes.collect()),
            per_vertex(3, vec![(8, vec3, 0)]),
            per_vertex(2, vec![(9, Format::R32G32_SFLOAT, 0)]),
        ]
    }
}
