//! Counters are exact, and times and results belong to the stage and the frame that they are given to.

use glam::{UVec2, Vec3};
use zlab_renderer::{Feature, FrameStats, Renderer, Timing};
use zlab_scenes::Camera;
use zlab_tools::diagnose;

use crate::harness::*;
use crate::shapes::*;

#[test]
fn layers_have_their_known_depth_complexity_and_overdraw() {
    on_device(|gpu| {
        let layers = built_in(gpu, "layers:count=7");
        let camera = layers.source().default_camera();
        for (variant, expected) in [
            ("naive", (7.0, 7.0)),
            ("naive order=front-to-back", (7.0, 1.0)),
            ("naive order=back-to-front submit=indirect", (7.0, 7.0)),
            ("naive order=front-to-back submit=indirect", (7.0, 1.0)),
            ("prepass", (7.0, 1.0)),
            ("pyramid", (1.0, 1.0)),
            ("queries order=scene", (1.0, 1.0)),
        ] {
            let census =
                settle(&layers, variant, &camera, SIZE).0.census(&camera, &settings(variant)).unwrap();
            assert_eq!((census.depth_complexity(), census.overdraw()), expected, "{variant}");
        }
    });
}

#[test]
fn the_sky_is_not_counted_and_blended_surfaces_are() {
    let objects = [
        (QUAD, GREY, over_pixels([0.0, 0.0, 10.0, 10.0], 4.0)),
        (QUAD, GLASS, over_pixels([5.0, 0.0, 15.0, 10.0], 6.0)),
    ];
    on_device(|gpu| {
        let census = Renderer::new(&load(gpu, scene(objects)), SIZE)
            .unwrap()
            .census(&ahead(), &settings("prepass"))
            .unwrap();
        assert_eq!(
            [census.rasterised, census.opaque, census.blended].map(|counts| counts.iter().sum::<u32>()),
            [200, 100, 50]
        );
    });
}

#[test]
fn a_planted_cost_shows_in_its_own_stage() {
    // Each takes hundreds of times as long as any other stage of its frame.
    let glass = (0..400).map(|i| (QUAD, GLASS, wall(5.0 + i as f32 * 0.01).2)).chain([wall(20.0)]);
    let solid = (0..400).map(|i| wall(9.0 - i as f32 * 0.01)).chain([(QUAD, GLASS, wall(2.0).2)]);
    alone_on_device_having(&[Feature::Timestamps], |gpu| {
        for (scene, variant, planted) in
            [(scene(glass), "prepass", "blended"), (scene(solid), "frustum", "shade")]
        {
            let mut renderer = Renderer::new(&load(gpu, scene), UVec2::new(512, 256)).unwrap();
            let frames =
                (0..4).flat_map(|_| renderer.render(&ahead(), &settings(variant), Timing::Stages).unwrap());
            // The least of several frames, since the first also compiles shaders and any can be interrupted.
            let frames: Vec<FrameStats> = frames.collect();
            let least = |stage: usize| {
                frames.iter().map(|frame| frame.stages[stage].device_ms.unwrap()).fold(f64::MAX, f64::min)
            };
            let (inside, outside): (Vec<usize>, Vec<usize>) =
                (0..frames[0].stages.len()).partition(|&stage| frames[0].stages[stage].name == planted);
            let elsewhere: f64 = outside.into_iter().map(least).sum();
            assert!(least(inside[0]) > 5.0 * elsewhere, "{:#?}", frames[2].stages);
        }
    });
}

#[test]
fn a_probe_that_must_cull_anew_still_draws_only_what_shows() {
    // What the wall hides takes hundreds of times as long as the wall.
    let hidden = (0..2000).map(|i| (BALL, RED, at([0.0, 0.0, -9.0 - i as f32 * 0.01], [1.0; 3])));
    alone_on_device_having(&[], |gpu| {
        let scene = load(gpu, scene(hidden.chain([wall(5.0)])));
        let mut options = diagnose::Options::new(settings("pyramid"), SIZE, ahead());
        options.optimises = false;
        options.budget_seconds = 6.0;
        let probes = diagnose::run(&scene, &options, &mut |_| true).unwrap().examination.probes;
        let small = probes.iter().find(|probe| probe.name == "small vertices").expect("the probe has run");
        assert!(small.effect.median > -2.0, "{probes:#?}");
    });
}

#[test]
fn results_belong_to_their_own_frame_with_two_in_flight() {
    let heavy = (0..30).map(|i| (BALL, RED, at([i as f32 * 0.2 - 3.0, 0.0, -5.0], [0.09; 3])));
    let cameras = [ahead(), Camera::look_at(Vec3::ZERO, Vec3::Z)];
    on_device_having(&[Feature::PipelineStatistics], |gpu| {
        let mut renderer = Renderer::new(&load(gpu, scene(heavy)), SIZE).unwrap();
        let mut frames = Vec::new();
        for frame in 0..9 {
            frames
                .extend(renderer.render(&cameras[frame % 2], &settings("queries"), Timing::Stages).unwrap());
            assert_eq!(frames.len(), frame, "one frame stays in flight");
        }
        frames.extend(renderer.finish().unwrap());
        for (number, frame) in (0..).zip(frames) {
            let triangles = if number % 2 == 0 { 30 * 768 } else { 0 };
            let shading = frame.stages.iter().filter(|stage| stage.name.ends_with("shade"));
            let assembled: u64 = shading.map(|stage| stage.statistics.unwrap().primitives).sum();
            assert_eq!(
                (frame.frame, frame.counters.triangles_drawn, assembled),
                (number, triangles, triangles)
            );
        }
    });
}

#[test]
fn a_stage_that_is_switched_off_is_neither_waited_for_nor_reported() {
    on_device(|gpu| {
        let mut renderer = Renderer::new(&load(gpu, scene([wall(3.0)])), SIZE).unwrap();
        let mut stages = |variant, timing| {
            renderer.render(&ahead(), &settings(variant), timing).unwrap();
            renderer.finish().unwrap()[0].stages.iter().map(|stage| stage.name).collect::<Vec<_>>()
        };
        for _ in 0..2 {
            assert_eq!(stages("prepass", Timing::Stages), ["prepass", "shade", "sky"]);
            assert_eq!(stages("prepass", Timing::Frame), [""; 0]);
            assert_eq!(stages("frustum", Timing::Stages), ["shade", "sky"]);
        }
    });
}

#[test]
fn a_frame_that_is_split_into_stages_gives_no_time_and_leaves_its_neighbours_none() {
    on_device_having(&[Feature::Timestamps], |gpu| {
        let mut renderer = Renderer::new(&load(gpu, scene([wall(3.0)])), SIZE).unwrap();
        let timings = (0..8).map(|frame| if frame == 3 { Timing::Stages } else { Timing::Frame });
        let frames: Vec<FrameStats> = timings
            .flat_map(|timing| renderer.render(&ahead(), &settings("fast"), timing).unwrap())
            .collect();
        let having = |time: fn(&FrameStats) -> Option<f64>| {
            Vec::from_iter(frames.iter().filter(|frame| time(frame).is_some()).map(|frame| frame.frame))
        };
        assert_eq!(having(|frame| frame.frame_ms), [1, 5, 6]);
        assert_eq!(having(|frame| frame.device_ms), [0, 1, 2, 4, 5, 6]);
    });
}

#[test]
fn only_waiting_for_a_result_stalls() {
    on_device(|gpu| {
        let scene = load(gpu, scene([wall(3.0)]));
        let stalls = |variant| settle(&scene, variant, &ahead(), SIZE).1.stall_ms > 0.0;
        assert_eq!(["queries", "queries query-results=wait", "pyramid"].map(stalls), [false, true, false]);
    });
}

#[test]
fn device_time_holds_a_planted_cost_on_either_side_of_the_rasteriser_and_no_wait_of_the_cpu() {
    alone_on_device_having(&[Feature::Timestamps], |gpu| {
        let balls = load(gpu, scene((0..40).map(|_| (BALL, RED, at([0.0, 0.0, -3.0], [1.0; 3])))));
        let least_ms = |variant| {
            let mut renderer = Renderer::new(&balls, SIZE).unwrap();
            let mut frames = Vec::new();
            for _ in 0..5 {
                frames.extend(renderer.render(&ahead(), &settings(variant), Timing::Frame).unwrap());
                std::thread::sleep(std::time::Duration::from_millis(50));
            }
            frames.iter().map(|frame| frame.device_ms.unwrap()).fold(f64::MAX, f64::min)
        };
        // Each planted cost is over ten times the plain frame.
        let plain = least_ms("frustum rasterizer=off");
        for planted in ["frustum rasterizer=off vertex-work=256", "frustum fragment-work=256"] {
            let ms = least_ms(planted);
            assert!(ms > 3.0 * plain, "{planted}: {ms} ms against {plain}");
        }
    });
}

#[test]
fn a_device_without_timestamps_or_statistics_still_names_its_stages() {
    on_device_without(&[Feature::Timestamps, Feature::PipelineStatistics], |gpu| {
        let mut renderer = Renderer::new(&load(gpu, scene([wall(3.0)])), SIZE).unwrap();
        renderer.render(&ahead(), &settings("frustum"), Timing::Stages).unwrap();
        let stage = &renderer.finish().unwrap()[0].stages[0];
        assert_eq!((stage.name, stage.device_ms, stage.statistics), ("shade", None, None));
        renderer.render(&ahead(), &settings("frustum"), Timing::Frame).unwrap();
        assert_eq!(renderer.finish().unwrap()[0].device_ms, None);
    });
}

#[test]
fn direct_submission_makes_a_call_per_object_and_indirect_one_per_state() {
    let objects =
        (0..12).map(|i| (i % 3, [GREY, RED, FENCE][i % 3], at([i as f32 - 6.0, 0.0, -9.0], [0.3; 3])));
    on_device(|gpu| {
        let scene = load(gpu, scene(objects));
        let calls = |variant| settle(&scene, variant, &ahead(), SIZE).1.counters.draw_calls;
        assert_eq!(["frustum", "frustum submit=indirect", "prepass"].map(calls), [12, 2, 24]);
    });
}
