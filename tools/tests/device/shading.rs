//! The reference picture itself: an exactness test cannot see a fault that `naive` shares.

use std::f32::consts::PI;

use glam::{Affine3A, Vec2, Vec4};
use image::{Rgba, RgbaImage};
use zlab_scenes::{AlphaMode, Projection, Texture};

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
    (checker.materials[GREY].base_color, checker.materials[GREY].base_color_texture) = (Vec4::ONE, Some(0));
    checker.meshes[QUAD].uvs.iter_mut().for_each(|uv| *uv *= Vec2::splat(37.3));
    on_device(|gpu| {
        let [checker, grey] =
            [checker, grey].map(|scene| picture(&load(gpu, scene), "naive", &ahead()).color);
        assert!(checker.iter().zip(grey).all(|(checker, grey)| checker[1].abs_diff(grey[1]) <= 1));
    });
}
