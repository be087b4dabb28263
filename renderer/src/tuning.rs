//! The renderer's choices that depend on the class of device or on its driver. No pass asks which those are.

use crate::value::choice;

choice! {
    /// Another device to take this one for, so that the code that only it would run can be tested.
    #[non_exhaustive]
    pub enum TreatAs {
        /// A GPU, which still gets the workarounds for the real driver.
        Gpu = "gpu",
        /// An AMD GPU from RDNA on.
        Rdna = "rdna",
        /// A Mac under MoltenVK, which also lacks some features.
        MoltenVk = "moltenvk",
    }
}

/// The drivers and architectures that need something of their own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Driver {
    Lavapipe,
    MoltenVk,
    Rdna,
    /// Apple's, Arm's, Imagination's and Qualcomm's GPUs, under any other driver.
    TileBased,
    Other,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    is_cpu: bool,
    driver: Driver,
}

impl Tuning {
    pub fn new(is_cpu: bool, driver: Driver) -> Self {
        Self { is_cpu, driver }
    }

    pub fn treated_as(self, other: TreatAs) -> Self {
        let driver = match other {
            TreatAs::Gpu => self.driver,
            TreatAs::Rdna => Driver::Rdna,
            TreatAs::MoltenVk => Driver::MoltenVk,
        };
        Self { is_cpu: false, driver }
    }

    /// Whether prefix sums and the depth pyramid use subgroups and shared memory. On lavapipe a workgroup's
    /// barriers make the pyramid's base 34 times as slow as one loop for each tile.
    pub fn has_cooperative_kernels(self) -> bool {
        !self.is_cpu
    }

    /// The patches that one invocation of the filter takes. A GPU wants many threads. A CPU has few, and pays
    /// for each lane's fetch of what a cluster shares.
    pub fn patches_per_invocation(self) -> u32 {
        if self.is_cpu { 32 } else { 1 }
    }

    /// Whether patches are drawn a cluster at a time. lavapipe numbers a draw's tessellated vertices in 16 bits,
    /// and tears holes in a draw that makes more.
    pub fn needs_small_tessellated_draws(self) -> bool {
        self.driver == Driver::Lavapipe
    }

    /// The greatest tessellation factor. Vulkan promises 64. At 32, a cluster makes under 65,536 vertices.
    pub fn max_tessellation_factor(self) -> u32 {
        if self.needs_small_tessellated_draws() { 32 } else { 64 }
    }

    /// MoltenVK up to 1.4.0 fails on a pool of more occlusion queries than this.
    pub fn max_queries_in_pool(self) -> u32 {
        if self.driver == Driver::MoltenVk { 1 << 15 } else { u32::MAX }
    }

    /// Whether `rasterizer=off` takes away only the rasteriser. RDNA and Metal then skip the work on positions
    /// and the culling of primitives too.
    pub fn can_isolate_rasterizer(self) -> bool {
        !matches!(self.driver, Driver::Rdna | Driver::MoltenVk)
    }

    /// What to bear in mind about this device's figures.
    pub fn caveats(self) -> Vec<&'static str> {
        let mut caveats = Vec::new();
        if self.is_cpu {
            caveats.push("This device is the CPU, so its figures say nothing about a GPU.");
        }
        if matches!(self.driver, Driver::TileBased | Driver::MoltenVk) {
            caveats.push(
                "A tile-based GPU may remove hidden surfaces before it shades. Overdraw counts what passes the depth \
                 test in draw order, and so overstates what is shaded.",
            );
        }
        if self.driver == Driver::MoltenVk {
            caveats.push(
                "Exact depth needs `precise`, which turns off Metal's fast math, so vertex shaders are slower than an \
                 engine's.",
            );
        }
        caveats
    }
}
