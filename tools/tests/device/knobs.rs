//! The settings that vary one stage's load, and frozen culling.

use std::time::Instant;

use glam::{UVec2, Vec3};
use zlab_renderer::{Feature, Renderer, Setting, Timing};
use zlab_scenes::Camera;
use zlab_tools::bandwidth::{Bandwidth, Costs, harmonic};
use zlab_tools::image_error::ImageError;
use zlab_tools::verify::tour;

use crate::harness::*;
use crate::shapes::*;

/// With the most RMS error. In so small a picture, a leaf that is cut out differently counts for much.
const LOSSY: &[(&str, f64)] = &[
    ("lod-error=1", 20.0),
    ("vertex-format=packed", 1.0),
    ("vertex-shader=trivial", 40.0),
    ("resolution=50", 35.0),
    ("resolution=150", 30.0),
    ("shader=unlit", 60.0),
    ("shader=trivial", 90.0),
    ("filter=nearest", 20.0),
    ("filter=bilinear", 16.0),
    ("filter=anisotropic", 20.0),
    ("mipmaps=off", 26.0),
    ("mip-bias=2", 26.0),
    ("mip-bias=-2", 26.0),
    ("compression=on", 8.0),
    ("color-format=16", 4.0),
    ("color-format=float", 0.5),
    ("depth-format=16", 12.0),
];

#[test]
fn each_lossy_value_changes_the_picture_within_reason_and_culling_stays_exact_under_it() {
    on_device(|gpu| {
        let city = built_in(gpu, "city:blocks=1");
        let camera = city.source().default_camera();
        let (reference, stops) = (picture(&city, "fast", &camera), tour(city.source(), camera, SIZE, 4));
        let mut unreasonable = Vec::new();
        for (change, most) in LOSSY {
            let variant = format!("fast {change}");
            assert_eq!(settings(&variant).lossy(), [*change]);
            let error = ImageError::between(&reference.color, &picture(&city, &variant, &camera).color);
            unreasonable
                .extend((error.rms == 0.0 || error.rms > *most).then(|| format!("{change}: {error}")));
            assert_exact(&city, &cases(&[&variant]), &stops);
        }
        assert_eq!(unreasonable, [""; 0]);
    });
}

#[test]
fn compute_and_the_tessellator_read_every_vertex_layout() {
    on_device(|gpu| {
        let terrain = built_in(gpu, "terrain:cells=2");
        let stops = &dwell([terrain.source().default_camera()])[..3];
        let variants = [
            "fast tessellation=buckets vertex-format=packed streams=interleaved",
            "fast tessellation=buckets vertex-format=padded indices=32",
            "fast triangles=on vertex-format=padded streams=interleaved geometry-memory=host",
        ];
        assert_exact(&terrain, &cases(&variants), stops);
        let [packed, full] = [0, 1].map(|variant| picture(&terrain, variants[variant], &stops[0].camera));
        assert!(packed.depth == full.depth && ImageError::between(&packed.color, &full.color).rms < 2.0);
    });
}

#[test]
fn without_blending_glass_is_opaque_and_without_a_rasteriser_nothing_is_drawn() {
    on_device(|gpu| {
        let scene = load(gpu, scene([(QUAD, RED, wall(5.0).2), (QUAD, GLASS, wall(3.0).2)]));
        let color = |variant| picture(&scene, variant, &ahead()).color[100];
        assert!(color("fast")[0] > 50 && color("fast blending=off")[0] == 0);
        assert_eq!(color("fast rasterizer=off"), [0; 3]);
    });
}

#[test]
fn extra_work_survives_the_shader_compiler() {
    // Each takes some tens of times as long as the plain frame.
    let balls = (0..60).map(|i| (BALL, RED, at([i as f32 * 0.01, 0.0, -30.0], [0.1; 3])));
    on_device(|gpu| {
        for (objects, work) in [(Vec::from_iter(balls), "vertex-work"), (vec![wall(3.0); 8], "fragment-work")]
        {
            let mut renderer = Renderer::new(&load(gpu, scene(objects)), SIZE).unwrap();
            let [light, heavy] = [1, 256].map(|steps| {
                let frame = |_| {
                    let began = Instant::now();
                    renderer
                        .render(&ahead(), &settings(&format!("naive {work}={steps}")), Timing::Frame)
                        .unwrap();
                    renderer.finish().unwrap();
                    began.elapsed()
                };
                (0..8).map(frame).min().unwrap()
            });
            assert!(heavy > 3 * light, "{work}: {light:?} {heavy:?}");
        }
    });
}

#[test]
fn index_order_decides_how_often_a_vertex_is_shaded() {
    let mut ball = scene([(BALL, RED, at([0.0, 0.0, -3.0], [1.0; 3]))]);
    ball.meshes[BALL] = crate::shapes::ball(200, 100);
    on_device(|gpu| {
        let mut renderer = Renderer::new(&load(gpu, ball), SIZE).unwrap();
        let runs = ["optimised", "original", "shuffled"].map(|order| {
            renderer
                .render(&ahead(), &settings(&format!("naive index-order={order}")), Timing::Stages)
                .unwrap();
            renderer.finish().unwrap()[0].stages[0].statistics.unwrap().vertex_invocations
        });
        assert!(runs[0] < runs[1] && 2 * runs[1] < runs[2], "{runs:?}");
    });
}

#[test]
fn far_objects_get_simpler_meshes_and_instances_share_a_call() {
    let balls = [3.0, 12.0, 60.0, 60.0].map(|distance| (BALL, RED, at([0.0, 0.0, -distance], [1.0; 3])));
    on_device(|gpu| {
        let counters = |objects: &[_], variant| {
            settle(&load(gpu, scene(objects.to_vec())), variant, &ahead(), SIZE).1.counters
        };
        let triangles = balls.map(|ball| counters(&[ball], "frustum lod-error=1").triangles_drawn);
        assert!(triangles[0] > triangles[1] && triangles[1] > triangles[2], "{triangles:?}");
        assert_eq!(counters(&balls, "frustum submit=instanced").draw_calls, 1);
        assert_eq!(counters(&balls, "frustum submit=instanced lod-error=1").draw_calls, 3);
        assert_eq!(
            counters(&balls, "frustum lod-error=1 resolution=10").triangles_drawn,
            triangles.iter().sum::<u64>()
        );
    });
}

#[test]
fn frames_stay_in_flight_as_set_and_a_readback_stalls() {
    on_device(|gpu| {
        let mut renderer = Renderer::new(&load(gpu, scene([wall(3.0)])), SIZE).unwrap();
        for in_flight in [4, 1, 3] {
            let variant = settings(&format!("queries frames-in-flight={in_flight}"));
            (0..6).for_each(|_| drop(renderer.render(&ahead(), &variant, Timing::Frame).unwrap()));
            let left = renderer.finish().unwrap();
            assert!(left.len() == in_flight - 1 && left.iter().all(|frame| frame.stall_ms == 0.0));
        }
        renderer.render(&ahead(), &settings("fast readback=on"), Timing::Frame).unwrap();
        assert!(renderer.finish().unwrap()[0].stall_ms > 0.0);
    });
}

#[test]
fn frozen_culling_draws_the_same_at_any_resolution_and_from_anywhere() {
    let hidden = (BALL, RED, at([0.0, 0.0, -9.0], [1.0; 3]));
    let behind = Camera::look_at(Vec3::new(0.0, 0.0, -14.0), Vec3::ZERO);
    on_device(|gpu| {
        let scene = load(gpu, scene([wall(5.0), hidden, (BALL, TWO_SIDED, at([2.0, 0.0, -3.0], [0.5; 3]))]));
        for variant in [
            "queries",
            "fast prepass=on",
            "fast triangles=on",
            "fast tessellation=buckets",
            "frustum occlusion=oracle",
        ] {
            let (mut renderer, live) = settle(&scene, variant, &ahead(), SIZE);
            let (expected, frozen) =
                (renderer.picture().unwrap(), renderer.freeze(&ahead(), &settings(variant)).unwrap());
            let mut other = Renderer::new(&scene, SIZE).unwrap();
            other.replay(Some(frozen));
            let mut draw = |camera: &Camera, change: &str| {
                other.render(camera, &settings(&format!("{variant} {change}")), Timing::Stages).unwrap();
                (other.finish().unwrap().pop().unwrap(), other.picture().unwrap())
            };
            assert!(draw(&ahead(), "").1.color == expected.color, "{variant}");
            let (small, _) = draw(&ahead(), "resolution=10");
            assert_eq!(small.counters.survivors, live.counters.survivors, "{variant}");
            assert!(small.stages.iter().all(|stage| !stage.name.contains("cull")), "{variant}");
            assert_eq!(red_pixels(&draw(&behind, "").1), 0, "{variant}");
            assert!(
                red_pixels(&draw(&behind, "occlusion=off triangles=off patch-culling=off").1) > 0,
                "{variant}"
            );
        }
    });
}

#[test]
fn overdraw_in_random_order_averages_the_harmonic_series() {
    on_device(|gpu| {
        let layers = built_in(gpu, "layers:count=8");
        let mut renderer = Renderer::new(&layers, UVec2::splat(4)).unwrap();
        let mut bandwidth = |seed| {
            let random = settings(&format!("naive order=random seed={seed}"));
            Bandwidth::new(
                &renderer.census(&ahead(), &random).unwrap(),
                Costs::of(&random, layers.source()),
                Some(10.0),
            )
        };
        // One order's overdraw has a standard deviation of 1.09.
        let mean = (0..600).map(|seed| bandwidth(seed).overdraw).sum::<f64>() / 600.0;
        let model = bandwidth(0);
        assert!(
            (mean - 761.0 / 280.0).abs() < 0.12 && (model.random_order_overdraw - harmonic(8)).abs() < 1e-9,
            "{mean}"
        );
        let per_pixel = 8.0 * 4.0 + model.overdraw * (4.0 + 4.0 + 0.2 * 32.0);
        assert!((model.bytes_per_second.unwrap().total - per_pixel * 16.0 * 100.0).abs() < 1e-6);
    });
}

#[test]
fn a_device_without_a_texture_feature_refuses_only_that() {
    on_device_without(&[Feature::Anisotropy, Feature::BlockCompression], |gpu| {
        let values = Setting::all()
            .iter()
            .flat_map(|it| it.domain.samples().into_iter().map(|value| format!("{}={value}", it.key)));
        let refused: Vec<String> =
            values.filter(|pair| settings(&format!("naive {pair}")).check(gpu.info()).is_err()).collect();
        assert_eq!(refused, ["filter=anisotropic", "compression=on"]);
    });
}
