//! Fragment shading: perspective-correct attributes, a trilinear base-colour texture and Lambert lighting.

use std::ops::{Add, Mul};

use glam::{DMat3, Mat3, UVec2, Vec2, Vec3, Vec3A, Vec4, Vec4Swizzles};
use zlab_scenes::{AlphaMode, Material, Slot, Texture, Wrap};

use super::Shot;
use super::coverage::bits;
use super::geometry::{Draw, Triangle};
use super::layout::block_origin;
use crate::texels::{mip_levels, to_linear, to_srgb};

// These values are copied from `lighting.glsl`, so that the picture resembles the device's.
const SUNLIGHT: Vec3 = Vec3::new(0.95, 0.8645, 0.722);
const SKYLIGHT: Vec3 = Vec3::new(0.36, 0.44, 0.58);
const GROUNDLIGHT: Vec3 = Vec3::new(0.26, 0.24, 0.22);
pub(super) const BACKGROUND: Vec3 = Vec3::new(0.70, 0.78, 0.88);

/// Converts a linear colour to 8-bit sRGB.
pub(super) fn encode(color: Vec3) -> [u8; 3] {
    let [red, green, blue, _] = to_srgb(color.extend(1.0));
    [red, green, blue]
}

/// A texture's mip levels as RGBA bytes, finest first.
pub(super) struct MipChain {
    levels: Vec<Vec<u8>>,
    size: UVec2,
    wrap: [Wrap; 2],
}

/// One of the texels that a trilinear sample reads, with its filter weight.
pub(super) struct Tap {
    pub level: u32,
    pub texel: UVec2,
    weight: f32,
}

impl MipChain {
    fn new(texture: &Texture) -> Self {
        let size = texture.image.dimensions().into();
        Self { levels: mip_levels(&texture.image, size, texture.is_color), size, wrap: texture.sampler.wrap }
    }

    /// Visits the texels of a trilinear sample: four if one mip level is enough, and otherwise eight. `steps`
    /// are the derivatives of `uv` along the screen's X and Y.
    fn taps(&self, uv: Vec2, steps: [Vec2; 2], mut visit: impl FnMut(Tap)) {
        let squared = |step: Vec2| (step * self.size.as_vec2()).length_squared();
        let lod = (squared(steps[0]).max(squared(steps[1])).log2() / 2.0)
            .max(0.0)
            .min((self.levels.len() - 1) as f32);
        let mut bilinear = |level: u32, share: f32| {
            let size = (self.size >> level).max(UVec2::ONE).as_ivec2();
            let place =
                Vec3A::from((uv * size.as_vec2() - 0.5, 0.0)).clamp(Vec3A::splat(-1e9), Vec3A::splat(1e9));
            let low = place.floor().as_ivec3();
            let t = place - place.floor();
            let pair = |axis: usize| {
                let texel = |offset: i32| wrapped(low[axis] + offset, size[axis], self.wrap[axis]) as u32;
                [(texel(0), 1.0 - t[axis]), (texel(1), t[axis])]
            };
            let columns = pair(0);
            for (y, row_share) in pair(1) {
                for (x, column_share) in columns {
                    visit(Tap { level, texel: UVec2::new(x, y), weight: share * row_share * column_share });
                }
            }
        };
        let level = lod as u32;
        let coarser = lod - (lod as u32) as f32;
        bilinear(level, 1.0 - coarser);
        if coarser > 0.0 {
            bilinear(level + 1, coarser);
        }
    }

    /// Returns a tap's linear colour, multiplied by its weight.
    fn fetch(&self, tap: &Tap) -> Vec4 {
        let texel = (tap.texel.y * (self.size.x >> tap.level).max(1) + tap.texel.x) as usize;
        to_linear(self.levels[tap.level as usize].as_chunks().0[texel]) * tap.weight
    }
}

#[inline]
fn wrapped(texel: i32, size: i32, wrap: Wrap) -> i32 {
    match wrap {
        Wrap::Repeat if size & (size - 1) == 0 => texel & (size - 1),
        Wrap::Repeat => texel.rem_euclid(size),
        Wrap::Clamp => texel.clamp(0, size - 1),
        Wrap::Mirror => texel.rem_euclid(2 * size).min((-1 - texel).rem_euclid(2 * size)),
    }
}

/// The shading state of one triangle in one tile. Attribute setup waits until a fragment needs it.
pub(super) struct Surface<'a> {
    shot: &'a Shot<'a>,
    draw: &'a Draw<'a>,
    number: usize,
    origin: UVec2,
    material: &'a Material,
    pub alpha: AlphaMode,
    setup: Option<Interpolants>,
}

#[derive(Clone, Copy)]
struct Interpolants {
    /// This matrix takes a pixel of the tile to its barycentric weights, before they are divided by their
    /// sum.
    weights: Mat3,
    normals: [Vec3; 3],
    uvs: [Vec2; 3],
    colors: [Vec4; 3],
}

impl Interpolants {
    /// Interpolates an attribute of the three corners at a pixel, with perspective correction.
    fn at<T: Copy + Mul<f32, Output = T> + Add<Output = T>>(&self, [a, b, c]: [T; 3], pixel: Vec2) -> T {
        let weights = self.weights * pixel.extend(1.0);
        let weights = weights / weights.element_sum();
        a * weights.x + b * weights.y + c * weights.z
    }
}

impl<'a> Surface<'a> {
    #[inline]
    pub fn new(shot: &'a Shot, triangle: &Triangle, origin: UVec2) -> Self {
        let draw = &shot.draws[triangle.id.draw as usize];
        let scene = &shot.tiler.scene;
        let material = &scene.materials[scene.objects[draw.object].material];
        Self {
            shot,
            draw,
            number: triangle.id.number as usize,
            origin,
            material,
            alpha: material.alpha,
            setup: None,
        }
    }

    /// Sets up the attributes in homogeneous coordinates, so that a clipped triangle needs no special case
    /// (Olano and Greer, 1997).
    fn interpolants(&mut self) -> Interpolants {
        let view = &self.shot.view;
        let draw = self.draw;
        let mesh = self.draw.mesh;
        *self.setup.get_or_insert_with(|| {
            let corners = mesh.indices.as_chunks::<3>().0[self.number].map(|it| it as usize);
            let [a, b, c] = corners.map(|it| draw.to_clip(view)(mesh.positions[it]).xyw().as_dvec3());
            let clip = DMat3::from_cols(a, b, c);
            let pixel = 2.0 / view.size.as_dvec2();
            let to_ndc =
                DMat3::from_scale_angle_translation(pixel, 0.0, (self.origin.as_dvec2() + 0.5) * pixel - 1.0);
            let is_front = (clip.determinant() < 0.0) == (draw.transform.matrix3.determinant() > 0.0);
            let normal_matrix =
                Mat3::from(draw.transform.matrix3).inverse().transpose() * if is_front { 1.0 } else { -1.0 };
            let uvs = if self.material.map(Slot::BaseColor).is_some_and(|map| map.uses_second_uvs) {
                &mesh.second_uvs
            } else {
                &mesh.uvs
            };
            Interpolants {
                weights: (clip.inverse() * to_ndc).as_mat3(),
                normals: corners.map(|it| (normal_matrix * mesh.normals[it]).normalize_or_zero()),
                uvs: corners.map(|it| uvs.get(it).copied().unwrap_or_default()),
                colors: corners
                    .map(|it| self.material.base_color * mesh.colors.get(it).copied().unwrap_or(Vec4::ONE)),
            }
        })
    }

    /// Visits each base-colour texel that a pixel samples, with the texture's index and its mip chain.
    pub fn taps(&mut self, pixel: Vec2, mut visit: impl FnMut(usize, &MipChain, Tap)) {
        let Some(map) = self.material.map(Slot::BaseColor) else { return };
        let tiler = self.shot.tiler;
        let attributes = self.interpolants();
        // The mips are built outside `get_or_init`. Building them uses the thread pool, which may start
        // another tile on this thread, and that tile would deadlock on the same cell.
        let mips = tiler.mips[map.texture].get().unwrap_or_else(|| {
            let mips = MipChain::new(&tiler.scene.textures[map.texture]);
            tiler.mips[map.texture].get_or_init(|| mips)
        });
        let uv = attributes.at(attributes.uvs, pixel);
        mips.taps(
            uv,
            [
                attributes.at(attributes.uvs, pixel + Vec2::X) - uv,
                attributes.at(attributes.uvs, pixel + Vec2::Y) - uv,
            ],
            |tap| visit(map.texture, mips, tap),
        );
    }

    fn albedo(&mut self, pixel: Vec2) -> Vec4 {
        let attributes = self.interpolants();
        let mut texel = None;
        self.taps(pixel, |_, mips, tap| *texel.get_or_insert(Vec4::ZERO) += mips.fetch(&tap));
        attributes.at(attributes.colors, pixel) * texel.unwrap_or(Vec4::ONE)
    }

    /// Returns those pixels of `mask` that pass the alpha test.
    #[inline]
    pub fn alpha_test(&mut self, block: usize, mask: u16) -> u16 {
        let AlphaMode::Mask { cutoff } = self.alpha else { return mask };
        bits(mask).filter(|&bit| self.albedo(pixel_of(block, bit)).w >= cutoff).map(|bit| 1 << bit).sum()
    }

    /// Lights a block's pixels in `mask`, and blends them into `colors`, which holds the tile block by block.
    pub fn shade(&mut self, block: usize, mask: u16, colors: &mut [Vec3]) {
        let attributes = self.interpolants();
        for bit in bits(mask) {
            let pixel = pixel_of(block, bit);
            let albedo = self.albedo(pixel);
            let normal = attributes.at(attributes.normals, pixel).normalize_or_zero();
            let light = SUNLIGHT * normal.dot(self.shot.to_sun).max(0.0)
                + GROUNDLIGHT.lerp(SKYLIGHT, normal.y * 0.5 + 0.5);
            let stored = &mut colors[16 * block + bit as usize];
            *stored = stored
                .lerp(albedo.xyz() * light, if self.alpha == AlphaMode::Blend { albedo.w } else { 1.0 });
        }
    }
}

/// Returns the position in its tile of the pixel that a bit of a block's mask stands for.
pub(super) fn pixel_of(block: usize, bit: u32) -> Vec2 {
    (block_origin(block) + UVec2::new(bit % 4, bit / 4)).as_vec2()
}
