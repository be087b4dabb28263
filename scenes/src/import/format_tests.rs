//! FBX, PLY and STL.

use glam::{Vec2, Vec3, Vec4};

use super::fixtures::{SQUARE, assert_refused, assert_warnings, import_files, png};
use super::images::tests::{dds, red_dds};
use super::tests::{assert_survives, with_a_byte_changed, with_a_number_changed};
use crate::{AlphaMode, Projection, Scene, Slot};

/// A square of 100 cm in the ground plane of a Z-up file. It is placed twice, and once more hidden.
const FBX: &str = r#"; FBX 7.4.0 project file
FBXHeaderExtension: { FBXVersion: 7400 }
GlobalSettings: { Properties70: {
    P: "UpAxis", "int", "Integer", "", 2
    P: "UpAxisSign", "int", "Integer", "", 1
    P: "FrontAxis", "int", "Integer", "", 1
    P: "FrontAxisSign", "int", "Integer", "", -1
    P: "CoordAxis", "int", "Integer", "", 0
    P: "CoordAxisSign", "int", "Integer", "", 1
    P: "UnitScaleFactor", "double", "Number", "", 1
} }
Objects: {
    Geometry: 10, "Geometry::slab", "Mesh" {
        Vertices: *12 { a: 0,0,0,100,0,0,100,100,0,0,100,0 }
        PolygonVertexIndex: *4 { a: 0,1,2,-4 }
        LayerElementUV: 0 {
            MappingInformationType: "ByPolygonVertex"
            ReferenceInformationType: "Direct"
            UV: *8 { a: 0,0,1,0,1,1,0,1 }
        }
    }
    Model: 20, "Model::floor", "Mesh" { }
    Model: 21, "Model::ceiling", "Mesh" { Properties70: {
        P: "Lcl Translation", "Lcl Translation", "", "A", 0, 0, 300
        P: "RotationPivot", "Vector3D", "Vector", "", 100, 0, 0
        P: "Lcl Rotation", "Lcl Rotation", "", "A", 0, 180, 0
    } }
    Model: 22, "Model::spare", "Mesh" { Properties70: { P: "Visibility", "Visibility", "", "A", 0 } }
    Model: 23, "Model::eye", "Camera" { Properties70: { P: "Lcl Translation", "Lcl Translation", "", "A", 0, 0, 150 } }
    NodeAttribute: 24, "NodeAttribute::", "Camera" { Properties70: {
        P: "ApertureMode", "enum", "", "", 2
        P: "FieldOfView", "FieldOfView", "", "A", 40
    } }
    Material: 30, "Material::tiles", "" {
        ShadingModel: "lambert"
        Properties70: { P: "DiffuseColor", "Color", "", "A", 0, 0, 1 }
    }
    Texture: 40, "Texture::color", "" { RelativeFilename: "C:\art\tiles.tga" }
    Texture: 41, "Texture::bumps", "" { RelativeFilename: "bumps.dds" }
}
Connections: {
    C: "OO", 20, 0
    C: "OO", 21, 20
    C: "OO", 22, 0
    C: "OO", 23, 0
    C: "OO", 24, 23
    C: "OO", 10, 20
    C: "OO", 10, 21
    C: "OO", 10, 22
    C: "OO", 30, 20
    C: "OO", 30, 21
    C: "OP", 40, 30, "DiffuseColor"
    C: "OP", 41, 30, "NormalMap"
}
"#;

/// In one second the ceiling turns by a quarter, a bone pulls one edge of a sail up, and a blend shape bends it.
fn animated_fbx() -> String {
    let curve = |id: u32, [from, to]: [f32; 2]| {
        format!(
            r#"AnimationCurveNode: {id}0, "AnimCurveNode::", "" {{ }}
            AnimationCurve: {id}1, "AnimCurve::", "" {{
                KeyTime: *2 {{ a: 0,46186158000 }}
                KeyValueFloat: *2 {{ a: {from},{to} }}
                KeyAttrFlags: *1 {{ a: 4 }}
                KeyAttrDataFloat: *4 {{ a: 0,0,0,0 }}
                KeyAttrRefCount: *1 {{ a: 2 }}
            }}
            "#
        )
    };
    let identity = "*16 { a: 1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1 }";
    let objects = format!(
        r#"Objects: {{
        Geometry: 60, "Geometry::sail", "Mesh" {{
            Vertices: *9 {{ a: 0,0,0,100,0,0,0,100,0 }}
            PolygonVertexIndex: *3 {{ a: 0,1,-3 }}
        }}
        Model: 61, "Model::sail", "Mesh" {{ }}
        Model: 62, "Model::mast", "LimbNode" {{ }}
        Model: 63, "Model::boom", "LimbNode" {{ }}
        Deformer: 64, "Deformer::", "Skin" {{ }}
        Deformer: 65, "SubDeformer::", "Cluster" {{
            Indexes: *2 {{ a: 0,2 }}
            Weights: *2 {{ a: 1,0.5 }}
            Transform: {identity}
            TransformLink: {identity}
        }}
        Deformer: 66, "SubDeformer::", "Cluster" {{
            Indexes: *2 {{ a: 1,2 }}
            Weights: *2 {{ a: 1,0.5 }}
            Transform: {identity}
            TransformLink: {identity}
        }}
        Deformer: 67, "Deformer::", "BlendShape" {{ }}
        Deformer: 68, "SubDeformer::", "BlendShapeChannel" {{ Properties70: {{ P: "DeformPercent", "Number", "", "A", 0 }} }}
        Geometry: 69, "Geometry::bent", "Shape" {{
            Indexes: *1 {{ a: 0 }}
            Vertices: *3 {{ a: -40,0,0 }}
        }}
        AnimationStack: 70, "AnimStack::wind", "" {{ }}
        AnimationLayer: 71, "AnimLayer::", "" {{ }}
        {}{}{}"#,
        curve(8, [0.0, 90.0]),
        curve(9, [0.0, 200.0]),
        curve(10, [0.0, 100.0]),
    );
    let mut connections = String::from("Connections: {\n");
    let children = [(61, 0), (62, 0), (63, 62), (60, 61), (64, 60), (65, 64), (66, 64), (62, 65), (63, 66)];
    let more = [(67, 60), (68, 67), (69, 68), (71, 70), (80, 71), (90, 71), (100, 71)];
    connections.extend(
        children.iter().chain(&more).map(|(child, parent)| format!("C: \"OO\", {child}, {parent}\n")),
    );
    for (id, target, property, component) in [
        (8, 21, "Lcl Rotation", "d|Z"),
        (9, 63, "Lcl Translation", "d|Z"),
        (10, 68, "DeformPercent", "d|DeformPercent"),
    ] {
        connections += &format!(
            "C: \"OP\", {id}0, {target}, \"{property}\"\nC: \"OP\", {id}1, {id}0, \"{component}\"\n"
        );
    }
    FBX.replace("Objects: {", &objects).replace("Connections: {", &connections)
}

#[test]
fn an_fbx_plays_as_its_library_evaluates_it() {
    let text = animated_fbx();
    let mut scene = import_files(&[("boat.fbx", text.as_bytes())]).unwrap();
    assert_eq!((&*scene.motion.animations[0].name, scene.motion.objects.len()), ("wind", 2));
    let rest = scene.clone();
    scene.bake_pose(crate::Moment::at(0.5));

    let axes = ufbx::CoordinateAxes::right_handed_y_up();
    let options = ufbx::LoadOpts { target_axes: axes, target_unit_meters: 1.0, ..Default::default() };
    let fbx = ufbx::load_memory(text.as_bytes(), options).unwrap();
    let options = ufbx::EvaluateOpts { evaluate_skinning: true, ..Default::default() };
    let expected = ufbx::evaluate_scene(&fbx, &fbx.anim, 0.5, options).unwrap();
    for name in ["ceiling", "sail"] {
        let node = expected.find_node(name).unwrap();
        let mesh = node.mesh.as_ref().unwrap();
        let is_drawn_at = |scene: &Scene, &point: &ufbx::Vec3| {
            let point = if mesh.skinned_is_local {
                ufbx::transform_position(&node.geometry_to_world, point)
            } else {
                point
            };
            let point = glam::dvec3(point.x, point.y, point.z).as_vec3();
            let object = scene.objects.iter().find(|object| &*object.name == name).unwrap();
            scene.meshes[object.mesh]
                .positions
                .iter()
                .any(|&it| object.transform.transform_point3(it).distance(point) < 1e-4)
        };
        assert!(mesh.skinned_position.values.iter().all(|point| is_drawn_at(&scene, point)), "{name}");
        assert!(!mesh.skinned_position.values.iter().all(|point| is_drawn_at(&rest, point)), "{name}");
    }
}

#[test]
fn an_fbx_keeps_its_instances_pivots_and_cameras_in_metres_with_y_up() {
    let scene =
        import_files(&[("room.fbx", format!("\u{FEFF}{}", FBX.replace('\n', "\r")).as_bytes())]).unwrap();
    assert_warnings(&scene, &["hidden objects", "tiles.tga", "bumps.dds"]);
    assert_eq!(Vec::from_iter(scene.objects.iter().map(|it| &*it.name)), ["floor", "ceiling"]);
    assert_eq!((scene.meshes.len(), scene.meshes[0].name.as_str(), scene.triangle_count()), (1, "slab", 4));
    let ceiling = scene.object_bounds()[1];
    assert!(ceiling.min.abs_diff_eq(Vec3::new(1.0, 3.0, -1.0), 1e-5), "{ceiling:?}");
    assert!(ceiling.max.abs_diff_eq(Vec3::new(2.0, 3.0, 0.0), 1e-5), "{ceiling:?}");
    assert_eq!(scene.meshes[0].uvs[0], Vec2::Y);

    // An FBX camera looks along its own +X.
    let camera = scene.cameras[0].camera;
    assert!(
        camera.eye.abs_diff_eq(Vec3::Y * 1.5, 1e-5) && camera.forward().abs_diff_eq(Vec3::X, 1e-5),
        "{camera:?}"
    );
    assert!(
        matches!(camera.projection, Projection::Perspective { fov_y } if (fov_y.to_degrees() - 40.0).abs() < 1e-3)
    );
}

#[test]
fn an_fbx_finds_its_images_nearby_or_inside_itself() {
    let flat_bc5 = dds(b"ATI2", 4, &[128, 128, 0, 0, 0, 0, 0, 0].repeat(2));
    let files = [("room.fbx", FBX.as_bytes()), ("Textures/tiles.dds", &red_dds()), ("bumps.dds", &flat_bc5)];
    let scene = import_files(&files).unwrap();
    let texture = |scene: &Scene, slot| scene.textures[scene.materials[0].map(slot).unwrap().texture].clone();
    assert_eq!((scene.materials[0].name.as_str(), scene.materials[0].base_color), ("tiles", Vec4::ONE));
    assert_eq!(
        (texture(&scene, Slot::BaseColor).name.as_str(), texture(&scene, Slot::BaseColor).bytes()),
        ("tiles.dds", 32)
    );
    assert_eq!(texture(&scene, Slot::Normal).image.get_pixel(0, 0).0, [128, 128, 255, 255]);

    use base64::Engine;
    let content = base64::prelude::BASE64_STANDARD.encode(png(0));
    let video = format!("Video: 50, \"Video::v\", \"Clip\" {{\nContent: , \"{content}\"\n}}\nTexture: 41");
    let embedded =
        FBX.replace("Texture: 41", &video).replace("C: \"OO\", 20, 0", "C: \"OO\", 20, 0\nC: \"OO\", 50, 40");
    let scene = import_files(&[("room.fbx", embedded.as_bytes())]).unwrap();
    assert_eq!(texture(&scene, Slot::BaseColor).image.get_pixel(0, 0).0, [255, 0, 0, 0]);
    assert!(matches!(scene.materials[0].alpha, AlphaMode::Mask { .. }));
}

const PLY_HEADER: &str = "element vertex 4\nproperty float x\nproperty float y\nproperty float z\nproperty uchar red\n\
    property uchar green\nproperty uchar blue\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n";

fn text_ply() -> String {
    format!(
        "ply\nformat ascii 1.0\n{PLY_HEADER}0 0 0 255 0 0\n1. 0 0 255 0 0\n\n1 1 .0 255 0 0\n0 1 0 255 0 0\n4 0 1 2 3\n"
    )
}

fn binary_ply(order: &str, bytes: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let mut file = format!("ply\nformat binary_{order}_endian 1.0\n{PLY_HEADER}").into_bytes();
    for position in SQUARE {
        file.extend(position.into_iter().flat_map(|value| bytes(value.to_bits())).chain([255, 0, 0]));
    }
    file.extend([4].into_iter().chain((0..4).flat_map(bytes)));
    file
}

const TEXT_STL: &str = "solid lid\nfacet normal -1.#IND00 0 0\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 1 1 0\nendloop\n\
    endfacet\nendsolid lid\nSOLID\nFACET NORMAL 0 0 0\nOUTER LOOP\nVERTEX 0 0 0\nVERTEX 1 1 0\nVERTEX 0 1 0\nENDLOOP\nENDFACET\nENDSOLID\n";

fn binary_stl(count: u32) -> Vec<u8> {
    let mut file = format!("{:80}", "solid made by a careless exporter").into_bytes();
    file.extend(count.to_le_bytes());
    for triangle in [[0, 1, 2], [0, 2, 3]] {
        file.extend([0; 12].iter().chain(bytemuck::bytes_of(&triangle.map(|at| SQUARE[at]))).chain(&[0; 2]));
    }
    file
}

#[test]
fn every_form_of_ply_and_stl_gives_the_same_square() {
    for (name, file) in [
        ("scan.ply", text_ply().into_bytes()),
        ("scan.ply", text_ply().replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("scan.ply", binary_ply("little", u32::to_le_bytes)),
        ("scan.ply", binary_ply("big", u32::to_be_bytes)),
        ("part.stl", TEXT_STL.into()),
        ("part.stl", binary_stl(2)),
    ] {
        let scene = import_files(&[(name, &file)]).unwrap();
        assert_warnings(&scene, &[]);
        assert_eq!((scene.triangle_count(), scene.bounds().max), (2, Vec3::new(1.0, 1.0, 0.0)), "{name}");
        let mesh = scene.meshes.last().unwrap();
        assert!(
            mesh.normals.iter().all(|&normal| normal == Vec3::Z) && name.starts_with(&mesh.name),
            "{mesh:?}"
        );
        assert_eq!(mesh.colors.first(), name.ends_with("ply").then_some(&Vec4::new(1.0, 0.0, 0.0, 1.0)));
    }
}

#[test]
fn a_ply_may_have_strips_and_a_texture_for_its_faces() {
    let textured = text_ply()
        .replace("end_header", "property list uchar float texcoord\ncomment TextureFile a.png\nelement tristrips 1\nproperty list int int vertex_indices\nend_header")
        .replace("4 0 1 2 3", "3 0 1 2 6 0 0 1 0 1 .25\n5 0 1 3 2 -1");
    let scene = import_files(&[("scan.ply", textured.as_bytes()), ("a.png", &png(255))]).unwrap();
    assert_eq!((scene.triangle_count(), scene.meshes[0].uvs[2]), (3, Vec2::new(1.0, 0.75)));
    assert!(scene.meshes[0].normals.iter().all(|&normal| normal == Vec3::Z));
    assert_eq!(scene.textures[0].name, "a.png");
}

#[test]
fn false_counts_and_broken_positions_are_refused() {
    for (name, file, cause) in [
        ("a.ply", text_ply().replace("vertex 4", "vertex 4000000000"), "promises more elements"),
        (
            "a.ply",
            text_ply().replace("end_header", "element air 4000000000\nend_header"),
            "promises more elements",
        ),
        ("a.ply", text_ply().replace("4 0 1 2 3", "4 0 1 2 4"), "face 0: vertex 4 does not exist"),
        ("a.ply", text_ply().replace("1. 0 0", "1.#QNAN0 0 0"), "vertex 1 is missing or not finite"),
        ("a.stl", TEXT_STL.replace("vertex 1 0 0", "vertex 1.#INF00 0 0"), "solid \"lid\": triangle 0"),
        ("a.fbx", FBX.replace("0,1,2,-4", "0,1,2,-9"), "invalid FBX: it is damaged"),
        ("a.fbx", "v 0 0 0".into(), "invalid FBX"),
    ] {
        assert_refused(import_files(&[(name, file.as_bytes())]), cause);
    }
    assert_refused(import_files(&[("a.stl", &binary_stl(3))]), "promises 3 triangles, but it has 2");
    assert_refused(import_files(&[("a.stl", &binary_stl(u32::MAX))]), "limit of 100000000");
}

#[test]
fn binary_files_that_are_cut_short_are_refused() {
    for (name, file) in [("a.ply", binary_ply("big", u32::to_be_bytes)), ("a.stl", binary_stl(2))] {
        assert!((0..file.len()).all(|length| import_files(&[(name, &file[..length])]).is_err()), "{name}");
    }
}

#[test]
fn mutated_fbx_ply_and_stl_never_panic() {
    let texts = [("a.fbx", animated_fbx()), ("a.ply", text_ply()), ("a.stl", TEXT_STL.to_owned())];
    for (name, text) in &texts {
        assert_survives(|rng| {
            let mutant = with_a_number_changed(text.as_bytes(), rng);
            import_files(&[(name, &if rng.bool() { with_a_byte_changed(&mutant, rng) } else { mutant })])
        });
    }
    for (name, file, changes) in
        [("a.ply", binary_ply("little", u32::to_le_bytes), 1), ("a.stl", binary_stl(2), 4)]
    {
        assert_survives(|rng| {
            import_files(&[(name, &(0..changes).fold(file.clone(), |it, _| with_a_byte_changed(&it, rng)))])
        });
    }
}
