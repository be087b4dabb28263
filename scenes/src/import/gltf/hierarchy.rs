//! Flattens the node tree of the default scene.

use std::collections::HashSet;

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};

use super::schema::{Document, Node};
use crate::import::Warnings;
use crate::import::error::{Result, Within, malformed};

pub struct PlacedNode<'a> {
    pub index: usize,
    pub node: &'a Node,
    /// Its parent's place among the placed nodes.
    pub parent: Option<usize>,
    /// The node's world transform. It is in doubles, so that large offsets which cancel down the tree leave
    /// no error.
    pub to_world: DAffine3,
    /// Whether neither it nor any ancestor is hidden by `KHR_node_visibility`.
    pub is_visible: bool,
}

/// Returns every node of the scene, depth first. The stack is explicit, so no depth can overflow it.
pub fn flatten<'a>(document: &'a Document, warnings: &mut Warnings) -> Result<Vec<PlacedNode<'a>>> {
    // Each entry is a node's index, and its parent's place among the placed nodes.
    let mut pending = Vec::from_iter(roots(document, warnings)?.into_iter().rev().map(|root| (root, None)));
    let mut reached = vec![false; document.nodes.iter().len()];
    let mut placed: Vec<PlacedNode> = Vec::new();
    while let Some((index, place_of_parent)) = pending.pop() {
        let node = document.nodes.get("node", index)?;
        if std::mem::replace(&mut reached[index], true) {
            return Err(malformed!("node {index} is part of a cycle or has two parents"));
        }
        let parent = place_of_parent.map(|parent: usize| &placed[parent]);
        let to_parent = to_parent(node, warnings).within(|| format!("node {index}"))?;
        let to_world = parent.map_or(to_parent, |parent| parent.to_world * to_parent);
        let is_visible = parent.is_none_or(|parent| parent.is_visible)
            && node.extensions.visibility.visible != Some(false);
        pending.extend(node.children.iter().rev().map(|&child| (child, Some(placed.len()))));
        placed.push(PlacedNode { index, node, parent: place_of_parent, to_world, is_visible });
    }
    Ok(placed)
}

fn roots(document: &Document, warnings: &mut Warnings) -> Result<Vec<usize>> {
    let scenes = document.scenes.iter().len();
    if scenes == 0 {
        warnings.insert("it has no scenes, so every node without a parent is drawn".into());
        let children: HashSet<&usize> = document.nodes.iter().flat_map(|node| &node.children).collect();
        return Ok((0..document.nodes.iter().len()).filter(|node| !children.contains(node)).collect());
    }
    if scenes > 1 {
        warnings.insert(format!("of its {scenes} scenes, only number {} is read", document.scene));
    }
    Ok(document.scenes.get("scene", document.scene)?.nodes.clone())
}

fn to_parent(node: &Node, warnings: &mut Warnings) -> Result<DAffine3> {
    if let Some(matrix) = node.matrix.as_ref().map(DMat4::from_cols_array) {
        if !matrix.row(3).abs_diff_eq(DVec4::W, 1e-4) {
            return Err(malformed!("its matrix is not affine, or not stored column by column"));
        }
        return Ok(DAffine3::from_mat4(matrix));
    }
    let rotation = node.rotation.map_or(DVec4::W, DVec4::from).try_normalize().unwrap_or_else(|| {
        warnings.insert("a rotation that is no unit quaternion is skipped".into());
        DVec4::W
    });
    let scale = node.scale.map_or(DVec3::ONE, DVec3::from);
    Ok(DAffine3::from_scale_rotation_translation(scale, DQuat::from_vec4(rotation), node.translation.into()))
}
