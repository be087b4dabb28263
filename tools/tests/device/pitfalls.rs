//! Faults that renderers have shipped, each with a small scene that exposes it.

use std::f32::consts::PI;

use glam::{Affine3A, Mat3, UVec2, Vec3};
use zlab_renderer::{Gpu, Timing};
use zlab_scenes::{Camera, Projection, Scene};
use zlab_tools::verify::Stop;

use crate::harness::*;
use crate::shapes::*;

/// Something red shows from every camera, and no way of culling loses a pixel of it.
#[track_caller]
fn assert_red_survives(gpu: &Gpu, scene: Scene, cameras: &[Camera]) {
    let scene = load(gpu, scene);
    for camera in cameras {
        assert!(red_pixels(&picture(&scene, "naive", camera)) > 0, "the scene shows no red from {camera:?}");
    }
    assert_exact(&scene, &cases(OCCLUDERS), &dwell(cameras.iter().copied()));
}

#[test]
fn the_last_row_and_column_of_an_odd_size_are_in_the_pyramid() {
    on_device(|gpu| {
        for (cover, behind) in [
            ([-9.0, -9.0, 126.0, 99.0], [100.0, 20.0, 140.0, 40.0]),
            ([-9.0, -9.0, 199.0, 64.0], [10.0, 30.0, 120.0, 80.0]),
        ] {
            let objects = [(QUAD, GREY, over_pixels(cover, 2.0)), (QUAD, RED, over_pixels(behind, 5.0))];
            assert_red_survives(gpu, scene(objects), &[ahead()]);
        }
    });
}

#[test]
fn an_object_that_shows_only_at_the_edge_of_its_bounds_is_drawn_wherever_it_slides() {
    on_device(|gpu| {
        for edge in (60..=97).map(|edge| edge as f32) {
            let cover = over_pixels([-9.0, -9.0, edge, 99.0], 2.0);
            let behind = over_pixels([edge - 31.0, 20.0, edge + 1.0, 30.0], 5.0);
            assert_red_survives(gpu, scene([(QUAD, GREY, cover), (QUAD, RED, behind)]), &[ahead()]);
        }
    });
}

#[test]
fn a_large_block_is_compared_by_depth_and_not_by_distance() {
    // The block's nearest point by distance is deeper than the wall, but its corner pokes through.
    let block = at([-9.0, 0.0, -9.0], [1.0, 1.0, 1.0])
        * Affine3A::from_rotation_y(-0.9)
        * at([0.0; 3], [4.0, 1.0, 0.3]);
    let opening = [
        (QUAD, GREY, over_pixels([3.0, -9.0, 199.0, 99.0], 3.0)),
        (CUBE, RED, at([-12.0, 0.0, -12.0], [4.0; 3])),
    ];
    on_device(|gpu| {
        assert_red_survives(gpu, scene([wall(8.5), (CUBE, RED, block)]), &[ahead()]);
        assert_red_survives(gpu, scene(opening), &[ahead()]);
    });
}

#[test]
fn a_gap_of_one_pixel_is_not_solid() {
    let objects = [
        (QUAD, GREY, over_pixels([-99.0, -99.0, 63.0, 199.0], 4.0)),
        (QUAD, GREY, over_pixels([64.0, -99.0, 299.0, 199.0], 4.0)),
        (CUBE, RED, at([0.0, 0.0, -8.0], [2.0, 1.0, 1.0])),
    ];
    let through_the_gap = |x| Camera::look_at(Vec3::new(x, 0.2 * x, 0.0), Vec3::new(0.0, 0.0, -4.0));
    on_device(|gpu| {
        assert_red_survives(gpu, scene(objects), &[-1.0, -0.3, 0.0, 0.5, 1.2].map(through_the_gap))
    });
}

#[test]
fn an_object_does_not_hide_itself() {
    let wide = ahead().with_projection(Projection::Perspective { fov_y: 150f32.to_radians() });
    let flat = ahead().with_projection(Projection::Orthographic { height: 1.0 });
    on_device(|gpu| {
        assert_red_survives(gpu, scene([(CUBE, RED, at([13.0, 6.5, -2.0], [0.3; 3]))]), &[wide]);
        for distance in [0.5, 1.0, 3.3, 4096.0] {
            let quad = (QUAD, RED, at([0.0, 0.0, -distance], [5.0 * distance; 3]));
            assert_red_survives(gpu, scene([quad]), &[ahead(), flat]);
        }
    });
}

#[test]
fn culling_removes_what_is_hidden_or_out_of_view() {
    let crowd = (0..200)
        .map(|i| (BALL, RED, at([(i % 20) as f32 * 0.5 - 5.0, 0.0, -10.0 - (i / 20) as f32], [0.3; 3])));
    let behind_the_camera = (0..50).map(|i| (CUBE, RED, at([i as f32, 0.0, 5.0], [0.3; 3])));
    on_device(|gpu| {
        let scene = load(gpu, scene(crowd.chain(behind_the_camera).chain([wall(3.0)])));
        for outcome in assert_exact(&scene, &cases(OCCLUDERS), &dwell([ahead()])) {
            let counters = outcome.counters.last().unwrap();
            let objects: Vec<u64> = counters.survivors.iter().map(|left| left.objects).collect();
            assert_eq!(
                (&objects[..3], counters.triangles_drawn),
                (&[251, 201, 1][..], 2),
                "{}",
                outcome.name
            );
            if outcome.name.starts_with("queries") {
                assert!(
                    (1..60).contains(&counters.occlusion_queries),
                    "hidden groups spare their members a query"
                );
            }
        }
    });
}

#[test]
fn bounds_follow_the_whole_transform() {
    let shear = Affine3A::from_mat3(Mat3::from_cols(Vec3::X, Vec3::new(3.0, 1.0, 0.0), Vec3::Z));
    let placed = shear * Affine3A::from_rotation_y(PI) * at([0.0; 3], [0.2, 1.0, 0.1]);
    let pivot = Vec3::new(500.0, 0.0, 300.0);
    // Its centre is behind the wall, and only its sheared end reaches past.
    let placed =
        Affine3A::from_translation(Vec3::new(-2.0, 0.0, -8.0) - placed.transform_point3(pivot)) * placed;
    let mut scene = scene([(QUAD, GREY, over_pixels([-9.0, -9.0, 64.0, 99.0], 2.0)), (CUBE, RED, placed)]);
    scene.meshes[CUBE].positions.iter_mut().for_each(|position| *position += pivot);
    on_device(|gpu| assert_red_survives(gpu, scene, &[ahead()]));
}

#[test]
fn a_mirrored_instance_is_neither_drawn_nor_culled_inside_out() {
    on_device(|gpu| {
        let [plain, mirrored] =
            [1.0, -1.0].map(|x| scene([(BALL, RED, at([0.0, 0.0, -4.0], [2.0 * x, 1.0, 0.5]))]));
        let center = (SIZE.y / 2 * SIZE.x + SIZE.x / 2) as usize;
        let [a, b] = [&plain, &mirrored].map(|scene| picture(&load(gpu, scene.clone()), "fast", &ahead()));
        assert!((b.distances()[center] - 3.5).abs() < 0.02, "the near side is the one drawn");
        assert!(a.color[center][0].abs_diff(b.color[center][0]) < 3, "and it is lit from outside");

        let mut both = plain;
        both.objects.extend(mirrored.objects);
        both.objects[1].transform.translation.y += 1.5;
        assert_red_survives(gpu, both, &[ahead()]);
    });
}

#[test]
fn the_camera_may_be_inside_an_object_or_stand_on_one() {
    let walk = [-4.999, -2.0, 0.0, 4.0, 4.999]
        .map(|z| Camera::look_at(Vec3::new(0.0, 0.0, z), Vec3::new(1.0, -0.2, z - 1.0)));
    on_device(|gpu| {
        assert_red_survives(gpu, scene([(ROOM, RED, at([0.0; 3], [5.0; 3]))]), &walk);
        // SwiftShader snaps a triangle before it clips it, and so loses a floor whose corners all lie on the horizon.
        let (below, reach) = if is_swiftshader(gpu) { (0.5, 20.0) } else { (0.01, 5000.0) };
        let floor = at([0.0, -below, 0.0], [reach; 3]) * Affine3A::from_rotation_x(-PI / 2.0);
        assert_red_survives(gpu, scene([(QUAD, RED, floor), wall(9.0)]), &walk);
    });
}

#[test]
fn the_prepass_and_the_colour_pass_agree_on_every_position() {
    let turned =
        at([0.3, 0.1, -3.0], [1.7, 1.1, 0.9]) * Affine3A::from_axis_angle(Vec3::new(0.6, 0.48, 0.64), 1.1);
    on_device(|gpu| {
        let scene = load(gpu, scene([(BALL, RED, turned)]));
        let [with, without] = ["prepass", "naive"].map(|variant| picture(&scene, variant, &ahead()));
        assert!(red_pixels(&with) > 1000);
        assert_eq!((with.color, with.depth), (without.color, without.depth));
    });
}

#[test]
fn cut_outs_and_glass_hide_nothing_behind_them() {
    on_device(|gpu| {
        let cube = (CUBE, RED, at([0.0, 0.0, -6.0], [1.0; 3]));
        assert_red_survives(
            gpu,
            scene([(QUAD, FENCE, over_pixels([0.0, 0.0, 127.0, 65.0], 2.0)), cube]),
            &[ahead()],
        );

        let scene = load(gpu, scene([(QUAD, GLASS, wall(2.0).2), cube]));
        for outcome in assert_exact(&scene, &cases(OCCLUDERS), &dwell([ahead()])) {
            assert_eq!(outcome.counters.last().unwrap().objects_drawn, 2);
        }
    });
}

#[test]
fn looking_at_empty_sky_leaves_no_stale_state() {
    let row = (0..40).map(|i| (CUBE, RED, at([i as f32 - 20.0, 0.0, -9.0], [0.3; 3])));
    let away = Camera::look_at(Vec3::ZERO, Vec3::Z);
    on_device(|gpu| {
        for sky_frames in 1..4 {
            let scene =
                load(gpu, scene(row.clone().chain([(QUAD, GREY, over_pixels([0.0, 0.0, 60.0, 65.0], 2.0))])));
            let stops = [dwell([ahead()]), dwell([away])[..sky_frames].to_vec(), dwell([ahead()])].concat();
            for outcome in assert_exact(&scene, &cases(OCCLUDERS), &stops) {
                assert_eq!(outcome.counters[5].objects_drawn, 0);
                assert_eq!(outcome.counters[4].objects_drawn, outcome.counters.last().unwrap().objects_drawn);
            }
        }
    });
}

/// A cube that a wall hides, and a camera on its side of the wall.
fn past_the_wall() -> (Scene, Camera) {
    let camera = Camera::look_at(Vec3::new(0.0, 0.0, -4.0), Vec3::new(0.0, 0.0, -9.0));
    (scene([wall(3.0), (CUBE, RED, at([0.0, 0.0, -9.0], [1.0; 3]))]), camera)
}

#[test]
fn nothing_appears_a_frame_late_after_a_cut_a_resize_or_a_change_of_settings() {
    let (scene, past) = past_the_wall();
    on_device(|gpu| {
        let scene = load(gpu, scene);
        let cut = |size| [dwell([ahead()]), vec![Stop { camera: past, size }]].concat();
        assert_exact(&scene, &cases(OCCLUDERS), &[cut(SIZE), cut(UVec2::new(33, 90))].concat());

        let expected = picture(&scene, "naive", &past);
        for (before, after) in
            OCCLUDERS.iter().flat_map(|before| OCCLUDERS.iter().map(move |after| (before, after)))
        {
            let (mut renderer, _) = settle(&scene, before, &ahead(), SIZE);
            renderer.render(&past, &settings(after), Timing::Frame).unwrap();
            assert_eq!(renderer.picture().unwrap().color, expected.color, "{before}, then {after}");
        }
    });
}

#[test]
fn last_frames_queries_do_appear_late_and_the_comparison_sees_it() {
    let (scene, past) = past_the_wall();
    on_device(|gpu| {
        let outcome = &compare(
            &load(gpu, scene),
            &cases(&["queries query-results=last-frame"]),
            &dwell([ahead(), past]),
        )[0];
        let drawn: Vec<u64> = outcome.counters.iter().map(|counters| counters.objects_drawn).collect();
        assert_eq!(drawn, [2, 1, 1, 1, 1, 0, 1, 1, 1, 1]);
        assert_eq!((outcome.exact, outcome.first_failed_frame), (false, Some(5)));
    });
}
