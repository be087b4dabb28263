//! An audit as a report: the findings, a picture of each, and the tables.

use std::path::Path;

use glam::{UVec2, Vec2};
use serde::Serialize;
use zlab_renderer::{GpuScene, Renderer, Settings, Timing};
use zlab_scenes::{Aabb, Camera, Projection};

use super::{Asset, Audit, Finding, Kind, MeshRow, names, screen};
use crate::error::Result;
use crate::files::{inert, write_csv};
use crate::report::{Block, Figure, Report};
use crate::statistics::Outcome;
use crate::text::{bytes, count, counted, row};

/// The text lists this many findings, and the page has pictures of as many.
const TOP_FINDINGS: usize = 10;

/// A page holds this many rows of a table. The CSV files have all.
const MAX_ROWS: usize = 500;

const PICTURE_WIDTH: u32 = 480;
const OUTLINE: [u8; 3] = [255, 0, 200];

impl Audit {
    /// Lays the audit out for reading. With `scene`, the top findings get pictures.
    pub fn report(&self, scene: Option<&GpuScene>) -> Result<Report> {
        let mut renderer = scene.map(|scene| Renderer::new(scene, self.picture_size())).transpose()?;
        let mut blocks = Vec::new();
        for (index, finding) in self.findings.iter().take(TOP_FINDINGS).enumerate() {
            let node = finding.node.as_ref().map_or(String::new(), |node| format!(", on {node}"));
            blocks.push(Block::Heading(format!("{}. {}: {}{node}", index + 1, finding.kind, finding.name)));
            blocks.push(Block::Notes(notes(finding)));
            if let Some((scene, renderer)) = scene.zip(renderer.as_mut()) {
                blocks.push(self.pictures(scene, renderer, finding)?);
                if let Some((change, error)) = finding.change.as_ref().zip(finding.proof.image_error) {
                    let names = [
                        "as it is, where it changes most",
                        if finding.has_remedy { "the remedy" } else { "if forced" },
                    ];
                    blocks.extend(Block::comparison(change, names, error));
                }
            }
        }
        let rest = self.findings.get(TOP_FINDINGS..).unwrap_or_default();
        if !rest.is_empty() {
            blocks.push(Block::Text(format!(
                "There are {} smaller findings: --out and --json have them all.",
                rest.len()
            )));
            let row = |it: &Finding| row![it.kind, it.name, it.advice, count(it.bytes_saved)];
            let table = Block::table(
                3,
                row!["kind", "name", "advice", "bytes saved"],
                rest.iter().take(MAX_ROWS).map(row),
            );
            blocks.push(Block::Details("The smaller findings".into(), vec![table]));
        }
        if !self.without_remedy.is_empty() {
            blocks.push(Block::Heading("Costly, with no remedy".into()));
            let row = |it: &Asset| {
                let load = if it.kind == "mesh" { "triangles" } else { "fragments" };
                let title = names::with_node(&it.name, it.node.as_deref());
                row![
                    it.kind,
                    format!("{title} has {:.0}% of a view's {load}: {}", 100.0 * it.share, it.evidence)
                ]
            };
            blocks.push(Block::Notes(self.without_remedy.iter().map(row).collect()));
        }
        blocks.extend(self.asset_tables());

        let [width, height] = self.size;
        let views = match self.views.len() {
            1 => "One view".into(),
            views if self.is_tour => format!("A tour of {views} views"),
            views => format!("{views} views"),
        };
        let left_out = format!(
            "The budget had no room for {}. A larger --budget may find more.",
            counted(self.views_left_out, "more view")
        );
        Ok(Report {
            title: format!("Audit of {}", self.scene.name),
            subtitle: format!("{views} at {width}x{height} on {}. Intervals are 99%.", self.device.name),
            warnings: self
                .warnings
                .iter()
                .cloned()
                .chain((self.views_left_out > 0).then_some(left_out))
                .collect(),
            conclusions: self.conclusions(),
            blocks,
        })
    }

    /// What was found and what mending it gains, in a sentence each.
    pub fn conclusions(&self) -> Vec<String> {
        let mut lines = Vec::from_iter(self.headline());
        lines.push(match &self.findings[..] {
            [] => "No asset has a remedy that keeps the picture.".into(),
            [only] => format!("One finding: {} ({}).", only.title(), only.kind),
            [top, ..] => {
                format!("{} findings. The first is {} ({}).", self.findings.len(), top.title(), top.kind)
            }
        });
        if self.is_tour {
            lines.push(self.guess.to_string());
        } else {
            lines.push("Sizes on screen are those of these views alone. Without a camera, the whole scene is toured.".into());
        }
        lines
    }

    /// What all the remedies come to, if there are any.
    fn headline(&self) -> Option<String> {
        let subject = match self.findings.iter().filter(|finding| finding.has_remedy).count() {
            0 => return None,
            1 => "With its one remedy".into(),
            2 => "With both remedies".into(),
            remedies => format!("With all {remedies} remedies"),
        };
        let speed = match self.together.and_then(|it| Some((it.proof.speed_up?, it.proof.outcome))) {
            Some((speed_up, Outcome::Faster)) => format!("the slowest view is {speed_up} times as fast"),
            Some((speed_up, _)) if speed_up.high > 4.0 * speed_up.low => {
                "the speed-up is too noisy to tell".into()
            }
            Some((speed_up, outcome)) => format!("the slowest view's speed-up is {speed_up}, {outcome}"),
            None => "the speed-up is not measured".into(),
        };
        let total = &self.total;
        let memory = match total.bytes_saved {
            0 => String::new(),
            saved => format!(", the scene is {} smaller", bytes(saved)),
        };
        let worst_error = (1000.0 * total.worst_error).ceil() / 1000.0;
        let error = match total.views_checked {
            0 => "the budget had no room to compare pictures".into(),
            checked if checked == self.views.len() && total.worst_error == 0.0 => "no picture changes".into(),
            checked if checked == self.views.len() => {
                format!("FLIP is at most {worst_error:.3} in {}", counted(checked, "view"))
            }
            checked => format!(
                "FLIP is at most {worst_error:.3} in the {checked} of {} views that there was time to check",
                self.views.len()
            ),
        };
        Some(format!("{subject}, {speed}{memory}, and {error}."))
    }

    fn asset_tables(&self) -> [Block; 4] {
        let ratio = |value: Option<f64>| value.map_or("-".into(), |value| format!("{value:.2}"));
        let geometry = |title: &str, rows: &[MeshRow]| {
            let heading = row![
                "name",
                "instances",
                "triangles",
                "pixels",
                "fragments",
                "triangles a pixel",
                "quads full",
                "ACMR",
                "bytes"
            ];
            let has_casters = rows.iter().any(|it| it.caster_triangles > 0);
            let heading = [heading, Vec::from_iter(has_casters.then(|| "caster triangles".into()))].concat();
            let row = |it: &MeshRow| {
                let [instances, triangles, pixels, fragments, bytes] =
                    [it.instances, it.triangles, it.pixels, it.fragments, it.bytes].map(count);
                let [density, quads, acmr] =
                    [it.triangles_per_pixel, it.quad_efficiency, Some(it.acmr)].map(ratio);
                let mut cells = row![
                    it.node.as_ref().map_or(it.name.clone(), |node| format!("{}, on {node}", it.name)),
                    instances,
                    triangles,
                    pixels,
                    fragments,
                    density,
                    quads,
                    acmr,
                    bytes
                ];
                cells.extend(has_casters.then(|| count(it.caster_triangles)));
                cells
            };
            details(title, rows.len(), Block::table(1, heading, rows.iter().take(MAX_ROWS).map(row)))
        };
        let tables = &self.tables;
        let textures = tables.textures.iter().take(MAX_ROWS).map(|it| {
            row![
                it.name,
                it.format,
                it.width,
                it.height,
                count(it.bytes),
                it.finest_mip.map_or("not seen".into(), |it| it.to_string())
            ]
        });
        let materials = tables.materials.iter().take(MAX_ROWS);
        let materials = materials.map(|it| {
            row![
                it.name,
                it.alpha,
                ratio(it.least_alpha.map(f64::from)),
                count(it.pixels),
                count(it.fragments)
            ]
        });
        [
            geometry("Meshes", &tables.meshes),
            geometry("Objects that are drawn", &tables.objects),
            details(
                "Textures",
                tables.textures.len(),
                Block::table(2, row!["name", "format", "width", "height", "bytes", "finest mip"], textures),
            ),
            details(
                "Materials",
                tables.materials.len(),
                Block::table(2, row!["name", "alpha", "least alpha", "pixels", "fragments"], materials),
            ),
        ]
    }

    fn picture_size(&self) -> UVec2 {
        let size = UVec2::from(self.size);
        (size * PICTURE_WIDTH / size.max_element()).max(UVec2::ONE)
    }

    /// The finding's view, and the same through a longer lens, each with the culprit outlined.
    fn pictures(&self, scene: &GpuScene, renderer: &mut Renderer, finding: &Finding) -> Result<Block> {
        let source = scene.source();
        let object = &source.objects[finding.object];
        let camera = self.cameras[finding.view];
        let bounds = source.bounds_of(finding.object, camera.moment);
        let fov_y = (3.0 * bounds.radius() / camera.eye.distance(bounds.center())).atan().clamp(0.002, 1.0);
        let close = Camera::look_at(camera.eye, bounds.center())
            .with_projection(Projection::Perspective { fov_y })
            .with_moment(camera.moment);
        let mut figure = |caption: String, camera: &Camera, settings: &Settings| {
            renderer.render(camera, settings, Timing::Frame)?;
            let mut pixels = renderer.picture()?.color;
            outline(&mut pixels, renderer.size(), camera, bounds);
            Result::Ok(Figure::new(caption, renderer.size(), &pixels))
        };
        let wireframe = self.settings.with("view=wireframe")?;
        let shows_edges = finding.kind == Kind::DenseMesh && wireframe.check(&self.device).is_ok();
        Ok(Block::Pictures(vec![
            figure(format!("{} in view {}", object.name, finding.view), &camera, &self.settings)?,
            figure(
                "from the same place, magnified".into(),
                &close,
                if shows_edges { &wireframe } else { &self.settings },
            )?,
        ]))
    }

    /// Writes the findings as CSV.
    pub fn write_findings(&self, path: &Path) -> Result<()> {
        #[derive(Serialize)]
        struct Row {
            kind: Kind,
            name: String,
            advice: String,
            bytes_saved: u64,
            speed_up: Option<f64>,
            speed_up_low: Option<f64>,
            speed_up_high: Option<f64>,
            outcome: Outcome,
            node: Option<String>,
            has_remedy: bool,
        }
        let row = |it: &Finding| Row {
            kind: it.kind,
            name: inert(&it.name),
            advice: inert(&it.advice),
            bytes_saved: it.bytes_saved,
            speed_up: it.proof.speed_up.map(|it| it.median),
            speed_up_low: it.proof.speed_up.map(|it| it.low),
            speed_up_high: it.proof.speed_up.map(|it| it.high),
            outcome: it.proof.outcome,
            node: it.node.as_deref().map(inert),
            has_remedy: it.has_remedy,
        };
        write_csv(path, self.findings.iter().map(row))
    }
}

/// What is wrong with an asset, and what its remedy was measured to do.
fn notes(finding: &Finding) -> Vec<Vec<String>> {
    let mut notes = vec![row!["finding", finding.advice]];
    let Some(fix) = &finding.fix else { return notes };
    let saving = match finding.bytes_saved {
        0 => String::new(),
        saved => format!("saves {}; ", bytes(saved)),
    };
    let settings = Some(fix.changes()).filter(|it| !it.is_empty() && finding.proof.speed_up.is_some());
    let under = settings.map_or(String::new(), |changes| format!("; timed with {changes}"));
    notes.push(row![
        if finding.has_remedy { "mended" } else { "if forced" },
        format!("{saving}{}{under}", finding.proof)
    ]);
    if finding.trade.len() > 1 {
        notes.push(row!["trade", Vec::from_iter(finding.trade.iter().map(ToString::to_string)).join("; ")]);
    }
    notes
}

fn details(title: &str, rows: usize, table: Block) -> Block {
    let shown = if rows > MAX_ROWS { format!("the first {MAX_ROWS} of ") } else { String::new() };
    Block::Details(format!("{title}: {shown}{}", count(rows as u64)), vec![table])
}

/// Draws a frame a little outside the pixels that `bounds` may cover.
fn outline(pixels: &mut [[u8; 3]], size: UVec2, camera: &Camera, bounds: Aabb) {
    let [low, high] = screen::rectangle(camera, size, bounds);
    let is_within =
        |point: Vec2, margin: f32| point.cmpge(low - margin).all() && point.cmple(high + margin).all();
    for (index, pixel) in (0..).zip(pixels) {
        let point = UVec2::new(index % size.x, index / size.x).as_vec2() + 0.5;
        if is_within(point, 5.0) && !is_within(point, 3.0) {
            *pixel = OUTLINE;
        }
    }
}
