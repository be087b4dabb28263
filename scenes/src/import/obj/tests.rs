use glam::{Vec2, Vec3, Vec4};

use crate::import::fixtures::{assert_refused, assert_warnings, import_files, png};
use crate::{AlphaMode, ImportError, Scene, Wrap};

const VERTICES: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";

/// Imports the corners of a square followed by `body`, with `others` beside the file.
fn import_obj(body: &str, others: &[(&str, &[u8])]) -> Result<Scene, ImportError> {
    let text = format!("{VERTICES}{body}");
    import_files(&[&[("model.obj", text.as_bytes())], others].concat())
}

/// A scene with a triangle for each material of `mtl`.
fn import_materials(mtl: &str) -> Scene {
    let names = mtl.lines().filter_map(|line| line.strip_prefix("newmtl "));
    let faces: String = names.map(|name| format!("usemtl {name}\nf 1/1 2/1 3/1\n")).collect();
    let others = [("a/b.mtl", mtl.as_bytes()), ("a/solid red.png", &png(255)), ("a/holes.png", &png(0))];
    import_obj(&format!("mtllib a\\b.mtl\nvt 0.25 0.25\n{faces}"), &others).unwrap()
}

#[test]
fn every_spelling_of_a_face_gives_the_same_mesh() {
    let plain = import_obj("f 1 2 3 4", &[]).unwrap();
    assert_eq!(plain.meshes[0].indices, [0, 1, 2, 0, 2, 3]);
    assert_eq!(plain.meshes[0].normals, [Vec3::Z; 4]);
    for body in [
        "f -4 -3 -2 -1\nv 9 9 9",
        "\tF\t1  2 3 4 # a quad",
        "f 1 2 \\\n 3\\\r\n4",
        "# from C:\\models\\\nf 1 2 3 4",
        "vn 0 0 2\nf 1//1 2//1 3//-1 4//1",
    ] {
        let mut scene = import_obj(body, &[]).unwrap();
        assert_eq!(scene.meshes[0].has_generated_normals, !body.contains("vn"));
        scene.meshes[0].has_generated_normals = true;
        assert_eq!(scene, plain, "{body:?}");
    }
}

#[test]
fn faces_without_normals_are_flat() {
    let scene = import_obj("v 0 0 1\nf 1 2 4\nf 1 5 2", &[]).unwrap();
    assert_eq!(scene.meshes[0].normals, [[Vec3::Z; 3], [Vec3::Y; 3]].concat());
    // The file has four positions and six indices, and the two faces share an edge.
    let stored = scene.meshes[0].as_stored();
    assert_eq!((stored.bytes(), stored.acmr()), (4 * 12 + 6 * 2, 2.0));
}

#[test]
fn objects_groups_and_materials_divide_the_faces() {
    let body = "o a b|f 1 2 3|o a b|f 1 2 3|g lid|f 1 2 3|g empty|g lid|f 1 2 3|usemtl tin|f 1 2 3";
    let scene = import_obj(&body.replace('|', "\n"), &[]).unwrap();
    let objects = scene.objects.iter().map(|o| (&*o.name, o.material, scene.meshes[o.mesh].triangle_count()));
    assert_eq!(objects.collect::<Vec<_>>(), [("a b", 0, 1), ("a b", 0, 1), ("lid", 0, 2), ("lid", 1, 1)]);
}

#[test]
fn names_may_hold_spaces() {
    let body = "mtllib my red.mtl my blue.MTL\nusemtl Material #1\nf 1 2 3\nusemtl Material #2\nf 1 2 3";
    let red = b"newmtl Material #1\nKd 1 0 0";
    let blue = b"newmtl Material #2\nKd 0 0 1";
    let scene = import_obj(body, &[("my red.mtl", red), ("my blue.MTL", blue)]).unwrap();
    let colors: Vec<_> = scene.materials.iter().map(|material| material.base_color.truncate()).collect();
    assert_eq!(colors, [Vec3::X, Vec3::Z]);
}

#[test]
fn opacity_and_holes_choose_the_alpha_mode() {
    let scene = import_materials(
        "newmtl a\nd 0.25\nnewmtl b\nTr 0.25\nnewmtl c\nd 1\nTr 1\n\
         newmtl d\nmap_Kd solid red.png\nnewmtl e\nmap_Kd holes.png",
    );
    let alphas: Vec<_> =
        scene.materials.iter().map(|material| (material.base_color.w, material.alpha)).collect();
    let blend = AlphaMode::Blend;
    let opaque = AlphaMode::Opaque;
    let mask = AlphaMode::Mask { cutoff: 0.5 };
    assert_eq!(alphas, [(0.25, blend), (0.75, blend), (1.0, opaque), (1.0, opaque), (1.0, mask)]);
}

#[test]
fn texture_options_move_the_uvs_before_v_is_flipped() {
    let scene = import_materials(
        "newmtl plain\nmap_Kd solid red.png\n\
         newmtl tiled\nKd 0 0 0\nmap_Kd -s 2 4 1 -o 0.5 -bm 1 -clamp on solid red.png",
    );
    assert_eq!([scene.meshes[0].uvs[0], scene.meshes[1].uvs[0]], [Vec2::new(0.25, 0.75), Vec2::X]);
    let tiled = &scene.materials[1];
    assert_eq!(scene.textures[tiled.maps[0].unwrap().texture].sampler.wrap, [Wrap::Clamp; 2]);
    assert_eq!(tiled.base_color, Vec4::ONE);
}

#[test]
fn what_is_missing_warns_and_falls_back() {
    let scene = import_obj("mtllib gone.mtl\nusemtl tin\nf 1 2 3\nl 1 2\nl 2 3\ncurv 0 1 1 2", &[]).unwrap();
    assert_warnings(&scene, &["gone.mtl", "\"tin\"", "lines", "curv"]);

    let scene = import_materials("newmtl a\nKd red\nmap_Kd gone.png\nnewmtl b\nmap_Kd holes.png");
    assert_warnings(&scene, &["line 2", "gone.png"]);
    assert_eq!([0, 1].map(|index| scene.materials[index].maps[0].map(|map| map.texture)), [None, Some(0)]);
}

#[test]
fn broken_geometry_is_refused_with_its_line() {
    for (body, cause) in [
        ("f 1 2 5", "line 5: vertex 5 does not exist"),
        ("f 0 1 2", "line 5: vertex 0 does not exist"),
        ("f 1 2 \\\n3\nf 1 2 -5", "line 7: vertex -5 does not exist"),
        ("f 1//1 2//1 3//1", "line 5: normal 1 does not exist"),
        ("v 1,5 0 0", "line 5: \"1,5\" is not a number"),
        ("v 1 2", "line 5: \"v\" has 2 of its 3 numbers"),
        ("v nan 0 0", "line 5: the position is not finite"),
        ("v1.0 2 3", "line 5: \"v1.0\" is not an OBJ keyword"),
    ] {
        assert_refused(import_obj(body, &[]), cause);
    }
}

#[test]
fn a_smoothing_group_shares_normals_across_seams_and_no_further() {
    let faces = "v 0 0 1\nvt 0 0\nvt 1 1\ns 1\nf 1/1 2/1 4/1\nf 1/2 5/2 2/2\ns 2\nf 1 4 5";
    let normals = &import_obj(faces, &[]).unwrap().meshes[0].normals;
    let between = Vec3::new(0.0, 1.0, 1.0).normalize();
    assert!(
        normals[0].abs_diff_eq(between, 1e-6) && normals[3] == normals[0] && normals[6] == Vec3::X,
        "{normals:?}"
    );
}

#[test]
fn vertex_colours_are_srgb_as_fractions_or_as_bytes() {
    for color in ["1 0.5 0", "255 127.5 0"] {
        let colors = &import_obj(&format!("v 0 0 1 {color}\nf 1 2 5"), &[]).unwrap().meshes[0].colors;
        assert!(
            colors[0] == Vec4::ONE && colors[2].abs_diff_eq(Vec4::new(1.0, 0.214, 0.0, 1.0), 1e-3),
            "{colors:?}"
        );
    }
}

#[test]
fn files_are_found_in_the_wrong_case_or_at_another_machines_path() {
    let scene = import_materials(
        "newmtl a\nmap_Kd ..\\A\\SOLID RED.PNG\nnewmtl b\nmap_Kd C:\\art\\Solid Red.png\nmap_d holes.png",
    );
    assert_warnings(&scene, &[]);
    assert_eq!(scene.textures[1].image.as_raw(), &[255, 0, 0, 0]);
    assert_eq!(scene.materials[1].alpha, AlphaMode::Mask { cutoff: 0.5 });
}

#[test]
fn a_model_far_from_the_origin_keeps_its_millimetres() {
    let scene = import_files(&[("far.obj", b"v 5000000 0 0\nv 5000000.001 0 0\nv 5000000 0.001 0\nf 1 2 3")])
        .unwrap();
    assert!(
        (scene.meshes[0].positions[1].x - 0.001).abs() < 1e-8
            && scene.objects[0].transform.translation.x == 5e6
    );
}
