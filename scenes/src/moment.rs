//! A time in a scene's animation.

/// A time in a scene's animation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Moment {
    /// The seconds since the start. Each animation loops by its own duration.
    pub seconds: f32,
    /// The animation to play, with any others of its name, as an index into [`Motion::animations`](crate::Motion::animations). With `None`
    /// all play. Either way, one that drives a node which an earlier one drives is left out.
    pub animation: Option<usize>,
}

impl Moment {
    /// Returns a time at which all animations play.
    pub fn at(seconds: f32) -> Self {
        Self { seconds, animation: None }
    }
}
