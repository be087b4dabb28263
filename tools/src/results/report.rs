//! The report of a run: what won, and then the evidence.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::sweeps::Curve;
use super::{BreakEven, Case, Results, Variant};
use crate::files::read_png;
use crate::picture_pair::PicturePair;
use crate::report::{Block, Chart, Figure, IntervalRow, Report, Series};
use crate::statistics::{Interval, Outcome, Summary};
use crate::text::{count, milliseconds, row};
use crate::timing::LimitedBy;

impl Results {
    /// Lays the results out for reading. If the results' `folder` is given, the saved pictures are included.
    pub fn report(&self, folder: Option<&Path>) -> Report {
        let curves = self.curves();
        let failed = self.expectations.iter().filter(|check| !check.holds);
        let mut warnings: Vec<_> =
            self.stopped_by.iter().map(|cause| format!("These results are partial: {cause}.")).collect();
        warnings.extend(
            failed.map(|it| format!("Expected {}, but found {} ({}).", it.expected, it.found, it.case)),
        );

        let mut overridden = BTreeMap::<String, BTreeSet<&str>>::new();
        for variant in self.cases.iter().flat_map(|case| &case.variants) {
            for it in &variant.overrides {
                overridden.entry(it.to_string()).or_default().insert(&variant.name);
            }
        }
        warnings.extend(
            overridden.into_iter().map(|(it, names)| format!("{}: {it}", Vec::from_iter(names).join(", "))),
        );

        let mut conclusions: Vec<String> =
            curves.iter().flat_map(|curve| self.conclude_curve(curve)).collect();
        let mut blocks: Vec<Block> = curves.iter().flat_map(|curve| self.curve_blocks(curve)).collect();
        for case in &self.cases {
            if curves.is_empty() {
                conclusions.extend(conclude(case));
                blocks.push(Block::Heading(case.label()));
                blocks.extend(case_blocks(case, folder));
            } else {
                blocks.push(Block::Details(case.label(), case_blocks(case, folder)));
            }
        }
        if !self.expectations.is_empty() {
            let rows = self
                .expectations
                .iter()
                .map(|it| row![it.case, it.expected, it.found, if it.holds { "holds" } else { "FAILS" }]);
            blocks.extend([
                Block::Heading("Expectations".into()),
                Block::table(4, row!["case", "expected", "found", ""], rows),
            ]);
        }
        blocks.push(Block::Details("The script".into(), vec![Block::Listing(self.script.clone())]));
        let subtitle = format!(
            "{}, {}. Intervals are 99%, from variants interleaved in one run.",
            self.device.name, self.device.driver
        );
        Report { title: self.title.clone(), subtitle, warnings, conclusions, blocks }
    }

    fn break_evens_of<'a>(&'a self, curve: &'a Curve) -> impl Iterator<Item = &'a BreakEven> {
        self.break_evens.iter().filter(|it| it.case == curve.label && it.key == curve.key)
    }

    fn conclude_curve(&self, curve: &Curve) -> Vec<String> {
        let sentence = |BreakEven { variant, over, key, at, is_faster_above, case }: &BreakEven| {
            let side = if *is_faster_above { "above" } else { "below" };
            format!("{variant} is faster than {over} {side} about {key} = {at:.1} ({case}).")
        };
        let sentences: Vec<String> = self.break_evens_of(curve).map(sentence).collect();
        let ends = [curve.points.first(), curve.points.last()].into_iter().flatten();
        if sentences.is_empty() { ends.filter_map(|(_, case)| conclude(case)).collect() } else { sentences }
    }

    fn curve_blocks(&self, curve: &Curve) -> [Block; 3] {
        let variants = &curve.points[0].1.variants;
        let series = |(index, variant): (usize, &Variant)| Series {
            name: variant.name.clone(),
            points: curve
                .points
                .iter()
                .filter_map(|(x, case)| Some((*x, case.variants.get(index)?.frame_ms?.median)))
                .collect(),
        };
        let chart = Chart {
            x_axis: curve.key.into(),
            y_axis: "frame time, ms".into(),
            series: variants.iter().enumerate().map(series).collect(),
            marks: self
                .break_evens_of(curve)
                .map(|it| (it.at, format!("break-even at {:.1}", it.at)))
                .collect(),
        };
        let line = |(x, case): &(f64, &Case)| {
            let times = case.variants.iter().map(|variant| milliseconds(variant.frame_ms)[0].clone());
            let gains = case.variants.iter().skip(1).map(|it| {
                it.speed_up.map_or(Outcome::Undecided.to_string(), |it| format!("{it}, {}", it.outcome()))
            });
            [x.to_string()].into_iter().chain(times).chain(gains).collect()
        };
        let names = |from: usize, unit: &'static str| {
            variants.iter().skip(from).map(move |it| format!("{}, {unit}", it.name))
        };
        let heading =
            [curve.key.into()].into_iter().chain(names(0, "ms")).chain(names(1, "speed-up")).collect();
        [
            Block::Heading(format!("{} by {}", curve.label, curve.key)),
            Block::Chart(chart),
            Block::table(0, heading, curve.points.iter().map(line)),
        ]
    }
}

fn conclude(case: &Case) -> Option<String> {
    let (first, others) = case.variants.split_first()?;
    let label = case.label();
    if others.is_empty() {
        return Some(format!(
            "{} takes {} ms a frame ({label}).",
            first.name,
            milliseconds(first.frame_ms)[0]
        ));
    }
    let mut conclusion = format!("{} ({label}).", rank(first, others, |variant| variant.speed_up));
    if is_cpu_limited(case) {
        let on_device = rank(first, others, |variant| variant.device_speed_up);
        conclusion += &format!(" The CPU limits the frame. By device time: {on_device}.");
    }
    Some(conclusion)
}

fn is_cpu_limited(case: &Case) -> bool {
    case.variants.iter().any(|variant| variant.limited_by == Some(LimitedBy::Cpu))
}

/// Names the variant that gains the most, or else gives the outcome of each.
fn rank(first: &Variant, others: &[Variant], speed_up: fn(&Variant) -> Option<Interval>) -> String {
    let gains = others.iter().filter_map(|variant| Some((variant, speed_up(variant)?)));
    let faster = gains.filter(|(_, gain)| gain.outcome() == Outcome::Faster);
    if let Some((best, gain)) = faster.max_by(|a, b| a.1.median.total_cmp(&b.1.median)) {
        let loss = if best.lossy == first.lossy { "" } else { ", with a different picture" };
        return format!("{} gains the most: {gain} times as fast as {}{loss}", best.name, first.name);
    }
    let outcomes =
        others.iter().map(|variant| format!("{} is {}", variant.name, Outcome::of(speed_up(variant))));
    format!("Against {}, {}", first.name, Vec::from_iter(outcomes).join(", "))
}

fn case_blocks(case: &Case, folder: Option<&Path>) -> Vec<Block> {
    let variants = &case.variants;
    let Some(first) = variants.first() else { return Vec::new() };
    let line = |variant: &Variant| {
        let [median, p95] = milliseconds(variant.frame_ms);
        let counts = ["objects_drawn", "triangles_drawn"]
            .map(|key| variant.counters.get(key).map_or("-".into(), |&it| count(it as u64)));
        let picture =
            variant.images.iter().filter_map(|image| image.error).max_by_key(|error| error.greatest);
        row![
            variant.name,
            median,
            p95,
            milliseconds(variant.device_ms)[0],
            variant.frames.len(),
            counts[0],
            counts[1],
            picture.map_or(String::new(), |it| it.to_string())
        ]
    };
    let mut blocks = vec![Block::table(
        1,
        row!["", "median ms", "p95", "on the device", "frames", "objects", "triangles", "picture"],
        variants.iter().map(line),
    )];

    let speed_ups = |axis: &str, speed_up: fn(&Variant) -> Option<Interval>| {
        let rows = Vec::from_iter(
            variants.iter().filter_map(|it| Some(IntervalRow::speed_up(&it.name, speed_up(it)?, ""))),
        );
        (!rows.is_empty()).then(|| Block::Intervals {
            axis: format!("{axis} over {}", first.name),
            origin: 1.0,
            rows,
        })
    };
    blocks.extend(speed_ups("speed-up", |variant| variant.speed_up));
    if is_cpu_limited(case) {
        blocks.extend(speed_ups("speed-up on the device", |variant| variant.device_speed_up));
    }
    let stages = |variant: &Variant| {
        let median =
            |(name, samples): (&str, Vec<f64>)| Some((name.to_owned(), Summary::of(samples)?.median));
        (variant.name.clone(), variant.stage_ms().into_iter().filter_map(median).collect())
    };
    blocks.push(Block::Bars {
        axis: "device time by stage, ms".into(),
        rows: variants.iter().map(stages).collect(),
    });
    if case.is_path {
        let series = |it: &Variant| Series {
            name: it.name.clone(),
            points: it.frames.iter().map(|it| (it.frame as f64, it.frame_ms)).collect(),
        };
        blocks.push(Block::Chart(Chart {
            x_axis: "frame along the path".into(),
            y_axis: "frame time, ms".into(),
            series: variants.iter().map(series).collect(),
            marks: Vec::new(),
        }));
    }

    let tables = |it: &Variant| {
        Vec::from_iter(
            it.culling.iter().flat_map(|table| [Block::Text(it.name.clone()), Block::culling(table)]),
        )
    };
    let culling: Vec<Block> = variants.iter().flat_map(tables).collect();
    blocks.push(Block::bandwidth(
        variants.iter().filter_map(|it| Some((it.name.as_str(), it.bandwidth.as_ref()?))),
    ));
    blocks.extend(culling);
    blocks.extend(folder.into_iter().flat_map(|folder| pictures(case, first, folder)));
    blocks
}

/// Shows the first variant's pictures, with a slider for each picture of another variant that differs.
fn pictures(case: &Case, first: &Variant, folder: &Path) -> Vec<Block> {
    let mut alone = Vec::new();
    let mut sliders = Vec::new();
    for (index, image) in first.images.iter().enumerate() {
        let Some((size, pixels)) = read_png(folder, &image.file) else { continue };
        let caption = format!("{}, {}, frame {}", first.name, image.view, image.frame);
        for variant in &case.variants[1..] {
            let differing = variant
                .images
                .get(index)
                .and_then(|it| Some((it.error.filter(|error| error.greatest > 0)?, &it.file)));
            if let Some((error, (_, other))) =
                differing.and_then(|(error, file)| Some((error, read_png(folder, file)?)))
            {
                let pair = PicturePair { size, reference: pixels.clone(), other };
                sliders.extend(Block::comparison(&pair, [&caption, &variant.name], error));
            }
        }
        alone.push(Figure::new(caption, size, &pixels));
    }
    [Block::Pictures(alone)].into_iter().chain(sliders).collect()
}
