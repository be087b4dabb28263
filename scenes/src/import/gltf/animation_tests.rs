use glam::Vec3;
use serde_json::{Value, json};

use crate::import::fixtures::{Gltf, SQUARE, assert_refused, assert_warnings, import_files};
use crate::{Moment, Scene};

/// Adds an animation of one channel.
fn animate<T: bytemuck::Pod>(
    gltf: &mut Gltf,
    name: &str,
    node: usize,
    path: &str,
    times: &[f32],
    values: &[T],
) {
    let shape = ["SCALAR", "VEC2", "VEC3", "VEC4"][size_of::<T>() / 4 - 1];
    let sampler = json!({ "input": gltf.accessor(times, 5126, "SCALAR"), "output": gltf.accessor(values, 5126, shape) });
    let channel = json!({ "sampler": 0, "target": { "node": node, "path": path } });
    let mut animations = gltf.json["animations"].as_array().cloned().unwrap_or_default();
    animations.push(json!({ "name": name, "samplers": [sampler], "channels": [channel] }));
    gltf.json["animations"] = Value::Array(animations);
}

/// Where the corner at (1, 1) of an object is.
fn corner(scene: &Scene, object: usize, moment: Moment) -> Vec3 {
    let mut scene = scene.clone();
    scene.bake_pose(moment);
    let bounds = scene.bounds_of(object, Some(moment));
    let object = &scene.objects[object];
    let corner = object.transform.transform_point3(scene.meshes[object.mesh].positions[2]);
    assert_eq!(bounds.distance_from(corner), 0.0);
    corner
}

/// A square under a scaled parent, beside one that stays still. Two animations drive its node.
fn sliding() -> Gltf {
    let mut gltf = Gltf::square();
    gltf.json["scenes"] = json!([{ "nodes": [0, 2] }]);
    gltf.json["nodes"] = json!([{ "children": [1], "scale": [2, 2, 2] }, { "mesh": 0 }, { "mesh": 0 }]);
    animate(&mut gltf, "slide", 1, "translation", &[0.0, 2.0], &[[0f32; 3], [4.0, 0.0, 0.0]]);
    animate(&mut gltf, "grow", 1, "scale", &[0.0, 1.0], &[[1f32; 3], [3.0; 3]]);
    gltf
}

/// A square whose top edge follows a joint that rises, and which also morphs towards +Z.
fn bending(weights: [f32; 4]) -> Gltf {
    let mut gltf = Gltf::square();
    let joints = gltf.accessor(&[[0u8; 4], [0; 4], [1, 0, 0, 0], [1, 0, 0, 0]], 5121, "VEC4");
    gltf.json["accessors"][joints]["normalized"] = false.into();
    gltf.primitive()["attributes"]["JOINTS_0"] = joints.into();
    gltf.primitive()["attributes"]["WEIGHTS_0"] = gltf.accessor(&[weights; 4], 5126, "VEC4").into();
    gltf.primitive()["targets"] =
        json!([{ "POSITION": gltf.accessor(&[[0f32, 0.0, 2.0]; 4], 5126, "VEC3") }]);
    gltf.json["scenes"] = json!([{ "nodes": [0, 1] }]);
    gltf.json["nodes"] = json!([{ "mesh": 0, "skin": 0 }, { "children": [2], "translation": [5, 0, 0] }, {}]);
    gltf.json["skins"] = json!([{ "joints": [1, 2] }]);
    animate(&mut gltf, "rise", 2, "translation", &[0.0, 1.0], &[[0f32; 3], [0.0, 8.0, 0.0]]);
    animate(&mut gltf, "swell", 0, "weights", &[0.0, 1.0], &[0f32, 1.0]);
    gltf
}

#[test]
fn a_node_follows_the_first_animation_or_the_chosen_one_and_loops() {
    let scene = sliding().import().unwrap();
    assert_warnings(&scene, &[]);
    assert_eq!((scene.motion.nodes.len(), scene.motion.objects.len()), (1, 1));
    let xs = [0.5, 2.0, 4.5].map(|seconds| corner(&scene, 0, Moment::at(seconds)).x);
    assert_eq!(xs, [4.0, 10.0, 4.0]);
    assert_eq!(corner(&scene, 0, Moment { seconds: 0.5, animation: Some(1) }), Vec3::new(4.0, 4.0, 0.0));
    assert_eq!(corner(&scene, 1, Moment::at(0.5)), Vec3::from(SQUARE[2]));
}

#[test]
fn a_channel_that_moves_no_mesh_still_sets_the_length_of_its_animation() {
    let mut gltf = sliding();
    gltf.json["nodes"].as_array_mut().unwrap().push(json!({}));
    gltf.json["scenes"] = json!([{ "nodes": [0, 2, 3] }]);
    animate(&mut gltf, "pan", 3, "translation", &[0.0, 10.0], &[[0f32; 3], [1.0; 3]]);
    let animations = &mut gltf.json["animations"];
    let sampler = animations[2]["samplers"][0].clone();
    animations[0]["samplers"].as_array_mut().unwrap().push(sampler);
    let channel = json!({ "sampler": 1, "target": { "node": 3, "path": "translation" } });
    animations[0]["channels"].as_array_mut().unwrap().push(channel);

    let scene = gltf.import().unwrap();
    assert_eq!(scene.motion.duration(Some(0)), 10.0);
    assert_eq!(corner(&scene, 0, Moment::at(5.0)), corner(&scene, 0, Moment::at(2.0)));
}

#[test]
fn joints_and_morph_targets_play_together() {
    let scene = bending([0.5, 0.5, 0.0, 0.0]).import().unwrap();
    assert_warnings(&scene, &[]);
    assert_eq!(corner(&scene, 0, Moment::at(0.25)), Vec3::new(6.0, 2.0, 0.5));
}

#[test]
fn each_copy_in_a_scene_file_moves_in_its_own_place() {
    let file = "[[model]]\nfile = 'a.glb'\n[[model]]\nfile = 'b.glb'\nposition = [0, 0, 9]\ngrid = { count = [1, 2, 1], spacing = 20 }";
    let [a, b] = [sliding(), bending([1.0, 0.0, 0.0, 0.0])].map(|gltf| gltf.to_glb());
    let scene = import_files(&[("all.toml", file.as_bytes()), ("a.glb", &a), ("b.glb", &b)]).unwrap();
    let corners = [0, 2, 3].map(|object| corner(&scene, object, Moment::at(0.5)).to_array());
    assert_eq!(corners, [[4.0, 2.0, 0.0], [6.0, 5.0, 10.0], [6.0, 25.0, 10.0]]);
}

#[test]
fn bad_keys_leave_the_node_at_rest_with_a_warning() {
    let cases: [(&[f32], f32, &str); 4] = [
        (&[1.0, 0.0], 1.0, "out of order"),
        (&[0.0, f32::NAN], 1.0, "not finite"),
        (&[0.0, 1.0], f32::INFINITY, "not finite"),
        (&[0.0, 1.0, 2.0], 1.0, "do not match"),
    ];
    for (times, value, cause) in cases {
        let mut gltf = Gltf::square();
        animate(&mut gltf, "bad", 0, "translation", times, &[[value; 3]; 2]);
        let scene = gltf.import().unwrap();
        assert_warnings(&scene, &[cause]);
        assert!(scene.motion.is_empty() && scene.warnings[0].contains("\"bad\""));
    }
}

#[test]
fn bad_weights_are_normalised_and_a_missing_joint_is_refused() {
    for (weights, height) in [([3.0, 1.0, 0.0, 0.0], 7.0), ([f32::NAN, -1.0, 0.0, 0.0], 1.0)] {
        let scene = bending(weights).import().unwrap();
        assert_warnings(&scene, &["do not add up to 1"]);
        assert_eq!(corner(&scene, 0, Moment::at(1.0)).y, height);
    }
    let mut gltf = bending([1.0, 0.0, 0.0, 0.0]);
    gltf.json["skins"] = json!([{ "joints": [2] }]);
    assert_refused(gltf.import(), "joint 1 is not in its skin");
}

#[test]
fn keys_too_large_for_floats_collapse_their_object() {
    let mut gltf = sliding();
    animate(&mut gltf, "burst", 0, "scale", &[0.0], &[[3e38f32; 3]]);
    assert_eq!(corner(&gltf.import().unwrap(), 0, Moment::at(1.0)), Vec3::ZERO);
}

#[test]
fn what_a_pointer_animates_is_marked_as_unknown() {
    let known = |pointer: &str| {
        let mut gltf = sliding();
        gltf.json["materials"] = json!([{}]);
        gltf.primitive()["material"] = 0.into();
        let extensions = json!({ "KHR_animation_pointer": { "pointer": pointer } });
        gltf.json["animations"][1]["channels"][0]["target"] =
            json!({ "path": "pointer", "extensions": extensions });
        let scene = gltf.import().unwrap();
        (!scene.materials[0].is_animated, !scene.motion.is_incomplete)
    };
    assert_eq!(known("/materials/0/alphaCutoff"), (false, true));
    assert_eq!(known("/materials/01/alphaCutoff"), (true, true));
    assert_eq!(known("/nodes/1/scale"), (true, false));
}
