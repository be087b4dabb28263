//! The reference picture itself: an exactness test cannot see a fault that `naive` shares.

use std::collections::HashSet;
use std::f32::consts::PI;

use glam::{Affine3A, Vec2, Vec3, Vec4};
use image::{Rgba, RgbaImage};
use zlab_renderer::Feature;
use zlab_scenes::{AlphaMode, Map, Material, Projection, Slot, Texture};
use zlab_tools::image_error::ImageError;

use crate::harness::*;
use crate::shapes::*;

fn index(x: u32, y: u32) -> usize {
    (y * SIZE.x + x) as usize
}

#[test]
fn a_quad_covers_exactly_its_pixels_at_its_distance_the_right_way_up() {
    on_device(|gpu| {
        let scene = load(gpu, scene([(QUAD, RED, over_pixels([3.0, 5.0, 13.0, 9.0], 7.0))]));
        let picture = picture(&scene, "naive", &ahead());
        let distances = picture.distances();
        for (x, y) in (0..SIZE.x).flat_map(|x| (0..SIZE.y).map(move |y| (x, y))) {
            let inside = (3..13).contains(&x) && (5..9).contains(&y);
            assert_eq!(is_red(&picture.color[index(x, y)]), inside);
            assert!(if inside {
                (distances[index(x, y)] - 7.0).abs() < 1e-4
            } else {
                distances[index(x, y)] == f32::INFINITY
            });
        }
    });
}

#[test]
fn an_orthographic_camera_does_not_shrink_what_is_far() {
    let camera = ahead().with_projection(Projection::Orthographic { height: SIZE.y as f32 });
    on_device(|gpu| {
        for distance in [2.0, 200.0] {
            let scene = load(gpu, scene([(QUAD, RED, at([0.5, 0.5, -distance], [5.0; 3]))]));
            assert_eq!(red_pixels(&picture(&scene, "fast", &camera)), 100);
        }
    });
}

#[test]
fn a_back_face_shows_only_if_double_sided_and_is_then_lit_as_a_front() {
    let turned = wall(3.0).2 * Affine3A::from_rotation_y(PI);
    on_device(|gpu| {
        let color =
            |objects: Vec<_>| picture(&load(gpu, scene(objects)), "naive", &ahead()).color[index(60, 30)];
        assert_eq!(color(vec![(QUAD, GREY, turned)]), color(vec![]));
        assert_eq!(color(vec![(QUAD, TWO_SIDED, turned)]), color(vec![(QUAD, TWO_SIDED, wall(3.0).2)]));
    });
}

#[test]
fn blended_surfaces_go_back_to_front_whatever_the_scene_order() {
    on_device(|gpu| {
        for distances in [[2.0, 3.0], [3.0, 2.0]] {
            let mut scene = scene([(QUAD, RED, wall(distances[0]).2), (QUAD, GLASS, wall(distances[1]).2)]);
            scene.materials[RED].alpha = AlphaMode::Blend;
            scene.materials[RED].base_color.w = 0.9;
            scene.materials[GLASS].base_color.w = 0.9;
            let [red, _, blue] = picture(&load(gpu, scene), "fast", &ahead()).color[index(60, 30)];
            assert_eq!(red > blue, distances[0] < distances[1]);
        }
    });
}

#[test]
fn a_fine_checker_fades_to_the_grey_of_half_its_light() {
    let mut checker = scene([(QUAD, GREY, wall(3.0).2)]);
    let grey = checker.clone();
    checker.textures =
        vec![Texture::new(RgbaImage::from_fn(64, 64, |x, y| Rgba([(x + y) as u8 % 2 * 255; 4])))];
    checker.materials[GREY] = Material::colored(Vec4::ONE).textured(Some(0));
    checker.meshes[QUAD].uvs.iter_mut().for_each(|uv| *uv *= Vec2::splat(37.3));
    on_device(|gpu| {
        let [checker, grey] =
            [checker, grey].map(|scene| picture(&load(gpu, scene), "naive", &ahead()).color);
        assert!(checker.iter().zip(grey).all(|(checker, grey)| checker[1].abs_diff(grey[1]) <= 1));
    });
}

#[test]
fn each_map_changes_the_light_the_way_it_should() {
    on_device_having(&[Feature::Tessellation], |gpu| {
        // The texel that the first set of coordinates finds is white. The second finds `texel`.
        let color = |slot: Option<Slot>, texel: [u8; 4], place: Affine3A, change: fn(&mut Material)| {
            let mut scene = scene([(QUAD, GREY, wall(3.0).2 * place)]);
            let mut texture =
                Texture::new(RgbaImage::from_fn(8, 1, |x, _| Rgba(if x < 4 { [255; 4] } else { texel })));
            texture.is_color = slot.is_some_and(Slot::holds_color);
            let (mesh, mut map) = (&mut scene.meshes[QUAD], Map::new(0));
            mesh.second_uvs = mesh.uvs.iter().map(|uv| Vec2::new(0.7 + 0.1 * uv.x, -uv.y)).collect();
            mesh.uvs.fill(Vec2::splat(0.25));
            map.uses_second_uvs = true;
            slot.inspect(|&slot| scene.materials[GREY].maps[slot as usize] = Some(map));
            change(&mut scene.materials[GREY]);
            scene.textures = vec![texture];
            let scene = load(gpu, scene);
            let [plain, patches] = ["fast", "fast tessellation=buckets"]
                .map(|it| picture(&scene, it, &ahead()).color[index(60, 30)]);
            assert!(plain[0].abs_diff(patches[0]) <= 1, "{slot:?}");
            plain
        };
        let with = |slot, texel| color(Some(slot), texel, Affine3A::IDENTITY, |_| {});
        let plain = color(None, [0; 4], Affine3A::IDENTITY, |_| {});
        assert!(
            color(None, [0; 4], Affine3A::IDENTITY, |it| it.is_unlit = true)
                .iter()
                .all(|it| (187..=188).contains(it))
        );
        assert!(
            with(Slot::BaseColor, [255, 0, 0, 255])[1] == 0
                && with(Slot::Occlusion, [0, 255, 255, 255])[0] < plain[0] - 20
        );
        assert_eq!(
            color(Some(Slot::Emissive), [0, 0, 255, 255], Affine3A::IDENTITY, |it| it.emissive = Vec3::ONE),
            [plain[0], plain[1], 255]
        );
        assert!(
            color(Some(Slot::MetallicRoughness), [0, 255, 0, 255], Affine3A::IDENTITY, |it| it.metallic =
                1.0)[0]
                >= plain[0]
        );
        assert!(
            color(Some(Slot::MetallicRoughness), [0, 0, 255, 255], Affine3A::IDENTITY, |it| it.metallic =
                1.0)[0]
                < plain[0] - 10
        );

        let smooth = [
            color(None, [0; 4], Affine3A::IDENTITY, |it| (it.roughness, it.specular) = (0.5, 1.0)),
            color(None, [0; 4], Affine3A::IDENTITY, |it| (it.roughness, it.specular) = (0.5, 0.4)),
            color(None, [0; 4], Affine3A::IDENTITY, |it| (it.roughness, it.specular) = (0.5, 0.0)),
        ];
        assert!(smooth[0][2] > smooth[1][2] && smooth[1][2] > plain[2] && smooth[2] == plain, "{smooth:?}");

        // The sun is up and to the right.
        let [flat, right, left, up, down] = [[128, 128], [200, 128], [56, 128], [128, 200], [128, 56]]
            .map(|[x, y]| with(Slot::Normal, [x, y, 235, 255])[0]);
        assert!(
            flat.abs_diff(plain[0]) <= 1 && right > flat && flat > left && up > flat && flat > down,
            "{right} {left} {up} {down}"
        );
        assert_eq!(
            color(Some(Slot::Normal), [200, 128, 235, 255], at([0.0; 3], [-1.0, 1.0, 1.0]), |_| {})[0]
                .abs_diff(left)
                / 2,
            0
        );
    });
}

#[test]
fn default_framing_shows_a_speck_a_city_and_a_model_far_from_the_origin() {
    on_device(|gpu| {
        let covered = [(0.0, 1.0), (0.0, 0.0005), (0.0, 5000.0), (3e6, 40.0)].map(|(offset, size)| {
            let scene = load(gpu, scene([(BALL, RED, at([offset, 0.0, -offset], [size; 3]))]));
            red_pixels(&picture(&scene, "fast", &scene.source().default_camera()))
        });
        assert!(
            covered[0] > 400 && covered.iter().all(|pixels| pixels.abs_diff(covered[0]) < 20),
            "{covered:?}"
        );
    });
}

#[test]
fn cheaper_lighting_stays_close_and_the_far_shader_leaves_what_is_near() {
    on_device(|gpu| {
        let balls = load(gpu, glossy_balls());
        let halves = |variant: &str| {
            let color = picture(&balls, variant, &ahead()).color;
            let half = |side| {
                color.chunks(SIZE.x as usize).flat_map(move |row| row.chunks(row.len().div_ceil(2)).nth(side))
            };
            [0, 1].map(|side| Vec::from_iter(half(side).flatten().copied()))
        };
        let full = halves("frustum");
        let errors = |change: &str| {
            let cheap = halves(&format!("frustum {change}"));
            [0, 1].map(|side| ImageError::between(&full[side], &cheap[side]))
        };
        let [near, far] = errors("shader-lod=30");
        assert!(near.greatest <= 1 && far.greatest > 40, "{near}; {far}");
        // Lit at its vertices, the ball keeps the highlight that the far shader loses.
        let [_, gouraud] = errors("lighting=vertex");
        assert!(gouraud.rms > 0.0 && gouraud.rms < far.rms / 2.0, "{gouraud}; {far}");
        let [_, trivial] = halves("frustum lighting=vertex vertex-shader=trivial");
        let shades = HashSet::<[u8; 3]>::from_iter(trivial.into_iter().filter(is_red));
        assert_eq!(shades.len(), 1, "the trivial vertex shader lights nothing");
        if gpu.info().has(Feature::HalfFloats) {
            let [half, _] = errors("precision=half");
            assert!((1..=3).contains(&half.greatest), "{half}");
        }
    });
}
