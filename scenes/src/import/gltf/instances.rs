//! The instances of `EXT_mesh_gpu_instancing`.

use glam::{DAffine3, DQuat, DVec4, Vec4, Vec4Swizzles};

use super::accessor::Accessor;
use super::schema::Node;
use super::source::Source;
use crate::import::error::{Result, malformed};

/// A node's instances. A node without the extension has one, at its own place.
pub struct Instances<'a> {
    pub count: usize,
    /// The accessors of the instances' scale, rotation and translation, in that order.
    streams: Vec<Option<Accessor<'a>>>,
}

impl<'a> Instances<'a> {
    pub fn open(source: &'a Source, node: &Node) -> Result<Self> {
        let Some(json) = &node.extensions.instancing else {
            return Ok(Self { count: 1, streams: Vec::new() });
        };
        let open = |name: &str, width: usize| {
            json.attributes.get(name).map(|&it| Accessor::open(source, it, width..=width)).transpose()
        };
        let streams = vec![open("SCALE", 3)?, open("ROTATION", 4)?, open("TRANSLATION", 3)?];
        let count = streams.iter().flatten().next().map_or(1, Accessor::count);
        if streams.iter().flatten().any(|stream| stream.count() != count) {
            return Err(malformed!("its instances' attributes do not all have {count} elements"));
        }
        Ok(Self { count, streams })
    }

    pub fn get(&self, instance: usize) -> DAffine3 {
        let [scale, rotation, translation] =
            [(0, Vec4::ONE), (1, Vec4::W), (2, Vec4::ZERO)].map(|(stream, default)| {
                self.streams
                    .get(stream)
                    .and_then(Option::as_ref)
                    .map_or(default, |it| it.vector(instance))
                    .as_dvec4()
            });
        DAffine3::from_scale_rotation_translation(
            scale.xyz(),
            DQuat::from_vec4(rotation.normalize_or(DVec4::W)),
            translation.xyz(),
        )
    }
}
