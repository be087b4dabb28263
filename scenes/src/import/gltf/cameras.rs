//! The cameras that the scene's nodes carry.

use super::hierarchy::PlacedNode;
use super::schema::{self, Document};
use crate::import::Warnings;
use crate::import::cameras::Cameras;
use crate::{NamedCamera, Projection};

pub fn read(document: &Document, nodes: &[PlacedNode], warnings: &mut Warnings) -> Vec<NamedCamera> {
    let mut cameras = Cameras::default();
    for placed in nodes {
        let Some(index) = placed.node.camera else { continue };
        let json = document.cameras.get("camera", index).ok();
        let given =
            json.map(|json| &json.name).into_iter().chain([&placed.node.name]).find(|name| !name.is_empty());
        let name = given.cloned().unwrap_or_else(|| format!("camera-{index}"));
        cameras.add(name, placed.index, json.and_then(projection), &placed.to_world, warnings);
    }
    cameras.into_vec()
}

fn projection(json: &schema::Camera) -> Option<Projection> {
    Some(match &json.perspective {
        Some(perspective) => Projection::Perspective { fov_y: perspective.yfov },
        None => Projection::Orthographic { height: 2.0 * json.orthographic.as_ref()?.ymag.abs() },
    })
}
