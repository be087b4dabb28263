//! Measures the things that are built to a person's size in any units: doors, stairs and ceilings.

use glam::{Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;
use zlab_scenes::{Aabb, AlphaMode, RayCaster, RayHit};

/// Ceilings are looked for above this many points of the plan.
const COLUMNS: usize = 4000;

/// A ray gives up after this many surfaces, which only foliage reaches.
const MAX_SURFACES: usize = 64;

/// Rooms have at least this much floor together, in squares of their height. Less is a nook or an arch.
const MIN_ROOM_AREA: f32 = 6.0;

/// A door is two triangles at least, and a flight of stairs several risers. Fewer are chance.
const MIN_DOOR_TRIANGLES: usize = 2;
const MIN_RISERS: usize = 4;

/// The typical height of each kind of landmark, where the scene has any.
#[derive(Clone, Copy, Debug, Default)]
pub struct Landmarks {
    pub door: Option<Heights>,
    pub step: Option<Heights>,
    pub ceiling: Option<f32>,
    /// The share of the plan that is under that ceiling.
    pub covered_share: f32,
}

/// How high the landmarks of one kind are. A level has gates and side doors, and a player has to fit through both.
#[derive(Clone, Copy, Debug)]
pub struct Heights {
    /// The height that the most area agrees on.
    pub main: f32,
    /// The geometric mean of all that are from half of that up to it.
    pub mean: f32,
}

impl Landmarks {
    /// `triangles` are a sample of the scene's.
    pub fn measure(caster: &RayCaster, bounds: Aabb, triangles: &[[Vec3; 3]]) -> Self {
        let rectangles = Vec::from_iter(triangles.iter().filter_map(Rectangle::of));
        let door = |it: &Rectangle| door_under(caster, it).or_else(|| door_leaf(caster, it));
        let doors = rectangles.par_iter().filter_map(door).collect();
        let steps = triangles.par_iter().filter_map(|triangle| stairs_from(caster, triangle)).collect();

        let plan = (bounds.max - bounds.min).xz();
        let mut random = fastrand::Rng::with_seed(0);
        let points = Vec::from_iter(
            (0..COLUMNS).map(|_| bounds.min.xz() + plan * Vec2::new(random.f32(), random.f32())),
        );
        let rooms: Vec<f32> = points.par_iter().filter_map(|&at| tallest_room(caster, bounds, at)).collect();
        let covered_share = rooms.len() as f32 / COLUMNS as f32;
        let is_roomy =
            |height: &f32| covered_share * plan.element_product() >= MIN_ROOM_AREA * height * height;
        Self {
            door: commonest(doors, MIN_DOOR_TRIANGLES),
            step: commonest(steps, MIN_RISERS),
            ceiling: median(rooms, COLUMNS / 100).filter(is_roomy),
            covered_share,
        }
    }
}

pub fn median(mut values: Vec<f32>, fewest: usize) -> Option<f32> {
    values.sort_by(f32::total_cmp);
    values.get(values.len() / 2).copied().filter(|_| values.len() >= fewest)
}

/// Heights agree if they are within a tenth. Vents and railings have the shapes of doors and stairs too, and outnumber
/// them, but are small.
fn commonest(mut heights: Vec<f32>, fewest: usize) -> Option<Heights> {
    heights.sort_by(f32::total_cmp);
    let alike = |first: usize| &heights[first..heights.partition_point(|&it| it <= 1.1 * heights[first])];
    let area = |group: &[f32]| (group.len() as f32).sqrt() * group[0] * group[0];
    let groups = (0..heights.len()).map(alike).filter(|group| group.len() >= fewest);
    let largest = groups.max_by(|a, b| area(a).total_cmp(&area(b)))?[0];
    let logs = Vec::from_iter(
        heights.iter().filter(|&&it| (0.5 * largest..=1.1 * largest).contains(&it)).map(|it| it.ln()),
    );
    Some(Heights { main: largest, mean: (logs.iter().sum::<f32>() / logs.len() as f32).exp() })
}

/// An oblong of which a triangle is one half.
struct Rectangle {
    center: Vec3,
    long_side: Vec3,
    short_side: Vec3,
}

impl Rectangle {
    fn of(&[a, b, c]: &[Vec3; 3]) -> Option<Self> {
        let mut sides = [(a, b), (b, c), (c, a)];
        sides.sort_by(|x, y| x.0.distance_squared(x.1).total_cmp(&y.0.distance_squared(y.1)));
        let [short_side, long_side, _] = sides.map(|(from, to)| to - from);
        let is_square_cornered = long_side.try_normalize()?.dot(short_side.try_normalize()?).abs() < 0.15;
        let is_oblong = is_square_cornered && long_side.length() > 1.5 * short_side.length();
        is_oblong.then(|| Self { center: sides[2].0.midpoint(sides[2].1), long_side, short_side })
    }
}

fn distance(caster: &RayCaster, start: Vec3, direction: Vec3, reach: f32) -> Option<f32> {
    caster.first_solid(start, direction, reach).map(|hit| hit.distance)
}

/// The distance to a surface that faces the ray squarely, as walls and floors do and the folds of a scan do not.
fn distance_to_flat(caster: &RayCaster, start: Vec3, direction: Vec3, reach: f32) -> Option<f32> {
    let hit = caster.first_solid(start, direction, reach)?;
    (hit.normal.dot(direction).abs() > 0.95).then_some(hit.distance)
}

/// Whether someone can walk up to a door of this height, before which `waist` is: over a level floor, with room to spare.
fn has_forecourt(caster: &RayCaster, waist: Vec3, outwards: Vec3, height: f32) -> bool {
    let floor = distance_to_flat(caster, waist + outwards * 0.2 * height, Vec3::NEG_Y, 0.65 * height);
    floor.is_some_and(|it| it > 0.45 * height) && distance(caster, waist, outwards, 0.3 * height).is_none()
}

fn level(direction: Vec3) -> Option<Vec3> {
    direction.try_normalize().filter(|it| it.y.abs() < 0.1)
}

/// The height of the doorway that a rectangle is the lintel of: an opening in a wall, with one floor on both sides.
fn door_under(caster: &RayCaster, lintel: &Rectangle) -> Option<f32> {
    let width = lintel.long_side.length();
    let along = level(lintel.long_side)?;
    let across = level(lintel.short_side)?;
    // A closed door stands under the lintel, so the height is taken on both sides of the wall.
    let aside = 0.5 * lintel.short_side.length() + 0.3 * width;
    let [front, back] = [across, -across].map(|side| lintel.center + side * aside);
    let height = distance_to_flat(caster, front, Vec3::NEG_Y, 3.3 * width).filter(|&it| it > 1.15 * width)?;
    distance_to_flat(caster, back, Vec3::NEG_Y, 1.03 * height).filter(|&it| it > 0.97 * height)?;

    let waist = Vec3::NEG_Y * height / 2.0;
    let around = [
        Vec3::Y * 0.1 * height,
        Vec3::Y * 0.2 * height,
        waist + along * 0.65 * width,
        waist - along * 0.65 * width,
    ];
    let has_walls =
        around.iter().all(|&it| distance_to_flat(caster, front + it, -across, 2.0 * aside).is_some());
    // A ledge on a plain wall has no jambs under it.
    let in_opening = lintel.center + waist + lintel.short_side * 0.45;
    let has_jamb =
        |side: Vec3| distance(caster, in_opening, side, 0.6 * width).is_some_and(|it| it > 0.35 * width);
    let has_room = has_forecourt(caster, front + waist, across, height)
        || has_forecourt(caster, back + waist, -across, height);
    (has_walls && has_room && has_jamb(along) && has_jamb(-along)).then_some(height)
}

/// The height of a rectangle, if it is a door that leads nowhere: an upright panel on a floor, set into a wall or on it.
fn door_leaf(caster: &RayCaster, leaf: &Rectangle) -> Option<f32> {
    let [height, width] = [leaf.long_side.length(), leaf.short_side.length()];
    let along =
        level(leaf.short_side).filter(|_| leaf.long_side.y.abs() > 0.97 * height && height < 3.0 * width)?;
    let is_seen_from = |outwards: Vec3| {
        let front = leaf.center + outwards * 0.6 * width;
        let depth_at =
            |offset: Vec3| distance(caster, front + offset, -outwards, width).map(|it| it / width - 0.6);
        let is_flush = |depth: f32| depth.abs() < 0.01;
        let around = [Vec3::Y * 0.62 * height, along * 0.8 * width, along * -0.8 * width];
        depth_at(Vec3::ZERO).is_some_and(is_flush)
            && has_forecourt(caster, leaf.center + outwards * 0.02 * width, outwards, height)
            && around.into_iter().all(|it| depth_at(it).is_some_and(|depth| !is_flush(depth) && depth > -0.4))
    };
    let normal = along.cross(Vec3::Y).normalize();
    (is_seen_from(normal) || is_seen_from(-normal)).then_some(height)
}

/// The height of a triangle, if it is in the riser of a step that has three more like it above.
fn stairs_from(caster: &RayCaster, &[a, b, c]: &[Vec3; 3]) -> Option<f32> {
    let facing = level((b - a).cross(c - a))?;
    let bounds = Aabb::around([a, b, c]);
    let rise = bounds.max.y - bounds.min.y;
    if (bounds.max - bounds.min).xz().length() < 2.5 * rise {
        return None;
    }
    let center = ((a + b + c) / 3.0).with_y(bounds.center().y);
    let climbs = |ahead: Vec3| {
        let riser = |step: f32| distance(caster, center + Vec3::Y * step * rise, ahead, 4.5 * step * rise);
        let run = riser(1.0).filter(|&run| run > 0.9 * rise)?;
        let is_even = |step: f32| riser(step).is_some_and(|it| (it - step * run).abs() < 0.2 * run);
        let has_tread = |step: f32| {
            let above = center + ahead * (step + 0.5) * run + Vec3::Y * (step + 4.5) * rise;
            let tread = caster.first_solid(above, Vec3::NEG_Y, 4.2 * rise);
            tread.is_some_and(|it| it.distance > 3.8 * rise && it.normal.y.abs() > 0.995)
        };
        (is_even(2.0) && is_even(3.0) && has_tread(0.0) && has_tread(1.0) && has_tread(2.0)).then_some(rise)
    };
    climbs(-facing).or_else(|| climbs(facing))
}

/// The greatest height between a floor and a ceiling that face each other, above a point of the plan. Lesser gaps are
/// under furniture, and those between faces that look away from each other are inside a solid.
fn tallest_room(caster: &RayCaster, bounds: Aabb, at: Vec2) -> Option<f32> {
    let scene = caster.scene();
    let is_opaque =
        |hit: &RayHit| scene.materials[scene.objects[hit.object].material].alpha == AlphaMode::Opaque;
    let gap = bounds.radius().max(bounds.max.y.abs()) * 1e-5;
    let mut start = Vec3::new(at.x, bounds.max.y + gap, at.y);
    let mut ceiling = None;
    let mut tallest = None::<f32>;
    for _ in 0..MAX_SURFACES {
        let Some(hit) = caster.first_solid(start, Vec3::NEG_Y, start.y - bounds.min.y + gap) else { break };
        let height = start.y - hit.distance;
        if is_opaque(&hit) {
            if let Some(ceiling) = ceiling.filter(|_| hit.normal.y > 0.9) {
                tallest = Some(tallest.unwrap_or(0.0).max(ceiling - height));
            }
            ceiling = (hit.normal.y < -0.5).then_some(height);
        }
        start.y = height - gap;
    }
    tallest
}

/// The share of the scene's underside that is shaped, as an object's is. A level ends below in a slab, or in nothing.
pub fn shaped_underside(caster: &RayCaster, bounds: Aabb) -> f32 {
    const RAYS: usize = 400;
    let mut random = fastrand::Rng::with_seed(0);
    let size = bounds.max - bounds.min;
    let from_below = |_| {
        let start = bounds.min + size * Vec3::new(random.f32(), -0.01, random.f32());
        caster.first_solid(start, Vec3::Y, 1.02 * size.y)
    };
    let hits = Vec::from_iter((0..RAYS).filter_map(from_below));
    hits.iter().filter(|hit| (-0.995..0.0).contains(&hit.normal.y)).count() as f32 / hits.len().max(1) as f32
}
