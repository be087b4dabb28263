use glam::Vec4;
use image::RgbaImage;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    pub name: String,
    /// Linear RGBA.
    pub base_color: Vec4,
    /// An index into [`Scene::textures`](crate::Scene::textures).
    pub base_color_texture: Option<usize>,
    pub alpha: AlphaMode,
    pub double_sided: bool,
}

impl Material {
    /// Opaque, single-sided and untextured.
    pub fn colored(base_color: Vec4) -> Self {
        Self {
            name: String::new(),
            base_color,
            base_color_texture: None,
            alpha: AlphaMode::Opaque,
            double_sided: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AlphaMode {
    Opaque,
    /// Fragments whose alpha is below the cutoff are discarded.
    Mask {
        cutoff: f32,
    },
    Blend,
}

/// An sRGB image with straight alpha, and the way it is sampled.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    pub image: RgbaImage,
    pub sampler: Sampler,
}

impl Texture {
    pub fn new(image: RgbaImage) -> Self {
        Self { image, sampler: Sampler::default() }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sampler {
    /// Along u, then v.
    pub wrap: [Wrap; 2],
    pub magnify: Filter,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Wrap {
    #[default]
    Repeat,
    Mirror,
    Clamp,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Filter {
    Nearest,
    #[default]
    Linear,
}
