//! Figures and names, as people read them. This serves the `zlab` command, and is no stable API.
#![doc(hidden)]

use glam::UVec2;
use zlab_renderer::CullingTable;

use crate::statistics::{Interval, Summary};

/// Formats a number with commas between the thousands.
pub fn count(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// Formats a whole number as a count, and any other to two places.
pub fn figure(value: f64) -> String {
    if value >= 0.0 && value.fract() == 0.0 { count(value as u64) } else { format!("{value:.2}") }
}

/// Formats a length to three significant digits, or as a whole number if it has more.
pub fn length(value: f32) -> String {
    let places = (2.0 - value.abs().max(1e-9).log10().floor()).max(0.0) as usize;
    let digits = format!("{value:.places$}");
    if places == 0 { digits } else { digits.trim_end_matches('0').trim_end_matches('.').into() }
}

/// Formats a count with its noun, which gets an "s" or "es" unless the count is 1.
pub fn counted(number: usize, noun: &str) -> String {
    let ending = match noun.ends_with(['s', 'x']) || noun.ends_with("sh") || noun.ends_with("ch") {
        _ if number == 1 => "",
        true => "es",
        false => "s",
    };
    format!("{} {noun}{ending}", count(number as u64))
}

/// Formats an amount of memory in the largest binary unit that it fills.
pub fn bytes(amount: u64) -> String {
    match amount.max(1).ilog2() / 10 {
        0 => format!("{amount} B"),
        1 => format!("{:.0} KiB", amount as f64 / 1024.0),
        2 => format!("{:.1} MiB", amount as f64 / f64::from(1 << 20)),
        _ => format!("{:.2} GiB", amount as f64 / f64::from(1 << 30)),
    }
}

/// Formats a rate to three digits, with an SI prefix: "12.3 M pixels/s".
pub fn rate(value: f64, unit: &str) -> String {
    const PREFIXES: [&str; 5] = ["", " k", " M", " G", " T"];
    let thousands = ((value.max(1.0).log10() / 3.0) as usize).min(PREFIXES.len() - 1);
    let scaled = value / 1000f64.powi(thousands as i32);
    let places = 2usize.saturating_sub(scaled.max(1.0).log10() as usize);
    format!("{scaled:.places$}{} {unit}", PREFIXES[thousands])
}

/// Formats the median and the 95th percentile, or gives dashes if nothing was measured.
pub fn milliseconds(summary: Option<Summary>) -> [String; 2] {
    match summary {
        Some(summary) => [summary.median, summary.p95].map(|ms| format!("{ms:.2}")),
        None => ["-".into(), "-".into()],
    }
}

/// Formats a share of the frame as a percentage, with its interval.
pub fn saving(share: &Interval) -> String {
    let [median, low, high] =
        [share.median, share.low, share.high].map(|share| (100.0 * share).round() as i64);
    format!("{median}% ({low} to {high})")
}

/// A name, then the triangles removed alone and in sequence, each as a count and a share of those processed.
type CullingRow<'a> = (&'a str, [Option<[String; 2]>; 2]);

/// Returns a row for each filter, and then rows for the totals.
pub fn culling_rows(table: &CullingTable) -> Vec<CullingRow<'_>> {
    let figure = |part: u64| {
        Some([count(part), format!("{:.0}%", 100.0 * part as f64 / table.processed.max(1) as f64)])
    };
    let filters = table
        .filters
        .iter()
        .map(|filter| (&*filter.name, [figure(filter.alone), figure(filter.in_sequence)]));
    let totals = [("processed", table.processed), ("culled", table.culled), ("drawn", table.drawn)];
    filters.chain(totals.map(|(name, total)| (name, [None, figure(total)]))).collect()
}

/// Replaces control characters. Names come from files, and must not be able to steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && letter != '\n', "\u{fffd}")
}

/// Joins the lines of each paragraph into one.
pub fn unwrapped(text: &str) -> String {
    let paragraphs =
        text.trim().split("\n\n").map(|paragraph| Vec::from_iter(paragraph.split_whitespace()).join(" "));
    Vec::from_iter(paragraphs).join("\n\n")
}

/// Aligns rows in columns: the first `left` of them flush left, and the rest flush right.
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
#[doc(hidden)]
#[macro_export]
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}

pub use row;

/// Reads a picture's size from text such as `1280x720`.
pub fn parse_size(text: &str) -> Result<UVec2, &'static str> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=16_384).contains(side));
    let size = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some(UVec2::new(side(width)?, side(height)?)));
    size.ok_or("expected WxH with sides from 1 to 16384, such as 1280x720")
}

/// Shortens a name, and makes it safe in a path on any system.
pub fn slug(name: &str) -> String {
    name.chars().take(40).map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '-' }).collect()
}

/// Quotes a word for a POSIX shell, if it needs that.
pub fn quoted(word: &str) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|it| it.is_ascii_alphanumeric() || "-_./:=,".contains(it));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// Returns the item called `wanted`, or a message that lists what there is.
pub fn find<'a, T>(
    kind: &str,
    wanted: &str,
    items: &'a [T],
    name: impl Fn(&T) -> &str,
) -> Result<&'a T, String> {
    items.iter().find(|item| name(item) == wanted).ok_or_else(|| {
        let names: Vec<&str> = items.iter().map(&name).collect();
        let known = if names.is_empty() { "none".into() } else { names.join(", ") };
        format!(
            "there is no {kind} {wanted:?} (there are: {known}){}",
            zlab_scenes::suggestion(wanted, names)
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_one_word_of_a_command() {
        assert_eq!(["city:blocks=2", "it's $(x); y"].map(quoted), ["city:blocks=2", r"'it'\''s $(x); y'"]);
    }

    #[test]
    fn counts_are_grouped_and_columns_line_up() {
        let rows = [row!["a", count(999)], row!["long", count(1_234_567)]];
        assert_eq!(table(&rows, 1), "  a           999\n  long  1,234,567\n");
    }
}
