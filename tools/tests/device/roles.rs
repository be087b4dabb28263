//! How the renderer treats a sky dome and authored levels of detail.

use glam::{Affine3A, Vec3};
use zlab_scenes::Scene;

use crate::harness::*;
use crate::shapes::*;

/// A ball over the ground, under a lid that is between them and the sun.
fn under_a_lid(is_sky: bool) -> Scene {
    let mut scene = scene([
        (CUBE, GREY, at([0.0, -2.0, -6.0], [20.0, 0.2, 20.0])),
        (BALL, RED, at([0.0, -0.5, -6.0], [1.5; 3])),
        (CUBE, GREY, at([0.0, 300.0, 0.0], [900.0, 1.0, 900.0])),
    ]);
    scene.sun = Some(Vec3::new(0.1, 1.0, 0.2));
    scene.objects[2].is_sky = is_sky;
    scene
}

#[test]
fn the_sky_casts_no_shadow_and_does_not_stretch_the_cascades() {
    on_device(|gpu| {
        let mut open = under_a_lid(false);
        open.objects.pop();
        let [open, sky, lid] = [open, under_a_lid(true), under_a_lid(false)].map(|scene| load(gpu, scene));
        for variant in ["naive", "fast selection=device"] {
            let variant = format!("{variant} shadows=on shadow-size=128");
            let [open, sky, lid] = [&open, &sky, &lid].map(|scene| picture(scene, &variant, &ahead()).color);
            let ground = open.len() / 2 + SIZE.x as usize..;
            assert!(
                sky[ground.clone()] == open[ground.clone()] && lid[ground.clone()] != open[ground],
                "{variant}"
            );
        }
    });
}

#[test]
fn lod_error_draws_an_authored_level_once_that_is_within_it() {
    let mut far_ball = scene([(BALL, RED, at([0.0, 0.0, -60.0], [1.0; 3]))]);
    let ball = &far_ball.meshes[BALL];
    let triangles = ball.triangle_count() as u64;
    let level = far_ball.meshes[CUBE].transformed(&Affine3A::from_scale(Vec3::splat(0.8)));
    far_ball.meshes[BALL].authored_levels = Some(vec![level]);
    on_device(|gpu| {
        let scene = load(gpu, far_ball);
        let near = zlab_scenes::Camera::look_at(Vec3::NEG_Z * 57.0, Vec3::NEG_Z * 60.0);
        for variant in ["frustum", "frustum submit=indirect selection=device"] {
            let drawn = |lod_error: u32, camera| {
                let variant = format!("{variant} lod-error={lod_error}");
                settle(&scene, &variant, &camera, SIZE).1.counters.triangles_drawn
            };
            assert_eq!([drawn(0, ahead()), drawn(1, ahead()), drawn(1, near)], [triangles, 12, triangles]);
        }
    });
}
