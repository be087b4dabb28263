//! That the audit advises no damage: in any pose, in any small spot, and past the limit on error.

use glam::{Affine3A, UVec2, Vec2, Vec3};
use image::{Rgba, RgbaImage};
use zlab_renderer::{Feature, Gpu};
use zlab_scenes::{AlphaMode, Mesh, Property, Scene, Texture};
use zlab_tools::audit::{self, Audit, Kind};

use crate::harness::*;
use crate::shapes::*;

const FRAME: UVec2 = UVec2::new(256, 144);

fn audit_with(gpu: &Gpu, scene: &Scene, change: impl FnOnce(&mut audit::Options)) -> Audit {
    let mut options = audit::Options::new(settings("pyramid index-order=original"), FRAME);
    options.cameras = vec![ahead()];
    options.proves = false;
    options.budget_seconds = 1e4;
    change(&mut options);
    audit::run(&load(gpu, scene.clone()), &options, &mut |_| true).unwrap()
}

/// The kinds of finding that have a remedy.
fn advised(gpu: &Gpu, scene: &Scene) -> Vec<Kind> {
    audit_with(gpu, scene, |_| {}).findings.iter().filter(|it| it.has_remedy).map(|it| it.kind).collect()
}

fn on_counting_device(test: impl FnOnce(&Gpu)) {
    on_device_having(&[Feature::FragmentStores], test);
}

/// A square of 20,000 triangles from -1 to 1, with ripples of this height.
fn rippled(height: f32) -> Mesh {
    let normal = |uv: Vec2| {
        Vec3::new(-height * 20.0 * (40.0 * uv.x).cos(), -height * 20.0 * (40.0 * uv.y).cos(), 1.0).normalize()
    };
    let position = |uv: Vec2| (uv * 2.0 - 1.0).extend(height * ((40.0 * uv.x).sin() + (40.0 * uv.y).sin()));
    surface(100, 100, position, normal).reordered()
}

#[test]
fn a_mesh_is_simplified_as_far_as_the_limit_on_error_allows() {
    let mut hills = scene([(QUAD, GREY, at([0.0, 0.0, -2.0], [1.0; 3]))]);
    hills.meshes[QUAD] = rippled(0.004);
    on_counting_device(|gpu| {
        let [lossless, strict, loose] =
            [0.0, 0.015, 0.1].map(|it| audit_with(gpu, &hills, |options| options.max_error = it));
        assert!(
            lossless.findings.is_empty() && lossless.without_remedy[0].evidence.contains("--max-error 0"),
            "{lossless:#?}"
        );
        assert!(!strict.findings.is_empty(), "{:?}", strict.without_remedy);
        let [finer, coarser] = [&strict, &loose].map(|audit| audit.findings[0].trade[0]);
        assert!(finer.triangles > coarser.triangles && finer.flip < coarser.flip, "{finer}; {coarser}");
        assert!(strict.total.worst_error <= 0.015 && !strict.findings[0].trade[1].is_within, "{strict:#?}");
    });
}

#[test]
fn a_small_glaring_fault_is_not_advised_though_its_mean_error_is_small() {
    // One corner of this black pane is half clear, and a cut-out would make a hole of it.
    let mut fence = scene([(QUAD, FENCE, at([0.0, 0.0, -4.0], [2.0; 3]))]);
    let alpha = |x: u32, y: u32| if x >= 10 || y >= 10 { 255 } else { 120 };
    fence.textures[0] = Texture::new(RgbaImage::from_fn(64, 64, |x, y| Rgba([0, 0, 0, alpha(x, y)])));
    fence.materials[FENCE].alpha = AlphaMode::Blend;
    fence.materials[FENCE].double_sided = false;
    on_counting_device(|gpu| {
        let audit = audit_with(gpu, &fence, |_| {});
        let finding = &audit.findings[0];
        assert!(
            finding.kind == Kind::CutoutBlend
                && !finding.has_remedy
                && finding.advice.contains("in one spot"),
            "{finding:#?}"
        );
        let loose = audit_with(gpu, &fence, |options| options.max_error = 0.1);
        assert!(loose.findings[0].has_remedy && loose.total.worst_error < 0.03, "{loose:#?}");
    });
}

#[test]
fn no_claim_rests_on_the_rest_pose_or_on_a_material_that_is_animated() {
    let mut poster = scene([(QUAD, FENCE, at([0.0, 0.0, -4.0], [0.05; 3]))]);
    poster.textures[0] = Texture::new(RgbaImage::from_pixel(384, 384, Rgba([200, 40, 40, 255])));
    poster.materials[FENCE].alpha = AlphaMode::Blend;
    let mut growing = poster.clone();
    animate(&mut growing, 0, Vec3::Z * -4.0, Property::Scale, &[1.0, 1.0, 1.0, 60.0, 60.0, 1.0]);
    let mut fading = poster.clone();
    fading.materials[FENCE].is_animated = true;

    let boxed =
        scene([(CUBE, GREY, at([0.0, 0.0, -5.0], [1.0; 3])), (BALL, RED, at([0.0, 0.0, -5.0], [0.5; 3]))]);
    let [jumping, opening] = [1, 0].map(|object| {
        let mut scene = boxed.clone();
        animate(&mut scene, object, Vec3::ZERO, Property::Translation, &[0.0, 0.0, 0.0, 0.0, 2.0, 0.0]);
        scene
    });
    let mut collider = boxed.clone();
    collider.objects[1].name = "ball-col".into();

    on_counting_device(|gpu| {
        assert_eq!(advised(gpu, &poster), [Kind::OversizedTexture, Kind::NeedlessBlend]);
        assert_eq!(advised(gpu, &growing), [Kind::NeedlessBlend]);
        assert_eq!(advised(gpu, &boxed), [Kind::NeverSeen]);
        for scene in [fading, jumping, opening, collider] {
            assert_eq!(advised(gpu, &scene), []);
        }
    });
}

#[test]
fn remedies_keep_what_moves_valid_and_are_timed_together() {
    let mut scene = scene([
        (CUBE, GREY, at([-3.0, 0.0, -9.0], [1.0; 3])),
        (ROOM, GREY, at([-3.0, 0.0, -9.0], [0.5; 3])),
        (BALL, RED, at([1.0, 0.0, -9.0], [1.0; 3])),
    ]);
    scene.meshes[ROOM] = ball(24, 16);
    scene.meshes[BALL] = ball(120, 60);
    fastrand::Rng::with_seed(0).shuffle(scene.meshes[BALL].indices.as_chunks_mut::<3>().0);
    swell(&mut scene, 2, 1.0);
    on_counting_device(|gpu| {
        let audit = audit_with(gpu, &scene, |options| {
            options.proves = true;
            options.budget_seconds = 20.0;
        });
        let mut kinds = Vec::from_iter(audit.findings.iter().map(|it| it.kind));
        kinds.sort();
        assert_eq!(kinds, [Kind::DenseMesh, Kind::IndexOrder, Kind::NeverSeen]);
        assert!(
            audit.warnings.is_empty() && audit.cameras.iter().any(|it| it.moment.is_some()),
            "{audit:#?}"
        );
        assert!(audit.together.unwrap().proof.image_error.unwrap().flip < Some(0.03));
        assert!(audit.conclusions()[0].starts_with("With all 3 remedies"), "{:?}", audit.conclusions());
    });
}

#[test]
fn a_card_keeps_both_sides_though_the_view_shows_only_its_front() {
    let [card, orb] = [rippled(0.0), ball(64, 32).reordered()].map(|mesh| {
        let mut scene = scene([(QUAD, TWO_SIDED, at([0.0, 0.0, -4.0], [1.0; 3]))]);
        scene.meshes[QUAD] = mesh;
        scene
    });
    on_counting_device(|gpu| {
        let is_advised = |scene| advised(gpu, scene).contains(&Kind::NeedlessDoubleSided);
        assert!(is_advised(&orb) && !is_advised(&card));
    });
}

#[test]
fn layers_are_those_that_show_and_pixels_are_no_more_than_the_picture_has() {
    let layer = |distance: f32| {
        (QUAD, GLASS, Affine3A::from_translation(Vec3::Z * -distance) * at([0.0; 3], [50.0; 3]))
    };
    // Six layers are before the fence, which is solid here, and twenty are behind it.
    let layers = (1..=6).chain(11..=30).map(|it| layer(it as f32));
    let mut scene = scene(layers.chain([(QUAD, FENCE, at([0.0, 0.0, -10.0], [50.0; 3]))]));
    scene.materials[FENCE].alpha = AlphaMode::Mask { cutoff: 0.0 };
    on_counting_device(|gpu| {
        let audit = audit_with(gpu, &scene, |_| {});
        let overdraw = audit.findings.iter().find(|it| it.kind == Kind::Overdraw).unwrap();
        assert!(
            overdraw.advice.contains("36,864 pixels, 6 layers deep") && !overdraw.has_remedy,
            "{overdraw:#?}"
        );
        assert!(audit.tables.materials.iter().all(|it| it.pixels == 36_864), "{:#?}", audit.tables.materials);
    });
}

#[test]
fn a_terrain_that_needs_its_triangles_underfoot_gets_levels_part_by_part() {
    let mut terrain = scene([(QUAD, GREY, Affine3A::IDENTITY)]);
    let mut random = fastrand::Rng::with_seed(0);
    let place = |uv: Vec2| Vec3::new(80.0 * uv.x - 40.0, (9.0 * uv.x).sin() - 0.4, 40.0 - 80.0 * uv.y);
    terrain.meshes[QUAD] = surface(170, 170, place, |_| Vec3::Y).reordered();
    let mesh = &mut terrain.meshes[QUAD];
    mesh.colors = mesh.positions.iter().map(|_| Vec3::splat(0.5 + 0.5 * random.f32()).extend(1.0)).collect();
    on_counting_device(|gpu| {
        let audit = audit_with(gpu, &terrain, |options| options.max_error = 0.02);
        let dense = audit.findings.iter().find(|it| it.kind == Kind::DenseMesh);
        assert!(dense.is_some_and(|it| it.advice.contains("parts, and give each levels")), "{audit:#?}");
        assert!(audit.total.worst_error <= 0.02 && audit.total.views_checked == 1, "{:?}", audit.total);
    });
}
