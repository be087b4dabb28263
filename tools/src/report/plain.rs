//! Reports as plain text and as Markdown. Pictures and charts are left out.

use super::{Block, Report};
use crate::text::{row, table};

impl Report {
    /// Returns the report as plain text for a terminal.
    pub fn to_text(&self) -> String {
        let warnings = self.warnings.iter().map(|warning| format!("Warning: {warning}\n"));
        let lines: String = warnings.chain(self.conclusions.iter().map(|line| format!("{line}\n"))).collect();
        let blocks = self.blocks.iter().map(Block::to_text).filter(|text| !text.is_empty());
        let parts = [format!("{}\n{}\n", self.title, self.subtitle), lines].into_iter().chain(blocks);
        parts.collect::<Vec<_>>().join("\n")
    }

    /// Returns the report as Markdown for a pull request, with all its text escaped.
    pub fn to_markdown(&self) -> String {
        let mut parts = vec![format!("### {}", escaped(&self.title)), escaped(&self.subtitle)];
        parts.extend(self.warnings.iter().map(|warning| format!("> **Warning:** {}", escaped(warning))));
        parts.extend(self.conclusions.iter().map(|line| format!("**{}**", escaped(line))));
        parts.extend(self.blocks.iter().filter_map(Block::to_markdown));
        parts.join("\n\n")
    }
}

impl Block {
    /// Returns the block as plain text, which is empty if only a web page can show it.
    pub fn to_text(&self) -> String {
        match self {
            Self::Heading(text) | Self::Text(text) => format!("{text}\n"),
            Self::Remarks(rows) => {
                Self::Notes(rows.iter().map(|it| row![it.label, it.parts.concat()]).collect()).to_text()
            }
            Self::Notes(rows) => {
                let note = |row: &Vec<String>| {
                    let label = format!("  {:10}", row[0]);
                    textwrap::fill(
                        &row[1],
                        textwrap::Options::new(100).initial_indent(&label).subsequent_indent(&" ".repeat(12)),
                    ) + "\n"
                };
                rows.iter().map(note).collect()
            }
            _ => self.as_table().map_or(String::new(), |(rows, left)| table(&rows, left)),
        }
    }

    fn to_markdown(&self) -> Option<String> {
        let line = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
        match self {
            Self::Heading(text) => Some(format!("#### {}", escaped(text))),
            Self::Text(text) => Some(escaped(text)),
            _ => self.as_table().map(|(rows, left)| {
                let mut lines: Vec<_> =
                    rows.iter().map(|row| line(row.iter().map(|cell| escaped(cell)).collect())).collect();
                lines.insert(
                    1,
                    line(
                        (0..rows[0].len())
                            .map(|column| if column < left { "---" } else { "--:" }.into())
                            .collect(),
                    ),
                );
                lines.join("\n")
            }),
        }
    }

    fn as_table(&self) -> Option<(Vec<Vec<String>>, usize)> {
        match self {
            Self::Table { rows, left } => Some((rows.clone(), *left)),
            Self::Intervals { axis, rows, .. } => {
                let rows = rows.iter().map(|it| row![it.label, it.figures, it.note]);
                Some(([row!["", axis, ""]].into_iter().chain(rows).collect(), 3))
            }
            _ => None,
        }
    }
}

/// Escapes Markdown, so that a name from a file cannot make markup, a link or a mention.
fn escaped(text: &str) -> String {
    let escape = |letter: char| match letter {
        '\n' | '\r' => " ".into(),
        '@' => "@\u{200b}".into(),
        _ if "\\`*_[]<>|#~&!$:".contains(letter) => format!("\\{letter}"),
        _ => String::from(letter),
    };
    text.chars().map(escape).collect()
}
