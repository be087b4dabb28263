//! A file's tree of nodes, as far as roles depend on it. The scene itself is flat.

use crate::{Recognised, Role};

#[derive(Default)]
pub struct Outline {
    /// Each parent comes before its children.
    pub nodes: Vec<OutlineNode>,
    /// The node of each of the scene's objects. It is empty for a format without named nodes.
    pub node_of_object: Vec<usize>,
    /// What the file itself hides, and was therefore not read.
    pub hidden: Vec<Recognised>,
}

pub struct OutlineNode {
    pub name: String,
    pub parent: Option<usize>,
    /// The level of detail that the file declares this node and its descendants to be.
    pub level: Option<DeclaredLevel>,
}

/// A place in an FBX LodGroup, or in the list of `MSFT_lod`.
#[derive(Clone, Copy)]
pub struct DeclaredLevel {
    /// The levels of one model share this number.
    pub group: usize,
    /// The finest level is 0.
    pub number: u32,
}

impl Outline {
    pub fn add_hidden(&mut self, name: &str, triangles: usize) {
        self.hidden.push(Recognised { name: name.into(), role: Role::Hidden, triangles: triangles as u64 });
    }
}
