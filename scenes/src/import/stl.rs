//! STL, as text or binary. Its normals are ignored, since exporters often leave them zero, and faces are flat.

use std::io::Cursor;

use glam::{Affine3A, Vec3};

use super::error::{Result, Within, malformed};
use super::{Context, limits, number, text};
use crate::{Material, Mesh, Object, Scene, normals};

/// A binary file has 80 bytes of free text, a count, and that many records.
const COMMENT_BYTES: usize = 80;
const HEADER_BYTES: usize = 84;
const TRIANGLE_BYTES: usize = 50;

/// One body, in the strict form that `stl_io` reads.
struct Solid {
    name: String,
    file: Vec<u8>,
}

pub fn read(file: &[u8], context: &mut Context) -> Result<Scene> {
    let count =
        file.get(COMMENT_BYTES..).and_then(<[u8]>::first_chunk).map(|it| u32::from_le_bytes(*it) as usize);
    // Many binary files begin with "solid" too, so their length decides first.
    let is_binary_length = count.is_some_and(|count| file.len() == HEADER_BYTES + TRIANGLE_BYTES * count);
    let mut text_warnings = Default::default();
    let as_text = text::decode(file, &mut text_warnings).ok().filter(|text| {
        !is_binary_length && text.split_whitespace().next().is_some_and(|it| it.eq_ignore_ascii_case("solid"))
    });
    let solids = match as_text {
        Some(text) => {
            context.warnings.append(&mut text_warnings);
            text_solids(&text)
        }
        None => vec![binary_solid(file, count)?],
    };

    let mut scene = Scene { materials: vec![Material::plain_grey()], ..Scene::default() };
    for Solid { name, file } in solids {
        let name = if name.is_empty() { context.name.clone() } else { name };
        let mesh = Mesh { name: name.clone(), ..flat_mesh(file).within(|| format!("solid {name:?}"))? };
        if !mesh.indices.is_empty() {
            scene.objects.push(Object::new(name, scene.meshes.len(), 0, Affine3A::IDENTITY));
            scene.meshes.push(mesh);
        }
    }
    limits::TRIANGLES.check(scene.meshes.iter().map(Mesh::triangle_count).sum())?;
    Ok(scene)
}

fn binary_solid(file: &[u8], count: Option<usize>) -> Result<Solid> {
    let count = count.ok_or_else(|| malformed!("it is too short to be an STL file"))?;
    limits::TRIANGLES.check(count)?;
    let room = (file.len() - HEADER_BYTES) / TRIANGLE_BYTES;
    if count > room {
        return Err(malformed!("its header promises {count} triangles, but it has {room}"));
    }
    Ok(Solid { name: String::new(), file: [&[0; COMMENT_BYTES], &file[COMMENT_BYTES..]].concat() })
}

/// Splits a file into its solids, and evens out what exporters vary: letter case, and normals that are no numbers.
fn text_solids(text: &str) -> Vec<Solid> {
    let mut solids: Vec<Solid> = Vec::new();
    for line in text.lines().map(str::trim) {
        let (keyword, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let strict = match keyword.to_ascii_lowercase().as_str() {
            "solid" => {
                solids.push(Solid { name: rest.trim().into(), file: Vec::new() });
                "solid body".into()
            }
            "facet" => "facet normal 0 0 0".into(),
            "vertex" if rest.split_whitespace().any(number::is_not_finite) => "vertex nan nan nan".into(),
            _ => line.to_ascii_lowercase(),
        };
        if let Some(solid) = solids.last_mut() {
            solid.file.extend(strict.bytes().chain([b'\n']));
        }
    }
    solids
}

fn flat_mesh(file: Vec<u8>) -> Result<Mesh> {
    let mut file = Cursor::new(file);
    let mut positions = Vec::new();
    for (index, triangle) in stl_io::create_stl_reader(&mut file)?.enumerate() {
        let triangle = triangle.map_err(|error| malformed!("triangle {index}: {error}"))?;
        let corners = triangle.vertices.map(|vertex| Vec3::from(vertex.0));
        if !corners.iter().all(|corner| corner.is_finite()) {
            return Err(malformed!("triangle {index}: a position is not finite"));
        }
        positions.extend(corners);
    }
    let count = positions.len();
    let mut mesh = Mesh::new(positions, vec![Vec3::ZERO; count], (0..count as u32).collect());
    normals::complete(&mut mesh);
    // The file itself stores a normal and three corners for each facet.
    Ok(Mesh { has_generated_normals: false, ..mesh })
}
