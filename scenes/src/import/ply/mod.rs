//! PLY, as text or binary: one mesh, with any colours and texture.

mod elements;

use glam::{Affine3A, DVec3, Vec2, Vec3, Vec4};

use self::elements::{Elements, Face};
use super::error::{Result, Within, malformed};
use super::images::TextureRequests;
use super::numbering::Numbering;
use super::{Context, Warnings, files, limits, polygon};
use crate::srgb::decode_srgb;
use crate::{Material, Mesh, Object, Sampler, Scene, Slot, normals};

/// A vertex of the file, and the bits of the texture coordinates that a face gives it.
type Corner = (usize, Option<[u32; 2]>);

pub fn read(file: &[u8], context: &mut Context) -> Result<Scene> {
    let elements = elements::read(file, &mut context.warnings)?;
    if let Some(vertex) = elements.vertices.iter().position(|vertex| !vertex.position.as_vec3().is_finite()) {
        return Err(malformed!("the position of vertex {vertex} is missing or not finite"));
    }
    let origin = elements.vertices.first().map_or(Vec3::ZERO, |first| limits::precise_origin(first.position));
    let mesh =
        Mesh { name: context.name.clone(), ..mesh(&elements, origin.as_dvec3(), &mut context.warnings)? };
    if mesh.indices.is_empty() {
        context.warnings.insert("points are skipped".into());
        return Ok(Scene::default());
    }

    let mut materials = vec![Material::colored(Vec4::ONE)];
    let mut requests = TextureRequests::default();
    let texture = elements.texture.as_deref().filter(|_| !mesh.uvs.is_empty());
    materials[0].maps[0] = texture.map(|name| requests.add(name, Sampler::default(), Slot::BaseColor));
    let folder = context.folder;
    let textures = requests.fulfil(
        |decoder, name| decoder.open(&files::resolve(folder, name)?),
        &mut materials,
        &mut context.warnings,
    )?;
    if textures.is_empty() && mesh.colors.is_empty() {
        materials[0] = Material::plain_grey();
    }
    let object = Object::new(context.name.as_str(), 0, 0, Affine3A::from_translation(origin));
    Ok(Scene { meshes: vec![mesh], materials, textures, objects: vec![object], ..Scene::default() })
}

fn mesh(elements: &Elements, origin: DVec3, warnings: &mut Warnings) -> Result<Mesh> {
    let Elements { vertices, properties, .. } = elements;
    let positions = Vec::from_iter(vertices.iter().map(|vertex| (vertex.position - origin).as_vec3()));
    let corners = corners(elements, &positions, warnings)?;

    // Normals are smoothed before texture seams split the vertices.
    let indices = corners.iter().map(|&(vertex, _)| vertex as u32).collect();
    let mut whole = Mesh::new(positions, vertices.iter().map(|vertex| vertex.normal).collect(), indices);
    normals::complete(&mut whole);

    let mut used = Numbering::default();
    let indices = corners.iter().map(|&corner| used.number(corner) as u32).collect();
    let used = used.keys();
    let gather = |values: &[Vec3]| used.iter().map(|&(vertex, _)| values[vertex]).collect();
    let mut mesh = Mesh::new(gather(&whole.positions), gather(&whole.normals), indices);
    mesh.has_generated_normals = whole.has_generated_normals;
    let has = |names: &[&str]| properties.iter().any(|property| names.contains(&property.as_str()));
    if has(&["s", "u", "texture_u"]) || used.iter().any(|(_, uv)| uv.is_some()) {
        let uv =
            |&(vertex, bits): &Corner| bits.map_or(vertices[vertex].uv, |it| it.map(f32::from_bits).into());
        let flipped = |uv: Vec2| if uv.is_finite() { uv.with_y(1.0 - uv.y) } else { Vec2::ZERO };
        mesh.uvs = used.iter().map(uv).map(flipped).collect();
    }
    if has(&["red", "diffuse_red"]) {
        let linear =
            |color: Vec4| decode_srgb(color.truncate().map(|it| it.max(0.0)).min(Vec3::ONE)).extend(1.0);
        mesh.colors = used.iter().map(|&(vertex, _)| linear(vertices[vertex].color)).collect();
    }
    Ok(mesh)
}

/// Three corners for each triangle of the faces and the strips.
fn corners(elements: &Elements, positions: &[Vec3], warnings: &mut Warnings) -> Result<Vec<Corner>> {
    let in_range = |indices: &[i64]| {
        let vertex = |&index: &i64| {
            let vertex = usize::try_from(index).ok().filter(|&vertex| vertex < positions.len());
            vertex.ok_or_else(|| malformed!("vertex {index} does not exist: there are {}", positions.len()))
        };
        indices.iter().map(vertex).collect::<Result<Vec<usize>>>()
    };
    let mut corners = Vec::new();
    for (number, Face { indices, uvs }) in elements.faces.iter().enumerate() {
        let face = in_range(indices).within(|| format!("face {number}"))?;
        if face.len() < 3 {
            warnings.insert("faces with fewer than three corners are skipped".into());
            continue;
        }
        let points = Vec::from_iter(face.iter().map(|&vertex| positions[vertex]));
        let uv = |corner: usize| uvs.as_chunks::<2>().0.get(corner).map(|uv| uv.map(f32::to_bits));
        corners.extend(polygon::triangulate(&points).as_flattened().iter().map(|&at| (face[at], uv(at))));
    }
    // An index of -1 starts a new strip.
    for strip in elements.strips.iter().flat_map(|strips| strips.indices.split(|&index| index == -1)) {
        for (number, triangle) in in_range(strip)?.windows(3).enumerate() {
            let order = if number.is_multiple_of(2) { [0, 1, 2] } else { [1, 0, 2] };
            corners.extend(order.map(|at| (triangle[at], None)));
        }
    }
    limits::TRIANGLES.check(corners.len() / 3)?;
    Ok(corners)
}
