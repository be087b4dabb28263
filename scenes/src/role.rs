//! What an exported object is for, where that is not simply to be drawn.

use std::fmt;
use std::sync::Arc;

use glam::Affine3A;

use crate::Mesh;

/// What an engine would do with an object, in place of drawing it as part of the level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Role {
    /// It is a coarser level of detail of another object.
    Lod,
    /// It is a shape for physics, navigation or occlusion, and is never drawn.
    Collision,
    /// It is a dome or box around the level. It is drawn, but casts no shadow and has no part in the scene's size.
    Sky,
    /// The file hides it, or its name tells the engine not to import it.
    Hidden,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Lod => "lod",
            Self::Collision => "collision",
            Self::Sky => "sky",
            Self::Hidden => "hidden",
        })
    }
}

/// An object of a file that was found to have a role.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Recognised {
    /// Its name in the file.
    pub name: String,
    /// What it is for.
    pub role: Role,
    /// The triangles of its mesh.
    pub triangles: u64,
}

/// A shape that stops a player, and is not drawn.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Collider {
    /// Its triangles, which any number of colliders may share.
    pub mesh: Arc<Mesh>,
    /// The model matrix, from the mesh's space to world space.
    pub transform: Affine3A,
}
