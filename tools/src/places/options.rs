//! What the user knows of a scene, and what was guessed where they said nothing.

use std::fmt;

use glam::Vec3;
use serde::Serialize;
use zlab_scenes::Aabb;

/// How a scene is meant to be seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SceneKind {
    /// A player walks through it.
    Level,
    /// It is looked at from around it.
    Object,
}

/// Overrules what would be guessed about where a player can be.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlaceOptions {
    /// Whether the scene is a level or an object.
    pub kind: Option<SceneKind>,
    /// The eye's height above the floor, in the scene's units. With it, any floor makes the scene a level.
    pub eye_height: Option<f32>,
    /// Points on or above a floor. If there are any, only what can be walked to from one of them is used.
    pub starts: Vec<Vec3>,
    /// Only places in this box are used.
    pub within: Option<Aabb>,
}

/// What a scene was taken for, and why.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Guess {
    /// Whether it is a level or an object.
    pub kind: SceneKind,
    /// The eye's height above the floor. It is `None` for an object.
    pub eye_height: Option<f32>,
    /// The evidence, and the flags that correct the guess, in a few sentences.
    pub reason: String,
}

impl fmt::Display for Guess {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.eye_height {
            Some(height) => write!(
                f,
                "It is taken for a level, with the eye {} above the floor.",
                crate::text::length(height)
            ),
            None => f.write_str("It is taken for an object, and seen from around it."),
        }?;
        write!(f, " {}", self.reason)
    }
}
