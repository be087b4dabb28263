//! The data of a scene's motion.

use std::sync::Arc;

use glam::{Affine3A, DAffine3, DQuat, DVec3};

use super::bind_pose::BindPose;
use super::curve::Curve;

/// All that can move in a scene. What is still is not in it, and so costs nothing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Motion {
    /// The nodes, with each parent before its children.
    pub nodes: Vec<Node>,
    /// The animations, in the file's order.
    pub animations: Vec<Animation>,
    /// The objects that move or have a deformed mesh, in the scene's order.
    pub objects: Vec<MovingObject>,
    /// The meshes that are skinned or morphed, in the scene's order.
    pub meshes: Vec<DeformedMesh>,
    /// Whether the file also animates nodes in a way that was not read, so that anything may move.
    pub is_incomplete: bool,
}

/// A place in the hierarchy. Its transform is its parent's, then `before`, translation, rotation and scale.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// An index into [`Motion::nodes`].
    pub parent: Option<usize>,
    /// The part of its transform that no animation replaces, such as that of ancestors which are still.
    pub before: DAffine3,
    /// Its translation at rest.
    pub translation: DVec3,
    /// Its rotation at rest.
    pub rotation: DQuat,
    /// Its scale at rest.
    pub scale: DVec3,
    /// The weight of each morph target at rest.
    pub weights: Vec<f32>,
}

/// Channels that play together.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Animation {
    /// The name by which `--animation` chooses it.
    pub name: String,
    /// What it changes.
    pub channels: Vec<Channel>,
    /// The time of the last key of any channel that was dropped, since the others must not loop sooner for that.
    pub(super) least_duration: f32,
}

/// One property of one node over time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    /// An index into [`Motion::nodes`].
    pub node: usize,
    /// What the curve's values replace.
    pub property: Property,
    /// The keys, which many channels may share.
    pub curve: Arc<Curve>,
    /// The seconds by which it runs ahead, so that a crowd on one curve is not in step.
    pub lead: f32,
}

/// What a channel drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Property {
    /// Each key has three numbers.
    Translation,
    /// Each key is a quaternion: X, Y, Z and W.
    Rotation,
    /// Each key has three numbers.
    Scale,
    /// Each key has a weight for each morph target, from this one on.
    Weights(usize),
}

/// An object that follows a node. Its transform is `before`, then the node's, then `after`.
///
/// A skinned mesh ignores the node, and is placed at its first joint so that it keeps its precision.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MovingObject {
    /// An index into [`Scene::objects`](crate::Scene::objects).
    pub object: usize,
    /// An index into [`Motion::nodes`].
    pub node: usize,
    /// Where its copy of the whole model stands.
    pub before: DAffine3,
    /// Its own place under the node.
    pub after: DAffine3,
}

/// A mesh whose vertices follow joints and morph targets. All its objects share one pose.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DeformedMesh {
    /// An index into [`Scene::meshes`](crate::Scene::meshes).
    pub mesh: usize,
    /// Its vertices before they are deformed, which many meshes may share.
    pub bind_pose: Arc<BindPose>,
    /// The joints that the influences refer to. It is empty for a mesh that only morphs.
    pub joints: Vec<Joint>,
    /// The node that has its morph weights, as an index into [`Motion::nodes`].
    pub node: usize,
}

/// A node that vertices are bound to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Joint {
    /// An index into [`Motion::nodes`].
    pub node: usize,
    /// The inverse bind matrix, from the mesh's space to the node's.
    pub inverse_bind: Affine3A,
}

impl Motion {
    /// Returns whether nothing can move.
    pub fn is_empty(&self) -> bool {
        self.objects.is_empty()
    }

    /// Returns the place in [`Motion::meshes`] of one of the scene's meshes, if it is deformed.
    pub fn deformation_of(&self, mesh: usize) -> Option<usize> {
        self.meshes.binary_search_by_key(&mesh, |it| it.mesh).ok()
    }

    /// Returns the animations that play for a [`Moment::animation`](crate::Moment::animation).
    pub fn playing(&self, chosen: Option<usize>) -> impl Iterator<Item = &Animation> {
        let name = chosen.and_then(|index| self.animations.get(index)).map(|it| &it.name);
        let mut is_driven = vec![false; self.nodes.len()];
        self.animations.iter().filter(move |animation| {
            let is_chosen = name.is_none_or(|name| *name == animation.name);
            let plays = is_chosen && animation.channels.iter().all(|it| !is_driven[it.node]);
            animation.channels.iter().filter(|_| plays).for_each(|it| is_driven[it.node] = true);
            plays
        })
    }

    /// Returns the seconds of the longest of those animations.
    pub fn duration(&self, chosen: Option<usize>) -> f32 {
        self.playing(chosen).map(Animation::duration).fold(0.0, f32::max)
    }
}

impl Default for Node {
    fn default() -> Self {
        Self {
            parent: None,
            before: DAffine3::IDENTITY,
            translation: DVec3::ZERO,
            rotation: DQuat::IDENTITY,
            scale: DVec3::ONE,
            weights: Vec::new(),
        }
    }
}

impl Animation {
    /// Returns an animation of these channels.
    pub fn new(name: impl Into<String>, channels: Vec<Channel>) -> Self {
        Self { name: name.into(), channels, least_duration: 0.0 }
    }

    /// Returns the time of its last key, after which it loops.
    pub fn duration(&self) -> f32 {
        self.channels.iter().map(|channel| channel.curve.end()).fold(self.least_duration, f32::max)
    }
}

impl Channel {
    /// Returns a channel with no lead.
    pub fn new(node: usize, property: Property, curve: impl Into<Arc<Curve>>) -> Self {
        Self { node, property, curve: curve.into(), lead: 0.0 }
    }
}

impl MovingObject {
    /// Returns an object that is placed as the node is.
    pub fn new(object: usize, node: usize) -> Self {
        Self { object, node, before: DAffine3::IDENTITY, after: DAffine3::IDENTITY }
    }
}

impl DeformedMesh {
    /// Returns a mesh that follows `joints`, and the morph weights of `node`.
    pub fn new(mesh: usize, bind_pose: impl Into<Arc<BindPose>>, joints: Vec<Joint>, node: usize) -> Self {
        Self { mesh, bind_pose: bind_pose.into(), joints, node }
    }
}
