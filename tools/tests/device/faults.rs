//! Devices that run out of memory, get lost, or offer only what zlab requires.

use std::cell::Cell;

use glam::{UVec2, Vec3};
use zlab_renderer::{Error, Fault, Gpu, GpuOptions, GpuScene, Picture, Renderer, Timing};
use zlab_scenes::{Camera, Moment, Property, Scene};
use zlab_tools::verify::{self, Coverage, tour};

use crate::harness::*;
use crate::shapes::*;

/// With several submissions to a frame, so that one can fail half way.
const VARIANT: &str = "fast triangles=on async=on";

/// These bring buffers of their own: the cascades, the poses and the device's selection of objects.
const FULLEST_VARIANT: &str = "fast selection=device shadows=on shadow-size=64 cascades=1";

fn balls() -> Scene {
    let mut scene = scene([
        wall(9.0),
        (BALL, FENCE, at([0.0, 0.0, -4.0], [1.0; 3])),
        (BALL, RED, at([2.0, 0.0, -6.0], [1.0; 3])),
    ]);
    // A mesh that deforms belongs to one object.
    scene.meshes.push(scene.meshes[BALL].clone());
    scene.objects[1].mesh = scene.meshes.len() - 1;
    swell(&mut scene, 1, 0.2);
    animate(&mut scene, 2, Vec3::ZERO, Property::Translation, &[0.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
    scene
}

fn in_motion() -> Camera {
    ahead().with_moment(Some(Moment::at(0.5)))
}

fn on_faulty_device(fault: Fault, test: impl FnOnce(&Gpu)) {
    let mut options = GpuOptions::default();
    options.fault = Some(fault);
    on_device_with(options, test);
}

/// Draws while this allocation fails, and tries once more whatever fails. Returns whether the allocation was reached.
fn draw_with_failing(allocation: u64, variant: &str, expected: &Picture) -> bool {
    let failures = Cell::new(0);
    on_faulty_device(Fault::OutOfMemory(allocation), |gpu| {
        macro_rules! retry {
            ($attempt:expr) => {
                $attempt.unwrap_or_else(|error| {
                    assert!(matches!(error, Error::OutOfMemory), "allocation {allocation}: {error}");
                    failures.update(|count| count + 1);
                    $attempt.unwrap()
                })
            };
        }
        let scene = retry!(GpuScene::new(gpu, balls()));
        let mut renderer = retry!(Renderer::new(&scene, SIZE));
        for _ in 0..3 {
            retry!(renderer.render(&in_motion(), &settings(variant), Timing::Frame));
            let picture = retry!(renderer.picture());
            assert!(
                picture.color == expected.color && picture.depth == expected.depth,
                "allocation {allocation}"
            );
        }
        drop(renderer);
        drop(scene);
        assert_eq!(gpu.memory_in_use(), 0, "allocation {allocation}");
    });
    assert!(failures.get() <= 1, "allocation {allocation}");
    failures.get() == 1
}

/// Fails one allocation in every `step`, or each of them in an exhaustive run.
fn assert_survives_each_failure(variant: &str, step: usize) {
    let mut expected = None;
    on_device(|gpu| expected = Some(picture(&load(gpu, balls()), variant, &in_motion())));
    let expected = expected.unwrap();
    assert!(red_pixels(&expected) > 0);

    let fails = |allocation: u64| draw_with_failing(allocation, variant, &expected);
    let step = if is_exhaustive() { 1 } else { step };
    let allocations = (0..).step_by(step).find(|&allocation| !fails(allocation)).unwrap();
    assert!(allocations > 20, "only {allocations} allocations failed");
    // A failure that was swallowed would look like the end, and leave those after it untested.
    assert!(!fails(allocations + 1), "allocation {allocations} failed in silence");
}

#[test]
fn whichever_allocation_fails_trying_again_draws_the_right_picture_and_leaks_nothing() {
    assert_survives_each_failure(VARIANT, 1);
}

#[test]
fn shadows_and_selection_on_the_device_survive_any_failed_allocation() {
    assert_survives_each_failure(FULLEST_VARIANT, 3);
}

#[test]
fn a_lost_device_is_reported_as_such_and_is_shut_down_cleanly() {
    for submission in [0, 9, 22, 27] {
        on_faulty_device(Fault::DeviceLost(submission), |gpu| {
            let draw = || {
                let mut renderer = Renderer::new(&GpuScene::new(gpu, balls())?, SIZE)?;
                (0..9)
                    .try_for_each(|_| renderer.render(&ahead(), &settings(VARIANT), Timing::Frame).map(drop))
            };
            assert!(matches!(draw(), Err(Error::DeviceLost)), "submission {submission}");
        });
    }
}

#[test]
fn with_no_optional_feature_at_all_every_technique_that_is_left_is_exact() {
    let mut features = Vec::new();
    on_device(|gpu| features.clone_from(&gpu.info().features));
    on_device_without(&features, |gpu| {
        assert_eq!(gpu.info().features, []);
        let scene = load(gpu, balls());
        let stops = tour(scene.source(), ahead(), UVec2::new(64, 48), 8);
        let outcomes = assert_exact(&scene, &verify::cases(&scene, Coverage::Techniques), &stops);
        // These need no optional feature, so a list of cases that lacks one has lost it by mistake.
        for name in ["queries", "pyramid", "fast", "occlusion=software", "triangles=on"] {
            assert!(outcomes.iter().any(|outcome| outcome.name == name), "{name} is not among the cases");
        }
    });
}
