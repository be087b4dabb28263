//! What culling makes: draws that any number of passes, or later frames, can make.

use std::rc::Rc;

use super::survivors::Survivors;
use super::test::Phase;
use crate::gpu::{Buffer, Pass};
use crate::passes::selection::Candidates;

pub(crate) struct DrawList {
    pub phase: Phase,
    pub candidates: Rc<Candidates>,
    /// There is one part, or one for each bucket of patches.
    pub parts: Vec<Part>,
}

pub(crate) struct Part {
    pub draws: Draws,
    /// What the draws refer to, if that is a filter's output and not the meshes' own indices.
    pub survivors: Option<Survivors>,
}

impl Part {
    pub(super) fn unfiltered(draws: Draws) -> Self {
        Self { draws, survivors: None }
    }
}

pub(crate) enum Draws {
    /// Each batch has a call of its own, for one object or for the instances of one mesh.
    Direct,
    /// With `counts`, each batch's draws are packed at the start of its slots. Without, the slots of what
    /// was culled hold empty draws. `instances` stand in for the scene's objects.
    Indirect { slots: Buffer, counts: Option<Buffer>, instances: Option<Buffer> },
}

impl Draws {
    /// Names the buffers that making these draws will read.
    pub fn declare<'a>(&self, pass: Pass<'a>) -> Pass<'a> {
        match self {
            Self::Direct => pass,
            Self::Indirect { slots, counts, instances } => {
                let pass = instances.iter().fold(pass, Pass::read_vertices);
                counts.iter().chain([slots]).fold(pass, Pass::read_arguments)
            }
        }
    }
}
