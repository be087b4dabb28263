//! The sun's shadows: where they fall, that they keep still, and that no way of culling their casters changes them.

use glam::{Affine3A, Quat, UVec2, Vec3};
use zlab_renderer::{GpuScene, Legend, Picture, Renderer, Timing};
use zlab_scenes::{Camera, MovingObject, Scene};
use zlab_tools::timeline::Timeline;
use zlab_tools::verify::{self, Outcome, sunlight};

use crate::harness::*;
use crate::shapes::*;

const SHADOWS: &str = "shadows=on shadow-size=256";

fn with_shadows(variants: &[&str]) -> Vec<verify::Case> {
    let names = Vec::from_iter(variants.iter().map(|variant| format!("{variant} {SHADOWS}")));
    cases(&Vec::from_iter(names.iter().map(String::as_str)))
}

/// A floor 2 below the camera under these objects, with the sun behind the camera at this height.
fn yard(sun_height: f32, objects: impl IntoIterator<Item = (usize, usize, Affine3A)>) -> Scene {
    let mut scene = scene([(CUBE, GREY, at([0.0, -2.5, 0.0], [40.0, 0.5, 40.0]))].into_iter().chain(objects));
    scene.sun = Some(Vec3::new(0.05, sun_height, 1.0));
    scene
}

fn lit(scene: &GpuScene, camera: &Camera, size: UVec2) -> Picture {
    let mut renderer = Renderer::new(scene, size).unwrap();
    renderer.render(camera, &settings("fast view=shadows shadow-size=1024"), Timing::Frame).unwrap();
    renderer.picture().unwrap()
}

fn dark_pixels(picture: &Picture) -> usize {
    picture.color.iter().filter(|&&color| color == [0; 3]).count()
}

#[test]
fn shadows_fall_where_rays_say_even_from_behind_the_camera_and_under_a_low_sun() {
    let tower = (CUBE, RED, at([1.0, 8.0, 9.0], [1.0, 10.0, 1.0]));
    let pole = (CUBE, RED, at([0.5, 20.0, 38.0], [0.4, 22.0, 0.4]));
    let ball = (BALL, RED, at([-2.0, -1.0, -6.0], [1.0; 3]));
    on_device(|gpu| {
        for scene in [yard(1.0, [tower, ball]), yard(0.15, [pole])] {
            let scene = load(gpu, scene);
            let picture = lit(&scene, &ahead(), 2 * SIZE);
            let agreement = sunlight::agreement_with_rays(scene.source(), &ahead(), &picture);
            assert!(
                agreement > 0.98 && dark_pixels(&picture) > 500,
                "{agreement}, {}",
                dark_pixels(&picture)
            );
        }
    });
}

#[test]
fn a_bare_floor_has_no_acne_under_any_sun() {
    on_device(|gpu| {
        for height in [0.03, 0.3, 1.0, 30.0] {
            let picture = lit(&load(gpu, yard(height, [])), &ahead(), SIZE);
            // Filtering turns acne grey, so anything short of full light counts.
            let floor =
                Vec::from_iter(picture.color.iter().zip(&picture.depth).filter(|(_, depth)| **depth > 0.0));
            let blemished = floor.iter().filter(|(color, _)| **color != [255; 3]).count();
            assert!(floor.len() > 3000 && blemished == 0, "{height}: {blemished} of {}", floor.len());
        }
    });
}

#[test]
fn a_mask_casts_its_cut_out_and_glass_casts_nothing() {
    on_device(|gpu| {
        let [solid, fence, glass] = [TWO_SIDED, FENCE, GLASS].map(|material| {
            dark_pixels(&lit(
                &load(gpu, yard(0.5, [(QUAD, material, at([0.0, 1.0, 1.0], [3.0; 3]))])),
                &ahead(),
                SIZE,
            ))
        });
        assert!(glass == 0 && (solid / 3..2 * solid / 3).contains(&fence), "{solid}, {fence}, {glass}");
    });
}

#[test]
fn shadow_edges_keep_still_as_the_camera_slides_and_turns() {
    let slab = (CUBE, RED, Affine3A::from_rotation_z(0.4) * at([0.0, 0.0, 3.0], [1.0, 2.0, 0.1]));
    let mut scene = yard(1.0, [slab]);
    scene.objects[0].transform = at([0.0, -2.5, 0.0], [400.0, 0.5, 400.0]);
    let mut down = Camera::look_at(Vec3::new(0.0, 2.0, 0.0), Vec3::new(0.0, -2.0, 0.0));
    let size = UVec2::splat(64);
    on_device(|gpu| {
        let scene = load(gpu, scene);
        let mut renderer = Renderer::new(&scene, size).unwrap();
        let mut shot = |camera: &Camera| {
            renderer.render(camera, &settings("fast view=shadows shadow-size=128"), Timing::Frame).unwrap();
            renderer.picture().unwrap()
        };
        let before = shot(&down);
        // The floor slides by one pixel, which is a fraction of a texel, and turns by half.
        down.eye.x += 2.0 * 30f32.to_radians().tan() * 4.0 / 64.0;
        down.rotation = Quat::from_rotation_y(std::f32::consts::PI) * down.rotation;
        let after = shot(&down);
        let differs = |&pixel: &usize| pixel % 64 != 0 && before.color[pixel] != after.color[4096 - pixel];
        let [dark, moved] = [dark_pixels(&before), (0..4096).filter(differs).count()];
        assert!(dark > 300 && moved < 4, "{moved} of {dark}");
    });
}

#[test]
fn receivers_drop_the_casters_that_shade_nothing_seen_and_keep_those_over_glass() {
    let hidden = (0..30).map(|i| (BALL, RED, at([i as f32 - 15.0, 0.0, -30.0], [0.4; 3])));
    let wall = (CUBE, GREY, at([0.0, 3.0, -8.0], [30.0, 6.0, 0.2]));
    // The sun stands behind the wall's foot, so that this ball's shadow falls on the pane and on nothing else in view.
    let over_glass =
        [(QUAD, GLASS, at([0.0, 0.0, -1.0], [0.3; 3])), (BALL, RED, at([0.5, 10.0, 0.0], [0.2; 3]))];
    let mut scene = yard(1.0, hidden.chain([wall]).chain(over_glass));
    scene.sun = Some(Vec3::new(0.5, 10.0, 1.0));
    on_device(|gpu| {
        let scene = load(gpu, scene);
        let variants = [
            "fast shadow-culling=off",
            "frustum",
            "fast",
            "fast selection=device",
            "frustum shadow-culling=receivers",
        ];
        let outcomes = assert_exact(&scene, &with_shadows(&variants), &dwell([ahead()])[..2]);
        let casters = Vec::from_iter(outcomes.iter().map(|outcome| outcome.counters[1].casters_drawn));
        assert!(
            casters[0] == 4 * 33 && casters[1] > 30 && casters[2..].iter().all(|&it| it < 10),
            "{casters:?}"
        );
    });
}

#[test]
fn every_way_of_culling_casters_is_exact_in_the_living_city() {
    let variants = [
        "fast",
        "fast shadow-culling=frustum selection=device",
        "fast triangles=on async=on",
        "fast skinning=vertex shadow-fit=on cascades=2",
        "queries",
    ];
    on_device(|gpu| {
        let city = built_in(gpu, "city:blocks=1,cars=12,people=60");
        // The tour starts above someone who walks in the sun, whose shadow a stale cascade would leave behind.
        let timeline = Timeline::new(city.source(), None, None).unwrap();
        let over = |moving: &MovingObject| {
            let centre = city.source().bounds_of(moving.object, Some(timeline.at(0.0))).center();
            Camera::look_at(centre + Vec3::new(0.0, 4.0, 0.5), centre)
        };
        let shows_moving_shadow = |camera: &Camera| {
            let [first, later] =
                [0.0, 0.3].map(|it| lit(&city, &camera.with_moment(Some(timeline.at(it))), SIZE));
            let differs =
                |&it: &usize| first.depth[it] == later.depth[it] && first.color[it] != later.color[it];
            (0..first.color.len()).filter(differs).count() > 50
        };
        let start =
            city.source().motion.objects.iter().step_by(7).map(over).find(shows_moving_shadow).unwrap();
        let mut stops = verify::tour(city.source(), start, SIZE, 4);
        verify::play_time(&mut stops, timeline);
        // The view of the shadows has no dark paint that could hide a missing one.
        let shown = variants.map(|variant| format!("{variant} view=shadows"));
        let outcomes = assert_exact(&city, &with_shadows(&shown.each_ref().map(String::as_str)), &stops);
        assert_exact(&city, &with_shadows(&variants[..1]), &stops);

        let casters = city.source().objects.len() as u64;
        for Outcome { name, counters, .. } in outcomes {
            let all = casters * counters[3].cascades.len() as u64;
            assert!(
                (1..all * 3 / 4).contains(&counters[3].casters_drawn),
                "{name}: {} of {all}",
                counters[3].casters_drawn
            );
        }
    });
}

#[test]
fn frozen_shadows_are_drawn_again_and_show_their_casters() {
    let balls = [-3.0, -30.0].map(|x| (BALL, RED, at([x, 0.0, -6.0], [1.0; 3])));
    on_device(|gpu| {
        let scene = load(gpu, yard(1.0, balls));
        let variant = format!("fast {SHADOWS} view=cascades");
        let mut renderer = Renderer::new(&scene, SIZE).unwrap();
        renderer.freeze_explained(&ahead(), &settings(&variant)).unwrap();
        renderer.render(&ahead(), &settings(&variant), Timing::Frame).unwrap();
        assert!(renderer.picture().unwrap().color == picture(&scene, &variant, &ahead()).color);

        renderer.show_removed(true);
        let [kept, dropped] = balls.map(|(.., place)| {
            let center = Vec3::from(place.translation);
            renderer
                .render(&Camera::look_at(center + Vec3::Z * 3.0, center), &settings(&variant), Timing::Frame)
                .unwrap();
            renderer.picture().unwrap().color[(SIZE.x * (SIZE.y / 2) + SIZE.x / 2) as usize]
        });
        let legend = Legend::of_removed(&settings(&variant));
        assert_eq!([kept, dropped].map(|color| entry_of(&legend, color)), ["drawn", "shades nothing seen"]);

        let counts = Renderer::new(&scene, SIZE)
            .unwrap()
            .count_by_object(&ahead(), &settings(&format!("fast {SHADOWS}")));
        assert_eq!(Vec::from_iter(counts.unwrap().casters.into_keys()), [0, 1]);
    });
}
