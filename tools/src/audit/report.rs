//! An audit as a report: the findings, a picture of each, and the tables.

use std::path::Path;

use glam::{UVec2, Vec2};
use serde::Serialize;
use zlab_renderer::{GpuScene, Renderer, Settings, Timing};
use zlab_scenes::{Aabb, Camera, Projection};

use super::{Audit, Finding, Kind, MeshRow, screen};
use crate::error::Result;
use crate::files::{inert, write_csv};
use crate::report::{Block, Figure, Report};
use crate::statistics::Outcome;
use crate::text::{bytes, count, row};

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
            blocks.push(Block::Heading(format!("{}. {}: {}", index + 1, finding.kind, finding.name)));
            let saving = if finding.bytes_saved > 0 {
                format!("saves {}; ", bytes(finding.bytes_saved))
            } else {
                String::new()
            };
            let settings =
                Some(finding.fix.changes()).filter(|it| !it.is_empty() && finding.proof.speed_up.is_some());
            let under = settings.map_or(String::new(), |changes| format!("; timed with {changes}"));
            blocks.push(Block::Notes(vec![
                row!["finding", finding.advice],
                row!["mended", format!("{saving}{}{under}", finding.proof)],
            ]));
            if let Some((scene, renderer)) = scene.zip(renderer.as_mut()) {
                blocks.push(self.pictures(scene, renderer, finding)?);
                if let Some((change, error)) = finding.change.as_ref().zip(finding.proof.image_error) {
                    let names = ["as it is, where it changes most", "the remedy"];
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
        blocks.extend(self.asset_tables());

        let [width, height] = self.size;
        let views = match self.views.len() {
            1 => "One view".into(),
            views if self.is_tour => format!("A tour of {views} views"),
            views => format!("{views} views"),
        };
        let left_out = format!(
            "The budget had no room for {} more views, which might show an asset larger.",
            self.views_left_out
        );
        Ok(Report {
            title: format!("Audit of {}", self.scene.name),
            subtitle: format!("{views} at {width}x{height} on {}. Intervals are 99%.", self.device.name),
            warnings: (self.views_left_out > 0).then_some(left_out).into_iter().collect(),
            conclusions: self.conclusions(),
            blocks,
        })
    }

    /// What was found and what mending it gains, in a sentence each.
    pub fn conclusions(&self) -> Vec<String> {
        let Some(top) = self.findings.first() else {
            let (meshes, textures) = (self.tables.meshes.len() as u64, self.tables.textures.len() as u64);
            let verdict = format!(
                "No asset is to blame: {} meshes and {} textures are sound in these views.",
                count(meshes),
                count(textures)
            );
            return [verdict].into_iter().chain(self.is_tour.then(|| self.guess.to_string())).collect();
        };
        let mut lines = vec![match self.findings.len() {
            1 => format!("One finding: {:?} ({}).", top.name, top.kind),
            findings => format!("{findings} findings. The most costly is {:?} ({}).", top.name, top.kind),
        }];
        lines.extend(
            self.together
                .map(|it| format!("All mended together: saves {}; {}.", bytes(it.bytes_saved), it.proof)),
        );
        if self.is_tour {
            lines.push(self.guess.to_string());
        } else {
            lines.push("Sizes on screen are those of these views alone. Without a camera, the whole scene is toured.".into());
        }
        lines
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
                let mut cells =
                    row![it.name, instances, triangles, pixels, fragments, density, quads, acmr, bytes];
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
        let bounds = source.meshes[object.mesh].bounds().transformed(&object.transform);
        let camera = self.cameras[finding.view];
        let fov_y = (3.0 * bounds.radius() / camera.eye.distance(bounds.center())).atan().clamp(0.002, 1.0);
        let close =
            Camera::look_at(camera.eye, bounds.center()).with_projection(Projection::Perspective { fov_y });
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
        };
        write_csv(path, self.findings.iter().map(row))
    }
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
