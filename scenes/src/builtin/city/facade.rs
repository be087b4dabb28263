//! A building's walls, and what is fixed to them: shop fronts, windows, balconies and cornices.

use fastrand::Rng;
use glam::{Vec2, Vec3, vec2, vec3};

use super::building::{BAY, GROUND_FLOOR, Outlook, Parts, Style, Wall, floor_level};
use super::glazing;
use super::library::pick;
use super::palette::{FLOWERS, HEDGE, STONE, WHITE};
use crate::builtin::procedural::{Axis, MeshBuilder, linspace, smoothstep};

/// How far a pane stands off its wall, which is enough to avoid z-fighting from across the city.
const PANE_OFFSET: f32 = 0.05;
const HALF_WINDOW: f32 = 0.65;

/// Builds the walls, and decorates those that face no neighbour. Returns the height of the eaves.
pub fn raise_walls(parts: &mut Parts, walls: [Wall; 4], style: Style, storeys: u32, rng: &mut Rng) -> f32 {
    let eaves = floor_level(storeys) + 0.6;
    let rows = [0.0, GROUND_FLOOR, GROUND_FLOOR + 1.5, eaves - 2.0, eaves - 0.6, eaves];
    for wall in walls {
        parts.frame(wall.frame);
        let right = Axis { direction: Vec3::X, offsets: &[-wall.width / 2.0, wall.width / 2.0] };
        parts.walls.grid(Vec3::ZERO, right, Axis { direction: Vec3::Y, offsets: &rows });
        if wall.outlook != Outlook::Neighbour {
            Facade { parts, wall, style, rng }.dress(storeys, eaves);
        }
    }
    // Ambient occlusion is baked in: less sky reaches the foot of a wall, and the strip under its cornice.
    parts.walls.bake_light(|position, normal| {
        let is_bare = |wall: &Wall| wall.outlook == Outlook::Neighbour && wall.frame.z_axis == normal.into();
        let depth = if walls.iter().any(is_bare) { 0.0 } else { 0.5 };
        let under_cornice = 1.0 - depth * smoothstep(eaves - 2.0, eaves - 0.6, position.y);
        vec3(0.6, 0.6, 0.66).lerp(Vec3::ONE, smoothstep(0.0, 9.0, position.y)) * under_cornice
    });
    parts.trim.bake_light(|position, _| Vec3::splat(0.75 + 0.25 * smoothstep(0.0, 6.0, position.y)));
    eaves
}

struct Facade<'a> {
    parts: &'a mut Parts,
    wall: Wall,
    style: Style,
    rng: &'a mut Rng,
}

impl Facade<'_> {
    fn dress(&mut self, storeys: u32, eaves: f32) {
        self.band(eaves - 0.6, eaves - 0.25, 0.2);
        self.band(eaves - 0.25, eaves + 0.05, 0.6);
        if self.wall.outlook == Outlook::Courtyard {
            for floor in (1..storeys).map(floor_level).chain([0.3]) {
                self.wall.bays().for_each(|x| self.pane_and_sill(x, floor + 0.9, floor + 2.7));
            }
            return;
        }
        self.shop_front();
        self.band(GROUND_FLOOR - 0.25, GROUND_FLOOR, 0.36);
        self.brackets(eaves - 0.25);
        if self.style != Style::Stucco {
            self.quoins(eaves - 0.6);
        }
        for storey in 1..storeys {
            self.storey(storey, storeys);
        }
    }

    fn storey(&mut self, storey: u32, storeys: u32) {
        let floor = floor_level(storey);
        let half = self.wall.width / 2.0;
        let has_gallery = self.style == Style::Limestone && (storey == 2 || storey == storeys - 1);
        if has_gallery {
            self.balcony(0.5 - half, half - 0.5, floor);
        } else if storey > 1 && self.style != Style::Stucco {
            self.band(floor - 0.1, floor + 0.1, 0.12);
        }
        for x in self.wall.bays() {
            let has_balcony = self.style == Style::Stucco && storey > 1 && x.abs() < BAY * 0.6;
            let bottom = floor + if has_gallery || has_balcony { 0.3 } else { 0.85 };
            let top = floor + 2.6;
            self.pane_and_sill(x, bottom, top);
            self.surround(x, bottom, top);
            if has_balcony {
                self.balcony(x - 1.15, x + 1.15, floor);
            } else if !has_gallery && self.rng.f32() < 0.25 {
                self.window_box(x, bottom);
            }
        }
    }

    fn pane_and_sill(&mut self, x: f32, bottom: f32, top: f32) {
        let min = vec3(x - HALF_WINDOW, bottom, PANE_OFFSET);
        let max = vec2(x + HALF_WINDOW, top);
        self.parts.glazing.panel(min, max, glazing::window(self.rng));
        ledge(self.parts.trim.color(STONE), x, HALF_WINDOW + 0.2, [bottom - 0.14, bottom], 0.24);
    }

    fn surround(&mut self, x: f32, bottom: f32, top: f32) {
        let Parts { trim, joinery, .. } = self.parts;
        let crown = top + 0.2;
        ledge(trim.color(STONE), x, HALF_WINDOW + 0.22, [top, crown], 0.2);
        if self.style == Style::Brick {
            ledge(trim, x, 0.13, [top - 0.06, crown + 0.14], 0.27);
        } else {
            let pediment = |z| [vec3(x - 0.95, crown, z), vec3(x + 0.95, crown, z), vec3(x, crown + 0.26, z)];
            trim.loft(&[pediment(0.0), pediment(0.28)]);
        }
        for side in [-1.0, 1.0] {
            let beside = |half_width| x + side * (HALF_WINDOW + half_width);
            match self.style {
                Style::Stucco => ledge(joinery.color(WHITE), beside(0.27), 0.27, [bottom, top], 0.1),
                Style::Limestone => ledge(trim, beside(0.08), 0.08, [bottom, top], 0.13),
                Style::Brick => {}
            }
        }
    }

    fn window_box(&mut self, x: f32, sill: f32) {
        let trim = &mut self.parts.trim;
        trim.color(HEDGE).sphere(8, vec3(x, sill + 0.08, 0.26), vec3(0.75, 0.22, 0.24));
        trim.color(*pick(FLOWERS, self.rng));
        for offset in [-0.36, 0.0, 0.36] {
            trim.sphere(4, vec3(x + offset, sill + 0.22, 0.34), vec3(0.19, 0.13, 0.16));
        }
    }

    fn balcony(&mut self, left: f32, right: f32, floor: f32) {
        const REACH: f32 = 0.9;
        let middle = left.midpoint(right);
        let half = (right - left) / 2.0;
        ledge(self.parts.trim.color(STONE), middle, half + 0.06, [floor - 0.12, floor + 0.08], REACH + 0.06);
        let corners = [(left, 0.0), (left, REACH), (right, REACH), (right, 0.0)];
        railing(&mut self.parts.railings, &corners.map(|(x, z)| vec3(x, floor + 0.08, z)), 1.0);
    }

    /// Adds a moulding along the whole wall.
    fn band(&mut self, bottom: f32, top: f32, reach: f32) {
        let half = self.wall.width / 2.0;
        let right = if self.wall.wraps { half + reach } else { half };
        self.parts.trim.color(STONE).cuboid(vec3(-half, bottom, 0.0), vec3(right, top, reach));
    }

    fn brackets(&mut self, under: f32) {
        for x in self.wall.bays().flat_map(|bay| [bay - 1.0, bay, bay + 1.0]) {
            ledge(self.parts.trim.color(STONE), x, 0.11, [under - 0.42, under], 0.45);
        }
    }

    /// Adds corner stones, alternately long and short, up both ends of the wall.
    fn quoins(&mut self, top: f32) {
        let courses = ((top - GROUND_FLOOR) / 0.65) as usize;
        for (course, &bottom) in linspace(GROUND_FLOOR + 0.1, top, courses)[..courses].iter().enumerate() {
            let half_length = if course % 2 == 0 { 0.28 } else { 0.18 };
            for end in [-1.0, 1.0] {
                let x = end * (self.wall.width / 2.0 - half_length - 0.02);
                ledge(self.parts.trim.color(STONE), x, half_length, [bottom, bottom + 0.54], 0.06);
            }
        }
    }

    fn shop_front(&mut self) {
        const FASCIA: [f32; 2] = [3.3, GROUND_FLOOR - 0.25];
        let bays: Vec<f32> = self.wall.bays().collect();
        let door = *pick(&bays, self.rng);
        let has_awnings = self.rng.f32() < 0.7;
        let half = bays.len() as f32 * BAY / 2.0;
        ledge(self.parts.joinery.color(WHITE), 0.0, half - 0.1, FASCIA, 0.22);
        let sign_min = vec3(-1.9, FASCIA[0] + 0.14, 0.22 + PANE_OFFSET);
        let sign_max = vec2(1.9, FASCIA[1] - 0.12);
        self.parts.glazing.panel(sign_min, sign_max, glazing::sign(self.rng));
        for x in
            linspace(0.35 - half, half - 0.35, 1).into_iter().chain(bays[1..].iter().map(|x| x - BAY / 2.0))
        {
            ledge(&mut self.parts.joinery, x, 0.2, [0.0, FASCIA[0]], 0.18);
        }
        for x in bays {
            let (half, bottom, picture) = if x == door {
                (0.95, 0.0, glazing::door())
            } else {
                (1.3, 0.6, glazing::shop_window(self.rng))
            };
            self.parts.glazing.panel(vec3(x - half, bottom, PANE_OFFSET), vec2(x + half, FASCIA[0]), picture);
            if x != door {
                ledge(&mut self.parts.joinery, x, half, [0.0, bottom], 0.12);
                if has_awnings {
                    self.awning(x, FASCIA[0]);
                }
            }
        }
    }

    /// Adds an awning whose stripes alternate between the tinted joinery and the untinted trim.
    fn awning(&mut self, x: f32, top: f32) {
        for (stripe, edges) in linspace(x - 1.4, x + 1.4, 7).windows(2).enumerate() {
            let cloth = if stripe % 2 == 0 { &mut self.parts.joinery } else { &mut self.parts.trim };
            let edge = |drop, z| [vec3(edges[0], top - drop, z), vec3(edges[1], top - drop, z)];
            for [upper, lower] in [[edge(0.0, 0.2), edge(0.65, 1.6)], [edge(0.65, 1.6), edge(0.9, 1.6)]] {
                cloth.color(WHITE).face(&[lower[0], lower[1], upper[1], upper[0]]);
                cloth.face(&[upper[0], upper[1], lower[1], lower[0]]);
            }
        }
    }
}

/// Adds a cuboid that juts from the wall.
fn ledge(mesh: &mut MeshBuilder, x: f32, half_width: f32, [bottom, top]: [f32; 2], reach: f32) {
    mesh.cuboid(vec3(x - half_width, bottom, 0.0), vec3(x + half_width, top, reach));
}

/// Adds upright quads through the points `feet`, mapped for the railing texture.
pub fn railing(mesh: &mut MeshBuilder, feet: &[Vec3], height: f32) {
    for pair in feet.windows(2) {
        let left = pair[0];
        let right = pair[1];
        let up = Vec3::Y * height;
        let region = [Vec2::ZERO, vec2(left.distance(right) / height, 1.0)];
        mesh.textured_quad([left, right, right + up, left + up], region);
    }
}
