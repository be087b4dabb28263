//! The compute rasteriser against the device's own, and the checkerboard on both.

use glam::{Affine3A, Quat, UVec2, Vec3, Vec4};
use image::{Rgba, RgbaImage};
use zlab_renderer::tiler::Tiler;
use zlab_renderer::{Census, Counters, Feature, GpuScene, Picture, Renderer, Timing};
use zlab_scenes::{AlphaMode, Camera, Mesh, Projection, Texture, TriangleOrder};
use zlab_tools::image_error::ImageError;
use zlab_tools::model::agreement;
use zlab_tools::verify::tour;

use crate::harness::*;
use crate::shapes::*;

/// The tolerance that the manual states, in steps of 1 in 255.
const MOST_RMS: f64 = 2.0;

#[track_caller]
fn assert_close(hardware: &Picture, compute: &Picture) {
    let (depth, color) =
        (agreement(&hardware.depth, &compute.depth), ImageError::between(&hardware.color, &compute.color));
    assert!(depth >= 0.999 && color.rms <= MOST_RMS, "depth agrees on {depth}; colour differs on {color}");
}

#[track_caller]
fn assert_both_draw_alike(scene: &GpuScene, camera: &Camera) {
    assert_close(&picture(scene, "naive", camera), &picture(scene, "naive raster=compute", camera));
}

fn census(scene: &GpuScene, variant: &str) -> Census {
    Renderer::new(scene, SIZE).unwrap().census(&ahead(), &settings(variant)).unwrap()
}

#[test]
fn it_draws_the_city_as_the_hardware_does_and_a_tiny_queue_loses_nothing() {
    on_device(|gpu| {
        if !has_fine_snapping(gpu) {
            return;
        }
        let city = built_in(gpu, "city:blocks=1");
        for named in &city.source().cameras[..2] {
            let [hardware, roomy, cramped] =
                ["", "raster=compute", "raster=compute raster-budget=1024"].map(|it| {
                    let mut renderer = Renderer::new(&city, UVec2::new(322, 181)).unwrap();
                    renderer
                        .render(&named.camera, &settings(&format!("frustum {it}")), Timing::Frame)
                        .unwrap();
                    (renderer.picture().unwrap(), renderer.finish().unwrap()[0].counters.rounds)
                });
            assert_close(&hardware.0, &roomy.0);
            assert!(roomy.0.depth == cramped.0.depth && roomy.0.color == cramped.0.color);
            assert!(cramped.1 > roomy.1 + 10, "{} and {} turns", cramped.1, roomy.1);
        }
    });
}

#[test]
fn culling_is_exact_under_it() {
    let variants = [
        "fast raster=compute",
        "queries raster=compute prepass=on vertex-reuse=off",
        "fast raster=compute triangles=on checkerboard=2x2",
        "fast checkerboard=1x1 prepass=on",
    ];
    on_device(|gpu| {
        let city = built_in(gpu, "city:blocks=2");
        let stops = tour(city.source(), city.source().default_camera(), UVec2::new(160, 90), 6);
        for outcome in assert_exact(&city, &cases(&variants), &stops) {
            let hides = |it: &Counters| it.survivors[2].objects < it.survivors[1].objects;
            assert!(outcome.counters.iter().any(hides), "{} culls nothing", outcome.name);
        }
    });
}

#[test]
fn edges_through_pixel_centres_give_each_pixel_to_one_triangle() {
    // Every vertex, and every edge at many points, lies on a pixel centre.
    let mut grid = scene([(BALL, GREY, over_pixels([10.5, 8.5, 58.5, 56.5], 4.0))]);
    grid.meshes[BALL] = surface(12, 8, |uv| (uv * 2.0 - 1.0).extend(0.0), |_| Vec3::Z);
    on_device(|gpu| {
        let counts = census(&load(gpu, grid), "naive raster=compute").rasterised;
        let is_inside =
            |pixel: u32| (10..58).contains(&(pixel % SIZE.x)) && (8..56).contains(&(pixel / SIZE.x));
        assert!((0..).zip(counts).all(|(pixel, count)| count == u32::from(is_inside(pixel))));
    });
}

#[test]
fn clipping_leaves_no_gap_and_keeps_textures_in_perspective() {
    let floor =
        Affine3A::from_scale_rotation_translation(Vec3::splat(6.0), Quat::from_rotation_x(-1.5), Vec3::NEG_Y);
    on_device(|gpu| {
        if !has_fine_snapping(gpu) {
            return;
        }
        // Its corners are behind the eye, or far past the guard band.
        let room = load(
            gpu,
            scene([(ROOM, GREY, Affine3A::from_rotation_z(0.3) * at([0.0; 3], [9000.0, 2.0, 5.0]))]),
        );
        assert!(census(&room, "naive raster=compute").rasterised.iter().all(|&count| count == 1));
        assert_both_draw_alike(&room, &ahead());

        let mut tiled = scene([(QUAD, FENCE, floor)]);
        tiled.materials[FENCE].alpha = AlphaMode::Opaque;
        tiled.textures[0] = Texture::new(RgbaImage::from_fn(256, 256, |x, y| {
            Rgba([x as u8, y as u8, if (x + y) % 4 < 2 { 255 } else { 0 }, 255])
        }));
        assert_both_draw_alike(&load(gpu, tiled), &ahead());
    });
}

#[test]
fn masks_mirrors_and_back_faces_are_as_on_the_hardware_under_both_projections() {
    let objects = [
        // Off centre, or a column of pixels would lie exactly on the cutoff.
        (QUAD, FENCE, at([0.013, 0.0, -2.0], [0.83, 0.7, 1.0])),
        (BALL, RED, at([0.3, 0.0, -5.0], [-1.5, 1.5, 1.5])),
        (QUAD, TWO_SIDED, at([2.5, 0.0, -4.0], [1.0, 1.0, -1.0])),
        (QUAD, RED, at([-2.5, 0.0, -4.0], [1.0, 1.0, -1.0])),
    ];
    on_device(|gpu| {
        if !has_fine_snapping(gpu) {
            return;
        }
        let scene = load(gpu, scene(objects));
        assert_both_draw_alike(&scene, &ahead());
        assert_both_draw_alike(&scene, &ahead().with_projection(Projection::Orthographic { height: 4.1 }));
    });
}

#[test]
fn blending_keeps_primitive_order_across_turns() {
    // One mesh of 1,400 triangles, whose last layers decide the colour.
    let mut layers = scene([(BALL, GLASS, at([0.0, 0.0, -3.0], [0.3; 3]))]);
    let (quad, mut mesh) = (layers.meshes[QUAD].clone(), Mesh::default());
    for layer in 0..700u32 {
        mesh.indices.extend(quad.indices.iter().map(|index| index + 4 * layer));
        mesh.positions
            .extend(quad.positions.iter().map(|&it| it + Vec3::Z * (layer * 7 % 10) as f32 / 100.0));
        mesh.normals.extend(&quad.normals);
        mesh.colors.extend([Vec3::AXES[layer as usize % 3].extend(1.0); 4]);
    }
    (layers.meshes[BALL], layers.materials[GLASS].base_color) = (mesh, Vec4::ONE.with_w(0.5));
    on_device(|gpu| {
        let scene = load(gpu, layers);
        let (hardware, compute) = (
            picture(&scene, "naive", &ahead()),
            picture(&scene, "naive raster=compute raster-budget=1024", &ahead()),
        );
        let error = ImageError::between(&hardware.color, &compute.color);
        assert!(error.greatest <= 3, "{error}");
        let turns = |variant| settle(&scene, variant, &ahead(), SIZE).1.counters.rounds;
        assert!(turns("naive raster=compute raster-budget=1024") > turns("naive raster=compute"));
    });
}

#[test]
fn vertex_runs_are_as_modelled_or_three_a_triangle_without_reuse() {
    let ball = || scene([(BALL, GREY, at([0.0, 0.0, -3.0], [1.0; 3]))]);
    let runs = |scene: &GpuScene, variant: &str| {
        let counters = census(scene, variant).counters;
        counters.vertices_shaded as f64 / counters.triangles_drawn as f64
    };
    on_device_having(&[Feature::SubgroupBallot, Feature::SubgroupShuffle], |gpu| {
        let (scene, warp) = (load(gpu, ball()), gpu.info().subgroup_size.min(64) as usize);
        let tiler = Tiler::new(scene.source().clone()).unwrap();
        let model =
            tiler.shot(&ahead(), SIZE, &settings("naive")).unwrap().reuse(TriangleOrder::Optimised, warp);
        // A subgroup of 4 has too few lanes to share much.
        assert!(model.static_batches < if warp >= 8 { 2.0 } else { 3.0 });
        assert_eq!(runs(&scene, "naive raster=compute"), model.static_batches);
        assert_eq!(runs(&scene, "naive raster=compute vertex-reuse=off"), 3.0);
    });
    on_device_without(&[Feature::SubgroupShuffle], |gpu| {
        assert_eq!(runs(&load(gpu, ball()), "naive raster=compute"), 3.0);
    });
}

#[test]
fn a_checkerboard_halves_the_fragments_by_coverage_but_not_by_discard() {
    on_device(|gpu| {
        if !has_fine_snapping(gpu) {
            return;
        }
        let scene = load(gpu, scene([wall(9.0), (BALL, RED, at([0.0, 0.0, -3.0], [1.3; 3]))]));
        let plain = (census(&scene, "naive").overdraw(), picture(&scene, "naive", &ahead()));
        for pattern in ["1x1", "2x2"] {
            let variant = |rest: &str| format!("naive checkerboard={pattern} {rest}");
            let share = |rest: &str| census(&scene, &variant(rest)).overdraw() / plain.0;
            assert!((share("focus=0 raster=compute") - 0.5).abs() < 0.01);
            assert!((0.55..0.8).contains(&share("focus=80 raster=compute")));
            assert!(share("focus=0") > 0.99);

            let [hardware, compute] =
                ["", "raster=compute"].map(|it| picture(&scene, &variant(it), &ahead()));
            assert_close(&hardware, &compute);
            let (error, middle) =
                (ImageError::between(&plain.1.color, &hardware.color), (32 * SIZE.x + 63) as usize);
            assert!(error.changed > 0.0 && error.rms < 10.0, "{error}");
            assert_eq!(hardware.color[middle - 8..middle + 8], plain.1.color[middle - 8..middle + 8]);
        }
    });
}
