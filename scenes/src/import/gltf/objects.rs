//! Places an object for each primitive of each instance of each node, and reads every primitive once.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec4, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::accessor::Accessor;
use super::hierarchy::PlacedNode;
use super::pose::Pose;
use super::primitive::Primitive;
use super::schema::Node;
use super::source::Source;
use crate::import::error::{Result, Within, malformed};
use crate::import::numbering::Numbering;
use crate::import::{Warnings, limits};
use crate::{Mesh, Object};

pub struct Placed {
    pub objects: Vec<Object>,
    pub meshes: Vec<Mesh>,
    /// The file's index of each material that the objects refer to.
    pub materials: Numbering<Option<usize>>,
}

/// A primitive in a pose, and where the file has it.
struct Part<'a> {
    mesh: usize,
    slot: usize,
    primitive: Primitive<'a>,
    pose: Arc<Pose<'a>>,
}

/// What decides a node's posed geometry. Nodes with equal shapes share their meshes.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    mesh: usize,
    skin: Option<usize>,
    /// The node's own index, if it has morph weights of its own.
    weights_from: Option<usize>,
}

/// A node that draws a mesh, with the range of parts that its shape has.
struct MeshNode<'a> {
    placed: &'a PlacedNode<'a>,
    mesh: usize,
    parts: Range<usize>,
    instances: Instances<'a>,
}

pub fn place(source: &Source, nodes: &[PlacedNode], warnings: &mut Warnings) -> Result<Placed> {
    let has_skins = source.document.skins.iter().len() > 0;
    let to_world = nodes.iter().filter(|_| has_skins).map(|placed| (placed.index, placed.to_world)).collect();
    let mut parts = Vec::new();
    let mut shapes = HashMap::<Shape, Range<usize>>::new();
    let mut mesh_nodes = Vec::new();
    let mut object_count = 0usize;
    let mut triangle_count = 0usize;
    for placed @ &PlacedNode { index, node, .. } in nodes.iter().filter(|placed| placed.is_visible) {
        let Some(mesh) = node.mesh else { continue };
        let shape = Shape { mesh, skin: node.skin, weights_from: node.weights.as_ref().map(|_| index) };
        let first = parts.len();
        if !shapes.contains_key(&shape) {
            let pose = Arc::new(Pose::of(source, node, mesh, &to_world).within(|| format!("node {index}"))?);
            for (slot, json) in source.document.meshes.get("mesh", mesh)?.primitives.iter().enumerate() {
                let primitive = Primitive::open(source, json, warnings).within(|| describe(mesh, slot))?;
                triangle_count =
                    triangle_count.saturating_add(primitive.as_ref().map_or(0, |it| it.triangles));
                parts.extend(primitive.map(|primitive| Part { mesh, slot, primitive, pose: pose.clone() }));
            }
        }
        let own_parts = shapes.entry(shape).or_insert(first..parts.len()).clone();
        let instances = Instances::open(source, node).within(|| format!("node {index}"))?;
        object_count = object_count.saturating_add(own_parts.len().saturating_mul(instances.count));
        limits::OBJECTS.check(object_count)?;
        limits::TRIANGLES.check(triangle_count)?;
        mesh_nodes.push(MeshNode { placed, mesh, parts: own_parts, instances });
    }

    // Files reuse one set of accessors under several materials, and that is one mesh.
    let mut distinct: Vec<&Part> = Vec::new();
    let mut known = HashMap::new();
    let mut mesh_of_part = Vec::new();
    for part in &parts {
        let next = distinct.len();
        let mesh =
            if part.pose.is_rest() { *known.entry(part.primitive.identity()).or_insert(next) } else { next };
        distinct.extend((mesh == next).then_some(part));
        mesh_of_part.push(mesh);
    }

    let mut objects = Vec::with_capacity(object_count);
    let mut materials = Numbering::default();
    for MeshNode { placed, mesh, parts: own_parts, instances } in mesh_nodes {
        let PlacedNode { index, node, to_world, .. } = placed;
        let names = [&node.name, &source.document.meshes.get("mesh", mesh)?.name];
        let name: Arc<str> = match names.into_iter().find(|name| !name.is_empty()) {
            Some(name) => name.as_str().into(),
            None => format!("node-{index}").into(),
        };
        for part in own_parts {
            let Part { primitive, pose, .. } = &parts[part];
            let material = materials.number(primitive.json.material);
            let place = pose.origin.unwrap_or(*to_world);
            let object = |instance| {
                Object::new(
                    name.clone(),
                    mesh_of_part[part],
                    material,
                    (place * instances.get(instance)).as_affine3a(),
                )
            };
            objects.extend((0..instances.count).map(object));
        }
    }

    // All results are collected before any is checked, so that the fault reported is the first in the file,
    // whichever thread found one first.
    let read = |part: &Part| {
        let mesh = part.primitive.read(&part.pose).within(|| describe(part.mesh, part.slot))?;
        let given = &source.document.meshes.get("mesh", part.mesh)?.name;
        Ok(Mesh { name: given.clone(), ..mesh })
    };
    let meshes = distinct.into_par_iter().map(read).collect::<Vec<_>>().into_iter().collect::<Result<_>>()?;
    Ok(Placed { objects, meshes, materials })
}

/// A node's instances from `EXT_mesh_gpu_instancing`. A node without the extension has one, at its own place.
struct Instances<'a> {
    count: usize,
    /// The accessors of the instances' scale, rotation and translation, in that order.
    streams: Vec<Option<Accessor<'a>>>,
}

impl<'a> Instances<'a> {
    fn open(source: &'a Source, node: &Node) -> Result<Self> {
        let Some(json) = &node.extensions.instancing else {
            return Ok(Self { count: 1, streams: Vec::new() });
        };
        let open = |name: &str, width: usize| {
            json.attributes.get(name).map(|&it| Accessor::open(source, it, width..=width)).transpose()
        };
        let streams = vec![open("SCALE", 3)?, open("ROTATION", 4)?, open("TRANSLATION", 3)?];
        let count = streams.iter().flatten().next().map_or(1, Accessor::count);
        if streams.iter().flatten().any(|stream| stream.count() != count) {
            return Err(malformed!("its instances' attributes do not all have {count} elements"));
        }
        Ok(Self { count, streams })
    }

    fn get(&self, instance: usize) -> DAffine3 {
        let [scale, rotation, translation] =
            [(0, Vec4::ONE), (1, Vec4::W), (2, Vec4::ZERO)].map(|(stream, default)| {
                self.streams
                    .get(stream)
                    .and_then(Option::as_ref)
                    .map_or(default, |it| it.vector(instance))
                    .as_dvec4()
            });
        DAffine3::from_scale_rotation_translation(
            scale.xyz(),
            DQuat::from_vec4(rotation.normalize_or(DVec4::W)),
            translation.xyz(),
        )
    }
}

fn describe(mesh: usize, slot: usize) -> String {
    format!("mesh {mesh}, primitive {slot}")
}
