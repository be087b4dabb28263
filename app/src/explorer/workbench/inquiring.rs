//! The questions that take a while: diagnosis, audit and survey. One is measured at a time.

use zlab_renderer::{GpuOptions, Preset};
use zlab_tools::audit::{self, Audit};
use zlab_tools::diagnose::{self, Diagnosis};
use zlab_tools::survey::{self, Survey};

use super::Workbench;
use crate::explorer::job::Job;
use crate::failure::{Failure, Result};

/// Nothing is diagnosed after a survey in the window, so it needs less time than the command.
const SURVEY_SECONDS: f64 = 30.0;

pub struct Inquiries {
    pub diagnosis: Job<Diagnosis>,
    pub audit: Job<Audit>,
    pub survey: Job<Survey>,
}

impl Inquiries {
    pub fn new() -> Self {
        Self { diagnosis: Job::Idle, audit: Job::Idle, survey: Job::Idle }
    }

    /// Takes in their progress. Returns true while one runs.
    pub fn poll(&mut self) -> bool {
        self.diagnosis.poll() | self.audit.poll() | self.survey.poll()
    }

    pub fn is_running(&self) -> bool {
        self.diagnosis.is_running() || self.audit.is_running() || self.survey.is_running()
    }

    pub fn stop(&mut self) {
        self.diagnosis.stop();
        self.audit.stop();
        self.survey.stop();
    }
}

impl Workbench {
    fn device_for_job(&self) -> GpuOptions {
        let mut device = self.device.clone();
        device.shaders = self.shaders.as_ref().map(|watch| watch.folder.clone());
        device
    }

    pub(super) fn start_diagnosis(&mut self) {
        let options = diagnose::Options::new(self.settings.clone(), self.renderer.size(), self.camera());
        self.inquiries.diagnosis =
            Job::start(self.device_for_job(), self.scene.source().clone(), options, diagnose::run);
    }

    pub(super) fn start_audit(&mut self) -> Result<()> {
        let (key, value) = audit::Options::AS_AUTHORED;
        let mut settings = Preset::named(audit::Options::PRESET)?.settings.clone();
        settings.set(key, value)?;
        let options = audit::Options::new(settings, self.renderer.size());
        self.inquiries.audit =
            Job::start(self.device_for_job(), self.scene.source().clone(), options, audit::run);
        Ok(())
    }

    pub(super) fn start_survey(&mut self) {
        let mut options = survey::Options::new(self.settings.clone(), self.renderer.size());
        options.budget_seconds = SURVEY_SECONDS;
        self.inquiries.survey =
            Job::start(self.device_for_job(), self.scene.source().clone(), options, survey::run);
    }

    /// Goes to the survey's worst place, or from one of its places to the next.
    pub(super) fn go_to_next_worst(&mut self) -> Result<()> {
        let survey = self.inquiries.survey.result();
        let places = &survey.ok_or_else(|| Failure::Input("There is no survey yet: press M.".into()))?.places;
        let next =
            places.iter().skip_while(|place| place.camera != self.flight.camera).nth(1).or(places.first());
        if let Some(place) = next {
            self.flight.orbits = false;
            self.flight.go_to(place.camera);
        }
        Ok(())
    }

    /// Selects a finding's object, and flies towards it from the view in which it was found.
    pub fn go_to_finding(&mut self, index: usize) {
        let Some(audit) = self.inquiries.audit.result() else { return };
        let finding = &audit.findings[index];
        let eye = audit.cameras[finding.view].eye;
        self.select(finding.object);
        let Some(bounds) = self.selected_bounds() else { return };
        self.flight.camera = zlab_scenes::Camera::look_at(eye, bounds.center());
        self.flight.frame(bounds);
        // Framing a large object would back out through whatever is behind the eye.
        if self.flight.reach > eye.distance(bounds.center()) {
            self.flight.reach = eye.distance(bounds.center());
            self.flight.camera.eye = eye;
        }
    }
}
