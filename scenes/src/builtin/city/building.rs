//! What houses and towers share: their dimensions, styles and walls, and the meshes that they are built into.

use glam::{Affine3A, Vec3};

use super::library::Draft;
use super::palette;
use super::surface::Surface;
use crate::builtin::procedural::{MeshBuilder, quarter_turns};

/// The width of wall that holds one window.
pub const BAY: f32 = 3.0;
/// The height of the ground floor, which holds the shops.
pub const GROUND_FLOOR: f32 = 4.4;
/// The height of each storey above the ground floor.
pub const STOREY: f32 = 3.2;

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// A brick building has stone lintels, and a flat roof with a water tank.
    Brick,
    /// A stucco building has shutters and window boxes under red tiles.
    Stucco,
    /// A limestone building has long balconies under a mansard roof.
    Limestone,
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

/// What a wall faces, which decides how it is decorated.
#[derive(Clone, Copy, PartialEq)]
pub enum Outlook {
    Street,
    Courtyard,
    Neighbour,
}

impl Wall {
    /// Returns a building's four walls, starting at +Z and going counter-clockwise seen from above.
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

    /// Returns the X of the middle of each bay.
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

    pub fn into_drafts(self, style: Style) -> [Draft; 6] {
        let (masonry, wall_tints, roofing, roof_tints) = match style {
            Style::Brick => (Surface::Brick, palette::BRICK, Surface::Plaster, palette::FELT),
            Style::Stucco => (Surface::Plaster, palette::STUCCO, Surface::RoofTiles, palette::TERRACOTTA),
            Style::Limestone => (Surface::Ashlar, palette::LIMESTONE, Surface::RoofTiles, palette::SLATE),
        };
        [
            Draft::new("walls", self.walls, masonry, wall_tints),
            Draft::new("roof", self.roof, roofing, roof_tints),
            Draft::new("windows", self.glazing, Surface::Glazing, palette::UNTINTED),
            Draft::new("trim", self.trim, Surface::Plain, palette::UNTINTED),
            Draft::new("joinery", self.joinery, Surface::Plain, palette::JOINERY),
            Draft::new("railings", self.railings, Surface::Railing, &[palette::IRON]),
        ]
    }
}

/// Returns the height of a storey's floor. Storey 1 is the first above the ground floor.
pub fn floor_level(storey: u32) -> f32 {
    GROUND_FLOOR + (storey - 1) as f32 * STOREY
}
