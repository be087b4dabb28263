//! Guesses how tall a person is in a scene's units. Each clue votes, so that a false one can be outvoted.

use std::ops::RangeInclusive;

use glam::{Vec3, Vec3Swizzles};
use zlab_scenes::{Aabb, RayCaster};

use super::agent::HUMAN_EYE;
use super::landmarks::{Heights, Landmarks, median};
use crate::text::length;

/// The usual units: a name, how many make a metre, and the votes that they start with.
const UNITS: [(&str, f32, f32); 6] = [
    ("metres", 1.0, 1.5),
    ("centimetres", 100.0, 0.2),
    ("inches", 39.37, 0.1),
    ("feet", 3.281, 0.1),
    ("millimetres", 1000.0, 0.1),
    ("decimetres", 10.0, 0.1),
];

/// A level is at least this many eye heights across.
pub const MIN_WIDTH: f32 = 2.5;

/// A scene is seldom taller than this many doors, so whatever is smaller only looks like one.
const MAX_DOORS_HIGH: f32 = 150.0;

/// A diorama is about this many eye heights across.
const DIORAMA_WIDTH: f32 = 10.0;

/// A model of this many triangles has details, so its typical triangle is at most this many eye heights long.
const DETAILED_TRIANGLES: usize = 500;
const MAX_TRIANGLE: f32 = 2.0;

/// A player's camera looks up or down by less than this sine, which is 20°.
const MAX_TILT_SINE: f32 = 0.34;

pub struct Scale {
    pub eye_height: f32,
    pub reason: String,
    /// Whether something shows that the scene is made for people: a door, stairs, or a camera at eye level.
    pub is_inhabited: bool,
}

/// What one measure says of the eye's height.
struct Clue {
    description: String,
    likeliest: f32,
    possible: RangeInclusive<f32>,
    votes: f32,
    shows_people: bool,
}

struct Candidate {
    eye_height: f32,
    units: &'static str,
    votes: f32,
}

impl Clue {
    /// A thing of this height, which is from `least` to `most` eye heights, and most often `usual`.
    fn of(name: &str, Heights { main, mean }: Heights, [least, usual, most]: [f32; 3], votes: f32) -> Self {
        let description = format!("{name} {} high", length(main));
        Self {
            description,
            likeliest: mean / usual,
            possible: mean / most..=main / least,
            votes,
            shows_people: true,
        }
    }

    fn votes_for(&self, eye_height: f32) -> f32 {
        let doubt = 0.3 * (eye_height / self.likeliest).ln().abs();
        if self.possible.contains(&eye_height) { self.votes * (1.0 - doubt).max(0.2) } else { 0.0 }
    }
}

impl Scale {
    pub fn given(eye_height: f32) -> Self {
        Self { eye_height, reason: String::new(), is_inhabited: true }
    }

    /// `triangles` are a sample of the scene's.
    pub fn guess(caster: &RayCaster, bounds: Aabb, triangles: &[[Vec3; 3]]) -> Self {
        let width = (bounds.max - bounds.min).xz().max_element();
        let clues = clues(caster, bounds, triangles);
        let usual = UNITS.map(|(units, per_metre, votes)| Candidate {
            eye_height: per_metre * HUMAN_EYE,
            units,
            votes,
        });
        let fitted =
            clues.iter().map(|it| Candidate { eye_height: it.likeliest, units: "no usual unit", votes: 0.0 });
        let least = least_eye_height(bounds, triangles);
        // Metres stay in the running for a small scene, which is then an object.
        let fits = |it: &Candidate| {
            it.eye_height >= least && (it.eye_height == HUMAN_EYE || MIN_WIDTH * it.eye_height <= width)
        };
        let votes =
            |it: &Candidate| it.votes + clues.iter().map(|clue| clue.votes_for(it.eye_height)).sum::<f32>();
        let best = usual.into_iter().chain(fitted).filter(fits).max_by(|a, b| votes(a).total_cmp(&votes(b)));

        let eye_height = best.as_ref().map_or(0.0, |it| it.eye_height);
        let agreeing = Vec::from_iter(clues.iter().filter(|clue| clue.possible.contains(&eye_height)));
        let evidence = Vec::from_iter(agreeing.iter().map(|clue| clue.description.as_str())).join(", ");
        let (eye_height, reason) = match best {
            Some(best) if !agreeing.is_empty() => (eye_height, format!("It has {evidence}, which suits {}.", best.units)),
            _ if least <= HUMAN_EYE => (HUMAN_EYE, "Nothing shows its units, so they are taken for metres.".into()),
            _ => (
                width / DIORAMA_WIDTH,
                "Its details are too large for metres, and nothing shows its units, so the eye is a tenth of its width.".into(),
            ),
        };
        Self { eye_height, reason, is_inhabited: agreeing.iter().any(|clue| clue.shows_people) }
    }
}

/// A house has doors of 2.1 m, steps of 0.18 m and ceilings of 3 m. Games and monuments build all of them larger, but
/// none can be much smaller. A camera may be above a player's head, and is seldom below it.
fn clues(caster: &RayCaster, bounds: Aabb, triangles: &[[Vec3; 3]]) -> Vec<Clue> {
    let Landmarks { door, step, ceiling, covered_share } = Landmarks::measure(caster, bounds, triangles);
    let height = bounds.max.y - bounds.min.y;
    let door = door.filter(|door| door.main > height / MAX_DOORS_HIGH);
    let step = step.filter(|step| 10.0 * step.main > height / MAX_DOORS_HIGH);
    // A low ceiling is a table's, or the gap between two layers of ground.
    let ceiling =
        ceiling.filter(|&ceiling| ceiling > height / 40.0 && door.is_none_or(|door| ceiling > door.mean));
    // What makes people both smaller than usual and tiny in the scene is more likely a railing, and cannot win alone.
    let votes = |eye_height: f32| if eye_height < HUMAN_EYE.min(height / 15.0) / 1.5 { 1.0 } else { 2.0 };
    let ceiling_votes = if covered_share > 0.4 { 1.0 } else { 0.5 };
    let one = |height: f32| Heights { main: height, mean: height };
    let clues = [
        lowest_camera(caster, bounds).map(|it| Clue::of("a camera", one(it), [0.85, 1.0, 3.0], 4.0)),
        door.map(|it| Clue::of("doors", it, [1.05, 1.24, 3.0], votes(it.mean / 1.24))),
        step.map(|it| Clue::of("steps", it, [0.05, 0.11, 0.32], votes(it.mean / 0.11))),
        ceiling.map(|it| Clue {
            shows_people: false,
            ..Clue::of("ceilings", one(it), [1.2, 1.76, 15.0], ceiling_votes * votes(it / 1.76))
        }),
    ];
    clues.into_iter().flatten().collect()
}

/// The height of the lowest camera that stands over a floor and looks ahead, as a player would.
fn lowest_camera(caster: &RayCaster, bounds: Aabb) -> Option<f32> {
    let width = (bounds.max - bounds.min).xz().max_element();
    let cameras = caster.scene().cameras.iter().filter(|it| it.camera.forward().y.abs() < MAX_TILT_SINE);
    let floors = cameras.filter_map(|named| caster.first_shown(named.camera.eye, Vec3::NEG_Y, width / 5.0));
    floors.map(|hit| hit.distance).filter(|&height| height > width / 20_000.0).reduce(f32::min)
}

/// The smallest person to whom the scene's details would not be gigantic. A landscape's triangles may be of any size.
fn least_eye_height(bounds: Aabb, triangles: &[[Vec3; 3]]) -> f32 {
    let size = bounds.max - bounds.min;
    let is_landscape = size.xz().min_element() > 5.0 * size.y;
    let sides = triangles.iter().map(|&[a, b, c]| (b - a).cross(c - a).length().sqrt());
    let typical = median(sides.collect(), DETAILED_TRIANGLES).filter(|_| !is_landscape);
    typical.map_or(0.0, |side| side / MAX_TRIANGLE)
}
