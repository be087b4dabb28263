//! Levels of detail (LOD), by meshoptimizer's edge collapse.

use meshopt::SimplifyOptions;

use super::adapter;
use crate::Mesh;

/// No level has fewer triangles than this, because a smaller mesh costs less than its draw call.
const MIN_TRIANGLES: usize = 16;

/// Returns the levels of detail of `mesh`, each with about half the triangles of the one before, and with its
/// error: how far its surface may be from the original, in the mesh's units.
///
/// A level has all of the mesh's positions and no other attribute, so its indices also suit the original
/// vertices. Open borders stay where they are, so that meshes which meet still do.
pub fn simplify(mesh: &Mesh) -> impl Iterator<Item = (Mesh, f32)> {
    let simpler = |(last, error): &(Mesh, f32)| {
        // Without `Permissive`, the seams of a flat-shaded mesh would hold every vertex in place.
        let options =
            SimplifyOptions::LockBorder | SimplifyOptions::ErrorAbsolute | SimplifyOptions::Permissive;
        let target = last.triangle_count() / 2;
        let mut added = 0.0;
        let positions = adapter(&last.positions);
        let indices =
            meshopt::simplify(&last.indices, &positions, 3 * target, f32::MAX, options, Some(&mut added));
        let is_worthwhile = (3 * MIN_TRIANGLES..last.indices.len() * 7 / 8).contains(&indices.len());
        is_worthwhile.then(|| (Mesh::new(last.positions.clone(), Vec::new(), indices), error + added))
    };
    let original = Mesh::new(mesh.positions.clone(), Vec::new(), mesh.indices.clone());
    std::iter::successors(Some((original, 0.0)), simpler).skip(1)
}
