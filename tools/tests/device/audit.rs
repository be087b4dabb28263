//! The counts by object, the audit's findings, and the survey's search.

use glam::{UVec2, Vec3};
use zlab_renderer::tiler::{Stage, Tiler};
use zlab_renderer::{Feature, GpuScene, Legend, ObjectCounts, Renderer};
use zlab_scenes::{AlphaMode, Camera};
use zlab_tools::audit::{self, Audit, Kind};
use zlab_tools::report::Block;
use zlab_tools::survey;

use crate::harness::*;
use crate::shapes::*;

fn counts(scene: &GpuScene, variant: &str, camera: &Camera) -> Vec<ObjectCounts> {
    Renderer::new(scene, SIZE).unwrap().count_by_object(camera, &settings(variant)).unwrap().objects
}

#[test]
fn fragments_quads_and_mips_are_those_that_can_be_worked_out() {
    let mut scene = scene([
        (QUAD, GREY, over_pixels([10.0, 10.0, 30.0, 20.0], 5.0)),
        (QUAD, RED, over_pixels([20.0, 0.0, 40.0, 30.0], 4.0)),
        // One pixel wide, so that its quads are half full at most.
        (QUAD, GREY, over_pixels([51.0, 10.0, 52.0, 30.0], 4.0)),
        // The texture of 32 texels is minified 32 / 7 times.
        (QUAD, FENCE, over_pixels([70.0, 10.0, 77.0, 17.0], 4.0)),
    ]);
    scene.materials[FENCE].alpha = AlphaMode::Opaque;
    on_device_having(&[Feature::FragmentStores], |gpu| {
        let scene = load(gpu, scene);
        let [shaded, shown] = ["naive", "naive prepass=on"].map(|variant| counts(&scene, variant, &ahead()));
        let fragments = |counts: &[ObjectCounts]| Vec::from_iter(counts.iter().map(|it| it.fragments));
        assert_eq!((fragments(&shaded), fragments(&shown)), (vec![200, 600, 20, 49], vec![100, 600, 20, 49]));
        // The quads on the diagonal run for both triangles.
        assert!((150..=175).contains(&shown[1].quads) && (10..=11).contains(&shown[2].quads), "{shown:?}");
        assert_eq!(
            [shown[0].finest_mips, shown[3].finest_mips],
            [[None; 5], [Some(2), None, None, None, None]]
        );

        let legend = Legend::of(&settings("naive view=quad-overdraw"), 1.0).unwrap();
        let colors = picture(&scene, "naive view=quad-overdraw", &ahead()).color;
        for (pixel, runs) in [(2 * 127 + 25, 1), (12 * 127 + 51, 2)] {
            let expected = legend.entries[runs - 1].1;
            assert!(
                (0..3).all(|it| colors[pixel][it].abs_diff(expected[it]) <= 3),
                "{runs}: {:?}",
                colors[pixel]
            );
        }
    });
}

#[test]
fn the_pixels_of_each_object_are_those_of_the_cpu_rasteriser() {
    let ball = |i: usize| {
        (BALL, GREY, at([i as f32 * 0.5 - 3.0, (i % 3) as f32 * 0.4, -4.0 - (i * 5 % 7) as f32], [1.0; 3]))
    };
    // The other balls turn to glass, which has no depth, so that the scene keeps its bounds and its near plane.
    let cpu_depth = |solid: std::ops::Range<usize>| {
        let balls = (0..12).map(|i| (BALL, if solid.contains(&i) { GREY } else { GLASS }, ball(i).2));
        let tiler = Tiler::new(scene(balls).into()).unwrap();
        tiler.shot(&ahead(), SIZE, &settings("naive")).unwrap().draw(Stage::Shading).picture().depth
    };
    // A ball shows wherever its own depth is that of the whole scene.
    let whole = cpu_depth(0..12);
    let pixels_of = |i: usize| {
        cpu_depth(i..i + 1).iter().zip(&whole).filter(|(own, all)| **own > 0.0 && own == all).count()
    };
    let expected = Vec::from_iter((0..12).map(pixels_of));
    assert!(expected.iter().filter(|&&pixels| pixels > 0).count() > 6, "{expected:?}");

    on_device_having(&[Feature::FragmentStores], |gpu| {
        let shown = counts(&load(gpu, scene((0..12).map(ball))), "fast prepass=on", &ahead());
        for (object, &cpu) in expected.iter().enumerate() {
            let device = shown.iter().find(|it| it.object == object).map_or(0, |it| it.fragments);
            assert!(device.abs_diff(cpu as u64) <= 3, "{shown:?} {expected:?}");
        }
    });
}

fn audit_of(scene: &GpuScene, change: impl FnOnce(&mut audit::Options)) -> Audit {
    let mut options = audit::Options::new(settings("pyramid index-order=original"), UVec2::new(640, 360));
    options.proves = false;
    options.budget_seconds = 1e4;
    change(&mut options);
    audit::run(scene, &options, &mut |_| true).unwrap()
}

#[test]
fn a_tour_finds_every_planted_fault_and_blames_no_look_alike() {
    on_device_having(&[Feature::FragmentStores], |gpu| {
        let audit = audit_of(&built_in(gpu, "gallery"), |_| {});
        let mut found = Vec::from_iter(audit.findings.iter().map(|it| (it.kind, it.name.as_str())));
        found.sort();
        let planted = [
            "door knob",
            "bust",
            "vase copy",
            "mosaic",
            "stowaway",
            "badge.png",
            "mural copy.png",
            "poster",
            "sign",
            "smoke",
            "ivy",
            "jade",
            "dentils",
        ];
        assert_eq!(
            found,
            Vec::from_iter(Kind::NAMES.iter().map(|(kind, _)| *kind).zip(planted)),
            "{:#?}",
            audit.findings
        );
        for finding in &audit.findings {
            assert!(
                finding.proof.speed_up.is_none() && finding.has_remedy == (finding.kind != Kind::Overdraw),
                "{finding:#?}"
            );
        }
        assert!(
            audit.total.views_checked == audit.views.len() && audit.total.worst_error <= 0.03,
            "{:?}",
            audit.total
        );

        let sound = audit_of(&built_in(gpu, "gallery:faults=0"), |_| {});
        assert!(
            sound.findings.is_empty() && sound.conclusions()[0].starts_with("No asset"),
            "{:#?}",
            sound.findings
        );
    });
}

#[test]
fn the_tables_agree_on_casters_and_on_what_an_unnamed_material_is_called() {
    on_device_having(&[Feature::FragmentStores], |gpu| {
        let mut layers = zlab_scenes::open("layers:count=2").unwrap();
        layers.materials.iter_mut().for_each(|material| material.name.clear());
        let first = layers.objects[0].clone();
        let tables = audit_of(&load(gpu, layers), |options| {
            options.settings = settings("pyramid shadows=on shadow-size=64");
            options.size = SIZE;
            options.cameras = vec![ahead()];
        })
        .tables;
        let [of_meshes, of_objects] = [&tables.meshes, &tables.objects]
            .map(|rows| rows.iter().map(|it| it.caster_triangles).sum::<u64>());
        assert!(of_meshes > 0 && of_objects == of_meshes, "{of_objects} and {of_meshes}");
        let name = format!("#{}, on {}", first.material, first.name);
        assert!(tables.materials.iter().any(|it| it.name == name), "{:?}", tables.materials);
    });
}

#[test]
fn remedies_change_the_picture_only_where_they_must_and_a_planted_cost_is_won_back() {
    on_device_having(&[Feature::FragmentStores], |gpu| {
        let gallery = built_in(gpu, "gallery");
        let audit = audit_of(&gallery, |options| {
            // The knob has nine tenths of the vertices, each of which now costs a great deal.
            options.settings.set("vertex-work", "8").unwrap();
            options.size = UVec2::new(160, 90);
            // From the door the knob is smaller than a pixel, and may cover none.
            let at_knob = Camera::look_at(Vec3::new(1.0, 1.0, -2.5), Vec3::new(1.0, 1.0, -4.0));
            options.cameras = vec![gallery.source().default_camera(), at_knob];
            options.budget_seconds = 50.0;
            options.proves = true;
        });
        assert!(audit.findings[0].proof.image_error.is_some(), "{audit:#?}");
        for finding in &audit.findings {
            let Some(error) = finding.proof.image_error else { continue };
            let may_show =
                [Kind::DenseMesh, Kind::OversizedTexture, Kind::CutoutBlend].contains(&finding.kind);
            assert!(error.rms < if may_show { 8.0 } else { 0.5 }, "{finding:#?}");
        }
        let shows = |it: &&audit::Finding| it.proof.image_error.is_some_and(|error| error.greatest > 0);
        let changed = audit.findings.iter().take(10).filter(shows).count();
        let blocks = audit.report(Some(&gallery)).unwrap().blocks;
        let error_maps = blocks.iter().filter(|block| matches!(block, Block::Slider(_))).count();
        assert!(changed > 0 && error_maps == changed, "{error_maps} maps of {changed} changes");

        let together = audit.together.unwrap();
        assert!(
            audit.findings[0].name == "door knob" && together.proof.speed_up.unwrap().median > 1.5,
            "{audit:#?}"
        );
        assert!(together.bytes_saved > 6 << 20, "{together:?}");
    });
}

#[test]
fn a_survey_finds_the_costly_room_on_any_storey() {
    on_device_having(&[Feature::FragmentStores], |gpu| {
        for source in ["rooms:seed=3", "rooms:seed=4,storeys=2"] {
            let level = built_in(gpu, source);
            let mut options = survey::Options::new(settings("pyramid"), UVec2::new(96, 54));
            options.budget_seconds = 8.0;
            options.frame_budget_ms = Some(1e-6);
            let survey = survey::run(&level, &options, &mut |_| true).unwrap();
            let scene = level.source();
            let room = scene.object_bounds()
                [scene.objects.iter().position(|it| &*it.name == "costly room").unwrap()];
            assert_eq!(room.distance_from(survey.places[0].camera.eye), 0.0, "{:#?}", survey.places);
            assert!(survey.frame_budget.is_some_and(|it| it.is_over && it.share_over == 1.0));
            assert_eq!(survey.maps.len(), if source.contains("storeys") { 2 } else { 1 });
        }
    });
}
