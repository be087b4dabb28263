//! The flags that the commands share.

use std::path::PathBuf;

use clap::Args;
use glam::{UVec2, Vec3};
use zlab_renderer::{
    Fault, Feature, Gpu, GpuOptions, GpuScene, PreparedScene, Preset, Setting, Settings, TreatAs,
    ValidationLog,
};
use zlab_scenes::{Camera, Mesh, Projection, RayCaster, Scene};
use zlab_tools::places::Places;
use zlab_tools::text::{find, parse_size};
use zlab_tools::timeline::Timeline;

use super::output::{progress, warn};
use crate::failure::{Failure, Result};

#[derive(Args)]
#[command(next_help_heading = "Settings")]
pub struct SettingFlags {
    /// The settings to start from; `zlab info` lists the presets [default: fast]
    #[arg(long, value_name = "NAME")]
    preset: Option<String>,
    /// Change one setting; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_assignment)]
    set: Vec<(String, String)>,
    /// What the colours show; short for --set view=NAME
    #[arg(long, value_name = "NAME")]
    view: Option<String>,
    /// The direction towards the sun [default: the scene's own, or 0.45,0.72,0.53]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = parse_direction)]
    sun: Option<Vec3>,
}

impl SettingFlags {
    /// Finds misspellings before there is a device to wait for.
    pub fn check(&self) -> Result<()> {
        self.applied_to(self.preset()?.clone()).map(drop)
    }

    /// Settles the settings (the preset's, then the scene's, then the user's), and readies the scene for them.
    pub fn upload(&self, gpu: &Gpu, mut scene: Scene) -> Result<(GpuScene, Settings)> {
        scene.sun = self.sun.or(scene.sun);
        scene.settings.retain(|(key, _)| self.changes().all(|(changed, _)| changed != key));
        for (key, value) in &scene.settings {
            Settings::default()
                .set(key, value)
                .map_err(|error| Failure::Input(format!("in the scene's settings, {error}")))?;
        }
        let (settings, left_out) = self.preset()?.for_scene(&scene, gpu.info());
        left_out.iter().for_each(|refusal| warn(&format!("the scene's own {refusal}")));
        let settings = self.applied_to(settings)?;
        for setting in self.changes().filter_map(|(key, _)| Setting::named(key).ok()) {
            if let Some(condition) = setting.condition().filter(|_| !setting.has_effect(&settings)) {
                warn(&format!("{} has an effect only {condition}", setting.key));
            }
        }
        settings.check(gpu.info())?;

        let prepared = PreparedScene::new(scene, &settings, &progress("preparing meshes"))?;
        Ok((GpuScene::from_prepared(gpu, prepared)?, settings))
    }

    /// Takes `preset` if none was given, and makes a change before the user's own.
    pub fn start_from(&mut self, preset: &str, (key, value): (&str, &str)) {
        self.preset.get_or_insert(preset.into());
        self.set.insert(0, (key.into(), value.into()));
    }

    fn preset(&self) -> Result<&'static Settings> {
        Ok(&Preset::named(self.preset.as_deref().unwrap_or("fast"))?.settings)
    }

    fn changes(&self) -> impl Iterator<Item = (&str, &str)> {
        let set = self.set.iter().map(|(key, value)| (key.as_str(), value.as_str()));
        set.chain(self.view.as_deref().map(|name| ("view", name)))
    }

    fn applied_to(&self, mut settings: Settings) -> Result<Settings> {
        self.changes().try_for_each(|(key, value)| settings.set(key, value))?;
        Ok(settings)
    }

    /// Returns the flags that were given, with further `key=value` changes as `--set` flags.
    pub fn flags_with(&self, further: &[String]) -> String {
        let is_replaced = |key: &str| further.iter().any(|change| change.split('=').next() == Some(key));
        let given =
            self.changes().filter(|(key, _)| !is_replaced(key)).map(|(key, value)| format!("{key}={value}"));
        let sets =
            given.chain(further.iter().cloned()).map(|change| format!("--set {}", change.replace(' ', "")));
        let preset = self.preset.iter().map(|name| format!("--preset {name}"));
        let sun = self.sun.map(|sun| format!("--sun {},{},{}", sun.x, sun.y, sun.z));
        preset.chain(sets).chain(sun).collect::<Vec<_>>().join(" ")
    }

    /// Returns the preset and the changes that were asked for, or `None` if there were none.
    pub fn describe(&self) -> Option<String> {
        let changes = self.changes().map(|(key, value)| format!("{key}={value}"));
        let words: Vec<String> = self.preset.clone().into_iter().chain(changes).collect();
        (!words.is_empty()).then(|| words.join(" "))
    }
}

#[derive(Args)]
#[command(next_help_heading = "View")]
pub struct ViewFlags {
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = parse_size)]
    pub size: UVec2,
    /// One of the scene's cameras [default: its first, or a view that frames it]
    #[arg(long, value_name = "NAME", conflicts_with = "eye")]
    camera: Option<String>,
    /// Where to look from; +Y is up
    #[arg(long, value_name = "X,Y,Z", requires = "target", allow_hyphen_values = true, value_parser = parse_point)]
    eye: Option<Vec3>,
    /// What to look at
    #[arg(long, value_name = "X,Y,Z", requires = "eye", allow_hyphen_values = true, value_parser = parse_point)]
    target: Option<Vec3>,
    /// The vertical field of view [default: the camera's own, or 60]
    #[arg(long, value_name = "DEG", allow_negative_numbers = true, value_parser = parse_fov)]
    fov: Option<f32>,
    /// Make the view orthographic, and this many scene units high
    #[arg(long, value_name = "UNITS", conflicts_with = "fov")]
    height: Option<f32>,
}

impl ViewFlags {
    pub fn camera(&self, scene: &Scene) -> Result<Camera> {
        let camera = match (&self.camera, self.eye.zip(self.target)) {
            (Some(name), _) => {
                find("camera", name, &scene.cameras, |named| &named.name).map_err(Failure::Input)?.camera
            }
            (_, Some((eye, target))) if eye == target => {
                return Err(Failure::Input("--eye and --target are the same point".into()));
            }
            (_, Some((eye, target))) => Camera::look_at(eye, target),
            _ => {
                hint_at_survey(scene);
                scene.default_camera()
            }
        };
        Ok(self.with_fov(camera))
    }

    /// The camera at the end of `timeline`, if there is one. A view that frames the scene then has room for its motion.
    pub fn camera_at(&self, scene: &Scene, timeline: Option<Timeline>) -> Result<Camera> {
        let moment = timeline.map(|timeline| timeline.end());
        let camera = match moment.filter(|_| !self.names_a_view() && scene.cameras.is_empty()) {
            Some(moment) => self.with_fov(Camera::framing(scene.swept_bounds(moment.animation))),
            None => self.camera(scene)?,
        };
        Ok(camera.with_moment(moment))
    }

    /// Whether a camera or an eye was given.
    pub fn names_a_view(&self) -> bool {
        self.camera.is_some() || self.eye.is_some()
    }

    pub fn with_fov(&self, camera: Camera) -> Camera {
        let perspective = self.fov.map(|fov| Projection::Perspective { fov_y: fov.to_radians() });
        let projection = perspective.or(self.height.map(|height| Projection::Orthographic { height }));
        camera.with_projection(projection.unwrap_or(camera.projection))
    }
}

/// From outside, a level is a small box, and nothing is learnt.
fn hint_at_survey(scene: &Scene) {
    /// Past this many objects and distinct triangles, telling a level from an object takes over a second.
    const QUICK_TO_TELL: usize = 1_000_000;
    let is_quick =
        || scene.objects.len() + scene.meshes.iter().map(Mesh::triangle_count).sum::<usize>() < QUICK_TO_TELL;
    let is_level = || Places::find(&RayCaster::new(scene), None, 0).eye_height.is_some();
    if scene.cameras.is_empty() && (!is_quick() || is_level()) {
        eprintln!(
            "note: the scene has no camera, so it is seen from outside. `zlab survey` finds its slowest views."
        );
    }
}

#[derive(Args)]
#[command(next_help_heading = "Device")]
pub struct DeviceFlags {
    /// A device's number or part of its name, as `zlab info` lists them [default: the most capable]
    #[arg(long)]
    device: Option<String>,
    /// Run under the Vulkan validation layer; any message makes the exit status 1
    #[arg(long)]
    validate: bool,
    /// Treat a feature that `zlab info` lists as missing, to see its fallback; may be repeated
    #[arg(long, value_name = "FEATURE", value_delimiter = ',')]
    without: Vec<Feature>,
    /// GLSL files that stand in for the built-in ones. The explorer fills an empty folder, and recompiles on save
    #[arg(long, value_name = "DIR")]
    shaders: Option<PathBuf>,
    /// Make the device fail, to test what follows: out-of-memory:N or device-lost:N
    #[arg(long, hide = true)]
    fault: Option<Fault>,
    /// Take the device for another, to test the code that only that one runs: gpu, rdna or moltenvk
    #[arg(long, hide = true)]
    treat_as: Option<TreatAs>,
}

impl DeviceFlags {
    pub fn options(&self, log: &ValidationLog) -> GpuOptions {
        let mut options = GpuOptions::default();
        options.device.clone_from(&self.device);
        options.validation = self.validate.then(|| log.clone());
        options.without.clone_from(&self.without);
        options.shaders.clone_from(&self.shaders);
        options.fault = self.fault;
        options.treat_as = self.treat_as;
        options
    }

    pub fn open(&self, log: &ValidationLog) -> Result<Gpu> {
        Ok(Gpu::open(&self.options(log))?)
    }
}

pub type Parsed<T> = std::result::Result<T, &'static str>;

fn parse_assignment(text: &str) -> Parsed<(String, String)> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE, such as prepass=on")?;
    Ok((key.into(), value.into()))
}

pub fn parse_point(text: &str) -> Parsed<Vec3> {
    // The square of a coordinate much beyond 1e18 overflows an f32.
    let coordinate = |text: &str| text.trim().parse().ok().filter(|number: &f32| number.abs() < 1e18);
    let numbers: Option<Vec<f32>> = text.split(',').map(coordinate).collect();
    let numbers = numbers.and_then(|numbers| <[f32; 3]>::try_from(numbers).ok());
    numbers.map(Vec3::from).ok_or("expected three finite numbers, such as 0,1.7,-5")
}

fn parse_direction(text: &str) -> Parsed<Vec3> {
    Some(parse_point(text)?).filter(|it| *it != Vec3::ZERO).ok_or("a direction cannot be 0,0,0")
}

fn parse_fov(text: &str) -> Parsed<f32> {
    text.parse().ok().filter(|fov| (0.01..=179.0).contains(fov)).ok_or("expected degrees, from 0.01 to 179")
}

pub fn parse_budget(text: &str) -> Parsed<f64> {
    text.parse()
        .ok()
        .filter(|seconds| (0.1..=86_400.0).contains(seconds))
        .ok_or("expected seconds, from 0.1 to 86400")
}

pub fn parse_positive(text: &str) -> Parsed<f64> {
    text.trim().parse().ok().filter(|number| (1e-9..1e18).contains(number)).ok_or("expected a number above 0")
}
