//! The figures of every asset, as JSON and CSV have them. Counts are summed over the views.

use std::cmp::Reverse;
use std::path::Path;

use rayon::prelude::*;
use serde::Serialize;
use zlab_scenes::AlphaMode;

use super::usage::{Sums, Usage};
use super::{materials, names, textures};
use crate::error::Result;
use crate::files::{inert, write_csv};

/// One mesh, or in `objects.csv` one object.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MeshRow {
    /// Its author's name for it.
    pub name: String,
    /// The objects that use it.
    pub instances: u64,
    /// The triangles of one instance.
    pub triangles: u64,
    /// The triangles of the instances that show.
    pub triangles_drawn: u64,
    /// The pixels that it shows.
    pub pixels: u64,
    /// The fragments that are shaded for it.
    pub fragments: u64,
    /// `triangles_drawn` over `pixels`, if it shows.
    pub triangles_per_pixel: Option<f64>,
    /// The 2×2 quads that run to shade it.
    pub quads: u64,
    /// The share of those quads' lanes that shade a fragment.
    pub quad_efficiency: Option<f64>,
    /// The modelled vertex shader runs for each triangle.
    pub acmr: f64,
    /// The bytes of its vertices and indices.
    pub bytes: u64,
    /// The triangles that its instances draw into shadow maps.
    pub caster_triangles: u64,
    /// The name of a node that has the mesh, if that is another.
    pub node: Option<String>,
}

/// One image.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TextureRow {
    /// Its author's name for it.
    pub name: String,
    /// The format in which it ships.
    pub format: String,
    /// Its width in texels.
    pub width: u32,
    /// Its height in texels.
    pub height: u32,
    /// The bytes that it takes on a device in that format.
    pub bytes: u64,
    /// The finest mip level that was sampled, where 0 is the full size. It is `None` if no view shows it.
    pub finest_mip: Option<u32>,
}

/// One material.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MaterialRow {
    /// Its author's name for it.
    pub name: String,
    /// `opaque`, `mask` or `blend`.
    pub alpha: &'static str,
    /// The least alpha that it can have, unless it is opaque.
    pub least_alpha: Option<f32>,
    /// The pixels that it shows.
    pub pixels: u64,
    /// The fragments that are shaded for it.
    pub fragments: u64,
}

/// Every asset, each list with the most costly first.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Tables {
    /// Every mesh.
    pub meshes: Vec<MeshRow>,
    /// Every image.
    pub textures: Vec<TextureRow>,
    /// Every material that an object uses.
    pub materials: Vec<MaterialRow>,
    /// The objects that have any fragment. They may be too many for JSON.
    #[serde(skip)]
    pub objects: Vec<MeshRow>,
}

impl MeshRow {
    fn with(self, sums: Sums) -> Self {
        Self {
            triangles_drawn: sums.triangles,
            caster_triangles: sums.caster_triangles,
            pixels: sums.pixels,
            fragments: sums.fragments,
            triangles_per_pixel: sums.triangles_per_pixel(),
            quads: sums.quads,
            quad_efficiency: sums.quad_efficiency(),
            ..self
        }
    }
}

impl Tables {
    pub(super) fn new(usage: &Usage) -> Self {
        let scene = usage.scene;
        let mut meshes = mesh_rows(usage);
        let object = |(&index, &sums): (&usize, &Sums)| {
            let object = &scene.objects[index];
            MeshRow { name: object.name.to_string(), node: None, instances: 1, ..meshes[object.mesh].clone() }
                .with(sums)
        };
        let mut objects = Vec::from_iter(usage.objects.iter().map(object));
        for rows in [&mut meshes, &mut objects] {
            rows.sort_by_key(|row| Reverse((row.triangles_drawn, row.triangles)));
        }
        Self { meshes, textures: texture_rows(usage), materials: material_rows(usage), objects }
    }

    /// The files that [`Tables::write_csv`] writes.
    pub const FILES: [&'static str; 4] = ["meshes.csv", "objects.csv", "textures.csv", "materials.csv"];

    /// Writes a CSV file for each list into `folder`.
    pub fn write_csv(&self, folder: &Path) -> Result<()> {
        let [meshes, objects, textures, materials] = Self::FILES.map(|name| folder.join(name));
        let safe = |row: &MeshRow| MeshRow {
            name: inert(&row.name),
            node: row.node.as_deref().map(inert),
            ..row.clone()
        };
        write_csv(&meshes, self.meshes.iter().map(safe))?;
        write_csv(&objects, self.objects.iter().map(safe))?;
        write_csv(
            &textures,
            self.textures.iter().map(|row| TextureRow { name: inert(&row.name), ..row.clone() }),
        )?;
        write_csv(
            &materials,
            self.materials.iter().map(|row| MaterialRow { name: inert(&row.name), ..row.clone() }),
        )
    }
}

fn mesh_rows(usage: &Usage) -> Vec<MeshRow> {
    let scene = usage.scene;
    let mut instances = vec![0; scene.meshes.len()];
    scene.objects.iter().for_each(|object| instances[object.mesh] += 1);
    let mut first_users = vec![None; scene.meshes.len()];
    scene.objects.iter().enumerate().rev().for_each(|(index, object)| first_users[object.mesh] = Some(index));
    let row = |(index, name): (usize, String)| {
        let mesh = scene.meshes[index].as_stored();
        let unseen = MeshRow {
            node: first_users[index].and_then(|object| names::node(scene, object, &name)),
            name,
            instances: instances[index],
            triangles: mesh.triangle_count() as u64,
            triangles_drawn: 0,
            pixels: 0,
            fragments: 0,
            triangles_per_pixel: None,
            quads: 0,
            quad_efficiency: None,
            acmr: mesh.acmr(),
            bytes: mesh.bytes(),
            caster_triangles: 0,
        };
        unseen.with(usage.meshes[index].total())
    };
    usage.mesh_names.par_iter().cloned().enumerate().map(row).collect()
}

fn texture_rows(usage: &Usage) -> Vec<TextureRow> {
    let row = |image: textures::Image| {
        let texture = &usage.scene.textures[image.textures[0]];
        TextureRow {
            name: names::texture(usage.scene, image.textures[0]),
            format: texture.storage.format.clone(),
            width: texture.image.width(),
            height: texture.image.height(),
            bytes: texture.bytes(),
            finest_mip: image.finest_mip,
        }
    };
    let mut rows = Vec::from_iter(textures::images(usage).into_iter().map(row));
    rows.sort_by_key(|row| Reverse(row.bytes));
    rows
}

fn material_rows(usage: &Usage) -> Vec<MaterialRow> {
    let scene = usage.scene;
    let names = names::materials(scene);
    let row = |(index, least): (usize, Option<(f32, usize)>)| {
        let (least_alpha, _) = least?;
        let material = &scene.materials[index];
        let total = usage.materials[index].total();
        let alpha = match material.alpha {
            AlphaMode::Opaque => "opaque",
            AlphaMode::Mask { .. } => "mask",
            AlphaMode::Blend => "blend",
        };
        Some(MaterialRow {
            name: names[index].clone(),
            alpha,
            least_alpha: (material.alpha != AlphaMode::Opaque).then_some(least_alpha),
            pixels: total.pixels,
            fragments: total.fragments,
        })
    };
    let mut rows = Vec::from_iter(materials::least_alphas(scene).into_iter().enumerate().filter_map(row));
    rows.sort_by_key(|row| Reverse(row.fragments));
    rows
}
