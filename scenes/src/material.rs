//! Materials, and the textures that they sample.

use glam::{Vec3, Vec4};
use image::RgbaImage;

use crate::Storage;

/// A material in glTF's metallic-roughness model. Colours are linear, and each map multiplies its factor.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// The name to show to the user, which may be empty.
    pub name: String,
    /// The albedo in RGB, and the opacity in alpha.
    pub base_color: Vec4,
    /// How metallic the surface is, from 0 for a dielectric to 1 for a metal.
    pub metallic: f32,
    /// The perceptual roughness, from 0 for a mirror to 1 for a matt surface.
    pub roughness: f32,
    /// How much of the usual highlight and reflection a non-metal has, from 0 to 1.
    pub specular: f32,
    /// The light that the surface gives off, whose channels may exceed 1.
    pub emissive: Vec3,
    /// The factor on the normal map's X and Y, which makes its bumps stronger or weaker.
    pub normal_scale: f32,
    /// How much of the ambient occlusion map applies, from 0 to 1.
    pub occlusion_strength: f32,
    /// The texture map in each slot, in the order of [`Slot::ALL`].
    pub maps: [Option<Map>; 5],
    /// Whether the base colour is shown without any lighting.
    pub is_unlit: bool,
    /// Whether the surface is opaque, alpha-tested or alpha-blended.
    pub alpha: AlphaMode,
    /// Whether back faces are drawn too, which turns back-face culling off.
    pub double_sided: bool,
    /// Whether its file animates any of these values. zlab draws them as they are at rest.
    pub is_animated: bool,
}

/// The property of a material that a texture map supplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    /// The map holds the albedo in RGB, and the opacity in alpha.
    BaseColor,
    /// The map holds roughness in green, and metalness in blue.
    MetallicRoughness,
    /// The map holds normals in tangent space, with green pointing up.
    Normal,
    /// The map holds ambient occlusion in red.
    Occlusion,
    /// The map holds the colour of the light that the surface gives off.
    Emissive,
}

impl Slot {
    /// Every slot, in the order of [`Material::maps`].
    pub const ALL: [Self; 5] =
        [Self::BaseColor, Self::MetallicRoughness, Self::Normal, Self::Occlusion, Self::Emissive];

    /// Returns whether this slot's texels are sRGB colours, and not linear data.
    pub fn holds_color(self) -> bool {
        matches!(self, Self::BaseColor | Self::Emissive)
    }
}

/// A material's use of a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Map {
    /// An index into [`Scene::textures`](crate::Scene::textures).
    pub texture: usize,
    /// Whether it is sampled with [`Mesh::second_uvs`](crate::Mesh::second_uvs) in place of the first set.
    pub uses_second_uvs: bool,
}

impl Map {
    /// Returns a map that samples `texture` with the first set of texture coordinates.
    pub fn new(texture: usize) -> Self {
        Self { texture, uses_second_uvs: false }
    }
}

impl Material {
    /// Returns a matt, opaque, single-sided and untextured material of this colour.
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
            is_animated: false,
        }
    }

    /// Returns the material of a surface whose file gives it none.
    pub(crate) fn plain_grey() -> Self {
        Self::colored(Vec3::splat(0.8).extend(1.0))
    }

    /// Returns the material with this texture as its base colour map, or with no such map for `None`.
    pub fn textured(mut self, texture: Option<usize>) -> Self {
        self.maps[Slot::BaseColor as usize] = texture.map(Map::new);
        self
    }

    /// Returns the map in `slot`, if the material has one.
    pub fn map(&self, slot: Slot) -> Option<Map> {
        self.maps[slot as usize]
    }

    /// Returns whether the material has a specular highlight or a reflection to compute.
    pub fn is_glossy(&self) -> bool {
        let may_be_smooth = self.roughness < 1.0 || self.map(Slot::MetallicRoughness).is_some();
        !self.is_unlit && (self.metallic > 0.0 || (self.specular > 0.0 && may_be_smooth))
    }
}

/// What a material's alpha does, as in glTF.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AlphaMode {
    /// Alpha is ignored, and the surface hides whatever is behind it.
    Opaque,
    /// The surface is alpha-tested: fragments whose alpha is below the cutoff are discarded.
    Mask {
        /// The least alpha that is kept.
        cutoff: f32,
    },
    /// The surface is alpha-blended over what is behind it, and writes no depth.
    Blend,
}

/// An image with straight alpha, and the way it is sampled.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// The name to show to the user, which may be empty and need not be unique.
    pub name: String,
    /// The texels of the finest mip level, with the top row first.
    pub image: RgbaImage,
    /// How the image wraps and is magnified.
    pub sampler: Sampler,
    /// Whether the texels are sRGB colours, and not linear data such as normals.
    pub is_color: bool,
    /// The format in which it ships.
    pub storage: Storage,
}

impl Texture {
    /// Returns an sRGB colour texture that repeats and is magnified bilinearly.
    pub fn new(image: RgbaImage) -> Self {
        Self {
            name: String::new(),
            image,
            sampler: Sampler::default(),
            is_color: true,
            storage: Storage::decoded("RGBA8"),
        }
    }

    /// Returns the bytes that it takes on a device in the format in which it ships, with its mip levels.
    pub fn bytes(&self) -> u64 {
        self.storage.bytes(self.image.dimensions().into(), 0)
    }
}

/// How a texture is sampled. Minification is not here, because it is a setting of the renderer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sampler {
    /// The wrap mode along U, and then along V.
    pub wrap: [Wrap; 2],
    /// The filter that is used where a texel is larger than a pixel.
    pub magnify: Filter,
}

/// What a texture coordinate outside 0 to 1 samples: the sampler's address mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Wrap {
    /// The texture tiles.
    #[default]
    Repeat,
    /// The texture tiles, with every other copy mirrored.
    Mirror,
    /// The texels at the edge extend outwards.
    Clamp,
}

/// How a magnified texture is filtered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Filter {
    /// The nearest texel is taken, so texels show as sharp squares.
    Nearest,
    /// The four nearest texels are blended bilinearly.
    #[default]
    Linear,
}
