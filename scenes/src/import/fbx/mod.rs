//! FBX, as text or binary, by way of ufbx. It comes out in metres, with +Y up.

mod animation;
mod deformers;
mod geometry;
mod materials;

use std::collections::hash_map::{Entry, HashMap};

use glam::DAffine3;
use ufbx::{
    AllocatorOpts, CoordinateAxes, ElementType, ErrorType, IndexErrorHandling, LoadOpts, Node, ProjectionMode,
};

use self::geometry::{Mapping, affine};
use super::cameras::Cameras;
use super::error::{Result, Within, malformed};
use super::numbering::Numbering;
use super::roles::{DeclaredLevel, OutlineNode};
use super::{Context, Warnings, limits, text};
use crate::{DeformedMesh, MovingObject, Object, Projection, Scene};

/// Deflate packs at most 1,032 bytes into one, and ufbx widens floats to doubles.
const MAX_GROWTH: usize = 4096;

/// ufbx needs this much for its own tables, however small the file.
const BASE_MEMORY: usize = 32 << 20;

pub fn read(file: &[u8], context: &mut Context) -> Result<Scene> {
    let fbx = match file.starts_with(b"Kaydara FBX Binary") {
        true => load(file)?,
        false => load(text::decode(file, &mut context.warnings)?.as_bytes())?,
    };
    let warnings = &mut context.warnings;
    warn_of_the_rest(&fbx, warnings);
    limits::TRIANGLES.check(fbx.meshes.iter().map(|mesh| mesh.num_triangles).sum())?;
    limits::OBJECTS
        .check(fbx.meshes.iter().map(|it| it.material_parts.len() * it.element.instances.len()).sum())?;

    let mut scene =
        Scene { motion: animation::read(&fbx, memory_limit(file), warnings)?, ..Scene::default() };
    let [moving, morphing] = [scene.motion.moving_nodes(), scene.motion.morphing_nodes()];
    let moves = |node: usize| moving.get(node) == Some(&true);
    let mut cameras = Cameras::default();
    let mut used = Numbering::default();
    let mut meshes = HashMap::new();
    context.outline.nodes = outline_nodes(&fbx);
    let mut is_hidden = vec![false; fbx.nodes.len()];
    // ufbx lists parents before their children.
    for node in &fbx.nodes {
        let index = node.element.typed_id as usize;
        is_hidden[index] =
            !node.visible || node.parent.as_ref().is_some_and(|it| is_hidden[it.element.typed_id as usize]);
        add_camera(&mut cameras, node, warnings);
        let Some(mesh) = &node.mesh else { continue };
        let names = [&node.element.name, &mesh.element.name].map(|name| name.to_string());
        let name = names.into_iter().find(|name| !name.is_empty()).unwrap_or(format!("node-{index}"));
        if is_hidden[index] && !context.options.as_is {
            context.outline.add_hidden(&name, mesh.num_triangles);
            continue;
        }
        // A skinned mesh is posed in the world's space.
        let to_world =
            if mesh.skinned_is_local { affine(&node.geometry_to_world) } else { DAffine3::IDENTITY };
        let joints = deformers::joints(mesh);
        let is_deformed = morphing.get(index) == Some(&true) || joints.iter().any(|joint| moves(joint.node));
        for part in mesh.material_parts.iter().filter(|part| part.num_triangles > 0) {
            let material = node.materials.get(part.index as usize).map(|material| &**material);
            let mapping = Mapping::of(mesh, material.and_then(materials::leading_texture));
            let key = (mesh.element.typed_id, part.index, mapping.key());
            if let Entry::Vacant(entry) = meshes.entry(key) {
                let place = || format!("mesh {name:?}");
                let (read, corners) =
                    geometry::read(mesh, part, &mapping, &name, is_deformed).within(place)?;
                if is_deformed {
                    let bind_pose = deformers::bind_pose(mesh, &corners, &read.indices).within(place)?;
                    scene.motion.meshes.push(DeformedMesh::new(
                        scene.meshes.len(),
                        bind_pose,
                        joints.clone(),
                        index,
                    ));
                }
                entry.insert(scene.meshes.len());
                scene.meshes.push(read);
            }
            let material = used.number(material.map(|material| material.element.typed_id as usize));
            if is_deformed || (joints.is_empty() && moves(index)) {
                let after =
                    if joints.is_empty() { affine(&node.geometry_to_node) } else { DAffine3::IDENTITY };
                scene
                    .motion
                    .objects
                    .push(MovingObject { after, ..MovingObject::new(scene.objects.len(), index) });
            }
            context.outline.node_of_object.push(index);
            scene.objects.push(Object::new(name.as_str(), meshes[&key], material, to_world.as_affine3a()));
        }
    }
    scene.motion.prune();
    (scene.materials, scene.textures) = materials::read(&fbx, used.keys(), context)?;
    Ok(Scene { cameras: cameras.into_vec(), ..scene })
}

/// The children of a LodGroup are its levels, from the finest.
fn outline_nodes(fbx: &ufbx::Scene) -> Vec<OutlineNode> {
    let index = |node: &Node| node.element.typed_id as usize;
    let mut nodes = Vec::from_iter(fbx.nodes.iter().map(|node| OutlineNode {
        name: node.element.name.to_string(),
        parent: node.parent.as_deref().map(index),
        level: None,
    }));
    for group in fbx.nodes.iter().filter(|node| node.attrib_type == ElementType::LodGroup) {
        for (number, child) in (0..).zip(&group.children) {
            nodes[index(child)].level = Some(DeclaredLevel { group: index(group), number });
        }
    }
    nodes
}

fn memory_limit(file: &[u8]) -> usize {
    file.len().saturating_mul(MAX_GROWTH).saturating_add(BASE_MEMORY)
}

fn load(file: &[u8]) -> Result<ufbx::SceneRoot> {
    let allocator = || AllocatorOpts { memory_limit: memory_limit(file), ..AllocatorOpts::default() };
    let options = LoadOpts {
        file_format: ufbx::FileFormat::Fbx,
        temp_allocator: allocator(),
        result_allocator: allocator(),
        target_axes: CoordinateAxes::right_handed_y_up(),
        target_camera_axes: CoordinateAxes::right_handed_y_up(),
        target_unit_meters: 1.0,
        evaluate_skinning: true,
        generate_missing_normals: true,
        use_blender_pbr_material: true,
        // Every node's transform is then its parent's times its own, as baked keys assume.
        inherit_mode_handling: ufbx::InheritModeHandling::HelperNodes,
        index_error_handling: IndexErrorHandling::NoIndex,
        ..LoadOpts::default()
    };
    ufbx::load_memory(file, options).map_err(|error| match error.type_ {
        ErrorType::Unknown => malformed!("invalid FBX: it is damaged or truncated"),
        _ => malformed!("invalid FBX: {}", error.description.to_lowercase()),
    })
}

fn warn_of_the_rest(fbx: &ufbx::Scene, warnings: &mut Warnings) {
    let skipped = [
        (!fbx.lights.is_empty(), "lights are skipped"),
        (!fbx.nurbs_surfaces.is_empty(), "NURBS surfaces are skipped"),
        (!fbx.line_curves.is_empty() || !fbx.nurbs_curves.is_empty(), "curves are skipped"),
        (
            fbx.meshes.iter().any(|it| it.num_line_faces + it.num_point_faces > 0),
            "points and lines are skipped",
        ),
    ];
    warnings.extend(skipped.into_iter().filter(|(applies, _)| *applies).map(|(_, warning)| warning.into()));
    warnings
        .extend(fbx.metadata.warnings.iter().map(|it| format!("the FBX has a flaw: {:?}", &*it.description)));
}

fn add_camera(cameras: &mut Cameras, node: &Node, warnings: &mut Warnings) {
    let Some(camera) = &node.camera else { return };
    let to_world = affine(&node.node_to_world);
    let projection = match camera.projection_mode {
        ProjectionMode::Perspective => {
            Projection::Perspective { fov_y: camera.field_of_view_deg.y.to_radians() as f32 }
        }
        ProjectionMode::Orthographic => Projection::Orthographic {
            height: (camera.orthographic_size.y * to_world.y_axis.length()) as f32,
        },
    };
    let index = node.element.typed_id as usize;
    let name =
        if node.element.name.is_empty() { format!("camera-{index}") } else { node.element.name.to_string() };
    cameras.add(name, index, Some(projection), &to_world, warnings);
}
