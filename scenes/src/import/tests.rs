use fastrand::Rng;
use serde_json::json;

use super::fixtures::{Gltf, assert_refused, import_files, png};

#[test]
fn the_extension_picks_the_format_in_any_letter_case() {
    let triangle = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3";
    assert_eq!(import_files(&[("My.Part.OBJ", triangle)]).unwrap().name, "My.Part");
    assert_refused(
        import_files(&[("a.dae", triangle)]),
        "a.dae: unknown format: expected .gltf, .glb, .fbx, .obj, .ply, .stl or .toml. To convert it",
    );
}

#[test]
fn missing_and_empty_files_are_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    assert_refused(crate::import(&folder.path().join("gone.glb")), "gone.glb: ");
    assert_refused(import_files(&[("empty.obj", b"")]), "empty.obj: it has no vertices");
    assert_refused(import_files(&[("empty.gltf", b"")]), "empty.gltf: invalid glTF");
}

#[test]
fn mutated_gltf_never_panics() {
    let mut gltf = Gltf::square();
    gltf.add_texture();
    gltf.add_sparse_position([2.0, 2.0, 0.0]);
    gltf.primitive()["mode"] = 4.into();
    gltf.primitive()["attributes"]["NORMAL"] = gltf.accessor(&[[0i8, 0, 127, 0]; 4], 5120, "VEC3").into();
    gltf.json["bufferViews"].as_array_mut().unwrap().last_mut().unwrap()["byteStride"] = 4.into();
    gltf.json["cameras"] = json!([{ "perspective": { "yfov": 1 } }]);
    gltf.json["nodes"] = json!([{ "children": [1], "camera": 0 }, { "mesh": 0, "rotation": [0, 0, 0, 1] }]);

    let json = gltf.to_json(&gltf.data_uri());
    let glb = gltf.to_glb();
    assert_survives(|rng| import_files(&[("a.gltf", &with_a_number_changed(&json, rng))]));
    assert_survives(|rng| import_files(&[("a.glb", &with_a_byte_changed(&glb, rng))]));
}

#[test]
fn mutated_obj_never_panics() {
    let obj = b"mtllib a.mtl\no a\nv 0 0 0\nv 4 0 0\nv 2 1 0\nv 4 4 0\nv 0 4 1\nvt 0 1\nvn 0 0 1\n\
                usemtl a\nf 2/1/1 3/1/1 4/1/1 \\\n5/1/1 1/1/1\ng b\nf -1 -2 -3\n";
    let mtl = b"newmtl a\nKd 1 0 0\nd 1\nmap_Kd -s 2 2 -clamp on a.png\n";
    let image = png(0);
    for mutate in [with_a_number_changed, with_a_byte_changed] {
        assert_survives(|rng| {
            import_files(&[("a.obj", &mutate(obj, rng)), ("a.mtl", &mutate(mtl, rng)), ("a.png", &image)])
        });
    }
}

/// Both outcomes must be common, or the mutations are not reaching the code that matters.
pub fn assert_survives(import_mutant: impl Fn(&mut Rng) -> Result<crate::Scene, crate::ImportError>) {
    const MUTANTS: u64 = 1000;
    let mut accepted = 0;
    for seed in 0..MUTANTS {
        match import_mutant(&mut Rng::with_seed(seed)) {
            Ok(scene) => {
                let mut normals = scene.meshes.iter().flat_map(|mesh| &mesh.normals);
                assert!(normals.all(|normal| normal.is_normalized()), "seed {seed}");
                accepted += 1;
            }
            Err(error) => assert!(!error.to_string().contains('\n'), "seed {seed}: {error}"),
        }
    }
    assert!((MUTANTS / 20..MUTANTS * 19 / 20).contains(&accepted), "{accepted} accepted");
}

pub fn with_a_number_changed(text: &[u8], rng: &mut Rng) -> Vec<u8> {
    let awkward =
        "0 1 2 3 5 6 -1 5121 5126 4294967295 18446744073709551615 -9223372036854775808 1e-40 3e38 1e99";
    let starts =
        (1..text.len()).filter(|&at| text[at].is_ascii_digit() && !text[at - 1].is_ascii_alphanumeric());
    let start = rng.choice(starts.collect::<Vec<_>>()).unwrap();
    let end = start + text[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let number = rng.choice(awkward.split(' ').collect::<Vec<_>>()).unwrap();
    [&text[..start], number.as_bytes(), &text[end..]].concat()
}

pub fn with_a_byte_changed(file: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut mutant = file.to_vec();
    mutant[rng.usize(..file.len())] = rng.u8(..);
    mutant
}
