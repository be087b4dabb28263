//! What keeps a frame cheap in a large scene and after a cut: groups, waves, the pixel test and uncut objects.

use glam::{Affine3A, Quat, Vec3};
use zlab_renderer::{Counters, Feature, GpuScene, Renderer, Timing};
use zlab_scenes::{Camera, Scene};
use zlab_tools::verify::Stop;

use crate::harness::*;
use crate::shapes::*;

/// A wall with 200 balls behind it and one in front.
fn crowd() -> Scene {
    let hidden =
        (0..200).map(|i| (BALL, GREY, at([(i % 20) as f32 - 10.0, 0.0, -30.0 - (i / 20) as f32], [0.4; 3])));
    scene([wall(5.0), (BALL, RED, at([0.0, 0.0, -4.0], [0.5; 3]))].into_iter().chain(hidden))
}

fn counters(scene: &GpuScene, variant: &str, cameras: &[Camera]) -> Vec<Counters> {
    let stops = Vec::from_iter(cameras.iter().map(|&camera| Stop { camera, size: SIZE }));
    assert_exact(scene, &cases(&[variant]), &stops).remove(0).counters
}

#[test]
fn waves_keep_the_first_frame_and_the_one_after_a_cut_small() {
    let above = Camera::look_at(Vec3::new(0.0, 25.0, -34.0), Vec3::new(0.0, 0.0, -35.0));
    on_device(|gpu| {
        let scene = load(gpu, crowd());
        for variant in ["pyramid", "fast prepass=on", "fast triangles=on cluster-size=128"] {
            let drawn = |waves: u32| {
                let cameras = [ahead(), above, above, ahead(), ahead()];
                let frames = counters(&scene, &format!("{variant} waves={waves}"), &cameras);
                [0, 2, 3, 4].map(|frame| frames[frame].survivors[2].objects)
            };
            let [first, overview, cut, next] = drawn(6);
            assert!(
                first.max(cut).max(next) < 12 && overview >= 200,
                "{variant}: {first}, {overview}, {cut}, {next}"
            );
            let [first, _, cut, _] = drawn(1);
            assert!(first == 202 && cut >= 200, "{variant}: {first}, {cut}");
        }
    });
}

#[test]
fn a_camera_that_merely_moves_keeps_its_history() {
    on_device(|gpu| {
        let mut renderer = Renderer::new(&load(gpu, crowd()), SIZE).unwrap();
        let mut forgets = |eye: Vec3, target: Vec3| {
            renderer.render(&Camera::look_at(eye, target), &settings("fast"), Timing::Frame).unwrap();
            let counters = renderer.finish().unwrap().remove(0).counters;
            counters.objects_late >= counters.objects_drawn
        };
        assert!(forgets(Vec3::ZERO, Vec3::NEG_Z));
        assert!(!forgets(Vec3::X * 0.2, Vec3::NEG_Z));
        assert!(forgets(Vec3::X * 0.2, Vec3::new(1.0, 0.0, -1.0)));
        assert!(!forgets(Vec3::X * 0.2, Vec3::new(0.9, 0.0, -1.0)));
        assert!(forgets(Vec3::X * -3.0, Vec3::new(-2.3, 0.0, -1.0)));
    });
}

#[test]
fn the_members_of_hidden_groups_are_not_tested() {
    let mut scene = crowd();
    scene.objects.extend(scene.objects[2..].iter().cycle().take(4000).cloned().collect::<Vec<_>>());
    on_device_having(&[Feature::PipelineStatistics], |gpu| {
        let scene = load(gpu, scene);
        let [(each, drawn), (grouped, drawn_grouped)] =
            ["fast selection=cpu groups=off", "fast selection=cpu"].map(|variant| {
                let mut renderer = Renderer::new(&scene, SIZE).unwrap();
                let frames = (0..3)
                    .flat_map(|_| renderer.render(&ahead(), &settings(variant), Timing::Stages).unwrap());
                let last = frames.last().into_iter().chain(renderer.finish().unwrap()).last().unwrap();
                let test = last.stages.iter().find(|stage| stage.name == "pyramid test").unwrap();
                (test.statistics.unwrap().compute_invocations, last.counters.objects_drawn)
            });
        assert_eq!((drawn, drawn_grouped), (2, 2));
        assert!(grouped * 8 < each, "{grouped} against {each}");
    });
}

#[test]
fn more_clusters_than_a_buffer_could_list_are_drawn_all_the_same() {
    // The far ball that shows is the smallest on screen, so it is among those that go uncut.
    let shown = [
        (QUAD, GREY, over_pixels([-50.0, -50.0, 90.0, 120.0], 2.0)),
        (BALL, RED, over_pixels([100.0, 30.0, 104.0, 34.0], 50.0)),
    ];
    let with_fine_balls = |hidden: usize| {
        let mut scene =
            scene(shown.into_iter().chain(vec![(BALL, GREY, at([0.0, 0.0, -9.0], [1.0; 3])); hidden]));
        scene.meshes[BALL] = ball(128, 64);
        scene
    };
    on_device(|gpu| {
        let expected = picture(&load(gpu, with_fine_balls(0)), "naive", &ahead());
        let scene = load(gpu, with_fine_balls(28_000));
        let drawn = picture(&scene, "fast occlusion=software", &ahead());
        assert!(red_pixels(&drawn) > 4 && drawn.depth == expected.depth);
    });
}

#[test]
fn the_pixel_test_hides_what_shares_a_tile_with_the_sky_and_spares_what_peeps_out() {
    // The wall ends in the middle of a tile.
    let scene = scene([
        (QUAD, GREY, over_pixels([-50.0, -50.0, 61.0, 120.0], 2.0)),
        (QUAD, RED, over_pixels([57.0, 10.0, 61.0, 14.0], 50.0)),
        (QUAD, RED, over_pixels([58.0, 20.0, 62.0, 24.0], 50.0)),
    ]);
    on_device(|gpu| {
        let scene = load(gpu, scene);
        let drawn = [0, 15, 16].map(|pixels| {
            counters(&scene, &format!("fast pixel-test={pixels}"), &[ahead(); 4])[3].objects_drawn
        });
        assert_eq!(drawn, [3, 3, 2]);
    });
}

#[test]
fn clusters_that_turn_into_view_leave_no_hole() {
    let mut scene =
        scene([(QUAD, GREY, at([0.0, 0.0, -2.0], [9.0; 3]))].into_iter().chain((0..60).map(|i| {
            (BALL, RED, Affine3A::from_rotation_y((i as f32).to_radians()) * at([0.0, 0.0, -40.0], [0.3; 3]))
        })));
    scene.meshes[QUAD] = surface(96, 96, |uv| (uv * 2.0 - 1.0).extend(0.0), |_| Vec3::Z);
    let mut turned = ahead();
    turned.rotation = Quat::from_rotation_y(20f32.to_radians());
    on_device(|gpu| {
        let frames = counters(&load(gpu, scene), "fast", &[ahead(), ahead(), ahead(), turned]);
        assert_eq!(frames[3].objects_drawn, 1);
    });
}
