//! Axis-aligned bounding boxes.

use glam::{Affine3A, BVec3, Vec3};

/// An axis-aligned bounding box (AABB).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aabb {
    /// The corner with the lowest coordinates.
    pub min: Vec3,
    /// The corner with the highest coordinates.
    pub max: Vec3,
}

impl Aabb {
    /// The box that holds nothing, which is the identity of [`Aabb::union`].
    pub const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    /// Returns the smallest box that holds all of `points`, or [`Aabb::EMPTY`] if there are none.
    pub fn around(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| bounds.union(Self { min: point, max: point }))
    }

    /// Returns the smallest box that holds both boxes.
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// Returns whether the box holds no point. A box around a single point is not empty.
    pub fn is_empty(self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    /// Returns the point midway between the two corners.
    pub fn center(self) -> Vec3 {
        self.min.midpoint(self.max)
    }

    /// Returns half the box's size along each axis. It is measured from the rounded [`Aabb::center`], so that
    /// the two together never describe a smaller box.
    pub fn half_extent(self) -> Vec3 {
        (self.max - self.center()).max(self.center() - self.min)
    }

    /// Returns the distance from `point` to the nearest point of the box, which is 0 inside it.
    pub fn distance_from(self, point: Vec3) -> f32 {
        point.distance(point.clamp(self.min, self.max))
    }

    /// Returns the radius of the bounding sphere around [`Aabb::center`].
    pub fn radius(self) -> f32 {
        self.half_extent().length()
    }

    /// Returns the box with each face moved outwards by `margin` along its axis.
    pub fn grown(self, margin: Vec3) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// Returns the eight corners. Bits 0, 1 and 2 of a corner's index choose `max` for X, Y and Z.
    pub fn corners(self) -> [Vec3; 8] {
        std::array::from_fn(|i| {
            Vec3::select(BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), self.max, self.min)
        })
    }

    /// Returns the box around this one after any affine transform, shear and mirroring included.
    pub fn transformed(self, transform: &Affine3A) -> Self {
        if self.is_empty() {
            return self;
        }
        Self::around(self.corners().map(|corner| transform.transform_point3(corner)))
    }
}
