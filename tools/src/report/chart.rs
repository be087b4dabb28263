//! Line charts, as SVG. Names go in the page's legend, so none of the user's text is in here but an axis label.

use plotters::prelude::*;
use serde::{Serialize, Serializer};

use super::COLORS;

/// A line chart whose Y axis starts at 0.
#[derive(Clone, Debug, Default)]
pub struct Chart {
    /// The label of the X axis.
    pub x_axis: String,
    /// The label of the Y axis.
    pub y_axis: String,
    /// The lines, which take their colours from [`COLORS`] in order.
    pub series: Vec<Series>,
    /// Places along X to draw a line at, each with a word or two.
    pub marks: Vec<(f64, String)>,
}

/// One line of a chart.
#[derive(Clone, Debug)]
pub struct Series {
    /// The line's name in the legend.
    pub name: String,
    /// The X and Y of each point, in the order in which they are joined.
    pub points: Vec<(f64, f64)>,
}

impl Chart {
    fn to_svg(&self) -> Result<String, Box<dyn std::error::Error>> {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let left = points().fold(f64::MAX, |left, (x, _)| x.min(left));
        let right = points().fold(f64::MIN, |right, (x, _)| x.max(right));
        let top = points().fold(1e-9, |top, (_, y)| y.max(top)) * 1.08;
        if left > right {
            return Ok(String::new());
        }
        let mut svg = String::new();
        let axis_color = RGBColor(70, 76, 86);
        let area = SVGBackend::with_string(&mut svg, (900, 320)).into_drawing_area();
        let mut chart = ChartBuilder::on(&area)
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(60)
            .build_cartesian_2d(left..right.max(left + 1e-9), 0.0..top)?;
        let number = |value: &f64| format!("{}", (value * 1000.0).round() / 1000.0);
        (chart.configure_mesh().x_desc(&self.x_axis).y_desc(&self.y_axis).y_labels(6))
            .x_label_formatter(&number)
            .y_label_formatter(&number)
            .label_style(("sans-serif", 16, &axis_color))
            .light_line_style(TRANSPARENT)
            .bold_line_style(axis_color.mix(0.12))
            .draw()?;
        for (series, [red, green, blue]) in self.series.iter().zip(COLORS.into_iter().cycle()) {
            let style = RGBColor(red, green, blue).stroke_width(2).filled();
            chart.draw_series(LineSeries::new(series.points.clone(), style).point_size(3))?;
        }
        for (x, label) in &self.marks {
            chart.draw_series(DashedLineSeries::new([(*x, 0.0), (*x, top)], 5, 4, axis_color.into()))?;
            chart.draw_series([EmptyElement::at((*x, top))
                + Text::new(
                    label.clone(),
                    (6, 4),
                    ("sans-serif", 16, &axis_color).into_text_style(&area),
                )])?;
        }
        area.present()?;
        drop(chart);
        drop(area);
        Ok(svg)
    }
}

impl Serialize for Chart {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let names: Vec<&str> = self.series.iter().map(|series| series.name.as_str()).collect();
        (self.to_svg().map_err(serde::ser::Error::custom)?, names).serialize(serializer)
    }
}
