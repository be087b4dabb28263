//! Tessellation: no cracks, exact patch culling, and counters that agree with the device's own.

use glam::{Affine3A, Quat, UVec2, Vec3};
use zlab_renderer::{Feature, GpuScene, Picture, Renderer, Timing};
use zlab_scenes::{Camera, Relief, Scene};
use zlab_tools::verify::{Stop, tour};

use crate::harness::*;
use crate::shapes::*;

fn bumps(amplitude: f32) -> Relief {
    Relief::from_fn(16, 0.11, |x, z| {
        amplitude * (fastrand::Rng::with_seed(u64::from(x + 16 * z)).f32() - 0.5)
    })
}

/// A closed, bumpy, stretched ball. From close by, its patches fall in every bucket.
fn boulder(material: usize) -> Scene {
    let place = Affine3A::from_scale_rotation_translation(
        Vec3::new(3.0, 1.0, -1.7),
        Quat::from_rotation_z(0.4),
        Vec3::ZERO,
    );
    let mut scene = scene([(BALL, material, place)]);
    (scene.reliefs, scene.meshes[BALL].relief) = (vec![bumps(0.08)], Some(0));
    scene
}

fn patches_by_bucket(renderer: &mut Renderer) -> Vec<u64> {
    renderer.finish().unwrap().pop().unwrap().counters.buckets.iter().map(|bucket| bucket.patches).collect()
}

#[test]
fn from_inside_a_closed_displaced_surface_no_background_shows() {
    on_device_having(&[Feature::Tessellation], |gpu| {
        let scene = boulder(TWO_SIDED);
        let (place, scene) = (scene.objects[0].transform, load(gpu, scene));
        for variant in [
            "fast tessellation=buckets edge-pixels=20 split-from=4",
            "naive tessellation=buckets edge-pixels=9 tessellate-from=4 silhouettes=on",
            "frustum tessellation=buckets edge-pixels=14 split-from=3",
            "frustum tessellation=hull edge-pixels=9 silhouettes=on",
        ] {
            let mut renderer = Renderer::new(&scene, UVec2::new(320, 240)).unwrap();
            let mut random = fastrand::Rng::with_seed(4);
            let mut point = || Vec3::from([(); 3].map(|()| random.f32() * 2.0 - 1.0));
            let mut views_with_every_bucket = 0;
            for view in 0..30 {
                let eye = place.transform_point3(point().normalize() * 0.85);
                renderer.render(&Camera::look_at(eye, point()), &settings(variant), Timing::Frame).unwrap();
                let background = renderer.picture().unwrap().depth.iter().filter(|&&it| it == 0.0).count();
                assert_eq!(background, 0, "{variant}, view {view}");
                views_with_every_bucket += usize::from(!patches_by_bucket(&mut renderer).contains(&0));
            }
            assert!(views_with_every_bucket >= 5, "{variant}: {views_with_every_bucket}");
        }
    });
}

#[test]
fn parts_with_their_own_pivots_leave_no_crack_where_they_meet() {
    let around = |turn: f32| Quat::from_rotation_y(turn.fract() * std::f32::consts::TAU) * Vec3::X;
    let mut can =
        scene([0.0, 1.0, -1.0].map(|y| (usize::from(y != 0.0), TWO_SIDED, at([0.0, y, 0.0], [1.0; 3]))));
    can.meshes = vec![
        surface(8, 1, |uv| around(uv.x) + Vec3::Y * (2.0 * uv.y - 1.0), |uv| around(uv.x)),
        surface(8, 1, |uv| around(uv.x) * uv.y, |_| Vec3::Y),
    ];
    on_device_having(&[Feature::Tessellation], |gpu| {
        let can = load(gpu, can);
        let camera = Camera::look_at(Vec3::Y * -0.3, Vec3::new(0.6, 1.0, 0.2));
        for mode in ["hull", "buckets"] {
            let depth = picture(&can, &format!("fast tessellation={mode} edge-pixels=4"), &camera).depth;
            assert!(depth.iter().all(|&depth| depth > 0.0), "{mode}");
        }
    });
}

#[test]
fn a_patch_below_the_frustum_is_displaced_into_view() {
    let floor = at([0.0, -4.0, -4.0], [1.0; 3]) * Affine3A::from_rotation_x(-90f32.to_radians());
    let flat = scene([(QUAD, RED, floor)]);
    let mut raised = flat.clone();
    (raised.reliefs, raised.meshes[QUAD].relief) = (vec![Relief::from_fn(1, 1.0, |_, _| 2.5)], Some(0));
    on_device_having(&[Feature::Tessellation], |gpu| {
        let [flat, raised] = [flat, raised].map(|scene| load(gpu, scene));
        for mode in ["hull", "buckets", "buckets edge-pixels=256"] {
            let red = |scene| red_pixels(&picture(scene, &format!("fast tessellation={mode}"), &ahead()));
            assert!(red(&flat) == 0 && red(&raised) > 100, "{mode}: {}", red(&raised));
        }
    });
}

#[test]
fn phong_tessellation_rounds_a_coarse_ball() {
    let mut scene = scene([(BALL, RED, at([0.0, 0.0, -3.0], [1.0; 3]))]);
    scene.meshes[BALL] = ball(8, 4);
    // A unit sphere 3 away fills a circle of tan(asin 1/3) on the image plane.
    let radius = (1f32 / 3.0).asin().tan() / 30f32.to_radians().tan() * SIZE.y as f32 / 2.0;
    on_device_having(&[Feature::Tessellation], |gpu| {
        let scene = load(gpu, scene);
        let [coarse, hull, buckets] = ["off", "hull", "buckets"].map(|mode| {
            let depth = picture(&scene, &format!("fast edge-pixels=2 tessellation={mode}"), &ahead()).depth;
            depth.iter().filter(|&&depth| depth > 0.0).count() as f32
                / (std::f32::consts::PI * radius * radius)
        });
        assert!(
            coarse < 0.9 && (hull - 1.0).abs() < 0.05 && (buckets - hull).abs() < 0.01,
            "{coarse} {hull}"
        );
    });
}

fn small_terrain(gpu: &zlab_renderer::Gpu) -> (GpuScene, Vec<Stop>) {
    let terrain = built_in(gpu, "terrain:cells=6");
    let stops = tour(terrain.source(), terrain.source().default_camera(), UVec2::new(160, 90), 8);
    let stops = [dwell([stops[0].camera]), stops].concat();
    (terrain, stops)
}

#[test]
fn patch_culling_is_exact_with_every_other_technique_and_any_budget() {
    let names = [
        "frustum",
        "prepass order=back-to-front",
        "queries",
        "pyramid prepass=on async=on",
        "fast",
        "fast patch-budget=1024 compaction=off",
        "fast silhouettes=on split-from=3 tessellate-from=1",
    ]
    .map(|name| format!("{name} tessellation=buckets edge-pixels=4"));
    on_device_having(&[Feature::Tessellation], |gpu| {
        let (terrain, stops) = small_terrain(gpu);
        let outcomes = assert_exact(&terrain, &cases(&names.each_ref().map(String::as_str)), &stops);
        let [plain, .., fast, tiny, _] = &outcomes[..] else { unreachable!() };
        let [plain, fast, tiny] = [plain, fast, tiny].map(|outcome| &outcome.counters[4]);
        assert!(plain.triangles_drawn < plain.survivors[1].triangles, "{plain:?}");
        assert!(fast.triangles_drawn * 10 < plain.triangles_drawn * 9, "{fast:?} {plain:?}");
        assert!(tiny.buckets == fast.buckets && tiny.rounds > 4 * fast.rounds, "{tiny:?}");
    });
}

#[test]
fn patches_that_face_away_are_culled_and_nothing_else_is() {
    on_device_having(&[Feature::Tessellation], |gpu| {
        let mut scene = boulder(RED);
        (scene.meshes[BALL], scene.reliefs) = (ball(64, 48), Vec::new());
        let (scene, size) = (load(gpu, scene), UVec2::new(320, 240));
        let eyes =
            (0..12).map(|i| Quat::from_rotation_y(i as f32) * Vec3::new(0.0, i as f32 / 3.0 - 2.0, 6.0));
        let stops: Vec<Stop> =
            eyes.map(|eye| Stop { camera: Camera::look_at(eye, Vec3::ZERO), size }).collect();
        let variants = ["frustum tessellation=buckets edge-pixels=2", "frustum tessellation=buckets"];
        // The cone of a curved patch is wide, so fewer of those go.
        for (outcome, percent) in assert_exact(&scene, &cases(&variants), &stops).into_iter().zip([98, 60]) {
            let drawn: u64 = outcome.counters.iter().map(|frame| frame.triangles_drawn).sum();
            assert!(drawn < 12 * 64 * 48 * 2 * percent / 100, "{}: {drawn}", outcome.name);
        }
    });
}

#[test]
fn each_bucket_counts_the_triangles_that_the_device_makes() {
    on_device_having(&[Feature::Tessellation, Feature::PipelineStatistics], |gpu| {
        let (terrain, stops) = small_terrain(gpu);
        for variant in ["fast", "prepass silhouettes=on"] {
            let variant = format!("{variant} tessellation=buckets edge-pixels=3");
            let mut renderer = settle(&terrain, &variant, &stops[0].camera, SIZE).0;
            renderer.render(&stops[0].camera, &settings(&variant), Timing::Stages).unwrap();
            let frame = renderer.finish().unwrap().pop().unwrap();
            for (bucket, parts) in frame.counters.buckets.iter().zip([0, 1, 4]) {
                let stage = frame.stages.iter().find(|stage| stage.name == format!("{} shade", bucket.name));
                let device = stage.unwrap().statistics.unwrap();
                assert!(bucket.patches > 0, "{bucket:?}");
                assert_eq!(
                    (device.patches, device.primitives_before_clipping),
                    (bucket.patches * parts, bucket.triangles),
                    "{bucket:?}"
                );
            }
        }
    });
}

#[test]
fn without_splitting_buckets_draws_the_depth_of_hull() {
    on_device_having(&[Feature::Tessellation], |gpu| {
        let (terrain, stops) = small_terrain(gpu);
        let [hull, whole, split] = ["hull", "buckets split-from=33", "buckets"].map(|mode| {
            picture(&terrain, &format!("fast edge-pixels=3 tessellation={mode}"), &stops[0].camera)
        });
        let moved = |picture: &Picture| {
            let pairs = hull.distances().into_iter().zip(picture.distances());
            pairs.filter(|(a, b)| (a - b).abs() > 1e-4 * a).count()
        };
        assert!(moved(&whole) == 0 && moved(&split) > 0, "{} {}", moved(&whole), moved(&split));
    });
}

#[test]
fn the_default_view_of_the_terrain_has_patches_in_every_bucket_and_hidden_ones() {
    on_device_having(&[Feature::Tessellation], |gpu| {
        let terrain = built_in(gpu, "terrain");
        let (camera, variant) = (terrain.source().default_camera(), "fast tessellation=buckets");
        let census =
            settle(&terrain, variant, &camera, UVec2::new(1280, 720)).0.census(&camera, &settings(variant));
        let counters = census.unwrap().counters;
        assert!(counters.buckets.iter().all(|bucket| bucket.patches > 100), "{counters:?}");
        assert!(counters.triangles_drawn * 3 < counters.survivors[1].triangles, "{counters:?}");
    });
}

#[test]
fn a_device_without_tessellation_refuses_it_and_draws_the_terrain_plain() {
    on_device_without(&[Feature::Tessellation], |gpu| {
        let terrain = built_in(gpu, "terrain:cells=2");
        let refusal = settings("fast tessellation=hull").check(gpu.info()).unwrap_err();
        assert_eq!(refusal.to_string(), "tessellation=hull needs tessellation, which this device lacks");
        let (plain, left_out) = settings("fast").for_scene(terrain.source(), gpu.info());
        assert!(plain == settings("fast") && left_out.len() == 1);
        assert!(
            picture(&terrain, "fast", &terrain.source().default_camera()).depth.iter().any(|&it| it > 0.0)
        );
    });
}
