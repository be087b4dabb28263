use glam::{Vec2, Vec3, Vec4};
use serde_json::{Value, json};

use crate::import::fixtures::{Gltf, SQUARE, assert_refused, assert_warnings, import_files};
use crate::{AlphaMode, Filter, Projection, Sampler, Wrap};

#[test]
fn binary_embedded_and_external_buffers_give_one_scene() {
    let gltf = Gltf::square();
    let binary = gltf.import().unwrap();
    assert_eq!(binary.meshes[0].positions, [0, 1, 2, 0, 2, 3].map(|vertex| Vec3::from(SQUARE[vertex])));
    assert_eq!(binary.meshes[0].normals, [Vec3::Z; 6]);
    for uri in [gltf.data_uri(), "a%20b/%C3%A9.bin".into()] {
        let files = [("model.gltf", &gltf.to_json(&uri)[..]), ("a b/é.bin", &gltf.buffer)];
        assert_eq!(import_files(&files).unwrap(), binary);
    }
}

#[test]
fn the_default_scene_is_flattened_and_its_instances_share_a_mesh() {
    let mut gltf = Gltf::square();
    gltf.json["scene"] = 1.into();
    gltf.json["scenes"] = json!([{}, { "nodes": [0] }]);
    gltf.json["nodes"] = json!([
        { "children": [1, 2], "scale": [2, 2, 2] },
        { "mesh": 0, "name": "moved", "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 3, 0, 0, 1] },
        { "mesh": 0, "scale": [-1, 1, 1] },
        { "mesh": 0, "name": "in no scene" },
    ]);
    let scene = gltf.import().unwrap();
    let [moved, mirrored] = &scene.objects[..] else { panic!("{:?}", scene.objects) };
    assert_eq!((&*moved.name, &*mirrored.name, scene.meshes.len()), ("moved", "node-2", 1));
    assert_eq!(moved.transform.transform_point3(Vec3::Y), Vec3::new(6.0, 2.0, 0.0));
    assert!(mirrored.is_mirrored() && !moved.is_mirrored());
}

#[test]
fn a_deep_hierarchy_needs_no_deep_stack() {
    let mut gltf = Gltf::square();
    let chain = (1..=50_000).map(|child| json!({ "children": [child], "translation": [1, 0, 0] }));
    gltf.json["nodes"] = chain.chain([json!({ "mesh": 0 })]).collect();
    assert_eq!(gltf.import().unwrap().objects[0].transform.translation.x, 50_000.0);
}

#[test]
fn cameras_lose_their_scale_and_get_distinct_names() {
    let mut gltf = Gltf::square();
    gltf.json["cameras"] = json!([
        { "name": "street", "perspective": { "yfov": 0.5 } },
        { "orthographic": { "xmag": 1, "ymag": 3 } },
        { "name": "blind", "perspective": { "yfov": 0 } },
    ]);
    gltf.json["nodes"] = json!([
        { "mesh": 0, "children": [1, 2, 3, 4] },
        { "camera": 0, "translation": [1, 2, 3], "rotation": [0, 0.6, 0, 0.6], "scale": [-2, 3, 4] },
        { "camera": 0 }, { "camera": 1 }, { "camera": 2 },
    ]);
    let scene = gltf.import().unwrap();
    let names: Vec<_> = scene.cameras.iter().map(|named| &named.name).collect();
    assert_eq!(names, ["street", "street-2", "camera-1"]);
    let street = scene.cameras[0].camera;
    assert_eq!(street.eye, Vec3::new(1.0, 2.0, 3.0));
    assert!(street.forward().abs_diff_eq(Vec3::NEG_X, 1e-6));
    assert_eq!(street.projection, Projection::Perspective { fov_y: 0.5 });
    assert_eq!(scene.cameras[2].camera.projection, Projection::Orthographic { height: 6.0 });
    assert_warnings(&scene, &["blind"]);
}

#[test]
fn strips_and_fans_without_indices_keep_their_winding() {
    for (mode, order) in [(5, [0, 1, 3, 2]), (6, [0, 1, 2, 3])] {
        let mut gltf = Gltf::square();
        let positions = gltf.accessor(&order.map(|vertex| SQUARE[vertex]), 5126, "VEC3");
        *gltf.primitive() = json!({ "attributes": { "POSITION": positions }, "mode": mode });
        assert_eq!(gltf.import().unwrap().meshes[0].normals, [Vec3::Z; 6]);
    }
}

#[test]
fn interleaved_sparse_and_normalised_accessors_are_read() {
    let mut gltf = Gltf::square();
    gltf.json["extensionsRequired"] = json!(["KHR_mesh_quantization"]);
    let normals = gltf.accessor(&[[0, 0, i8::MIN, 0, 51, 0, -1, 0]; 4], 5120, "VEC3");
    gltf.json["bufferViews"][normals]["byteStride"] = 8.into();
    let colors = gltf.accessor(&[0u8; 4], 5121, "VEC3");
    gltf.json["accessors"][colors]["bufferView"] = normals.into();
    gltf.json["accessors"][colors]["byteOffset"] = 4.into();
    gltf.primitive()["attributes"] = json!({ "POSITION": 0, "NORMAL": normals, "COLOR_0": colors });
    gltf.add_sparse_position([5.0, 6.0, 7.0]);

    let mesh = &gltf.import().unwrap().meshes[0];
    assert_eq!(mesh.positions, [Vec3::ZERO, Vec3::X, Vec3::new(5.0, 6.0, 7.0), Vec3::Y]);
    assert_eq!(mesh.normals, [Vec3::NEG_Z; 4]);
    assert_eq!(mesh.colors, [Vec4::new(0.2, 0.0, 1.0, 1.0); 4]);
}

#[test]
fn a_primitive_keeps_only_the_vertices_it_uses() {
    let mut gltf = Gltf::square();
    gltf.primitive()["attributes"]["NORMAL"] = gltf.accessor(&[Vec3::Z; 4], 5126, "VEC3").into();
    gltf.primitive()["indices"] = gltf.accessor(&[3u8, 1, 2], 5121, "SCALAR").into();
    let mesh = &gltf.import().unwrap().meshes[0];
    assert_eq!(mesh.positions, [3, 1, 2].map(|vertex| Vec3::from(SQUARE[vertex])));
    assert_eq!(mesh.indices, [0, 1, 2]);
}

#[test]
fn a_material_brings_its_texture_sampler_and_uv_set() {
    let mut gltf = Gltf::square();
    gltf.add_texture();
    gltf.json["images"].as_array_mut().unwrap().push(json!({ "uri": "unused and missing.png" }));
    gltf.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = json!([0.5, 0.5, 0.5, 0.5]);
    gltf.json["materials"][0]["doubleSided"] = true.into();
    for (mode, alpha) in [("MASK", AlphaMode::Mask { cutoff: 0.5 }), ("BLEND", AlphaMode::Blend)] {
        gltf.json["materials"][0]["alphaMode"] = mode.into();
        let scene = gltf.import().unwrap();
        let material = &scene.materials[0];
        assert_eq!(
            (material.base_color, material.alpha, material.double_sided),
            (Vec4::splat(0.5), alpha, true)
        );
        let texture = &scene.textures[material.maps[0].unwrap().texture];
        assert_eq!(texture.image.as_raw(), &[255, 0, 0, 255]);
        assert_eq!(texture.sampler, Sampler { wrap: [Wrap::Clamp, Wrap::Mirror], magnify: Filter::Nearest });
        assert_eq!(scene.meshes[0].uvs, [Vec2::Y; 6]);
        assert_warnings(&scene, &[]);
    }
}

#[test]
fn what_is_skipped_is_reported_once() {
    let mut gltf = Gltf::square();
    gltf.add_texture();
    gltf.json["images"][0] = json!({ "uri": "gone.png" });
    gltf.json["extensionsUsed"] = json!(["EXT_sparkle"]);
    let others = [0, 0, 1, 3].map(|mode| json!({ "attributes": { "POSITION": 0 }, "mode": mode }));
    gltf.json["meshes"][0]["primitives"].as_array_mut().unwrap().extend(others);
    let scene = gltf.import().unwrap();
    assert_eq!((scene.triangle_count(), scene.materials[0].maps[0]), (2, None));
    assert_warnings(&scene, &["points", "lines", "EXT_sparkle", "gone.png"]);
}

#[test]
fn a_broken_document_is_refused_with_its_cause() {
    let cases: [(&str, &str, Value, &str); 16] = [
        ("", "extensionsRequired", json!(["EXT_sparkle"]), "needs extension \"EXT_sparkle\""),
        ("/asset", "version", json!("1.0"), "glTF version \"1.0\""),
        ("/asset", "minVersion", json!("2.1"), "glTF version \"2.1\""),
        ("/nodes/0", "children", json!([0]), "node 0 is part of a cycle"),
        ("/nodes/0", "mesh", json!(9), "mesh 9 does not exist"),
        ("/nodes/0", "scale", json!([1e300, 1, 1]), "not finite"),
        ("/nodes/0", "matrix", json!([1, 0, 0, 3, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]), "not affine"),
        ("/accessors/0", "count", json!(u64::MAX), "past the end of their buffer view"),
        ("/accessors/0", "count", json!(3), "index 3 is out of range for 3 vertices"),
        ("/accessors/0", "type", json!("VEC2"), "does not suit"),
        ("/accessors/1", "count", json!(5), "whole triangles"),
        ("/accessors/1", "componentType", json!(5122), "not unsigned"),
        ("/bufferViews/0", "byteOffset", json!(u64::MAX), "does not lie within buffer 0"),
        ("/bufferViews/0", "byteStride", json!(4), "too short"),
        ("/buffers/0", "byteLength", json!(1u64 << 40), "truncated"),
        ("/buffers/0", "uri", json!("https://host.invalid/a.bin"), "nothing is fetched"),
    ];
    for (parent, key, value, cause) in cases {
        let mut gltf = Gltf::square();
        gltf.json.pointer_mut(parent).unwrap()[key] = value;
        assert_refused(gltf.import(), cause);
    }
}

#[test]
fn claims_past_a_limit_are_refused_before_they_are_allocated() {
    let mut gltf = Gltf::square();
    gltf.json["accessors"][0] = json!({ "count": 1u64 << 40, "componentType": 5126, "type": "VEC3" });
    assert_refused(gltf.import(), "elements without a buffer view");

    gltf.json["accessors"][0]["count"] = 999_999.into();
    gltf.json["meshes"][0]["primitives"] = vec![json!({ "attributes": { "POSITION": 0 } }); 4000].into();
    assert_refused(gltf.import(), "limit of 100000000 triangles");

    gltf.json["accessors"][0]["count"] = 3.into();
    gltf.json["nodes"] = vec![json!({ "mesh": 0 }); 4000].into();
    gltf.json["scenes"][0]["nodes"] = (0..4000).collect();
    assert_refused(gltf.import(), "limit of 10000000 objects");
}

#[test]
fn a_glb_cut_anywhere_is_refused() {
    let file = Gltf::square().to_glb();
    for length in (4..file.len()).step_by(7) {
        let cause = if length < 12 { "truncated" } else { "header promises" };
        assert_refused(import_files(&[("model.glb", &file[..length])]), cause);
    }
}
