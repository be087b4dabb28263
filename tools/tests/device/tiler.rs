//! The CPU's rasteriser as a second renderer, its models of hardware, and software occlusion.

use glam::{Affine3A, UVec2, Vec2, Vec3};
use zlab_renderer::tiler::{DepthBound, Stage, Strategy, TileCulling, Tiler};
use zlab_renderer::{Renderer, Timing};
use zlab_scenes::{Camera, Projection};
use zlab_tools::image_error::ImageError;
use zlab_tools::model::{self, agreement};
use zlab_tools::verify::{Stop, tour};

use crate::harness::*;
use crate::shapes::*;

#[test]
fn it_draws_the_city_as_the_device_does_with_any_number_of_threads() {
    on_device(|gpu| {
        if !has_fine_snapping(gpu) {
            return;
        }
        let mut city = zlab_scenes::open("city:blocks=2").unwrap();
        // Two samplers do not cut leaves out alike.
        city.objects
            .retain(|it| !matches!(city.materials[it.material].alpha, zlab_scenes::AlphaMode::Mask { .. }));
        city.haze = 0.0;
        let (city, size) = (load(gpu, city), UVec2::new(333, 201));
        let (tiler, mut renderer) =
            (Tiler::new(city.source().clone()).unwrap(), Renderer::new(&city, size).unwrap());
        let plan = city.source().default_camera().with_projection(Projection::Orthographic { height: 30.0 });
        for camera in tour(city.source(), plan, size, 28).iter().step_by(4).map(|stop| stop.camera) {
            let shot = tiler.shot(&camera, size, &settings("frustum")).unwrap();
            let [one, three] = [1, 3].map(|threads| {
                rayon::ThreadPoolBuilder::new()
                    .num_threads(threads)
                    .build()
                    .unwrap()
                    .install(|| shot.draw(Stage::Shading).picture())
            });
            assert!(
                one.color == three.color
                    && one.depth == three.depth
                    && one.depth == shot.draw(Stage::Depth).picture().depth
            );

            renderer.render(&camera, &settings("frustum"), Timing::Frame).unwrap();
            let device = renderer.picture().unwrap();
            let surfaces = |colors: &[[u8; 3]]| {
                Vec::from_iter(colors.iter().zip(&device.depth).filter(|it| *it.1 > 0.0).map(|it| *it.0))
            };
            let (depth, color) = (
                agreement(&one.depth, &device.depth),
                ImageError::between(&surfaces(&one.color), &surfaces(&device.color)),
            );
            assert!(depth >= 0.999 && color.rms < 4.0, "{camera:?}: {depth}, {color}");
        }
    });
}

#[test]
fn every_pixel_of_a_mesh_is_covered_once_even_where_edges_run_through_centres() {
    let mut grid = scene([(QUAD, GREY, at([0.0, 0.0, -5.0], [1.0; 3]))]);
    grid.meshes[QUAD] = surface(40, 40, |uv| ((uv - 0.5) * 200.0 + 0.5).round().extend(0.0), |_| Vec3::Z);
    let (tiler, camera) = (
        Tiler::new(grid.into()).unwrap(),
        ahead().with_projection(Projection::Orthographic { height: SIZE.y as f32 }),
    );
    let traffic = tiler
        .shot(&camera, SIZE, &settings("naive"))
        .unwrap()
        .depth_traffic(Strategy::Plain, TileCulling::default());
    assert!(traffic.reads_by_pixel.iter().all(|&reads| reads == 1));
}

#[test]
fn no_kind_of_tile_culling_changes_depth_and_tighter_ones_read_less() {
    let tiler = Tiler::new(zlab_scenes::open("city:blocks=2").unwrap().into()).unwrap();
    let shot = tiler
        .shot(
            &Camera::look_at(Vec3::new(30.0, 25.0, 80.0), Vec3::ZERO),
            UVec2::new(201, 119),
            &settings("frustum order=random"),
        )
        .unwrap();
    let plain = shot.depth_traffic(Strategy::Plain, TileCulling::default());
    let reads = |strategy, tile, bits, bound| {
        let mut options = TileCulling::default();
        (options.tile, options.bits, options.bound) = (tile, bits, bound);
        let traffic = shot.depth_traffic(strategy, options);
        assert!(traffic.depth == plain.depth && traffic.writes == plain.writes, "{strategy} {options:?}");
        traffic.reads
    };
    for (tile, bits) in [(4, 32), (8, 9), (64, 16)] {
        let [vertices, corners, tighter, clipped] =
            [DepthBound::Vertices, DepthBound::Corners, DepthBound::Tighter, DepthBound::Clipped]
                .map(|it| reads(Strategy::Both, tile, bits, it));
        assert!(
            clipped < tighter && tighter <= vertices.min(corners) && vertices < plain.reads,
            "{tile}: {vertices} {corners} {tighter} {clipped}"
        );
    }
    let [zmax, zmin, both] =
        [Strategy::Zmax, Strategy::Zmin, Strategy::Both].map(|it| reads(it, 8, 16, DepthBound::Tighter));
    assert!(zmax + zmin == plain.reads + both && both < reads(Strategy::Both, 8, 7, DepthBound::Tighter));
}

#[test]
fn threads_wait_when_there_is_only_one_tile() {
    let one_tile = UVec2::splat(64);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    pool.install(|| {
        alone_on_device_having(&[], |gpu| {
            let options = model::Options::new(settings("naive"), one_tile, ahead());
            let model = model::run(&built_in(gpu, "layers:count=64"), &options, &mut |_, _| {}).unwrap();
            let [one, two, three] = &model.rasteriser.unwrap().scaling[..] else { panic!("not three teams") };
            assert_eq!([one, two, three].map(|team| team.threads), [1, 2, 3]);
            assert!(one.speed_up.is_none() && two.speed_up.is_some());
            assert!(one.waiting < 0.3 && three.waiting > 0.6, "{one:?} {three:?}");
        })
    });
}

#[test]
fn the_model_of_layers_has_the_figures_that_can_be_worked_out() {
    on_device(|gpu| {
        let layers = built_in(gpu, "layers:count=5");
        let model = |variant| {
            let mut options = model::Options::new(settings(variant), UVec2::splat(128), ahead());
            options.is_timed = false;
            model::run(&layers, &options, &mut |_, _| {}).unwrap()
        };
        let (pixels, forward, backward) = (128 * 128, model("fast"), model("naive"));
        assert_eq!(
            (forward.depth_reads["plain"], forward.depth_reads["zmax"], forward.depth_writes),
            (5 * pixels, pixels, pixels)
        );
        assert_eq!(
            (backward.depth_reads["zmax"], backward.depth_writes, backward.depth_bytes["plain"]),
            (5 * pixels, 5 * pixels, 40 * pixels)
        );
        // Only in the tiles that a layer's two triangles share does the second have to read.
        assert!(
            backward.depth_reads["zmin"] < pixels / 2
                && (4.0..4.6).contains(&forward.sweep.crossing.unwrap()),
            "{:?}",
            forward.sweep
        );
        assert_eq!(
            (forward.vertex_reuse[0].modelled.fifo, forward.agreement, forward.changed_pixels),
            (2.0, 1.0, 0)
        );
    });
}

#[test]
fn the_memory_traffic_of_layers_can_be_worked_out() {
    // Off centre, one triangle of each layer covers the whole picture.
    let layers = [5.0, 4.0, 3.0, 2.0, 1.0].map(|distance| (QUAD, GREY, at([0.0, 1.2, -distance], [2.0; 3])));
    let tiler = Tiler::new(scene(layers).into()).unwrap();
    let camera = ahead().with_projection(Projection::Orthographic { height: 1.0 });
    let traffic = |variant, strategy, cache_bytes| {
        let shot = tiler.shot(&camera, UVec2::splat(128), &settings(variant)).unwrap();
        let traffic = shot.memory_traffic(strategy, TileCulling::default(), cache_bytes);
        assert_eq!(traffic.encodings["plane"], 256);
        [traffic.depth_bytes, traffic.compressed_depth_bytes, traffic.color_bytes].map(|bytes| bytes / 256)
    };
    // In a cache that holds it all, depth is cleared, read and written once. Colour is never read.
    assert_eq!(traffic("naive", Strategy::Plain, 1 << 20), [3 * 256, 32, 2 * 256]);
    // A small cache keeps nothing from one layer to the next. The first reads only the flag of a cleared tile.
    assert_eq!(traffic("naive", Strategy::Plain, 1024), [11 * 256, 9 * 32, 6 * 256]);
    assert_eq!(traffic("naive", Strategy::Zmin, 1024), [6 * 256, 5 * 32, 6 * 256]);
    assert_eq!(traffic("fast", Strategy::Plain, 1024), [7 * 256, 5 * 32, 2 * 256]);
    assert_eq!(traffic("fast", Strategy::Zmax, 1024), [3 * 256, 32, 2 * 256]);
}

#[test]
fn a_texture_cache_fetches_each_texel_about_once_unless_it_is_too_small() {
    let mut fence = scene([(QUAD, FENCE, over_pixels([0.0, 0.0, 64.0, 64.0], 3.0))]);
    fence.materials[FENCE].alpha = zlab_scenes::AlphaMode::Opaque;
    let tiler = Tiler::new(fence.into()).unwrap();
    let [roomy, tiny] = [16 << 10, 256]
        .map(|bytes| tiler.shot(&ahead(), SIZE, &settings("naive")).unwrap().texture_traffic(bytes));
    // The fence is 32×32 texels, and magnified.
    assert_eq!((roomy.texel_reads, roomy.misses, roomy.miss_rate), (4 * 64 * 64, 64, 1.0 / 16.0));
    assert!(tiny.misses > 2 * roomy.misses);
}

#[test]
fn software_occlusion_culls_on_a_first_frame_behind_a_fine_mesh() {
    let mut scene = scene([
        (QUAD, GREY, wall(4.0).2 * Affine3A::from_rotation_z(0.01)),
        (BALL, RED, at([0.0, 0.0, -30.0], [12.0; 3])),
    ]);
    scene.meshes[QUAD] = surface(90, 70, |uv| (uv * 2.0 - 1.0).extend(0.0), |_| Vec3::Z);
    on_device(|gpu| {
        let variants = ["pyramid occlusion=software", "pyramid occlusion=software occluder-budget=100"];
        let outcomes = assert_exact(&load(gpu, scene), &cases(&variants), &dwell([ahead()])[..1]);
        assert_eq!(
            Vec::from_iter(
                outcomes.iter().map(|it| (it.counters[0].objects_drawn, it.counters[0].occluder_triangles))
            ),
            [(1, 90 * 70 * 2 + 768), (2, 0)]
        );
    });
}

#[test]
fn software_occlusion_sees_through_every_crack_that_the_device_does() {
    // Two halves of a wall that meet, but share no vertex. Snapping opens a pixel between them now and then.
    let half = |from: f32, to: f32, rows| {
        surface(
            1,
            rows,
            move |uv: Vec2| Vec3::new(from + (to - from) * uv.x, 2.0 * uv.y - 1.0, 0.0),
            |_| Vec3::Z,
        )
    };
    let place = at([0.0, 0.0, -4.0], [30.0; 3]);
    let mut scene =
        scene([(QUAD, GREY, place), (CUBE, GREY, place), (BALL, RED, at([0.0, 0.0, -40.0], [20.0; 3]))]);
    [scene.meshes[QUAD], scene.meshes[CUBE]] = [half(-1.0, 0.0, 1), half(3e-6, 1.0, 37)];
    let stops = Vec::from_iter((0..200).map(|step| {
        let mut camera = ahead();
        (camera.rotation, camera.eye.x) =
            (glam::Quat::from_rotation_z(0.013 * step as f32), 0.01 * step as f32);
        Stop { camera, size: SIZE }
    }));
    on_device(|gpu| {
        let scene = load(gpu, scene);
        let drawn = assert_exact(&scene, &cases(&["pyramid occlusion=software"]), &stops)[0]
            .counters
            .iter()
            .filter(|it| it.objects_drawn == 3)
            .count();
        let seen =
            stops.iter().filter(|stop| red_pixels(&picture(&scene, "naive", &stop.camera)) > 0).count();
        assert!(seen > 3 && drawn >= seen, "{seen} {drawn}");
    });
}
