//! A plan of each storey, with its frame times as colours and an arrow at each of the worst places.

use glam::{UVec2, Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;
use zlab_scenes::{Aabb, Camera, RayCaster};

use crate::places::Places;

const LONG_SIDE: f32 = 640.0;
const MARGIN_PIXELS: f32 = 28.0;

/// The colours from the quickest place to the slowest. They also rise in warmth for colour-blind readers.
pub const HEAT: [[u8; 3]; 5] =
    [[44, 123, 182], [171, 217, 233], [255, 255, 191], [253, 174, 97], [215, 25, 28]];

/// The digits 1 to 9, as five rows of three bits.
const DIGITS: [u16; 9] = [0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];

/// The picture of one storey from above, with -Z at the top.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Map {
    /// Its width and height in pixels.
    pub size: UVec2,
    /// Its sRGB pixels, in rows from the top.
    pub pixels: Vec<[u8; 3]>,
    /// The X and Z of its top left corner.
    corner: Vec2,
    units_per_pixel: f32,
}

impl Map {
    /// Returns the pixel that a point of the scene lies under.
    pub fn pixel_of(&self, point: Vec3) -> Vec2 {
        (point.xz() - self.corner) / self.units_per_pixel
    }

    /// Draws one storey. `heat` runs from 0 to 1 for each place.
    pub(super) fn new(caster: &RayCaster, places: &Places, storey: usize, heat: &[f32]) -> Self {
        let eyes = Aabb::around(places.all.iter().map(|place| place.eye));
        // A backdrop would leave the level a speck, so the map ends a little beyond the places.
        let bounds = match places.eye_height {
            Some(height) => eyes.grown(Vec3::splat(height + places.spacing)),
            None => eyes.union(places.bounds),
        };
        let plan = (bounds.max - bounds.min).xz();
        let units_per_pixel = plan.max_element() / (LONG_SIDE - 2.0 * MARGIN_PIXELS);
        let size = (plan / units_per_pixel + 2.0 * MARGIN_PIXELS).round().as_uvec2();
        let corner = bounds.min.xz() - MARGIN_PIXELS * units_per_pixel;
        let mut map = Self { size, pixels: Vec::new(), corner, units_per_pixel };

        let nearest = map.nearest_places(places, storey);
        let cut = cut_height(places, storey);
        let color = |index: u32| {
            let place = nearest[index as usize];
            let plan =
                corner + (UVec2::new(index % size.x, index / size.x).as_vec2() + 0.5) * units_per_pixel;
            // Near a place in a level, the scene is cut open at that place's own eye.
            let height = place.filter(|_| places.eye_height.is_some()).map_or(cut, |it| places.all[it].eye.y);
            let grey = shade(caster, places, Vec3::new(plan.x, height, plan.y), units_per_pixel);
            let tint = place.map_or(Vec3::splat(235.0), |place| heat_color(heat[place]));
            (tint * grey).to_array().map(|channel| channel as u8)
        };
        map.pixels = (0..size.element_product()).into_par_iter().map(color).collect();
        map
    }

    /// For each pixel, the nearest place of the storey, if one is within the spacing of places.
    fn nearest_places(&self, places: &Places, storey: usize) -> Vec<Option<usize>> {
        let reach = if places.eye_height.is_some() {
            (places.spacing / self.units_per_pixel).max(3.0)
        } else {
            MARGIN_PIXELS / 2.0
        };
        let mut nearest = vec![(reach, None); self.size.element_product() as usize];
        for (index, place) in places.all.iter().enumerate().filter(|(_, place)| place.storey == storey) {
            let center = self.pixel_of(place.eye);
            for (pixel, point) in self.around(center, reach) {
                if point.distance(center) < nearest[pixel].0 {
                    nearest[pixel] = (point.distance(center), Some(index));
                }
            }
        }
        nearest.into_iter().map(|(_, place)| place).collect()
    }

    /// The index and the centre of each pixel in a square around a point.
    fn around(&self, center: Vec2, reach: f32) -> impl Iterator<Item = (usize, Vec2)> + use<> {
        let width = self.size.x;
        let low = (center - reach).as_uvec2();
        let high = (center + reach + 1.0).as_uvec2().min(self.size);
        (low.y..high.y).flat_map(move |y| {
            (low.x..high.x).map(move |x| ((y * width + x) as usize, UVec2::new(x, y).as_vec2() + 0.5))
        })
    }

    /// Draws a numbered disc at the camera, with an arrow the way it looks. `rank` counts from 0.
    pub(super) fn mark(&mut self, camera: &Camera, rank: usize) {
        let center = self.pixel_of(camera.eye);
        let ahead = camera.forward().xz().normalize_or(Vec2::NEG_Y);
        for (pixel, point) in self.around(center, 36.0) {
            let offset = point - center;
            let along = offset.dot(ahead);
            let aside = offset.perp_dot(ahead).abs();
            let is_in_shape = |grown: f32| {
                let is_in_head = along > 20.0 - grown && aside < 0.6 * (32.0 - along) + grown;
                offset.length() < 9.0 + grown
                    || ((0.0..22.0).contains(&along) && aside < 1.5 + grown)
                    || is_in_head
            };
            let cell = ((offset + Vec2::new(3.0, 5.0)) / 2.0).floor().as_ivec2();
            let is_in_digit = (0..3).contains(&cell.x)
                && (0..5).contains(&cell.y)
                && DIGITS[rank.min(8)] >> (14 - 3 * cell.y - cell.x) & 1 == 1;
            if is_in_shape(1.5) {
                self.pixels[pixel] = if is_in_shape(0.0) && !is_in_digit { [0; 3] } else { [255; 3] };
            }
        }
    }

    /// Joins maps of one size into one picture, with the first at the top.
    pub fn stacked(maps: &[Self]) -> (UVec2, Vec<[u8; 3]>) {
        let size = maps.first().map_or(UVec2::ZERO, |map| map.size * UVec2::new(1, maps.len() as u32));
        (size, maps.iter().flat_map(|map| &map.pixels).copied().collect())
    }
}

/// The height to look down from: at the eye in a storey that is mostly covered, and otherwise above it all.
fn cut_height(places: &Places, storey: usize) -> f32 {
    let own = || places.all.iter().filter(|place| place.storey == storey);
    let mut eyes = Vec::from_iter(own().filter(|place| place.is_covered).map(|place| place.eye.y));
    eyes.sort_by(f32::total_cmp);
    let above = places
        .storey_cuts
        .get(storey)
        .copied()
        .unwrap_or(places.bounds.max.y + 0.01 * places.bounds.radius());
    eyes.get(eyes.len() / 2).copied().filter(|_| 2 * eyes.len() > own().count()).unwrap_or(above)
}

/// How light the plan is under `start`. Walls, which a ray from above slips past, are found by rays along the floor.
fn shade(caster: &RayCaster, places: &Places, start: Vec3, units_per_pixel: f32) -> f32 {
    let below = |offset: Vec3| caster.first_shown(start + offset * units_per_pixel, Vec3::NEG_Y, f32::MAX);
    let is_wall = [Vec3::X, Vec3::Z].into_iter().any(|along| {
        caster.first_solid(start - along * units_per_pixel, along, 2.0 * units_per_pixel).is_some()
    });
    let Some(hit) = below(Vec3::ZERO).filter(|_| !is_wall) else { return if is_wall { 0.15 } else { 1.0 } };
    let step = places.eye_height.unwrap_or(places.spacing / 10.0).max(3.0 * units_per_pixel) / 3.0;
    let is_edge =
        below(Vec3::new(1.0, 0.0, 1.0)).is_none_or(|other| (other.distance - hit.distance).abs() > step);
    let light = 0.6 + 0.4 * hit.normal.dot(Vec3::new(0.3, 0.9, 0.3)).abs();
    if is_edge { 0.55 * light } else { light }
}

fn heat_color(heat: f32) -> Vec3 {
    let along = heat.clamp(0.0, 0.9999) * (HEAT.len() - 1) as f32;
    let [from, to] = [0, 1].map(|step| Vec3::from(HEAT[along as usize + step].map(f32::from)));
    from.lerp(to, along.fract())
}
