//! Writes a scene as a GLB, with a node for each object and each camera.

mod binary;
mod materials;

use std::collections::HashMap;

use glam::{Affine3A, Mat3, Vec2, Vec3};
use serde_json::{Value, json};

use self::binary::{Glb, INDICES, VERTICES};
use crate::{Material, Mesh, NamedCamera, Projection, Scene};

/// Why a scene could not be written as a GLB.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The file would be longer than the 32-bit length in a GLB's header can say.
    #[error("the scene is past the 4 GiB that a GLB can hold")]
    TooLarge,
    /// A texture could not be encoded as a PNG.
    #[error(transparent)]
    Image(#[from] image::ImageError),
}

/// Returns the bytes of a binary glTF file that holds `scene`, which must pass [`Scene::validate`].
///
/// Camera paths, height maps, haze and settings are left out, because glTF has no place for them.
pub fn to_glb(scene: &Scene) -> Result<Vec<u8>, ExportError> {
    let mut glb = Glb::default();
    glb.json.insert("asset".into(), json!({ "version": "2.0", "generator": "zlab" }));
    scene.textures.iter().try_for_each(|texture| materials::add_texture(&mut glb, texture))?;
    scene.materials.iter().for_each(|material| materials::add_material(&mut glb, material));

    let mut primitives = HashMap::new();
    let mut meshes = HashMap::new();
    let mut nodes = Vec::new();
    for object in &scene.objects {
        let mesh = &scene.meshes[object.mesh];
        let material = &scene.materials[object.material];
        let (scale, rotation, translation) = object.transform.to_scale_rotation_translation();
        let rotation = rotation.normalize();
        let rebuilt = Affine3A::from_scale_rotation_translation(scale, rotation, translation);
        let mut node = json!({ "name": &*object.name, "translation": translation.to_array() });
        let add_mesh = |glb: &mut Glb, mut primitive: Value| {
            primitive["material"] = object.material.into();
            glb.push("meshes", json!({ "name": mesh.name, "primitives": [primitive] }))
        };
        node["mesh"] = if rebuilt.abs_diff_eq(object.transform, 1e-5 * scale.abs().min_element()) {
            node["rotation"] = json!(rotation.to_array());
            node["scale"] = json!(scale.to_array());
            let sets = uv_sets(material);
            *meshes.entry((object.mesh, object.material)).or_insert_with(|| {
                let primitive = primitives
                    .entry((object.mesh, sets))
                    .or_insert_with(|| add_primitive(&mut glb, mesh, sets))
                    .clone();
                add_mesh(&mut glb, primitive)
            })
        } else {
            // A glTF node cannot shear, so the transform is baked into a copy of the mesh.
            let primitive = add_primitive(
                &mut glb,
                &transformed(mesh, object.transform.matrix3.into()),
                uv_sets(material),
            );
            add_mesh(&mut glb, primitive)
        }
        .into();
        nodes.push(glb.push("nodes", node));
    }
    let radius = scene.bounds().radius();
    nodes.extend(scene.cameras.iter().map(|named| add_camera(&mut glb, named, radius)));
    glb.push(
        "scenes",
        if nodes.is_empty() { json!({}) } else { json!({ "name": scene.name, "nodes": nodes }) },
    );
    glb.json.insert("scene".into(), 0.into());
    glb.finish()
}

/// Returns how many sets of texture coordinates the material reads.
fn uv_sets(material: &Material) -> usize {
    material.maps.iter().flatten().map(|map| 1 + usize::from(map.uses_second_uvs)).max().unwrap_or(0)
}

fn add_primitive(glb: &mut Glb, mesh: &Mesh, uv_sets: usize) -> Value {
    let positions = glb.accessor(&mesh.positions, VERTICES);
    let bounds = mesh.bounds();
    let accessor = &mut glb.json["accessors"][positions];
    accessor["min"] = json!(bounds.min.to_array());
    accessor["max"] = json!(bounds.max.to_array());
    let mut attributes = json!({ "POSITION": positions, "NORMAL": glb.accessor(&mesh.normals, VERTICES) });
    for (set, uvs) in [&mesh.uvs, &mesh.second_uvs].into_iter().enumerate().take(uv_sets) {
        let mut uvs = uvs.clone();
        uvs.resize(mesh.positions.len(), Vec2::ZERO);
        attributes[format!("TEXCOORD_{set}")] = glb.accessor(&uvs, VERTICES).into();
    }
    if !mesh.colors.is_empty() {
        attributes["COLOR_0"] = glb.accessor(&mesh.colors, VERTICES).into();
    }
    json!({ "attributes": attributes, "indices": glb.accessor(&mesh.indices, INDICES) })
}

fn transformed(mesh: &Mesh, linear: Mat3) -> Mesh {
    let mut mesh = mesh.clone();
    let for_normals = linear.inverse().transpose();
    mesh.positions.iter_mut().for_each(|position| *position = linear * *position);
    mesh.normals.iter_mut().for_each(|normal| *normal = (for_normals * *normal).normalize_or(Vec3::Y));
    if linear.determinant() < 0.0 {
        mesh.indices.chunks_mut(3).for_each(<[u32]>::reverse);
    }
    mesh
}

fn add_camera(glb: &mut Glb, NamedCamera { name, camera }: &NamedCamera, scene_radius: f32) -> usize {
    let znear = scene_radius * 1e-4;
    let zfar = scene_radius * 100.0;
    let (kind, lens) = match camera.projection {
        Projection::Perspective { fov_y } => ("perspective", json!({ "yfov": fov_y, "znear": znear })),
        Projection::Orthographic { height } => (
            "orthographic",
            json!({ "xmag": height * 8.0 / 9.0, "ymag": height / 2.0, "znear": 0, "zfar": zfar }),
        ),
    };
    let index = glb.push("cameras", json!({ "name": name, "type": kind, kind: lens }));
    let rotation = camera.rotation.normalize().to_array();
    glb.push(
        "nodes",
        json!({ "name": name, "camera": index, "translation": camera.eye.to_array(), "rotation": rotation }),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Map, Slot, Texture};

    #[test]
    fn a_scene_comes_back_as_it_was_even_with_a_sheared_mirror_image() {
        let mut scene = crate::open("city:blocks=1").unwrap();
        scene.objects[0].transform *= Affine3A::from_mat3(Mat3::from_cols(Vec3::NEG_X, Vec3::ONE, Vec3::Z));
        let glossy = &mut scene.materials[scene.objects[1].material];
        glossy.metallic = 0.5;
        glossy.emissive = Vec3::new(4.0, 2.0, 0.0);
        glossy.normal_scale = 0.25;
        glossy.specular = 0.5;
        glossy.maps[Slot::Normal as usize] =
            Some(Map { texture: scene.textures.len(), uses_second_uvs: glossy.maps[0].is_some() });
        scene.textures.push(Texture { is_color: false, ..scene.textures[0].clone() });

        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("a.glb"), to_glb(&scene).unwrap()).unwrap();
        let back = crate::open(folder.path().join("a.glb")).unwrap();
        assert_eq!(
            (back.objects.len(), &back.warnings, back.cameras.len()),
            (scene.objects.len(), &vec![], 3)
        );

        let describe = |scene: &Scene, index: usize| {
            let object = &scene.objects[index];
            let mesh = &scene.meshes[object.mesh];
            let material = &scene.materials[object.material];
            let corners = mesh.indices[..3]
                .iter()
                .map(|&it| object.transform.transform_point3(mesh.positions[it as usize]));
            let [a, b, c] = <[Vec3; 3]>::try_from(Vec::from_iter(corners)).unwrap();
            let front = (b - a).cross(c - a).normalize() * if object.is_mirrored() { -1.0 } else { 1.0 };
            let textures = material.maps.map(|map| {
                let texture = &scene.textures[map?.texture];
                Some((texture.image.clone(), texture.sampler, texture.is_color))
            });
            (
                a + b + c + front,
                (Material { maps: [None; 5], ..material.clone() }, textures, mesh.triangle_count()),
            )
        };
        for index in 0..scene.objects.len() {
            let [(place, rest), (new_place, new_rest)] = [&scene, &back].map(|scene| describe(scene, index));
            assert!(place.abs_diff_eq(new_place, 0.01) && rest == new_rest, "object {index}");
        }
    }
}
