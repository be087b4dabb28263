//! The scene, and the checks that make it safe to draw.

use glam::Vec3;

use crate::{
    Aabb, Camera, CameraPath, Collider, HeightMap, Material, Mesh, Motion, NamedCamera, Object, Recognised,
    Texture,
};

/// Everything there is to draw, with any hierarchy flattened. +Y is up.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// The name to show to the user: a file's name without its extension, or a built-in scene's.
    pub name: String,
    /// The meshes, each of which any number of objects may instance.
    pub meshes: Vec<Mesh>,
    /// The materials that objects refer to by index.
    pub materials: Vec<Material>,
    /// The textures that materials refer to by index.
    pub textures: Vec<Texture>,
    /// The height maps that meshes refer to by index, for displacement.
    pub reliefs: Vec<HeightMap>,
    /// The objects to draw, in scene order.
    pub objects: Vec<Object>,
    /// The shapes that stop a player, and are not drawn.
    pub colliders: Vec<Collider>,
    /// The objects of the file that are the sky, or are not among [`Scene::objects`] because of what they are for.
    pub roles: Vec<Recognised>,
    /// Whether it was opened with [`ImportOptions::as_is`](crate::ImportOptions::as_is), so that nothing has a role.
    pub is_as_is: bool,
    /// What moves when a camera has a [`Moment`](crate::Moment).
    pub motion: Motion,
    /// The named viewpoints, of which the first is the default.
    pub cameras: Vec<NamedCamera>,
    /// The named camera paths.
    pub paths: Vec<CameraPath>,
    /// The density of the haze per scene unit: a surface at distance d keeps 1 / (1 + (haze · d)²) of its
    /// colour.
    pub haze: f32,
    /// The direction towards the sun, of any length, if it is not the default: see [`Scene::towards_sun`].
    pub sun: Option<Vec3>,
    /// The keys and values of the settings that the scene is meant to be seen with.
    pub settings: Vec<(String, String)>,
    /// What the importer skipped or replaced, for the user to read.
    pub warnings: Vec<String>,
}

/// Why a scene cannot be drawn.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct InvalidScene(String);

impl Scene {
    /// Returns the number of triangles in all objects, counting a mesh once for each instance.
    pub fn triangle_count(&self) -> u64 {
        self.objects.iter().map(|object| self.meshes[object.mesh].triangle_count() as u64).sum()
    }

    /// Returns each object's bounding box in world space, before any displacement.
    pub fn object_bounds(&self) -> Vec<Aabb> {
        let meshes: Vec<Aabb> = self.meshes.iter().map(Mesh::bounds).collect();
        self.objects.iter().map(|object| meshes[object.mesh].transformed(&object.transform)).collect()
    }

    /// Returns the box around all objects that are neither collapsed nor the sky. A scene with no extent gets a box two units
    /// wide, so that a camera can still frame it.
    pub fn bounds(&self) -> Aabb {
        self.bounds_where(|object| !object.is_sky)
    }

    /// Returns the box around all that is drawn, which unlike [`Scene::bounds`] takes in the sky.
    pub fn bounds_with_sky(&self) -> Aabb {
        self.bounds_where(|_| true)
    }

    fn bounds_where(&self, counts: impl Fn(&Object) -> bool) -> Aabb {
        let objects = self.objects.iter().zip(self.object_bounds());
        let shown = objects.filter(|(object, _)| counts(object) && !object.is_collapsed());
        let bounds = shown.map(|(_, bounds)| bounds).fold(Aabb::EMPTY, Aabb::union);
        match bounds {
            _ if bounds.is_empty() => Aabb { min: Vec3::NEG_ONE, max: Vec3::ONE },
            _ if bounds.radius() == 0.0 => bounds.grown(Vec3::ONE),
            _ => bounds,
        }
    }

    /// Returns the box around the vertices of the objects that [`Scene::bounds`] holds. It is tighter
    /// where objects are turned, and slower to find.
    pub fn tight_bounds(&self) -> Aabb {
        let mut tight = Aabb::EMPTY;
        for (object, loose) in self.objects.iter().zip(self.object_bounds()) {
            if !object.is_sky && !object.is_collapsed() && tight.union(loose) != tight {
                let positions = self.meshes[object.mesh].positions.iter();
                tight = tight.union(Aabb::around(positions.map(|&it| object.transform.transform_point3(it))));
            }
        }
        if tight.is_empty() { self.bounds() } else { tight }
    }

    /// Returns the unit vector towards the sun.
    pub fn towards_sun(&self) -> Vec3 {
        self.sun.unwrap_or(Vec3::new(0.45, 0.72, 0.53)).as_dvec3().normalize().as_vec3()
    }

    /// Returns the first camera or, if there is none, one that frames the scene.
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
            if mesh.relief.is_some_and(|height_map| height_map >= self.reliefs.len()) {
                return Some(format!("mesh {index} uses a relief that does not exist"));
            }
        }
        if let Some(index) = self.reliefs.iter().position(|height_map| !height_map.is_valid()) {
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
        if let Some(fault) = self.motion.fault(&self.objects, &self.meshes) {
            return Some(fault);
        }
        if !self.towards_sun().is_finite() {
            return Some("the direction of its sun is zero or not finite".into());
        }
        if !self.bounds_with_sky().radius().is_finite() {
            return Some("it is too large for 32-bit coordinates".into());
        }
        let broken = self.cameras.iter().find(|named| !named.camera.is_valid())?;
        Some(format!("camera {:?} has no usable position or field of view", broken.name))
    }
}
