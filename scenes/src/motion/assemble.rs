//! Puts a scene's motion together, from a file's whole hierarchy or from several models.

use super::model::{Motion, Node, Property};
use super::nodes::to_world;

impl Motion {
    /// For each node, whether any animation can change its world transform.
    pub(crate) fn moving_nodes(&self) -> Vec<bool> {
        let mut moves = self.driven_nodes(|property| !matches!(property, Property::Weights(_)));
        for (index, node) in self.nodes.iter().enumerate() {
            moves[index] |= node.parent.is_some_and(|parent| moves[parent]);
        }
        moves
    }

    /// For each node, whether any animation drives its morph weights.
    pub(crate) fn morphing_nodes(&self) -> Vec<bool> {
        self.driven_nodes(|property| matches!(property, Property::Weights(_)))
    }

    fn driven_nodes(&self, is_wanted: impl Fn(Property) -> bool) -> Vec<bool> {
        let mut is_driven = vec![false; self.nodes.len()];
        let channels = self.animations.iter().flat_map(|animation| &animation.channels);
        channels.filter(|it| is_wanted(it.property)).for_each(|it| is_driven[it.node] = true);
        is_driven
    }

    /// Drops the nodes that nothing follows, with their channels, and folds still ancestors into their children.
    pub(crate) fn prune(&mut self) {
        let moves = self.moving_nodes();
        let mut is_needed = vec![false; self.nodes.len()];
        self.followed_nodes().for_each(|node| is_needed[*node] = true);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            node.parent.filter(|&parent| moves[parent]).inspect(|&it| is_needed[it] |= is_needed[index]);
        }

        let to_world = to_world(&self.nodes);
        let mut numbers = Vec::new();
        let mut kept = Vec::new();
        for (node, &is_needed) in std::mem::take(&mut self.nodes).into_iter().zip(&is_needed) {
            numbers.push(kept.len());
            kept.extend(is_needed.then(|| match node.parent {
                Some(parent) if moves[parent] => Node { parent: Some(numbers[parent]), ..node },
                Some(parent) => Node { parent: None, before: to_world[parent] * node.before, ..node },
                None => node,
            }));
        }
        self.nodes = kept;
        for animation in &mut self.animations {
            animation.least_duration = animation.duration();
            animation.channels.retain(|channel| is_needed[channel.node]);
        }
        self.animations.retain(|animation| !animation.channels.is_empty());
        self.renumber_nodes(|node| numbers[node]);
    }

    /// Takes in the nodes, animations and meshes of another scene, whose meshes now begin at `first_mesh`. Its
    /// objects stay in `other`, with their nodes renumbered, to be placed any number of times.
    pub(crate) fn absorb(&mut self, other: &mut Self, first_mesh: usize) {
        let first_node = self.nodes.len();
        other.renumber_nodes(|node| first_node + node);
        other.nodes.iter_mut().flat_map(|node| &mut node.parent).for_each(|parent| *parent += first_node);
        other.meshes.iter_mut().for_each(|deformed| deformed.mesh += first_mesh);
        self.nodes.append(&mut other.nodes);
        self.animations.append(&mut other.animations);
        self.meshes.append(&mut other.meshes);
    }

    fn renumber_nodes(&mut self, number: impl Fn(usize) -> usize) {
        self.followed_nodes().for_each(|node| *node = number(*node));
        self.animations.iter_mut().flat_map(|it| &mut it.channels).for_each(|it| it.node = number(it.node));
    }

    /// Every reference to a node from an object or a mesh.
    fn followed_nodes(&mut self) -> impl Iterator<Item = &mut usize> {
        let of_meshes = self
            .meshes
            .iter_mut()
            .flat_map(|mesh| mesh.joints.iter_mut().map(|joint| &mut joint.node).chain([&mut mesh.node]));
        self.objects.iter_mut().map(|object| &mut object.node).chain(of_meshes)
    }
}
