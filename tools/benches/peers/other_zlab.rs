//! Another zlab binary, such as an earlier release, driven through its `capture` command.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};
use zlab_scenes::Camera;
use zlab_tools::capture::Viewpoint;

use crate::common::{Result, SIZE};

pub struct OtherZlab {
    pub binary: PathBuf,
    pub glb: PathBuf,
    /// A folder for its scene file and its results.
    pub folder: PathBuf,
}

impl OtherZlab {
    /// Draws a frame from each camera in a row with its own `fast`, after `warm_up` frames from the first, and
    /// returns their median time.
    pub fn frame_ms(&self, cameras: &[Camera], warm_up: usize) -> Result<f64> {
        let scene = self.folder.join("other.toml");
        std::fs::write(&scene, scene_file(&self.glb.canonicalize()?, cameras)?)?;
        let output = Command::new(&self.binary)
            .arg("capture")
            .arg(scene)
            .args(["--path", "shot", "--json", "--force", "--size", &format!("{}x{}", SIZE.x, SIZE.y)])
            .args(["--frames", &cameras.len().to_string(), "--warmup", &warm_up.to_string(), "--out"])
            .arg(self.folder.join("other"))
            .output()
            .map_err(|error| format!("{}: {error}", self.binary.display()))?;
        let capture: Value =
            serde_json::from_slice(&output.stdout).map_err(|_| String::from_utf8_lossy(&output.stderr))?;
        Ok(capture["frame_ms"]["median"].as_f64().ok_or("its capture has no frame time")?)
    }
}

/// A scene file with the model, and a path with a key for each camera.
fn scene_file(glb: &Path, cameras: &[Camera]) -> Result<String> {
    let keys = Vec::from_iter(cameras.iter().map(Viewpoint::of));
    let file = json!({ "format": 1, "model": [{ "file": glb }], "path": [{ "name": "shot", "keys": keys }] });
    Ok(toml::to_string(&file)?)
}
