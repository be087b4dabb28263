//! Finds the authored levels of detail, and gives each mesh the coarser versions of itself.

use std::collections::{BTreeMap, HashMap, HashSet};

use glam::Vec3;

use super::names;
use super::outline::Outline;
use crate::import::Warnings;
use crate::{Aabb, Scene};

/// What the levels of one model have in common.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Model {
    Declared(usize),
    Named(String),
}

/// One level of one model: a node, with the objects of all its descendants.
struct Level {
    model: Model,
    number: u32,
    objects: Vec<usize>,
    bounds: Aabb,
}

/// Returns the objects that are coarser levels of others. Objects for which `is_drawn` is false are passed over.
pub fn recognise(
    scene: &mut Scene,
    outline: &Outline,
    is_drawn: impl Fn(usize) -> bool,
    warnings: &mut Warnings,
) -> Vec<usize> {
    let (mut levels, level_of_node) = levels_of_nodes(outline);
    if levels.is_empty() {
        return Vec::new();
    }
    for (object, (&node, bounds)) in outline.node_of_object.iter().zip(scene.object_bounds()).enumerate() {
        if let Some(level) = level_of_node[node].filter(|_| is_drawn(object)) {
            levels[level].objects.push(object);
            levels[level].bounds = levels[level].bounds.union(bounds);
        }
    }
    let mut by_model = BTreeMap::<&Model, BTreeMap<u32, Vec<&Level>>>::new();
    for level in levels.iter().filter(|level| !level.objects.is_empty()) {
        by_model.entry(&level.model).or_default().entry(level.number).or_default().push(level);
    }

    let mut coarser_objects = Vec::new();
    // The instances of a mesh all bring the same levels, so those of one object are enough.
    let mut owners = HashMap::new();
    for by_number in by_model.into_values() {
        let mut drawn = DrawnLevels::default();
        for equals in by_number.into_values() {
            let mut unmatched = Vec::new();
            for level in equals {
                let Some(finest) = drawn.in_place_of(level) else {
                    unmatched.push(level);
                    continue;
                };
                coarser_objects.extend(&level.objects);
                if !attach(scene, finest, level, &mut owners) {
                    warnings.insert(
                        "levels of detail with a material of their own are not used by lod-error".into(),
                    );
                }
            }
            drawn.extend(unmatched);
        }
    }
    coarser_objects
}

/// Returns the levels, still without objects, and the level that each node belongs to.
fn levels_of_nodes(outline: &Outline) -> (Vec<Level>, Vec<Option<usize>>) {
    let by_name = Vec::from_iter(outline.nodes.iter().map(|node| names::level_of_detail(&node.name)));
    let models: HashSet<&String> = by_name.iter().flatten().map(|(model, _)| model).collect();
    let mut levels: Vec<Level> = Vec::new();
    let mut level_of_node: Vec<Option<usize>> = Vec::new();
    for (node, by_name) in outline.nodes.iter().zip(&by_name) {
        let inherited = node.parent.and_then(|parent| level_of_node[parent]);
        let is_in_declared = inherited.is_some_and(|it| matches!(levels[it].model, Model::Declared(_)));
        let own = match (node.level, by_name) {
            (Some(level), _) => Some((Model::Declared(level.group), level.number)),
            _ if is_in_declared || models.is_empty() => None,
            (_, Some((model, number))) => Some((Model::Named(model.clone()), *number)),
            // `Rock` is the finest level of `Rock_LOD1`.
            _ if inherited.is_none() && models.contains(&names::model(&node.name)) => {
                Some((Model::Named(names::model(&node.name)), 0))
            }
            _ => None,
        };
        let repeats_parent = |(model, number): &(Model, u32)| {
            inherited.is_some_and(|it| levels[it].model == *model && levels[it].number == *number)
        };
        match own.filter(|own| !repeats_parent(own)) {
            Some((model, number)) => {
                level_of_node.push(Some(levels.len()));
                levels.push(Level { model, number, objects: Vec::new(), bounds: Aabb::EMPTY });
            }
            None => level_of_node.push(inherited),
        }
    }
    (levels, level_of_node)
}

/// The levels of one model that are drawn, sorted along X, since a forest may have thousands.
#[derive(Default)]
struct DrawnLevels<'a> {
    levels: Vec<&'a Level>,
    greatest_radius: f32,
}

impl<'a> DrawnLevels<'a> {
    fn extend(&mut self, levels: Vec<&'a Level>) {
        self.greatest_radius =
            levels.iter().map(|it| it.bounds.radius()).fold(self.greatest_radius, f32::max);
        self.levels.extend(levels);
        self.levels.sort_by(|a, b| a.bounds.center().x.total_cmp(&b.bounds.center().x));
    }

    /// The finer level that is drawn where `coarser` is. A `_LOD2` that was placed on its own, as scenery, has none.
    fn in_place_of(&self, coarser: &Level) -> Option<&'a Level> {
        if let Model::Declared(_) = coarser.model {
            return self.levels.first().copied();
        }
        let center = coarser.bounds.center();
        let first_past = |x: f32| self.levels.partition_point(|it| it.bounds.center().x < x);
        let reach = 1.1 * self.greatest_radius;
        let near = &self.levels[first_past(center.x - reach)..first_past(center.x + reach)];
        let holds_center = |level: &&Level| {
            level.bounds.grown(Vec3::splat(0.1 * level.bounds.radius())).distance_from(center) == 0.0
        };
        let distance = |level: &Level| level.bounds.center().distance_squared(center);
        near.iter().copied().filter(holds_center).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}

/// Gives each part of `finest` the part of `coarser` that has its material. Returns false, and gives none, if the
/// level has a part that would be left over: drawn without it, the model would have a hole.
fn attach(scene: &mut Scene, finest: &Level, coarser: &Level, owners: &mut HashMap<usize, usize>) -> bool {
    for &object in &finest.objects {
        scene.meshes[scene.objects[object].mesh].authored_levels.get_or_insert_default();
    }
    let mut free = finest.objects.clone();
    let mut pairs = Vec::new();
    for &part in &coarser.objects {
        let is_alike = |&other: &usize| scene.objects[other].material == scene.objects[part].material;
        let Some(index) = free.iter().position(is_alike) else { return false };
        pairs.push((free.remove(index), part));
    }
    for (fine_index, coarse_index) in pairs {
        let [fine, coarse] = [fine_index, coarse_index].map(|index| &scene.objects[index]);
        let to_fine = fine.transform.inverse() * coarse.transform;
        if *owners.entry(fine.mesh).or_insert(fine_index) != fine_index || !to_fine.is_finite() {
            continue;
        }
        let level = scene.meshes[coarse.mesh].transformed(&to_fine);
        scene.meshes[fine.mesh].authored_levels.get_or_insert_default().push(level);
    }
    true
}
