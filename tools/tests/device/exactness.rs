//! Every exact setting against `naive`: on random scenes, on the city, and without optional features.

use std::cell::RefCell;
use std::collections::BTreeSet;

use glam::{Affine3A, EulerRot, Quat, UVec2, Vec3};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use zlab_renderer::{DeviceInfo, Feature, Setting, Settings};
use zlab_scenes::{Camera, Moment, Projection, Property, Scene};
use zlab_tools::verify::{Case, Coverage, Outcome, Stop, tour};

use crate::harness::*;
use crate::shapes::*;

fn point(reach: f32) -> impl Strategy<Value = Vec3> {
    prop::array::uniform3(-reach..reach).prop_map(Vec3::from)
}

fn object() -> impl Strategy<Value = (usize, usize, Affine3A)> {
    let material = prop_oneof![3 => Just(GREY), 4 => RED..=TWO_SIDED];
    (QUAD..=BALL, material, point(8.0), point(3.0), point(1.5), any::<bool>()).prop_map(
        |(mesh, material, position, angles, log_scale, mirrored)| {
            let turn = Quat::from_euler(EulerRot::XYZ, angles.x, angles.y, angles.z);
            let scale = log_scale.exp() * Vec3::new(if mirrored { -1.0 } else { 1.0 }, 1.0, 1.0);
            (mesh, material, Affine3A::from_scale_rotation_translation(scale, turn, position))
        },
    )
}

/// Where an object is a second later, or how far it has turned about the world's axis by then.
fn motion() -> impl Strategy<Value = (Property, Vec<f32>)> {
    prop_oneof![
        point(6.0).prop_map(|step| (Property::Translation, [[0.0; 3], step.into()].concat())),
        (-3f32..3.0).prop_map(|angle| (Property::Rotation, turn(angle))),
    ]
}

/// Up to 90 objects, of which a few move, under a sun that may be anywhere above the horizon.
fn random_scene() -> impl Strategy<Value = Scene> {
    let objects = prop::collection::vec(object(), 0..90);
    (objects, prop::collection::vec(motion(), 0..12), point(1.0)).prop_map(|(objects, motions, sun)| {
        let mut scene = scene(objects);
        scene.sun = Some(sun.with_y(sun.y.abs() + 0.05));
        for (object, (property, values)) in (0..scene.objects.len()).zip(motions) {
            animate(&mut scene, object, Vec3::ZERO, property, &values);
        }
        scene
    })
}

/// Four frames of a moving camera, while time passes.
fn shot() -> impl Strategy<Value = [Stop; 4]> {
    let projection = prop_oneof![
        4 => (0.3f32..2.5).prop_map(|fov_y| Projection::Perspective { fov_y }),
        1 => (2f32..30.0).prop_map(|height| Projection::Orthographic { height }),
    ];
    (point(12.0), point(4.0), point(0.3), projection, 1..150u32, 1..100u32).prop_map(
        |(eye, target, step, projection, width, height)| {
            let camera = |frame| {
                let moment = Some(Moment::at(0.3 * frame));
                Camera::look_at(eye + step * frame, target).with_projection(projection).with_moment(moment)
            };
            [0.0, 1.0, 2.0, 3.0].map(|frame| Stop { camera: camera(frame), size: UVec2::new(width, height) })
        },
    )
}

/// The exact values of a setting. The most extra work would make the test slow, so a single step stands in for it.
fn exact_values(setting: &Setting) -> Vec<String> {
    let values = setting.domain.samples().into_iter().chain([setting.value(&Settings::default())]);
    let quick =
        |value: String| if value == "256" && setting.key.ends_with("work") { "1".into() } else { value };
    values.filter(|value| !setting.is_lossy_at(value)).map(quick).collect()
}

/// An exact `key=value` for every setting, in any order.
fn wishes() -> impl Strategy<Value = Vec<String>> {
    let wish = |setting: &'static Setting| {
        prop::sample::select(exact_values(setting)).prop_map(|value| format!("{}={value}", setting.key))
    };
    Setting::all().iter().map(wish).collect::<Vec<_>>().prop_shuffle()
}

/// Grants each wish that the earlier ones allow, so that a conflict costs one value and leaves the rest to be tested.
fn granted(wishes: &[String], device: &DeviceInfo) -> Case {
    let naive = settings("naive");
    let mut settings = naive.clone();
    for wish in wishes {
        let changed = settings.with(wish).unwrap();
        if changed.check(device).is_ok() {
            settings = changed;
        }
    }
    Case { name: settings.changes_from(&naive).join(" "), settings }
}

/// Every exact `key=value` that can have an effect on this device with no lossy setting beside it.
fn testable_values(device: &DeviceInfo) -> BTreeSet<String> {
    let mut testable = BTreeSet::new();
    for setting in Setting::all() {
        for value in exact_values(setting) {
            let mut alone = settings("naive");
            setting.bring_into_effect(&mut alone);
            alone.set(setting.key, &value).unwrap();
            if alone.lossy().is_empty() && alone.check(device).is_ok() {
                testable.insert(format!("{}={value}", setting.key));
            }
        }
    }
    testable
}

/// The filters that removed some triangles, in a frame that still drew others. An equal picture says nothing of a
/// filter that had nothing to do.
fn filters_at_work(outcome: &Outcome) -> BTreeSet<&'static str> {
    let frames = outcome.counters.iter().filter(|frame| frame.triangles_drawn > 0);
    let steps = frames.flat_map(|frame| frame.survivors.windows(2));
    steps.filter(|step| step[1].triangles < step[0].triangles).map(|step| step[1].after).collect()
}

#[test]
fn any_exact_combination_draws_any_scene_as_naive_does() {
    let inputs = (random_scene(), prop::collection::vec(shot(), 3), prop::collection::vec(wishes(), 3));
    let config = Config {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        max_shrink_iters: 60,
        failure_persistence: None,
        ..Config::default()
    };
    on_device(|gpu| {
        let untested = RefCell::new(testable_values(gpu.info()));
        let idle = RefCell::new(BTreeSet::from(["frustum", "occlusion", "clusters", "triangles"]));
        let check = |(scene, shots, wishes): (Scene, Vec<[Stop; 4]>, Vec<Vec<String>>)| {
            let random = Vec::from_iter(wishes.iter().map(|wishes| granted(wishes, gpu.info())));
            let fixed = ["queries", "fast", "fast occlusion=software", "fast shadows=on shadow-size=64"];
            let all = [random.clone(), cases(&fixed)].concat();
            let outcomes = compare(&load(gpu, scene), &all, shots.as_flattened());
            for outcome in &outcomes {
                prop_assert!(outcome.exact, "{}: {:?}", outcome.name, outcome.difference);
            }
            for (case, outcome) in random.iter().zip(&outcomes) {
                idle.borrow_mut().retain(|filter| !filters_at_work(outcome).contains(filter));
                for setting in Setting::all().iter().filter(|setting| setting.has_effect(&case.settings)) {
                    untested.borrow_mut().remove(&format!(
                        "{}={}",
                        setting.key,
                        setting.value(&case.settings)
                    ));
                }
            }
            Ok(())
        };
        TestRunner::new(config).run(&inputs, check).unwrap();
        assert_eq!(untested.take(), BTreeSet::new(), "no combination drew these values; raise `cases`");
        assert_eq!(idle.take(), BTreeSet::new(), "these filters never removed anything");
    });
}

#[test]
fn every_case_is_exact_on_the_city_with_and_without_optional_features() {
    let optional =
        [Feature::IndirectCount, Feature::SubgroupBallot, Feature::Tessellation, Feature::PrimitiveId];
    for without in [&[][..], &optional] {
        on_device_without(without, |gpu| {
            let city = built_in(gpu, "city:blocks=1");
            let stops = tour(city.source(), city.source().default_camera(), UVec2::new(160, 90), 8);
            let cases = zlab_tools::verify::cases(&city, Coverage::Everything);
            let outcomes = assert_exact(&city, &cases, &stops);
            let at_work = BTreeSet::from_iter(outcomes.iter().flat_map(filters_at_work));
            for filter in ["frustum", "occlusion", "clusters", "triangles"] {
                assert!(at_work.contains(filter), "without {without:?}, no case culls by {filter}");
            }
        });
    }
}

#[test]
fn surfaces_at_one_depth_are_ties_and_are_reported_apart() {
    let place = over_pixels([10.0, 10.0, 30.0, 20.0], 4.0);
    on_device(|gpu| {
        let scene = load(gpu, scene([(QUAD, GREY, place), (QUAD, RED, place)]));
        let orders = (0..6).map(|seed| format!("frustum order=random seed={seed}")).collect::<Vec<_>>();
        let outcomes = assert_exact(
            &scene,
            &cases(&orders.iter().map(String::as_str).collect::<Vec<_>>()),
            &dwell([ahead()])[..1],
        );
        let mut ties: Vec<u64> = outcomes.iter().map(|outcome| outcome.difference.tie_pixels).collect();
        ties.sort();
        ties.dedup();
        assert_eq!(ties, [0, 200]);
    });
}

#[test]
fn a_fragment_at_the_depth_of_the_sky_is_a_tie() {
    // SwiftShader extrapolates the depth of one side of this cube, which is seen edge-on, past infinity.
    let axes = [
        [0.18512364, -0.10899732, 0.08262714],
        [0.1959877, -0.7621737, -1.444524],
        [2.573823, 3.311596, -1.3980893],
    ];
    let place = Affine3A::from_cols_array_2d(&[axes[0], axes[1], axes[2], [0.73700815, 6.724722, -3.188875]]);
    let mut camera = ahead().with_projection(Projection::Perspective { fov_y: 1.6997911 });
    camera.eye = Vec3::new(-1.2445745, 1.4645903, -6.3761187);
    camera.rotation = Quat::from_xyzw(-0.030007195, 0.9617346, 0.11745402, 0.2457043);
    on_device(|gpu| {
        let stop = Stop { camera, size: UVec2::new(138, 23) };
        let outcomes =
            assert_exact(&load(gpu, scene([(CUBE, GREY, place)])), &cases(&["naive sky=first"]), &[stop]);
        assert_eq!(outcomes[0].difference.tie_pixels, u64::from(is_swiftshader(gpu)));
    });
}

#[test]
fn compaction_keeps_order_across_every_level_of_the_prefix_sum() {
    // Enough candidates for three levels. Every other one is hidden, and each of the rest covers the last.
    let layer = |i: usize| {
        (
            QUAD,
            RED,
            over_pixels(
                [8.0, 8.0, 10.0, 10.0],
                if i.is_multiple_of(2) { 9.0 - i as f32 * 1e-3 } else { 20.0 },
            ),
        )
    };
    let scene = scene([wall(10.0)].into_iter().chain((0..5000).map(layer)));
    on_device(|gpu| {
        let variant = "pyramid order=scene";
        let (mut renderer, last) = settle(&load(gpu, scene), variant, &ahead(), SIZE);
        assert_eq!((last.counters.objects_drawn, last.counters.draw_calls), (2501, 2));
        let census = renderer.census(&ahead(), &settings(variant)).unwrap();
        assert_eq!(census.opaque[(8 * SIZE.x + 8) as usize], 2501);
    });
}

#[test]
fn a_mesh_larger_than_a_storage_buffer_is_one_object_under_every_technique() {
    // Padded and interleaved, its vertices take 150 MiB.
    let mut scene = scene([(BALL, RED, at([0.0, 0.0, -3.0], [1.0; 3])), wall(9.0)]);
    scene.meshes[BALL] = surface(780, 780, |uv| (uv * 2.0 - 1.0).extend(0.0), |_| Vec3::Z);
    on_device(|gpu| {
        let scene = load(gpu, scene);
        let variants = [
            "fast triangles=on vertex-format=padded streams=interleaved",
            "queries",
            "frustum occlusion=oracle",
        ];
        let mut cases = cases(&variants);
        cases.retain(|case| gpu.info().has(Feature::PrimitiveId) || !case.name.contains("oracle"));
        for outcome in assert_exact(&scene, &cases, &dwell([ahead()])[..2]) {
            assert!(
                outcome.counters.iter().all(|frame| frame.survivors[1..].iter().all(|it| it.objects == 2)),
                "{outcome:?}"
            );
        }
    });
}
