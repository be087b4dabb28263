//! The search for techniques: race whole combinations, take the winner apart, and confirm what is left.
//!
//! Slow frames are what a user needs us for, so each race is run against the best settings so far, and the
//! starting settings are timed only at the beginning and at the end.

use zlab_renderer::Settings;

use super::advice::{Advice, Attempt, Step, Undecided, gain_in_words};
use super::probes::Examination;
use super::race::{Race, Races};
use super::remedies::{self, Remedy, Waste, changes_between, key_of};
use super::stage::Verdict;
use super::stopwatch::{Trial, Workload};
use crate::error::Result;
use crate::race::{Gain, Times};
use crate::statistics::Outcome;

/// The shares of the budget by which each race ends. The probes run before the last.
const FIRST_RACE_ENDS: f64 = 0.2;
const COMBINATIONS_END: f64 = 0.33;
const ABLATION_ENDS: f64 = 0.5;
const CONFIRMATION_ENDS: f64 = 0.58;
/// Advice that is still undecided is worth more time than the probes are.
const CONFIRMATION_OVERTIME: f64 = 0.72;
const LOSSY_ENDS: f64 = 0.97;
/// The lossy options that suit the verdict get this much, which is all that is left if the probes take their time.
const VERDICTS_LOSSY_SHARE: f64 = 0.07;

/// Relieving a stage with less of the frame than this gains too little to be worth a change of the picture.
const LARGE_SHARE: f64 = 0.1;

/// A gain that is not yet proven is followed up if its median is this large. The last race decides.
const WORTH_FOLLOWING: f64 = 1.04;

/// A combination whose median is this far behind the leader's is dropped from the race.
const FAR_BEHIND: f64 = 0.75;

/// Frames that take this share of the budget are rendered only where they are needed.
const DEAR_FRAME: f64 = 0.015;

/// Three rounds of the coarse probes, and getting them ready, take as long as this many frames.
const PROBE_FRAMES: f64 = 12.0;

pub(super) struct Search<'a> {
    start: &'a Settings,
    /// The best settings so far, and their gain over the start.
    best: Settings,
    gain: Gain,
    /// The share of the budget that one frame of the starting settings takes.
    start_cost: f64,
    /// Each technique of the best combination, on top of the others.
    techniques: Vec<Tried>,
    tried: Vec<Tried>,
}

/// A remedy and its gain over `base`, if it was measured.
struct Tried {
    remedy: Remedy,
    base: Settings,
    gain: Option<Gain>,
}

impl<'a> Search<'a> {
    pub fn new(start: &'a Settings) -> Self {
        Self {
            start,
            best: start.clone(),
            gain: Gain::NONE,
            start_cost: 0.0,
            techniques: Vec::new(),
            tried: Vec::new(),
        }
    }

    /// What was found stays in `self`, even if the device fails half-way.
    pub fn run(&mut self, races: &mut Races, workload: &Workload) -> Result<()> {
        self.start_cost = workload.frame_ms / 1e3 / races.budget_seconds;
        let fast = remedies::fast(self.start)?;
        let can_cull = races.stopwatch.allows(&fast.settings) && races.spent() < 1.0;
        let culled = if can_cull { races.stopwatch.workload(&fast.settings)? } else { *workload };
        self.race_combinations(races, vec![fast], FIRST_RACE_ENDS)?;

        let waste = Waste::new(workload, &culled, &races.stopwatch.fragments()?);
        self.race_combinations(races, remedies::combinations(self.start, &waste)?, COMBINATIONS_END)?;
        let candidates = self.take_apart(races)?;
        self.confirm(races, candidates)
    }

    /// Drops the remedies that the device refuses, and those that are the best settings or each other again.
    fn distinct(&self, races: &Races, remedies: Vec<Remedy>) -> Vec<Remedy> {
        let earlier = self.tried.iter().map(|tried| &tried.remedy.settings);
        let mut known = Vec::from_iter(earlier.chain([self.start, &self.best]).map(Settings::effective));
        let is_new = |remedy: &Remedy| {
            let effective = remedy.settings.effective();
            let is_new = !known.contains(&effective) && races.stopwatch.allows(&effective);
            known.push(effective);
            is_new
        };
        remedies.into_iter().filter(is_new).collect()
    }

    /// The trials of a race against the best settings so far.
    fn trials<'s>(&'s self, rivals: impl IntoIterator<Item = &'s Settings>) -> Vec<Trial> {
        [&self.best].into_iter().chain(rivals).map(Trial::culled).collect()
    }

    /// Races combinations against the best so far, and drops the losers early.
    fn race_combinations(&mut self, races: &mut Races, rivals: Vec<Remedy>, until: f64) -> Result<()> {
        let mut rivals = self.distinct(races, rivals);
        // A combination that culls no more than the start is likely to be as slow, and time is better spent.
        let is_dear = |remedy: &Remedy| {
            let occlusion = |settings: &Settings| settings.get("occlusion").ok();
            self.is_proven()
                && self.start_cost > DEAR_FRAME
                && occlusion(&remedy.settings) == occlusion(self.start)
        };
        let passed_over = Vec::from_iter(rivals.extract_if(.., |remedy| is_dear(remedy)));
        races.ran_short |= !passed_over.is_empty();
        self.tried.extend(passed_over.into_iter().map(|remedy| Tried {
            remedy,
            base: self.start.clone(),
            gain: None,
        }));
        let can_win = |times: &Times, trial: usize| {
            let leader = (1..times.entrants())
                .filter_map(|it| times.gain(it))
                .map(|it| it.score())
                .fold(1.0, f64::max);
            times.gain(trial).is_none_or(|gain| {
                let is_beaten = gain.outcome() == Outcome::Slower || gain.score() < FAR_BEHIND * leader;
                let is_undecided = gain.outcome() == Outcome::Undecided;
                match times.is_overtime {
                    true => gain.score() > 1.0 / FAR_BEHIND && gain.frame.low < 1.0 / FAR_BEHIND,
                    false => !gain.is_settled() && (is_undecided || !is_beaten),
                }
            })
        };
        let trials = self.trials(rivals.iter().map(|it| &it.settings));
        // Without the first race there is no advice at all, so that one may take as long as it must.
        let is_first = self.tried.is_empty();
        let race = Race {
            essential: if is_first { 2 } else { 0 },
            overtime: if is_first { COMBINATIONS_END } else { until },
            ..Race::new("racing combinations", &trials, until)
        };
        let times = races.run(&race, can_win)?;

        let base_gain = self.gain;
        let mut leading_score = WORTH_FOLLOWING;
        let mut leader = None;
        for (trial, remedy) in (1..).zip(rivals) {
            let gain = times.gain(trial);
            if let Some(gain) = gain.filter(|gain| gain.score() > leading_score) {
                leading_score = gain.score();
                leader = Some((remedy.settings.clone(), gain));
            }
            self.tried.push(Tried {
                remedy,
                base: self.start.clone(),
                gain: gain.map(|it| it.after(base_gain)),
            });
        }
        if let Some((settings, gain)) = leader {
            self.best = settings;
            self.gain = gain.after(base_gain);
            self.announce(races, "Advice so far")?;
        }
        Ok(())
    }

    /// Takes each technique away from the best combination to find its worth, and adds each tweak to it. Returns
    /// the settings without what is worthless, and then those with the best tweak too.
    fn take_apart(&mut self, races: &mut Races) -> Result<Vec<Settings>> {
        let mut techniques = Vec::new();
        for change in changes_between(self.start, &self.best) {
            let without = self.without(&self.best, &change)?;
            if races.stopwatch.allows(&without) {
                let remedy = Remedy { name: change, settings: self.best.clone() };
                techniques.push(Tried { remedy, base: without, gain: None });
            }
        }
        let mut tweaks = self.distinct(races, remedies::tweaks(&self.best)?);
        tweaks.retain(|tweak| techniques.iter().all(|it| it.base.effective() != tweak.settings.effective()));
        let rivals = techniques.iter().map(|it| &it.base).chain(tweaks.iter().map(|it| &it.settings));
        let trials = self.trials(rivals);
        let times = races.run(
            &Race::new("weighing each technique", &trials, self.before_probes(ABLATION_ENDS)),
            Times::is_open,
        )?;

        let mut reduced = self.best.clone();
        for (trial, technique) in (1..).zip(&mut techniques) {
            technique.gain = times.gain(trial).map(Gain::inverse);
            let is_worthless = |gain: Gain| match gain.outcome() {
                Outcome::Faster => false,
                Outcome::Undecided => gain.score() < WORTH_FOLLOWING,
                Outcome::Same | Outcome::Slower => true,
            };
            let without = self.without(&reduced, &technique.remedy.name)?;
            if technique.gain.is_some_and(is_worthless) && races.stopwatch.allows(&without) {
                reduced = without;
            }
        }
        let tweaks = (1 + techniques.len()..).zip(tweaks);
        let tweaks = Vec::from_iter(tweaks.map(|(trial, remedy)| Tried {
            remedy,
            base: self.best.clone(),
            gain: times.gain(trial),
        }));
        let helpful = tweaks
            .iter()
            .filter_map(|it| Some((it, it.gain.filter(|gain| gain.outcome() == Outcome::Faster)?)));
        let best_tweak = helpful.max_by(|a, b| a.1.score().total_cmp(&b.1.score()));
        let tweaked = best_tweak.map(|(tweak, _)| reduced.with(&tweak.remedy.name)).transpose()?;

        self.techniques = techniques;
        self.techniques.extend(tweaks);
        Ok([reduced].into_iter().chain(tweaked.filter(|it| races.stopwatch.allows(it))).collect())
    }

    /// Whether the best settings are so far ahead of the start that noise cannot be the cause.
    fn is_proven(&self) -> bool {
        self.gain.frame.low > 1.0 / FAR_BEHIND
    }

    /// `until`, or sooner if the probes would be left too few frames for a verdict.
    fn before_probes(&self, until: f64) -> f64 {
        until.min(1.0 - PROBE_FRAMES * self.start_cost)
    }

    fn without(&self, settings: &Settings, change: &str) -> Result<Settings> {
        let key = key_of(change);
        let mut settings = settings.clone();
        settings.set(key, &self.start.get(key)?)?;
        Ok(settings)
    }

    /// Checks the candidates against the best, since two techniques may each make the other look worthless.
    /// The start runs too: the samples that chose a winner flatter it, and these are fresh.
    fn confirm(&mut self, races: &mut Races, mut candidates: Vec<Settings>) -> Result<()> {
        let is_start = |settings: &Settings| settings.effective() == self.start.effective();
        candidates.retain(|it| it.effective() != self.best.effective() && !is_start(it));
        let mut rivals = candidates.clone();
        let start_trial = if is_start(&self.best) { 0 } else { rivals.len() + 1 };
        if start_trial > 0 {
            rivals.push(self.start.clone());
        }
        let is_proven = self.is_proven();
        let trials = self.trials(&rivals);
        let race = match is_proven {
            true => Race::new("confirming the advice", &trials, self.before_probes(CONFIRMATION_ENDS)),
            false => Race {
                essential: 2,
                overtime: CONFIRMATION_OVERTIME,
                ..Race::new("confirming the advice", &trials, self.before_probes(CONFIRMATION_ENDS))
            },
        };
        let times = races.run(&race, |times, trial| {
            let is_undecided = |gain: Gain| gain.outcome() == Outcome::Undecided;
            times.is_open(trial)
                && (!times.is_overtime || times.gain(start_trial.max(1)).is_some_and(is_undecided))
        })?;

        let earlier_gain = self.gain;
        let mut chosen = 0;
        let mut score_to_beat = 1.0 / WORTH_FOLLOWING;
        for (trial, settings) in (1..).zip(candidates) {
            let Some(gain) = times.gain(trial) else { continue };
            if gain.outcome() != Outcome::Slower && gain.score() > score_to_beat {
                chosen = trial;
                score_to_beat = gain.score();
                self.best = settings;
                self.gain = gain.after(earlier_gain);
            }
        }
        // A few fresh samples of a slow start say less than a gain that is already proven.
        let fresh = times.gain_over(start_trial, chosen).filter(|_| chosen != start_trial);
        if let Some(fresh) =
            fresh.filter(|fresh| !is_proven || fresh.frame.samples >= self.gain.frame.samples)
        {
            self.gain = fresh;
        }
        self.announce(races, "Advice")
    }

    fn announce(&self, races: &mut Races, heading: &str) -> Result<()> {
        if self.gain.outcome() != Outcome::Faster {
            return Ok(());
        }
        let flags: String =
            changes_between(self.start, &self.best).iter().map(|it| format!(" --set {it}")).collect();
        let gain = gain_in_words(self.gain.frame, self.gain.device);
        races.stopwatch.announce(&format!("{heading}: {gain} with{flags}"))
    }

    /// The settings to advise: the best, if those are proven faster than the start.
    pub fn advised(&self) -> &Settings {
        if self.gain.outcome() == Outcome::Faster { &self.best } else { self.start }
    }

    /// Races lossy options against the advice, with what is left of the budget. Those that suit the verdict go first,
    /// and then those of the other large stages, since where costs add up any of them pays.
    pub fn try_lossy(&self, races: &mut Races, found: &Examination, advice: &mut Advice) -> Result<()> {
        let base = self.advised();
        let large = found.shares.iter().filter(|it| it.share.median >= LARGE_SHARE).map(|it| it.stage);
        let mut options: Vec<(Verdict, Remedy)> = Vec::new();
        for stage in [found.verdict].into_iter().chain(large) {
            for remedy in remedies::lossy(base, stage)? {
                let is_new = options.iter().all(|(_, known)| known.name != remedy.name);
                let differs = remedy.settings.effective() != base.effective();
                if is_new && differs && races.stopwatch.allows(&remedy.settings) {
                    options.push((stage, remedy));
                }
            }
        }
        let (first, others): (Vec<_>, Vec<_>) =
            options.into_iter().partition(|(stage, _)| *stage == found.verdict);
        if others.is_empty() {
            self.race_lossy(races, first, LOSSY_ENDS, advice)
        } else {
            self.race_lossy(races, first, LOSSY_ENDS.min(races.spent() + VERDICTS_LOSSY_SHARE), advice)?;
            self.race_lossy(races, others, LOSSY_ENDS, advice)
        }
    }

    /// Each option comes with the stage that it should relieve.
    fn race_lossy(
        &self,
        races: &mut Races,
        options: Vec<(Verdict, Remedy)>,
        until: f64,
        advice: &mut Advice,
    ) -> Result<()> {
        let base = self.advised();
        let trials = Vec::from_iter(
            [base].into_iter().chain(options.iter().map(|(_, it)| &it.settings)).map(Trial::culled),
        );
        let times = races.run(&Race::new("trying lossy options", &trials, until), Times::is_open)?;
        for (trial, (stage, remedy)) in (1..).zip(options) {
            let tried = Tried { remedy, base: base.clone(), gain: times.gain(trial) };
            // An option is not offered without its picture's error, which takes time too.
            let has_time = races.spent() < 1.0;
            races.ran_short |= !has_time;
            let tried = Tried { gain: tried.gain.filter(|_| has_time), ..tried };
            match tried.attempt(self.start, stage) {
                Some(attempt) => {
                    let image_error = Some(races.stopwatch.image_error(trial)?);
                    advice.lossy.push(Attempt { image_error, ..attempt });
                }
                None => advice.undecided.push(tried.undecided(self.start)),
            }
        }
        advice.lossy.sort_by(|a, b| b.speed_up.median.total_cmp(&a.speed_up.median));
        Ok(())
    }

    /// Sorts all that was tried into the advice's lists. `verdict` is the start's.
    pub fn advice(&self, verdict: Verdict) -> Advice {
        let changes = changes_between(self.start, self.advised());
        let mut advice = Advice { speed_up: 1.0, ..Advice::default() };
        let is_advised = |tried: &&Tried| changes.contains(&tried.remedy.name);
        let steps =
            self.techniques.iter().filter(is_advised).filter_map(|it| it.attempt(self.start, verdict));
        advice.steps.extend(steps.map(|attempt| Step { attempt, then: None }));
        advice.steps.sort_by(|a, b| b.attempt.speed_up.median.total_cmp(&a.attempt.speed_up.median));

        let name = "the best combination".into();
        let best = Tried {
            remedy: Remedy { name, settings: self.best.clone() },
            base: self.start.clone(),
            gain: Some(self.gain),
        };
        if !changes.is_empty() {
            advice.speed_up = self.gain.frame.median;
            advice.speed_up_interval = Some(self.gain.frame);
            advice.device_speed_up = self.gain.device;
            if advice.steps.is_empty() {
                advice
                    .steps
                    .extend(best.attempt(self.start, verdict).map(|attempt| Step { attempt, then: None }));
            }
        }
        let unproven = (self.advised() != &self.best).then_some(&best);
        let combinations = self.tried.iter().filter(|it| it.remedy.settings != self.best).chain(unproven);
        let others = self.techniques.iter().filter(|it| !is_advised(it) || it.gain.is_none());
        for tried in combinations.chain(others) {
            match tried.attempt(self.start, verdict).filter(|attempt| attempt.outcome != Outcome::Undecided) {
                None => advice.undecided.push(tried.undecided(self.start)),
                Some(attempt) if !attempt.helps && attempt.on_top_of.is_empty() => {
                    advice.no_help.push(attempt)
                }
                Some(attempt) => advice.not_needed.push(attempt),
            }
        }
        advice.changes = changes;
        advice.sentence = advice.in_one_sentence();
        advice
    }
}

impl Tried {
    /// A single technique goes by its own change, without those that depend on it.
    fn changes(&self) -> Vec<String> {
        let changes = changes_between(&self.base, &self.remedy.settings);
        if changes.contains(&self.remedy.name) { vec![self.remedy.name.clone()] } else { changes }
    }

    fn attempt(&self, start: &Settings, verdict: Verdict) -> Option<Attempt> {
        let gain = self.gain?;
        Some(Attempt {
            name: self.remedy.name.clone(),
            verdict,
            changes: self.changes(),
            on_top_of: changes_between(start, &self.base),
            speed_up: gain.frame,
            device_speed_up: gain.device,
            outcome: gain.outcome(),
            helps: gain.outcome() == Outcome::Faster,
            image_error: None,
        })
    }

    fn undecided(&self, start: &Settings) -> Undecided {
        let reason = match self.gain {
            Some(_) => "the interval is too wide",
            None => "the budget had no room to run it",
        };
        Undecided {
            name: self.remedy.name.clone(),
            changes: self.changes(),
            on_top_of: changes_between(start, &self.base),
            speed_up: self.gain.map(|gain| gain.frame),
            reason: reason.into(),
        }
    }
}
