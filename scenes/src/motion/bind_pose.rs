//! A mesh's vertices before morphing and linear blend skinning, and what can be said of them afterwards.

use glam::{Affine3A, Mat3A, Vec3};

use crate::Aabb;
use crate::mesh::kept;

/// A joint's share in a vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Influence {
    /// An index into [`DeformedMesh::joints`](crate::DeformedMesh::joints).
    pub joint: u32,
    /// The share. Those of a vertex add up to 1.
    pub weight: f32,
}

/// A blend shape: what each vertex gains at a weight of 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MorphTarget {
    /// The offset of each position, or of none.
    pub positions: Vec<Vec3>,
    /// The offset of each normal, or of none.
    pub normals: Vec<Vec3>,
}

/// The vertices that a pose starts from.
#[derive(Clone, Debug, PartialEq)]
pub struct BindPose {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    influences: Vec<Vec<Influence>>,
    targets: Vec<MorphTarget>,
    /// The box around the vertices that each joint has a share in. Without joints, there is one around all.
    joint_bounds: Vec<Aabb>,
    /// The box around each target's offsets.
    target_bounds: Vec<Aabb>,
}

impl Influence {
    /// Drops the weights that are not positive, and scales the rest to add up to 1. A vertex that is left with
    /// none follows the first joint.
    pub(crate) fn normalised(mut influences: Vec<Self>) -> Vec<Self> {
        influences.retain(|it| it.weight > 0.0 && it.weight.is_finite());
        let total: f64 = influences.iter().map(|it| f64::from(it.weight)).sum();
        influences.iter_mut().for_each(|it| it.weight = (f64::from(it.weight) / total) as f32);
        if influences.is_empty() { vec![Self { joint: 0, weight: 1.0 }] } else { influences }
    }
}

impl BindPose {
    /// The most joints that one mesh may follow.
    pub const MAX_JOINTS: usize = 1 << 16;

    /// Returns a bind pose, or says why there is none. `influences` has an entry for each vertex, or is empty.
    /// Their weights are normalised.
    pub fn new(
        positions: Vec<Vec3>,
        normals: Vec<Vec3>,
        influences: Vec<Vec<Influence>>,
        targets: Vec<MorphTarget>,
    ) -> Result<Self, &'static str> {
        let offsets = || targets.iter().flat_map(|target| [&target.positions, &target.normals]);
        let is_whole = |length: usize| length == 0 || length == positions.len();
        if normals.len() != positions.len()
            || !offsets().map(Vec::len).chain([influences.len()]).all(is_whole)
        {
            return Err("its attributes are not all as long as its positions");
        }
        if !offsets().chain([&positions, &normals]).flatten().all(|vector| vector.is_finite()) {
            return Err("a vertex or a morph target is not finite");
        }
        let influences = Vec::from_iter(influences.into_iter().map(Influence::normalised));
        if influences.iter().flatten().any(|it| it.joint as usize >= Self::MAX_JOINTS) {
            return Err("a joint is past the limit of 65,536");
        }
        Ok(Self::with_bounds(positions, normals, influences, targets))
    }

    /// The bind pose of some of its vertices.
    pub(crate) fn with_vertices(&self, vertices: &[usize]) -> Self {
        let target = |it: &MorphTarget| MorphTarget {
            positions: kept(&it.positions, vertices),
            normals: kept(&it.normals, vertices),
        };
        let targets = self.targets.iter().map(target).collect();
        let [positions, normals] = [&self.positions, &self.normals].map(|it| kept(it, vertices));
        Self::with_bounds(positions, normals, kept(&self.influences, vertices), targets)
    }

    fn with_bounds(
        positions: Vec<Vec3>,
        normals: Vec<Vec3>,
        influences: Vec<Vec<Influence>>,
        targets: Vec<MorphTarget>,
    ) -> Self {
        let joints = influences.iter().flatten().map(|it| it.joint as usize + 1).max().unwrap_or(1);
        let mut joint_bounds = vec![Aabb::EMPTY; joints];
        for (vertex, &position) in positions.iter().enumerate() {
            let own =
                influences.get(vertex).map_or(&[Influence { joint: 0, weight: 1.0 }][..], Vec::as_slice);
            for bounds in own.iter().map(|it| it.joint as usize) {
                joint_bounds[bounds] = joint_bounds[bounds].union(Aabb::around([position]));
            }
        }
        let reach = |target: &MorphTarget| Aabb::around(target.positions.iter().copied().chain([Vec3::ZERO]));
        let target_bounds = targets.iter().map(reach).collect();
        Self { positions, normals, influences, targets, joint_bounds, target_bounds }
    }

    /// Returns the position of each vertex.
    pub fn positions(&self) -> &[Vec3] {
        &self.positions
    }

    /// Returns the normal of each vertex.
    pub fn normals(&self) -> &[Vec3] {
        &self.normals
    }

    /// Returns the joints that have a share in a vertex. There are none if the mesh only morphs.
    pub fn influences(&self, vertex: usize) -> &[Influence] {
        self.influences.get(vertex).map_or(&[], Vec::as_slice)
    }

    /// Returns the morph targets.
    pub fn targets(&self) -> &[MorphTarget] {
        &self.targets
    }

    /// Returns the position of each vertex under these skinning matrices and morph weights, which must be those of a
    /// [`Deformation`](crate::Deformation) of its mesh.
    pub fn posed_positions(&self, joints: &[Affine3A], weights: &[f32]) -> Vec<Vec3> {
        (0..self.positions.len()).map(|vertex| self.deformed(vertex, joints, weights).0).collect()
    }

    /// The joints that a pose must have.
    pub(super) fn joint_count(&self) -> usize {
        if self.influences.is_empty() { 0 } else { self.joint_bounds.len() }
    }

    /// The position and the normal of a vertex in a pose.
    pub(crate) fn deformed(&self, vertex: usize, joints: &[Affine3A], weights: &[f32]) -> (Vec3, Vec3) {
        let mut position = self.positions[vertex];
        let mut normal = self.normals[vertex];
        for (target, &weight) in self.targets.iter().zip(weights) {
            position += weight * target.positions.get(vertex).copied().unwrap_or_default();
            normal += weight * target.normals.get(vertex).copied().unwrap_or_default();
        }
        let mut blend = if self.influences.is_empty() { Affine3A::IDENTITY } else { Affine3A::ZERO };
        for &Influence { joint, weight } in self.influences(vertex) {
            blend.matrix3 += joints[joint as usize].matrix3 * weight;
            blend.translation += joints[joint as usize].translation * weight;
        }
        let turned = Mat3A::transpose(&blend.matrix3.inverse()) * normal;
        (blend.transform_point3(position), turned.normalize_or(self.normals[vertex]))
    }

    /// A box that holds every vertex of a pose, found without looking at any.
    ///
    /// A skinned vertex is a weighted mean of where each of its joints would take it, so it lies within the box
    /// around the joints' own boxes.
    pub(crate) fn bounds(&self, joints: &[Affine3A], weights: &[f32]) -> Aabb {
        let mut morph = Aabb::around([Vec3::ZERO]);
        for (reach, &weight) in self.target_bounds.iter().zip(weights) {
            let reach = Aabb::around([reach.min * weight, reach.max * weight]);
            morph = Aabb { min: morph.min + reach.min, max: morph.max + reach.max };
        }
        let joints = if self.influences.is_empty() { &[Affine3A::IDENTITY] } else { joints };
        let used = self.joint_bounds.iter().zip(joints).filter(|(bounds, _)| !bounds.is_empty());
        let posed = used.map(|(bounds, joint)| {
            let morphed = Aabb { min: bounds.min + morph.min, max: bounds.max + morph.max };
            let stretch = joint.matrix3.abs();
            let center = joint.transform_point3(morphed.center());
            // The device rounds at each term of its sums, by a share of the term and not of the result.
            let terms =
                stretch * morphed.min.abs().max(morphed.max.abs()) + Vec3::from(joint.translation.abs());
            Aabb::around([center]).grown(stretch * morphed.half_extent() + terms * 256.0 * f32::EPSILON)
        });
        posed.fold(Aabb::EMPTY, Aabb::union)
    }
}
