//! Guesses whether a scene is a level or an object, and finds its places.

use glam::{Vec3, Vec3Swizzles};
use zlab_scenes::{Aabb, RayCaster};

use super::agent::Agent;
use super::landmarks::shaped_underside;
use super::level::{Stand, Walk};
use super::options::{Guess, PlaceOptions, SceneKind};
use super::scale::{MIN_WIDTH, Scale};
use super::surfaces::sample_triangles;
use super::{Place, Places, orbit, storeys};
use crate::error::{Error, Result};
use crate::text::length;

/// Doors and stairs are looked for among this many triangles, and an object's outline among their corners.
const SAMPLED_TRIANGLES: usize = 300_000;

/// Without a door, stairs or a camera to say so, a scene is a level only if this share of its plan is floor.
const MIN_FLOOR_SHARE: f32 = 0.25;

/// A scene is an object if more than this share of its underside is shaped.
const MAX_SHAPED_UNDERSIDE: f32 = 0.55;

/// An enclosed floor of this many square eye heights, which are 150 m², is a level's whatever is around it.
const HALL_AREA: f32 = 50.0;

pub fn places(caster: &RayCaster, options: &PlaceOptions, seed: u64, aspect: f32) -> Result<Places> {
    let scene = caster.scene();
    let bounds = scene.bounds();
    let triangles = sample_triangles(scene, SAMPLED_TRIANGLES);
    let as_object = |reason: String| around(scene.tight_bounds(), &triangles, options.within, aspect, reason);
    if options.kind == Some(SceneKind::Object) {
        return as_object("--object says so.".into());
    }
    let must_be_level = options.kind == Some(SceneKind::Level) || !options.starts.is_empty();
    if !must_be_level
        && options.eye_height.is_none()
        && shaped_underside(caster, bounds) > MAX_SHAPED_UNDERSIDE
    {
        return as_object(format!("It is modelled from below too, which a level is not. {IF_LEVEL}"));
    }
    let mut scale = options.eye_height.map_or_else(|| Scale::guess(caster, bounds, &triangles), Scale::given);
    let width = (bounds.max - bounds.min).xz().max_element();
    if options.eye_height.is_none() && width < MIN_WIDTH * scale.eye_height {
        if !must_be_level {
            return as_object(format!(
                "It is {} wide, which is too small to walk in. {IF_LEVEL}",
                length(width)
            ));
        }
        scale.eye_height = width / 20.0;
        scale.reason = "It is too small for its units, so the eye is a twentieth of its width.".into();
    }

    let walk = Walk::new(caster, bounds, Agent { eye: scale.eye_height }, options, &triangles)?;
    let stands = walk.stands(seed);
    if stands.is_empty() {
        let cause = format!("a player whose eye is {} high finds no floor", length(scale.eye_height));
        return match options.within {
            Some(_) if must_be_level => Err(Error::Input(format!("{cause} in the box of --within"))),
            None if must_be_level => Err(Error::Input(format!("{cause}: give another --eye-height"))),
            _ => as_object(format!("In it, {cause}. {IF_LEVEL}")),
        };
    }
    match doubt(&walk, bounds).filter(|_| !must_be_level && !scale.is_inhabited) {
        Some(doubt) => as_object(format!("It has no doors or stairs, and {doubt}. {IF_LEVEL}")),
        None => Ok(inside(&walk, &stands, bounds, reason_for_level(&scale, &walk, options))),
    }
}

const IF_LEVEL: &str = "If it is a level, give --level or --eye-height.";

/// Why the floors that were found are rather the plinth, the deck or the lid of an object, if they are.
fn doubt(walk: &Walk, bounds: Aabb) -> Option<String> {
    let main = walk.main?;
    let size = bounds.max - bounds.min;
    let is_landscape = size.xz().min_element() > 3.0 * size.y;
    if main.area >= HALL_AREA && main.enclosure >= 0.8 {
        None
    } else if walk.plan_share < MIN_FLOOR_SHARE {
        Some(format!("only {:.0}% of its plan is floor", 100.0 * walk.plan_share))
    } else if size.y > size.xz().max_element() && main.covered_share < 0.5 {
        Some("it is taller than it is wide".into())
    } else if main.enclosure < 0.4 && !is_landscape {
        Some("little stands around its floor".into())
    } else {
        None
    }
}

fn reason_for_level(scale: &Scale, walk: &Walk, options: &PlaceOptions) -> String {
    let mut sentences = vec![scale.reason.clone()];
    if walk.coverage < 1.0 {
        let part = if options.starts.is_empty() { "in tiles spread over it" } else { "around the starts" };
        let share = length(100.0 * walk.coverage);
        sentences
            .push(format!("It is so large that only {share}% was walked, {part}: --within chooses a part."));
    }
    let corrections = [
        options.eye_height.is_none().then_some("--eye-height corrects the scale"),
        options.starts.is_empty().then_some("--start chooses the floors"),
        options.kind.is_none().then_some("--object looks at it from outside"),
    ];
    let corrections = Vec::from_iter(corrections.into_iter().flatten());
    sentences.push(if corrections.is_empty() {
        "The flags say so.".into()
    } else {
        corrections.join("; ") + "."
    });
    sentences.join(" ").trim().into()
}

fn inside(walk: &Walk, stands: &[Stand], bounds: Aabb, reason: String) -> Places {
    let eye_height = walk.scout.agent.eye;
    let storey_cuts = storeys::cuts(stands, eye_height);
    let place = |&Stand { eye, is_covered, .. }: &Stand| Place {
        eye,
        storey: storey_cuts.partition_point(|&cut| cut < eye.y - eye_height),
        is_covered,
    };
    let places = Places {
        all: spread(stands.iter().map(place).collect()),
        eye_height: Some(eye_height),
        spacing: walk.spacing,
        storey_cuts,
        bounds,
        guess: Guess { kind: SceneKind::Level, eye_height: Some(eye_height), reason },
        reachable: walk.reachable_eyes(),
        fewest_surfaces: 0,
    };
    Places { fewest_surfaces: places.fewest_surfaces_in(walk.scout.caster, eye_height), ..places }
}

fn around(
    bounds: Aabb,
    triangles: &[[Vec3; 3]],
    within: Option<Aabb>,
    aspect: f32,
    reason: String,
) -> Result<Places> {
    let corners = bounds.corners();
    let outline = if triangles.is_empty() { &corners } else { triangles.as_flattened() };
    let mut eyes = orbit::eyes(outline, bounds.center(), aspect);
    eyes.retain(|&eye| within.is_none_or(|within| within.distance_from(eye) == 0.0));
    if eyes.is_empty() {
        return Err(Error::Input(
            "the box of --within holds no floor, and none of the views around the scene".into(),
        ));
    }
    Ok(Places {
        all: spread(eyes.iter().map(|&eye| Place { eye, storey: 0, is_covered: false }).collect()),
        eye_height: None,
        spacing: bounds.radius(),
        storey_cuts: Vec::new(),
        bounds,
        guess: Guess { kind: SceneKind::Object, eye_height: None, reason },
        reachable: eyes,
        fewest_surfaces: 0,
    })
}

/// Orders places by farthest-point sampling.
fn spread(mut places: Vec<Place>) -> Vec<Place> {
    let mut gaps = vec![f32::INFINITY; places.len()];
    for next in 1..places.len() {
        for index in next..places.len() {
            gaps[index] = gaps[index].min(places[index].eye.distance_squared(places[next - 1].eye));
        }
        let farthest = (next..places.len()).max_by(|&a, &b| gaps[a].total_cmp(&gaps[b])).unwrap_or(next);
        places.swap(next, farthest);
        gaps.swap(next, farthest);
    }
    places
}
