//! The cameras that the scene's nodes carry.

use std::collections::HashSet;

use glam::{DAffine3, DMat3, DQuat};

use super::hierarchy::PlacedNode;
use super::schema::{self, Document};
use crate::import::Warnings;
use crate::import::error::Result;
use crate::{Camera, NamedCamera, Projection};

pub fn read(document: &Document, nodes: &[PlacedNode], warnings: &mut Warnings) -> Result<Vec<NamedCamera>> {
    let mut cameras = Vec::new();
    let mut taken = HashSet::new();
    for placed in nodes {
        let Some(index) = placed.node.camera else { continue };
        let json = document.cameras.get("camera", index)?;
        let given = [&json.name, &placed.node.name].into_iter().find(|name| !name.is_empty());
        let mut name = given.cloned().unwrap_or_else(|| format!("camera-{index}"));
        // Cameras are chosen by name, so no two may share one.
        while !taken.insert(name.clone()) {
            name = format!("{name}-{}", placed.index);
        }
        if let Some(camera) = place(json, &placed.to_world).filter(Camera::is_valid) {
            cameras.push(NamedCamera { name, camera });
        } else {
            warnings.insert(format!("camera {name:?} is skipped: it has no usable pose or field of view"));
        }
    }
    Ok(cameras)
}

/// Keeps the node's position, view direction and roll, and drops its scale, shear and mirroring.
fn place(json: &schema::Camera, to_world: &DAffine3) -> Option<Camera> {
    let projection = match &json.perspective {
        Some(perspective) => Projection::Perspective { fov_y: perspective.yfov },
        None => Projection::Orthographic { height: 2.0 * json.orthographic.as_ref()?.ymag.abs() },
    };
    let back = to_world.z_axis.try_normalize()?;
    let right = to_world.y_axis.cross(back).try_normalize()?;
    let rotation = DQuat::from_mat3(&DMat3::from_cols(right, back.cross(right), back)).as_quat();
    Some(Camera { eye: to_world.translation.as_vec3(), rotation, projection })
}
