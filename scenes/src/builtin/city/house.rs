//! A house is a closed box, which makes it a sound occluder. Everything else is fixed to its outside.

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::building::{BAY, Outlook, Parts, Style, Wall};
use super::library::Draft;
use super::{facade, roof};

pub const DEPTH: f32 = 4.0 * BAY;
pub const STOREYS: RangeInclusive<u32> = 3..=6;

#[derive(Clone, Copy, PartialEq)]
pub struct Design {
    pub lot: Lot,
    pub style: Style,
    /// The number of storeys, counting the ground floor.
    pub storeys: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Lot {
    /// A terraced house has the street at +Z and a courtyard behind.
    Terrace { bays: u32 },
    /// A corner house has streets at +Z and +X.
    Corner,
}

impl Lot {
    pub const ALL: [Self; 4] =
        [Self::Terrace { bays: 3 }, Self::Terrace { bays: 4 }, Self::Terrace { bays: 5 }, Self::Corner];

    pub fn width(self) -> f32 {
        match self {
            Self::Terrace { bays } => bays as f32 * BAY,
            Self::Corner => DEPTH,
        }
    }
}

/// Builds a house that stands on the origin.
pub fn build(Design { lot, style, storeys }: Design, rng: &mut Rng) -> [Draft; 6] {
    use Outlook::{Courtyard, Neighbour, Street};
    let outlooks = match lot {
        Lot::Terrace { .. } => [Street, Neighbour, Courtyard, Neighbour],
        Lot::Corner => [Street, Street, Neighbour, Neighbour],
    };
    let walls = Wall::around(lot.width(), DEPTH, outlooks);
    let mut parts = Parts::new();
    let eaves = facade::raise_walls(&mut parts, walls, style, storeys, rng);
    match style {
        Style::Brick => {
            roof::flat(&mut parts, walls, eaves);
            roof::clutter(&mut parts.trim, lot.width(), eaves, rng);
        }
        Style::Stucco => roof::sloped(&mut parts, walls, eaves, roof::PITCHED, rng),
        Style::Limestone => roof::sloped(&mut parts, walls, eaves, roof::MANSARD, rng),
    }
    parts.into_drafts(style)
}
