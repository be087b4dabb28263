//! The window: the only code that knows winit or egui.

mod actions;
mod app;
mod display;
mod flight;
mod history;
mod hud;
mod job;
mod lesson;
mod opening;
mod playback;
mod shader_watch;
#[cfg(test)]
mod soak;
mod swapchain;
mod workbench;

use std::cell::RefCell;
use std::rc::Rc;

use glam::UVec2;

pub use display::check_display;
pub use flight::first_view;
pub use workbench::{Start, State, Workbench};

use crate::failure::Result;

/// Shows the scene until the window is closed, and returns the state that it was left in.
pub fn run(start: Start, size: UVec2) -> Result<State> {
    let bench = Rc::new(RefCell::new(Workbench::new(start, size)?));
    app::show(&bench, size)?;
    Ok(bench.borrow().state())
}
