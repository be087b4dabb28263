use std::io::Cursor;

use glam::{Mat4, Vec2, Vec3, Vec4};
use image::{ImageFormat, Rgba, RgbaImage};
use serde_json::json;

use crate::import::fixtures::{Gltf, SQUARE, assert_refused, assert_warnings};
use crate::{Scene, Slot};

fn corners(scene: &Scene) -> Vec<Vec3> {
    let place = |object: &crate::Object| {
        let mesh = &scene.meshes[object.mesh];
        Vec::from_iter(
            mesh.indices.iter().map(|&it| object.transform.transform_point3(mesh.positions[it as usize])),
        )
    };
    scene.objects.iter().flat_map(place).collect()
}

#[test]
fn each_map_has_its_colour_space_and_coordinates() {
    let mut gltf = Gltf::square();
    gltf.add_texture();
    let moved = json!({ "KHR_texture_transform": { "offset": [5, 0], "rotation": std::f32::consts::FRAC_PI_2, "scale": [1, 2], "texCoord": 1 } });
    let material = &mut gltf.json["materials"][0];
    material["normalTexture"] = json!({ "index": 0, "scale": 0.5, "extensions": moved });
    material["occlusionTexture"] = json!({ "index": 0, "strength": 0.25 });
    material["emissiveTexture"] = json!({ "index": 0, "texCoord": 1 });
    material["emissiveFactor"] = json!([1, 0.5, 0]);
    material["extensions"] = json!({ "KHR_materials_emissive_strength": { "emissiveStrength": 4 }, "KHR_materials_specular": { "specularFactor": 0.75 } });

    let scene = gltf.import().unwrap();
    let material = &scene.materials[0];
    let maps =
        material.maps.map(|map| map.map(|map| (scene.textures[map.texture].is_color, map.uses_second_uvs)));
    assert_eq!(maps, [Some((true, false)), None, Some((false, true)), None, Some((true, false))]);
    assert_eq!(
        (material.emissive, material.normal_scale, material.occlusion_strength, material.specular),
        (Vec3::new(4.0, 2.0, 0.0), 0.5, 0.25, 0.75)
    );
    assert!(
        scene.meshes[0].second_uvs[0].abs_diff_eq(Vec2::new(7.0, 0.0), 1e-5),
        "{:?}",
        scene.meshes[0].second_uvs
    );
    assert_warnings(&scene, &["third set"]);
}

#[test]
fn unlit_specular_glossiness_and_webp_are_read() {
    let mut gltf = Gltf::square();
    let mut webp = Cursor::new(Vec::new());
    gltf.add_texture();
    RgbaImage::from_pixel(2, 1, Rgba([0, 9, 0, 255])).write_to(&mut webp, ImageFormat::WebP).unwrap();
    gltf.json["images"] = json!([{ "uri": "fallback.png" }, { "bufferView": gltf.view(webp.get_ref()) }]);
    gltf.json["textures"][0]["extensions"] = json!({ "EXT_texture_webp": { "source": 1 } });
    let glossiness = json!({ "diffuseFactor": [0, 1, 0, 1], "diffuseTexture": { "index": 0 } });
    gltf.json["materials"][0] = json!({ "extensions": { "KHR_materials_pbrSpecularGlossiness": glossiness, "KHR_materials_unlit": {} } });

    let scene = gltf.import().unwrap();
    let material = &scene.materials[0];
    assert!(
        material.is_unlit && !material.is_glossy() && material.base_color == Vec4::new(0.0, 1.0, 0.0, 1.0)
    );
    assert_eq!(
        scene.textures[material.map(Slot::BaseColor).unwrap().texture].image[(1, 0)].0,
        [0, 9, 0, 255]
    );
}

#[test]
fn a_texture_past_the_limit_refuses_the_file() {
    let mut gltf = Gltf::square();
    let mut png = Cursor::new(Vec::new());
    gltf.add_texture();
    RgbaImage::new(16_385, 1).write_to(&mut png, ImageFormat::Png).unwrap();
    gltf.json["images"][0]["bufferView"] = gltf.view(png.get_ref()).into();
    assert_refused(gltf.import(), "image 0: it has more than the limit of 16384 pixels");
}

#[test]
fn instances_are_placed_within_their_node() {
    let mut gltf = Gltf::square();
    let attributes = json!({ "TRANSLATION": gltf.accessor(&[Vec3::X, Vec3::Z], 5126, "VEC3"), "SCALE": gltf.accessor(&[Vec3::splat(3.0); 2], 5126, "VEC3") });
    gltf.json["nodes"][0] = json!({ "mesh": 0, "scale": [2, 2, 2], "extensions": { "EXT_mesh_gpu_instancing": { "attributes": attributes } } });
    let corners = corners(&gltf.import().unwrap());
    assert_eq!(
        (corners.len(), corners[2], corners[8]),
        (12, Vec3::new(8.0, 6.0, 0.0), Vec3::new(6.0, 6.0, 2.0))
    );
}

#[test]
fn morphs_and_skins_are_in_their_default_pose() {
    let mut gltf = Gltf::square();
    gltf.primitive()["targets"] = json!([{ "POSITION": gltf.accessor(&[Vec3::Z; 4], 5126, "VEC3") }]);
    gltf.json["meshes"][0]["weights"] = json!([0.5]);
    gltf.json["nodes"] = json!([{ "mesh": 0, "children": [1] }, { "mesh": 0, "weights": [2] }]);
    let morphed = corners(&gltf.import().unwrap());
    assert_eq!([morphed[0].z, morphed[6].z], [0.5, 2.0]);

    let joints = gltf.accessor(&[[0u8, 1, 0, 0]; 4], 5121, "VEC4");
    gltf.json["accessors"][joints]["normalized"] = false.into();
    gltf.primitive()["attributes"]["JOINTS_0"] = joints.into();
    gltf.primitive()["attributes"]["WEIGHTS_0"] =
        gltf.accessor(&[[0.75f32, 0.25, 0.0, 0.0]; 4], 5126, "VEC4").into();
    let binds = gltf.accessor(&[Mat4::IDENTITY, Mat4::from_translation(Vec3::NEG_Y * 4.0)], 5126, "MAT4");
    gltf.json["skins"] = json!([{ "joints": [1, 2], "inverseBindMatrices": binds }]);
    gltf.json["scenes"][0]["nodes"] = json!([0, 1]);
    gltf.json["nodes"] = json!([
        { "mesh": 0, "skin": 0, "translation": [99, 0, 0] },
        { "translation": [1, 0, 0], "children": [2] },
        { "translation": [0, 12, 0] },
    ]);
    assert_eq!(corners(&gltf.import().unwrap())[0], Vec3::new(1.0, 2.0, 0.5));
}

#[test]
fn meshopt_views_are_decoded_and_filtered_and_need_no_fallback() {
    let mut gltf = Gltf::square();
    let plain = corners(&gltf.import().unwrap());
    // Twice the value, with an exponent of -1.
    let positions = SQUARE.map(|point| point.map(|value| 0xff00_0000 | (2.0 * value) as u32));
    let normals = gltf.accessor(&[[0i8; 4]; 4], 5120, "VEC3");
    gltf.json["bufferViews"][normals]["byteStride"] = 4.into();
    gltf.primitive()["attributes"]["NORMAL"] = normals.into();
    let mut compress = |view: usize, bytes: &[u8], mut how: serde_json::Value| {
        how["buffer"] = 0.into();
        how["byteOffset"] = gltf.buffer.len().into();
        how["byteLength"] = bytes.len().into();
        gltf.view(bytes);
        gltf.json["bufferViews"][view]["buffer"] = 1.into();
        gltf.json["bufferViews"][view]["extensions"] = json!({ "EXT_meshopt_compression": how });
        gltf.json["buffers"] = json!([gltf.json["buffers"][0], { "byteLength": 999 }]);
        gltf.import()
    };
    let vertices =
        |stride, filter| json!({ "mode": "ATTRIBUTES", "count": 4, "byteStride": stride, "filter": filter });
    let indices = |mode, count: u64| json!({ "mode": mode, "count": count, "byteStride": 2 });
    compress(0, &meshopt::encode_vertex_buffer(&positions).unwrap(), vertices(12, "EXPONENTIAL")).unwrap();
    let scene = compress(
        normals,
        &meshopt::encode_vertex_buffer(&[[127i8, -64, 127, 0]; 4]).unwrap(),
        vertices(4, "OCTAHEDRAL"),
    );
    assert!(scene.unwrap().meshes[0].normals[0].abs_diff_eq(Vec3::new(0.701, 0.0, -0.713), 0.01));

    let triangles = meshopt::encode_index_buffer(&[0, 1, 2, 0, 2, 3], 4).unwrap();
    assert_eq!(corners(&compress(1, &triangles, indices("TRIANGLES", 6)).unwrap()), plain);
    assert_eq!(
        corners(&compress(1, &[0xd1, 0, 4, 4, 6, 8, 4, 0, 0, 0, 0], indices("INDICES", 6)).unwrap()),
        plain
    );
    assert_refused(compress(1, &triangles[1..], indices("TRIANGLES", 6)), "compressed data is broken");
    assert_refused(compress(1, &triangles, indices("TRIANGLES", 3 << 28)), "compressed data is broken");
}

#[test]
fn the_khronos_form_of_meshopt_has_a_colour_filter() {
    let mut gltf = Gltf::square();
    let colors = gltf.accessor(&[[0u8; 4]; 4], 5121, "VEC4");
    gltf.primitive()["attributes"]["COLOR_0"] = colors.into();
    // In six bits, this is a luma of 31, an orange chroma of 21, a green chroma of -10, and full alpha.
    let bytes = meshopt::encode_vertex_buffer(&[[31i8, 21, -10, 63]; 4]).unwrap();
    let how = json!({
        "buffer": 0, "byteOffset": gltf.buffer.len(), "byteLength": bytes.len(),
        "mode": "ATTRIBUTES", "count": 4, "byteStride": 4, "filter": "COLOR",
    });
    gltf.view(&bytes);
    gltf.json["bufferViews"][colors]["extensions"] = json!({ "KHR_meshopt_compression": how });
    let color = gltf.import().unwrap().meshes[0].colors[0];
    assert!(color.abs_diff_eq(glam::Vec4::new(62.0, 21.0, 20.0, 63.0) / 63.0, 0.005), "{color}");
}

#[test]
fn a_draco_primitive_is_decoded_and_a_damaged_one_never_panics() {
    use draco_core::*;
    let mut mesh = Mesh::new();
    let mut positions = PointAttribute::new();
    positions.init(GeometryAttributeType::Position, 3, DataType::Float32, false, 4);
    positions.buffer_mut().update_f32s_le(0, SQUARE.as_flattened());
    mesh.set_num_points(4);
    mesh.add_attribute(positions);
    [[0, 1, 2], [0, 2, 3]].into_iter().for_each(|face| mesh.add_face(face.map(PointIndex)));
    let mut encoder = MeshEncoder::new();
    let mut encoded = EncoderBuffer::new();
    encoder.set_mesh(mesh);
    encoder.encode(&EncoderOptions::new(), &mut encoded).unwrap();

    let import = |bytes: &[u8]| {
        let mut gltf = Gltf::square();
        (0..2).for_each(|accessor| gltf.json["accessors"][accessor]["bufferView"] = json!(null));
        let draco = json!({ "bufferView": gltf.view(bytes), "attributes": { "POSITION": 0 } });
        gltf.primitive()["extensions"] = json!({ "KHR_draco_mesh_compression": draco });
        gltf.import()
    };
    let scene = import(encoded.data()).unwrap();
    assert_eq!(
        (corners(&scene).iter().sum::<Vec3>(), &scene.meshes[0].normals[..]),
        (Vec3::new(3.0, 3.0, 0.0), &[Vec3::Z; 6][..])
    );
    let mut random = fastrand::Rng::with_seed(1);
    let refused = (0..500).filter(|_| {
        let mut bytes = encoded.data().to_vec();
        bytes[random.usize(..encoded.data().len())] = random.u8(..);
        import(&bytes).is_err()
    });
    assert!(refused.count() > 50);
}
