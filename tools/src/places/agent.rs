//! The player, as Recast describes one: a height, a radius, a step and a slope.

/// A person's eye height in metres.
pub const HUMAN_EYE: f32 = 1.7;

/// The least upward part of a floor's normal, which allows a slope of 45°.
pub const MIN_UPWARD: f32 = 0.7;

/// A person of any size. Each measure is a share of the eye's height, and is given for one of 1.7 m.
#[derive(Clone, Copy)]
pub struct Agent {
    pub eye: f32,
}

impl Agent {
    /// It is 1.8 m tall.
    pub fn height(self) -> f32 {
        1.06 * self.eye
    }

    /// It keeps 0.25 m from walls.
    pub fn radius(self) -> f32 {
        0.15 * self.eye
    }

    /// It climbs 0.42 m, about as far as a game's characters do.
    pub fn step(self) -> f32 {
        0.25 * self.eye
    }
}
