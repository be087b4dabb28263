//! From the window to something that can be kept: a picture, a command line or a script.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::json;
use zlab_renderer::{Preset, Settings};
use zlab_scenes::{BuiltIn, Camera, Projection};
use zlab_tools::capture::Viewpoint;
use zlab_tools::files;
use zlab_tools::text::quoted;

use super::Workbench;
use crate::failure::Result;

/// A recording keeps the camera as a key this often.
const KEY_PERIOD: Duration = Duration::from_millis(250);
/// A recorded path takes as long at 60 frames a second as the flight did.
const FRAMES_PER_KEY: usize = 15;

pub struct Recording {
    began: Instant,
    keys: Vec<Camera>,
}

impl Recording {
    pub fn new() -> Self {
        Self { began: Instant::now(), keys: Vec::new() }
    }

    pub fn follow(&mut self, camera: Camera) {
        self.keys.resize(1 + self.began.elapsed().div_duration_f32(KEY_PERIOD) as usize, camera);
    }
}

impl Workbench {
    pub fn save_screenshot(&mut self) -> Result<PathBuf> {
        let picture = self.renderer.picture()?;
        let path = unused_name("picture", "png");
        files::write_png(&path, picture.size(), &picture.color)?;
        Ok(path)
    }

    pub fn command_line(&self) -> String {
        let (preset, changes) = self.settings_in_short();
        let size = self.renderer.size();
        let camera = &self.flight.camera;
        let Viewpoint { eye, target, fov, .. } = Viewpoint::of(camera);
        let point = |point: [f32; 3]| point.map(|it| it.to_string()).join(",");
        let view = match (
            self.scene.source().cameras.iter().find(|named| named.camera == *camera),
            camera.projection,
        ) {
            (Some(named), _) => format!("--camera={}", quoted(&named.name)),
            (_, Projection::Orthographic { height }) => {
                format!("--eye {} --target {} --height {height}", point(eye), point(target))
            }
            _ => format!("--eye {} --target {} --fov {}", point(eye), point(target), fov.unwrap_or(60.0)),
        };
        let sets: String = changes.iter().map(|change| format!(" --set {change}")).collect();
        let sun =
            self.scene.source().sun.map_or(String::new(), |sun| format!(" --sun {}", point(sun.into())));
        let time = self.playback.moment.map_or(String::new(), |moment| format!(" --time {}", moment.seconds));
        let animation =
            self.animation_name().map_or(String::new(), |name| format!(" --animation={}", quoted(name)));
        let as_is = if self.scene.source().is_as_is { " --as-is" } else { "" };
        format!(
            "zlab capture {}{as_is} --size {}x{} {view}{time}{animation}{sun} --preset {preset}{sets} --out capture",
            quoted(&self.portable_source()),
            size.x,
            size.y
        )
    }

    pub fn save_script(&self, Recording { mut keys, .. }: Recording) -> Result<PathBuf> {
        keys.push(self.camera());
        let mut time = String::new();
        if let Some((first, last)) = keys[0].moment.zip(self.playback.moment) {
            // The clock wraps, and a script's time runs on.
            let wrap = if last.seconds < first.seconds {
                self.scene.source().motion.duration(last.animation)
            } else {
                0.0
            };
            time = format!("time = \"{}..{}\"\n", first.seconds, last.seconds + wrap);
            time.extend(self.animation_name().map(|name| format!("animation = {}\n", json!(name))));
        }
        let key = |camera: &Camera| {
            let Viewpoint { eye, target, fov, .. } = Viewpoint::of(camera);
            let lens = match camera.projection {
                Projection::Orthographic { height } => format!("height = {height:?}"),
                Projection::Perspective { .. } => format!("fov = {:?}", fov.unwrap_or(60.0)),
            };
            format!("    {{ eye = {eye:?}, target = {target:?}, {lens} }},\n")
        };
        let (preset, changes) = self.settings_in_short();
        let size = self.renderer.size();
        let sets = changes
            .iter()
            .filter_map(|change| change.split_once('='))
            .map(|(key, value)| format!("{key} = \"{value}\"\n"));
        let sun =
            self.scene.source().sun.map_or(String::new(), |sun| format!("sun = {:?}\n", sun.to_array()));
        let as_is = if self.scene.source().is_as_is { "as-is = true\n" } else { "" };
        // A JSON string is a TOML string too.
        let script = format!(
            "format = 1\n{sun}{as_is}scenes = [{}]\nsizes = [\"{}x{}\"]\n\n[[variant]]\npreset = \"{preset}\"\n[variant.set]\n{}\n[[view]]\nname = \"flight\"\n{time}length = {}\nkeys = [\n{}]\n",
            json!(self.portable_source()),
            size.x,
            size.y,
            String::from_iter(sets),
            (FRAMES_PER_KEY * keys.len()).max(30),
            String::from_iter(keys.iter().map(key)),
        );
        let path = unused_name("flight", "toml");
        files::write_bytes(&path, script.as_bytes())?;
        Ok(path)
    }

    fn animation_name(&self) -> Option<&str> {
        Some(&self.scene.source().motion.animations[self.playback.moment?.animation?].name)
    }

    /// The nearest preset, and the changes to it.
    fn settings_in_short(&self) -> (&'static str, Vec<String>) {
        let for_scene =
            |settings: &Settings| settings.for_scene(self.scene.source(), self.scene.gpu().info()).0;
        let ways = Preset::all()
            .iter()
            .map(|preset| (preset.name, self.settings.changes_from(&for_scene(&preset.settings))));
        ways.min_by_key(|(_, changes)| changes.len()).unwrap_or_default()
    }

    /// Returns the scene's source in a form that works from any folder.
    fn portable_source(&self) -> String {
        let text = self.source.to_string_lossy();
        match BuiltIn::named(text.split(':').next().unwrap_or_default()) {
            Some(_) => text.into(),
            None => {
                std::path::absolute(&self.source).map_or(text.into(), |path| path.to_string_lossy().into())
            }
        }
    }
}

fn unused_name(stem: &str, extension: &str) -> PathBuf {
    let mut names = (1..).map(|number| format!("zlab-{stem}-{number}.{extension}"));
    names.find(|name| !Path::new(name).exists()).unwrap_or_default().into()
}
