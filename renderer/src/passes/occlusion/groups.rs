//! Tests groups of neighbouring objects, so that one that is hidden or out of view costs one test.

use zlab_shaders::Shader;
use zlab_shaders::constants::{FRUSTUM, GROUPED, HAS_LODS, IS_COUNTED, PHASE, SELECTS};
use zlab_shaders::shared::DispatchSize;

use super::depth_pyramid::{DepthPyramid, testing};
use crate::error::Result;
use crate::gpu::{Buffer, Pass};
use crate::passes::commands::Commands;
use crate::passes::inputs::DeviceView;
use crate::scene::Groups;
use crate::settings::Plan;
use crate::stage::Stage;

/// What is asked of each group.
#[derive(Clone, Copy)]
pub(crate) struct GroupTest<'a> {
    /// One of the `PHASE_` numbers.
    pub phase: u32,
    pub pyramid: Option<&'a DepthPyramid>,
    /// When each group was last visible. It is given if the device selects, and does not only test.
    pub history: Option<&'a Buffer>,
    /// Whether the objects in the frustum are counted.
    pub is_counted: bool,
}

impl GroupTest<'_> {
    /// The variant of a shader that tests groups or their members.
    pub fn shader(&self, file: &'static str, plan: &Plan) -> Shader {
        testing(Shader::new(file), plan)
            .with(PHASE, self.phase)
            .with(SELECTS, self.history.is_some())
            .with(IS_COUNTED, self.is_counted)
            .with(GROUPED, plan.settings.groups)
            .with(FRUSTUM, plan.settings.frustum)
            .with(HAS_LODS, plan.settings.lod_error.0 > 0)
    }
}

/// The groups whose members need a look of their own, in no order.
pub(crate) struct ListedGroups<'a> {
    groups: &'a Groups,
    listed: Buffer,
    dispatch_size: Buffer,
}

impl ListedGroups<'_> {
    /// Runs a shader that includes `members.glsl`.
    pub fn for_each_member(&self, pass: Pass, shader: &Shader) -> Result<()> {
        pass.read("listed_groups", &self.listed)
            .read("groups", &self.groups.buffer)
            .read("members", &self.groups.members)
            .dispatch_indirect(shader, &self.dispatch_size, 0)
    }
}

pub(crate) fn list<'a>(
    commands: &mut Commands,
    stage: Stage,
    plan: &Plan,
    groups: &'a Groups,
    view: &DeviceView,
    test: GroupTest,
) -> Result<ListedGroups<'a>> {
    let count = if test.history.is_some() { groups.selectable } else { groups.count };
    let listed = commands.recorder.scratch::<u32>(count)?;
    let dispatch_size = commands.recorder.zeroed::<DispatchSize>(1)?;
    commands
        .counting_pass(stage)
        .read("view", &view.buffer)
        .read("groups", &groups.buffer)
        .read_optional("pyramid", test.pyramid.map(|pyramid| &pyramid.buffer))
        .read_optional("group_history", test.history)
        .write("listed_groups", &listed)
        .write("appended", &dispatch_size)
        .push(count as u32)
        .dispatch(&test.shader("cull_groups.comp", plan), count)?;
    Ok(ListedGroups { groups, listed, dispatch_size })
}
