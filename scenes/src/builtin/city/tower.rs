//! A tower takes a quarter of a block: a podium of shops, and a glazed shaft in a frame.

use fastrand::Rng;
use glam::{Vec3, vec3};

use super::building::{Outlook, Parts, STOREY, Style, Wall};
use super::ground::BUILDING_LINE;
use super::library::Draft;
use super::palette::{TOWER_FRAME, TOWER_GLASS, TOWER_STONE};
use super::surface::Surface;
use super::{facade, roof};
use crate::builtin::procedural::{MeshBuilder, linspace, quarter_turns, smoothstep};

/// The curtain wall's texture holds eight storeys.
const TEXTURE_SIZE: f32 = 8.0 * STOREY;

/// Builds a tower that stands on the origin, with streets at +Z and +X. A higher `rank` is a taller tower.
pub fn build(rank: u32, rng: &mut Rng) -> Vec<Draft> {
    use Outlook::{Neighbour, Street};
    let walls = Wall::around(BUILDING_LINE, BUILDING_LINE, [Street, Street, Neighbour, Neighbour]);
    let mut podium = Parts::new();
    let deck = facade::raise_walls(&mut podium, walls, Style::Brick, 3, rng);
    roof::flat(&mut podium, walls, deck);

    let mut shaft =
        Shaft { glass: MeshBuilder::tiled(TEXTURE_SIZE), frame: MeshBuilder::default(), top: deck };
    let storeys = 9 + rank * 2 + rank * rank / 14;
    let frame_tints = match rank % 3 {
        0 => shaft.slab(storeys),
        1 => shaft.stepped(storeys),
        _ => shaft.round(storeys),
    };
    // Glass mirrors more of the sky the higher it is.
    let Shaft { mut glass, mut frame, top } = shaft;
    glass.bake_light(|at, _| vec3(0.42, 0.5, 0.6).lerp(Vec3::ONE, at.y / top));
    frame.bake_light(|at, _| Vec3::splat(0.7 + 0.3 * smoothstep(deck, top, at.y)));

    let mut drafts = Vec::from(podium.into_drafts(Style::Brick));
    drafts.push(Draft::new("tower", glass, Surface::CurtainWall, TOWER_GLASS));
    drafts.push(Draft::new("tower frame", frame, Surface::Plain, frame_tints));
    drafts
}

/// A tower's shaft, which grows upwards a piece at a time. Each method that builds a whole shaft returns the
/// tints that suit its frame.
struct Shaft {
    glass: MeshBuilder,
    frame: MeshBuilder,
    top: f32,
}

impl Shaft {
    fn slab(&mut self, storeys: u32) -> &'static [u32] {
        self.tier(21.0, storeys, 3, 0.7, 4);
        self.frame.post(Vec3::Y * self.top, vec3(12.0, 4.0, 9.0));
        self.frame.origin(vec3(3.0, self.top + 4.0, 0.0)).lathe(6, &[(0.4, 0.0), (0.15, 12.0), (0.0, 12.3)]);
        TOWER_FRAME
    }

    fn stepped(&mut self, storeys: u32) -> &'static [u32] {
        self.tier(21.0, storeys * 3 / 5, 7, 1.3, 1);
        self.tier(16.0, storeys / 4, 5, 1.3, 1);
        self.tier(11.0, storeys / 6, 3, 1.3, 1);
        let spire = [(4.6, 0.0), (4.2, 3.0), (2.4, 6.5), (0.7, 9.0), (0.0, 22.0)];
        self.frame.origin(Vec3::Y * self.top).lathe(8, &spire);
        TOWER_STONE
    }

    fn round(&mut self, storeys: u32) -> &'static [u32] {
        const RADIUS: f32 = 10.8;
        let levels = linspace(self.top, self.top + storeys as f32 * STOREY, storeys as usize);
        let outline: Vec<_> = levels.iter().map(|&level| (RADIUS, level)).collect();
        self.glass.lathe(24, &outline);
        for &level in levels[1..].iter().rev().step_by(2) {
            let rim = RADIUS + 0.4;
            let under = level - 0.8;
            self.frame.lathe(24, &[(RADIUS, under), (rim, under), (rim, level), (RADIUS, level)]);
        }
        self.top += storeys as f32 * STOREY;
        let crown = [(RADIUS, 0.0), (7.0, 0.4), (7.0, 3.5), (8.0, 3.5), (8.0, 4.2), (0.0, 5.0)];
        self.frame.origin(Vec3::Y * self.top).lathe(24, &crown);
        TOWER_FRAME
    }

    /// Adds a square tier of glass behind piers, with a band every `band_every` storeys and a slab on top.
    fn tier(&mut self, width: f32, storeys: u32, bays: usize, pier: f32, band_every: usize) {
        let foot = Vec3::Y * self.top;
        let height = storeys as f32 * STOREY;
        self.glass.post(foot, vec3(width, height, width));
        let levels = linspace(self.top, self.top + height, storeys as usize);
        for &level in levels[1..storeys as usize].iter().rev().skip(band_every - 1).step_by(band_every) {
            self.frame.post(Vec3::Y * (level - 0.5), vec3(width + 0.3, 1.0, width + 0.3));
        }
        for side in 0..4 {
            for &x in &linspace(-width / 2.0, width / 2.0, bays)[1..] {
                let spot = quarter_turns(side).transform_point3(foot + vec3(x, 0.0, width / 2.0));
                self.frame.post(spot, vec3(pier, height, pier));
            }
        }
        self.frame.post(foot + Vec3::Y * height, vec3(width + pier, 1.2, width + pier));
        self.top += height + 1.2;
    }
}
