use glam::{Vec3, Vec4};
use image::RgbaImage;

/// glTF's metallic-roughness model. Colours are linear, and each map multiplies its factor.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    pub name: String,
    pub base_color: Vec4,
    pub metallic: f32,
    pub roughness: f32,
    /// How much of the usual highlight and reflection a non-metal has, from 0 to 1.
    pub specular: f32,
    pub emissive: Vec3,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    /// In the order of [`Slot::ALL`].
    pub maps: [Option<Map>; 5],
    pub is_unlit: bool,
    pub alpha: AlphaMode,
    pub double_sided: bool,
}

/// What a map is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    BaseColor,
    /// Roughness in green, and metalness in blue.
    MetallicRoughness,
    /// In tangent space, with green up.
    Normal,
    /// In red.
    Occlusion,
    Emissive,
}

impl Slot {
    pub const ALL: [Self; 5] =
        [Self::BaseColor, Self::MetallicRoughness, Self::Normal, Self::Occlusion, Self::Emissive];

    /// Whether its texels are sRGB colours, and not plain numbers.
    pub fn holds_color(self) -> bool {
        matches!(self, Self::BaseColor | Self::Emissive)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Map {
    /// An index into [`Scene::textures`](crate::Scene::textures).
    pub texture: usize,
    pub uses_second_uvs: bool,
}

impl Map {
    pub fn new(texture: usize) -> Self {
        Self { texture, uses_second_uvs: false }
    }
}

impl Material {
    /// Matt, opaque, single-sided and untextured.
    pub fn colored(base_color: Vec4) -> Self {
        Self {
            name: String::new(),
            base_color,
            metallic: 0.0,
            roughness: 1.0,
            specular: 1.0,
            emissive: Vec3::ZERO,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            maps: [None; 5],
            is_unlit: false,
            alpha: AlphaMode::Opaque,
            double_sided: false,
        }
    }

    /// With this texture for its base colour.
    pub fn textured(mut self, texture: Option<usize>) -> Self {
        self.maps[Slot::BaseColor as usize] = texture.map(Map::new);
        self
    }

    pub fn map(&self, slot: Slot) -> Option<Map> {
        self.maps[slot as usize]
    }

    /// Whether it has a highlight or a reflection.
    pub fn is_glossy(&self) -> bool {
        let may_be_smooth = self.roughness < 1.0 || self.map(Slot::MetallicRoughness).is_some();
        !self.is_unlit && (self.metallic > 0.0 || (self.specular > 0.0 && may_be_smooth))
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

/// An image with straight alpha, and the way it is sampled.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    pub image: RgbaImage,
    pub sampler: Sampler,
    /// sRGB colours, and not plain numbers.
    pub is_color: bool,
}

impl Texture {
    pub fn new(image: RgbaImage) -> Self {
        Self { image, sampler: Sampler::default(), is_color: true }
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
