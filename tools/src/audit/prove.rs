//! Races remedies against the scene as it is.

use glam::UVec2;
use zlab_renderer::{GpuScene, Settings};
use zlab_scenes::{Camera, Scene};

use super::Options;
use super::finding::Proof;
use super::fix::{Fix, bytes_in_use};
use crate::budget::Budget;
use crate::error::Result;
use crate::image_error::ImageError;
use crate::interleave::Variant;
use crate::picture_pair::PicturePair;
use crate::statistics::{Interval, Outcome};

/// An interval needs this many rounds. A race stops at the next number once it is decided, and at the last anyway.
const MIN_ROUNDS: usize = 4;
const ENOUGH_ROUNDS: usize = 12;
const MAX_ROUNDS: usize = 40;

/// Whole pictures of every finding would make a page of tens of megabytes, and hide a small change.
const CHANGE_SIZE: UVec2 = UVec2::new(480, 270);

/// What mending a copy of the scene did.
pub struct Mended {
    pub proof: Proof,
    pub bytes_saved: u64,
    /// The part of the picture that changed most, if any did.
    pub change: Option<PicturePair>,
}

pub struct Prover<'a> {
    scene: &'a GpuScene,
    options: &'a Options,
    /// The unchanged scene of the last race, which the next can use again from the same camera.
    original: Option<(Camera, Variant)>,
}

impl<'a> Prover<'a> {
    pub fn new(scene: &'a GpuScene, options: &'a Options) -> Self {
        Self { scene, options, original: None }
    }

    /// Applies `fixes` to a copy of the scene, and races that until the share `until` of the budget.
    pub fn race(
        &mut self,
        fixes: &[&Fix],
        camera: Camera,
        budget: &mut Budget,
        until: f64,
    ) -> Result<Mended> {
        let Options { size, .. } = *self.options;
        let changes = if let [only] = fixes { only.changes() } else { "" };
        let settings: Settings = self.options.settings.with(changes)?;
        let mut fixed: Scene = (**self.scene.source()).clone();
        fixes.iter().for_each(|fix| fix.apply(&mut fixed, &camera, size));
        let bytes_saved = bytes_in_use(self.scene.source()).saturating_sub(bytes_in_use(&fixed));

        let known =
            self.original.take().filter(|(own, variant)| *own == camera && variant.settings == settings);
        let original =
            known.map_or_else(|| Variant::new(self.scene, size, settings.clone(), &camera), |it| Ok(it.1))?;
        let original = &mut self.original.insert((camera, original)).1;
        original.frame_ms.clear();
        original.device_ms.clear();
        let changed = &mut Variant::new(&GpuScene::new(self.scene.gpu(), fixed)?, size, settings, &camera)?;

        // A GPU's own clock shows what a slower CPU would hide, but draw calls are the CPU's work.
        let by_device = !self.scene.gpu().info().is_cpu() && changes.is_empty();
        let mut speed_up = None;
        for round in 1..=MAX_ROUNDS {
            budget.tell("timing remedies")?;
            let mut pair = [&mut *original, &mut *changed];
            pair.rotate_left(round % 2);
            pair.into_iter().try_for_each(|variant| variant.sample_briefly(&camera))?;
            let on_device =
                Interval::of_ratios(&original.device_ms, &changed.device_ms).filter(|_| by_device);
            speed_up = on_device.or(Interval::of_ratios(&original.frame_ms, &changed.frame_ms));
            let is_decided = round >= ENOUGH_ROUNDS && Outcome::of(speed_up) != Outcome::Undecided;
            if is_decided || (round >= MIN_ROUNDS && budget.spent() > until) {
                break;
            }
        }
        let before = original.renderer.picture()?;
        let size = before.size();
        let pictures =
            PicturePair { size, reference: before.color, other: changed.renderer.picture()?.color };
        let image_error = Some(ImageError::with_flip(size, &pictures.reference, &pictures.other));
        Ok(Mended {
            proof: Proof { speed_up, outcome: Outcome::of(speed_up), image_error },
            bytes_saved,
            change: pictures.cropped_to_difference(CHANGE_SIZE),
        })
    }
}
