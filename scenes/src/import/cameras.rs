//! The cameras that a file's nodes carry.

use std::collections::HashSet;

use glam::{DAffine3, DMat3, DQuat};

use super::Warnings;
use crate::{Camera, NamedCamera, Projection};

#[derive(Default)]
pub struct Cameras {
    cameras: Vec<NamedCamera>,
    taken: HashSet<String>,
}

impl Cameras {
    /// Adds a camera that looks down the -Z axis of the node at index `node`, or warns that it is unusable.
    pub fn add(
        &mut self,
        mut name: String,
        node: usize,
        projection: Option<Projection>,
        to_world: &DAffine3,
        warnings: &mut Warnings,
    ) {
        // Cameras are chosen by name, so no two may share one.
        while !self.taken.insert(name.clone()) {
            name = format!("{name}-{node}");
        }
        match projection.and_then(|projection| place(projection, to_world)).filter(Camera::is_valid) {
            Some(camera) => self.cameras.push(NamedCamera { name, camera }),
            None => {
                _ = warnings
                    .insert(format!("camera {name:?} is skipped: it has no usable pose or field of view"))
            }
        }
    }

    pub fn into_vec(self) -> Vec<NamedCamera> {
        self.cameras
    }
}

/// Keeps the node's position, view direction and roll, and drops its scale, shear and mirroring.
fn place(projection: Projection, to_world: &DAffine3) -> Option<Camera> {
    let back = to_world.z_axis.try_normalize()?;
    let right = to_world.y_axis.cross(back).try_normalize()?;
    let rotation = DQuat::from_mat3(&DMat3::from_cols(right, back.cross(right), back)).as_quat();
    Some(Camera { eye: to_world.translation.as_vec3(), rotation, projection, moment: None })
}
