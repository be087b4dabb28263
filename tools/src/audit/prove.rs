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
use crate::picture_pair::PicturePair;
use crate::race::{Entrant, Field, Racer, Schedule, Times};
use crate::statistics::Outcome;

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
    racer: Racer,
}

impl<'a> Prover<'a> {
    pub fn new(scene: &'a GpuScene, options: &'a Options) -> Self {
        Self { scene, options, racer: Racer::default() }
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

        let changed = GpuScene::new(self.scene.gpu(), fixed)?;
        let entrants =
            [self.scene.clone(), changed].map(|scene| Entrant { scene, settings: settings.clone(), camera });
        let schedule = Schedule {
            essential: 2,
            deadline: budget.seconds_until(1.0),
            ..Schedule::until(2, budget.seconds_until(until))
        };
        let go_on = &mut || budget.tell("timing remedies");
        let mut field = Field::new(entrants.into(), size, go_on);
        let gain = self.racer.run(&mut field, &schedule, Times::is_open)?.gain(1);
        // Draw calls are the CPU's work, which the device's clock does not see.
        let speed_up = gain.map(|gain| if changes.is_empty() { gain.on_device() } else { gain.frame });
        let [original, changed] = &mut field.samplers[..] else {
            return Ok(Mended { proof: Proof::default(), bytes_saved, change: None });
        };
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
