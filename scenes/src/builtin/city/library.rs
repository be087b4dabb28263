//! Stores the city's meshes, materials and textures, and groups them into models.

use std::collections::HashMap;
use std::sync::Arc;

use fastrand::Rng;
use glam::Affine3A;

use super::surface::Surface;
use crate::builtin::procedural::MeshBuilder;
use crate::{Object, Scene};

/// One part of a model, before the [`Library`] stores it.
pub struct Draft {
    name: &'static str,
    builder: MeshBuilder,
    surface: Surface,
    /// The sRGB tints from which each placed copy picks one.
    tints: &'static [u32],
}

impl Draft {
    pub fn new(name: &'static str, builder: MeshBuilder, surface: Surface, tints: &'static [u32]) -> Self {
        Self { name, builder, surface, tints }
    }
}

/// A thing that is placed as a whole, and becomes one object for each of its parts.
pub struct Model(Vec<Part>);

struct Part {
    name: Arc<str>,
    mesh: usize,
    materials: Vec<usize>,
}

impl Model {
    pub fn objects(&self, transform: Affine3A, rng: &mut Rng) -> impl Iterator<Item = Object> {
        self.0.iter().map(move |part| {
            Object::new(part.name.clone(), part.mesh, *pick(&part.materials, rng), transform)
        })
    }
}

/// Picks one of `choices` at random. It draws 32 bits on every platform, so that a seed means the same city
/// everywhere.
pub fn pick<'a, T>(choices: &'a [T], rng: &mut Rng) -> &'a T {
    &choices[rng.u32(..choices.len() as u32) as usize]
}

/// Stores the meshes of models, and each material and texture once.
#[derive(Default)]
pub struct Library {
    scene: Scene,
    materials: HashMap<(Surface, u32), usize>,
    textures: HashMap<Surface, Option<usize>>,
}

impl Library {
    /// Stores a model's parts, and leaves out those that have no triangles.
    pub fn model(&mut self, parts: impl IntoIterator<Item = Draft>) -> Model {
        let store = |Draft { name, builder, surface, tints }| {
            let mesh = Some(builder.finish()).filter(|mesh| !mesh.indices.is_empty())?;
            let materials = tints.iter().map(|&tint| self.material(surface, tint)).collect();
            Some(Part { name: name.into(), mesh: append(&mut self.scene.meshes, mesh), materials })
        };
        Model(parts.into_iter().filter_map(store).collect())
    }

    pub fn into_scene(self) -> Scene {
        self.scene
    }

    fn material(&mut self, surface: Surface, tint: u32) -> usize {
        let Scene { textures, materials, .. } = &mut self.scene;
        let paint = || surface.texture().map(|texture| append(textures, texture));
        let texture = *self.textures.entry(surface).or_insert_with(paint);
        *self
            .materials
            .entry((surface, tint))
            .or_insert_with(|| append(materials, surface.material(tint, texture)))
    }
}

fn append<T>(list: &mut Vec<T>, item: T) -> usize {
    list.push(item);
    list.len() - 1
}
