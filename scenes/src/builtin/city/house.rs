//! A house is a closed box, which makes it a sound occluder. Everything else is fixed to its outside.

use std::ops::RangeInclusive;

use fastrand::Rng;
use glam::{Affine3A, Vec3, vec3};

use super::facade::Facade;
use super::library::Draft;
use super::surface::Surface;
use super::{palette, roof};
use crate::builtin::craft::{MeshBuilder, quarter_turns, smoothstep};

/// The width of wall that holds one window.
pub const BAY: f32 = 3.0;
pub const DEPTH: f32 = 4.0 * BAY;
pub const GROUND_FLOOR: f32 = 4.4;
pub const STOREY: f32 = 3.2;
pub const STOREYS: RangeInclusive<u32> = 3..=6;

#[derive(Clone, Copy, PartialEq)]
pub struct Design {
    pub lot: Lot,
    pub style: Style,
    /// The ground floor included.
    pub storeys: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Lot {
    /// With the street at +Z and a courtyard behind.
    Terrace { bays: u32 },
    /// With streets at +Z and +X.
    Corner,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Stone lintels, and a flat roof with a water tank.
    Brick,
    /// Shutters and window boxes under red tiles.
    Stucco,
    /// Long balconies under a mansard.
    Limestone,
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

impl Style {
    pub const ALL: [Self; 3] = [Self::Brick, Self::Stucco, Self::Limestone];
}

/// One of the four walls. In its frame, X runs along it from its middle and Z points out.
#[derive(Clone, Copy)]
pub struct Wall {
    pub frame: Affine3A,
    pub width: f32,
    pub outlook: Outlook,
    /// Whether the next wall to the right is on show too, so that cornices go round the corner.
    pub wraps: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Outlook {
    Street,
    Courtyard,
    Neighbour,
}

impl Wall {
    /// From +Z, counter-clockwise seen from above.
    pub fn around(width: f32, depth: f32, outlooks: [Outlook; 4]) -> [Self; 4] {
        std::array::from_fn(|side| {
            let (width, depth) = if side % 2 == 0 { (width, depth) } else { (depth, width) };
            let frame = quarter_turns(side) * Affine3A::from_translation(Vec3::Z * depth / 2.0);
            Self {
                frame,
                width,
                outlook: outlooks[side],
                wraps: outlooks[(side + 1) % 4] != Outlook::Neighbour,
            }
        })
    }

    /// The middle of each bay.
    pub fn bays(self) -> impl Iterator<Item = f32> {
        let count = (self.width / BAY) as u32;
        (0..count).map(move |bay| (bay as f32 - (count - 1) as f32 / 2.0) * BAY)
    }
}

/// The meshes of a building under construction, one for each surface.
#[derive(Default)]
pub struct Parts {
    pub walls: MeshBuilder,
    pub roof: MeshBuilder,
    pub glazing: MeshBuilder,
    pub trim: MeshBuilder,
    pub joinery: MeshBuilder,
    pub railings: MeshBuilder,
}

impl Parts {
    pub fn new() -> Self {
        Self { walls: MeshBuilder::tiled(3.0), roof: MeshBuilder::tiled(3.0), ..Self::default() }
    }

    pub fn frame(&mut self, frame: Affine3A) {
        let Self { walls, roof, glazing, trim, joinery, railings } = self;
        for part in [walls, roof, glazing, trim, joinery, railings] {
            part.frame(frame);
        }
    }

    /// Raises the walls and dresses those on show. Returns the height of the eaves.
    pub fn raise(&mut self, walls: [Wall; 4], style: Style, storeys: u32, rng: &mut Rng) -> f32 {
        let eaves = floor_level(storeys) + 0.6;
        let rows = [0.0, GROUND_FLOOR, GROUND_FLOOR + 1.5, eaves - 2.0, eaves - 0.6, eaves];
        for wall in walls {
            self.frame(wall.frame);
            self.walls.grid(Vec3::ZERO, (Vec3::X, &[-wall.width / 2.0, wall.width / 2.0]), (Vec3::Y, &rows));
            if wall.outlook != Outlook::Neighbour {
                Facade { parts: self, wall, style, rng }.dress(storeys, eaves);
            }
        }
        // Less sky reaches the foot of a wall, and the strip under its cornice.
        self.walls.shade(|position, normal| {
            let is_bare =
                |wall: &Wall| wall.outlook == Outlook::Neighbour && wall.frame.z_axis == normal.into();
            let depth = if walls.iter().any(is_bare) { 0.0 } else { 0.5 };
            let under_cornice = 1.0 - depth * smoothstep(eaves - 2.0, eaves - 0.6, position.y);
            vec3(0.6, 0.6, 0.66).lerp(Vec3::ONE, smoothstep(0.0, 9.0, position.y)) * under_cornice
        });
        self.trim.shade(|position, _| Vec3::splat(0.75 + 0.25 * smoothstep(0.0, 6.0, position.y)));
        eaves
    }

    pub fn into_drafts(self, style: Style) -> [Draft; 6] {
        let (masonry, wall_tints, roofing, roof_tints) = match style {
            Style::Brick => (Surface::Brick, palette::BRICK, Surface::Plaster, palette::FELT),
            Style::Stucco => (Surface::Plaster, palette::STUCCO, Surface::RoofTiles, palette::TERRACOTTA),
            Style::Limestone => (Surface::Ashlar, palette::LIMESTONE, Surface::RoofTiles, palette::SLATE),
        };
        [
            ("walls", self.walls, masonry, wall_tints),
            ("roof", self.roof, roofing, roof_tints),
            ("windows", self.glazing, Surface::Glazing, palette::UNTINTED),
            ("trim", self.trim, Surface::Plain, palette::UNTINTED),
            ("joinery", self.joinery, Surface::Plain, palette::JOINERY),
            ("railings", self.railings, Surface::Railing, &[palette::IRON]),
        ]
    }
}

/// For the storeys above the ground floor, from 1.
pub fn floor_level(storey: u32) -> f32 {
    GROUND_FLOOR + (storey - 1) as f32 * STOREY
}

/// Stands on the origin.
pub fn build(Design { lot, style, storeys }: Design, rng: &mut Rng) -> [Draft; 6] {
    use Outlook::{Courtyard, Neighbour, Street};
    let outlooks = match lot {
        Lot::Terrace { .. } => [Street, Neighbour, Courtyard, Neighbour],
        Lot::Corner => [Street, Street, Neighbour, Neighbour],
    };
    let walls = Wall::around(lot.width(), DEPTH, outlooks);
    let mut parts = Parts::new();
    let eaves = parts.raise(walls, style, storeys, rng);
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
