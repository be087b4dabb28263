use glam::{Affine3A, Vec3};
use serde_json::{Value, json};

use crate::import::fixtures::*;
use crate::{ImportOptions, Material, Mesh, Moment, Object, Role, Scene};

/// A file whose nodes draw the square (mesh 0) or half of it (mesh 1). `roots` are in its scene.
fn with_nodes(nodes: Value, roots: &[usize]) -> Gltf {
    let mut gltf = Gltf::square();
    let half = gltf.accessor(&[0u16, 1, 2], 5123, "SCALAR");
    let mesh = json!({ "primitives": [{ "attributes": { "POSITION": 0 }, "indices": half }] });
    gltf.json["meshes"].as_array_mut().unwrap().push(mesh);
    gltf.json["nodes"] = nodes;
    gltf.json["scenes"][0]["nodes"] = json!(roots);
    gltf
}

fn open(gltf: &Gltf) -> Scene {
    import_files(&[("a.glb", &gltf.to_glb())]).unwrap()
}

fn drawn(scene: &Scene) -> Vec<&str> {
    scene.objects.iter().map(|object| &*object.name).collect()
}

fn roles(scene: &Scene) -> Vec<(&str, Role, u64)> {
    scene.roles.iter().map(|it| (it.name.as_str(), it.role, it.triangles)).collect()
}

fn levels(scene: &Scene) -> &[Mesh] {
    scene.meshes[scene.objects[0].mesh].authored_levels.as_deref().unwrap()
}

#[test]
fn shapes_and_hidden_nodes_are_listed_and_not_drawn_unless_the_file_is_opened_as_it_is() {
    let nodes = json!([
        { "name": "UCX_Table_01", "mesh": 1 },
        { "name": "floor-navmesh", "mesh": 1 },
        { "name": "guides-noimp", "children": [3] },
        { "name": "ruler", "mesh": 1 },
        { "name": "ghost", "mesh": 0, "extensions": { "KHR_node_visibility": { "visible": false } } },
        { "name": "Table", "mesh": 0 },
    ]);
    let gltf = with_nodes(nodes, &[0, 1, 2, 4, 5]);
    let scene = open(&gltf);
    assert_eq!((drawn(&scene), scene.meshes.len(), scene.colliders.len()), (vec!["Table"], 1, 1));
    let expected = [
        ("ghost", Role::Hidden, 2),
        ("UCX_Table_01", Role::Collision, 1),
        ("floor-navmesh", Role::Collision, 1),
        ("ruler", Role::Hidden, 1),
    ];
    assert_eq!(roles(&scene), expected);
    assert_warnings(&scene, &["collision meshes are skipped: \"UCX_Table_01\" and 1 more", "hidden objects"]);

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.glb"), gltf.to_glb()).unwrap();
    std::fs::write(folder.path().join("two.toml"), "[[model]]\nfile = 'a.glb'\ngrid.count = [2, 1, 1]")
        .unwrap();
    let placed = crate::open(folder.path().join("two.toml")).unwrap();
    assert_eq!((placed.objects.len(), placed.colliders.len(), placed.roles.len()), (2, 2, 4));
    let as_is = ImportOptions { as_is: true }.open(folder.path().join("two.toml")).unwrap();
    assert_eq!((as_is.objects.len(), as_is.roles.len()), (10, 0));
}

#[test]
fn a_file_of_nothing_but_colliders_is_drawn() {
    assert_eq!(drawn(&open(&with_nodes(json!([{ "name": "USP_Slide", "mesh": 0 }]), &[0]))), ["USP_Slide"]);
}

#[test]
fn an_object_that_moves_still_does_when_one_before_it_is_set_aside() {
    let nodes = json!([{ "name": "UBX_Door", "mesh": 1 }, { "name": "Door", "mesh": 0 }, { "mesh": 0 }]);
    let mut gltf = with_nodes(nodes, &[0, 1, 2]);
    let times = gltf.accessor(&[0f32, 2.0], 5126, "SCALAR");
    let places = gltf.accessor(&[[0f32; 3], [4.0, 0.0, 0.0]], 5126, "VEC3");
    gltf.json["animations"] = json!([{
        "samplers": [{ "input": times, "output": places }],
        "channels": [{ "sampler": 0, "target": { "node": 1, "path": "translation" } }],
    }]);
    let mut scene = open(&gltf);
    scene.bake_pose(Moment::at(1.0));
    assert_eq!(Vec::from_iter(scene.objects.iter().map(|it| it.transform.translation.x)), [2.0, 0.0]);
}

#[test]
fn named_levels_go_to_the_mesh_that_is_drawn_in_their_place_and_one_that_stands_alone_is_drawn() {
    let nodes = json!([
        { "name": "Rock", "mesh": 0 },
        { "name": "Rock_LOD1", "children": [2], "translation": [0.25, 0, 0] },
        { "name": "part", "mesh": 1 },
        { "name": "Rock_LOD1.001", "mesh": 1, "translation": [50, 0, 0] },
    ]);
    let scene = open(&with_nodes(nodes, &[0, 1, 3]));
    assert_eq!((drawn(&scene), roles(&scene)), (vec!["Rock", "Rock_LOD1.001"], vec![("part", Role::Lod, 1)]));
    assert_eq!(levels(&scene)[0].bounds().max.x, 1.25);
    // The square's lost corner is this far from the triangle's long side.
    let deviation = levels(&scene)[0].deviation_from(&scene.meshes[0]);
    assert!((deviation - 1.25 / 2f32.sqrt()).abs() < 1e-5, "{deviation}");
}

#[test]
fn msft_lod_is_read_and_a_level_with_another_material_is_left_out() {
    let nodes = json!([{ "name": "near", "mesh": 0, "extensions": { "MSFT_lod": { "ids": [1, 9] } } }, { "mesh": 1 }]);
    let mut gltf = with_nodes(nodes, &[0]);
    let scene = open(&gltf);
    assert_eq!((drawn(&scene), levels(&scene)[0].triangle_count()), (vec!["near"], 1));
    assert_warnings(&scene, &["drawn only with lod-error", "does not exist"]);

    gltf.json["materials"] = json!([{}]);
    gltf.json["meshes"][1]["primitives"][0]["material"] = 0.into();
    let scene = open(&gltf);
    assert_eq!((levels(&scene).len(), scene.materials.len()), (0, 1));
    assert_warnings(&scene, &["drawn only with lod-error", "does not exist", "a material of their own"]);
}

#[test]
fn the_children_of_an_fbx_lod_group_are_levels_whatever_their_names() {
    let geometry = |id: u32, indices: &str| {
        let count = indices.split(',').count();
        format!(
            "Geometry: {id}, \"Geometry::\", \"Mesh\" {{\nVertices: *12 {{\na: 0,0,0,1,0,0,1,1,0,0,1,0\n}}\n\
             PolygonVertexIndex: *{count} {{\na: {indices}\n}}\n}}\n"
        )
    };
    let model =
        |id: u32, name: &str, kind: &str| format!("Model: {id}, \"Model::{name}\", \"{kind}\" {{\n}}\n");
    let objects = [
        model(1, "Boulder", "LodGroup"),
        "NodeAttribute: 2, \"NodeAttribute::\", \"LodGroup\" {\n}\n".into(),
        model(3, "fine", "Mesh"),
        model(4, "coarse", "Mesh"),
        geometry(5, "0,1,2,-4"),
        geometry(6, "0,1,-3"),
    ];
    let links =
        [(1, 0), (2, 1), (3, 1), (4, 1), (5, 3), (6, 4)].map(|(from, to)| format!("C: \"OO\",{from},{to}\n"));
    let file = format!(
        "; FBX 7.4.0 project file\nObjects: {{\n{}}}\nConnections: {{\n{}}}\n",
        objects.concat(),
        links.concat()
    );
    let scene = import_files(&[("a.fbx", file.as_bytes())]).unwrap();
    assert_eq!((drawn(&scene), roles(&scene)), (vec!["fine"], vec![("coarse", Role::Lod, 1)]));
    assert_eq!(levels(&scene).len(), 1);
}

/// One room of `rooms`, with its inward faces, at this size and height around a few lamps.
fn lamps_in_a_box(scale: f32, lift: f32, change: impl Fn(&mut Material)) -> Scene {
    let mut scene = crate::open("rooms").unwrap();
    scene.objects.truncate(9);
    let center = scene.meshes[0].bounds().center();
    let transform = Affine3A::from_translation(center + Vec3::Y * lift)
        * Affine3A::from_scale(Vec3::splat(scale))
        * Affine3A::from_translation(-center);
    scene.objects[0] = Object::new("shell", 0, scene.materials.len(), transform);
    change(scene.materials.push_mut(Material::plain_grey()));
    import_files(&[("a.glb", &crate::to_glb(&scene).unwrap())]).unwrap()
}

#[test]
fn a_far_unlit_shell_is_the_sky_and_an_unlit_room_or_a_lit_hall_is_not() {
    let sky = lamps_in_a_box(100.0, 0.0, |it| it.is_unlit = true);
    assert_eq!(roles(&sky), [("shell", Role::Sky, 12)]);
    assert!(sky.objects[0].is_sky && sky.bounds().radius() < 6.0 && sky.bounds_with_sky().radius() > 300.0);
    assert_eq!(lamps_in_a_box(100.0, 0.0, |it| it.name = "SkyBox".into()).roles.len(), 1);

    assert_eq!(roles(&lamps_in_a_box(100.0, 0.0, |_| {})), []);
    assert_eq!(roles(&lamps_in_a_box(1.0, 0.0, |it| it.is_unlit = true)), []);
    // The lamps stand on the floor of this hall.
    assert_eq!(roles(&lamps_in_a_box(20.0, 30.8, |it| it.is_unlit = true)), []);
}
