//! Figures and names, as people read them.

use zlab_renderer::CullingTable;
use zlab_tools::bandwidth::{Bandwidth, Traffic};
use zlab_tools::statistics::{Interval, Summary};

/// With thousands separated.
pub fn count(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// The median and the 95th percentile, or dashes where the device cannot tell.
pub fn milliseconds(summary: Option<Summary>) -> [String; 2] {
    match summary {
        Some(summary) => [summary.median, summary.p95].map(|ms| format!("{ms:.2}")),
        None => ["-".into(), "-".into()],
    }
}

/// A share of the frame, with its interval.
pub fn saving(share: &Interval) -> String {
    let [median, low, high] =
        [share.median, share.low, share.high].map(|share| (100.0 * share).round() as i64);
    format!("{median}% ({low} to {high})")
}

/// A name, then the triangles removed alone and in sequence, each as a count and a share of those processed.
type CullingRow = (&'static str, [Option<[String; 2]>; 2]);

/// The filters, then the totals.
pub fn culling_rows(table: &CullingTable) -> Vec<CullingRow> {
    let figure = |part: u64| {
        Some([count(part), format!("{:.0}%", 100.0 * part as f64 / table.processed.max(1) as f64)])
    };
    let filters =
        table.filters.iter().map(|filter| (filter.name, [figure(filter.alone), figure(filter.in_sequence)]));
    let totals = [("processed", table.processed), ("culled", table.culled), ("drawn", table.drawn)];
    filters.chain(totals.map(|(name, total)| (name, [None, figure(total)]))).collect()
}

/// Names come from files, and a control character in one must not steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && letter != '\n', "\u{fffd}")
}

/// Rows in aligned columns: the first `left` of them flush left, and the rest flush right.
pub fn table(rows: &[Vec<String>], left: usize) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max().unwrap_or(0)
    };
    let cell = |(column, text): (usize, &String)| match width(column) {
        width if column < left => format!("{text:<width$}"),
        width => format!("{text:>width$}"),
    };
    let line = |row: &Vec<String>| row.iter().enumerate().map(cell).collect::<Vec<_>>().join("  ");
    rows.iter().map(|row| format!("  {}\n", line(row).trim_end())).collect()
}

/// A row for [`table`], from anything that can be displayed.
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}

pub(crate) use row;

pub fn bandwidth_table(bandwidth: &Bandwidth) -> String {
    let line = |name: &str, traffic: Traffic, unit: f64| {
        let [depth, color, texture, total] = [traffic.depth, traffic.color, traffic.texture, traffic.total]
            .map(|bytes| format!("{:.1}", bytes / unit));
        row![name, depth, color, texture, total]
    };
    let mut rows = vec![row!["modelled traffic", "depth", "colour", "texture", "total"]];
    rows.push(line("bytes per pixel", bandwidth.bytes_per_pixel, 1.0));
    rows.extend(bandwidth.bytes_per_second.map(|traffic| line("MB per second", traffic, 1e6)));
    format!(
        "{}\nDepth complexity {:.2}, overdraw {:.2}; random order would average {:.2}.\n",
        table(&rows, 1),
        bandwidth.depth_complexity,
        bandwidth.overdraw,
        bandwidth.random_order_overdraw
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_grouped_and_columns_line_up() {
        let rows = [row!["a", count(999)], row!["long", count(1_234_567)]];
        assert_eq!(table(&rows, 1), "  a           999\n  long  1,234,567\n");
    }
}
