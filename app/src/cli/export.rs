//! `zlab export`: writes a scene as a GLB file.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use zlab_tools::capture::SceneSummary;

use super::output::{report, warn};
use super::scene_flags::{ImportFlags, SCENE_HELP};
use super::time_flags::TimeFlags;
use crate::failure::{Failure, Result};
use zlab_tools::text::count;

#[derive(Args)]
pub struct Export {
    #[arg(help = SCENE_HELP)]
    scene: OsString,
    #[command(flatten)]
    import: ImportFlags,
    /// The file to write
    #[arg(value_name = "OUT.glb")]
    out: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    /// Print what was written as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    time: TimeFlags,
}

impl Export {
    pub fn run(self) -> Result<()> {
        let name = self.out.display();
        if !self.out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("glb")) {
            return Err(Failure::Input(format!(
                "{name} does not end in .glb, the only format that is written"
            )));
        }
        if self.out.exists() && !self.force {
            return Err(Failure::Input(format!("{name} exists: choose another name, or pass --force")));
        }
        let scene = self.time.posed(self.import.open(&self.scene)?)?;
        let left_out = [
            ("paths", scene.paths.len()),
            ("height maps", scene.reliefs.len()),
            ("animations", scene.motion.animations.len()),
            ("collision meshes", scene.colliders.len()),
            ("levels of detail", scene.meshes.iter().filter(|mesh| mesh.authored_levels.is_some()).count()),
            ("settings", scene.settings.len()),
        ];
        for (what, _) in left_out.iter().filter(|(_, count)| *count > 0) {
            warn(&format!("the scene's {what} are left out of the GLB"));
        }
        if scene.sun.is_some() {
            warn("the scene's sun is left out of the GLB");
        }
        let bytes = zlab_scenes::to_glb(&scene).map_err(|error| Failure::Input(error.to_string()))?;
        zlab_tools::files::write_bytes(&self.out, &bytes)?;

        let summary = SceneSummary::of(&scene);
        let [objects, triangles, size] =
            [summary.objects as u64, summary.triangles, bytes.len() as u64].map(count);
        let written = json!({ "format": 1, "scene": summary, "bytes": bytes.len() });
        report(&written, self.json, |_| {
            format!("{name}: {objects} objects, {triangles} triangles, {size} bytes")
        })
    }
}
