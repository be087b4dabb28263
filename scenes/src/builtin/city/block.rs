//! Lays out one block of the city. Each side is laid out as if it faced +Z, and then turned into place.

use std::f32::consts::TAU;

use fastrand::Rng;
use glam::{Affine3A, IVec2, Vec2, Vec3, ivec2, vec2, vec3};

use super::building::Style;
use super::ground::{BUILDING_LINE, KERB, KERB_HEIGHT, PITCH, STREET_TREES};
use super::house::{self, Design, Lot};
use super::kit::Kit;
use super::library::{Model, pick};
use super::park;
use crate::Object;
use crate::builtin::procedural::quarter_turns;

/// The block that holds the town square. It and downtown are fixed, so that the `street` camera looks past
/// one to the other whatever the seed.
const SQUARE: IVec2 = ivec2(0, -1);
/// The centre of downtown. It and the radius are measured in blocks.
const DOWNTOWN: Vec2 = vec2(0.5, -3.5);
const DOWNTOWN_RADIUS: f32 = 1.7;
/// The ways to fill the nine bays between two corner houses.
const TERRACES: [&[u32]; 3] = [&[3, 3, 3], &[4, 5], &[5, 4]];

pub struct Block<'a> {
    kit: &'a Kit,
    coordinates: IVec2,
    rng: Rng,
    objects: &'a mut Vec<Object>,
}

impl<'a> Block<'a> {
    pub fn new(kit: &'a Kit, seed: u32, coordinates: IVec2, objects: &'a mut Vec<Object>) -> Self {
        let [x, z] = coordinates.to_array().map(|coordinate| u64::from(coordinate as u16));
        Self { kit, coordinates, rng: Rng::with_seed(u64::from(seed) << 32 | x << 16 | z).fork(), objects }
    }

    /// With `has_traffic`, the lanes are left clear for cars that move.
    pub fn develop(&mut self, has_traffic: bool) {
        let from_downtown = self.coordinates.as_vec2().distance(DOWNTOWN);
        let may_be_park = self.coordinates.abs().max_element() > 2;
        if self.coordinates == SQUARE {
            self.park(&self.kit.clock_tower);
        } else if from_downtown < DOWNTOWN_RADIUS {
            self.towers(1.0 - from_downtown / DOWNTOWN_RADIUS);
        } else if may_be_park && self.chance(0.07) {
            self.park(&self.kit.fountain);
        } else {
            self.houses(if from_downtown < 5.5 { 4 } else { 3 });
        }
        for side in 0..4 {
            self.pavement(side);
            self.vehicles(side, has_traffic);
        }
    }

    /// Lays out a block of lawn and trees. Such blocks surround the city, and supply the far half of its
    /// outermost roads.
    pub fn green_belt(&mut self) {
        self.place(&self.kit.roads, 0, Affine3A::IDENTITY);
        self.place(&self.kit.lawn, 0, on_pavement(0.0, 0.0));
        for side in 0..4 {
            for spot in park::TREES {
                self.tree(side, spot, park::TREE_SIZE);
            }
        }
    }

    fn park(&mut self, centerpiece: &Model) {
        self.green_belt();
        self.place(centerpiece, 0, on_pavement(0.0, 0.0));
        for side in 0..4 {
            self.place(&self.kit.park_fence, side, on_pavement(0.0, 0.0));
            for z in [12.0, 19.0] {
                self.place(&self.kit.bench, side, on_pavement(-2.2, z) * quarter_turns(1));
            }
        }
    }

    /// Places four towers. `centrality` is 1 in the middle of downtown, where they are tallest, and 0 at its
    /// edge.
    fn towers(&mut self, centrality: f32) {
        self.place(&self.kit.shaded_roads, 0, Affine3A::IDENTITY);
        for side in 0..4 {
            let rank = (0.45 * centrality + 0.55 * self.rng.f32()) * self.kit.towers.len() as f32;
            let tower = &self.kit.towers[(rank as usize).min(self.kit.towers.len() - 1)];
            self.place(tower, side, on_pavement(BUILDING_LINE / 2.0, BUILDING_LINE / 2.0));
        }
    }

    /// Places a closed ring of houses around a courtyard.
    fn houses(&mut self, min_storeys: u32) {
        self.place(&self.kit.shaded_roads, 0, Affine3A::IDENTITY);
        self.tree(0, Vec2::ZERO, 1.6);
        let row = BUILDING_LINE - house::DEPTH / 2.0;
        for side in 0..4 {
            let mut left = house::DEPTH - BUILDING_LINE;
            let terrace = pick(&TERRACES, &mut self.rng).iter().map(|&bays| Lot::Terrace { bays });
            for lot in terrace.chain([Lot::Corner]) {
                let style = *pick(&Style::ALL, &mut self.rng);
                let storeys = min_storeys + self.rng.u32(0..3);
                let model = self.kit.house(Design { lot, style, storeys });
                self.place(model, side, on_pavement(left + lot.width() / 2.0, row));
                left += lot.width();
            }
        }
    }

    fn pavement(&mut self, side: usize) {
        for spot in STREET_TREES {
            self.tree(side, spot, 0.9);
        }
        for x in [-25.2, 6.0] {
            self.place(&self.kit.lamp, side, on_pavement(x, KERB - 0.6));
        }
        match self.rng.u32(0..6) {
            0 => self.place(&self.kit.bus_shelter, side, on_pavement(-3.0, KERB - 1.6)),
            1 => self.place(&self.kit.bench, side, on_pavement(-3.0, KERB - 1.6)),
            2 => {
                for x in [-5.0, -1.5] {
                    self.place(&self.kit.cafe_table, side, on_pavement(x, KERB - 1.6));
                }
            }
            _ => {}
        }
    }

    /// Places the vehicles that stand on one side. They point along +X in the kit, and keep to the
    /// right.
    fn vehicles(&mut self, side: usize, has_traffic: bool) {
        let in_lane =
            |x, from_kerb| Affine3A::from_translation(vec3(x, 0.0, KERB + from_kerb)) * quarter_turns(2);
        for bay in -3..3 {
            if self.chance(0.26) {
                let car = pick(&self.kit.cars, &mut self.rng);
                let x = bay as f32 * 6.0 + 2.6 + 0.8 * self.rng.f32();
                self.place(car, side, in_lane(x, 1.2));
            }
        }
        if self.chance(0.45) {
            let vehicle = if self.chance(0.15) { &self.kit.bus } else { pick(&self.kit.cars, &mut self.rng) };
            let x = 36.0 * self.rng.f32() - 18.0;
            // It is placed in any case, so that the rest of the block gets the same random numbers.
            let before = self.objects.len();
            self.place(vehicle, side, in_lane(x, 3.9));
            self.objects.truncate(if has_traffic { before } else { usize::MAX });
        }
    }

    /// Places a tree that is turned, resized and half the time mirrored, so that four models look like many.
    fn tree(&mut self, side: usize, spot: Vec2, size: f32) {
        let handedness = if self.rng.bool() { 1.0 } else { -1.0 };
        let scale = vec3(handedness, 1.0, 1.0) * size * (0.85 + 0.3 * self.rng.f32());
        let pose = Affine3A::from_rotation_y(TAU * self.rng.f32()) * Affine3A::from_scale(scale);
        let tree = pick(&self.kit.trees, &mut self.rng);
        self.place(tree, side, on_pavement(spot.x, spot.y) * pose);
    }

    fn place(&mut self, model: &Model, side: usize, pose: Affine3A) {
        let center = (self.coordinates.as_vec2() + 0.5) * PITCH;
        let transform =
            Affine3A::from_translation(vec3(center.x, 0.0, center.y)) * quarter_turns(side) * pose;
        self.objects.extend(model.objects(transform, &mut self.rng));
    }

    fn chance(&mut self, probability: f32) -> bool {
        self.rng.f32() < probability
    }
}

fn on_pavement(x: f32, z: f32) -> Affine3A {
    Affine3A::from_translation(Vec3::new(x, KERB_HEIGHT, z))
}
