//! Reports as one web page that needs no other file. The template escapes all text.

use std::path::Path;

use minijinja::{Environment, context};

use super::{COLORS, Report};
use crate::error::{Error, Result};
use crate::files;

impl Report {
    /// Writes the report as one web page, with its pictures and charts embedded.
    pub fn write_html(&self, path: &Path) -> Result<()> {
        let mut templates = Environment::new();
        templates
            .add_filter("figure", |value: f64| format!("{value:.*}", if value.abs() < 10.0 { 2 } else { 1 }));
        let colors = COLORS.map(|[red, green, blue]| format!("#{red:02x}{green:02x}{blue:02x}"));
        let page = templates.render_named_str(
            "page.html",
            include_str!("page.html"),
            context! { report => self, colors },
        );
        files::write_bytes(
            path,
            page.map_err(|error| Error::writing(path)(std::io::Error::other(error)))?.as_bytes(),
        )
    }
}
