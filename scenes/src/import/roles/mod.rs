//! Finds what each object of an engine's export is for, and sets aside those that the engine would not draw.

mod levels;
mod names;
mod outline;
mod sky;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

pub use self::names::serves_the_engine;
pub use self::outline::{DeclaredLevel, Outline, OutlineNode};
use super::Warnings;
use crate::{Collider, Recognised, Role, Scene};

/// Takes collision meshes and coarser levels of detail out of the scene's objects, marks its sky, and lists them all
/// in [`Scene::roles`]. The scene must be valid.
pub fn recognise(scene: &mut Scene, mut outline: Outline, warnings: &mut Warnings) {
    let mut found = std::mem::take(&mut outline.hidden);
    let mut roles = by_name(scene, &outline);
    // A file of nothing else was opened to see just these.
    if roles.len() == scene.objects.len() {
        roles.clear();
    }
    keep_colliders(scene, &outline, &roles);
    let coarser = levels::recognise(scene, &outline, |object| !roles.contains_key(&object), warnings);
    roles.extend(coarser.into_iter().map(|object| (object, Role::Lod)));
    found.extend(roles.iter().map(|(&object, &role)| describe(scene, object, role)));
    if !roles.is_empty() {
        scene.retain_objects(|object| !roles.contains_key(&object));
        scene.drop_unused_assets();
    }
    found.extend(sky::recognise(scene).into_iter().map(|object| describe(scene, object, Role::Sky)));

    // The parts of one node are one object to its artist.
    found.dedup_by(|part, whole| {
        let is_same = part.name == whole.name && part.role == whole.role;
        whole.triangles += if is_same { part.triangles } else { 0 };
        is_same
    });
    warn(&found, warnings);
    scene.roles.extend(found);
}

/// The roles that the names of objects and their ancestors give.
fn by_name(scene: &Scene, outline: &Outline) -> BTreeMap<usize, Role> {
    let mut is_left_out: Vec<bool> = Vec::new();
    for node in &outline.nodes {
        is_left_out.push(node.parent.is_some_and(|it| is_left_out[it]) || names::is_not_imported(&node.name));
    }
    let mut roles = BTreeMap::new();
    for (object, &node) in outline.node_of_object.iter().enumerate() {
        let is_shape = |name: &str| names::is_collider(name) || names::is_helper(name);
        if is_left_out[node] {
            roles.insert(object, Role::Hidden);
        } else if names_of(scene, outline, object).into_iter().any(is_shape) {
            roles.insert(object, Role::Collision);
        }
    }
    roles
}

/// OBJ names a part twice, by its object and by its group.
fn names_of<'a>(scene: &'a Scene, outline: &'a Outline, object: usize) -> [&'a str; 2] {
    [&outline.nodes[outline.node_of_object[object]].name, &scene.objects[object].name]
}

fn keep_colliders(scene: &mut Scene, outline: &Outline, roles: &BTreeMap<usize, Role>) {
    let mut shared = HashMap::new();
    for (&index, &role) in roles {
        if role == Role::Collision && names_of(scene, outline, index).into_iter().any(names::is_collider) {
            let object = &scene.objects[index];
            let mesh =
                shared.entry(object.mesh).or_insert_with(|| Arc::new(scene.meshes[object.mesh].clone()));
            scene.colliders.push(Collider { mesh: mesh.clone(), transform: object.transform });
        }
    }
}

fn describe(scene: &Scene, object: usize, role: Role) -> Recognised {
    let object = &scene.objects[object];
    Recognised {
        name: object.name.to_string(),
        role,
        triangles: scene.meshes[object.mesh].triangle_count() as u64,
    }
}

fn warn(found: &[Recognised], warnings: &mut Warnings) {
    let outcomes = [
        (Role::Lod, "coarser levels of detail are drawn only with lod-error"),
        (Role::Collision, "collision meshes are skipped"),
        (Role::Sky, "the sky casts no shadow, and is no part of the level"),
        (Role::Hidden, "hidden objects are skipped"),
    ];
    for (role, outcome) in outcomes {
        let mut own = found.iter().filter(|it| it.role == role);
        let Some(first) = own.next() else { continue };
        let others = match own.count() {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        warnings.insert(format!("{outcome}: {:?}{others} (--as-is turns this off)", first.name));
    }
}
