//! Places an object for each primitive of each instance of each node, and reads every primitive once.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use glam::Affine3A;
use rayon::prelude::*;

use super::hierarchy::PlacedNode;
use super::instances::Instances;
use super::pose::Pose;
use super::primitive::{Primitive, ReadPrimitive};
use super::source::Source;
use crate::import::error::{Result, Within};
use crate::import::numbering::Numbering;
use crate::import::roles::{Outline, OutlineNode};
use crate::import::{Warnings, limits};
use crate::{DeformedMesh, Joint, Mesh, Motion, MovingObject, Object};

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
    /// If an animation deforms it, the place of the node that has its morph weights.
    deformed_by: Option<usize>,
}

/// What decides a node's posed geometry. Nodes with equal shapes share their meshes.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    mesh: usize,
    skin: Option<usize>,
    /// The node's own index, if it has morph weights of its own, or an animation gives it some.
    weights_from: Option<usize>,
}

/// A node that draws a mesh, with the range of parts that its shape has.
struct MeshNode<'a> {
    /// Its place among the placed nodes.
    place: usize,
    parts: Range<usize>,
    instances: Instances<'a>,
}

/// `motion` has a node for each of `nodes`, or none. It gains the objects and the meshes that those move.
pub fn place(
    source: &Source,
    nodes: &[PlacedNode],
    motion: &mut Motion,
    outline: &mut Outline,
    warnings: &mut Warnings,
) -> Result<Placed> {
    describe_nodes(source, nodes, outline);
    let [moving, morphing] = [motion.moving_nodes(), motion.morphing_nodes()];
    let moves = |place: usize| moving.get(place) == Some(&true);
    let places: HashMap<usize, usize> =
        nodes.iter().zip(0..moving.len()).map(|(it, place)| (it.index, place)).collect();
    let has_skins = source.document.skins.iter().len() > 0;
    let to_world = nodes.iter().filter(|_| has_skins).map(|placed| (placed.index, placed.to_world)).collect();
    let mut parts = Vec::new();
    let mut shapes = HashMap::<Shape, Range<usize>>::new();
    let mut mesh_nodes = Vec::new();
    let mut object_count = 0usize;
    let mut triangle_count = 0usize;
    let mut offset_count = 0usize;
    for (place, &PlacedNode { index, node, .. }) in nodes.iter().enumerate().filter(|(_, it)| it.is_visible) {
        let Some(mesh) = node.mesh else { continue };
        let morphs = morphing.get(place) == Some(&true);
        let shape = Shape {
            mesh,
            skin: node.skin,
            weights_from: (morphs || node.weights.is_some()).then_some(index),
        };
        let first = parts.len();
        if !shapes.contains_key(&shape) {
            let pose = Arc::new(Pose::of(source, node, mesh, &to_world).within(|| format!("node {index}"))?);
            let is_posed =
                pose.skeleton.iter().any(|(joint, _)| places.get(joint).is_some_and(|&it| moves(it)));
            for (slot, json) in source.document.meshes.get("mesh", mesh)?.primitives.iter().enumerate() {
                let primitive = Primitive::open(source, json, warnings).within(|| describe(mesh, slot))?;
                triangle_count =
                    triangle_count.saturating_add(primitive.as_ref().map_or(0, |it| it.triangles));
                let deformed_by = (is_posed || (morphs && !json.targets.is_empty())).then_some(place);
                if let Some(primitive) = primitive {
                    let targets = deformed_by.map_or(0, |_| json.targets.len());
                    offset_count =
                        offset_count.saturating_add(targets.saturating_mul(primitive.max_vertices()));
                    parts.push(Part { mesh, slot, primitive, pose: pose.clone(), deformed_by });
                }
            }
        }
        let own_parts = shapes.entry(shape).or_insert(first..parts.len()).clone();
        let instances = Instances::open(source, node).within(|| format!("node {index}"))?;
        object_count = object_count.saturating_add(own_parts.len().saturating_mul(instances.count));
        limits::OBJECTS.check(object_count)?;
        limits::TRIANGLES.check(triangle_count)?;
        limits::MORPH_OFFSETS.check(offset_count)?;
        mesh_nodes.push(MeshNode { place, parts: own_parts, instances });
    }

    // Files reuse one set of accessors under several materials, and that is one mesh.
    let mut distinct: Vec<&Part> = Vec::new();
    let mut known = HashMap::new();
    let mut mesh_of_part = Vec::new();
    for part in &parts {
        let next = distinct.len();
        let is_plain = part.pose.is_rest() && part.deformed_by.is_none();
        let mesh = if is_plain { *known.entry(part.primitive.identity()).or_insert(next) } else { next };
        distinct.extend((mesh == next).then_some(part));
        mesh_of_part.push(mesh);
    }

    let mut objects = Vec::with_capacity(object_count);
    let mut materials = Numbering::default();
    for MeshNode { place: node_place, parts: own_parts, instances } in mesh_nodes {
        let to_world = &nodes[node_place].to_world;
        let name: Arc<str> = outline.nodes[node_place].name.as_str().into();
        for part in own_parts {
            let Part { primitive, pose, deformed_by, .. } = &parts[part];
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
            if deformed_by.is_some() || (pose.origin.is_none() && moves(node_place)) {
                let follower = |instance| MovingObject {
                    after: instances.get(instance),
                    ..MovingObject::new(objects.len() + instance, node_place)
                };
                motion.objects.extend((0..instances.count).map(follower));
            }
            objects.extend((0..instances.count).map(object));
            outline.node_of_object.resize(objects.len(), node_place);
        }
    }

    let meshes = read_meshes(source, &distinct, &places, motion, warnings)?;
    Ok(Placed { objects, meshes, materials })
}

/// Names each node, by its mesh if it has no name of its own, and lists the hidden ones.
fn describe_nodes(source: &Source, nodes: &[PlacedNode], outline: &mut Outline) {
    for &PlacedNode { index, node, parent, level, is_visible, .. } in nodes {
        let mesh = node.mesh.and_then(|mesh| source.document.meshes.get("mesh", mesh).ok());
        let given =
            [Some(&node.name), mesh.map(|mesh| &mesh.name)].into_iter().flatten().find(|it| !it.is_empty());
        let name = given.cloned().unwrap_or_else(|| format!("node-{index}"));
        if let Some(mesh) = mesh.filter(|_| !is_visible) {
            // What is never drawn may be broken, and needs no warning for that.
            let open = |json| Primitive::open(source, json, &mut Warnings::new()).ok().flatten();
            outline.add_hidden(&name, mesh.primitives.iter().filter_map(open).map(|it| it.triangles).sum());
        }
        outline.nodes.push(OutlineNode { name, parent, level });
    }
}

/// Reads a mesh for each part, and adds to `motion` those that it deforms. `places` has each node's place.
fn read_meshes(
    source: &Source,
    parts: &[&Part],
    places: &HashMap<usize, usize>,
    motion: &mut Motion,
    warnings: &mut Warnings,
) -> Result<Vec<Mesh>> {
    // All results are collected before any is checked, so that the fault reported is the first in the file,
    // whichever thread found one first.
    let results =
        Vec::from_par_iter(parts.par_iter().map(|it| it.primitive.read(&it.pose, it.deformed_by.is_some())));
    let mut meshes = Vec::new();
    for (part, result) in parts.iter().zip(results) {
        let ReadPrimitive { mesh, bind_pose, has_unsound_weights } =
            result.within(|| describe(part.mesh, part.slot))?;
        if has_unsound_weights {
            warnings.insert("skin weights that do not add up to 1 are scaled to do so".into());
        }
        let joint = |(node, bind): &(usize, _)| Joint {
            node: places[node],
            inverse_bind: Affine3A::from_mat4(*bind),
        };
        if let Some((bind_pose, node)) = bind_pose.zip(part.deformed_by) {
            let joints = part.pose.skeleton.iter().map(joint).collect();
            motion.meshes.push(DeformedMesh::new(meshes.len(), bind_pose, joints, node));
        }
        meshes.push(Mesh { name: source.document.meshes.get("mesh", part.mesh)?.name.clone(), ..mesh });
    }
    Ok(meshes)
}

fn describe(mesh: usize, slot: usize) -> String {
    format!("mesh {mesh}, primitive {slot}")
}
