//! A report is a conclusion and some blocks of evidence. It can be a web page, Markdown or plain text.

mod chart;
mod html;
mod plain;

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::CullingTable;

pub use chart::{Chart, Series};

use crate::bandwidth::Bandwidth;
use crate::flip::ErrorMap;
use crate::image_error::{ImageError, illustrate};
use crate::picture_pair::PicturePair;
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

/// A result laid out for reading, in no particular file format.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The heading of the whole report.
    pub title: String,
    /// A line under the title that says what the result was measured on.
    pub subtitle: String,
    /// Reasons for caution, which come before everything else.
    pub warnings: Vec<String>,
    /// The findings, in a sentence or two each.
    pub conclusions: Vec<String>,
    /// The evidence, in reading order.
    pub blocks: Vec<Block>,
}

/// One piece of a report. Plain text and Markdown leave out the kinds that only a web page can show.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", content = "it", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Block {
    /// The heading of a section.
    Heading(String),
    /// A paragraph of plain text.
    Text(String),
    /// A table whose first row names the columns.
    Table {
        /// The cells of each row.
        rows: Vec<Vec<String>>,
        /// The number of columns that hold words and are flush left. The rest hold figures.
        left: usize,
    },
    /// Rows of a label and some prose. Markdown leaves them out.
    Notes(Vec<Vec<String>>),
    /// Confidence intervals on one axis.
    Intervals {
        /// The label of the axis.
        axis: String,
        /// The value that stands for no effect, where a line is drawn.
        origin: f64,
        /// The intervals, from the top down.
        rows: Vec<IntervalRow>,
    },
    /// Stacked bars, on web pages only.
    Bars {
        /// The label of the axis.
        axis: String,
        /// Each bar's label, and the names and lengths of its parts.
        rows: Vec<(String, Vec<(String, f64)>)>,
    },
    /// A line chart, on web pages only.
    Chart(Chart),
    /// Pictures side by side, on web pages only.
    Pictures(Vec<Figure>),
    /// A legend of labels and sRGB colours, on web pages only.
    Swatches(Vec<(String, [u8; 3])>),
    /// Two pictures under a slider and a third beside them, on web pages only.
    Slider([Figure; 3]),
    /// Blocks that are folded away under a title, on web pages only.
    Details(String, Vec<Block>),
    /// Preformatted text, such as a script, on web pages only.
    Listing(String),
    /// Rows of a label and some prose that may have code in it. Markdown leaves them out.
    Remarks(Vec<Remark>),
}

/// One row of [`Block::Remarks`].
#[derive(Clone, Debug, Serialize)]
pub struct Remark {
    label: &'static str,
    /// Plain text and code, by turns.
    parts: Vec<String>,
}

impl Remark {
    /// Makes a row that shows `text` as it was typed.
    pub(crate) fn plain(label: &'static str, text: &str) -> Self {
        Self { label, parts: vec![text.into()] }
    }

    /// Makes a row that shows what is between backticks as code.
    pub(crate) fn markdown(label: &'static str, text: &str) -> Self {
        Self { label, parts: text.split('`').map(String::from).collect() }
    }
}

/// One row of [`Block::Intervals`].
#[derive(Clone, Debug, Serialize)]
pub struct IntervalRow {
    /// The name of what was measured.
    pub label: String,
    /// The median and the bounds to draw.
    pub interval: Interval,
    /// The interval as it is printed, such as "1.50 (1.40 to 1.62)".
    pub figures: String,
    /// Whether the effect is beyond the noise, and so should stand out.
    pub is_significant: bool,
    /// A remark to print after the figures.
    pub note: String,
}

/// A picture with its caption, encoded for a web page.
#[derive(Clone, Debug, Serialize)]
pub struct Figure {
    caption: String,
    png_base64: String,
}

impl Figure {
    /// Encodes 8-bit RGB pixels, in rows from the top. There must be exactly as many as `size` holds.
    pub fn new(caption: impl Into<String>, size: UVec2, pixels: &[[u8; 3]]) -> Self {
        use base64::Engine;
        let mut png = Vec::new();
        // Only a size that does not match can fail, and the page then shows the caption alone.
        let _ = crate::files::encode_png(&mut png, size, pixels);
        Self { caption: caption.into(), png_base64: base64::prelude::BASE64_STANDARD.encode(png) }
    }
}

impl IntervalRow {
    /// Makes a row for a speed-up. Its outcome goes before the note.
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
    /// Makes a table whose first `left` columns hold words, and the rest figures.
    pub fn table(left: usize, heading: Vec<String>, rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        Self::Table { rows: [heading].into_iter().chain(rows).collect(), left }
    }

    /// Puts two named pictures under a slider, beside FLIP's error map. The pixels that differ at all are folded away.
    pub(crate) fn comparison(pictures: &PicturePair, names: [&str; 2], error: ImageError) -> [Self; 2] {
        let PicturePair { size, ref reference, ref other } = *pictures;
        let [reference_name, name] = names;
        let left = Figure::new(reference_name, size, reference);
        let right = Figure::new(name, size, other);
        let map = ErrorMap::new(size, reference, other).map(|map| map.colors()).unwrap_or_default();
        let map = Figure::new(
            format!("FLIP's error map, brighter where the eye notices more: {error}"),
            size,
            &map,
        );
        let changed =
            Figure::new("From dark red for one step to yellow for 64", size, &illustrate(reference, other));
        [
            Self::Slider([left, right, map]),
            Self::Details(format!("Every pixel that {name} changes"), vec![Self::Pictures(vec![changed])]),
        ]
    }

    /// Makes a table of the triangles that each culling filter removes, alone and in sequence.
    pub fn culling(table: &CullingTable) -> Self {
        let rows = culling_rows(table).into_iter().map(|(name, figures)| {
            [name.into()].into_iter().chain(figures.into_iter().flat_map(Option::unwrap_or_default)).collect()
        });
        Self::table(1, row![format!("filters on {}", table.level), "alone", "", "in sequence", ""], rows)
    }

    /// Makes a table of modelled memory traffic, with a row for each name.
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
