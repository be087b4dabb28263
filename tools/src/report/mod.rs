//! A report is a conclusion and some blocks of evidence. It can be a web page, Markdown or plain text.

mod chart;
mod html;
mod plain;

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::CullingTable;

pub use chart::{Chart, Series};

use crate::bandwidth::Bandwidth;
use crate::statistics::Interval;
use crate::text::{culling_rows, row};

/// Okabe and Ito's colours, which colour-blind readers can tell apart, with grey for their black.
pub const COLORS: [[u8; 3]; 8] = [
    [86, 180, 233],
    [230, 159, 0],
    [0, 158, 115],
    [204, 121, 167],
    [0, 114, 178],
    [213, 94, 0],
    [240, 228, 66],
    [153, 153, 153],
];

#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Report {
    pub title: String,
    /// What it was measured on.
    pub subtitle: String,
    pub warnings: Vec<String>,
    pub conclusions: Vec<String>,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", content = "it", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Block {
    Heading(String),
    Text(String),
    /// The first row names the columns. The first `left` of those hold words, and the rest figures.
    Table {
        rows: Vec<Vec<String>>,
        left: usize,
    },
    /// Rows of a label and some prose.
    Notes(Vec<Vec<String>>),
    /// Each beside a line at `origin`, which stands for no effect.
    Intervals {
        axis: String,
        origin: f64,
        rows: Vec<IntervalRow>,
    },
    /// For each label, named parts laid end to end. Web pages only, as are those below.
    Bars {
        axis: String,
        rows: Vec<(String, Vec<(String, f64)>)>,
    },
    Chart(Chart),
    Pictures(Vec<Figure>),
    /// A legend: labels and sRGB colours.
    Swatches(Vec<(String, [u8; 3])>),
    /// Two pictures under a slider, and a third beside them.
    Slider([Figure; 3]),
    /// Folded away under its title.
    Details(String, Vec<Block>),
    Listing(String),
}

#[derive(Clone, Debug, Serialize)]
pub struct IntervalRow {
    pub label: String,
    pub interval: Interval,
    /// The interval in words.
    pub figures: String,
    pub is_significant: bool,
    pub note: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct Figure {
    caption: String,
    png_base64: String,
}

impl Figure {
    pub fn new(caption: impl Into<String>, size: UVec2, pixels: &[[u8; 3]]) -> Self {
        use base64::Engine;
        let mut png = Vec::new();
        // Only a size that does not match can fail, and the page then shows the caption alone.
        let _ = crate::files::encode_png(&mut png, size, pixels);
        Self { caption: caption.into(), png_base64: base64::prelude::BASE64_STANDARD.encode(png) }
    }
}

impl IntervalRow {
    /// A row for a speed-up. Its outcome goes before the note.
    pub fn speed_up(label: impl Into<String>, interval: Interval, note: impl Into<String>) -> Self {
        let note = match note.into() {
            note if note.is_empty() => interval.outcome().to_string(),
            note => format!("{}; {note}", interval.outcome()),
        };
        let is_significant = interval.shows_difference();
        Self { label: label.into(), interval, figures: interval.to_string(), is_significant, note }
    }
}

impl Block {
    pub fn table(left: usize, heading: Vec<String>, rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        Self::Table { rows: [heading].into_iter().chain(rows).collect(), left }
    }

    pub fn culling(table: &CullingTable) -> Self {
        let rows = culling_rows(table).into_iter().map(|(name, figures)| {
            [name.into()].into_iter().chain(figures.into_iter().flat_map(Option::unwrap_or_default)).collect()
        });
        Self::table(1, row![format!("filters on {}", table.level), "alone", "", "in sequence", ""], rows)
    }

    pub fn bandwidth<'a>(rows: impl IntoIterator<Item = (&'a str, &'a Bandwidth)>) -> Self {
        let line = |(name, model): (&str, &Bandwidth)| {
            let bytes = model.bytes_per_pixel;
            let counts = [model.depth_complexity, model.overdraw, model.random_order_overdraw]
                .map(|it| format!("{it:.2}"));
            let bytes = [bytes.depth, bytes.color, bytes.texture, bytes.total].map(|it| format!("{it:.1}"));
            let rate = model.bytes_per_second.map_or("-".into(), |it| format!("{:.0}", it.total / 1e6));
            [name.into()].into_iter().chain(counts).chain(bytes).chain([rate]).collect()
        };
        let heading = row![
            "",
            "depth complexity",
            "overdraw",
            "if random",
            "modelled B/px: depth",
            "colour",
            "texture",
            "all",
            "MB/s"
        ];
        Self::table(1, heading, rows.into_iter().map(line))
    }
}
