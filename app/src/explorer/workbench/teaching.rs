//! Setting the workbench up for a lab.

use zlab_renderer::{GpuScene, Settings};
use zlab_tools::lab::{Draw, Lab, Step};

use super::Workbench;
use crate::explorer::lesson::Lesson;
use crate::failure::Result;

impl Workbench {
    pub fn begin_lab(&mut self, name: &str) -> Result<()> {
        let lab = Lab::open(name.as_ref(), Draw::default())?;
        let gpu = self.scene.gpu();
        let setup = lab.set_up(gpu.info())?;
        self.show(setup.source.clone(), GpuScene::new(gpu, setup.scene.clone())?, Settings::default())?;
        self.lesson = Some(Lesson::new(lab, setup, self.device.clone()));
        self.go_to_step(0)
    }

    pub(super) fn turn_page(&mut self, pages: isize) -> Result<()> {
        self.go_to_step(self.lesson.as_ref().map_or(0, |lesson| lesson.step.saturating_add_signed(pages)))
    }

    /// Shows a step with its first variant. A step that has none shows the one that the next step will start with.
    pub(super) fn go_to_step(&mut self, step: usize) -> Result<()> {
        let Some(lesson) = self.lesson.as_mut().filter(|lesson| step < lesson.lab.steps().len()) else {
            return Ok(());
        };
        lesson.step = step;
        let first = lesson.lab.steps()[step..].iter().flat_map(Step::variants).next().map(String::from);
        first.map_or(Ok(()), |name| self.show_variant(&name))
    }

    pub fn show_variant(&mut self, name: &str) -> Result<()> {
        let Some(Lesson { setup, .. }) = &self.lesson else { return Ok(()) };
        self.settings = setup.variant(name)?;
        self.flight.go_to(setup.camera);
        Ok(())
    }
}
