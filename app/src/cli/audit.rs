//! `zlab audit`: names the meshes, textures and materials that are to blame.

use std::ffi::OsString;
use std::path::Path;

use clap::Args;
use zlab_renderer::{GpuScene, ValidationLog};
use zlab_tools::audit::{self, Kind, Options, Tables};
use zlab_tools::files;
use zlab_tools::text::{bytes, count, find};

use super::deadline::Deadline;
use super::flags::{DeviceFlags, Parsed, SettingFlags, ViewFlags, parse_budget};
use super::output::{Progress, report};
use super::place_flags::PlaceFlags;
use super::report_flags::{ReportFlags, holding};
use super::scene_flags::{ImportFlags, SCENE_HELP};
use super::time_flags::TimeFlags;
use crate::failure::{Failure, Result};

/// A path is counted at this many evenly spaced frames.
const PATH_VIEWS: usize = 16;

const FILES: [&str; 3] = ["audit.json", "report.html", "findings.csv"];

#[derive(Args)]
#[command(mut_arg("out", holding(&[&FILES[..], &Tables::FILES].concat())))]
#[command(
    after_help = "Without --camera, --eye or --path, the whole scene is toured. The scene is drawn as authored: \
                        the default preset is pyramid, with index-order=original."
)]
pub struct Audit {
    #[arg(help = SCENE_HELP)]
    scene: OsString,
    #[command(flatten)]
    import: ImportFlags,
    /// The time to spend counting, and timing remedies
    #[arg(long, value_name = "SECONDS", default_value_t = 45.0, allow_negative_numbers = true, value_parser = parse_budget)]
    budget: f64,
    /// Count along one of the scene's paths
    #[arg(long, value_name = "NAME", conflicts_with_all = ["camera", "eye"])]
    path: Option<String>,
    /// Find what to mend, and time nothing
    #[arg(long)]
    untimed: bool,
    /// The most mean FLIP error that remedies may bring to any view; 0 allows only those that lose nothing
    #[arg(long, value_name = "FLIP", default_value_t = Options::MAX_ERROR, allow_negative_numbers = true, value_parser = parse_error)]
    max_error: f64,
    /// Exit with 1 if there is a finding of this kind, such as dense-mesh; may be repeated
    #[arg(long, value_name = "KIND", value_delimiter = ',')]
    fail_on: Vec<Kind>,
    /// Exit with 1 if a mesh has more triangles
    #[arg(long, value_name = "N")]
    max_triangles: Option<u64>,
    /// Exit with 1 if a texture takes more, such as 4MiB
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes)]
    max_texture_bytes: Option<u64>,
    #[command(flatten)]
    report: ReportFlags,
    #[command(flatten)]
    places: PlaceFlags,
    #[command(flatten)]
    settings: SettingFlags,
    #[command(flatten)]
    view: ViewFlags,
    #[command(flatten)]
    time: TimeFlags,
    #[command(flatten)]
    device: DeviceFlags,
}

impl Audit {
    pub fn run(mut self, log: &ValidationLog) -> Result<()> {
        let deadline = Deadline::after(self.budget, self.report.out.is_some());
        let scene = self.time.posed(self.import.open(&self.scene)?)?;
        let cameras = match &self.path {
            Some(name) => {
                let path = find("path", name, &scene.paths, |path| &path.name).map_err(Failure::Input)?;
                path.frames(PATH_VIEWS).into_iter().map(|camera| self.view.with_fov(camera)).collect()
            }
            None if self.view.names_a_view() => vec![self.view.camera(&scene)?],
            None => Vec::new(),
        };
        self.settings.start_from(Options::PRESET, Options::AS_AUTHORED);
        self.settings.check()?;
        self.report.claim(&[&FILES[..], &Tables::FILES].concat())?;
        let (scene, settings) = self.settings.upload(&self.device.open(log)?, scene)?;
        let mut options = Options::new(settings, self.view.size);
        options.cameras = cameras;
        options.places = self.places.options();
        options.budget_seconds = deadline.left();
        options.proves = !self.untimed;
        options.max_error = self.max_error;

        let audit = audit::run(&scene, &options, &mut Progress::new().into_callback())?;
        let text = audit.report(None)?.to_text();
        report(&audit, self.report.json, |_| text)?;
        self.report.out.iter().try_for_each(|out| write(&audit, &scene, out))?;
        match &self.breaches(&audit)[..] {
            [] => Ok(()),
            [only] => Err(Failure::Check(only.clone())),
            [first, rest @ ..] => {
                Err(Failure::Check(format!("{first}, and {} more assets fail", rest.len())))
            }
        }
    }

    fn breaches(&self, audit: &audit::Audit) -> Vec<String> {
        let findings = audit.findings.iter().filter(|finding| self.fail_on.contains(&finding.kind));
        let meshes = audit
            .tables
            .meshes
            .iter()
            .filter(|mesh| self.max_triangles.is_some_and(|max| mesh.triangles > max));
        let textures = audit
            .tables
            .textures
            .iter()
            .filter(|it| self.max_texture_bytes.is_some_and(|max| it.bytes > max));
        (findings.map(|finding| format!("{:?} is a finding of {}", finding.name, finding.kind)))
            .chain(meshes.map(|mesh| format!("mesh {:?} has {} triangles", mesh.name, count(mesh.triangles))))
            .chain(
                textures.map(|texture| format!("texture {:?} takes {}", texture.name, bytes(texture.bytes))),
            )
            .collect()
    }
}

fn write(audit: &audit::Audit, scene: &GpuScene, folder: &Path) -> Result<()> {
    let [json, page, findings] = FILES.map(|name| folder.join(name));
    files::write_json(&json, audit)?;
    audit.write_findings(&findings)?;
    audit.tables.write_csv(folder)?;
    Ok(audit.report(Some(scene))?.write_html(&page)?)
}

fn parse_error(text: &str) -> Parsed<f64> {
    text.trim()
        .parse()
        .ok()
        .filter(|error| (0.0..=1.0).contains(error))
        .ok_or("expected FLIP from 0 to 1, such as 0.03")
}

fn parse_bytes(text: &str) -> Parsed<u64> {
    const UNITS: [(&str, f64); 8] = [
        ("", 1.0),
        ("b", 1.0),
        ("kb", 1e3),
        ("mb", 1e6),
        ("gb", 1e9),
        ("kib", 1024.0),
        ("mib", 1_048_576.0),
        ("gib", 1_073_741_824.0),
    ];
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = UNITS.iter().find(|(name, _)| unit.trim().eq_ignore_ascii_case(name));
    let number = number.trim().parse().ok().filter(|number: &f64| *number >= 0.0);
    number
        .zip(unit)
        .map(|(number, (_, size))| (number * size) as u64)
        .ok_or("expected bytes, such as 500000 or 4MiB")
}
