//! Turns the faces that share a material into a [`Mesh`].

use glam::{DAffine3, DVec2, DVec3, DVec4, Vec2, Vec3, Vec4};
use ufbx::{List, Matrix, MeshPart, Texture};

use crate::import::error::{Result, malformed};
use crate::import::numbering::Numbering;
use crate::import::polygon;
use crate::srgb::decode_srgb;
use crate::{Mesh, normals};

pub fn affine(matrix: &Matrix) -> DAffine3 {
    let Matrix { m00, m10, m20, m01, m11, m21, m02, m12, m22, m03, m13, m23 } = *matrix;
    DAffine3::from_cols_array(&[m00, m10, m20, m01, m11, m21, m02, m12, m22, m03, m13, m23])
}

pub fn vector(vector: ufbx::Vec3) -> DVec3 {
    DVec3::new(vector.x, vector.y, vector.z)
}

/// The set of texture coordinates that a material reads, and the transform that is baked into them.
pub struct Mapping {
    set: usize,
    transform: DAffine3,
}

impl Mapping {
    pub fn of(mesh: &ufbx::Mesh, texture: Option<&Texture>) -> Self {
        let set =
            texture.and_then(|texture| mesh.uv_sets.iter().position(|set| *set.name == *texture.uv_set));
        let transform =
            texture.filter(|texture| texture.has_uv_transform).map(|it| affine(&it.uv_to_texture));
        Self { set: set.unwrap_or(0), transform: transform.unwrap_or(DAffine3::IDENTITY) }
    }

    /// Instances with equal keys can share a mesh.
    pub fn key(&self) -> (usize, [u64; 12]) {
        (self.set, self.transform.to_cols_array().map(f64::to_bits))
    }

    /// Also moves the origin from the bottom left to the top left.
    fn place(&self, uv: DVec2) -> Vec2 {
        let uv = self.transform.transform_point3(uv.extend(0.0)).as_vec3();
        if uv.is_finite() { Vec2::new(uv.x, 1.0 - uv.y) } else { Vec2::ZERO }
    }
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Vertex {
    color: [f32; 4],
    position: Vec3,
    normal: Vec3,
    uv: Vec2,
    /// Its control point, if an animation can move it apart from others at the same place.
    point: u32,
}

/// Returns `None` for an attribute that the mesh lacks, or an index that points nowhere.
pub fn at_corner<T: Copy>(values: &List<T>, indices: &List<u32>, corner: usize) -> Option<T> {
    values.get(*indices.get(corner)? as usize).copied()
}

/// Returns the mesh, and a corner of `source` for each of its vertices. `fallback_name` is for a mesh that has no
/// name of its own, as is usual.
pub fn read(
    source: &ufbx::Mesh,
    part: &MeshPart,
    mapping: &Mapping,
    fallback_name: &str,
    is_deformed: bool,
) -> Result<(Mesh, Vec<usize>)> {
    let uvs = source.uv_sets.get(mapping.set).map(|set| &set.vertex_uv);
    let vector = |it: ufbx::Vec3| vector(it).as_vec3();
    let vertex = |corner: usize| {
        let position = at_corner(&source.skinned_position.values, &source.skinned_position.indices, corner);
        let position = position.map(vector).filter(|position| position.is_finite());
        let normal = at_corner(&source.skinned_normal.values, &source.skinned_normal.indices, corner);
        let uv = uvs.and_then(|uvs| at_corner(&uvs.values, &uvs.indices, corner));
        let color = at_corner(&source.vertex_color.values, &source.vertex_color.indices, corner);
        let color = color.map(|it| DVec4::new(it.x, it.y, it.z, it.w).as_vec4()).filter(|it| it.is_finite());
        let color = color.unwrap_or(Vec4::ONE).clamp(Vec4::ZERO, Vec4::ONE);
        Result::Ok(Vertex {
            color: decode_srgb(color.truncate()).extend(1.0).into(),
            position: position
                .ok_or_else(|| malformed!("the position of corner {corner} is missing or not finite"))?,
            normal: normal.map_or(Vec3::ZERO, vector),
            uv: uv.map_or(Vec2::ZERO, |uv| mapping.place(DVec2::new(uv.x, uv.y))),
            point: source.vertex_indices.get(corner).copied().filter(|_| is_deformed).unwrap_or(0),
        })
    };

    // FBX indexes each attribute separately, so corners are welded by their bits.
    let mut welded = Numbering::<[u32; 13]>::default();
    let mut first_corners = Vec::new();
    let mut indices = Vec::with_capacity(3 * part.num_triangles);
    for face in part.face_indices.iter().filter_map(|&face| source.faces.get(face as usize)) {
        let first = face.index_begin as usize;
        let corners =
            (first..first + face.num_indices as usize).map(vertex).collect::<Result<Vec<Vertex>>>()?;
        if corners.len() >= 3 {
            let triangles = polygon::triangulate(&Vec::from_iter(corners.iter().map(|it| it.position)));
            for &at in triangles.as_flattened() {
                let vertex = welded.number(bytemuck::cast(corners[at]));
                first_corners.extend((vertex == first_corners.len()).then_some(first + at));
                indices.push(vertex as u32);
            }
        }
    }
    let vertices: &[Vertex] = bytemuck::cast_slice(welded.keys());
    let positions = vertices.iter().map(|vertex| vertex.position).collect();
    let mut mesh = Mesh::new(positions, vertices.iter().map(|vertex| vertex.normal).collect(), indices);
    mesh.name = if source.element.name.is_empty() { fallback_name } else { &source.element.name }.into();
    if uvs.is_some() {
        mesh.uvs = vertices.iter().map(|vertex| vertex.uv).collect();
    }
    if source.vertex_color.exists {
        mesh.colors = vertices.iter().map(|vertex| vertex.color.into()).collect();
    }
    normals::complete(&mut mesh);
    Ok((mesh, first_corners))
}
