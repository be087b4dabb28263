//! Two folders of results, side by side.

use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::error::{Error, Result};
use crate::files::read_png;
use crate::image_error::ImageError;
use crate::picture_pair::PicturePair;
use crate::report::{Block, Report};
use crate::results::{Case, Image, Results, Variant};
use crate::statistics::{Interval, Outcome, Summary};
use crate::text::row;
use crate::timing::LimitedBy;

/// Two folders of results compared: A is the baseline, and B is judged against it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The version of this JSON layout.
    pub format: u32,
    /// The path of the baseline's folder.
    pub a: String,
    /// The path of the other folder.
    pub b: String,
    /// Reasons to distrust the comparison, such as a different device or scene.
    pub warnings: Vec<String>,
    /// The variants that could be matched between the folders.
    pub pairs: Vec<Pair>,
}

/// One variant of one case, as both folders measured it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Pair {
    /// The case's label and the variant's name.
    pub name: String,
    /// The settings that differ, each as `key: a to b`.
    pub settings: Vec<String>,
    /// The frame's wall time.
    pub frame: Timing,
    /// The frame's time on the device alone.
    pub device: Timing,
    /// Whether the CPU limits the frame on either side, so that only `device` shows what the device gains.
    pub is_cpu_limited: bool,
    /// The device time of each stage that either side ran.
    pub stages: Vec<Timing>,
    /// Each counter's name, its value in A, and its value in B.
    pub counters: Vec<(String, f64, f64)>,
    /// A label for each picture that both sides saved at one size, and how far the two differ.
    pub images: Vec<(String, ImageError)>,
    /// Where each of `images` lies.
    #[serde(skip)]
    saved_images: Vec<SavedImages>,
}

/// A picture that both sides saved. A long run saves too many to hold them all, so each is read when it is needed.
#[derive(Clone, Debug)]
struct SavedImages {
    folders: [PathBuf; 2],
    files: [String; 2],
}

impl SavedImages {
    /// Returns `None` unless both can be read, and have one size.
    fn read(&self) -> Option<PicturePair> {
        let (size, reference) = read_png(&self.folders[0], &self.files[0])?;
        let (other_size, other) = read_png(&self.folders[1], &self.files[1])?;
        (size == other_size).then_some(PicturePair { size, reference, other })
    }
}

/// One time, as A and B measured it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Timing {
    /// This is "frame", "device" or the name of a stage.
    pub name: String,
    /// A's median, if it has any samples.
    pub a_ms: Option<f64>,
    /// B's median, if it has any samples.
    pub b_ms: Option<f64>,
    /// B's time divided by A's. It is `None` with fewer than four samples.
    pub ratio: Option<Interval>,
    /// How B's speed compares with A's.
    pub outcome: Outcome,
}

type Entry<'a> = (&'a Case, &'a Variant);

/// Reads two folders of runs or captures, A and then B, and compares them.
///
/// Variants are matched by case and name. A lone one, such as a capture, is matched with all on the other side. It
/// is an error if nothing matches.
pub fn compare(folders: [&Path; 2]) -> Result<Comparison> {
    let results = [Results::read(folders[0])?, Results::read(folders[1])?];
    let [a, b] = folders.map(|folder| folder.display().to_string());
    let mut warnings = Vec::new();
    let [first, second] = results.each_ref().map(|it| format!("{} ({})", it.device.name, it.device.driver));
    warnings.extend((first != second).then(|| format!("The device differs: {first} against {second}.")));
    warnings.extend(
        [&a, &b]
            .into_iter()
            .zip(&results)
            .filter(|(_, it)| it.partial)
            .map(|(name, _)| format!("{name} is partial.")),
    );

    let [left, right] = results.each_ref().map(|it| {
        Vec::from_iter(it.cases.iter().flat_map(|case| case.variants.iter().map(move |it| (case, it))))
    });
    let loose = |(case, variant): &Entry| (case.sweep.clone(), variant.name.clone());
    let name = |(case, variant): &Entry| format!("{}: {}", case.label(), variant.name);
    let is_alike = |x: &Entry, y: &Entry| match [&left, &right]
        .map(|side| side.iter().filter(|it| loose(it) == loose(x)).count())
    {
        _ if left.len() == 1 || right.len() == 1 => true,
        [1, 1] => loose(x) == loose(y),
        _ => name(x) == name(y),
    };
    let mut pairs = Vec::new();
    for x in &left {
        for y in right.iter().filter(|y| is_alike(x, y)) {
            let facts = |(case, _): &Entry| {
                let scene = format!(
                    "{} ({} objects, {} triangles)",
                    case.scene.name, case.scene.objects, case.scene.triangles
                );
                [
                    ("scene", scene),
                    ("size", format!("{}x{}", case.size[0], case.size[1])),
                    ("view", case.view.clone()),
                ]
            };
            let differing = facts(x).into_iter().zip(facts(y)).filter(|(a, b)| a != b);
            warnings
                .extend(differing.map(|((what, a), (_, b))| format!("The {what} differs: {a} against {b}.")));
            pairs.push(pair(name(if left.len() > 1 { x } else { y }), [x.1, y.1], folders));
        }
    }
    let lone = left
        .iter()
        .filter(|x| !right.iter().any(|y| is_alike(x, y)))
        .chain(right.iter().filter(|y| !left.iter().any(|x| is_alike(x, y))));
    warnings.extend(lone.map(|entry| format!("Only one side has {}.", name(entry))));
    warnings.extend(
        pairs
            .iter()
            .any(|pair| pair.frame.ratio.is_none())
            .then(|| "Fewer than four samples cannot show a difference.".into()),
    );
    warnings.sort();
    warnings.dedup();
    if pairs.is_empty() {
        return Err(Error::Input(format!("{a} and {b} have no case and variant in common")));
    }
    Ok(Comparison { format: 1, a, b, warnings, pairs })
}

fn pair(name: String, [a, b]: [&Variant; 2], folders: [&Path; 2]) -> Pair {
    let timing = |name: &str, a: &[f64], b: &[f64]| {
        let [a_ms, b_ms] = [a, b].map(|samples| Summary::of(samples.iter().copied()).map(|it| it.median));
        let outcome = Outcome::of(Interval::of_ratios(a, b));
        Timing { name: name.into(), a_ms, b_ms, ratio: Interval::of_ratios(b, a), outcome }
    };
    let own = a.stage_ms();
    let other = b.stage_ms();
    let samples = |stages: &[(&str, Vec<f64>)], name| {
        stages.iter().find(|it| it.0 == name).map_or(Vec::new(), |it| it.1.clone())
    };
    let names =
        own.iter().chain(other.iter().filter(|it| own.iter().all(|known| known.0 != it.0))).map(|it| it.0);
    let mut images = Vec::new();
    let mut saved_images = Vec::new();
    // Two captures are compared whatever their views show.
    let are_lone = a.images.len() == 1 && b.images.len() == 1;
    for image in &a.images {
        let is_partner = |it: &&Image| it.frame == image.frame && (are_lone || it.view == image.view);
        let Some(partner) = b.images.iter().find(is_partner) else { continue };
        let saved = SavedImages {
            folders: folders.map(PathBuf::from),
            files: [image.file.clone(), partner.file.clone()],
        };
        if let Some(PicturePair { size, reference, other }) = saved.read() {
            let label = format!("{}, frame {}", image.view, image.frame);
            images.push((label, ImageError::with_flip(size, &reference, &other)));
            saved_images.push(saved);
        }
    }
    let change = |(key, old): (&String, &String)| {
        b.settings.get(key).filter(|new| *new != old).map(|new| format!("{key}: {old} to {new}"))
    };
    Pair {
        name,
        settings: a.settings.iter().filter_map(change).collect(),
        frame: timing("frame", &a.round_ms(), &b.round_ms()),
        device: timing("device", &a.round_device_ms(), &b.round_device_ms()),
        is_cpu_limited: [a, b].iter().any(|variant| variant.limited_by == Some(LimitedBy::Cpu)),
        stages: names.map(|name| timing(name, &samples(&own, name), &samples(&other, name))).collect(),
        counters: a
            .counters
            .iter()
            .filter_map(|(key, &value)| Some((key.clone(), value, *b.counters.get(key)?)))
            .collect(),
        images,
        saved_images,
    }
}

impl Comparison {
    /// Returns the pairs in which B's frame is slower by more than the noise and by more than `threshold`, where
    /// 0.05 means 5%.
    pub fn slower_by(&self, threshold: f64) -> impl Iterator<Item = &Pair> {
        self.pairs.iter().filter(move |pair| {
            pair.frame.ratio.is_some_and(|it| it.shows_difference() && it.median > 1.0 + threshold)
        })
    }

    /// Lays the comparison out for reading, with a conclusion for each pair.
    pub fn report(&self) -> Report {
        let conclusion = |pair: &Pair| match pair.is_cpu_limited {
            true => format!(
                "{}: {}. The CPU limits the frame. On the device: {}.",
                pair.name,
                change(&pair.frame),
                change(&pair.device)
            ),
            false => format!("{}: {}.", pair.name, change(&pair.frame)),
        };
        Report {
            title: format!("{} (B) against {} (A)", self.b, self.a),
            subtitle: "Intervals are 99%. They cannot show how the machine changed between the two runs."
                .into(),
            warnings: self.warnings.clone(),
            conclusions: self.pairs.iter().map(conclusion).collect(),
            blocks: self.pairs.iter().flat_map(blocks).collect(),
        }
    }

    /// Adds to [`Self::report`] each picture that differs, with its error map. They are read from the two folders.
    pub fn report_with_pictures(&self) -> Report {
        let blocks = self.pairs.iter().flat_map(|pair| blocks(pair).into_iter().chain(pictures(pair)));
        Report { blocks: blocks.collect(), ..self.report() }
    }
}

fn change(Timing { ratio, outcome, .. }: &Timing) -> String {
    let percent = ratio.map_or(0.0, |ratio| 100.0 * (ratio.median - 1.0).abs());
    match outcome {
        Outcome::Faster => format!("{outcome}, {percent:.0}% less time"),
        Outcome::Slower => format!("{outcome}, {percent:.0}% more time"),
        Outcome::Same | Outcome::Undecided => outcome.to_string(),
    }
}

fn blocks(pair: &Pair) -> Vec<Block> {
    let time = |it: &Timing| {
        let [a, b] = [it.a_ms, it.b_ms].map(|ms| ms.map_or("-".into(), |ms| format!("{ms:.2}")));
        row![it.name, a, b, it.ratio.map_or(String::new(), |ratio| ratio.to_string()), change(it)]
    };
    let count = |(name, a, b): &(String, f64, f64)| {
        row![name, (a * 100.0).round() / 100.0, (b * 100.0).round() / 100.0]
    };
    let mut blocks = vec![Block::Heading(pair.name.clone())];
    blocks.extend(
        (!pair.settings.is_empty()).then(|| Block::Text(format!("Settings: {}.", pair.settings.join("; ")))),
    );
    blocks.push(Block::table(
        1,
        row!["ms", "A", "B", "B / A", ""],
        [&pair.frame, &pair.device].into_iter().chain(&pair.stages).map(time),
    ));
    blocks.push(Block::table(1, row!["counter", "A", "B"], pair.counters.iter().map(count)));
    blocks.extend(pair.images.iter().map(|(name, error)| Block::Text(format!("Picture ({name}): {error}."))));
    blocks
}

fn pictures(pair: &Pair) -> Vec<Block> {
    let differing = pair.images.iter().zip(&pair.saved_images).filter(|((_, error), _)| error.greatest > 0);
    let comparison = |((label, error), saved): (&(String, ImageError), &SavedImages)| {
        Some(Block::comparison(&saved.read()?, [&format!("A, {label}"), "B"], *error))
    };
    differing.filter_map(comparison).flatten().collect()
}
