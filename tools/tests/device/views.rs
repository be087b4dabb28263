//! Each view shows what its legend says, and each removed thing is put down to the right test.

use glam::Vec3;
use zlab_renderer::{Feature, Legend, Renderer, Setting, Timing};
use zlab_scenes::Camera;

use crate::harness::*;
use crate::shapes::*;

#[test]
fn a_known_pixel_has_the_colour_that_the_legend_gives_its_value() {
    // Three strips of 512 pixels, back to front, and a fence of 32 texels across 8 pixels.
    let square = |material, distance| (QUAD, material, over_pixels([16.0, 16.0, 24.0, 80.0], distance));
    on_device_having(&[Feature::Tessellation, Feature::GeometryShader], |gpu| {
        let scene = load(
            gpu,
            scene([
                square(GREY, 9.0),
                square(GREY, 8.0),
                square(GREY, 7.0),
                (QUAD, FENCE, over_pixels([64.0, 0.0, 72.0, 8.0], 7.0)),
            ]),
        );
        let radius = scene.source().bounds().radius();
        for (variant, [x, y], expected) in [
            ("naive view=depth-complexity", [20, 30], "3"),
            ("naive view=overdraw", [20, 30], "3"),
            ("prepass view=overdraw resolution=50", [20, 30], "1"),
            ("fast view=triangle-size", [20, 30], "256"),
            ("fast view=mip-level", [64, 4], "2"),
            ("fast view=tile-range", [20, 30], "1/128"),
            ("fast view=tile-range pyramid-level=2", [20, 30], "1"),
            ("fast view=buckets tessellation=buckets edge-pixels=16", [20, 30], "tessellated"),
            ("fast view=difference blending=forced shader=unlit", [20, 30], "16"),
        ] {
            let color = picture(&scene, variant, &ahead()).color[(y * SIZE.x + x) as usize];
            assert_eq!(
                entry_of(&Legend::of(&settings(variant), radius).unwrap(), color),
                expected,
                "{variant}: {color:?}"
            );
        }
        let [depth, pyramid, equal] = ["depth", "pyramid", "difference"]
            .map(|it| picture(&scene, &format!("fast view={it}"), &ahead()).color);
        let legend = Legend::of(&settings("fast view=depth"), radius).unwrap();
        assert!((4.0..12.0).contains(&entry_of(&legend, depth[30 * 127 + 20]).parse::<f32>().unwrap()));
        assert!(
            pyramid[30 * 127 + 20] == depth[30 * 127 + 20]
                && pyramid[0] == [0; 3]
                && equal.iter().all(|it| it[0] == it[2])
        );
    });
}

#[test]
fn a_prepass_leaves_no_holes_in_a_view_of_whole_triangles() {
    on_device_having(&[Feature::Tessellation, Feature::GeometryShader], |gpu| {
        let terrain = built_in(gpu, "terrain:cells=2");
        let variant = "frustum prepass=on tessellation=buckets edge-pixels=4 view=wireframe";
        assert_exact(&terrain, &cases(&[variant]), &dwell([terrain.source().default_camera()])[..1]);
    });
}

#[test]
fn every_view_draws_something_of_its_own_and_leaves_depth_alone() {
    on_device_having(&[Feature::Tessellation, Feature::GeometryShader], |gpu| {
        let terrain = built_in(gpu, "terrain:cells=2");
        for base in ["fast prepass=on color-format=16", "frustum tessellation=buckets edge-pixels=4"] {
            let mut views = Setting::named("view").unwrap().domain.samples();
            // Shadows are refused with tessellation.
            views
                .retain(|view| !base.contains("tessellation") || !["shadows", "cascades"].contains(&&**view));
            let pictures = Vec::from_iter(views.iter().map(|view| {
                picture(&terrain, &format!("{base} view={view}"), &terrain.source().default_camera())
            }));
            for (index, picture) in pictures.iter().enumerate() {
                // A geometry shader may turn a triangle, and so round its depth another way.
                let rounding =
                    if ["wireframe", "triangle-size"].contains(&&*views[index]) { 1e-5 } else { 0.0 };
                assert!(
                    picture.depth.iter().zip(&pictures[0].depth).all(|(a, b)| (a - b).abs() <= rounding * b)
                        && picture.color.iter().any(|it| *it != picture.color[0]),
                    "{base} {}",
                    views[index]
                );
                assert!(
                    base.contains("prepass") || pictures[..index].iter().all(|it| it.color != picture.color),
                    "{base} {}",
                    views[index]
                );
            }
        }
    });
}

#[test]
fn a_freeze_knows_and_shows_which_test_removed_what() {
    let ball = |position| (BALL, GREY, at(position, [1.0; 3]));
    let objects = [wall(6.0), ball([0.0, 0.0, -3.0]), ball([0.0, 0.0, -20.0]), ball([0.0, 0.0, 20.0])];
    on_device(|gpu| {
        if !has_fine_snapping(gpu) {
            return;
        }
        let (variant, mut renderer) =
            (settings("fast triangles=on"), Renderer::new(&load(gpu, scene(objects)), SIZE).unwrap());
        renderer.freeze_explained(&ahead(), &variant).unwrap();
        assert_eq!(
            [1, 2, 3].map(|object| renderer.fate(object).unwrap().rejected_by),
            [None, Some("occlusion"), Some("frustum")]
        );
        let removed: u64 = renderer.fate(1).unwrap().removed.iter().map(|(_, triangles)| triangles).sum();

        renderer.show_removed(true);
        for (eye, target, expected) in [
            (-17.0, -20.0, "occlusion"),
            (17.0, 20.0, "frustum"),
            (-5.5, -3.0, "orientation|cluster cone|cluster depth"),
        ] {
            renderer
                .render(&Camera::look_at(Vec3::new(0.1, 0.1, eye), Vec3::Z * target), &variant, Timing::Frame)
                .unwrap();
            let legend = Legend::of_removed(&variant);
            assert!(
                expected
                    .split('|')
                    .any(|it| it == entry_of(&legend, renderer.picture().unwrap().color[32 * 127 + 63])),
                "{expected}"
            );
        }
        assert_eq!(renderer.finish().unwrap()[0].counters.triangles_drawn, 2 + 768 - removed);
    });
}
