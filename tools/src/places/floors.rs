//! The connected floors of a voxelised level. An agent can walk between any two points of one, and not off it.

use glam::Vec3;
use rerecast::CompactHeightfield;

/// Recast's four directions, in the order in which it numbers them.
const DIRECTIONS: [Vec3; 4] = [Vec3::NEG_X, Vec3::Z, Vec3::X, Vec3::NEG_Z];

pub struct Floor {
    /// The tile that it is in.
    pub tile: usize,
    /// The top of each of its cells, to within a voxel.
    pub cells: Vec<Vec3>,
    pub edges: Vec<Edge>,
}

/// A side of a cell at which a floor ends.
#[derive(Clone, Copy)]
pub struct Edge {
    pub point: Vec3,
    pub outwards: Vec3,
}

/// A span, and the column that it is in.
#[derive(Clone, Copy)]
struct Cell {
    x: i32,
    z: i32,
    span: usize,
}

pub fn connected(tile: usize, field: &CompactHeightfield) -> Vec<Floor> {
    let mut is_open = Vec::from_iter(field.areas.iter().map(|area| area.is_walkable()));
    let mut floors = Vec::new();
    for z in 0..field.height {
        for x in 0..field.width {
            for span in field.cell_at(x, z).index_range() {
                if std::mem::take(&mut is_open[span]) {
                    floors.push(flood(tile, field, Cell { x: x.into(), z: z.into(), span }, &mut is_open));
                }
            }
        }
    }
    floors
}

fn flood(tile: usize, field: &CompactHeightfield, first: Cell, is_open: &mut [bool]) -> Floor {
    let origin = Vec3::from(field.aabb.min.to_array());
    let voxel = Vec3::new(field.cell_size, field.cell_height, field.cell_size);
    let mut floor = Floor { tile, cells: Vec::new(), edges: Vec::new() };
    let mut pending = vec![first];
    while let Some(Cell { x, z, span }) = pending.pop() {
        let point = origin + voxel * Vec3::new(x as f32 + 0.5, field.spans[span].y.into(), z as f32 + 0.5);
        floor.cells.push(point);
        for (direction, outwards) in (0..).zip(DIRECTIONS) {
            let linked =
                field.spans[span].con(direction).map(|layer| field.con_indices(x, z, direction, layer));
            match linked.filter(|&(_, _, span)| field.areas[span].is_walkable()) {
                Some((x, z, span)) if std::mem::take(&mut is_open[span]) => pending.push(Cell { x, z, span }),
                Some(_) => {}
                None => floor.edges.push(Edge { point, outwards }),
            }
        }
    }
    floor
}
