//! The hierarchy at one moment.

use glam::{DAffine3, DVec3};

use super::model::{Motion, Node, Property};
use crate::Moment;

impl Motion {
    /// The nodes, with what the animations drive replaced.
    pub(crate) fn nodes_at(&self, moment: Moment) -> Vec<Node> {
        let mut nodes = self.nodes.clone();
        for animation in self.playing(moment.animation) {
            let duration = f64::from(animation.duration());
            for channel in &animation.channels {
                let seconds = f64::from(moment.seconds) + f64::from(channel.lead);
                // The very end of the first loop is its last key, and not the next loop's first.
                let seconds = if seconds > duration && duration > 0.0 { seconds % duration } else { seconds };
                let node = &mut nodes[channel.node];
                let mut values = channel.curve.at(seconds);
                let mut vector = || DVec3::from([(); 3].map(|()| values.next().unwrap_or_default()));
                match channel.property {
                    Property::Translation => node.translation = vector(),
                    Property::Scale => node.scale = vector(),
                    Property::Rotation => node.rotation = channel.curve.rotation_at(seconds),
                    Property::Weights(first) => node.weights[first..]
                        .iter_mut()
                        .zip(values)
                        .for_each(|(it, value)| *it = value as f32),
                }
            }
        }
        nodes
    }
}

/// The world transform of each node.
pub(crate) fn to_world(nodes: &[Node]) -> Vec<DAffine3> {
    let mut transforms: Vec<DAffine3> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let own = node.before
            * DAffine3::from_scale_rotation_translation(node.scale, node.rotation, node.translation);
        transforms.push(node.parent.map_or(own, |parent| transforms[parent] * own));
    }
    transforms
}
