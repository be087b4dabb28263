//! Levels of detail, by meshoptimizer's edge collapse.

use meshopt::SimplifyOptions;

use super::adapter;
use crate::Mesh;

/// A mesh this small costs less than its draw.
const FEWEST_TRIANGLES: usize = 16;

/// Ever simpler versions of `mesh`, each with about half the triangles of the last, and with how far its
/// surface may be from the original. They have its positions and no other attribute, so indices carry over.
///
/// Open borders stay where they are, so that meshes which meet still do.
pub fn simplify(mesh: &Mesh) -> impl Iterator<Item = (Mesh, f32)> {
    let simpler = |(last, error): &(Mesh, f32)| {
        // Permissive, or the seams of a flat-shaded mesh would hold every vertex in place.
        let options =
            SimplifyOptions::LockBorder | SimplifyOptions::ErrorAbsolute | SimplifyOptions::Permissive;
        let (target, mut added) = (last.triangle_count() / 2, 0.0);
        let positions = adapter(&last.positions);
        let indices =
            meshopt::simplify(&last.indices, &positions, 3 * target, f32::MAX, options, Some(&mut added));
        let is_worthwhile = (3 * FEWEST_TRIANGLES..last.indices.len() * 7 / 8).contains(&indices.len());
        is_worthwhile.then(|| (Mesh::new(last.positions.clone(), Vec::new(), indices), error + added))
    };
    let original = Mesh::new(mesh.positions.clone(), Vec::new(), mesh.indices.clone());
    std::iter::successors(Some((original, 0.0)), simpler).skip(1)
}
