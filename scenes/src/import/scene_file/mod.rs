//! zlab's own scene files, which place models and name cameras and paths.

mod schema;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;
use std::path::Path;

use glam::{Affine3A, EulerRot, Quat, UVec3, Vec3};

pub use self::schema::CameraKey;
use self::schema::{FORMAT, File, Model};
use super::error::{Fault, Result, malformed};
use super::toml_file::{Spanned, TomlFile, spelling};
use super::{Context, ImportOptions, limits};
use crate::{Aabb, CameraPath, Collider, MovingObject, NamedCamera, Object, Scene};

pub fn read(bytes: &[u8], Context { folder, options, warnings, .. }: &mut Context) -> Result<Scene> {
    let text = TomlFile::decode(bytes).map_err(|mistake| malformed!("{mistake}"))?;
    warnings.extend(text.warnings.clone());
    let file: File = text.parse(FORMAT).map_err(|mistake| malformed!("{mistake}"))?;
    let at = |span: Range<usize>, cause: &dyn std::fmt::Display| {
        Fault::Malformed(text.mistake(span, cause).to_string())
    };
    if file.model.is_empty() {
        return Err(malformed!("it has no [[model]], so it is no scene file"));
    }

    let settings = file.settings.iter().map(|(key, value)| (key.clone(), spelling(value)));
    let mut scene = Scene { settings: settings.collect(), sun: file.sun.map(Vec3::from), ..Scene::default() };
    let camera = |key: &Spanned<CameraKey>| key.get_ref().camera().map_err(|cause| at(key.span(), &cause));
    for key in &file.camera {
        let name =
            key.get_ref().name.clone().filter(|name| scene.cameras.iter().all(|known| known.name != *name));
        let name = name.ok_or_else(|| at(key.span(), &"a camera needs a name of its own"))?;
        scene.cameras.push(NamedCamera { name, camera: camera(key)? });
    }
    for path in &file.path {
        let schema::Path { name, keys } = path.get_ref();
        let flight = CameraPath::new(name, keys.iter().map(camera).collect::<Result<_>>()?);
        let flight = flight.filter(|_| scene.paths.iter().all(|known| known.name != *name));
        scene
            .paths
            .push(flight.ok_or_else(|| at(path.span(), &"a path needs a key, and a name of its own"))?);
    }

    // A file that is placed many times is read once, and its copies share meshes.
    let mut models: HashMap<&str, Placeable> = HashMap::new();
    for spanned in &file.model {
        let model = spanned.get_ref();
        let source = &spanned.get_ref().file;
        let Placeable { objects, colliders, moving, bounds } = match models.entry(source.get_ref()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let other =
                    load(source.get_ref(), folder, *options).map_err(|cause| at(source.span(), &cause))?;
                warnings
                    .extend(other.warnings.iter().map(|warning| format!("{}: {warning}", source.get_ref())));
                new.insert(absorb(&mut scene, other))
            }
        };
        let copies =
            model.grid.count.iter().fold(1usize, |copies, &count| copies.saturating_mul(count as usize));
        let total = scene
            .objects
            .len()
            .saturating_add(copies.saturating_mul(objects.len().max(colliders.len()).max(1)));
        limits::OBJECTS.check(total).map_err(|fault| at(spanned.span(), &fault))?;
        for place in placements(model, *bounds, copies) {
            if !place.is_finite() {
                return Err(at(spanned.span(), &"its placement is not finite"));
            }
            scene.motion.objects.extend(moving.iter().map(|it| MovingObject {
                object: scene.objects.len() + it.object,
                before: place.as_daffine3() * it.before,
                ..it.clone()
            }));
            scene.colliders.extend(
                colliders.iter().map(|it| Collider { transform: place * it.transform, ..it.clone() }),
            );
            scene.objects.extend(
                objects.iter().map(|object| Object { transform: place * object.transform, ..object.clone() }),
            );
        }
    }
    Ok(scene)
}

fn load(source: &str, folder: &Path, options: ImportOptions) -> std::result::Result<Scene, String> {
    if source.to_lowercase().trim_end_matches(['/', '\\', '.', ' ']).ends_with(".toml") {
        return Err("a scene file cannot place another".into());
    }
    if source.contains(char::is_control) {
        return Err(format!("{source:?} holds an escape: write a path with / or in 'single quotes'"));
    }
    options.open_in(folder, source).map_err(|error| error.to_string())
}

/// A model's objects, ready to be copied into the scene.
struct Placeable {
    objects: Vec<Object>,
    colliders: Vec<Collider>,
    moving: Vec<MovingObject>,
    bounds: Aabb,
}

/// Moves the meshes, materials, textures, height maps and animations of `other` into `scene`. Returns the objects
/// of `other`, renumbered to match.
fn absorb(scene: &mut Scene, mut other: Scene) -> Placeable {
    let bounds = other.bounds();
    scene.motion.absorb(&mut other.motion, scene.meshes.len());
    other
        .materials
        .iter_mut()
        .flat_map(|it| &mut it.maps)
        .flatten()
        .for_each(|map| map.texture += scene.textures.len());
    other
        .meshes
        .iter_mut()
        .flat_map(|mesh| &mut mesh.relief)
        .for_each(|height_map| *height_map += scene.reliefs.len());
    for object in &mut other.objects {
        object.mesh += scene.meshes.len();
        object.material += scene.materials.len();
    }
    scene.meshes.extend(other.meshes);
    scene.materials.extend(other.materials);
    scene.textures.extend(other.textures);
    scene.reliefs.extend(other.reliefs);
    scene.roles.extend(other.roles);
    Placeable { objects: other.objects, colliders: other.colliders, moving: other.motion.objects, bounds }
}

/// Returns the transform of each copy of a model. The grid is centred on the model's position in X and Z, and
/// rises from it.
fn placements(model: &Model, bounds: Aabb, copies: usize) -> impl Iterator<Item = Affine3A> {
    let [x, y, z] = model.rotation.map(f32::to_radians);
    let scale = model.scale.map_or(Vec3::ONE, Vec3::from);
    let rotation = Quat::from_euler(EulerRot::ZYX, z, y, x);
    let own = Affine3A::from_quat(rotation) * Affine3A::from_scale(scale);
    let grid = &model.grid;
    let counts = UVec3::from(model.grid.count);
    let spacing = grid.spacing.map_or(2.5 * bounds.transformed(&own).half_extent(), Vec3::from);
    let mut random = fastrand::Rng::with_seed(grid.seed);
    (0..copies as u32).map(move |copy| {
        let cell =
            UVec3::new(copy % counts.x, copy / (counts.x * counts.z), copy / counts.x % counts.z).as_vec3();
        let [x, y, z, turn, size] = [(); 5].map(|()| 2.0 * random.f32() - 1.0);
        let offset = (cell - (counts - 1).as_vec3().with_y(0.0) / 2.0) * spacing
            + Vec3::new(x, y, z) * Vec3::from(grid.jitter);
        let size = grid.scale[0] + (grid.scale[1] - grid.scale[0]) * (size + 1.0) / 2.0;
        let turn = Quat::from_rotation_y(turn * grid.turn.to_radians());
        Affine3A::from_scale_rotation_translation(
            Vec3::splat(size),
            turn,
            Vec3::from(model.position) + offset,
        ) * own
    })
}
