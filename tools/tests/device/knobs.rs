//! The settings that vary one stage's load, and frozen culling.

use std::time::Instant;

use glam::{UVec2, Vec3};
use zlab_renderer::{Feature, GpuScene, Picture, Renderer, Setting, Settings, Timing};
use zlab_scenes::Camera;
use zlab_tools::bandwidth::{Bandwidth, Costs, harmonic};
use zlab_tools::image_error::ImageError;
use zlab_tools::verify::tour;

use crate::harness::*;
use crate::shapes::*;

/// Each change with the RMS error that it has on lavapipe. In so small a picture, a leaf that is cut out differently
/// counts for much, so another device may be off by `ERROR_SPREAD` times either way.
const LOSSY: &[(&str, f64)] = &[
    ("lod-error=1", 0.37),
    ("vertex-format=packed", 0.23),
    ("vertex-shader=trivial", 10.1),
    ("resolution=50", 32.0),
    ("resolution=150", 22.2),
    ("lighting=vertex", 0.61),
    ("shader=unlit", 12.8),
    ("shader=trivial", 51.4),
    ("filter=nearest", 14.1),
    ("filter=bilinear", 11.7),
    ("filter=anisotropic", 15.3),
    ("mipmaps=off", 19.9),
    ("mip-bias=2", 18.9),
    ("mip-bias=-2", 19.9),
    ("compression=on", 5.4),
    ("color-format=16", 2.4),
    ("color-format=float", 0.18),
    ("depth-format=16", 1.6),
];

/// These errors are rounding alone, which each driver does its own way. That of depth shows in about ten pixels.
const ON_SWIFTSHADER: &[(&str, f64)] = &[("color-format=float", 0.11), ("depth-format=16", 0.89)];

const ERROR_SPREAD: f64 = 1.5;

/// The mean step in green between neighbouring pixels, which blurring lowers and aliasing raises.
fn sharpness(picture: &Picture) -> f64 {
    let steps = picture.color.windows(2).map(|pair| f64::from(pair[0][1].abs_diff(pair[1][1])));
    steps.sum::<f64>() / picture.color.len() as f64
}

#[test]
fn the_common_lossy_values_have_their_known_error_and_culling_stays_exact_under_them() {
    on_device(|gpu| {
        let city = built_in(gpu, "city:blocks=1");
        let camera = city.source().default_camera();
        let reference = picture(&city, "fast", &camera);
        let stops = tour(city.source(), camera, SIZE, 4);
        let mut unreasonable = Vec::new();
        for (change, known) in LOSSY {
            let variant = format!("fast {change}");
            assert_eq!(settings(&variant).lossy(), [*change]);
            let error = ImageError::between(&reference.color, &picture(&city, &variant, &camera).color);
            let own = ON_SWIFTSHADER.iter().find(|(name, _)| is_swiftshader(gpu) && name == change);
            let known = own.map_or(*known, |(_, error)| *error);
            if !(known / ERROR_SPREAD..=known * ERROR_SPREAD).contains(&error.rms) {
                unreasonable.push(format!("{change}: {error}"));
            }
            assert_exact(&city, &cases(&[&variant]), &stops);
        }
        assert_eq!(unreasonable, [""; 0]);

        // The size of an error does not say which way it goes.
        for blurred_to_sharp in [["mip-bias=2", "", "mip-bias=-2"], ["resolution=50", "", "mipmaps=off"]] {
            let found =
                blurred_to_sharp.map(|change| sharpness(&picture(&city, &format!("fast {change}"), &camera)));
            assert!(found.is_sorted_by(|a, b| a < b), "{blurred_to_sharp:?}: {found:?}");
        }
    });
}

#[test]
fn every_value_that_is_called_lossy_changes_some_picture() {
    on_device_having(&[Feature::Tessellation], |gpu| {
        // The terrain is there for tessellation, the glass for blending, and the balls for highlights.
        let scenes = [
            built_in(gpu, "city:blocks=1"),
            built_in(gpu, "terrain:cells=2"),
            load(gpu, scene([wall(5.0), (QUAD, GLASS, wall(3.0).2)])),
            load(gpu, glossy_balls()),
        ];
        let changes_picture = |scene: &GpuScene, pair: [&Settings; 2]| {
            let mut renderers = pair.map(|_| Renderer::new(scene, SIZE).unwrap());
            // The tour has a cut, after which late query results show.
            tour(scene.source(), scene.source().default_camera(), SIZE, 8).iter().any(|stop| {
                let [before, after] = [0, 1].map(|side| {
                    renderers[side].render(&stop.camera, pair[side], Timing::Frame).unwrap();
                    renderers[side].picture().unwrap()
                });
                before.color != after.color || before.depth != after.depth
            })
        };

        let mut harmless = Vec::new();
        // The views have tests of their own, and lavapipe draws the same picture under any limit of anisotropy.
        let is_tested = |setting: &&Setting| setting.group != "Display" && setting.key != "anisotropy";
        for setting in Setting::all().iter().filter(is_tested) {
            let mut plain = settings("frustum");
            setting.bring_into_effect(&mut plain);
            for value in setting.domain.samples().iter().filter(|value| setting.is_lossy_at(value)) {
                let change = format!("{}={value}", setting.key);
                let lossy = plain.with(&change).unwrap();
                if lossy.check(gpu.info()).is_ok()
                    && !scenes.iter().any(|scene| changes_picture(scene, [&plain, &lossy]))
                {
                    harmless.push(change);
                }
            }
        }
        assert_eq!(harmless, [""; 0]);
    });
}

#[test]
fn compute_and_the_tessellator_read_every_vertex_layout() {
    on_device_having(&[Feature::Tessellation], |gpu| {
        let terrain = built_in(gpu, "terrain:cells=2");
        let camera = terrain.source().default_camera();
        let stops = &dwell([camera])[..3];
        for reader in ["fast tessellation=buckets", "fast triangles=on"] {
            let full = picture(&terrain, reader, &camera);
            for format in Setting::named("vertex-format").unwrap().domain.samples() {
                for streams in ["streams=separate indices=32", "streams=interleaved geometry-memory=host"] {
                    let variant = format!("{reader} vertex-format={format} {streams}");
                    assert_exact(&terrain, &cases(&[&variant]), stops);
                    // Packing is lossy, so `naive` is packed too, and a fault in unpacking would be in both.
                    let drawn = picture(&terrain, &variant, &camera);
                    let error = ImageError::between(&drawn.color, &full.color);
                    assert!(drawn.depth == full.depth && error.rms < 2.0, "{variant}: {error}");
                }
            }
        }
    });
}

#[test]
fn without_blending_glass_is_opaque_and_without_a_rasteriser_nothing_is_drawn() {
    on_device(|gpu| {
        let scene = load(gpu, scene([(QUAD, RED, wall(5.0).2), (QUAD, GLASS, wall(3.0).2)]));
        let color = |variant| picture(&scene, variant, &ahead()).color[100];
        assert!(color("fast")[0] > 50 && color("fast blending=off")[0] == 0);
        assert!(color("fast blending=off")[2] > 100);
        let nothing = picture(&scene, "fast rasterizer=off", &ahead());
        assert!(nothing.color.iter().all(|&color| color == [0; 3]));
        assert!(nothing.depth.iter().all(|&depth| depth == 0.0));
    });
}

#[test]
fn extra_work_survives_the_shader_compiler() {
    // Each takes some tens of times as long as the plain frame.
    let balls = (0..60).map(|i| (BALL, RED, at([i as f32 * 0.01, 0.0, -30.0], [0.1; 3])));
    alone_on_device_having(&[], |gpu| {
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
    on_device_having(&[Feature::PipelineStatistics], |gpu| {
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
    on_device_having(&[Feature::Tessellation, Feature::PrimitiveId, Feature::FragmentStores], |gpu| {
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
    let refused_without = |features: &[Feature]| {
        let mut refused = Vec::new();
        on_device_without(features, |gpu| {
            let values = Setting::all()
                .iter()
                .flat_map(|it| it.domain.samples().into_iter().map(|value| format!("{}={value}", it.key)));
            refused
                .extend(values.filter(|pair| settings(&format!("naive {pair}")).check(gpu.info()).is_err()));
        });
        refused
    };
    let anyway = refused_without(&[]);
    let mut refused = refused_without(&[Feature::Anisotropy, Feature::BlockCompression]);
    refused.retain(|pair| !anyway.contains(pair));
    assert_eq!(refused, ["filter=anisotropic", "compression=on"]);
}
