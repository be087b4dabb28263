//! The passes of a frame. Each takes what it reads, returns what it makes, and owns its history.
//!
//! `selection` chooses candidates on the CPU and `device_selection` on the device, `occlusion` tests them,
//! `culling` turns the survivors into draws on the device, and `drawing` makes those draws.

pub(crate) mod animation;
pub(crate) mod attachments;
pub(crate) mod commands;
pub(crate) mod cull_reasons;
pub(crate) mod culling;
pub(crate) mod device_selection;
pub(crate) mod drawing;
pub(crate) mod inputs;
pub(crate) mod occlusion;
pub(crate) mod payoff;
mod scan;
pub(crate) mod selection;
pub(crate) mod shadows;
mod sort;
pub(crate) mod stateful;
pub(crate) mod visibility;
