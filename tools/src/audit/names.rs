//! What to call an asset: its author's name for it, or failing that the name of what uses it.

use std::collections::HashMap;

use zlab_scenes::{Object, Scene};

pub fn material(scene: &Scene, material: usize) -> String {
    let users = scene.objects.iter().filter(|object| object.material == material).map(|object| &*object.name);
    own_or_by_user(&scene.materials[material].name, material, users)
}

/// The name of every material, in one pass over the objects.
pub fn materials(scene: &Scene) -> Vec<String> {
    let mut first_users = vec![None; scene.materials.len()];
    let named = scene.objects.iter().filter(|object| !object.name.is_empty());
    named.rev().for_each(|object| first_users[object.material] = Some(&*object.name));
    let name =
        |index: usize| own_or_by_user(&scene.materials[index].name, index, first_users[index].into_iter());
    (0..scene.materials.len()).map(name).collect()
}

pub fn texture(scene: &Scene, texture: usize) -> String {
    let users =
        scene.materials.iter().filter(|it| it.maps.iter().flatten().any(|map| map.texture == texture));
    own_or_by_user(&scene.textures[texture].name, texture, users.map(|it| it.name.as_str()))
}

/// The name of every mesh. The parts of one glTF mesh share a name, and are told apart by material, or else by index.
pub fn meshes(scene: &Scene) -> Vec<String> {
    let mut first_users: Vec<Option<&Object>> = vec![None; scene.meshes.len()];
    scene.objects.iter().rev().for_each(|object| first_users[object.mesh] = Some(object));
    let plain = |mesh: usize| {
        let names = [scene.meshes[mesh].name.as_str(), first_users[mesh].map_or("", |object| &*object.name)];
        names.into_iter().find(|name| !name.is_empty()).map_or(format!("#{mesh}"), String::from)
    };
    let mut names = Vec::from_iter((0..scene.meshes.len()).map(plain));
    let material = |mesh: usize| first_users[mesh].map(|object| &scene.materials[object.material].name);
    tell_apart(&mut names, |mesh| material(mesh).filter(|it| !it.is_empty()).map(|it| format!(" ({it})")));
    tell_apart(&mut names, |mesh| Some(format!(" #{mesh}")));
    names
}

/// Adds a suffix to each name that another has too.
fn tell_apart(names: &mut [String], suffix: impl Fn(usize) -> Option<String>) {
    let mut bearers = HashMap::<String, usize>::new();
    names.iter().for_each(|name| *bearers.entry(name.clone()).or_default() += 1);
    for (index, name) in names.iter_mut().enumerate().filter(|(_, name)| bearers[*name] > 1) {
        name.extend(suffix(index));
    }
}

fn own_or_by_user<'a>(own: &str, index: usize, mut users: impl Iterator<Item = &'a str>) -> String {
    if !own.is_empty() {
        return own.into();
    }
    users.find(|name| !name.is_empty()).map_or(format!("#{index}"), |user| format!("#{index}, on {user}"))
}

/// The name of an object's node, unless it has none or the asset's `name` already holds it.
pub fn node(scene: &Scene, object: usize, name: &str) -> Option<String> {
    let node = &*scene.objects.get(object)?.name;
    (!name.contains(node)).then(|| node.into())
}

pub fn with_node(name: &str, node: Option<&str>) -> String {
    node.map_or(format!("{name:?}"), |node| format!("{name:?} on {node:?}"))
}
