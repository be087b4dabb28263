//! The models that every block is assembled from.

use fastrand::Rng;

use super::building::Style;
use super::house::{self, Design, Lot};
use super::library::{Library, Model};
use super::{furniture, ground, palette, park, tower, tree, vehicle};

/// Every model in the city. It does not depend on the city's size.
pub struct Kit {
    pub roads: Model,
    pub shaded_roads: Model,
    pub lawn: Model,
    pub park_fence: Model,
    pub fountain: Model,
    pub clock_tower: Model,
    houses: Vec<(Design, Model)>,
    /// The towers, ordered from the lowest to the tallest.
    pub towers: Vec<Model>,
    pub trees: Vec<Model>,
    pub cars: Vec<Model>,
    pub bus: Model,
    pub bus_shelter: Model,
    pub lamp: Model,
    pub bench: Model,
    pub cafe_table: Model,
}

impl Kit {
    pub fn new(library: &mut Library, rng: &mut Rng) -> Self {
        let mut houses = Vec::new();
        for lot in Lot::ALL {
            for style in Style::ALL {
                let designs = house::STOREYS.map(|storeys| Design { lot, style, storeys });
                houses.extend(designs.map(|design| (design, library.model(house::build(design, rng)))));
            }
        }
        Self {
            roads: library.model(ground::open()),
            shaded_roads: library.model(ground::built_up()),
            lawn: library.model(park::lawn()),
            park_fence: library.model(park::fence()),
            fountain: library.model(park::fountain()),
            clock_tower: library.model(park::clock_tower()),
            houses,
            towers: (0..15).map(|rank| library.model(tower::build(rank, rng))).collect(),
            trees: palette::LEAVES.map(|color| library.model(tree::build(color, rng))).into(),
            cars: vehicle::CARS.map(|shape| library.model(vehicle::build(&shape))).into(),
            bus: library.model(vehicle::build(&vehicle::BUS)),
            bus_shelter: library.model(furniture::bus_shelter()),
            lamp: library.model(furniture::lamp()),
            bench: library.model(furniture::bench()),
            cafe_table: library.model(furniture::cafe_table()),
        }
    }

    pub fn house(&self, design: Design) -> &Model {
        let (_, model) =
            self.houses.iter().find(|(built, _)| *built == design).expect("every design is built");
        model
    }
}
