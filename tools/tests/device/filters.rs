//! Cluster and triangle culling: their counts against a plain CPU implementation, and their corner cases.

use glam::{Affine3A, DVec2, DVec3, Mat3, Vec2, Vec3, Vec3Swizzles};
use zlab_renderer::{Census, CullingTable, Feature, GpuScene, Picture};
use zlab_scenes::{Aabb, Camera, Cluster, ClusterShape, Mesh, PreparedMesh, Scene, TriangleOrder};

use crate::harness::*;
use crate::shapes::*;

fn census(scene: &GpuScene, variant: &str) -> Census {
    settle(scene, variant, &ahead(), SIZE).0.census(&ahead(), &settings(variant)).unwrap()
}

/// Balls near and far, plain, mirrored and double-sided; some behind a wall, some over the frustum's edge.
fn gallery() -> Scene {
    let ball = |i: usize| {
        let (depth, across) = (4.0 + 1.3 * i as f32, (i * 7 % 12) as f32 / 5.0 - 1.1);
        let scale = [if i.is_multiple_of(3) { -1.2 } else { 0.8 }, 1.0, 1.5];
        let place = at([across * depth, 0.3, -depth], scale) * Affine3A::from_rotation_x(i as f32);
        (BALL, if i % 4 == 1 { TWO_SIDED } else { RED }, place)
    };
    scene((0..12).map(ball).chain([(QUAD, GREY, over_pixels([-9.0, -9.0, 59.0, 99.0], 5.5))]))
}

/// The focal length of the camera `ahead`, in pixels.
fn focal_length() -> f64 {
    f64::from(SIZE.y) / 2.0 / 30f64.to_radians().tan()
}

/// Pixel position and distance, from the camera `ahead`.
fn project(point: Vec3) -> DVec3 {
    let (point, size) = (point.as_dvec3(), SIZE.as_dvec2());
    (size / 2.0 + DVec2::new(point.x, -point.y) * focal_length() / -point.z).extend(-point.z)
}

const SNAP: f64 = 1.0 / 256.0;

/// The most that snapping can change twice the area of a triangle that spans this many pixels.
fn snapping_margin(span: DVec2) -> f64 {
    2.0 * SNAP * (span.element_sum() + 4.0 * SNAP)
}

/// What the filters ask of a set of projected points.
struct Extent {
    low: DVec3,
    high: DVec3,
}

impl Extent {
    fn of(points: &[DVec3]) -> Self {
        let fold = |pick| points.iter().copied().reduce(pick).unwrap();
        Self { low: fold(DVec3::min as fn(_, _) -> _), high: fold(DVec3::max) }
    }

    fn centres(&self) -> [DVec2; 2] {
        [(self.low.truncate() - 0.5 - SNAP).ceil(), (self.high.truncate() - 0.5 + SNAP).floor()]
    }

    fn is_small(&self) -> bool {
        self.centres()[0].cmpgt(self.centres()[1]).any()
    }

    fn is_outside(&self) -> bool {
        self.high.truncate().min_element() < 0.0 || self.low.truncate().cmpgt(SIZE.as_dvec2()).any()
    }

    /// Behind every pixel of every 8×8 tile that it touches.
    fn is_hidden(&self, distances: &[f32]) -> bool {
        let [a, b] = self.centres();
        let (first, last) = (a.min(b).max(DVec2::ZERO), a.max(b).min(SIZE.as_dvec2() - 1.0));
        let span = |axis: usize| first[axis] as u32 & !7..=(last[axis] as u32 | 7).min(SIZE[axis] - 1);
        let mut pixels = span(1).flat_map(|y| span(0).map(move |x| distances[(y * SIZE.x + x) as usize]));
        first.cmple(last).all() && pixels.all(|distance| f64::from(distance) * 1.0008 < self.low.z)
    }
}

/// `failures` has, for each group of triangles, how many they are and which filters they fail.
/// The device works in single precision, so a few on a boundary may fall the other way.
#[track_caller]
fn assert_counts<const N: usize>(table: &CullingTable, failures: &[(u64, [bool; N])], tolerance: u64) {
    let count = |test: &dyn Fn(&[bool; N]) -> bool| {
        failures.iter().filter(|it| test(&it.1)).map(|it| it.0).sum::<u64>()
    };
    assert_eq!((table.processed, table.filters.len()), (count(&|_| true), N));
    assert_eq!(table.processed - table.culled, table.drawn, "the columns add up");
    for (index, filter) in table.filters.iter().enumerate() {
        let alone = count(&|failed| failed[index]);
        let in_sequence = count(&|failed| failed.iter().position(|&failed| failed) == Some(index));
        assert!(
            in_sequence > 4 * tolerance,
            "the scene gives {} too little to do: {in_sequence}",
            filter.name
        );
        let error = filter.alone.abs_diff(alone).max(filter.in_sequence.abs_diff(in_sequence));
        assert!(error <= tolerance, "{filter:?}, but the CPU has {alone} and {in_sequence}");
    }
}

fn corners(mesh: &Mesh, indices: &[u32], transform: &Affine3A) -> Vec<DVec3> {
    indices.iter().map(|&index| project(transform.transform_point3(mesh.positions[index as usize]))).collect()
}

fn triangle_failures(scene: &Scene, picture: &Picture) -> Vec<(u64, [bool; 4])> {
    let (distances, mut failures) = (picture.distances(), Vec::new());
    for object in &scene.objects {
        let mesh = &scene.meshes[object.mesh];
        for &[a, b, c] in corners(mesh, &mesh.indices, &object.transform).as_chunks().0 {
            let extent = Extent::of(&[a, b, c]);
            let clockwise = (b - a).truncate().perp_dot((c - a).truncate())
                * if object.is_mirrored() { -1.0 } else { 1.0 };
            let margin = snapping_margin((extent.high - extent.low).truncate());
            let faces_away = !scene.materials[object.material].double_sided && clockwise > margin;
            let no_area = a == b || b == c || c == a;
            failures.push((
                1,
                [faces_away || no_area, extent.is_hidden(&distances), extent.is_small(), extent.is_outside()],
            ));
        }
    }
    failures
}

#[test]
fn triangle_counts_match_the_cpu_with_and_without_ballot() {
    // A corner pulled up to the camera keeps each ball from being culled whole.
    let mut gallery = gallery();
    for object in gallery.objects.iter_mut().filter(|object| object.mesh == BALL) {
        let mut mesh = gallery.meshes[BALL].clone();
        mesh.positions[0] = object.transform.inverse().transform_point3(Vec3::NEG_Z);
        object.mesh = gallery.meshes.len();
        gallery.meshes.push(mesh);
    }
    for without in [&[][..], &[Feature::SubgroupBallot]] {
        on_device_without(without, |gpu| {
            if !has_fine_snapping(gpu) {
                return;
            }
            let scene = load(gpu, gallery.clone());
            let expected = triangle_failures(scene.source(), &picture(&scene, "naive", &ahead()));
            for size in [64, 256] {
                let census =
                    census(&scene, &format!("pyramid triangles=on depth-tiles=grid cluster-size={size}"));
                assert_counts(&census.culling[0], &expected, 12);
                assert_eq!(census.culling[0].drawn, census.counters.triangles_drawn);
            }
        });
    }
}

/// Whether every triangle that the cluster's cone and box allow faces away from the camera `ahead`, by so much that
/// snapping cannot turn the thinnest of them over.
fn faces_away(cluster: &Cluster, transform: &Affine3A) -> bool {
    if cluster.cone == Cluster::NO_CONE {
        return false;
    }
    let [x, y, z, sine] = cluster.cone.map(|byte| f32::from(byte) / 127.0);
    let eye = transform.inverse().transform_point3(Vec3::ZERO);
    // This is how far behind a triangle's plane the eye is, at the least, in the mesh's own space.
    let clearance = |corner: Vec3| {
        let angle = (corner - eye).angle_between(Vec3::new(x, y, z)) + sine.asin();
        corner.distance(eye) * angle.cos()
    };
    let least_clearance = cluster.bounds.corners().map(clearance).into_iter().fold(f32::MAX, f32::min);

    let extent = Extent::of(&cluster.bounds.corners().map(|it| project(transform.transform_point3(it))));
    let linear = Mat3::from(transform.matrix3).as_dmat3();
    let thinnest = f64::from(cluster.thinnest);
    let least_area = focal_length().powi(2) * linear.determinant().abs() * f64::from(least_clearance)
        / extent.high.z.powi(3)
        * thinnest.powi(2);

    // A step along the mesh moves a point on screen both sideways and, off the centre, by its change of depth.
    let middle = SIZE.as_dvec2() / 2.0;
    let [first, last] = extent.centres();
    let off_centre = (first - middle).abs().max((last - middle).abs()) + 2.0;
    let sideways = DVec2::new(linear.row(0).length(), linear.row(1).length()) * focal_length();
    let greatest_span = (sideways + linear.row(2).length() * off_centre) / extent.low.z * thinnest;
    least_area > snapping_margin(greatest_span)
}

#[test]
fn cluster_counts_match_the_cpu() {
    let mut gallery = gallery();
    gallery.meshes[BALL] = ball(64, 48);
    on_device(|gpu| {
        if !has_fine_snapping(gpu) {
            return;
        }
        let scene = load(gpu, gallery.clone());
        let distances = picture(&scene, "naive", &ahead()).distances();
        let box_extent = |bounds: Aabb, transform: &Affine3A| {
            Extent::of(&bounds.corners().map(|corner| project(transform.transform_point3(corner))))
        };
        let mut failures = Vec::new();
        for object in &gallery.objects {
            let mesh = &gallery.meshes[object.mesh];
            let whole = box_extent(mesh.bounds(), &object.transform);
            if whole.is_outside() || whole.is_hidden(&distances) {
                continue;
            }
            let is_one_sided = !gallery.materials[object.material].double_sided;
            for cluster in
                PreparedMesh::new(mesh, TriangleOrder::Optimised, Some((64, ClusterShape::Facing))).clusters
            {
                let extent = box_extent(cluster.bounds, &object.transform);
                let is_turned_away = is_one_sided && faces_away(&cluster, &object.transform);
                let failed = [extent.is_outside(), is_turned_away, extent.is_hidden(&distances)];
                failures.push((cluster.triangles.len() as u64, failed));
            }
        }

        // One cluster on a boundary may fall the other way.
        let variant = "pyramid clusters=on depth-tiles=grid";
        assert_counts(&census(&scene, variant).culling[0], &failures, 64);

        gallery.materials[RED].double_sided = true;
        let two_sided = census(&load(gpu, gallery), variant);
        assert_eq!(two_sided.culling[0].filters[1].alone, 0);
    });
}

#[test]
fn cones_hold_under_mirroring_uneven_scale_and_shear_without_any_depth_test() {
    let shear = Affine3A::from_mat3(Mat3::from_cols(Vec3::X, Vec3::new(1.5, 1.0, 0.0), Vec3::Z));
    let around = (0..12).map(|i| {
        Camera::look_at(Vec2::from_angle(i as f32).extend(0.3).yzx() * (2.2 + i as f32 / 4.0), Vec3::ZERO)
    });
    let stops: Vec<_> = around.flat_map(|camera| dwell([camera]).pop()).collect();
    let variants = cases(&["frustum clusters=on", "queries clusters=on", "frustum clusters=on triangles=on"]);
    on_device(|gpu| {
        for transform in
            [at([0.0; 3], [-1.0, 1.0, 1.0]), at([0.0; 3], [0.3, 1.5, -1.0]), shear * at([0.0; 3], [0.6; 3])]
        {
            let [one_sided, two_sided] = [RED, TWO_SIDED].map(|material| {
                let mut scene = scene([(BALL, material, transform)]);
                scene.meshes[BALL] = ball(48, 32);
                let outcomes = assert_exact(&load(gpu, scene), &variants, &stops);
                [0, 1].map(|case| {
                    outcomes[case].counters.iter().map(|counters| counters.triangles_drawn).sum::<u64>()
                })
            });
            // Coarse snapping could turn more triangles over, so fewer cones can be trusted.
            let most_left = if gpu.info().sub_pixel_bits >= 8 { two_sided[0] * 9 / 10 } else { two_sided[0] };
            assert!(one_sided[0] < most_left && one_sided[0] == one_sided[1], "{one_sided:?} {two_sided:?}");
        }
    });
}

/// Slivers beside pixel centres, for a sub-pixel grid of this step.
fn slivers(step: f32) -> Scene {
    let point = |x: f32, y: f32| Vec3::from(over_pixels([x, y, x, y], 4.0).translation);
    let mut random = fastrand::Rng::with_seed(3);
    let mut positions: Vec<Vec3> = Vec::new();
    for (x, y) in (0..40).flat_map(|x| (0..20).map(move |y| (x as f32 * 3.0 + 1.5, y as f32 * 3.0 + 1.5))) {
        // Wound either way, and within a step of the grid of the centre.
        let mut near = |value: f32| value + (random.f32() - 0.5) * 2.0 * step;
        positions.extend([point(near(x), y - 0.9), point(near(x), y + 0.9), point(near(x), y + 0.1)]);
    }
    // Drawn apart, since lavapipe judges facing before snapping in any draw that it has to clip.
    let past_the_camera =
        vec![Vec3::new(-1.0, -0.5, 2.0), Vec3::new(1.0, -0.5, -9.0), Vec3::new(-2.0, -0.5, -9.0)];
    let mut scene = scene([(0, RED, Affine3A::IDENTITY), (1, GREY, Affine3A::IDENTITY)]);
    let mesh = |corners: Vec<Vec3>| {
        Mesh::new(corners.clone(), vec![Vec3::Z; corners.len()], (0..corners.len() as u32).collect())
    };
    scene.meshes = vec![mesh(positions), mesh(past_the_camera)];
    scene
}

#[test]
fn slivers_that_only_snapping_brings_onto_a_pixel_centre_are_kept() {
    on_device(|gpu| {
        let scene = load(gpu, slivers(0.5f32.powi(gpu.info().sub_pixel_bits as i32)));
        assert!(red_pixels(&picture(&scene, "naive", &ahead())) > 50);
        assert_exact(
            &scene,
            &cases(&["frustum triangles=on", "fast triangles=on", "fast cluster-shape=facing"]),
            &dwell([ahead()]),
        );
    });
}

#[test]
fn a_tiny_budget_takes_many_rounds_and_loses_nothing() {
    let mut gallery = gallery();
    // Too many vertices for 16-bit indices, and too many triangles for any one round.
    gallery.meshes.push(ball(300, 230));
    gallery.objects[0].mesh = gallery.meshes.len() - 1;
    gallery.objects[0].transform = at([1.0, 0.0, -3.0], [0.7; 3]);
    gallery.objects[2].material = GLASS;
    on_device(|gpu| {
        let tiny = "fast triangles=on index-budget=1024";
        let variants = [
            tiny,
            &format!("{tiny} index-buffers=1 prepass=on async=on"),
            &format!("{tiny} submit=direct compaction=off"),
        ];
        let outcomes = assert_exact(
            &load(gpu, gallery),
            &cases(&[&["fast triangles=on"], &variants[..]].concat()),
            &dwell([ahead()]),
        );
        let roomy = outcomes[0].counters.last().unwrap();
        for counters in outcomes[1..].iter().map(|outcome| outcome.counters.last().unwrap()) {
            assert_eq!(counters.survivors, roomy.survivors);
            assert!(counters.rounds > 250 && roomy.rounds < 40, "{} and {}", counters.rounds, roomy.rounds);
        }
        let queue = if gpu.info().has(Feature::SecondQueue) { "second queue" } else { "same queue" };
        assert_eq!(outcomes[2].counters[0].async_culling, Some(queue));
    });
}

#[test]
fn the_clusters_of_one_mesh_are_drawn_in_the_chosen_order() {
    // Eight layers of one cluster each, in one mesh. The object is turned round, so order is not its own -Z.
    let layer = |i: u32| {
        surface(
            8,
            4,
            move |uv| ((uv - 0.5) * Vec2::new(-2.0, 2.0)).extend(10.0 + 9.0 * (i * 3 % 8) as f32),
            |_| Vec3::NEG_Z,
        )
    };
    let mut stack = Mesh::default();
    for layer in (0..8).map(layer) {
        stack.indices.extend(layer.indices.iter().map(|index| index + stack.positions.len() as u32));
        stack.positions.extend(layer.positions);
        stack.normals.extend(layer.normals);
    }
    let mut scene = scene([(QUAD, RED, at([0.0; 3], [-99.0, 99.0, -1.0]))]);
    scene.meshes[QUAD] = stack;
    on_device(|gpu| {
        let scene = load(gpu, scene);
        for filter in ["clusters=on", "triangles=on", "clusters=on compaction=off"] {
            let overdraw =
                |order| census(&scene, &format!("frustum submit=indirect {filter} order={order}")).overdraw();
            assert_eq!(["front-to-back", "back-to-front"].map(overdraw), [1.0, 8.0], "{filter}");
        }
    });
}

#[test]
fn the_oracle_draws_the_triangles_that_own_a_pixel_and_no_others() {
    let objects = [
        (QUAD, GREY, over_pixels([10.0, 10.0, 60.0, 60.0], 4.0)),
        // Hidden; showing a corner that its triangles share; too small for a pixel; blended, in front and behind.
        (BALL, RED, over_pixels([20.0, 20.0, 30.0, 30.0], 9.0)),
        (
            QUAD,
            RED,
            over_pixels([10.0, 5.0, 30.0, 25.0], 9.0)
                * Affine3A::from_rotation_z(0.785)
                * at([0.0; 3], [0.5; 3]),
        ),
        (QUAD, RED, over_pixels([80.1, 20.1, 80.4, 20.4], 3.0)),
        (QUAD, GLASS, over_pixels([20.0, 20.0, 30.0, 30.0], 2.0)),
        (QUAD, GLASS, over_pixels([20.0, 20.0, 30.0, 30.0], 6.0)),
    ];
    let elsewhere = Camera::look_at(Vec3::ZERO, Vec3::Z);
    on_device_having(&[Feature::PrimitiveId, Feature::FragmentStores], |gpu| {
        for outcome in assert_exact(
            &load(gpu, scene(objects)),
            &cases(&["fast occlusion=oracle", "prepass occlusion=oracle"]),
            &dwell([ahead(), elsewhere]),
        ) {
            let drawn = [0, 5].map(|frame| {
                (outcome.counters[frame].objects_drawn, outcome.counters[frame].triangles_drawn)
            });
            assert_eq!(drawn, [(3, 6), (0, 0)]);
        }
    });
}
