/// Heights that tessellation adds along a mesh's smooth normals.
///
/// The map lies in the mesh's own XZ plane and repeats. It depends on position alone, and not on texture
/// coordinates, so it opens no crack along a seam.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Relief {
    /// A power of two.
    pub side: u32,
    /// In the mesh's units, in rows along X.
    pub heights: Vec<f32>,
    /// The distance from one height to the next.
    pub spacing: f32,
}

impl Relief {
    pub fn from_fn(side: u32, spacing: f32, height: impl Fn(u32, u32) -> f32) -> Self {
        Self {
            side,
            spacing,
            heights: (0..side * side).map(|index| height(index % side, index / side)).collect(),
        }
    }

    /// The farthest that it moves a surface.
    pub fn amplitude(&self) -> f32 {
        self.heights.iter().fold(0.0, |most, height| height.abs().max(most))
    }

    /// A bound on the slope of the heights, interpolated bilinearly.
    pub fn steepest(&self) -> f32 {
        let side = self.side as usize;
        let step = |next: &dyn Fn(usize) -> usize| {
            (0..side * side)
                .fold(0.0, |most, index| (self.heights[index] - self.heights[next(index)]).abs().max(most))
        };
        let (along_x, along_z): (f32, f32) =
            (step(&|i| i - i % side + (i + 1) % side), step(&|i| (i + side) % (side * side)));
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
