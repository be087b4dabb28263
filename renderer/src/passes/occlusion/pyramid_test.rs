//! Tests the CPU's candidates against the depth pyramid.

use zlab_shaders::Shader;
use zlab_shaders::constants::GROUPED;
use zlab_shaders::shared::PHASE_TESTED;

use super::depth_pyramid::{DepthPyramid, testing};
use super::groups::{self, GroupTest};
use crate::error::Result;
use crate::passes::commands::Commands;
use crate::passes::inputs::{DeviceView, Inputs};
use crate::passes::selection::Candidates;
use crate::passes::visibility::VisibilityHistory;
use crate::stage::Stage;

const STAGE: Stage = Stage::culling("pyramid test");

/// Records in `history` which candidates the pyramid does not hide.
pub(crate) fn run(
    commands: &mut Commands,
    inputs: Inputs,
    view: &DeviceView,
    candidates: &Candidates,
    pyramid: &DepthPyramid,
    history: &VisibilityHistory,
) -> Result<()> {
    if candidates.items.is_empty() {
        return Ok(());
    }
    let plan = inputs.plan;
    // The few objects that the device's selection leaves to the CPU are not worth a pass over every group.
    let groups = inputs.groups.filter(|_| plan.settings.groups && !plan.selects_on_device);
    let test = GroupTest { phase: PHASE_TESTED, pyramid: Some(pyramid), history: None, is_counted: false };
    let listed = groups.map(|groups| groups::list(commands, STAGE, plan, groups, view, test)).transpose()?;

    let shader = testing(Shader::new("pyramid_test.comp"), plan).with(GROUPED, listed.is_some());
    let pass = commands
        .pass(STAGE)
        .read("view", &view.buffer)
        .read("objects", &inputs.geometry.object_buffer)
        .read("meshes", &inputs.geometry.mesh_buffer)
        .read("pyramid", &pyramid.buffer)
        .write("visibility", &history.objects);
    match listed {
        Some(listed) => listed.for_each_member(pass, &shader),
        None => {
            pass.read("candidates", &candidates.item_buffer).dispatch_indirect(&shader, &candidates.count, 0)
        }
    }
}
