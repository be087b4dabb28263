//! Flattens the node tree of the default scene.

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};

use super::schema::{Document, Node};
use crate::import::error::{Result, Within, malformed};

pub struct PlacedNode<'a> {
    pub index: usize,
    pub node: &'a Node,
    /// The node's world transform. It is in doubles, so that large offsets which cancel down the tree leave
    /// no error.
    pub to_world: DAffine3,
}

/// Returns every node of the scene, depth first. The stack is explicit, so no depth can overflow it.
pub fn flatten(document: &Document) -> Result<Vec<PlacedNode<'_>>> {
    let roots = &document.scenes.get("scene", document.scene)?.nodes;
    let mut pending: Vec<_> = roots.iter().rev().map(|&root| (root, DAffine3::IDENTITY)).collect();
    let mut reached = vec![false; document.nodes.iter().len()];
    let mut placed = Vec::new();
    while let Some((index, parent_to_world)) = pending.pop() {
        let node = document.nodes.get("node", index)?;
        if std::mem::replace(&mut reached[index], true) {
            return Err(malformed!("node {index} is part of a cycle or has two parents"));
        }
        let to_world = parent_to_world * to_parent(node).within(|| format!("node {index}"))?;
        pending.extend(node.children.iter().rev().map(|&child| (child, to_world)));
        placed.push(PlacedNode { index, node, to_world });
    }
    Ok(placed)
}

fn to_parent(node: &Node) -> Result<DAffine3> {
    if let Some(matrix) = node.matrix.as_ref().map(DMat4::from_cols_array) {
        if !matrix.row(3).abs_diff_eq(DVec4::W, 1e-4) {
            return Err(malformed!("its matrix is not affine, or not stored column by column"));
        }
        return Ok(DAffine3::from_mat4(matrix));
    }
    let rotation = (node.rotation.map_or(DVec4::W, DVec4::from).try_normalize())
        .ok_or_else(|| malformed!("its rotation is not a unit quaternion"))?;
    let scale = node.scale.map_or(DVec3::ONE, DVec3::from);
    Ok(DAffine3::from_scale_rotation_translation(scale, DQuat::from_vec4(rotation), node.translation.into()))
}
