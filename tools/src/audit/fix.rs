//! The remedies, applied to a copy of the scene in memory. Assets keep their indices, so remedies can be combined.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::{Affine3A, UVec2};
use image::imageops;
use zlab_scenes::{AlphaMode, Camera, Mesh, Object, Scene};

use super::levels::{Chain, Level};
use super::placement::{Placement, moves};
use super::usage::TINY_TRIANGLES;
use super::{screen, split};

/// The alpha at which a cut-out is cut, which is glTF's default.
pub const CUTOFF: f32 = 0.5;

/// Each number is the index of a mesh, a texture or a material, as its name says.
#[derive(Clone, Debug, PartialEq)]
pub enum Fix {
    Simplify {
        mesh: usize,
        level: Level,
    },
    /// Each part of each instance gets the level that is within `pixels` of it, from the camera that the remedy is tried
    /// at. A mesh of several parts has one instance, which stands still.
    AddLevels {
        mesh: usize,
        parts: Arc<[Chain]>,
        pixels: f32,
    },
    Reorder {
        mesh: usize,
    },
    ShareMesh {
        mesh: usize,
        copies: Vec<usize>,
    },
    Split {
        mesh: usize,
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
    MakeCutOut {
        material: usize,
    },
    MakeSingleSided {
        material: usize,
    },
}

/// What a remedy can do to the picture, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Risk {
    /// It draws the same surfaces in the same way.
    None,
    /// The counts say that it changes nothing, which the picture can still refute.
    Slight,
    /// It loses detail that the counts say no view shows.
    UnseenLoss,
    /// It loses detail, and only the picture can say whether that matters.
    Loss,
}

/// Returns a copy of the scene with all these remedies.
pub fn mended(scene: &Scene, fixes: &[&Fix], camera: &Camera, size: UVec2) -> Scene {
    let mut fixes = fixes.to_vec();
    // Levels refer to the original vertices, copies must still be equal when shared, and parts are new meshes.
    fixes.sort_by_key(|fix| match fix {
        Fix::Simplify { .. } | Fix::AddLevels { .. } => 0,
        Fix::ShareMesh { .. } | Fix::ShareTexture { .. } => 2,
        Fix::Split { .. } => 3,
        _ => 1,
    });
    let mut mended = scene.clone();
    fixes.iter().for_each(|fix| fix.apply(&mut mended, camera, size));
    mended
}

impl Fix {
    fn apply(&self, scene: &mut Scene, camera: &Camera, size: UVec2) {
        match self {
            Self::Simplify { mesh, level } => level.replace(scene, *mesh),
            Self::AddLevels { mesh, parts, pixels } => add_levels(scene, *mesh, parts, *pixels, camera, size),
            // Vertices that are equal at rest may follow different joints, so they are not welded.
            &Self::Reorder { mesh } if scene.motion.deformation_of(mesh).is_some() => {
                scene.replace_triangles(mesh, &scene.meshes[mesh].indices_in_cache_order());
            }
            &Self::Reorder { mesh } => scene.meshes[mesh] = scene.meshes[mesh].reordered(),
            Self::ShareMesh { mesh, copies } => {
                let is_equal =
                    |copy: &&usize| scene.meshes[**copy].content() == scene.meshes[*mesh].content();
                let equal = BTreeSet::from_iter(copies.iter().filter(is_equal));
                scene.objects.iter_mut().filter(|it| equal.contains(&it.mesh)).for_each(|it| it.mesh = *mesh);
            }
            &Self::Split { mesh } => split_objects(scene, mesh),
            &Self::MergeTinyObjects { material } => merge_tiny_objects(scene, material),
            &Self::Remove { mesh } => drop(take_objects(scene, |scene, it| scene.objects[it].mesh == mesh)),
            Self::DropMips { textures, levels } => {
                for &texture in textures {
                    let image = &mut scene.textures[texture].image;
                    let size = (UVec2::from(image.dimensions()) >> *levels).max(UVec2::ONE);
                    *image = imageops::thumbnail(image, size.x, size.y);
                }
            }
            Self::ShareTexture { texture, copies } => {
                let kept = &scene.textures[*texture];
                let is_alike = |copy: usize| {
                    let own = &scene.textures[copy];
                    own.sampler == kept.sampler
                        && own.is_color == kept.is_color
                        && own.image.dimensions() == kept.image.dimensions()
                };
                let maps = scene.materials.iter_mut().flat_map(|material| &mut material.maps).flatten();
                maps.filter(|map| copies.contains(&map.texture) && is_alike(map.texture))
                    .for_each(|map| map.texture = *texture);
            }
            &Self::MakeOpaque { material } => scene.materials[material].alpha = AlphaMode::Opaque,
            &Self::MakeCutOut { material } => {
                scene.materials[material].alpha = AlphaMode::Mask { cutoff: CUTOFF }
            }
            &Self::MakeSingleSided { material } => scene.materials[material].double_sided = false,
        }
    }

    pub fn risk(&self) -> Risk {
        match self {
            Self::Simplify { .. } | Self::AddLevels { .. } | Self::MakeCutOut { .. } => Risk::Loss,
            Self::DropMips { .. } => Risk::UnseenLoss,
            Self::MakeOpaque { .. } | Self::MakeSingleSided { .. } => Risk::Slight,
            _ => Risk::None,
        }
    }

    /// What a remedy that may show does, as the subject of a sentence.
    pub fn action(&self) -> &'static str {
        match self {
            Self::Simplify { .. } => "Simplifying it",
            Self::AddLevels { .. } => "Giving it levels of detail",
            Self::DropMips { .. } => "Shrinking it",
            Self::MakeOpaque { .. } => "Making it opaque",
            Self::MakeCutOut { .. } => "Alpha-testing it",
            Self::MakeSingleSided { .. } => "Culling its back faces",
            _ => "Mending it",
        }
    }

    /// Whether the remedy can change how an object of the original scene looks.
    pub fn may_change(&self, scene: &Scene, object: &Object) -> bool {
        match self {
            Self::Simplify { mesh, .. } | Self::AddLevels { mesh, .. } => object.mesh == *mesh,
            Self::MakeOpaque { material }
            | Self::MakeCutOut { material }
            | Self::MakeSingleSided { material } => object.material == *material,
            Self::DropMips { textures, .. } => scene.materials[object.material]
                .maps
                .iter()
                .flatten()
                .any(|map| textures.contains(&map.texture)),
            _ => false,
        }
    }

    /// Whether the mended scene holds for one camera alone.
    pub fn depends_on_camera(&self) -> bool {
        matches!(self, Self::AddLevels { .. })
    }

    /// The settings under which the remedy can show. Merging saves draw calls, which indirect drawing hides.
    pub fn changes(&self) -> &'static str {
        if matches!(self, Self::MergeTinyObjects { .. }) { "submit=direct" } else { "" }
    }
}

/// Removes the objects for which `is_taken` holds, and returns them.
fn take_objects(scene: &mut Scene, is_taken: impl Fn(&Scene, usize) -> bool) -> Vec<Object> {
    let taken = Vec::from_iter((0..scene.objects.len()).filter(|&it| is_taken(scene, it)));
    let objects = taken.iter().map(|&it| scene.objects[it].clone()).collect();
    scene.retain_objects(|index| taken.binary_search(&index).is_err());
    objects
}

fn add_levels(scene: &mut Scene, mesh: usize, parts: &[Chain], pixels: f32, camera: &Camera, size: UVec2) {
    let instances = Vec::from_iter((0..scene.objects.len()).filter(|&it| scene.objects[it].mesh == mesh));
    let mut meshes = BTreeMap::new();
    for (number, part) in parts.iter().enumerate() {
        let placement = Placement::at(scene, camera.moment);
        let level_of = |&object: &usize| {
            part.level_within(
                pixels / screen::pixels_per_unit(camera, size, placement.of(object, part.bounds)),
            )
        };
        let levels = Vec::from_iter(instances.iter().map(level_of));
        for (&instance, level) in instances.iter().zip(levels) {
            let mut object = scene.objects[instance].clone();
            object.mesh = *meshes.entry((number, level)).or_insert_with(|| {
                scene
                    .meshes
                    .push(level.map_or_else(|| part.finest.clone(), |it| part.levels[it].of(&part.finest)));
                scene.meshes.len() - 1
            });
            // The first part takes the object's place, and so any motion.
            match number {
                0 => scene.objects[instance] = object,
                _ => scene.objects.push(object),
            }
        }
    }
}

fn split_objects(scene: &mut Scene, mesh: usize) {
    let whole = &scene.meshes[mesh];
    let parts = Vec::from_iter(split::by_place(whole).iter().map(|indices| whole.with_triangles(indices)));
    let numbers = scene.meshes.len()..scene.meshes.len() + parts.len();
    scene.meshes.extend(parts);
    for object in take_objects(scene, |scene, it| scene.objects[it].mesh == mesh && !moves(scene, it)) {
        for part in numbers.clone() {
            let mut part_object = object.clone();
            part_object.mesh = part;
            scene.objects.push(part_object);
        }
    }
}

/// Merges neighbours in the scene's order, a few hundred at a time, so that they can still be culled.
fn merge_tiny_objects(scene: &mut Scene, material: usize) {
    const OBJECTS_IN_MERGE: usize = 256;
    let is_tiny = |scene: &Scene, index: usize| {
        let object = &scene.objects[index];
        object.material == material
            && scene.meshes[object.mesh].triangle_count() <= TINY_TRIANGLES
            && !moves(scene, index)
    };
    for objects in take_objects(scene, is_tiny).chunks(OBJECTS_IN_MERGE) {
        let mut merged = Mesh::default();
        objects.iter().for_each(|it| append(&mut merged, &scene.meshes[it.mesh].transformed(&it.transform)));
        scene.objects.push(Object::new("merged", scene.meshes.len(), material, Affine3A::IDENTITY));
        scene.meshes.push(merged);
    }
}

fn append(merged: &mut Mesh, mesh: &Mesh) {
    let first = merged.positions.len();
    merged.positions.extend(&mesh.positions);
    merged.normals.extend(&mesh.normals);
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
    merged.indices.extend(mesh.indices.iter().map(|it| it + first as u32));
}

/// The bytes of the meshes and textures that objects use.
pub fn bytes_in_use(scene: &Scene) -> u64 {
    let meshes = BTreeSet::from_iter(scene.objects.iter().map(|object| object.mesh));
    let materials = BTreeSet::from_iter(scene.objects.iter().map(|object| object.material));
    let textures = BTreeSet::from_iter(
        materials.iter().flat_map(|&it| scene.materials[it].maps).flatten().map(|map| map.texture),
    );
    let mesh_bytes: u64 = meshes.into_iter().map(|mesh| scene.meshes[mesh].as_stored().bytes()).sum();
    mesh_bytes + textures.into_iter().map(|texture| scene.textures[texture].bytes()).sum::<u64>()
}
