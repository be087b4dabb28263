//! Occlusion culling by Vulkan's occlusion queries on bounding boxes: groups first, then their members.
//!
//! Only the CPU can leave a query out, and it knows this frame's results only if it stalls. Otherwise it
//! leaves out the members of groups that were hidden in the last frame to have ended. Those members share their
//! group's result, so a wrong guess draws too much, never too little.

use std::collections::{HashSet, VecDeque};

use ash::vk;
use glam::{Affine3A, Mat3, Vec3};
use zlab_scenes::Aabb;
use zlab_shaders::Shader;
use zlab_shaders::constants::MEMBERS;
use zlab_shaders::shared::{NO_QUERY, QueryBox, QueryPair};

use crate::error::Result;
use crate::gpu::{Blend, Buffer, DepthTest, Faces, RasterState, Readback};
use crate::passes::attachments::Attachments;
use crate::passes::commands::Commands;
use crate::passes::inputs::{DeviceView, Inputs};
use crate::passes::selection::Candidates;
use crate::passes::visibility::VisibilityHistory;
use crate::settings::QueryResults;
use crate::stage::Stage;
use crate::view::View;

/// The three faces of a box that can show make six triangles.
const BOX_VERTICES: u32 = 18;

const MEMBER_STAGE: Stage = Stage::culling("member queries");

/// The pass, with the results of its group queries that are still on their way to the CPU.
#[derive(Default)]
pub(crate) struct OcclusionQueries {
    /// The oldest comes first.
    pending: VecDeque<GroupResults>,
}

struct GroupResults {
    groups: Vec<u32>,
    samples: Readback<u32>,
}

impl GroupResults {
    fn hidden(self) -> Result<HashSet<u32>> {
        let results = self.groups.into_iter().zip(self.samples.wait()?);
        Ok(results.filter_map(|(group, samples)| (samples == 0).then_some(group)).collect())
    }
}

impl OcclusionQueries {
    /// Records in `history` which candidates have a box that shows in front of the depth drawn so far.
    pub fn test(
        &mut self,
        commands: &mut Commands,
        inputs: Inputs,
        view: &DeviceView,
        attachments: &mut Attachments,
        candidates: &Candidates,
        history: &VisibilityHistory,
    ) -> Result<()> {
        let settings = &inputs.plan.settings;
        let waits = settings.query_results == QueryResults::Wait;
        let mut pairs = vec![QueryPair { group: NO_QUERY, member: NO_QUERY }; candidates.items.len()];

        let (groups, boxes) = group_boxes(inputs, &view.cpu, candidates, &mut pairs);
        let group_results = issue(commands, view, attachments, &boxes, None)?;
        let results =
            GroupResults { samples: commands.recorder.read_buffer(&group_results, groups.len())?, groups };
        let hidden = match waits {
            true => commands.stall(|| results.hidden())?,
            false => self.hidden_earlier(results, settings.frames_in_flight.0 as usize)?,
        };

        let boxes = member_boxes(inputs, &view.cpu, candidates, &hidden, &mut pairs);
        let mut member_results = issue(commands, view, attachments, &boxes, Some(&group_results))?;
        if waits {
            let samples = commands.recorder.read_buffer::<u32>(&member_results, boxes.len())?;
            let samples = commands.stall(|| samples.wait())?;
            member_results = commands.recorder.upload(&samples)?;
        }

        let queries = commands.recorder.upload(&pairs)?;
        commands
            .pass(MEMBER_STAGE)
            .read("view", &view.buffer)
            .read("candidates", &candidates.item_buffer)
            .read("queries", &queries)
            .read("group_results", &group_results)
            .read("member_results", &member_results)
            .write("visibility", &history.objects)
            .push(pairs.len() as u32)
            .dispatch(&Shader::new("query_resolve.comp"), pairs.len())
    }

    /// Queues this frame's results, and returns the hidden groups of the last frame that is sure to have ended.
    fn hidden_earlier(&mut self, results: GroupResults, frames_in_flight: usize) -> Result<HashSet<u32>> {
        self.pending.push_back(results);
        let ended = self.pending.len().saturating_sub(frames_in_flight);
        self.pending.drain(..ended).next_back().map_or(Ok(HashSet::new()), GroupResults::hidden)
    }

    /// Drops the results that are on their way, since their frame may never run.
    pub fn forget(&mut self) {
        self.pending.clear();
    }
}

/// The groups that a query could prove hidden, and a box around the candidates of each.
fn group_boxes(
    inputs: Inputs,
    view: &View,
    candidates: &Candidates,
    pairs: &mut [QueryPair],
) -> (Vec<u32>, Vec<QueryBox>) {
    let object = |candidate: usize| candidates.items[candidate].object as usize;
    let group = |candidate: usize| inputs.scene.objects[object(candidate)].group;
    let mut by_group = Vec::from_iter(0..pairs.len());
    by_group.sort_by_key(|&candidate| group(candidate));
    let mut groups = Vec::new();
    let mut boxes = Vec::new();
    for members in by_group.chunk_by(|&a, &b| group(a) == group(b)) {
        let bounds =
            members.iter().map(|&member| inputs.bounds(object(member) as u32)).fold(Aabb::EMPTY, Aabb::union);
        if let Some(query_box) = query_box(view, &Affine3A::IDENTITY, bounds.center(), bounds.half_extent()) {
            members.iter().for_each(|&member| pairs[member].group = groups.len() as u32);
            groups.push(group(members[0]));
            boxes.push(query_box);
        }
    }
    (groups, boxes)
}

/// A box for each candidate that a query could prove hidden, unless its group is taken to be.
fn member_boxes(
    inputs: Inputs,
    view: &View,
    candidates: &Candidates,
    hidden_groups: &HashSet<u32>,
    pairs: &mut [QueryPair],
) -> Vec<QueryBox> {
    let mut boxes = Vec::new();
    for (candidate, pair) in candidates.items.iter().zip(pairs) {
        let object = candidate.object as usize;
        if pair.group != NO_QUERY && hidden_groups.contains(&inputs.scene.objects[object].group) {
            continue;
        }
        let transform = inputs.transform(candidate.object);
        let mesh = inputs.mesh(candidate.object, candidate.mesh);
        if let Some(query_box) = query_box(view, transform, mesh.center, mesh.half_extent) {
            pair.member = boxes.len() as u32;
            boxes.push(QueryBox { group: pair.group, ..query_box });
        }
    }
    boxes
}

/// Makes a query of each box, and returns their results on the device. Members come with their groups' results.
fn issue(
    commands: &mut Commands,
    view: &DeviceView,
    attachments: &mut Attachments,
    boxes: &[QueryBox],
    group_results: Option<&Buffer>,
) -> Result<Buffer> {
    let stage = if group_results.is_some() { MEMBER_STAGE } else { Stage::culling("group queries") };
    commands.counters.occlusion_queries += boxes.len() as u64;
    let mut queries = commands.recorder.occlusion_queries(stage, boxes.len())?;
    let box_buffer = commands.recorder.upload(boxes)?;
    let pass = commands
        .pass(stage)
        .read("view", &view.buffer)
        .read("boxes", &box_buffer)
        .read_optional("group_results", group_results);
    let mut raster = attachments.draw_depth(pass)?;
    let state = RasterState {
        shaders: vec![Shader::new("query_box.vert").with(MEMBERS, group_results.is_some())],
        streams: Vec::new(),
        topology: vk::PrimitiveTopology::TRIANGLE_LIST,
        depth_test: DepthTest::Nearer,
        writes_depth: false,
        blend: Blend::Replace,
    };
    let program = raster.program(state, &[], &[])?;
    raster.bind(&program, Faces::BOTH);
    for index in 0..boxes.len() as u32 {
        raster.query(&mut queries, |raster| raster.draw(BOX_VERTICES, index));
    }
    drop(raster);
    commands.recorder.occlusion_results(queries)
}

/// The box to query, or `None` if no query could prove the box hidden: it reaches the near plane, or it is squashed flat.
fn query_box(view: &View, transform: &Affine3A, center: Vec3, half_extent: Vec3) -> Option<QueryBox> {
    let linear = Mat3::from(transform.matrix3);
    let forward = view.camera.forward();
    let center = linear * center + (Vec3::from(transform.translation) - view.camera.eye);
    let reach = |half_extent: Vec3| (linear.transpose() * forward).abs().dot(half_extent);

    // The box and its contents are rasterised with different rounding, and must not hide each other.
    let farthest = center.dot(forward) + reach(half_extent);
    let margin = (view.pixel_size_at(farthest) / 8.0).max(farthest / 4096.0);
    let inverse = linear.inverse();
    let half_extent = half_extent + margin * Vec3::from([0, 1, 2].map(|axis| inverse.row(axis).length()));

    let clear_of_near_plane = center.dot(forward) - reach(half_extent) > 2.0 * view.near();
    let facing = (inverse * view.towards_eye(center)).signum() * half_extent;
    let [axis_x, axis_y, axis_z] = [0, 1, 2].map(|axis| (linear.col(axis) * facing[axis]).extend(0.0));
    (clear_of_near_plane && facing.is_finite()).then_some(QueryBox {
        center,
        group: NO_QUERY,
        axis_x,
        axis_y,
        axis_z,
    })
}
