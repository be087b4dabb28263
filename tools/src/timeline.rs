//! Which moments of a scene's animation a run of frames shows. Time goes by frame number, so runs repeat exactly.

use std::fmt;
use std::str::FromStr;

use zlab_scenes::{Camera, Moment, Scene};

use crate::text::find;

/// Past a day, a float's steps are longer than a frame.
const MAX_SECONDS: f32 = 86_400.0;

/// One time, or a range of them, as `1.5` or `0..2`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    from: f32,
    to: f32,
}

impl FromStr for Span {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (from, to) = text.split_once("..").unwrap_or((text, text));
        let seconds = |text: &str| text.trim().parse().ok().filter(|it| (0.0..=MAX_SECONDS).contains(it));
        let (from, to) =
            seconds(from).zip(seconds(to)).ok_or("expected seconds from 0 to 86400, such as 1.5 or 0..2")?;
        Ok(Self { from, to })
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { from, to } = self;
        if from == to { write!(f, "{from}") } else { write!(f, "{from}..{to}") }
    }
}

/// A span of time in one animation, or in all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timeline {
    span: Span,
    animation: Option<usize>,
}

impl Timeline {
    /// Returns the timeline of `span`, or else of one whole loop. The error lists the scene's animations.
    pub fn new(scene: &Scene, span: Option<Span>, animation: Option<&str>) -> Result<Self, String> {
        let animations = Vec::from_iter(scene.motion.animations.iter().enumerate());
        let named = |name| find("animation", name, &animations, |(_, it)| &it.name).map(|(index, _)| *index);
        let animation = animation.map(named).transpose()?;
        Ok(Self { span: span.unwrap_or(Span { from: 0.0, to: scene.motion.duration(animation) }), animation })
    }

    /// Returns whether it is a single moment.
    pub fn is_still(&self) -> bool {
        self.span.from == self.span.to
    }

    /// Returns the moment at `progress`, from 0 to 1.
    pub fn at(&self, progress: f32) -> Moment {
        let Span { from, to } = self.span;
        let mut moment = Moment::at(if progress < 1.0 { from + (to - from) * progress } else { to });
        moment.animation = self.animation;
        moment
    }

    /// Returns the last moment.
    pub fn end(&self) -> Moment {
        self.at(1.0)
    }

    /// Spreads `cameras` over it, so that the last is at its end.
    pub fn play(&self, cameras: &mut [Camera]) {
        let last = cameras.len().saturating_sub(1);
        for (frame, camera) in cameras.iter_mut().enumerate() {
            camera.moment =
                Some(if frame == last { self.end() } else { self.at(frame as f32 / last as f32) });
        }
    }
}
