//! Selection on the device, merged draws, and leaving out the culling that does not pay.

use glam::{Affine3A, Quat, Vec4};
use zlab_renderer::{Counters, Feature, GpuScene, Renderer, Timing};
use zlab_scenes::{Camera, Material, Object, Scene};
use zlab_tools::verify::{self, Stop};

use crate::harness::*;
use crate::shapes::*;

fn frames(scene: &GpuScene, variant: &str, cameras: impl IntoIterator<Item = Camera>) -> Vec<Counters> {
    let stops = Vec::from_iter(cameras.into_iter().map(|camera| Stop { camera, size: SIZE }));
    assert_exact(scene, &cases(&[variant]), &stops).remove(0).counters
}

#[test]
fn the_device_selects_what_the_cpu_does() {
    on_device_having(&[Feature::IndirectCount], |gpu| {
        let city = built_in(gpu, "city:blocks=2");
        let stops = verify::tour(city.source(), city.source().default_camera(), SIZE, 6);
        for changes in [
            "",
            "lod-error=2 clusters=off groups=off",
            "occlusion=off order=random",
            "frustum=off groups=off",
        ] {
            let names = ["cpu", "device"].map(|place| format!("fast waves=1 selection={place} {changes}"));
            let outcomes = assert_exact(&city, &cases(&[&names[0], &names[1]]), &stops);
            for (on_cpu, on_device) in outcomes[0].counters.iter().zip(&outcomes[1].counters) {
                assert_eq!((on_cpu.selection, on_device.selection), ("cpu", "device"));
                assert_eq!(on_cpu.survivors, on_device.survivors, "{changes}");
            }
        }
    });
}

#[test]
fn the_device_sorts_more_objects_than_one_pass_merges() {
    let depths = (0..600).map(|i| 5.0 + (i * 257 % 600) as f32 * 0.01);
    let layers = scene(depths.map(|depth| (QUAD, GREY, over_pixels([0.0, 0.0, 4.0, 4.0], depth))));
    on_device(|gpu| {
        let layers = load(gpu, layers);
        let shaded = ["front-to-back", "back-to-front"].map(|order| {
            let settings = settings(&format!("fast occlusion=off selection=device order={order}"));
            let counts = Renderer::new(&layers, SIZE).unwrap().count_fragments(&ahead(), &settings).unwrap();
            (counts.counters.selection, counts.opaque[0])
        });
        assert_eq!(shaded, [("device", 1), ("device", 600)]);
    });
}

/// A wall with rows of balls behind it, and a ball and a pane in front.
fn crowd(hidden: usize) -> Scene {
    let ball = |i: usize| (BALL, GREY, at([(i % 20) as f32 - 10.0, 0.0, -30.0 - (i / 20) as f32], [0.4; 3]));
    let shown = [(BALL, RED, at([0.0, 0.0, -4.0], [0.5; 3])), (QUAD, GLASS, at([0.5, 0.0, -3.0], [0.5; 3]))];
    scene([wall(5.0)].into_iter().chain(shown).chain((0..hidden).map(ball)))
}

#[test]
fn a_large_scene_is_selected_on_the_device_in_few_slots_from_its_first_frame() {
    for lacking in [&[][..], &[Feature::IndirectCount]] {
        on_device_without(lacking, |gpu| {
            let expected = picture(&load(gpu, crowd(0)), "naive", &ahead());
            let mut renderer = Renderer::new(&load(gpu, crowd(5000)), SIZE).unwrap();
            for _ in 0..3 {
                renderer.render(&ahead(), &settings("fast"), Timing::Frame).unwrap();
                let counters = renderer.finish().unwrap().remove(0).counters;
                assert_eq!((counters.selection, counters.objects_drawn), ("device", 3));
                assert!(counters.survivors[1].objects > 4000 && counters.draw_slots < 30, "{counters:?}");
                assert!(renderer.picture().unwrap().color == expected.color);
            }
        });
    }
}

#[test]
fn nothing_is_lost_when_selection_changes_hands() {
    on_device(|gpu| {
        let scene = load(gpu, crowd(40));
        let expected = picture(&scene, "naive", &ahead());
        let mut renderer = Renderer::new(&scene, SIZE).unwrap();
        for place in ["cpu", "cpu", "device", "device", "cpu", "device"] {
            renderer
                .render(&ahead(), &settings(&format!("fast waves=1 selection={place}")), Timing::Frame)
                .unwrap();
            assert!(renderer.picture().unwrap().depth == expected.depth, "{place}");
        }
    });
}

#[test]
fn a_batch_with_too_many_clusters_for_its_slots_is_drawn_whole() {
    let mut scene = scene((0..5).map(|i| (BALL, RED, at([i as f32 - 2.0, 0.0, -6.0], [0.6; 3]))));
    scene.meshes[BALL] = ball(128, 64);
    // Each of these materials is a batch, and takes its share of the slots.
    for number in 0..600 {
        let mut material = Material::colored(Vec4::ONE);
        material.normal_scale = 2.0 + number as f32;
        scene.materials.push(material);
        let behind = Object::new("", BALL, scene.materials.len() - 1, at([0.0, 0.0, 9.0], [1.0; 3]));
        scene.objects.extend(vec![behind; 5]);
    }
    on_device_having(&[Feature::IndirectCount], |gpu| {
        let scene = load(gpu, scene);
        let (mut renderer, last) = settle(&scene, "fast selection=device", &ahead(), SIZE);
        assert!(renderer.picture().unwrap().depth == picture(&scene, "frustum", &ahead()).depth);
        assert_eq!((last.counters.draw_slots, &*last.counters.overrides[0].setting), (5, "clusters=off"));
    });
}

#[test]
fn neighbouring_clusters_share_a_draw() {
    let mut scene = scene([(BALL, RED, at([1.0, 0.0, -2.0], [1.0; 3]))]);
    scene.meshes[BALL] = ball(128, 64);
    on_device_having(&[Feature::IndirectCount], |gpu| {
        let scene = load(gpu, scene);
        let [apart, merged] = ["off", "on"]
            .map(|merges| frames(&scene, &format!("fast merge-draws={merges}"), [ahead(); 3]).remove(2));
        assert_eq!(apart.triangles_drawn, merged.triangles_drawn);
        assert!(3 * merged.draw_slots < apart.draw_slots, "{} of {}", merged.draw_slots, apart.draw_slots);
    });
}

#[test]
fn the_pyramid_is_skipped_only_while_it_hides_nothing() {
    let turned = |degrees: f32| {
        let mut camera = ahead();
        camera.rotation = Quat::from_rotation_y(degrees.to_radians());
        camera
    };
    let is_tested = |counters: &Counters| counters.survivors.iter().any(|row| row.after == "occlusion");
    let tested = |frames: Vec<Counters>| {
        String::from_iter(frames.iter().map(|it| if is_tested(it) { 'T' } else { '-' }))
    };
    let mut scene = crowd(20);
    scene.objects[0].transform = at([0.0, 0.0, -5.0], [3.0; 3]);
    scene.objects.push(Object::new(
        "",
        QUAD,
        GREY,
        Affine3A::from_rotation_y(3.0) * at([0.0, 0.0, -5.0], [3.0; 3]),
    ));
    on_device(|gpu| {
        let scene = load(gpu, scene);
        let run = |cameras: Vec<Camera>| tested(frames(&scene, "fast pyramid-skip=3", cameras));
        assert_eq!(run(vec![ahead(); 10]), "TTTTTTTTTT");
        // A still view is left alone, a moving one is tried again, and so is one that cuts.
        assert_eq!(run([vec![turned(180.0); 12], vec![ahead()]].concat()), "TTTTTT------T");
        assert_eq!(run((0..11).map(|step| turned(170.0 + step as f32)).collect()), "TTTTTT---TT");
        // More triangles come into view.
        assert_eq!(
            run([vec![turned(95.0); 7], vec![turned(70.0), turned(45.0), turned(44.0)]].concat()),
            "TTTTTT---T"
        );
    });
}
