//! Levels of detail (LOD), by meshoptimizer's edge collapse.

use std::collections::HashMap;

use glam::{Vec2, Vec3};
use meshopt::{SimplifyOptions, SimplifyVertex};

use super::adapter;
use crate::Mesh;

/// No level has fewer triangles than this, because a smaller mesh costs less than its draw call.
const MIN_TRIANGLES: usize = 16;

/// meshoptimizer counts a difference of 1 over an area as a distance of that area's side, times these weights.
const NORMAL_WEIGHT: f32 = 0.25;
const COLOR_WEIGHT: f32 = 1.0;

/// With a greater weight, the rounding of texture coordinates would count as error.
const MAX_UV_WEIGHT: f32 = 50.0;

/// A mesh picks flat colours from a palette if this share of its vertices is on seams, and this share of its triangles
/// has no area in the texture. Keeping its seams would hold all of it in place, so crossing one counts as a change of
/// colour, with this weight.
const PALETTE_SHARE: f32 = 0.25;
const PALETTE_UV_WEIGHT: f32 = 4.0;

/// meshoptimizer takes 32 attributes, which leaves room for this many poses.
pub const MAX_SIMPLIFIED_POSES: usize = 7;

/// Returns the levels of detail of `mesh`, each with about half the triangles of the one before, and with its
/// error in the mesh's units: how far its surface may be from the original, or how wide a patch of it may have other
/// normals, colours or texels.
///
/// A level has all of the mesh's positions and no other attribute, so its indices also suit the original
/// vertices, and any skin or morph of them. Open borders stay where they are, so that meshes which meet still do, and
/// so do seams of its texture or its colours, for as long as they can.
pub fn simplify(mesh: &Mesh) -> impl Iterator<Item = (Mesh, f32)> {
    simplify_in_poses(mesh, &[])
}

/// Does the same for a mesh that deforms, and also keeps its shape in each of `poses`. A pose has a position for each
/// vertex, and those past [`MAX_SIMPLIFIED_POSES`] are ignored.
pub fn simplify_in_poses<'a>(
    mesh: &'a Mesh,
    poses: &[Vec<Vec3>],
) -> impl Iterator<Item = (Mesh, f32)> + use<'a> {
    let mut seams = seams_of(mesh);
    let has_palette = has_palette(mesh, &seams);
    if has_palette {
        seams.fill(false);
    }
    let has_seams = seams.contains(&true);
    let attributes = Attributes::of(mesh, poses, has_palette);
    let halve = move |last: &Mesh, on_seams: SimplifyVertex| {
        // Without `Permissive`, the creases of a flat-shaded mesh would hold every vertex in place.
        let options = SimplifyOptions::LockBorder
            | SimplifyOptions::ErrorAbsolute
            | SimplifyOptions::Permissive
            | SimplifyOptions::ErrorClamped;
        let weights = attributes.weights(mesh, &last.indices);
        let flags = Vec::from_iter(
            seams.iter().map(|&is_seam| if is_seam { on_seams } else { SimplifyVertex::None }),
        );
        let mut error = 0.0;
        let indices = meshopt::simplify_with_attributes_and_locks(
            &last.indices,
            &adapter(&last.positions),
            &attributes.values,
            &weights,
            size_of_val(weights.as_slice()),
            &flags,
            3 * (last.triangle_count() / 2),
            f32::MAX,
            options,
            Some(&mut error),
        );
        (indices, error)
    };
    let simpler = move |(last, error): &(Mesh, f32)| {
        let (mut indices, mut added) = halve(last, SimplifyVertex::Lock);
        // A seam on a flat surface can slide with almost no reported error. So seams move only once they hold the mesh
        // up, and are then taken to move by half a triangle's width.
        if has_seams && indices.len() > last.indices.len() * 9 / 16 {
            (indices, added) = halve(last, SimplifyVertex::Protect);
            added = added.max(triangle_width(&indices, |vertex| mesh.positions[vertex]) / 2.0);
        }
        let is_worthwhile = (3 * MIN_TRIANGLES..last.indices.len() * 7 / 8).contains(&indices.len());
        is_worthwhile.then(|| (Mesh::new(last.positions.clone(), Vec::new(), indices), error + added))
    };
    let original = Mesh::new(mesh.positions.clone(), Vec::new(), mesh.indices.clone());
    std::iter::successors(Some((original, 0.0)), simpler).skip(1)
}

/// All that a collapse should keep but the positions at rest, interleaved.
struct Attributes {
    values: Vec<f32>,
    poses: usize,
    has_palette: bool,
}

impl Attributes {
    fn of(mesh: &Mesh, poses: &[Vec<Vec3>], has_palette: bool) -> Self {
        let is_whole = |pose: &&Vec<Vec3>| pose.len() == mesh.positions.len();
        let poses = Vec::from_iter(poses.iter().filter(is_whole).take(MAX_SIMPLIFIED_POSES));
        let mut values = Vec::new();
        for (vertex, &position) in mesh.positions.iter().enumerate() {
            values.extend(mesh.normals.get(vertex).copied().unwrap_or_default().to_array());
            if !mesh.colors.is_empty() {
                // The root is nearer to what the eye sees than a linear colour is.
                values.extend(mesh.colors.get(vertex).copied().unwrap_or_default().to_array().map(f32::sqrt));
            }
            for uvs in uv_sets(mesh) {
                values.extend(uvs[vertex].to_array());
            }
            for pose in &poses {
                values.extend((pose[vertex] - position).to_array());
            }
        }
        values.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
        Self { values, poses: poses.len(), has_palette }
    }

    /// A texture or a pose that slips by the width of a triangle counts as an error of that width.
    fn weights(&self, mesh: &Mesh, indices: &[u32]) -> Vec<f32> {
        let mut weights = vec![NORMAL_WEIGHT; 3];
        if !mesh.colors.is_empty() {
            weights.extend([COLOR_WEIGHT; 4]);
        }
        for uvs in uv_sets(mesh) {
            let width = triangle_width(indices, |vertex| uvs[vertex].extend(0.0));
            let most = if self.has_palette { PALETTE_UV_WEIGHT } else { MAX_UV_WEIGHT };
            weights.extend([1.0 / width.max(1.0 / most); 2]);
        }
        if self.poses > 0 {
            let width = triangle_width(indices, |vertex| mesh.positions[vertex]);
            weights.extend(vec![if width > 1e-12 { 1.0 / width } else { 0.0 }; 3 * self.poses]);
        }
        weights
    }
}

fn uv_sets(mesh: &Mesh) -> impl Iterator<Item = &Vec<Vec2>> {
    [&mesh.uvs, &mesh.second_uvs].into_iter().filter(|uvs| uvs.len() == mesh.positions.len())
}

/// The root of the mean area of the triangles, with their corners at `place`.
fn triangle_width(indices: &[u32], place: impl Fn(usize) -> Vec3) -> f32 {
    let triangles = indices.as_chunks::<3>().0;
    let area = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| place(vertex as usize).as_dvec3());
        (b - a).cross(c - a).length() / 2.0
    };
    (triangles.iter().map(area).sum::<f64>() / triangles.len() as f64).sqrt() as f32
}

fn has_palette(mesh: &Mesh, seams: &[bool]) -> bool {
    let has_no_area = |corners: &&[u32; 3]| {
        let [a, b, c] = corners.map(|vertex| mesh.uvs.get(vertex as usize).copied().unwrap_or_default());
        (b - a).perp_dot(c - a).abs() <= 1e-3 * a.distance_squared(b).max(a.distance_squared(c))
    };
    let flat_triangles = mesh.indices.as_chunks().0.iter().filter(has_no_area).count();
    let on_seams = seams.iter().filter(|&&is_seam| is_seam).count();
    on_seams as f32 > PALETTE_SHARE * seams.len() as f32
        && flat_triangles as f32 > PALETTE_SHARE * mesh.triangle_count() as f32
}

/// Marks each vertex that shares its position with one of another colour or other texture coordinates.
fn seams_of(mesh: &Mesh) -> Vec<bool> {
    let mut flags = vec![false; mesh.positions.len()];
    if uv_sets(mesh).next().is_none() && mesh.colors.is_empty() {
        return flags;
    }
    let mut firsts = HashMap::with_capacity(flags.len());
    for (vertex, position) in mesh.positions.iter().enumerate() {
        // Adding zero turns -0 into 0, which is the same place.
        let first = *firsts.entry(position.to_array().map(|it| (it + 0.0).to_bits())).or_insert(vertex);
        if uv_sets(mesh).any(|uvs| uvs[vertex] != uvs[first])
            || mesh.colors.get(vertex) != mesh.colors.get(first)
        {
            flags[first] = true;
            flags[vertex] = true;
        }
    }
    flags
}

#[cfg(test)]
mod tests {
    use glam::{Vec4, vec3};

    use super::*;

    const CELLS: usize = 32;

    /// A flat square of side 1, in which each cell has vertices of its own.
    fn road() -> Mesh {
        let mut mesh = Mesh::default();
        for cell in 0..CELLS * CELLS {
            let first = mesh.positions.len() as u32;
            let corners = [(0, 0), (1, 0), (1, 1), (0, 1)];
            let place =
                |(x, y)| vec3((cell % CELLS + x) as f32, (cell / CELLS + y) as f32, 0.0) / CELLS as f32;
            mesh.positions.extend(corners.map(place));
            mesh.indices.extend([0, 1, 2, 0, 2, 3].map(|corner| first + corner));
        }
        mesh.normals = vec![Vec3::Z; mesh.positions.len()];
        mesh
    }

    /// The marking is 2 by 16 cells, in the middle of the road.
    fn is_on_marking(vertex: usize) -> bool {
        let cell = vertex / 4;
        (15..17).contains(&(cell % CELLS)) && (8..24).contains(&(cell / CELLS))
    }

    #[test]
    fn a_marking_on_a_flat_road_survives_every_level_that_claims_a_small_error() {
        let vertices = || 0..road().positions.len();
        let uvs = vertices().map(|it| Vec2::splat(if is_on_marking(it) { 0.75 } else { 0.25 })).collect();
        let colors = vertices().map(|it| Vec4::splat(f32::from(is_on_marking(it)))).collect();
        for mesh in [Mesh { uvs, ..road() }, Mesh { colors, ..road() }] {
            let (simplest, _) = simplify(&mesh).take_while(|(_, error)| *error < 0.005).last().unwrap();
            assert!(simplest.triangle_count() <= mesh.triangle_count() / 4, "{}", simplest.triangle_count());
            let mut painted = 0.0;
            for (index, corners) in simplest.indices.chunks(3).enumerate() {
                let [a, b, c] = simplest.triangle(index);
                let share = corners.iter().filter(|&&it| is_on_marking(it as usize)).count() as f32 / 3.0;
                assert!(share == 0.0 || share == 1.0, "triangle {index} crosses the marking's edge");
                painted += share * (b - a).cross(c - a).length() / 2.0;
            }
            assert!((painted * 32.0 - 1.0).abs() < 0.01, "{painted}");
        }
    }

    #[test]
    fn a_banner_that_is_flat_at_rest_keeps_the_triangles_that_its_waves_need() {
        let banner = road().reordered();
        let waved = Vec::from_iter(
            banner.positions.iter().map(|it| it.with_z(0.1 * (20.0 * it.x).sin() * (20.0 * it.y).sin())),
        );
        let fewest = |poses: &[Vec<Vec3>]| {
            let levels = simplify_in_poses(&banner, poses).take_while(|(_, error)| *error < 0.01);
            levels.last().map_or(banner.triangle_count(), |(level, _)| level.triangle_count())
        };
        assert!(fewest(&[waved]) >= 4 * fewest(&[]));
    }
}
