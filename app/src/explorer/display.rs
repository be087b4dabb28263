//! egui-ash panics if it cannot open a window, so we look first.

use crate::failure::{Failure, Result};

pub fn check_display() -> Result<()> {
    connect().map_err(|cause| {
        Failure::Input(format!("there is no display for the window ({cause}); `zlab capture` needs none"))
    })
}

/// Chooses between Wayland and X11 as winit does.
#[cfg(all(unix, not(target_os = "macos")))]
fn connect() -> std::result::Result<(), String> {
    use std::path::PathBuf;

    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    if variable("WAYLAND_SOCKET").is_some() {
        Ok(())
    } else if let Some(name) = variable("WAYLAND_DISPLAY") {
        let socket = PathBuf::from(variable("XDG_RUNTIME_DIR").unwrap_or_default()).join(name);
        let connection = std::os::unix::net::UnixStream::connect(&socket);
        connection.map(drop).map_err(|error| format!("WAYLAND_DISPLAY={}: {error}", socket.display()))
    } else if let Some(name) = variable("DISPLAY") {
        // The connection is kept: a server without clients resets, and would turn away the next one.
        x11rb::connect(None)
            .map(std::mem::forget)
            .map_err(|error| format!("DISPLAY={}: {error}", name.display()))
    } else {
        Err("neither DISPLAY nor WAYLAND_DISPLAY is set".into())
    }
}

#[cfg(not(all(unix, not(target_os = "macos"))))]
fn connect() -> std::result::Result<(), String> {
    Ok(())
}
