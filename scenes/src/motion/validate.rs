//! The checks that make a scene's motion safe to evaluate and to draw.

use super::model::{Channel, Motion, Property};
use crate::{Mesh, Object};

impl Motion {
    /// Describes what is wrong with it, if anything is. `objects` must refer to meshes that exist.
    pub(crate) fn fault(&self, objects: &[Object], meshes: &[Mesh]) -> Option<String> {
        let exists = |node: usize| node < self.nodes.len();
        if let Some(node) =
            (0..self.nodes.len()).find(|&it| self.nodes[it].parent.is_some_and(|parent| parent >= it))
        {
            return Some(format!("node {node} does not come after its parent"));
        }
        let fits = |channel: &Channel| {
            let width = channel.curve.width();
            let suits = |weights: usize| match channel.property {
                Property::Translation | Property::Scale => width == 3,
                Property::Rotation => width == 4,
                Property::Weights(first) => first.saturating_add(width) <= weights,
            };
            self.nodes.get(channel.node).is_some_and(|node| suits(node.weights.len()))
                && channel.lead.is_finite()
        };
        if let Some(animation) = self.animations.iter().find(|it| !it.channels.iter().all(fits)) {
            return Some(format!("animation {:?} has a channel that does not suit its node", animation.name));
        }
        let are_in_order = self.objects.is_sorted_by(|a, b| a.object < b.object)
            && self.meshes.is_sorted_by(|a, b| a.mesh < b.mesh);
        if !are_in_order || !self.objects.iter().all(|it| it.object < objects.len() && exists(it.node)) {
            return Some("its moving objects or meshes are out of order, or out of range".into());
        }
        for deformed in &self.meshes {
            let bind_pose = &deformed.bind_pose;
            let suits =
                |mesh: &Mesh| mesh.positions.len() == bind_pose.positions().len() && mesh.relief.is_none();
            let has_joints = bind_pose.joint_count() <= deformed.joints.len()
                && deformed.joints.iter().all(|joint| exists(joint.node));
            if !meshes.get(deformed.mesh).is_some_and(suits) || !has_joints || !exists(deformed.node) {
                return Some(format!("the bind pose or the joints of mesh {} do not suit it", deformed.mesh));
            }
        }
        let is_left_behind = |(index, object): &(usize, &Object)| {
            self.deformation_of(object.mesh).is_some()
                && self.objects.binary_search_by_key(index, |it| it.object).is_err()
        };
        let (_, object) = objects.iter().enumerate().find(is_left_behind)?;
        Some(format!("object {:?} has a deformed mesh, and is not among those that move", object.name))
    }
}
