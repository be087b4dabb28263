//! The order of draws, for the device and for the CPU's rasteriser alike.

use fastrand::Rng;
use glam::Vec3;
use zlab_scenes::Camera;

use crate::settings::Order;

/// The key of an object in a stable sort, so that objects with one key stay in scene order whatever else is culled.
pub(crate) fn sort_key(order: Order, seed: u32, camera: &Camera, object: u32, center: Vec3) -> u32 {
    let depth = || ordered_bits((center - camera.eye).dot(camera.forward()));
    match order {
        Order::Scene => 0,
        Order::FrontToBack => depth(),
        Order::BackToFront => !depth(),
        Order::Random => {
            // Twice, since the first numbers from neighbouring seeds are too alike to be a fair shuffle.
            let mixed = Rng::with_seed(u64::from(seed) << 32 | u64::from(object)).u64(..);
            Rng::with_seed(mixed).u32(..)
        }
    }
}

/// An integer that orders as the float does.
fn ordered_bits(value: f32) -> u32 {
    if value.is_sign_negative() { !value.to_bits() } else { value.to_bits() | 1 << 31 }
}
