//! Decides by the picture how far each remedy may go.
//!
//! All remedies are drawn together, each at its strongest. Where a view is too far from the original, those to blame
//! step back and the view is drawn again. A view that has passed is not drawn again, since steps back only help it,
//! unless one leads to a remedy of another kind.

use std::collections::BTreeSet;

use glam::UVec2;
use zlab_renderer::{GpuScene, Renderer, Settings, Timing};
use zlab_scenes::Camera;

use super::fix::{self, Fix, Risk};
use super::suspect::Suspect;
use super::usage::Usage;
use crate::budget::Budget;
use crate::error::Result;
use crate::flip::ErrorMap;

/// A mean hides a small, glaring fault. So no square of this many pixels a side may have a mean error of more than
/// this many times the limit.
const LOCAL_SIDE: u32 = 8;
const LOCAL_ERROR_FACTOR: f64 = 10.0;

/// FLIP spreads an error about this many pixels past its cause.
const SPREAD: u32 = 8;

/// A step back doubles a mesh's triangles, and leaves about this share of its error.
const ERROR_LEFT_BY_STEP: f64 = 0.65;

/// The worst that one remedy did to any view.
#[derive(Clone, Copy, Debug, Default)]
pub struct Damage {
    /// Its part of the view's mean error.
    pub mean: f64,
    /// The mean error of the worst square that it was blamed for, or 0.
    pub local: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ruling {
    /// The remedy at this index keeps the picture.
    Passed(usize),
    /// Even the mildest remedy shows, or there is none.
    Failed,
    /// Its remedies lose detail, and none may be lost.
    Lossy,
    /// Its remedies lose detail, and its key views were not all checked.
    Unchecked,
}

/// What became of one suspect's remedies.
#[derive(Clone, Debug)]
pub struct Trial {
    pub ruling: Ruling,
    /// There is an entry for each remedy, which is `None` if it was never drawn.
    pub damage: Vec<Option<Damage>>,
}

impl Trial {
    /// Why a suspect that has remedies is offered none.
    pub fn objection(&self, suspect: &Suspect) -> Option<String> {
        let action = suspect.remedies.first()?.fix.action();
        Some(match (self.ruling, self.damage.iter().flatten().next()) {
            (Ruling::Passed(_), _) => return None,
            (Ruling::Lossy, _) => format!("{action} would lose detail, which --max-error 0 forbids."),
            (Ruling::Unchecked, _) | (_, None) => {
                format!("{action} may help, but the budget had no room to check the picture.")
            }
            (Ruling::Failed, Some(Damage { mean, local })) if *local > 0.0 => {
                format!(
                    "{action} would show, so it is not advised: FLIP {local:.2} in one spot, and {mean:.3} over the view."
                )
            }
            (Ruling::Failed, Some(Damage { mean, .. })) => {
                format!("{action} would add FLIP {mean:.3} to a view, for which --max-error has no room.")
            }
        })
    }
}

pub struct Checker<'a> {
    scene: &'a GpuScene,
    usage: &'a Usage<'a>,
    settings: &'a Settings,
    suspects: &'a [Suspect],
    max_error: f64,
    trials: Vec<Trial>,
    /// It draws the scene with the remedies as they now stand, and is `None` once they have changed.
    mended: Option<Renderer>,
    /// The views that are within the limits.
    pub passed: BTreeSet<usize>,
    /// The greatest mean error among them.
    worst_error: f64,
}

impl<'a> Checker<'a> {
    pub fn new(
        scene: &'a GpuScene,
        usage: &'a Usage,
        settings: &'a Settings,
        suspects: &'a [Suspect],
        max_error: f64,
    ) -> Self {
        let trial = |suspect: &Suspect| Trial {
            ruling: match suspect.remedies.last() {
                None => Ruling::Failed,
                Some(remedy) if max_error == 0.0 && remedy.fix.risk() >= Risk::UnseenLoss => Ruling::Lossy,
                Some(_) => Ruling::Passed(suspect.remedies.len() - 1),
            },
            damage: vec![None; suspect.remedies.len()],
        };
        let trials = suspects.iter().map(trial).collect();
        Self {
            scene,
            usage,
            settings,
            suspects,
            max_error,
            trials,
            mended: None,
            passed: BTreeSet::new(),
            worst_error: 0.0,
        }
    }

    /// Checks the key views of the suspects in their order, and then the other views, until the share `until` of the
    /// budget.
    pub fn check(&mut self, budget: &mut Budget, until: f64) -> Result<()> {
        let mut original = Renderer::new(self.scene, self.usage.size)?;
        let mut views: Vec<usize> = Vec::new();
        for risk in [Risk::Loss, Risk::UnseenLoss, Risk::Slight] {
            let at_risk = (0..self.suspects.len()).filter(|&it| self.risk(it) == risk);
            views.extend(at_risk.flat_map(|it| &self.suspects[it].key_views));
        }
        views.extend(0..self.usage.cameras.len());
        let mut longest_try: f64 = 0.0;
        let mut reference: Option<(usize, Vec<[u8; 3]>)> = None;
        while let Some(&view) = views.iter().find(|view| !self.passed.contains(view)) {
            let owners = self.owners(view);
            if owners.iter().all(Option::is_none) && self.settings.get("shadows")? == "off" {
                self.passed.insert(view);
                continue;
            }
            budget.tell("comparing pictures")?;
            // The step back after a failure is worth some overtime, since it would otherwise go unchecked.
            let overtime = if self.mended.is_none() { 2.0 * longest_try } else { 0.0 };
            if budget.seconds_until(until) + overtime < longest_try {
                break;
            }
            let began = budget.elapsed();
            let camera = &self.usage.cameras[view];
            let before = match reference.take() {
                Some((known, pixels)) if known == view => pixels,
                _ => picture(&mut original, camera, self.settings)?,
            };
            let Some(errors) = ErrorMap::new(self.usage.size, &before, &self.draw_mended(camera)?) else {
                break;
            };
            self.rule(view, &errors, &owners);
            reference = Some((view, before));
            longest_try = longest_try.max(budget.elapsed() - began);
        }
        Ok(())
    }

    /// The greatest mean error in the views that have passed. It is 0 if none of the remedies that erred there is left.
    pub fn worst_error(&self) -> f64 {
        let is_advised = |(suspect, trial): (usize, &Trial)| {
            matches!(trial.ruling, Ruling::Passed(_)) && self.risk(suspect) > Risk::None
        };
        if self.trials().iter().enumerate().any(is_advised) { self.worst_error } else { 0.0 }
    }

    /// The trial of each suspect. A loss of detail is advised only if the views that would show it most have passed.
    pub fn trials(&self) -> Vec<Trial> {
        let mut trials = self.trials.clone();
        for (index, trial) in trials.iter_mut().enumerate() {
            let is_checked = self.suspects[index].key_views.iter().all(|view| self.passed.contains(view));
            if self.risk(index) == Risk::Loss && !is_checked {
                trial.ruling = Ruling::Unchecked;
            }
        }
        trials
    }

    /// The index of a suspect's remedy as it now stands.
    fn standing(&self, suspect: usize) -> Option<usize> {
        match self.trials[suspect].ruling {
            Ruling::Passed(index) => Some(index),
            _ => None,
        }
    }

    fn fix(&self, suspect: usize) -> Option<&'a Fix> {
        self.standing(suspect).map(|index| &self.suspects[suspect].remedies[index].fix)
    }

    fn risk(&self, suspect: usize) -> Risk {
        self.fix(suspect).map_or(Risk::None, Fix::risk)
    }

    /// The suspects whose remedies may show, the riskiest first.
    fn on_trial(&self) -> Vec<usize> {
        let mut suspects = Vec::from_iter((0..self.suspects.len()).filter(|&it| self.risk(it) > Risk::None));
        suspects.sort_by_key(|&it| std::cmp::Reverse(self.risk(it)));
        suspects
    }

    /// For each pixel of a view, the suspect that answers for an error there.
    fn owners(&self, view: usize) -> Vec<Option<usize>> {
        let scene = self.usage.scene;
        let on_trial = self.on_trial();
        let mut known = vec![None; scene.objects.len()];
        let mut owner = |object: usize| {
            let may_change = |&suspect: &usize| {
                self.fix(suspect).is_some_and(|it| it.may_change(scene, &scene.objects[object]))
            };
            *known[object].get_or_insert_with(|| on_trial.iter().copied().find(may_change))
        };
        self.usage.object_maps[view].pixels().map(|object| owner(object?)).collect()
    }

    fn draw_mended(&mut self, camera: &Camera) -> Result<Vec<[u8; 3]>> {
        let fixes = Vec::from_iter(self.on_trial().into_iter().filter_map(|it| self.fix(it)));
        let mut renderer = match self.mended.take() {
            Some(renderer) if !fixes.iter().any(|fix| fix.depends_on_camera()) => renderer,
            _ => {
                let scene = fix::mended(self.usage.scene, &fixes, camera, self.usage.size);
                Renderer::new(&GpuScene::new(self.scene.gpu(), scene)?, self.usage.size)?
            }
        };
        let picture = picture(&mut renderer, camera, self.settings);
        self.mended = Some(renderer);
        picture
    }

    /// Passes the view, or steps back the remedies that are to blame.
    fn rule(&mut self, view: usize, errors: &ErrorMap, owners: &[Option<usize>]) {
        let mut damage = self.blame(errors, owners);
        let on_trial = self.on_trial();
        for &suspect in &on_trial {
            let Some(index) = self.standing(suspect) else { continue };
            let worst = self.trials[suspect].damage[index].get_or_insert_default();
            worst.mean = worst.mean.max(damage[suspect].mean);
            worst.local = worst.local.max(damage[suspect].local);
        }
        let mut has_passed = true;
        let local_limit = LOCAL_ERROR_FACTOR * self.max_error;
        for &suspect in &on_trial {
            while damage[suspect].local > local_limit {
                self.step_back(suspect, &mut damage[suspect]);
                has_passed = false;
            }
        }
        // The error is spent where it buys most.
        while damage.iter().map(|it| it.mean).sum::<f64>() > self.max_error {
            let price = |&suspect: &usize| {
                let saved =
                    self.standing(suspect).map_or(0.0, |it| self.suspects[suspect].remedies[it].cost_saved);
                damage[suspect].mean / saved.max(1.0)
            };
            let Some(dearest) = on_trial.iter().copied().max_by(|a, b| price(a).total_cmp(&price(b))) else {
                break;
            };
            self.step_back(dearest, &mut damage[dearest]);
            has_passed = false;
        }
        if has_passed {
            self.passed.insert(view);
            self.worst_error = self.worst_error.max(errors.mean());
        }
    }

    /// Goes to the next milder remedy, and guesses what is left of the damage.
    fn step_back(&mut self, suspect: usize, damage: &mut Damage) {
        let milder = self.standing(suspect).and_then(|index| index.checked_sub(1));
        let before = self.fix(suspect).map(std::mem::discriminant);
        self.trials[suspect].ruling = milder.map_or(Ruling::Failed, Ruling::Passed);
        let is_alike = self.fix(suspect).map(std::mem::discriminant) == before;
        if milder.is_some() && !is_alike {
            // Nothing is known of a remedy of another kind, so the views that show the mesh must pass again.
            let mesh = self.usage.scene.objects[self.suspects[suspect].object].mesh;
            self.usage.meshes[mesh].views().for_each(|seen| _ = self.passed.remove(&seen.view));
        }
        let left = if is_alike { ERROR_LEFT_BY_STEP } else { 0.0 };
        *damage = Damage { mean: left * damage.mean, local: left * damage.local };
        self.mended = None;
    }

    /// Shares a view's error out among the suspects, by the error on the pixels of each.
    fn blame(&self, errors: &ErrorMap, owners: &[Option<usize>]) -> Vec<Damage> {
        let size = self.usage.size;
        let mut damage = vec![Damage::default(); self.suspects.len()];
        let sums = self.sums_within([UVec2::ZERO, size], errors, owners);
        let total: f64 = sums.iter().sum();
        let on_trial = self.on_trial();
        for &suspect in &on_trial {
            // An error on nobody's pixels is in a shadow, and could be anybody's.
            let share = if total > 0.0 { sums[suspect] / total } else { 1.0 / on_trial.len() as f64 };
            damage[suspect].mean = share * errors.mean();
        }
        let greatest = |sums: &[f64]| on_trial.iter().copied().max_by(|&a, &b| sums[a].total_cmp(&sums[b]));
        for (corner, local) in errors.local_means(LOCAL_SIDE) {
            if local > LOCAL_ERROR_FACTOR * self.max_error {
                let around =
                    [corner.saturating_sub(UVec2::splat(SPREAD)), (corner + LOCAL_SIDE + SPREAD).min(size)];
                let nearby = self.sums_within(around, errors, owners);
                let culprit = greatest(&nearby).filter(|&it| nearby[it] > 0.0).or_else(|| greatest(&sums));
                culprit.into_iter().for_each(|it| damage[it].local = damage[it].local.max(local));
            }
        }
        damage
    }

    /// The error on each suspect's pixels, between two corners.
    fn sums_within(&self, [low, high]: [UVec2; 2], errors: &ErrorMap, owners: &[Option<usize>]) -> Vec<f64> {
        let mut sums = vec![0.0; self.suspects.len()];
        for y in low.y..high.y {
            for pixel in (low.x..high.x).map(|x| (y * self.usage.size.x + x) as usize) {
                if let Some(owner) = owners[pixel] {
                    sums[owner] += f64::from(errors.errors()[pixel]);
                }
            }
        }
        sums
    }
}

fn picture(renderer: &mut Renderer, camera: &Camera, settings: &Settings) -> Result<Vec<[u8; 3]>> {
    renderer.render(camera, settings, Timing::Frame)?;
    Ok(renderer.picture()?.color)
}
