//! `zlab info`: lists devices, scenes and settings, describes one scene, or shows its compiled pipelines.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};

use clap::Args;
use serde::Serialize;
use serde_json::{Value, json};
use zlab_renderer::{DeviceInfo, Gpu, Preset, Setting, Settings, ValidationLog};
use zlab_scenes::{BuiltIn, Scene};
use zlab_tools::capture::SceneSummary;
use zlab_tools::{files, pipelines};

use super::flags::{DeviceFlags, SettingFlags};
use super::output::{progress, report};
use super::report_flags::{ReportFlags, holding};
use super::scene_flags::{ImportFlags, SCENE_HELP};
use crate::failure::Result;
use zlab_tools::text::{bytes, count, row, table};

const FILES: [&str; 2] = ["pipelines.json", "report.html"];

#[derive(Args)]
#[command(mut_arg("out", |out| holding(&FILES)(out).requires("pipelines")))]
#[command(
    after_help = "Settings, the device and --out matter only with --pipelines, which by default covers every technique."
)]
pub struct Info {
    #[arg(help = SCENE_HELP)]
    scene: Option<OsString>,
    #[command(flatten)]
    import: ImportFlags,
    /// Show what the driver's compiler makes of each pipeline: registers, spills and occupancy. Nothing is submitted
    #[arg(long)]
    pipelines: bool,
    #[command(flatten)]
    report: ReportFlags,
    #[command(flatten)]
    settings: SettingFlags,
    #[command(flatten)]
    device: DeviceFlags,
}

impl Info {
    pub fn run(self, log: &ValidationLog) -> Result<()> {
        if self.pipelines {
            return self.show_pipelines(log);
        }
        if let Some(source) = &self.scene {
            return report(&SceneInfo::of(&self.import.open(source)?), self.report.json, SceneInfo::describe);
        }
        // Scenes and settings are worth listing even where the command then fails for want of a driver.
        let devices = Gpu::list();
        let listed = devices.as_deref().unwrap_or_default();
        report(&catalogue(listed), self.report.json, |_| describe_catalogue(listed))?;
        Ok(devices.map(drop)?)
    }

    fn show_pipelines(&self, log: &ValidationLog) -> Result<()> {
        let scene =
            self.import.open(self.scene.as_deref().unwrap_or(OsStr::new("city:blocks=1,people=1")))?;
        self.settings.check()?;
        self.report.claim(&FILES)?;
        let mut options = self.device.options(log);
        options.compiles_only = true;
        let (scene, settings) = self.settings.upload(&Gpu::open(&options)?, scene)?;
        let variants = match self.settings.describe() {
            Some(_) => vec![settings],
            None => pipelines::every_technique(scene.gpu().info()),
        };
        let compiled = pipelines::compile(&scene, &variants, &mut progress("compiling"))?;
        let page = compiled.report();
        report(&compiled, self.report.json, |_| page.to_text())?;
        if let Some(out) = &self.report.out {
            let [json, html] = FILES.map(|name| out.join(name));
            files::write_json(&json, &compiled)?;
            page.write_html(&html)?;
        }
        Ok(())
    }
}

#[derive(Serialize)]
struct SceneInfo {
    format: u32,
    scene: SceneSummary,
    meshes: usize,
    unique_triangles: usize,
    materials: usize,
    textures: usize,
    /// The bytes of the textures in each format, as they would ship.
    texture_bytes: BTreeMap<String, u64>,
    /// The box around the objects' boxes, and the one around their vertices.
    bounds: [[f32; 3]; 2],
    tight_bounds: [[f32; 3]; 2],
    cameras: Vec<String>,
    paths: Vec<String>,
    animations: Vec<AnimationInfo>,
    moving_objects: usize,
    roles: Vec<RoleInfo>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct AnimationInfo {
    name: String,
    seconds: f32,
}

#[derive(Serialize)]
struct RoleInfo {
    name: String,
    role: String,
    triangles: u64,
}

impl SceneInfo {
    fn of(scene: &Scene) -> Self {
        let corners = |bounds: zlab_scenes::Aabb| [bounds.min.into(), bounds.max.into()];
        let mut texture_bytes = BTreeMap::new();
        for texture in &scene.textures {
            *texture_bytes.entry(texture.storage.format.clone()).or_default() += texture.bytes();
        }
        Self {
            format: 1,
            scene: SceneSummary::of(scene),
            meshes: scene.meshes.len(),
            unique_triangles: scene.meshes.iter().map(|mesh| mesh.triangle_count()).sum(),
            materials: scene.materials.len(),
            textures: scene.textures.len(),
            texture_bytes,
            bounds: corners(scene.bounds()),
            tight_bounds: corners(scene.tight_bounds()),
            cameras: scene.cameras.iter().map(|camera| camera.name.clone()).collect(),
            paths: scene.paths.iter().map(|path| path.name.clone()).collect(),
            animations: scene
                .motion
                .animations
                .iter()
                .map(|it| AnimationInfo { name: it.name.clone(), seconds: it.duration() })
                .collect(),
            moving_objects: scene.motion.objects.len(),
            roles: scene
                .roles
                .iter()
                .map(|it| RoleInfo {
                    name: it.name.clone(),
                    role: it.role.to_string(),
                    triangles: it.triangles,
                })
                .collect(),
            warnings: scene.warnings.clone(),
        }
    }

    fn describe(&self) -> String {
        let list = |names: &[String]| if names.is_empty() { "none".into() } else { names.join(", ") };
        let memory = Vec::from_iter(
            self.texture_bytes.iter().map(|(format, &sum)| format!("{} of {format}", bytes(sum))),
        );
        let animations =
            Vec::from_iter(self.animations.iter().map(|it| format!("{} ({:.2} s)", it.name, it.seconds)));
        let rows = [
            row!["objects", count(self.scene.objects as u64)],
            row!["triangles", count(self.scene.triangles)],
            row![
                "meshes",
                format!(
                    "{}, with {} triangles",
                    count(self.meshes as u64),
                    count(self.unique_triangles as u64)
                )
            ],
            row!["materials", self.materials],
            row!["textures", self.textures],
            row!["texture memory", list(&memory)],
            row!["bounds", format!("{:?} to {:?}", self.tight_bounds[0], self.tight_bounds[1])],
            row!["cameras", list(&self.cameras)],
            row!["paths", list(&self.paths)],
            row!["animations", list(&animations)],
            row!["moving objects", count(self.moving_objects as u64)],
        ];
        format!("{}\n{}{}", self.scene.name, table(&rows, 2), self.describe_roles())
    }

    fn describe_roles(&self) -> String {
        const MAX_ROWS: usize = 20;
        if self.roles.is_empty() {
            return String::new();
        }
        let rows = self.roles.iter().take(MAX_ROWS).map(|it| row![it.name, it.role, count(it.triangles)]);
        let rows = Vec::from_iter([row!["name", "role", "triangles"]].into_iter().chain(rows));
        let rest = match self.roles.len().saturating_sub(MAX_ROWS) {
            0 => String::new(),
            more => format!("  and {} more, which --json lists", count(more as u64)),
        };
        format!("\nRecognised\n{}{rest}", table(&rows, 2))
    }
}

fn catalogue(devices: &[DeviceInfo]) -> Value {
    let scenes = BuiltIn::all().iter().map(|scene| {
        let parameters = scene.parameters.iter().map(|parameter| {
            let range = [parameter.range.start(), parameter.range.end()];
            json!({ "key": parameter.key, "help": parameter.help, "default": parameter.default, "range": range })
        });
        json!({ "name": scene.name, "summary": scene.summary, "parameters": Value::from_iter(parameters) })
    });
    let presets = Preset::all()
        .iter()
        .map(|preset| json!({ "name": preset.name, "help": preset.help, "settings": preset.settings }));
    let settings = Setting::all().iter().map(|setting| {
        json!({
            "key": setting.key,
            "other_name": setting.other_name(),
        "group": setting.group,
            "help": setting.help,
            "values": setting.domain.samples(),
            "is_range": matches!(setting.domain, zlab_renderer::Domain::Range(..)),
            "default": setting.value(&Settings::default()),
            "lossy": setting.loss(),
            "applies_when": setting.condition(),
        })
    });
    json!({
        "format": 1,
        "devices": devices,
        "scenes": Value::from_iter(scenes),
        "presets": Value::from_iter(presets),
        "settings": Value::from_iter(settings),
    })
}

fn describe_catalogue(devices: &[DeviceInfo]) -> String {
    let mut text = String::from("Devices\n");
    for (number, device) in devices.iter().enumerate() {
        let DeviceInfo { name, kind, vulkan, driver, .. } = device;
        let features: Vec<String> = device.features.iter().map(ToString::to_string).collect();
        let note = device
            .unusable
            .as_ref()
            .map_or_else(|| features.join(", "), |reason| format!("unusable: {reason}"));
        text += &format!("  {number}  {name} ({kind}), Vulkan {vulkan}, {driver}\n     {note}\n");
    }

    let scenes = BuiltIn::all().iter().flat_map(|scene| {
        let parameters =
            scene.parameters.iter().map(|it| row!["", format!("  {}={}: {}", it.key, it.default, it.help)]);
        [row![scene.name, scene.summary]].into_iter().chain(parameters)
    });
    let presets = Preset::all().iter().map(|preset| row![preset.name, preset.help]);
    let settings = Setting::all().iter().flat_map(|setting| {
        let mut values = format!("{} (default {})", setting.domain, setting.value(&Settings::default()));
        values.extend(setting.condition().map(|condition| format!("; only {condition}")));
        values.extend(setting.loss().map(|loss| format!("; lossy: {loss}")));
        [row![setting.key, values], row!["", format!("  {}", setting.help)]]
    });
    let sections: [(&str, Vec<_>); 3] = [
        ("Built-in scenes", scenes.collect()),
        ("Presets", presets.collect()),
        ("Settings", settings.collect()),
    ];
    text.extend(sections.iter().map(|(title, rows)| format!("\n{title}\n{}", table(rows, 2))));
    text
}
