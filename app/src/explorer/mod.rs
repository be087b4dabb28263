//! The window: the only code that knows winit or egui.

mod app;
mod diagnosis;
mod display;
mod flight;
mod history;
mod hud;
mod lab;
mod swapchain;

use std::cell::RefCell;
use std::rc::Rc;

use glam::UVec2;
use zlab_renderer::{GpuOptions, GpuScene, Settings};
use zlab_scenes::Camera;

pub use display::check_display;
pub use lab::State;

use crate::failure::Result;
use lab::Lab;

/// Shows the scene until the window is closed, and returns the state that it was left in.
pub fn run(
    device: GpuOptions,
    scene: GpuScene,
    settings: Settings,
    camera: Camera,
    size: UVec2,
) -> Result<State> {
    let title = format!("zlab: {}", scene.source().name.replace(char::is_control, " "));
    let lab = Rc::new(RefCell::new(Lab::new(device, scene, settings, camera, size)?));
    app::show(&lab, title, size)?;
    Ok(lab.borrow().state())
}
