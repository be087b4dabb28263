//! Panda3D, in a process of its own: see `panda.py`.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use glam::Vec3;
use serde::de::DeserializeOwned;
use serde_json::json;
use zlab_scenes::{Camera, Projection};

use crate::common::{Result, SIZE};

pub struct Panda {
    child: Child,
    answers: BufReader<ChildStdout>,
    pub device: String,
}

impl Panda {
    /// Starts Panda3D on a GLB file. `ZLAB_PYTHON` may name an interpreter that has it installed.
    pub fn open(glb: &Path) -> Result<Self> {
        let mut child = Command::new(std::env::var_os("ZLAB_PYTHON").unwrap_or("python3".into()))
            .args(["-c", include_str!("panda.py")])
            .arg(glb)
            .args([SIZE.x, SIZE.y].map(|side| side.to_string()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let answers = BufReader::new(child.stdout.take().ok_or("no pipe")?);
        let mut panda = Self { child, answers, device: String::new() };
        panda.device = panda.answer()?;
        Ok(panda)
    }

    /// Draws a frame from each camera in a row, and returns the time of each.
    pub fn frame_ms(&mut self, cameras: &[Camera], picture: Option<&Path>) -> Result<Vec<f64>> {
        let describe = |camera: &Camera| {
            let Projection::Perspective { fov_y } = camera.projection else {
                return Err("the peer takes perspective cameras only");
            };
            let [eye, forward, up] =
                [camera.eye, camera.forward(), camera.rotation * Vec3::Y].map(|vector| vector.to_array());
            Ok(json!({ "eye": eye, "forward": forward, "up": up, "fov_y": fov_y }))
        };
        let cameras = cameras.iter().map(describe).collect::<std::result::Result<Vec<_>, _>>()?;
        let requests = self.child.stdin.as_mut().ok_or("no pipe")?;
        writeln!(requests, "{}", json!({ "cameras": cameras, "picture": picture }))?;
        self.answer()
    }

    fn answer<T: DeserializeOwned>(&mut self) -> Result<T> {
        let mut line = String::new();
        self.answers.read_line(&mut line)?;
        Ok(serde_json::from_str(&line).map_err(|_| "Panda3D did not answer; tools/bench sets it up")?)
    }
}

impl Drop for Panda {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.child.wait();
    }
}
