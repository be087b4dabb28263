//! The flags that choose when a scene is seen.

use clap::Args;
use zlab_scenes::Scene;
use zlab_tools::text::quoted;
use zlab_tools::timeline::{Span, Timeline};

use super::output::warn;
use crate::failure::{Failure, Result};

#[derive(Args)]
#[command(next_help_heading = "Animation")]
pub struct TimeFlags {
    /// Pose the scene at this time, or spread the frames over FROM..TO [default: the rest pose]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time: Option<Span>,
    /// Play only this animation; without --time, one whole loop of it [default: all that can play together]
    #[arg(long, value_name = "NAME")]
    animation: Option<String>,
}

impl TimeFlags {
    /// The timeline that the flags ask for, if they ask for one and the scene has any.
    pub fn timeline(&self, scene: &Scene) -> Result<Option<Timeline>> {
        if self.time.is_none() && self.animation.is_none() {
            return Ok(None);
        }
        let timeline = Timeline::new(scene, self.time, self.animation.as_deref()).map_err(Failure::Input)?;
        if scene.motion.is_empty() {
            warn("nothing in the scene moves, so --time has no effect");
        }
        Ok((!scene.motion.is_empty()).then_some(timeline))
    }

    /// The flags as they were given, to be repeated in a command that a report suggests.
    pub fn flags(&self) -> String {
        let time = self.time.map(|span| format!("--time {span}"));
        let animation = self.animation.as_deref().map(|name| format!("--animation={}", quoted(name)));
        Vec::from_iter(time.into_iter().chain(animation)).join(" ")
    }

    /// For commands that study a scene which stands still: `scene`, with the last moment as its rest pose.
    pub fn posed(&self, mut scene: Scene) -> Result<Scene> {
        self.timeline(&scene)?.inspect(|timeline| scene.bake_pose(timeline.end()));
        Ok(scene)
    }
}
