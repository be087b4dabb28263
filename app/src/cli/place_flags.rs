//! The flags that say where a player can be, for the commands that tour a scene.

use clap::Args;
use glam::Vec3;
use zlab_scenes::Aabb;
use zlab_tools::places::{PlaceOptions, SceneKind};

use super::flags::{Parsed, parse_point, parse_positive};

#[derive(Args)]
#[command(next_help_heading = "Places")]
pub struct PlaceFlags {
    /// Look at the scene from around it [default: guessed]
    #[arg(long, conflicts_with_all = ["level", "eye_height", "start"])]
    object: bool,
    /// Walk through the scene [default: guessed]
    #[arg(long)]
    level: bool,
    /// The eye's height above the floor, which sets the player's size [default: guessed]
    #[arg(long, value_name = "UNITS", allow_negative_numbers = true, value_parser = parse_positive)]
    eye_height: Option<f64>,
    /// Use only what can be walked to from here; may be repeated [default: the level's main floors]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = parse_point)]
    start: Vec<Vec3>,
    /// Use only places in the box between these corners
    #[arg(long, value_name = "X,Y,Z/X,Y,Z", allow_hyphen_values = true, value_parser = parse_box)]
    within: Option<Aabb>,
}

impl PlaceFlags {
    pub fn options(&self) -> PlaceOptions {
        let mut options = PlaceOptions::default();
        options.kind = self.object.then_some(SceneKind::Object).or(self.level.then_some(SceneKind::Level));
        options.eye_height = self.eye_height.map(|height| height as f32);
        options.starts.clone_from(&self.start);
        options.within = self.within;
        options
    }
}

fn parse_box(text: &str) -> Parsed<Aabb> {
    let (one, other) = text.split_once('/').ok_or("expected two corners, such as -10,0,-10/10,5,10")?;
    Ok(Aabb::around([parse_point(one)?, parse_point(other)?]))
}
