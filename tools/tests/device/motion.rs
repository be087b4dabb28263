//! Scenes that move. Each is compared with a still copy of itself that the CPU has posed, so a fault that `naive`
//! shares shows too.

use std::f32::consts::PI;

use glam::{Affine3A, Vec3};
use zlab_renderer::{Counters, Feature, Gpu, GpuScene, Picture, Renderer, Timing};
use zlab_scenes::{
    BindPose, Camera, DeformedMesh, Influence, Joint, Moment, MovingObject, Projection, Property, Scene,
};
use zlab_tools::timeline::Timeline;
use zlab_tools::verify::{self, Stop};

use crate::harness::*;
use crate::shapes::*;

const VARIANTS: &[&str] = &[
    "fast",
    "fast selection=device prepass=on",
    "fast skinning=vertex prepass=on",
    "fast triangles=on async=on streams=interleaved",
    "fast occlusion=software",
    "queries",
    "frustum submit=instanced",
];

fn at_time(seconds: f32) -> Camera {
    ahead().with_moment(Some(Moment::at(seconds)))
}

fn baked(gpu: &Gpu, scene: &Scene, camera: &Camera) -> Picture {
    let mut still = scene.clone();
    still.bake_pose(camera.moment.unwrap());
    picture(&load(gpu, still), "naive", &camera.with_moment(None))
}

/// Holds each variant exact as time jumps from 0 to 1 and back, and the red object hidden at 0 and shown at 1.
/// Returns the counters of `fast`.
fn assert_uncovered(gpu: &Gpu, scene: Scene) -> Vec<Counters> {
    let expected = red_pixels(&baked(gpu, &scene, &at_time(1.0)));
    let scene = load(gpu, scene);
    let shown = [0.0, 1.0].map(|seconds| red_pixels(&picture(&scene, "naive", &at_time(seconds))));
    assert!(
        shown[0] == 0 && shown[1] > 20 && shown[1].abs_diff(expected) < 5,
        "{shown:?} against {expected}"
    );
    let stops = [0.0, 0.0, 0.0, 1.0, 0.5, 0.0].map(|seconds| Stop { camera: at_time(seconds), size: SIZE });
    assert_exact(&scene, &cases(VARIANTS), &stops).remove(0).counters
}

#[test]
fn an_occluder_that_swings_slides_or_shrinks_away_hides_nothing() {
    let motions = [
        (Property::Rotation, turn(2.0)),
        (Property::Translation, vec![-9.0, 0.0, -5.0, 90.0, 0.0, -5.0]),
        (Property::Scale, vec![1.0, 1.0, 1.0, 0.0, 0.0, 0.0]),
    ];
    on_device(|gpu| {
        for (property, values) in &motions {
            let mut scene = scene([wall(5.0), (BALL, RED, at([0.0, 0.0, -30.0], [4.0; 3]))]);
            animate(&mut scene, 0, Vec3::new(-9.0, 0.0, -5.0), *property, values);
            let counters = assert_uncovered(gpu, scene);
            assert_eq!((counters[2].objects_drawn, counters[3].objects_late), (1, 1));
        }
    });
}

#[test]
fn a_part_shows_when_it_turns_to_the_camera_or_passes_through_a_mirror() {
    on_device(|gpu| {
        let mut sheet = scene([(QUAD, RED, at([0.0, 0.0, -5.0], [1.0; 3]) * Affine3A::from_rotation_y(PI))]);
        sheet.meshes[QUAD] = surface(12, 12, |uv| (uv * 2.0 - 1.0).extend(0.0), |_| Vec3::Z);
        let mut mirrored = sheet.clone();
        animate(&mut sheet, 0, Vec3::Z * -5.0, Property::Rotation, &turn(3.0));
        animate(&mut mirrored, 0, Vec3::Z * -5.0, Property::Scale, &[1.0, 1.0, 1.0, 1.0, 1.0, -1.0]);
        for scene in [sheet, mirrored] {
            assert_eq!(assert_uncovered(gpu, scene)[2].triangles_drawn, 0);
        }
    });
}

/// A red strip that lies out of view and faces away, with its far end on a joint that swings it round into view.
fn limb() -> Scene {
    let shoulder = Vec3::new(9.0, 0.0, -5.0);
    let mut scene = scene([(QUAD, RED, Affine3A::from_translation(shoulder))]);
    let mesh = surface(40, 4, |uv| Vec3::new(12.0 * (1.0 - uv.x), uv.y - 0.5, 0.0), |_| Vec3::NEG_Z);
    let share = |position: &Vec3| {
        let weight = position.x.min(1.0);
        vec![Influence { joint: 0, weight: 1.0 - weight }, Influence { joint: 1, weight }]
    };
    let influences = mesh.positions.iter().map(share).collect();
    let bind_pose =
        BindPose::new(mesh.positions.clone(), mesh.normals.clone(), influences, Vec::new()).unwrap();
    let nodes = [0.0, 3.0].map(|angle| add_node(&mut scene, shoulder, Property::Rotation, &turn(angle)));
    let joints = nodes.map(|node| Joint { node, inverse_bind: Affine3A::IDENTITY });
    scene.meshes[QUAD] = mesh;
    scene.motion.meshes.push(DeformedMesh::new(QUAD, bind_pose, joints.into(), 0));
    scene.motion.objects.push(MovingObject::new(0, 0));
    scene
}

#[test]
fn a_limb_swings_into_view_and_is_skinned_only_then() {
    on_device(|gpu| {
        let counters = assert_uncovered(gpu, limb());
        assert_eq!([2, 3].map(|frame| counters[frame].vertices_skinned), [0, 41 * 5]);
        assert!(counters[3].triangles_drawn < 320, "the clusters that stay out of view are culled");
    });
}

/// Counts the pixels below the horizon that the sun does not reach.
fn shaded_floor(scene: &GpuScene, camera: &Camera) -> usize {
    let shadows = picture(scene, "fast view=shadows shadow-size=256", camera).color;
    let floor = &shadows[(SIZE.x * (SIZE.y * 2 / 3)) as usize..];
    floor.iter().filter(|color| color[0] < 128).count()
}

#[test]
fn a_limb_keeps_its_shadow_while_the_camera_skips_its_clusters() {
    let mut yard = limb();
    yard.objects.extend(scene([(CUBE, GREY, at([0.0, -2.5, 0.0], [40.0, 0.5, 40.0]))]).objects);
    // The sun is behind the limb, whose shadow then falls on the floor in front of it.
    yard.sun = Some(Vec3::new(0.0, 2.0, -0.6));
    yard.materials[RED].double_sided = true;
    let mut stops = vec![Stop { camera: at_time(0.0), size: SIZE }; 12];
    stops.push(Stop { camera: at_time(1.0), size: SIZE });
    on_device(|gpu| {
        let yard = load(gpu, yard);
        let variant = "fast shadows=on shadow-size=256";
        let shaded = [0.0, 1.0].map(|seconds| shaded_floor(&yard, &at_time(seconds)));
        assert!(shaded[0] == 0 && shaded[1] > 50, "{shaded:?}");
        let counters = assert_exact(&yard, &cases(&[variant]), &stops).remove(0).counters;
        let overrides = &counters[12].overrides;
        assert!(overrides.iter().any(|it| it.to_string().contains("clusters")), "{overrides:?}");
    });
}

/// A ball behind a small wall, whose morph adds `growth` times its size in a second.
fn swelling_ball(growth: f32) -> Scene {
    let mut scene =
        scene([(QUAD, GREY, at([0.0, 0.0, -3.0], [0.9; 3])), (BALL, RED, at([0.0, 0.0, -9.0], [1.7; 3]))]);
    swell(&mut scene, 1, growth);
    scene
}

#[test]
fn a_morph_outgrows_what_hid_it() {
    on_device(|gpu| assert_eq!(assert_uncovered(gpu, swelling_ball(1.0))[2].objects_drawn, 1));
}

#[test]
fn a_morph_past_what_floats_hold_leaves_the_rest_of_the_scene_drawn() {
    on_device(|gpu| {
        let mut yard = swelling_ball(1e37);
        yard.objects.extend(scene([(CUBE, GREY, at([0.0, -2.5, 0.0], [40.0, 0.5, 40.0]))]).objects);
        yard.sun = Some(Vec3::new(0.0, 2.0, 2.0));
        let mut without_ball = yard.clone();
        without_ball.retain_objects(|object| object != 1);
        let [yard, without_ball] = [yard, without_ball].map(|scene| load(gpu, scene));
        // The wall and the floor are drawn, and the cascades still fit them.
        let [swollen, expected] = [&yard, &without_ball].map(|it| picture(it, "fast", &at_time(1.0)));
        let is_drawn = |picture: &Picture| Vec::from_iter(picture.depth.iter().map(|&depth| depth > 0.0));
        assert!(is_drawn(&swollen) == is_drawn(&expected) && is_drawn(&expected).contains(&true));
        let [swollen, expected] = [&yard, &without_ball].map(|it| shaded_floor(it, &at_time(1.0)));
        assert!(expected > 50 && swollen.abs_diff(expected) < expected / 4, "{swollen} against {expected}");
    });
}

#[test]
fn an_orthographic_view_keeps_what_moves_far_away() {
    let mut scene = scene([(BALL, RED, at([0.0, 0.0, -5.0], [1.0; 3]))]);
    animate(&mut scene, 0, Vec3::ZERO, Property::Translation, &[0.0, 0.0, 0.0, 0.0, 0.0, -100.0]);
    on_device(|gpu| {
        let scene = load(gpu, scene);
        let camera = |seconds| at_time(seconds).with_projection(Projection::Orthographic { height: 4.0 });
        let [near, far] = [0.0, 1.0].map(|seconds| red_pixels(&picture(&scene, "fast", &camera(seconds))));
        assert!(near > 100 && far.abs_diff(near) < 5, "{near} and {far}");
    });
}

#[test]
fn the_oracle_the_tessellator_and_the_compute_rasteriser_see_the_pose() {
    on_device_having(&[Feature::Tessellation, Feature::PrimitiveId], |gpu| {
        let expected = red_pixels(&baked(gpu, &limb(), &at_time(1.0)));
        let scene = load(gpu, limb());
        for variant in ["fast occlusion=oracle", "fast tessellation=buckets", "fast raster=compute"] {
            assert!(red_pixels(&picture(&scene, variant, &at_time(1.0))).abs_diff(expected) < 5, "{variant}");
        }
    });
}

#[test]
fn renderers_that_share_a_scene_each_keep_their_own_time() {
    on_device(|gpu| {
        let scene = load(gpu, limb());
        let cameras = [at_time(1.0), at_time(0.9), ahead()];
        let mut renderers = cameras.map(|_| Renderer::new(&scene, SIZE).unwrap());
        renderers[1].freeze_explained(&cameras[1], &settings("fast")).unwrap();
        for (renderer, camera) in renderers.iter_mut().zip([cameras[0], at_time(0.0), cameras[2]]) {
            renderer.render(&camera, &settings("fast"), Timing::Frame).unwrap();
        }
        for (renderer, camera) in renderers.iter_mut().zip(cameras) {
            assert!(renderer.picture().unwrap().depth == picture(&scene, "naive", &camera).depth);
        }
    });
}

#[test]
fn the_living_city_is_exact_and_is_drawn_as_the_cpu_poses_it() {
    on_device(|gpu| {
        let city = built_in(gpu, "city:blocks=1,cars=12,people=60");
        let mut stops = verify::tour(city.source(), kerb(), SIZE, 5);
        verify::play_time(&mut stops, Timeline::new(city.source(), None, None).unwrap());
        assert_exact(&city, &cases(&VARIANTS[..4]), &stops);

        let camera = stops[0].camera;
        let expected = baked(gpu, city.source(), &camera);
        let wrong = |camera: &Camera| {
            let drawn = picture(&city, "fast", camera).color;
            drawn
                .iter()
                .zip(&expected.color)
                .filter(|(a, b)| (0..3).any(|it| a[it].abs_diff(b[it]) > 3))
                .count()
        };
        let [posed, at_rest] = [camera, camera.with_moment(None)].map(|it| wrong(&it));
        assert!(posed < 10 && at_rest > 200, "{posed} and {at_rest}");
    });
}
