//! Finds where in a level it is slow: guess every place by rays, count the likely ones, and time the worst.

mod guess;
mod map;
mod report;
mod scene_file;
mod search;
mod timing;

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::{Counters, DeviceInfo, GpuScene, Settings};
use zlab_scenes::{Camera, RayCaster};

pub use map::Map;
pub(crate) use search::Search;

pub use crate::race::Clock;

use self::search::Counted;
use self::timing::Timed;
use crate::Status;
use crate::budget::Budget;
use crate::capture::{SceneSummary, Viewpoint};
use crate::error::Result;
use crate::places::{Guess, PlaceOptions, Places};
use crate::statistics::Summary;

const FORMAT: u32 = 1;

/// The first pass ends by this share of the budget, and climbing by the next. The rest is for timing.
const COVER_END: f64 = 0.4;
const CLIMB_END: f64 = 0.62;

/// This many of the worst places are timed, if there is time.
const WORST_PLACES: usize = 6;

/// What to survey, and how long to spend on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The settings to draw with.
    pub settings: Settings,
    /// The picture's width and height in pixels.
    pub size: UVec2,
    /// The time to spend searching.
    pub budget_seconds: f64,
    /// The eye's height above the floor, in the scene's units. By default it is fitted to the scene.
    pub eye_height: Option<f32>,
    /// Where a player can be. An eye height here comes before the one above.
    pub places: PlaceOptions,
    /// The frame time, in milliseconds, that places are held to.
    pub frame_budget_ms: Option<f64>,
    /// The same seed gives the same candidates, in the same order.
    pub seed: u64,
}

impl Options {
    /// Makes options for a search of 60 seconds.
    pub fn new(settings: Settings, size: UVec2) -> Self {
        Self {
            settings,
            size,
            budget_seconds: 60.0,
            eye_height: None,
            places: PlaceOptions::default(),
            frame_budget_ms: None,
            seed: 0,
        }
    }
}

/// The slowest places of a scene.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Survey {
    /// The version of this JSON layout.
    pub format: u32,
    /// The device that drew the frames.
    pub device: DeviceInfo,
    /// The scene's name and size.
    pub scene: SceneSummary,
    /// The picture's width and height in pixels.
    pub size: [u32; 2],
    /// The settings that the frames were drawn with.
    pub settings: Settings,
    /// The eye's height above the floor. It is `None` for an object, which is looked at from around it.
    pub eye_height: Option<f32>,
    /// What the scene was taken for, and why.
    pub guess: Guess,
    /// The clock that orders the places, and that the modelled times and the maps are by.
    pub ranked_by: Clock,
    /// The worst distinct places, the slowest first.
    pub places: Vec<SlowPlace>,
    /// The modelled frame times of all places, each in its costliest direction.
    pub modelled_ms: Option<Summary>,
    /// How much of the scene was searched.
    pub coverage: Coverage,
    /// How the places fare against the frame budget, if one was given.
    pub frame_budget: Option<FrameBudget>,
    /// How long the survey took.
    pub seconds: f64,
    /// A heat map of each storey, from the lowest up.
    #[serde(skip)]
    pub maps: Vec<Map>,
    /// The frame times that the coolest and the hottest colour stand for.
    #[serde(skip)]
    pub heat_range_ms: [f64; 2],
}

/// One view that was timed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SlowPlace {
    /// Where the camera is, and what it looks at.
    #[serde(flatten)]
    pub viewpoint: Viewpoint,
    /// The storey, counted from 0 at the bottom.
    pub storey: usize,
    /// The wall time of a frame, with culling settled.
    pub frame_ms: Summary,
    /// The time on the device, if it has timestamps.
    pub device_ms: Option<Summary>,
    /// What a frame draws.
    pub counters: Counters,
    /// The flags that give this view to any other command.
    pub flags: String,
    /// The view as a camera.
    #[serde(skip)]
    pub camera: Camera,
}

/// How much of a scene was searched.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// The places to stand, all of which were guessed at by rays.
    pub places: usize,
    /// The storeys that they are on.
    pub storeys: usize,
    /// The views that were counted on the device.
    pub views_counted: usize,
    /// The share of the places that are within `reach` of a view that was counted.
    pub share: f64,
    /// That distance, in the scene's units.
    pub reach: f32,
}

/// The places that are over a frame budget.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct FrameBudget {
    /// The budget in milliseconds.
    pub ms: f64,
    /// The share of all places that are over it, which for most of them is modelled.
    pub share_over: f64,
    /// Whether a place was measured to be over it.
    pub is_over: bool,
}

/// Surveys a scene. `report` is told of progress, and returns false to stop the survey.
pub fn run(scene: &GpuScene, options: &Options, report: &mut dyn FnMut(Status) -> bool) -> Result<Survey> {
    options.settings.check(scene.gpu().info())?;
    let budget = &mut Budget::new(options.budget_seconds, report);
    budget.tell("finding places to stand")?;
    let caster = &RayCaster::new(scene.source());
    let eye_height = options.places.eye_height.or(options.eye_height);
    let aspect = options.size.x as f32 / options.size.y as f32;
    let places = &Places::find_with(
        caster,
        &PlaceOptions { eye_height, ..options.places.clone() },
        options.seed,
        aspect,
    )?;
    let guesses = guess::all(caster, places, options.size);

    let mut search = Search::new(scene, caster, places, &options.settings, options.size)?;
    search.cover(&guesses, usize::MAX, budget, COVER_END)?;
    search.climb(budget, CLIMB_END)?;
    // Climbing soon ends in a quick scene, and what time it leaves goes to more places.
    search.cover(&guesses, usize::MAX, budget, CLIMB_END)?;
    let mut finalists = search.worst(WORST_PLACES);
    let counted = std::mem::take(&mut search.counted);
    drop(search);

    // A cheap view anchors the line from cost to time. It comes second, so that it is never left out.
    let is_elsewhere = |view: &&Counted| finalists.iter().all(|it| it.place != view.place);
    let cheapest = counted.iter().filter(is_elsewhere).min_by(|a, b| a.cost.total_cmp(&b.cost)).copied();
    finalists.splice(1..1, cheapest);
    let (mut timed, clock) = timing::time(scene, options, &finalists, budget)?;
    let times = timing::estimates(places, &guesses, &counted, &timed, clock);
    let frame_times = timing::estimates(places, &guesses, &counted, &timed, Clock::Frame);
    timed.retain(|it| cheapest.is_none_or(|cheapest| it.view.camera != cheapest.camera));
    timed.sort_by(|a, b| b.ms(clock).total_cmp(&a.ms(clock)));

    let worst = Vec::from_iter(timed.into_iter().map(|timed| SlowPlace::new(timed, places)));
    let heat_range_ms = [f64::min, f64::max].map(|pick| times.iter().copied().fold(times[0], pick));
    Ok(Survey {
        format: FORMAT,
        device: scene.gpu().info().clone(),
        scene: SceneSummary::of(scene.source()),
        size: options.size.into(),
        settings: options.settings.clone(),
        eye_height: places.eye_height,
        guess: places.guess.clone(),
        ranked_by: clock,
        modelled_ms: Summary::of(times.iter().copied()),
        coverage: Coverage::new(places, &counted),
        frame_budget: options.frame_budget_ms.map(|ms| FrameBudget {
            ms,
            share_over: frame_times.iter().filter(|&&time| time > ms).count() as f64 / times.len() as f64,
            is_over: worst.iter().any(|place| place.frame_ms.median > ms),
        }),
        maps: draw_maps(caster, places, &times, heat_range_ms, &worst),
        heat_range_ms,
        places: worst,
        seconds: budget.elapsed(),
    })
}

fn draw_maps(
    caster: &RayCaster,
    places: &Places,
    times: &[f64],
    [low, high]: [f64; 2],
    worst: &[SlowPlace],
) -> Vec<Map> {
    let heat =
        Vec::from_iter(times.iter().map(|time| ((time - low) / (high - low).max(f64::EPSILON)) as f32));
    let mut maps =
        Vec::from_iter((0..=places.storey_cuts.len()).map(|storey| Map::new(caster, places, storey, &heat)));
    // The worst is drawn last, so that it lies on top.
    worst.iter().enumerate().rev().for_each(|(rank, place)| maps[place.storey].mark(&place.camera, rank));
    maps
}

impl SlowPlace {
    fn new(Timed { view, frame_ms, device_ms, counters }: Timed, places: &Places) -> Self {
        let viewpoint = Viewpoint::of(&view.camera);
        let [eye, target] =
            [viewpoint.eye, viewpoint.target].map(|point| point.map(|it| it.to_string()).join(","));
        let flags = format!("--eye {eye} --target {target}");
        Self {
            viewpoint,
            storey: places.all[view.place].storey,
            frame_ms,
            device_ms,
            counters,
            flags,
            camera: view.camera,
        }
    }
}

impl Coverage {
    fn new(places: &Places, counted: &[Counted]) -> Self {
        let reach = search::apart(places);
        let near = places
            .all
            .iter()
            .filter(|place| counted.iter().any(|view| view.camera.eye.distance(place.eye) <= reach));
        Self {
            places: places.all.len(),
            storeys: places.storey_cuts.len() + 1,
            views_counted: counted.len(),
            share: near.count() as f64 / places.all.len() as f64,
            reach,
        }
    }
}
