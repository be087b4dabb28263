//! Pipelines are built on first use and kept by description, until the shaders change.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use zlab_shaders::{Shader, Sources};

use super::pipeline::{Formats, Pipeline};
use super::{Gpu, RasterState};
use crate::error::{Error, Result};

/// Past this many, the longest unused goes. A frame of a rich scene needs about a hundred.
const MAX_PIPELINES: usize = 384;

/// A set of GLSL files. The default is the built-in one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Shaders(Arc<Sources>);

impl Shaders {
    /// The built-in files, but for those that `folder` has now.
    pub fn read(folder: &Path) -> Result<Self> {
        let unreadable =
            |cause| Error::Refused(format!("cannot read the shaders in {}: {cause}", folder.display()));
        Ok(Self(Arc::new(Sources::read(folder).map_err(unreadable)?)))
    }

    /// The name and the text of each built-in file, to start a folder from.
    pub fn built_in() -> impl Iterator<Item = (String, &'static str)> {
        Sources::built_in()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Description {
    Compute(Shader),
    Raster(RasterState, Formats),
}

impl Description {
    /// Its shaders with their constants, for people to read.
    fn name(&self) -> String {
        // The stages of a pipeline share most of their constants, so each is named once, after the files.
        let stages = Vec::from_iter(self.shaders().iter().map(ToString::to_string));
        let mut words = Vec::from_iter(stages.iter().filter_map(|stage| stage.split(' ').next()));
        for constant in stages.iter().flat_map(|stage| stage.split(' ').skip(1)) {
            if !words.contains(&constant) {
                words.push(constant);
            }
        }
        words.join(" ")
    }

    fn shaders(&self) -> &[Shader] {
        match self {
            Self::Compute(shader) => std::slice::from_ref(shader),
            Self::Raster(state, _) => &state.shaders,
        }
    }
}

#[derive(Default)]
pub(super) struct Pipelines {
    shaders: RefCell<Shaders>,
    /// Each pipeline comes with the number of its last use.
    known: RefCell<HashMap<Description, (Rc<Pipeline>, u64)>>,
    uses: Cell<u64>,
}

impl Gpu {
    /// The GLSL that is in use.
    pub fn shaders(&self) -> Shaders {
        self.pipelines.shaders.borrow().clone()
    }

    /// Switches to other GLSL. If any shader in use does not compile from these, nothing changes.
    pub fn use_shaders(&self, shaders: &Shaders) -> Result<()> {
        let mut known = self.pipelines.known.borrow_mut();
        known
            .keys()
            .flat_map(Description::shaders)
            .try_for_each(|shader| shader.compile(&shaders.0).map(drop))?;
        known.clear();
        self.pipelines.shaders.replace(shaders.clone());
        Ok(())
    }

    /// The pipelines that are kept, each with its name.
    pub(super) fn built_pipelines(&self) -> Vec<(String, Rc<Pipeline>)> {
        self.pipelines
            .known
            .borrow()
            .iter()
            .map(|(description, (pipeline, _))| (description.name(), pipeline.clone()))
            .collect()
    }

    pub(super) fn compute_pipeline(&self, shader: &Shader) -> Result<Rc<Pipeline>> {
        self.pipeline(Description::Compute(shader.clone()))
    }

    pub(super) fn raster_pipeline(&self, state: RasterState, formats: Formats) -> Result<Rc<Pipeline>> {
        self.pipeline(Description::Raster(state, formats))
    }

    fn pipeline(&self, description: Description) -> Result<Rc<Pipeline>> {
        let mut known = self.pipelines.known.borrow_mut();
        let now = self.pipelines.uses.get();
        self.pipelines.uses.set(now + 1);
        if let Some((pipeline, last_use)) = known.get_mut(&description) {
            *last_use = now;
            return Ok(pipeline.clone());
        }
        let sources = self.shaders().0;
        let shaders = description
            .shaders()
            .iter()
            .map(|shader| Ok(shader.compile(&sources)?))
            .collect::<Result<Vec<_>>>()?;
        let pipeline = Rc::new(match &description {
            Description::Compute(_) => Pipeline::compute(&self.device, &shaders)?,
            Description::Raster(state, formats) => Pipeline::raster(&self.device, &shaders, state, *formats)?,
        });
        self.device.name(pipeline.raw, &description.name());
        if known.len() >= MAX_PIPELINES {
            let oldest = known.values().map(|&(_, last_use)| last_use).min();
            known.retain(|_, &mut (_, last_use)| Some(last_use) != oldest);
        }
        known.insert(description, (pipeline.clone(), now));
        Ok(pipeline)
    }
}
