//! Height maps for displacement mapping.

/// A height map, by which tessellation displaces a mesh along its smooth normals. `Relief` is another name
/// for this type.
///
/// The map lies in the mesh's own XZ plane and repeats. It depends on position alone, and not on texture
/// coordinates, so it opens no crack along a seam.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HeightMap {
    /// The number of samples along each side of the square map, which must be a power of two.
    pub side: u32,
    /// The `side` × `side` displacements in the mesh's units, in rows along X.
    pub heights: Vec<f32>,
    /// The distance from one sample to the next, in the mesh's units.
    pub spacing: f32,
}

impl HeightMap {
    /// Builds a map by calling `height` with each sample's column (X) and row (Z).
    pub fn from_fn(side: u32, spacing: f32, height: impl Fn(u32, u32) -> f32) -> Self {
        Self {
            side,
            spacing,
            heights: (0..side * side).map(|index| height(index % side, index / side)).collect(),
        }
    }

    /// Returns the largest displacement in either direction, by which a displaced mesh's bounds must grow.
    pub fn amplitude(&self) -> f32 {
        self.heights.iter().fold(0.0, |max, height| height.abs().max(max))
    }

    /// Returns an upper bound on the slope of the heights when they are interpolated bilinearly.
    pub fn steepest(&self) -> f32 {
        let side = self.side as usize;
        let step = |next: &dyn Fn(usize) -> usize| {
            (0..side * side)
                .fold(0.0, |max, index| (self.heights[index] - self.heights[next(index)]).abs().max(max))
        };
        let along_x: f32 = step(&|i| i - i % side + (i + 1) % side);
        let along_z: f32 = step(&|i| (i + side) % (side * side));
        along_x.hypot(along_z) / self.spacing
    }

    pub(crate) fn is_valid(&self) -> bool {
        let is_square =
            self.side.is_power_of_two() && self.heights.len() as u64 == u64::from(self.side).pow(2);
        is_square
            && self.spacing > 0.0
            && self.spacing.is_finite()
            && self.heights.iter().all(|height| height.is_finite())
    }
}
