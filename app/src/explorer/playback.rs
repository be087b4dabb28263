//! The scene's clock: at rest, paused at a moment, or playing.

use std::time::Instant;

use zlab_scenes::{Moment, Scene};

#[derive(Default)]
pub struct Playback {
    /// It is `None` while the scene is in its rest pose.
    pub moment: Option<Moment>,
    /// While it plays, when it last advanced.
    advanced: Option<Instant>,
}

impl Playback {
    pub fn paused_at(moment: Option<Moment>) -> Self {
        Self { moment, advanced: None }
    }

    pub fn is_playing(&self) -> bool {
        self.advanced.is_some()
    }

    pub fn play_or_pause(&mut self) {
        self.moment.get_or_insert(Moment::at(0.0));
        self.advanced = self.advanced.xor(Some(Instant::now()));
    }

    /// Moves on by the time since the last call, if it plays. It wraps after the longest animation.
    pub fn advance(&mut self, scene: &Scene) {
        if let Some((moment, advanced)) = self.moment.as_mut().zip(self.advanced.as_mut()) {
            let elapsed = std::mem::replace(advanced, Instant::now()).elapsed().as_secs_f32();
            moment.seconds =
                (moment.seconds + elapsed) % scene.motion.duration(moment.animation).max(f32::EPSILON);
        }
    }
}
