//! What the user asks of the workbench. A failure is shown, and leaves things as they were.

use std::path::PathBuf;
use std::sync::Arc;

use glam::Vec2;
use zlab_renderer::{Domain, Preset, Setting, Settings};

use super::sharing::Recording;
use super::{Selection, Workbench};
use crate::explorer::actions::Action;
use crate::explorer::history::Baseline;
use crate::explorer::opening::Opening;
use crate::failure::{Failure, Result};

impl Workbench {
    pub fn act(&mut self, action: Action) {
        if let Err(failure) = self.try_to(action) {
            self.tell(failure, true);
        }
    }

    fn try_to(&mut self, action: Action) -> Result<()> {
        let scene = self.scene.source().clone();
        let camera = self.flight.camera;
        match action {
            Action::NextView => self.next_view()?,
            Action::NextCamera => {
                let next = scene.cameras.iter().skip_while(|named| named.camera != camera).nth(1);
                self.flight.go_to(next.map_or(scene.default_camera(), |named| named.camera));
            }
            Action::FrameSelection => self.flight.frame(self.selected_bounds().unwrap_or(self.bounds)),
            Action::Orbit => self.flight.orbits ^= true,
            Action::PlayPath if self.flight.playing.is_some() => self.flight.playing = None,
            Action::PlayPath => {
                let path =
                    scene.paths.first().ok_or_else(|| Failure::Input("This scene has no path.".into()))?;
                self.flight.playing = Some((path.clone(), 0.0));
            }
            Action::PlayTime if scene.motion.is_empty() => {
                return Err(Failure::Input("Nothing in this scene moves.".into()));
            }
            Action::PlayTime => self.playback.play_or_pause(),
            Action::Freeze => {
                match self.renderer.frozen() {
                    Some(_) => self.renderer.replay(None),
                    None => drop(self.renderer.freeze_explained(&self.camera(), &self.settings)?),
                }
                self.start_over()?;
            }
            Action::ShowRemoved => {
                self.shows_removed ^= true;
                self.start_over()?;
            }
            Action::Pin if self.history.pinned.is_some() => self.history.pinned = None,
            Action::Pin => {
                self.history.pinned =
                    Some(Baseline { settings: self.settings.clone(), samples: self.history.now.clone() })
            }
            Action::FindFloor => self.find_floor()?,
            Action::Diagnose | Action::Audit | Action::Survey if self.inquiries.is_running() => {}
            Action::Diagnose => self.start_diagnosis(),
            Action::Audit => self.start_audit()?,
            Action::Survey => self.start_survey(),
            Action::NextWorst => self.go_to_next_worst()?,
            Action::Screenshot => {
                self.save_screenshot().map(|path| self.tell(format!("Saved {}", path.display()), false))?
            }
            Action::Record => match self.recording.take() {
                Some(recording) => self
                    .save_script(recording)
                    .map(|path| self.tell(format!("Saved {}, for zlab run", path.display()), false))?,
                None => self.recording = Some(Recording::new()),
            },
            Action::NextStep => self.turn_page(1)?,
            Action::PreviousStep => self.turn_page(-1)?,
            // The HUD handles these itself.
            Action::Open | Action::CopyCommand | Action::HidePanels | Action::Help | Action::Quit => {}
        }
        Ok(())
    }

    fn next_view(&mut self) -> Result<()> {
        let Domain::Choice(names) = Setting::named("view")?.domain else { return Ok(()) };
        let now = self.settings.get("view")?;
        let later = names.iter().cycle().skip_while(|name| **name != now).skip(1).take(names.len());
        let next = later.into_iter().find_map(|name| self.with("view", name).ok());
        self.settings = next.unwrap_or(self.settings.clone());
        Ok(())
    }

    /// The settings that choosing a value would give, or why it cannot be chosen.
    pub fn with(&self, key: &str, value: &str) -> Result<Settings> {
        let settings = self.settings.with(&format!("{key}={value}"))?;
        Ok(settings.check(self.scene.gpu().info()).map(|()| settings)?)
    }

    /// Presets differ in how they draw a picture, so choosing one leaves the choice of picture alone.
    pub fn with_preset(&self, preset: &Preset) -> Settings {
        preset.settings.with_lossy_from(&self.settings.reference())
    }

    /// Selects the object under `point`, which is in half heights from the middle of the picture, with +Y up.
    pub fn pick(&mut self, point: Vec2) {
        let camera = self.flight.camera;
        self.selection = None;
        let mut scene = self.scene.source().clone();
        self.playback.moment.inspect(|&moment| Arc::make_mut(&mut scene).bake_pose(moment));
        if let Some(hit) = scene.pick(camera.ray(point)) {
            self.flight.reach = (hit.point - camera.eye).dot(camera.forward());
            self.select(hit.object);
        }
    }

    pub(super) fn select(&mut self, index: usize) {
        let scene = self.scene.source();
        let object = &scene.objects[index];
        let triangles = scene.meshes[object.mesh].triangle_count();
        self.selection =
            Some(Selection { object: index, name: object.name.to_string(), triangles, cull_reason: None });
    }

    pub fn selected_bounds(&self) -> Option<zlab_scenes::Aabb> {
        Some(self.scene.source().bounds_of(self.selection.as_ref()?.object, self.playback.moment))
    }

    /// Starts opening another scene. The settings that the present scene asked for go back to their defaults.
    pub fn open(&mut self, source: PathBuf) {
        let mut settings = self.settings.clone();
        for (key, _) in &self.scene.source().settings {
            drop(Settings::default().get(key).and_then(|value| settings.set(key, &value)));
        }
        let device = self.scene.gpu().info().clone();
        let settings = if settings.check(&device).is_ok() { settings } else { Settings::default() };
        self.opening = Some(Opening::start(source, self.scene.source().is_as_is, settings, device));
    }
}
