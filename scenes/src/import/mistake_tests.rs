//! Files that are valid but unusual, or wrong in small ways, and what must not vanish from them.

use std::io::Cursor;

use glam::{Vec2, Vec3, Vec4};
use image::{ImageFormat, Rgba, RgbaImage};
use serde_json::{Value, json};

use super::fixtures::{Gltf, assert_refused, assert_warnings, import_files};
use super::images::tests::{green_uastc, red_dds};
use crate::{AlphaMode, Scene, Slot};

fn changed(change: impl FnOnce(&mut Gltf)) -> Scene {
    let mut gltf = Gltf::square();
    gltf.add_texture();
    change(&mut gltf);
    gltf.import().unwrap()
}

fn with_material(material: Value) -> Scene {
    changed(|gltf| gltf.json["materials"][0] = material)
}

fn png_of(texels: &[[u8; 4]]) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let image = RgbaImage::from_fn(texels.len() as u32, 1, |x, _| Rgba(texels[x as usize]));
    image.write_to(&mut file, ImageFormat::Png).unwrap();
    file.into_inner()
}

fn texels(scene: &Scene, slot: Slot) -> &[[u8; 4]] {
    scene.textures[scene.materials[0].map(slot).unwrap().texture].image.as_chunks().0
}

#[test]
fn a_required_extension_that_only_changes_the_look_costs_a_warning() {
    let scene = changed(|it| {
        it.json["extensionsRequired"] = json!(["KHR_lights_punctual", "KHR_materials_clearcoat"])
    });
    assert_warnings(&scene, &["lights are skipped", "KHR_materials_clearcoat"]);
    let mut gltf = Gltf::square();
    gltf.json["extensionsRequired"] = json!(["KHR_lights_punctual", "KHR_materials_displacement"]);
    assert_refused(gltf.import(), "needs extension \"KHR_materials_displacement\", which");
}

#[test]
fn decimal_integers_and_repeated_or_extra_keys_are_valid() {
    let mut gltf = Gltf::square();
    gltf.add_texture();
    gltf.json["materials"][0]["normalTexture"] = json!({ "index": 0, "scale": 0.5, "strength": 0.25 });
    let text = String::from_utf8(gltf.to_json(&gltf.data_uri())).unwrap();
    let plain = import_files(&[("a.gltf", text.as_bytes())]).unwrap();
    assert_eq!(plain.materials[0].normal_scale, 0.5);
    for (usual, unusual) in [
        ("\"count\":6", "\"count\":6.0"),
        ("5126", "5.126e3"),
        ("\"mesh\":0", "\"mesh\":7,\"mesh\":0"),
        ("\"asset\":", "\"asset\":{},\"asset\":"),
    ] {
        assert!(text.contains(usual));
        assert_eq!(
            import_files(&[("a.gltf", text.replace(usual, unusual).as_bytes())]).unwrap(),
            plain,
            "{unusual}"
        );
    }
}

#[test]
fn small_mistakes_in_a_gltf_cost_a_warning() {
    let cases: [(&str, &str, Value, &str); 9] = [
        ("/nodes/0", "rotation", json!([0, 0, 0, 0]), "no unit quaternion"),
        ("/nodes/0", "camera", json!(3), "camera \"camera-3\" is skipped"),
        ("/materials/0", "emissiveFactor", json!([0, 0, 0, 1]), "emissiveFactor of material 0 has 4 numbers"),
        ("/materials/0", "doubleSided", json!("yes"), "doubleSided of material 0 is skipped"),
        ("/materials/0", "normalTexture", json!({ "index": 9 }), "texture 9 does not exist"),
        ("/textures/0", "sampler", json!(-1), "sampler of texture 0 is skipped"),
        ("/meshes/0/primitives/0", "material", json!(9), "material 9 does not exist"),
        ("/meshes/0/primitives/0/attributes", "TEXCOORD_1", json!(99), "has no TEXCOORD_1"),
        ("", "scenes", json!([]), "it has no scenes"),
    ];
    for (parent, key, value, warning) in cases {
        let scene = changed(|gltf| gltf.json.pointer_mut(parent).unwrap()[key] = value);
        assert_warnings(&scene, &[warning]);
        assert_eq!((scene.triangle_count(), scene.bounds().max), (2, Vec3::new(1.0, 1.0, 0.0)), "{warning}");
    }
}

#[test]
fn hidden_nodes_hide_their_children_and_a_scale_of_zero_does_not_spoil_the_framing() {
    let scene = changed(|gltf| {
        gltf.json["scenes"][0]["nodes"] = json!([0, 1, 3]);
        gltf.json["nodes"] = json!([
            { "mesh": 0 },
            { "mesh": 0, "children": [2], "extensions": { "KHR_node_visibility": { "visible": false } } },
            { "mesh": 0, "extensions": { "KHR_node_visibility": { "visible": true } } },
            { "mesh": 0, "scale": [0, 0, 0], "translation": [0, 5000, 0] },
        ]);
    });
    assert_eq!((scene.objects.len(), scene.bounds().max), (2, Vec3::new(1.0, 1.0, 0.0)));
}

#[test]
fn a_mirroring_joint_leaves_a_skin_facing_out() {
    let scene = changed(|gltf| {
        gltf.primitive()["attributes"]["JOINTS_0"] = gltf.accessor(&[[0u8; 4]; 4], 5121, "VEC4").into();
        gltf.primitive()["attributes"]["WEIGHTS_0"] =
            gltf.accessor(&[[1f32, 0.0, 0.0, 0.0]; 4], 5126, "VEC4").into();
        gltf.json["nodes"] = json!([{ "mesh": 0, "skin": 0, "children": [1] }, { "scale": [-1, 1, 1] }]);
        gltf.json["skins"] = json!([{ "joints": [1] }]);
    });
    assert!(scene.bounds().min.x == -1.0 && scene.meshes[0].normals.iter().all(|&normal| normal == Vec3::Z));
}

#[test]
fn colours_and_texture_coordinates_are_morphed() {
    let scene = changed(|gltf| {
        gltf.primitive()["attributes"]["COLOR_0"] =
            gltf.accessor(&[[1f32, 0.0, 0.0, 0.5]; 4], 5126, "VEC4").into();
        gltf.primitive()["targets"] = json!([{
            "COLOR_0": gltf.accessor(&[[-2f32, 2.0, 0.0]; 4], 5126, "VEC3"),
            "TEXCOORD_1": gltf.accessor(&[[1f32, -1.0]; 4], 5126, "VEC2"),
        }]);
        gltf.json["meshes"][0]["weights"] = json!([0.5]);
    });
    assert_eq!(
        (scene.meshes[0].colors[0], scene.meshes[0].uvs[0]),
        (Vec4::new(0.0, 1.0, 0.0, 0.5), Vec2::splat(0.5))
    );
}

#[test]
fn transmission_is_blended_where_its_map_says_and_metal_stays_solid() {
    let glass = |metallic: f32, transmission: Value| {
        json!({
            "pbrMetallicRoughness": { "metallicFactor": metallic, "roughnessFactor": 0 },
            "extensions": { "KHR_materials_transmission": transmission },
        })
    };
    let clear = &with_material(glass(0.0, json!({ "transmissionFactor": 1 }))).materials[0];
    assert!(clear.alpha == AlphaMode::Blend && (0.05..0.2).contains(&clear.base_color.w), "{clear:?}");
    assert_eq!(
        with_material(glass(1.0, json!({ "transmissionFactor": 1 }))).materials[0].alpha,
        AlphaMode::Opaque
    );

    let window = changed(|gltf| {
        gltf.json["materials"][0] =
            glass(0.0, json!({ "transmissionFactor": 1, "transmissionTexture": { "index": 0 } }));
        gltf.json["images"][0]["bufferView"] = gltf.view(&png_of(&[[0, 0, 0, 255], [255; 4]])).into();
    });
    assert_eq!(
        (texels(&window, Slot::BaseColor), window.materials[0].base_color),
        (&[[255; 4], [255, 255, 255, 26]][..], Vec4::ONE)
    );
}

#[test]
fn specular_glossiness_metals_keep_their_colour() {
    let workflow = |json: Value| json!({ "extensions": { "KHR_materials_pbrSpecularGlossiness": json } });
    let gold = with_material(workflow(
        json!({ "diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0.75, 0.25], "glossinessFactor": 0.75 }),
    ));
    let gold = &gold.materials[0];
    assert!(
        gold.base_color.abs_diff_eq(Vec4::new(1.0, 0.75, 0.25, 1.0), 1e-3)
            && gold.metallic > 0.999
            && gold.roughness == 0.25
    );

    let mapped = changed(|gltf| {
        gltf.json["materials"][0] =
            workflow(json!({ "diffuseFactor": [0, 0, 0, 1], "specularGlossinessTexture": { "index": 0 } }));
        gltf.json["images"][0]["bufferView"] =
            gltf.view(&png_of(&[[255, 200, 100, 255], [0, 0, 0, 55]])).into();
    });
    assert_eq!(texels(&mapped, Slot::BaseColor), [[255, 200, 100, 255], [0, 0, 0, 255]]);
    assert_eq!(texels(&mapped, Slot::MetallicRoughness), [[255, 0, 255, 255], [255, 200, 0, 255]]);
    assert_eq!((mapped.materials[0].base_color, mapped.materials[0].metallic), (Vec4::ONE, 1.0));
}

#[test]
fn a_material_that_loses_its_emissive_map_does_not_glow() {
    for index in [0, 9] {
        let scene = changed(|gltf| {
            gltf.json["materials"][0] =
                json!({ "emissiveFactor": [1, 1, 1], "emissiveTexture": { "index": index } });
            gltf.json["images"][0] = json!({ "uri": "absent.png" });
        });
        assert_eq!((scene.materials[0].emissive, scene.warnings.len()), (Vec3::ZERO, 1));
    }
    assert_eq!(obj("Ke 1 1 1\nmap_Ke absent.png").materials[0].emissive, Vec3::ZERO);
}

#[test]
fn compressed_textures_come_first_and_keep_their_names() {
    for (extension, file, expected) in [
        ("KHR_texture_basisu", green_uastc(), ("shipped", "UASTC")),
        ("MSFT_texture_dds", red_dds(), ("shipped", "BC1")),
        ("MSFT_texture_dds", b"DDS broken".into(), ("image-0", "PNG")),
    ] {
        let scene = changed(|gltf| {
            gltf.json["extensionsRequired"] = json!([extension]);
            gltf.json["textures"][0]["extensions"] = json!({ extension: { "source": 1 } });
            let image = json!({ "name": "shipped", "bufferView": gltf.view(&file) });
            gltf.json["images"].as_array_mut().unwrap().push(image);
            gltf.json["meshes"][0]["name"] = "tile".into();
        });
        assert_eq!((scene.textures[0].name.as_str(), scene.textures[0].storage.format.as_str()), expected);
        assert_eq!(scene.meshes[0].name, "tile");
    }
}

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

fn obj(material: &str) -> Scene {
    import_files(&[
        ("a.obj", format!("mtllib a.mtl\nusemtl m\n{TRIANGLE}vt 0 0\nf 1/1 2/1 3/1").as_bytes()),
        ("a.mtl", format!("newmtl m\n{material}").as_bytes()),
        ("normals.png", &png_of(&[[128, 128, 255, 255], [200, 128, 230, 255]])),
        ("grey.png", &png_of(&[[0, 0, 0, 255], [200, 200, 200, 255]])),
    ])
    .unwrap()
}

#[test]
fn no_obj_material_is_invisible_without_a_word() {
    for (material, opacity) in [("Tr 1", 1.0), ("d 0\nmap_d grey.png", 1.0), ("d 0", 0.0)] {
        let scene = obj(material);
        assert_warnings(&scene, &["invisible"]);
        assert_eq!(scene.materials[0].base_color.w, opacity, "{material}");
    }
}

#[test]
fn a_bump_map_is_applied_if_it_holds_normals_and_other_maps_are_named() {
    let bumpy = obj("map_Bump -bm 0.5 normals.png");
    assert_eq!(
        (texels(&bumpy, Slot::Normal)[0], bumpy.materials[0].normal_scale),
        ([128, 128, 255, 255], 0.5)
    );
    assert_warnings(
        &obj("bump grey.png\nmap_Ks grey.png"),
        &["holds heights", "\"map_ks\" maps are skipped"],
    );
}

#[test]
fn nan_in_any_spelling_is_mended_in_a_normal_and_refused_in_a_position() {
    for nan in ["-nan(ind)", "1.#QNAN0", "-1.#IND00", "1.#INF00", "nan(snan)", "-1.#J"] {
        let scene = import_files(&[(
            "a.obj",
            format!("{TRIANGLE}vn {nan} {nan} 0\nf 1//1 2//1 3//1#end").as_bytes(),
        )]);
        assert_eq!(scene.unwrap().meshes[0].normals, [Vec3::Z; 3]);
        assert_refused(
            import_files(&[("a.obj", format!("{TRIANGLE}v 0 0 {nan}").as_bytes())]),
            "line 4: the position is not finite",
        );
    }
}

#[test]
fn a_face_may_name_texture_coordinates_that_are_not_there() {
    let scene = import_files(&[("a.obj", format!("{TRIANGLE}f 1/1 2/2 3/0").as_bytes())]).unwrap();
    assert_warnings(&scene, &["texture coordinates that do not exist"]);
    assert!(scene.triangle_count() == 1 && scene.meshes[0].uvs.is_empty());
}
