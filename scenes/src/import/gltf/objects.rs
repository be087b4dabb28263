//! Places an object for each primitive of each node, and reads every primitive once.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::hierarchy::PlacedNode;
use super::primitive::Primitive;
use super::source::Source;
use crate::import::error::{Result, Within};
use crate::import::numbering::Numbering;
use crate::import::{Warnings, limits};
use crate::{Mesh, Object};

pub struct Placed {
    pub objects: Vec<Object>,
    pub meshes: Vec<Mesh>,
    /// The file's index of each material that the objects refer to.
    pub materials: Numbering<Option<usize>>,
}

/// A primitive, and where the file has it.
struct Part<'a> {
    mesh: usize,
    slot: usize,
    primitive: Primitive<'a>,
}

pub fn place(source: &Source, nodes: &[PlacedNode], warnings: &mut Warnings) -> Result<Placed> {
    let instances: Vec<_> = nodes.iter().filter_map(|placed| Some((placed, placed.node.mesh?))).collect();
    let parts = open_parts(source, instances.iter().map(|&(_, mesh)| mesh).collect(), warnings)?;
    let parts_of = |mesh| {
        parts.partition_point(|part| part.mesh < mesh)..parts.partition_point(|part| part.mesh <= mesh)
    };
    limits::OBJECTS.check(instances.iter().map(|&(_, mesh)| parts_of(mesh).len()).sum())?;
    limits::TRIANGLES.check(parts.iter().map(|part| part.primitive.triangle_count()).sum())?;

    let mut objects = Vec::new();
    let mut materials = Numbering::default();
    for (PlacedNode { index, node, to_world }, mesh) in instances {
        let names = [&node.name, &source.document.meshes.get("mesh", mesh)?.name];
        let name: Arc<str> = match names.into_iter().find(|name| !name.is_empty()) {
            Some(name) => name.as_str().into(),
            None => format!("node-{index}").into(),
        };
        for part in parts_of(mesh) {
            let material = materials.number(parts[part].primitive.material);
            objects.push(Object::new(name.clone(), part, material, to_world.as_affine3a()));
        }
    }

    // Collected twice, so that the fault reported is the first in the file and not the first to be found.
    let read = |part: &Part| part.primitive.read().within(|| describe(part.mesh, part.slot));
    let meshes = parts.par_iter().map(read).collect::<Vec<_>>().into_iter().collect::<Result<_>>()?;
    Ok(Placed { objects, meshes, materials })
}

/// The drawable primitives of `meshes`, sorted by mesh.
fn open_parts<'a>(
    source: &'a Source,
    meshes: BTreeSet<usize>,
    warnings: &mut Warnings,
) -> Result<Vec<Part<'a>>> {
    let mut parts = Vec::new();
    for mesh in meshes {
        for (slot, json) in source.document.meshes.get("mesh", mesh)?.primitives.iter().enumerate() {
            let primitive = Primitive::open(source, json, warnings).within(|| describe(mesh, slot))?;
            parts.extend(primitive.map(|primitive| Part { mesh, slot, primitive }));
        }
    }
    Ok(parts)
}

fn describe(mesh: usize, slot: usize) -> String {
    format!("mesh {mesh}, primitive {slot}")
}
