//! The usual kind of race: some scenes, settings and views, each on a renderer of its own.

use std::time::Instant;

use glam::UVec2;
use zlab_renderer::{GpuScene, Settings};
use zlab_scenes::Camera;

use super::Timer;
use super::sampler::{Sample, Sampler};
use crate::error::Result;

#[derive(Clone)]
pub struct Entrant {
    pub scene: GpuScene,
    pub settings: Settings,
    pub camera: Camera,
}

/// Times entrants on the device. Its clock starts when it is made.
pub struct Field<'a> {
    entrants: Vec<Entrant>,
    size: UVec2,
    /// The frames of a sample, if they are not a still view of each entrant's own.
    path: &'a [Camera],
    /// There is one for each entrant that the race had time to get ready.
    pub samplers: Vec<Sampler>,
    began: Instant,
    /// It is called before each step, and fails to stop the race.
    go_on: &'a mut dyn FnMut() -> Result<()>,
}

impl<'a> Field<'a> {
    pub fn new(entrants: Vec<Entrant>, size: UVec2, go_on: &'a mut dyn FnMut() -> Result<()>) -> Self {
        Self { entrants, size, path: &[], samplers: Vec::new(), began: Instant::now(), go_on }
    }

    /// A race of several settings on one view.
    pub fn of_settings(
        scene: &GpuScene,
        settings: impl IntoIterator<Item = Settings>,
        camera: Camera,
        size: UVec2,
        go_on: &'a mut dyn FnMut() -> Result<()>,
    ) -> Self {
        let entrants =
            settings.into_iter().map(|settings| Entrant { scene: scene.clone(), settings, camera });
        Self::new(entrants.collect(), size, go_on)
    }

    /// Makes each sample play these frames, unless they are all one still view.
    pub fn playing(self, frames: &'a [Camera]) -> Self {
        let moves = frames.iter().any(|camera| *camera != frames[0]);
        Self { path: if moves { frames } else { &[] }, ..self }
    }

    fn is_pipelined(&self) -> bool {
        self.samplers[0].wants_full_pipeline(self.is_cpu())
    }
}

impl Timer for Field<'_> {
    fn elapsed(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }

    fn is_cpu(&self) -> bool {
        self.entrants.iter().all(|entrant| entrant.scene.gpu().info().is_cpu())
    }

    fn prepare(&mut self, entrant: usize) -> Result<f64> {
        (self.go_on)()?;
        let Entrant { scene, settings, camera } = &self.entrants[entrant];
        self.samplers.push(Sampler::settled(scene, self.size, settings, *camera)?);
        Ok(self.samplers[entrant].seconds(self.is_pipelined()) * self.path.len().max(1) as f64)
    }

    fn time(&mut self, entrant: usize) -> Result<Sample> {
        (self.go_on)()?;
        let is_pipelined = self.is_pipelined();
        match self.path {
            [] => self.samplers[entrant].sample(is_pipelined),
            path => self.samplers[entrant].sample_of(path, true),
        }
    }
}
