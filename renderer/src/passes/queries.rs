//! Occlusion culling by Vulkan's occlusion queries on bounding boxes: groups first, then their members.
//!
//! Only the CPU can leave a query out, and it knows this frame's results only if it stalls. Otherwise it
//! leaves out the members of groups that were hidden two frames ago. Those members share their group's
//! result, so a wrong guess draws too much, never too little.

use std::collections::HashSet;
use std::time::Instant;

use ash::vk;
use glam::{Affine3A, Mat3, Vec3};
use zlab_scenes::Aabb;
use zlab_shaders::Shader;
use zlab_shaders::shared::{NO_QUERY, QueryBox, QueryPair};

use super::Frame;
use super::select::Selection;
use crate::error::Result;
use crate::gpu::{Blend, Buffer, DepthTest, Faces, RasterState, Readback};
use crate::settings::QueryResults;
use crate::view::View;

const BOX_VERTICES: u32 = 18;

/// The results of a frame's group queries, on their way to the CPU.
pub(crate) struct GroupResults {
    groups: Vec<u32>,
    samples: Readback<u32>,
}

impl GroupResults {
    fn hidden(self) -> Result<HashSet<u32>> {
        let results = self.groups.into_iter().zip(self.samples.wait()?);
        Ok(results.filter_map(|(group, samples)| (samples == 0).then_some(group)).collect())
    }
}

/// Records which candidates have a box that shows in front of the depth drawn so far.
pub(crate) fn test(frame: &mut Frame, selection: &Selection) -> Result<()> {
    let (scene, view) = (frame.scene, frame.view);
    let waits = frame.settings.query_results == QueryResults::Wait;
    let info = |candidate: usize| &scene.objects[selection.candidates[candidate].object as usize];
    let mut pairs = vec![QueryPair { group: NO_QUERY, member: NO_QUERY }; selection.candidates.len()];

    let mut by_group: Vec<usize> = (0..pairs.len()).collect();
    by_group.sort_by_key(|&candidate| info(candidate).group);
    let (mut groups, mut boxes) = (Vec::new(), Vec::new());
    for members in by_group.chunk_by(|&a, &b| info(a).group == info(b).group) {
        let bounds = members.iter().fold(Aabb::EMPTY, |bounds, &member| {
            bounds.union(frame.geometry.bounds[selection.candidates[member].object as usize])
        });
        if let Some(query_box) = query_box(&view, &Affine3A::IDENTITY, bounds.center(), bounds.half_extent())
        {
            members.iter().for_each(|&member| pairs[member].group = groups.len() as u32);
            groups.push(info(members[0]).group);
            boxes.push(query_box);
        }
    }
    let group_results = issue(frame, "group queries", &boxes, None)?;

    let current = GroupResults { samples: frame.recorder.read_buffer(&group_results, groups.len())?, groups };
    let hidden = match waits {
        true => stall(frame, || current.hidden())?,
        false => {
            frame.group_results.replace(current).map(GroupResults::hidden).transpose()?.unwrap_or_default()
        }
    };

    boxes.clear();
    for (index, (candidate, pair)) in selection.candidates.iter().zip(&mut pairs).enumerate() {
        if pair.group != NO_QUERY && hidden.contains(&info(index).group) {
            continue;
        }
        let transform = &scene.source.objects[candidate.object as usize].transform;
        let mesh = &frame.geometry.meshes[candidate.mesh as usize];
        if let Some(query_box) = query_box(&view, transform, mesh.center, mesh.half_extent) {
            pair.member = boxes.len() as u32;
            boxes.push(QueryBox { group: pair.group, ..query_box });
        }
    }
    let mut member_results = issue(frame, "member queries", &boxes, Some(&group_results))?;
    if waits {
        let samples = frame.recorder.read_buffer::<u32>(&member_results, boxes.len())?;
        let samples = stall(frame, || samples.wait())?;
        member_results = frame.recorder.upload(&samples)?;
    }

    let (queries, visibility) = (frame.recorder.upload(&pairs)?, &frame.carry.visibility);
    frame
        .pass("member queries")
        .read("candidates", &selection.candidate_buffer)
        .read("queries", &queries)
        .read("group_results", &group_results)
        .read("member_results", &member_results)
        .write("visibility", visibility)
        .push(pairs.len() as u32)
        .dispatch(&Shader::new("query_resolve.comp"), pairs.len())
}

/// A query per box. Returns their results, on the device.
fn issue(
    frame: &mut Frame,
    stage: &'static str,
    boxes: &[QueryBox],
    group_results: Option<&Buffer>,
) -> Result<Buffer> {
    frame.counters.occlusion_queries += boxes.len() as u64;
    let mut queries = frame.recorder.occlusion_queries(stage, boxes.len())?;
    let (box_buffer, (depth, load)) = (frame.recorder.upload(boxes)?, frame.depth.next_use());
    let pass = frame.pass(stage).read("boxes", &box_buffer).read_optional("group_results", group_results);
    let mut raster = pass.draw(None, Some((&depth, load)))?;
    let state = RasterState {
        shaders: vec![Shader::new("query_box.vert").with("MEMBERS", group_results.is_some())],
        streams: Vec::new(),
        topology: vk::PrimitiveTopology::TRIANGLE_LIST,
        depth_test: DepthTest::Nearer,
        writes_depth: false,
        blend: Blend::Replace,
    };
    let program = raster.program(state, &[], &[])?;
    raster.bind(&program, Faces { both_sides: true, ..Faces::default() });
    for index in 0..boxes.len() as u32 {
        raster.query(&mut queries, |raster| raster.draw(BOX_VERTICES, index));
    }
    drop(raster);
    frame.recorder.occlusion_results(queries)
}

/// Sends off the frame so far, and leaves both processors idle in turn while `wait` blocks.
fn stall<T>(frame: &mut Frame, wait: impl FnOnce() -> Result<T>) -> Result<T> {
    frame.recorder.submit()?;
    let since = Instant::now();
    let result = wait();
    frame.stalled += since.elapsed();
    result
}

/// `None` if no query could prove the box hidden: it reaches the near plane, or it is squashed flat.
fn query_box(view: &View, transform: &Affine3A, center: Vec3, half_extent: Vec3) -> Option<QueryBox> {
    let (linear, forward) = (Mat3::from(transform.matrix3), view.camera.forward());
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
