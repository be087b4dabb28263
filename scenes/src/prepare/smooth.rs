//! The normals along which tessellation moves a surface without opening cracks.

use std::collections::{BTreeSet, HashMap, HashSet};

use glam::Vec3;

use crate::{Mesh, Scene};

/// The cosine of the angle, about 3°, past which two normals at one point make a crease.
const CREASE_COSINE: f32 = 0.9986;

/// Returns, for each vertex of each mesh, the normal that tessellation may bend and displace the surface
/// along.
///
/// All vertices at one position get the same normal, even across meshes, or cracks would open between their
/// patches. On a crease it is zero, so hard edges stay where they are and a cube stays a cube.
pub fn smooth_normals(meshes: &[Mesh]) -> Vec<Vec<Vec3>> {
    with_pinned(meshes, &HashSet::new())
}

/// Returns the [`smooth_normals`] of a scene's meshes, with zero on the rims where one part may meet another.
///
/// Parts that have their own transforms cannot bend a shared rim alike, so both leave it straight.
pub fn smooth_normals_in(scene: &Scene) -> Vec<Vec<Vec3>> {
    let mut by_transform: HashMap<[u32; 12], BTreeSet<usize>> = HashMap::new();
    for object in &scene.objects {
        let transform = object.transform.to_cols_array().map(|value| (value + 0.0).to_bits());
        by_transform.entry(transform).or_default().insert(object.mesh);
    }
    let mut pinned = HashSet::new();
    if by_transform.len() > 1 {
        // A displaced mesh has to move at its rim too.
        let rims = Vec::from_iter(
            scene.meshes.iter().map(|it| if it.relief.is_none() { rim(it) } else { Vec::new() }),
        );
        for part in HashSet::<BTreeSet<usize>>::from_iter(by_transform.into_values()) {
            pinned.extend(
                unpaired(part.iter().flat_map(|&mesh| rims[mesh].iter().copied())).into_iter().flatten(),
            );
        }
    }
    with_pinned(&scene.meshes, &pinned)
}

/// The bits of a position.
type Point = [u32; 3];

fn point(position: &Vec3) -> Point {
    // Adding zero makes -0 into +0.
    (position + 0.0).to_array().map(f32::to_bits)
}

/// The edges that have a triangle on one side only.
fn rim(mesh: &Mesh) -> Vec<[Point; 2]> {
    unpaired(mesh.indices.as_chunks::<3>().0.iter().flat_map(|triangle| {
        let [a, b, c] = triangle.map(|vertex| point(&mesh.positions[vertex as usize]));
        [[a, b], [b, c], [c, a]]
            .into_iter()
            .filter(|[from, to]| from != to)
            .map(|[from, to]| [from.min(to), from.max(to)])
    }))
}

fn unpaired(edges: impl Iterator<Item = [Point; 2]>) -> Vec<[Point; 2]> {
    let mut edges = Vec::from_iter(edges);
    edges.sort_unstable();
    edges.chunk_by(PartialEq::eq).filter(|copies| copies.len() == 1).map(|copies| copies[0]).collect()
}

fn with_pinned(meshes: &[Mesh], pinned: &HashSet<Point>) -> Vec<Vec<Vec3>> {
    let mut shared: HashMap<Point, Vec3> = pinned.iter().map(|&point| (point, Vec3::ZERO)).collect();
    for (position, normal) in meshes.iter().flat_map(|mesh| mesh.positions.iter().zip(&mesh.normals)) {
        let normal = normal.normalize_or_zero();
        let first = shared.entry(point(position)).or_insert(normal);
        if first.dot(normal) < CREASE_COSINE {
            *first = Vec3::ZERO;
        }
    }
    meshes
        .iter()
        .map(|mesh| mesh.positions.iter().map(|position| shared[&point(position)]).collect())
        .collect()
}
