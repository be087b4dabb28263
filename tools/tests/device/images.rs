//! Reference images, which pin what pictures look like. `ZLAB_UPDATE_IMAGES=1` rewrites them.
//!
//! Vulkan lets drivers filter textures and snap vertices in their own ways, so single pixels cannot be compared.
//! Each picture is drawn large and averaged down, and is then judged by how far it is off as a whole and in its
//! worst block.

use std::path::Path;

use glam::{Affine3A, UVec2, Vec3, Vec4};
use image::{Rgb, RgbImage, Rgba, RgbaImage, imageops};
use zlab_renderer::{Feature, Gpu, Renderer, Timing};
use zlab_scenes::{Camera, Map, Material, NamedCamera, Object, Scene, Slot, Texture};

use crate::harness::*;
use crate::shapes::*;

const IMAGE_SIZE: UVec2 = UVec2::new(160, 90);
/// Each pixel of an image is the mean of a square of drawn pixels with this side.
const OVERSAMPLING: u32 = 4;
/// A block is a square of the image with this side. An edge that moves a little hardly changes its mean colour.
const BLOCK: u32 = 5;

/// The limits are in steps of 1 in 255. They are about three times the worst seen from a correct picture: SwiftShader
/// is 0.3 and 2 from lavapipe, and bilinear filtering is 0.4 and 3 from trilinear.
const MAX_MEAN_ERROR: f64 = 1.0;
const MAX_BLOCK_ERROR: f64 = 10.0;

#[derive(Debug)]
struct Distance {
    /// The mean absolute difference over all pixels and channels, which a wrong light or gamma raises.
    mean: f64,
    /// The greatest difference in any block's mean colour, which one wrong material raises.
    block: f64,
}

impl Distance {
    fn between(a: &RgbImage, b: &RgbImage) -> Self {
        assert_eq!(a.dimensions(), b.dimensions());
        let total: f64 = a.iter().zip(b.iter()).map(|(a, b)| f64::from(a.abs_diff(*b))).sum();
        let blocks_of_a = averaged(a, BLOCK);
        let blocks_of_b = averaged(b, BLOCK);
        let worst = blocks_of_a.iter().zip(blocks_of_b.iter()).map(|(a, b)| a.abs_diff(*b)).max().unwrap();
        Self { mean: total / a.len() as f64, block: worst.into() }
    }

    fn is_tolerable(&self) -> bool {
        self.mean <= MAX_MEAN_ERROR && self.block <= MAX_BLOCK_ERROR
    }
}

/// Each square of `side` pixels becomes one pixel of their mean colour.
fn averaged(image: &RgbImage, side: u32) -> RgbImage {
    imageops::thumbnail(image, image.width() / side, image.height() / side)
}

/// Draws the scene from its first camera, under `variant` and the scene's own settings.
fn draw(gpu: &Gpu, scene: Scene, variant: &str) -> RgbImage {
    let camera = scene.default_camera();
    let (settings, refusals) = settings(variant).for_scene(&scene, gpu.info());
    assert!(refusals.is_empty(), "{refusals:?}");
    let size = IMAGE_SIZE * OVERSAMPLING;
    let mut renderer = Renderer::new(&load(gpu, scene), size).unwrap();
    renderer.render(&camera, &settings, Timing::Frame).unwrap();
    let pixels = renderer.picture().unwrap().color.into_flattened();
    averaged(&RgbImage::from_raw(size.x, size.y, pixels).unwrap(), OVERSAMPLING)
}

#[track_caller]
fn assert_looks_like(name: &str, drawn: &RgbImage) {
    let reference = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/images/{name}.png"));
    if std::env::var("ZLAB_UPDATE_IMAGES").is_ok_and(|value| value == "1") {
        drawn.save(&reference).unwrap();
    }
    let distance = Distance::between(&image::open(&reference).unwrap().into_rgb8(), drawn);
    if !distance.is_tolerable() {
        let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.png"));
        drawn.save(&kept).unwrap();
        panic!("{} is too far from {}: {distance:?}", kept.display(), reference.display());
    }
}

/// Two rows of balls and panes before a chequered wall, with a material of every kind.
fn materials() -> Scene {
    let mut scene = scene([]);
    scene.meshes[BALL] = ball(48, 32);
    let chequer = RgbaImage::from_fn(256, 256, |x, y| match (x / 16 + y / 16) % 2 {
        0 => Rgba([200, 190, 170, 255]),
        _ => Rgba([70, 80, 100, 255]),
    });
    let stripes = RgbaImage::from_fn(64, 64, |_, y| {
        Rgba(if y % 16 < 8 { [255, 140, 20, 255] } else { [0, 0, 0, 255] })
    });
    let ridges = RgbaImage::from_fn(64, 64, |_, y| Rgba([128, if y % 16 < 8 { 200 } else { 56 }, 205, 255]));
    let mut add_texture = |image: RgbaImage, slot: Slot| {
        let mut texture = Texture::new(image);
        texture.is_color = slot.holds_color();
        scene.textures.push(texture);
        let mut material = Material::colored(Vec4::ONE);
        material.maps[slot as usize] = Some(Map::new(scene.textures.len() - 1));
        material
    };
    let backdrop = add_texture(chequer, Slot::BaseColor);
    let mut glowing = add_texture(stripes, Slot::Emissive);
    glowing.base_color = Vec4::new(0.05, 0.05, 0.05, 1.0);
    glowing.emissive = Vec3::splat(0.8);
    let mut ridged = add_texture(ridges, Slot::Normal);
    ridged.base_color = Vec4::new(0.6, 0.6, 0.6, 1.0);
    let mut plastic = Material::colored(Vec4::new(0.5, 0.02, 0.02, 1.0));
    plastic.roughness = 0.35;
    let mut gold = Material::colored(Vec4::new(1.0, 0.75, 0.3, 1.0));
    gold.metallic = 1.0;
    gold.roughness = 0.25;
    let mut unlit = Material::colored(Vec4::new(0.05, 0.3, 0.3, 1.0));
    unlit.is_unlit = true;

    let exhibits = [
        (BALL, scene.materials[GREY].clone()),
        (BALL, plastic),
        (BALL, gold),
        (BALL, glowing),
        (QUAD, scene.materials[FENCE].clone()),
        (QUAD, scene.materials[GLASS].clone()),
        (BALL, ridged),
        (BALL, unlit),
    ];
    let mut place = |mesh: usize, material: Material, transform: Affine3A| {
        scene.objects.push(Object::new("", mesh, scene.materials.len(), transform));
        scene.materials.push(material);
    };
    place(QUAD, backdrop, at([0.0, -2.5, -2.0], [5.5; 3]));
    for (index, (mesh, material)) in exhibits.into_iter().enumerate() {
        let x = 2.3 * (index % 4) as f32 - 3.45;
        let y = 1.15 - 2.3 * (index / 4) as f32;
        place(mesh, material, at([x, y, 0.0], [1.0; 3]));
    }
    let camera = Camera::look_at(Vec3::new(0.1, 0.2, 5.0), Vec3::ZERO);
    scene.cameras.push(NamedCamera { name: "front".into(), camera });
    scene
}

fn street() -> Scene {
    zlab_scenes::open("city:blocks=2").unwrap()
}

#[test]
fn the_street_looks_as_it_did() {
    on_device(|gpu| assert_looks_like("street", &draw(gpu, street(), "fast")));
}

#[test]
fn shadows_look_as_they_did() {
    let mut scene = materials();
    scene.sun = Some(Vec3::new(0.5, 0.4, 1.0));
    on_device(|gpu| {
        let drawn = draw(gpu, scene.clone(), "fast shadows=on shadow-size=512");
        assert_looks_like("shadows", &drawn);
        assert!(!Distance::between(&drawn, &draw(gpu, scene, "fast")).is_tolerable());
    });
}

#[test]
fn the_terrain_looks_as_it_did() {
    on_device_having(&[Feature::Tessellation], |gpu| {
        assert_looks_like("terrain", &draw(gpu, zlab_scenes::open("terrain:cells=8").unwrap(), "fast"));
    });
}

#[test]
fn every_kind_of_material_looks_as_it_did() {
    on_device(|gpu| assert_looks_like("materials", &draw(gpu, materials(), "fast")));
}

#[test]
fn the_tolerance_passes_other_filtering_and_fails_a_wrong_gamma_or_a_missing_texture() {
    on_device(|gpu| {
        let right = draw(gpu, street(), "fast");
        for variant in ["fast filter=bilinear", "fast raster=compute"] {
            let distance = Distance::between(&right, &draw(gpu, street(), variant));
            assert!(distance.is_tolerable(), "{variant}: {distance:?}");
        }

        // This is what a gamma of 2.0 in place of 2.2 does.
        let darken = |value: u8| (255.0 * (f32::from(value) / 255.0).powf(1.1)).round() as u8;
        let darker = RgbImage::from_fn(IMAGE_SIZE.x, IMAGE_SIZE.y, |x, y| Rgb(right[(x, y)].0.map(darken)));
        assert!(!Distance::between(&right, &darker).is_tolerable());

        let right = draw(gpu, materials(), "fast");
        for slot in [Slot::BaseColor, Slot::Normal, Slot::Emissive] {
            let mut bare = materials();
            bare.materials.iter_mut().for_each(|material| material.maps[slot as usize] = None);
            let distance = Distance::between(&right, &draw(gpu, bare, "fast"));
            assert!(!distance.is_tolerable(), "without {slot:?}: {distance:?}");
        }
    });
}
