//! The remedies, applied to a copy of the scene in memory. Assets keep their indices, so remedies can be combined.

use glam::{Affine3A, UVec2};
use image::imageops;
use zlab_scenes::{AlphaMode, Camera, Mesh, Object, Scene, simplify};

use super::screen;
use super::usage::TINY_TRIANGLES;

/// Each number is the index of a mesh, a texture or a material, as its name says.
#[derive(Clone, Debug, PartialEq)]
pub enum Fix {
    Simplify {
        mesh: usize,
        max_error: f32,
    },
    /// Each instance gets the level that is within a pixel of it, from the camera that the remedy is timed at.
    AddLevels {
        mesh: usize,
    },
    Reorder {
        mesh: usize,
    },
    ShareMesh {
        mesh: usize,
        copies: Vec<usize>,
    },
    MergeTinyObjects {
        material: usize,
    },
    Remove {
        mesh: usize,
    },
    DropMips {
        textures: Vec<usize>,
        levels: u32,
    },
    ShareTexture {
        texture: usize,
        copies: Vec<usize>,
    },
    MakeOpaque {
        material: usize,
    },
    HalveLayers {
        material: usize,
    },
}

impl Fix {
    pub fn apply(&self, scene: &mut Scene, camera: &Camera, size: UVec2) {
        match self {
            &Self::Simplify { mesh, max_error } => {
                let original = &scene.meshes[mesh];
                if let Some((simpler, _)) =
                    simplify(original).take_while(|(_, error)| *error <= max_error).last()
                {
                    scene.meshes[mesh] = original.with_triangles(&simpler.indices).reordered();
                }
            }
            &Self::AddLevels { mesh } => add_levels(scene, mesh, camera, size),
            &Self::Reorder { mesh } => scene.meshes[mesh] = scene.meshes[mesh].reordered(),
            Self::ShareMesh { mesh, copies } => {
                scene
                    .objects
                    .iter_mut()
                    .filter(|it| copies.contains(&it.mesh))
                    .for_each(|it| it.mesh = *mesh);
            }
            &Self::MergeTinyObjects { material } => merge_tiny_objects(scene, material),
            &Self::Remove { mesh } => scene.objects.retain(|object| object.mesh != mesh),
            Self::DropMips { textures, levels } => {
                for &texture in textures {
                    let image = &mut scene.textures[texture].image;
                    *image = imageops::thumbnail(
                        image,
                        (image.width() >> levels).max(1),
                        (image.height() >> levels).max(1),
                    );
                }
            }
            Self::ShareTexture { texture, copies } => {
                let is_alike = |copy: usize, textures: &[zlab_scenes::Texture]| {
                    textures[copy].sampler == textures[*texture].sampler
                        && textures[copy].is_color == textures[*texture].is_color
                };
                let maps = scene.materials.iter_mut().flat_map(|material| &mut material.maps).flatten();
                maps.filter(|map| copies.contains(&map.texture) && is_alike(map.texture, &scene.textures))
                    .for_each(|map| map.texture = *texture);
            }
            &Self::MakeOpaque { material } => scene.materials[material].alpha = AlphaMode::Opaque,
            &Self::HalveLayers { material } => halve_layers(scene, material),
        }
    }

    /// The settings under which the remedy can show. Merging saves draw calls, which indirect drawing hides.
    pub fn changes(&self) -> &'static str {
        if matches!(self, Self::MergeTinyObjects { .. }) { "submit=direct" } else { "" }
    }
}

fn add_levels(scene: &mut Scene, mesh: usize, camera: &Camera, size: UVec2) {
    let original = scene.meshes[mesh].clone();
    let bounds = original.bounds();
    let mut levels = Vec::new();
    for (simpler, error) in simplify(&original) {
        levels.push((error, scene.meshes.len()));
        scene.meshes.push(original.with_triangles(&simpler.indices).reordered());
    }
    for object in scene.objects.iter_mut().filter(|object| object.mesh == mesh) {
        let scale = screen::pixels_per_unit(camera, size, object, bounds.transformed(&object.transform));
        object.mesh =
            levels.iter().rfind(|(error, _)| error * scale <= 1.0).map_or(mesh, |&(_, level)| level);
    }
}

/// Merges neighbours in the scene's order, a few hundred at a time, so that they can still be culled.
fn merge_tiny_objects(scene: &mut Scene, material: usize) {
    const OBJECTS_IN_MERGE: usize = 256;
    let is_tiny =
        |it: &mut Object| it.material == material && scene.meshes[it.mesh].triangle_count() <= TINY_TRIANGLES;
    let tiny = Vec::from_iter(scene.objects.extract_if(.., is_tiny));
    for objects in tiny.chunks(OBJECTS_IN_MERGE) {
        let mut merged = Mesh::default();
        objects.iter().for_each(|object| append(&mut merged, &scene.meshes[object.mesh], object));
        scene.objects.push(Object::new("merged", scene.meshes.len(), material, Affine3A::IDENTITY));
        scene.meshes.push(merged);
    }
}

fn append(merged: &mut Mesh, mesh: &Mesh, object: &Object) {
    let first = merged.positions.len();
    let for_normals = object.transform.matrix3.inverse().transpose();
    merged.positions.extend(mesh.positions.iter().map(|&it| object.transform.transform_point3(it)));
    merged.normals.extend(mesh.normals.iter().map(|&it| (for_normals * it).normalize_or(it)));
    fn extend<T: Copy>(all: &mut Vec<T>, more: &[T], [first, end]: [usize; 2], absent: T) {
        if !(all.is_empty() && more.is_empty()) {
            all.resize(first, absent);
            all.extend(more);
            all.resize(end, absent);
        }
    }
    let span = [first, merged.positions.len()];
    extend(&mut merged.uvs, &mesh.uvs, span, glam::Vec2::ZERO);
    extend(&mut merged.second_uvs, &mesh.second_uvs, span, glam::Vec2::ZERO);
    extend(&mut merged.colors, &mesh.colors, span, glam::Vec4::ONE);
    for &[a, b, c] in mesh.indices.as_chunks().0 {
        merged
            .indices
            .extend(if object.is_mirrored() { [a, c, b] } else { [a, b, c] }.map(|it| it + first as u32));
    }
}

/// Drops every other object of the material or, of a lone object, every other pair of triangles.
fn halve_layers(scene: &mut Scene, material: usize) {
    let users = Vec::from_iter((0..scene.objects.len()).filter(|&it| scene.objects[it].material == material));
    if let [lone] = users[..] {
        let mesh = &scene.meshes[scene.objects[lone].mesh];
        let halved =
            mesh.with_triangles(&Vec::from_iter(mesh.indices.chunks(6).step_by(2).flatten().copied()));
        scene.objects[lone].mesh = scene.meshes.len();
        return scene.meshes.push(halved);
    }
    let mut is_kept = [true, false].into_iter().cycle();
    scene.objects.retain(|object| object.material != material || is_kept.next() == Some(true));
}

/// The bytes of the meshes and textures that objects use.
pub fn bytes_in_use(scene: &Scene) -> u64 {
    use std::collections::BTreeSet;
    let meshes = BTreeSet::from_iter(scene.objects.iter().map(|object| object.mesh));
    let materials = BTreeSet::from_iter(scene.objects.iter().map(|object| object.material));
    let textures = BTreeSet::from_iter(
        materials.iter().flat_map(|&it| scene.materials[it].maps).flatten().map(|map| map.texture),
    );
    let mesh_bytes: u64 = meshes.into_iter().map(|mesh| scene.meshes[mesh].bytes()).sum();
    mesh_bytes + textures.into_iter().map(|texture| scene.textures[texture].bytes()).sum::<u64>()
}
