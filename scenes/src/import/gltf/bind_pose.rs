//! A primitive's vertices before any pose, with the joints and morph targets that deform them.

use glam::{Vec3, Vec4Swizzles};

use super::accessor::Accessor;
use super::streams::Streams;
use crate::import::error::{Result, malformed};
use crate::{BindPose, Influence, Mesh, MorphTarget, normals};

/// Exporters round weights to as few as 8 bits, so their sum may be off by this much.
const WEIGHT_TOLERANCE: f32 = 0.02;

/// The joints' shares in each vertex.
#[derive(Default)]
pub struct Influences {
    /// It is empty if the primitive has no joints.
    pub of_vertex: Vec<Vec<Influence>>,
    /// Whether the weights of any vertex had to be normalised.
    pub were_unsound: bool,
}

impl Influences {
    /// Reads them for each of `vertices`, in a skin of `joint_count` joints.
    pub fn read(streams: &Streams, vertices: &[u32], joint_count: usize) -> Result<Self> {
        let mut sets = Vec::new();
        while joint_count > 0
            && let Some(joints) = streams.named(&format!("JOINTS_{}", sets.len()), 4..=4)?
            && let Some(weights) = streams.named(&format!("WEIGHTS_{}", sets.len()), 4..=4)?
        {
            sets.push([joints, weights]);
        }
        let mut read = Self::default();
        for &vertex in vertices.iter().filter(|_| !sets.is_empty()) {
            let mut own = Vec::new();
            for set in &sets {
                let [joints, weights] =
                    set.each_ref().map(|stream| stream.vector(vertex as usize).to_array());
                for (joint, weight) in joints.into_iter().zip(weights).filter(|&(_, weight)| weight != 0.0) {
                    if weight > 0.0 && joint as usize >= joint_count {
                        return Err(malformed!("joint {joint} is not in its skin"));
                    }
                    own.push(Influence { joint: joint as u32, weight });
                }
            }
            let total: f32 = own.iter().map(|it| it.weight).sum();
            let is_sound = (total - 1.0).abs() < WEIGHT_TOLERANCE && own.iter().all(|it| it.weight > 0.0);
            read.were_unsound |= !is_sound;
            read.of_vertex.push(Influence::normalised(own));
        }
        Ok(read)
    }
}

/// `vertices` holds the primitive's own index for each vertex, and `indices` make triangles of those.
pub fn read(
    streams: &Streams,
    vertices: &[u32],
    indices: &[u32],
    influences: Influences,
) -> Result<BindPose> {
    let gather =
        |accessor: Accessor| Vec::from_iter(vertices.iter().map(|&it| accessor.offset(it as usize).xyz()));
    let positions = streams.named("POSITION", 3..=3)?.map(gather).unwrap_or_default();
    let given_normals = streams.named("NORMAL", 3..=3)?.map(gather);
    let is_flat = given_normals.is_none();
    let with_normals = |positions: Vec<Vec3>, normals: Option<Vec<Vec3>>| {
        let mut mesh =
            Mesh::new(positions, normals.unwrap_or(vec![Vec3::ZERO; vertices.len()]), indices.to_vec());
        normals::complete(&mut mesh);
        mesh
    };
    let base = with_normals(positions, given_normals);

    let mut targets = Vec::new();
    for json in &streams.json.targets {
        let offsets = |name: &str| json.get(name).map(|&it| streams.plain(it, 3..=3).map(gather)).transpose();
        let positions = offsets("POSITION")?.unwrap_or_default();
        let normals = if is_flat && !positions.is_empty() {
            let morphed =
                with_normals(base.positions.iter().zip(&positions).map(|(a, b)| a + b).collect(), None);
            morphed.normals.iter().zip(&base.normals).map(|(morphed, base)| morphed - base).collect()
        } else {
            offsets("NORMAL")?.unwrap_or_default()
        };
        targets.push(MorphTarget { positions, normals });
    }
    BindPose::new(base.positions, base.normals, influences.of_vertex, targets)
        .map_err(|cause| malformed!("{cause}"))
}
