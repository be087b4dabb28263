//! Flattens the node tree of the default scene.

use std::collections::HashSet;

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};

use super::schema::{Document, Node};
use crate::import::error::{Result, Within, malformed};
use crate::import::roles::DeclaredLevel;
use crate::import::{ImportOptions, Warnings};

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
    pub level: Option<DeclaredLevel>,
}

/// The nodes that have been placed so far.
struct Flattener<'a> {
    document: &'a Document,
    options: ImportOptions,
    placed: Vec<PlacedNode<'a>>,
    /// Each node's place among the placed nodes, once it has one.
    places: Vec<Option<usize>>,
}

/// Returns every node of the scene, depth first, and then the coarser levels of detail that those name.
pub fn flatten<'a>(
    document: &'a Document,
    options: ImportOptions,
    warnings: &mut Warnings,
) -> Result<Vec<PlacedNode<'a>>> {
    let places = vec![None; document.nodes.iter().len()];
    let mut flattener = Flattener { document, options, placed: Vec::new(), places };
    for root in roots(document, warnings)? {
        flattener.place_tree(root, None, warnings)?;
    }
    if !options.as_is {
        flattener.place_levels(warnings)?;
    }
    Ok(flattener.placed)
}

impl Flattener<'_> {
    /// Places a node and its descendants. The stack is explicit, so no depth can overflow it.
    fn place_tree(&mut self, root: usize, parent: Option<usize>, warnings: &mut Warnings) -> Result<()> {
        // Each entry is a node's index, and its parent's place among the placed nodes.
        let mut pending = vec![(root, parent)];
        while let Some((index, place_of_parent)) = pending.pop() {
            let node = self.document.nodes.get("node", index)?;
            let place = self.placed.len();
            if self.places[index].replace(place).is_some() {
                return Err(malformed!("node {index} is part of a cycle or has two parents"));
            }
            let parent = place_of_parent.map(|parent| &self.placed[parent]);
            let to_parent = to_parent(node, warnings).within(|| format!("node {index}"))?;
            let to_world = parent.map_or(to_parent, |parent| parent.to_world * to_parent);
            let is_visible = parent.is_none_or(|parent| parent.is_visible)
                && (self.options.as_is || node.extensions.visibility.visible != Some(false));
            pending.extend(node.children.iter().rev().map(|&child| (child, Some(place))));
            self.placed.push(PlacedNode {
                index,
                node,
                parent: place_of_parent,
                to_world,
                is_visible,
                level: None,
            });
        }
        Ok(())
    }

    /// A level of `MSFT_lod` stands in for the node that names it, and so hangs under that node's parent.
    fn place_levels(&mut self, warnings: &mut Warnings) -> Result<()> {
        for group in 0..self.placed.len() {
            let PlacedNode { node, parent, is_visible, .. } = self.placed[group];
            let coarser = &node.extensions.levels.ids;
            if coarser.is_empty() || !is_visible {
                continue;
            }
            self.placed[group].level = Some(DeclaredLevel { group, number: 0 });
            for (number, &index) in (1..).zip(coarser) {
                let Some(&known) = self.places.get(index) else {
                    warnings.insert("a level of detail whose node does not exist is skipped".into());
                    continue;
                };
                let place = known.unwrap_or(self.placed.len());
                if known.is_none() {
                    self.place_tree(index, parent, warnings)?;
                }
                self.placed[place].level.get_or_insert(DeclaredLevel { group, number });
            }
        }
        Ok(())
    }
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
