//! Wavefront OBJ, with its MTL material files.

mod library;
mod materials;
mod model;
mod statement;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

use glam::{Affine3A, DVec3, Vec2, Vec3};

use self::library::Map;
use self::model::{Corner, Model, Normal};
use super::error::Result;
use super::numbering::Numbering;
use super::roles::OutlineNode;
use super::{Context, limits, text};
use crate::srgb::decode_srgb;
use crate::{Mesh, Object, Scene, normals};

pub fn read(file: &[u8], Context { folder, warnings, outline, .. }: &mut Context) -> Result<Scene> {
    let text = text::decode(file, warnings)?;
    let model = Model::parse(&text, warnings)?;
    limits::OBJECTS.check(model.corners.len())?;
    limits::TRIANGLES.check(model.corners.iter().map(|corners| corners.len() / 3).sum())?;
    let library = library::load(&model.libraries, folder, warnings);

    let smooth = smooth_normals(&model);
    // Some exporters write colours as bytes.
    let white =
        if model.colors.iter().flatten().any(|color| color.max_element() > 2.0) { 255.0 } else { 1.0 };

    let mut scene = Scene::default();
    let mut used = Numbering::default();
    let mut nodes = Numbering::default();
    for (part, corners) in model.parts.keys().iter().zip(&model.corners).filter(|(_, all)| !all.is_empty()) {
        let mesh = scene.meshes.len();
        let given = [part.group, part.object, part.material].into_iter().find(|name| !name.is_empty());
        let name = given.map_or_else(|| format!("object-{mesh}"), String::from);
        outline.node_of_object.push(nodes.number(if part.object.is_empty() {
            part.group
        } else {
            part.object
        }));
        let map = library.get(part.material).and_then(|definition| definition.diffuse_map.as_ref());
        scene.meshes.push(Mesh { name: name.clone(), ..weld(&model, corners, map, &smooth, white) });
        scene.objects.push(Object::new(
            name,
            mesh,
            used.number(part.material),
            Affine3A::from_translation(model.origin),
        ));
    }
    let node = |name: &&str| OutlineNode { name: name.to_string(), parent: None, level: None };
    outline.nodes = nodes.keys().iter().map(node).collect();
    let (materials, textures) = materials::read(&library, used.keys(), warnings)?;
    Ok(Scene { materials, textures, ..scene })
}

/// Sums of face normals, keyed by position and smoothing group, so that neither a texture seam nor a change
/// of material shows in the shading.
type SmoothNormals = HashMap<(u32, u32), DVec3>;

fn smooth_normals(model: &Model) -> SmoothNormals {
    let mut sums = SmoothNormals::new();
    for triangle in model.corners.iter().flat_map(|corners| corners.as_chunks::<3>().0) {
        let [a, b, c] = triangle.map(|corner| model.positions[corner.position as usize].as_dvec3());
        for corner in triangle {
            if let Normal::OfGroup(group) = corner.normal {
                *sums.entry((corner.position, group)).or_default() += (b - a).cross(c - a);
            }
        }
    }
    sums
}

/// Makes a mesh with one vertex for each distinct corner, since OBJ indexes each attribute separately.
fn weld(model: &Model, corners: &[Corner], map: Option<&Map>, smooth: &SmoothNormals, white: f32) -> Mesh {
    let mut vertices = Numbering::default();
    let indices = corners.iter().map(|&corner| vertices.number(corner) as u32).collect();
    let vertices = vertices.keys();

    let position = |vertex: &Corner| model.positions[vertex.position as usize];
    let normal = |vertex: &Corner| match vertex.normal {
        Normal::Given(index) => model.normals[index as usize],
        Normal::OfGroup(group) => smooth[&(vertex.position, group)].normalize_or_zero().as_vec3(),
        Normal::OfFace(_) => Vec3::ZERO,
    };
    let uv = |vertex: &Corner| place_uv(vertex.uv.map_or(Vec2::ZERO, |index| model.uvs[index as usize]), map);

    let mut mesh =
        Mesh::new(vertices.iter().map(position).collect(), vertices.iter().map(normal).collect(), indices);
    if vertices.iter().any(|vertex| vertex.uv.is_some()) {
        mesh.uvs = vertices.iter().map(uv).collect();
    }
    let color = |vertex: &Corner| model.colors.get(vertex.position as usize).copied().flatten();
    if vertices.iter().any(|vertex| color(vertex).is_some()) {
        let linear = |written: Vec3| decode_srgb((written / white).clamp(Vec3::ZERO, Vec3::ONE));
        mesh.colors =
            vertices.iter().map(|vertex| color(vertex).map_or(Vec3::ONE, linear).extend(1.0)).collect();
    }
    normals::complete(&mut mesh);
    mesh.has_generated_normals = !vertices.iter().any(|vertex| matches!(vertex.normal, Normal::Given(_)));
    mesh
}

/// Applies the map's scale and offset, then moves the origin from the bottom left to the top left.
fn place_uv(uv: Vec2, map: Option<&Map>) -> Vec2 {
    let uv = map.map_or(uv, |map| uv * map.scale + map.offset);
    if uv.is_finite() { Vec2::new(uv.x, 1.0 - uv.y) } else { Vec2::ZERO }
}
