//! The code that only other devices would run, on this one.

use glam::UVec2;
use zlab_renderer::{Counters, Feature, Gpu, GpuOptions, Picture, Renderer, Timing, TreatAs};
use zlab_tools::verify::tour;

use crate::harness::*;
use crate::shapes::*;

fn treated_as(other: Option<TreatAs>, test: impl FnOnce(&Gpu)) {
    let mut options = GpuOptions::default();
    options.treat_as = other;
    on_device_with(options, test);
}

fn has_built(gpu: &Gpu, file: &str) -> bool {
    gpu.compiled_pipelines().unwrap().iter().any(|stage| stage.name.contains(file))
}

/// The pictures and counters of a tour. What is culled depends on every word of the pyramid and every sum.
fn flight(gpu: &Gpu, source: &str, variant: &str, size: UVec2) -> Vec<(Picture, Counters)> {
    let scene = built_in(gpu, source);
    let mut renderer = Renderer::new(&scene, size).unwrap();
    let mut frames = Vec::new();
    for stop in tour(scene.source(), scene.source().default_camera(), size, 8) {
        renderer.resize(stop.size).unwrap();
        renderer.render(&stop.camera, &settings(variant), Timing::Frame).unwrap();
        let counters = renderer.finish().unwrap().pop().unwrap().counters;
        frames.push((renderer.picture().unwrap(), counters));
    }
    frames
}

#[test]
fn the_kernels_for_gpus_cull_exactly_what_those_for_cpus_do() {
    let variants =
        ["fast", "fast triangles=on pixel-test=0", "pyramid depth-tiles=grid", "fast occlusion=software"];
    let [cpu, gpu] = [None, Some(TreatAs::Gpu)].map(|other| {
        let mut frames = Vec::new();
        treated_as(other, |gpu| {
            for (variant, size) in variants.iter().zip([[601, 333], [160, 90], [33, 257], [64, 64]]) {
                frames.extend(flight(gpu, "city:blocks=1", variant, size.into()));
            }
            let is_cooperative = other.is_some() || !gpu.info().is_cpu();
            assert_eq!(
                ["scan_blocks", "pyramid_upper"].map(|file| has_built(gpu, file)),
                [is_cooperative; 2]
            );
        });
        frames
    });
    assert!(cpu.iter().any(|(_, counters)| counters.objects_late > 0));
    for (frame, (cpu, gpu)) in cpu.iter().zip(&gpu).enumerate() {
        assert_eq!(cpu.1, gpu.1, "frame {frame}");
        assert!(cpu.0.color == gpu.0.color && cpu.0.depth == gpu.0.depth, "frame {frame}");
    }
}

#[test]
fn the_prefix_sum_for_gpus_keeps_order_across_its_blocks() {
    // Every other layer is hidden, and each of the rest covers the last.
    let distance = |i: usize| if i.is_multiple_of(2) { 9.0 - i as f32 * 1e-3 } else { 20.0 };
    let layers = (0..5000).map(|i| (QUAD, RED, over_pixels([8.0, 8.0, 10.0, 10.0], distance(i))));
    treated_as(Some(TreatAs::Gpu), |gpu| {
        let variant = "pyramid order=scene";
        let scene = load(gpu, scene([wall(10.0)].into_iter().chain(layers)));
        let counts = settle(&scene, variant, &ahead(), SIZE).0.count_fragments(&ahead(), &settings(variant));
        assert_eq!(counts.unwrap().opaque[(8 * SIZE.x + 8) as usize], 2501);
    });
}

#[test]
fn the_patch_filter_for_gpus_sorts_patches_as_that_for_cpus_does() {
    on_device_having(&[Feature::Tessellation], |_| {
        let [cpu, gpu] = [None, Some(TreatAs::Gpu)].map(|other| {
            let mut frames = Vec::new();
            let variant = "fast tessellation=buckets edge-pixels=3";
            treated_as(other, |gpu| frames = flight(gpu, "terrain:cells=4", variant, UVec2::new(160, 90)));
            frames
        });
        assert!(cpu[0].1.buckets.iter().filter(|bucket| bucket.patches > 0).count() > 1, "{:?}", cpu[0].1);
        for (cpu, gpu) in cpu.iter().zip(&gpu) {
            assert!(cpu.1 == gpu.1 && cpu.0.depth == gpu.0.depth, "{:?} {:?}", cpu.1, gpu.1);
        }
    });
}

#[test]
fn on_a_mac_queries_are_split_over_pools_and_keep_their_order() {
    // The one red cube comes last in the scene, and so its query is in the second pool.
    let hidden = (0..33_000).map(|i| (CUBE, GREY, at([0.0, 0.0, -20.0 - i as f32 * 1e-3], [0.1; 3])));
    let shown = (CUBE, RED, at([0.0, 0.0, -5.0], [0.5; 3]));
    treated_as(Some(TreatAs::MoltenVk), |gpu| {
        let scene = load(gpu, scene([wall(10.0)].into_iter().chain(hidden).chain([shown])));
        let outcome = &assert_exact(&scene, &cases(&["queries order=scene"]), &dwell([ahead()])[..3])[0];
        assert!(outcome.counters.iter().any(|frame| frame.occlusion_queries > 1 << 15), "{outcome:?}");
        assert_eq!(outcome.counters[2].objects_drawn, 2);
    });
}

#[test]
fn without_a_mip_bias_the_texture_probe_still_reads_one_texel() {
    let mut fence = scene([(QUAD, FENCE, over_pixels([0.0, 0.0, 127.0, 65.0], 3.0))]);
    fence.materials[FENCE].alpha = zlab_scenes::AlphaMode::Opaque;
    fence.textures[0].image.enumerate_pixels_mut().for_each(|(x, _, texel)| texel.0 = [8 * x as u8; 4]);
    treated_as(Some(TreatAs::MoltenVk), |gpu| {
        let scene = load(gpu, fence);
        let is_plain = |variant| picture(&scene, variant, &ahead()).color.windows(2).all(|it| it[0] == it[1]);
        assert!(is_plain("naive shader=unlit mip-bias=15") && !is_plain("naive shader=unlit"));
        assert!(
            settings("naive color-format=16").check(gpu.info()).unwrap_err().to_string().contains("16-bit")
        );
    });
}

#[test]
fn fragments_are_counted_without_float_blending() {
    on_device_without(&[Feature::FloatBlending], |gpu| {
        let layers = built_in(gpu, "layers:count=300");
        let camera = layers.source().default_camera();
        let counts =
            Renderer::new(&layers, UVec2::splat(9)).unwrap().count_fragments(&camera, &settings("prepass"));
        let counts = counts.unwrap();
        assert_eq!((counts.depth_complexity(), counts.overdraw()), (300.0, 1.0));
    });
}

#[test]
fn empty_draws_count_as_slots_only_where_the_device_walks_them() {
    let hidden = (0..40).map(|i| (CUBE, RED, at([0.0, 0.0, -20.0 - i as f32], [0.1; 3])));
    let scene = scene([wall(10.0)].into_iter().chain(hidden));
    let slots =
        |gpu: &Gpu| settle(&load(gpu, scene.clone()), "pyramid", &ahead(), SIZE).1.counters.draw_slots;
    on_device_without(&[Feature::IndirectCount], |gpu| assert_eq!(slots(gpu), 2 * 41));
    on_device_having(&[Feature::IndirectCount], |gpu| assert_eq!(slots(gpu), 1));
}
