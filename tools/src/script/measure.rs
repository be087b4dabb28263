//! Measures one case: interleaved rounds for time, and then untimed frames for pictures and counts.

use std::ops::Range;
use std::path::Path;
use std::time::Instant;

use zlab_renderer::{DeviceInfo, GpuScene, Picture, Renderer, Settings, Timing};
use zlab_scenes::Camera;

use super::plan::{Plan, PlannedCase};
use crate::bandwidth::{Bandwidth, Costs};
use crate::capture::SceneSummary;
use crate::error::Result;
use crate::files;
use crate::image_error::ImageError;
use crate::results::{Case, Frame, Image, StageFrame, Variant, counts_of};
use crate::statistics::{Interval, Outcome, Summary};
use crate::text::slug;
use crate::timing::{LimitedBy, SAMPLE_MS, frames_to_fill, median, warm_up};
use crate::verify::Difference;

pub(super) struct Bench<'a> {
    pub plan: &'a Plan,
    pub case: &'a PlannedCase,
    pub scene: &'a GpuScene,
    pub began: Instant,
    /// A renderer for each variant, so that none inherits another's frame history.
    pub renderers: Vec<Renderer>,
    /// The fewest frames in a round, so that it lasts long enough for the timer.
    pub min_frames: usize,
}

impl Bench<'_> {
    /// Returns the case's result with nothing measured yet.
    pub fn blank(&self) -> Case {
        let PlannedCase { source, view, size, sweep, variants, .. } = self.case;
        let variant = |(name, settings): &(String, Settings)| Variant {
            name: name.clone(),
            settings: zlab_renderer::Setting::all()
                .iter()
                .map(|it| (it.key.into(), it.value(settings)))
                .collect(),
            lossy: settings.lossy(),
            ..Variant::default()
        };
        Case {
            source: source.clone(),
            scene: SceneSummary::of(self.scene.source()),
            view: view.name.clone(),
            is_path: view.cameras.len() > 1,
            size: (*size).into(),
            sweep: sweep.clone(),
            variants: variants.iter().map(variant).collect(),
        }
    }

    /// Renders a variant until its frame times settle, unless the script counts its warm-up in frames.
    pub fn warm_up(&mut self, variant: usize) -> Result<()> {
        if !self.plan.warms_up_by_time {
            return Ok(());
        }
        let settings = &self.case.variants[variant].1;
        let cameras = &self.case.view.cameras;
        let renderer = &mut self.renderers[variant];
        let warmed = warm_up(renderer, self.scene.gpu().info(), settings, &cameras[0], self.plan.warmup)?;
        if self.plan.measures_by_time && cameras.len() == 1 {
            self.min_frames = self.min_frames.max(frames_to_fill(SAMPLE_MS, warmed.frame_ms));
        }
        Ok(())
    }

    /// Returns a camera for each frame. Before a path's start and past its end, the camera stands still.
    fn cameras(&self, frames: Range<isize>) -> Vec<Camera> {
        let all = &self.case.view.cameras;
        frames.map(|frame| all[frame.clamp(0, all.len() as isize - 1) as usize]).collect()
    }

    /// A round times a few frames in a row. On a path, the rounds are spread from its start to its end.
    fn frames_of(&self, round: usize) -> Range<usize> {
        let rounds = self.plan.rounds;
        let frames = self.plan.frames.max(self.min_frames * rounds);
        let skipped = self.case.view.cameras.len().saturating_sub(frames) * round / (rounds - 1).max(1);
        frames * round / rounds + skipped..frames * (round + 1) / rounds + skipped
    }

    /// Times one round of a variant. Extra frames before the timed ones settle culling and fill the pipeline, and
    /// those after keep it full. The last of all times the stages, and is recorded only once the timed frames have
    /// ended.
    pub fn sample(&mut self, variant: usize, round: usize) -> Result<(Vec<Frame>, StageFrame)> {
        let settings = &self.case.variants[variant].1;
        let timed = self.frames_of(round);
        let settling = if self.case.view.cameras.len() > 1 { settings.settling_frames() } else { 0 };
        let before =
            if round == 0 && !self.plan.warms_up_by_time { self.plan.warmup } else { settling }.max(1);
        let after = settings.get("frames-in-flight")?.parse::<usize>().unwrap_or(2);
        let cameras = self.cameras(timed.start as isize - before as isize..(timed.end + after) as isize);

        let renderer = &mut self.renderers[variant];
        let mut starts = Vec::new();
        let mut stats = Vec::new();
        renderer.prepare_oracle(&cameras, settings)?;
        for (index, camera) in cameras.iter().enumerate() {
            starts.push(self.began.elapsed().as_secs_f64() * 1e3);
            stats.extend(renderer.render(
                camera,
                settings,
                if index + 1 == cameras.len() { Timing::Stages } else { Timing::Frame },
            )?);
        }
        stats.extend(renderer.finish()?);

        let frames =
            timed.zip(stats.iter().zip(&starts).skip(before)).filter_map(|(frame, (it, &start_ms))| {
                Some(Frame {
                    round,
                    frame,
                    start_ms,
                    frame_ms: it.frame_ms?,
                    device_ms: it.device_ms,
                    cpu_ms: it.cpu_ms,
                    stall_ms: it.stall_ms,
                    counters: counts_of(&it.counters),
                })
            });
        let staged = stats.last().zip(starts.last()).map(|(it, &start_ms)| {
            let stages = it.stages.iter().filter_map(|stage| Some((stage.name.into(), stage.device_ms?)));
            StageFrame { start_ms, cpu_ms: it.cpu_ms, stages: stages.collect() }
        });
        Ok((frames.collect(), staged.unwrap_or_default()))
    }

    /// Renders up to `frame`, and returns that frame's camera.
    fn approach(&mut self, variant: usize, settings: &Settings, frame: usize) -> Result<Camera> {
        let frame = frame.min(self.case.view.cameras.len()) as isize;
        for camera in self.cameras(frame - settings.settling_frames() as isize..frame) {
            self.renderers[variant].render(&camera, settings, Timing::Frame)?;
        }
        Ok(self.cameras(frame..frame + 1)[0])
    }

    fn picture(&mut self, variant: usize, settings: &Settings, frame: usize) -> Result<Picture> {
        let camera = self.approach(variant, settings, frame)?;
        self.renderers[variant].render(&camera, settings, Timing::Frame)?;
        Ok(self.renderers[variant].picture()?)
    }

    /// Fills in a variant's counters, culling tables and bandwidth from the fragment counts of the first saved
    /// frame.
    pub fn count(&mut self, variant: usize, result: &mut Variant) -> Result<()> {
        let settings = &self.case.variants[variant].1;
        let camera =
            self.approach(variant, settings, self.plan.saved_frames.first().copied().unwrap_or(0))?;
        let counts = self.renderers[variant].count_fragments(&camera, settings)?;
        let model = Bandwidth::new(
            &counts,
            Costs::of(settings, self.scene.source()),
            result.frame_ms.map(|it| it.median),
        );
        result.counters = counts_of(&counts.counters);
        result.counters.extend([
            ("depth_complexity".into(), model.depth_complexity),
            ("overdraw".into(), model.overdraw),
        ]);
        result.overrides = counts.counters.overrides;
        result.culling = counts.culling;
        result.bandwidth = Some(model);
        Ok(())
    }

    /// Saves one frame of every variant in one view. The file names hold the case's `number` and the variant's
    /// index, since different names can give the same slug.
    pub fn save(
        &mut self,
        frame: usize,
        view: &Option<String>,
        folder: &Path,
        number: usize,
        case: &mut Case,
    ) -> Result<()> {
        let mut first: Option<Picture> = None;
        for (index, ((name, settings), result)) in
            self.case.variants.iter().zip(&mut case.variants).enumerate()
        {
            let view = view.clone().map_or_else(|| settings.get("view"), Ok)?;
            let picture = self.picture(index, &settings.with(&format!("view={view}"))?, frame)?;
            let file = format!(
                "images/{number}-{}-{index}-{}-{view}-{frame}.png",
                slug(&case.scene.name),
                slug(name)
            );
            files::write_png(&folder.join(&file), picture.size(), &picture.color)?;
            let error =
                first.as_ref().map(|first| ImageError::with_flip(first.size(), &first.color, &picture.color));
            result.images.push(Image { frame, view, file, error });
            first.get_or_insert(picture);
        }
        Ok(())
    }

    /// Counts the pixels at which two variants differ in the saved frames, by the same rule as `verify`.
    pub fn wrong_pixels(&mut self, [reference, other]: [usize; 2]) -> Result<u64> {
        let variants = &self.case.variants;
        let mut wrong = 0;
        for &frame in if self.plan.saved_frames.is_empty() { &[0][..] } else { &self.plan.saved_frames } {
            let a = self.picture(reference, &variants[reference].1, frame)?;
            let b = self.picture(other, &variants[other].1, frame)?;
            let camera = self.approach(reference, &variants[reference].1.reference(), frame)?;
            let difference = Difference::allowing_ties(
                &mut self.renderers[reference],
                &camera,
                &variants[reference].1,
                &a,
                &b,
            )?;
            wrong += difference.depth_pixels + difference.color_pixels;
        }
        Ok(wrong)
    }
}

/// Brings the summaries up to date with the samples.
pub(super) fn summarise(case: &mut Case, device: &DeviceInfo) {
    let baseline = case.variants[0].round_ms();
    let device_baseline = case.variants[0].round_device_ms();
    for (index, variant) in case.variants.iter_mut().enumerate() {
        variant.frame_ms = Summary::of(variant.frames.iter().map(|frame| frame.frame_ms));
        variant.device_ms = Summary::of(variant.frames.iter().filter_map(|frame| frame.device_ms));
        let cpu_ms = median(variant.frames.iter().map(|frame| frame.cpu_ms));
        variant.limited_by = variant.frame_ms.zip(cpu_ms).map(|(frame, cpu_ms)| {
            LimitedBy::of(device, frame.median, cpu_ms, variant.device_ms.map(|summary| summary.median))
        });
        if index > 0 {
            variant.speed_up = Interval::of_ratios(&baseline, &variant.round_ms());
            variant.device_speed_up = Interval::of_ratios(&device_baseline, &variant.round_device_ms());
            variant.outcome = Some(Outcome::of(variant.speed_up));
        }
    }
}
