use std::sync::Arc;

use glam::{Affine3A, Vec3};

use crate::{Aabb, Camera, CameraPath, Material, Mesh, NamedCamera, Relief, Texture};

/// Everything there is to draw, with any hierarchy flattened. +Y is up.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    pub name: String,
    pub meshes: Vec<Mesh>,
    pub materials: Vec<Material>,
    pub textures: Vec<Texture>,
    pub reliefs: Vec<Relief>,
    pub objects: Vec<Object>,
    pub cameras: Vec<NamedCamera>,
    pub paths: Vec<CameraPath>,
    /// Haze per scene unit: a surface at distance d keeps 1 / (1 + (haze · d)²) of its colour.
    pub haze: f32,
    /// Keys and values of the settings that the scene is meant to be seen with.
    pub settings: Vec<(String, String)>,
    /// What the importer skipped or replaced, for the user to read.
    pub warnings: Vec<String>,
}

/// One placed mesh: the unit of culling and sorting.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Object {
    pub name: Arc<str>,
    pub mesh: usize,
    pub material: usize,
    pub transform: Affine3A,
}

impl Object {
    pub fn new(name: impl Into<Arc<str>>, mesh: usize, material: usize, transform: Affine3A) -> Self {
        Self { name: name.into(), mesh, material, transform }
    }

    /// A mirrored object's front faces wind clockwise.
    pub fn is_mirrored(&self) -> bool {
        self.transform.matrix3.as_dmat3().determinant() < 0.0
    }
}

/// Why a scene cannot be drawn.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct InvalidScene(String);

impl Scene {
    /// Instances counted.
    pub fn triangle_count(&self) -> u64 {
        self.objects.iter().map(|object| self.meshes[object.mesh].triangle_count() as u64).sum()
    }

    /// Each object's box in the world.
    pub fn object_bounds(&self) -> Vec<Aabb> {
        let meshes: Vec<Aabb> = self.meshes.iter().map(Mesh::bounds).collect();
        self.objects.iter().map(|object| meshes[object.mesh].transformed(&object.transform)).collect()
    }

    /// The box around all objects. A scene with no extent gets a unit box, so that views of it are sound.
    pub fn bounds(&self) -> Aabb {
        let bounds = self.object_bounds().into_iter().fold(Aabb::EMPTY, Aabb::union);
        match bounds {
            _ if bounds.is_empty() => Aabb { min: Vec3::NEG_ONE, max: Vec3::ONE },
            _ if bounds.radius() == 0.0 => bounds.grown(Vec3::ONE),
            _ => bounds,
        }
    }

    /// The first camera, or one that frames the scene.
    pub fn default_camera(&self) -> Camera {
        self.cameras.first().map_or_else(|| Camera::framing(self.bounds()), |named| named.camera)
    }

    /// Checks all that the renderer relies on: indices in range, and finite numbers.
    pub fn validate(&self) -> Result<(), InvalidScene> {
        self.fault().map_or(Ok(()), |fault| Err(InvalidScene(fault)))
    }

    fn fault(&self) -> Option<String> {
        for (index, mesh) in self.meshes.iter().enumerate() {
            if let Some(fault) = mesh.fault() {
                return Some(format!("mesh {index}: {fault}"));
            }
            if mesh.relief.is_some_and(|relief| relief >= self.reliefs.len()) {
                return Some(format!("mesh {index} uses a relief that does not exist"));
            }
        }
        if let Some(index) = self.reliefs.iter().position(|relief| !relief.is_valid()) {
            return Some(format!(
                "relief {index} is not a square of finite heights with a side that is a power of two"
            ));
        }
        if let Some(index) = self.textures.iter().position(|texture| texture.image.is_empty()) {
            return Some(format!("texture {index} has no pixels"));
        }
        for (index, material) in self.materials.iter().enumerate() {
            if material.maps.iter().flatten().any(|map| map.texture >= self.textures.len()) {
                return Some(format!("material {index} uses a texture that does not exist"));
            }
        }
        for object in &self.objects {
            if object.mesh >= self.meshes.len() || object.material >= self.materials.len() {
                return Some(format!("object {:?} uses a mesh or material that does not exist", object.name));
            }
            if !object.transform.is_finite() {
                return Some(format!("the transform of object {:?} is not finite", object.name));
            }
        }
        if !self.bounds().radius().is_finite() {
            return Some("it is too large for 32-bit coordinates".into());
        }
        let broken = self.cameras.iter().find(|named| !named.camera.is_valid())?;
        Some(format!("camera {:?} has no usable position or field of view", broken.name))
    }
}
