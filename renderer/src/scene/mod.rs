//! A scene on the device, with what the CPU needs to choose its draws.

mod clusters;
mod geometry;
mod geometry_buffer;
mod groups;
mod height_maps;
mod layout;
mod materials;
mod posed;
mod prototypes;
mod resident;
mod skins;
mod textures;
mod vertex;

use std::cell::{OnceCell, RefCell};
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use glam::{Affine3A, Mat4, Vec3, Vec4};
use zlab_scenes::{Aabb, Scene};
use zlab_shaders::shared;

pub(crate) use clusters::all_of as cluster_of_all;
pub(crate) use geometry::Geometry;
pub(crate) use groups::Groups;
pub(crate) use height_maps::HeightMaps;
pub(crate) use layout::Layout;
pub(crate) use materials::{Alpha, Lighting, Material};
pub(crate) use posed::Posed;
pub(crate) use resident::Resident;
pub(crate) use vertex::VertexLayout;

use self::textures::Textures;
use crate::error::{Error, Result};
use crate::gpu::{Buffer, Gpu};
use crate::settings::{Plan, Settings};
use crate::tiler::occluders::Occluders;
use crate::view::typical_radius;

/// A scene that is ready to draw. Clones share it, so any number of renderers can.
#[derive(Clone)]
pub struct GpuScene(Rc<SceneData>);

/// A scene with its meshes as some settings need them. That is the slow part of loading, and any thread can
/// do it; otherwise the first frame does, in silence.
pub struct PreparedScene {
    scene: Arc<Scene>,
    layout: Layout,
    lods: Vec<layout::PreparedLod>,
}

impl PreparedScene {
    /// Prepares the meshes for `settings`. `progress` is told the triangles done and in all, from several threads.
    pub fn new(scene: Scene, settings: &Settings, progress: &(dyn Fn(usize, usize) + Sync)) -> Result<Self> {
        check(&scene)?;
        let layout = Layout::of(&Plan::without_overrides(settings));
        Ok(Self { lods: layout.prepare(&scene, progress), scene: scene.into(), layout })
    }
}

fn check(scene: &Scene) -> Result<()> {
    let refuse = |cause: String| Error::Refused(format!("{} cannot be drawn: {cause}", scene.name));
    scene.validate().map_err(|fault| refuse(fault.to_string()))?;
    match scene.triangle_count() {
        triangles if triangles > u32::MAX.into() => {
            Err(refuse(format!("it has {triangles} triangles, and the limit is {}", u32::MAX)))
        }
        _ => Ok(()),
    }
}

pub(crate) struct SceneData {
    pub gpu: Gpu,
    pub source: Arc<Scene>,
    pub bounds: Aabb,
    pub bounds_with_sky: Aabb,
    swept_bounds: OnceCell<Aabb>,
    pub typical_radius: f32,
    pub triangles: u64,
    pub objects: Vec<ObjectInfo>,
    /// The objects at rest. Passes read [`Geometry::object_buffer`].
    object_buffer: Buffer,
    pub materials: Vec<Material>,
    /// For each moving object, its material as it is when upright and when mirrored.
    moving_materials: Vec<[u32; 2]>,
    textures: Textures,
    pub height_maps: HeightMaps,
    pub occluders: Occluders,
    /// The geometry that was used most recently comes last.
    geometries: RefCell<Vec<Rc<Geometry>>>,
}

#[derive(Clone, Copy)]
pub(crate) struct ObjectInfo {
    /// The centre of its bounds, in the world.
    pub center: Vec3,
    /// The most that its transform stretches an axis.
    pub scale: f32,
    /// Where its triangles begin among all the scene's, instances counted.
    pub first_triangle: u32,
    pub mesh: u32,
    pub material: u32,
    /// Objects with one group number are near each other.
    pub group: u32,
    /// Its place among the moving objects, which is past their end if it is still.
    pub moving: u32,
    /// Blended surfaces and the sky cast no shadows.
    pub is_caster: bool,
}

impl GpuScene {
    /// Checks the scene and uploads it. Its meshes are prepared by the first frame that needs them.
    pub fn new(gpu: &Gpu, scene: impl Into<Arc<Scene>>) -> Result<Self> {
        let scene: Arc<Scene> = scene.into();
        check(&scene)?;
        let object_bounds = scene.object_bounds();
        let groups = groups::assign(&object_bounds);
        let materials::Assigned { materials, of_objects, of_moving } = materials::assign(&scene);
        let mut triangles = 0;
        let mut objects: Vec<ObjectInfo> = (0..scene.objects.len())
            .map(|i| ObjectInfo {
                first_triangle: {
                    let end = triangles + scene.meshes[scene.objects[i].mesh].triangle_count() as u64;
                    std::mem::replace(&mut triangles, end) as u32
                },
                center: object_bounds[i].center(),
                scale: greatest_scale(&scene.objects[i].transform),
                mesh: scene.objects[i].mesh as u32,
                material: of_objects[i],
                moving: u32::MAX,
                group: groups[i],
                is_caster: !scene.objects[i].is_sky
                    && materials[of_objects[i] as usize].alpha != Alpha::Blend,
            })
            .collect();
        (0..).zip(&scene.motion.objects).for_each(|(place, it)| objects[it.object].moving = place);
        let bounds = scene.bounds();
        Ok(Self(Rc::new(SceneData {
            gpu: gpu.clone(),
            bounds,
            bounds_with_sky: if scene.objects.iter().any(|it| it.is_sky) {
                scene.bounds_with_sky()
            } else {
                bounds
            },
            typical_radius: typical_radius(&object_bounds),
            triangles,
            objects,
            object_buffer: object_buffer(gpu, &scene)?,
            moving_materials: of_moving,
            materials,
            textures: Textures::new(gpu, &scene.textures)?,
            height_maps: HeightMaps::new(gpu, &scene.reliefs)?,
            occluders: Occluders::new(&scene),
            geometries: RefCell::default(),
            swept_bounds: OnceCell::new(),
            source: scene,
        })))
    }

    /// Uploads a scene whose meshes have been prepared.
    pub fn from_prepared(gpu: &Gpu, PreparedScene { scene, layout, lods }: PreparedScene) -> Result<Self> {
        let uploaded = Self::new(gpu, scene)?;
        uploaded.0.geometries.borrow_mut().push(Rc::new(Geometry::new(&uploaded.0, layout, lods)?));
        Ok(uploaded)
    }

    /// The scene that this was made from. It is shared, so that another thread can open it on a device of its own.
    pub fn source(&self) -> &Arc<Scene> {
        &self.0.source
    }

    /// The device that it is on.
    pub fn gpu(&self) -> &Gpu {
        &self.0.gpu
    }

    pub(crate) fn data(&self) -> impl Deref<Target = SceneData> + use<> {
        self.0.clone()
    }
}

/// Layouts that no renderer is using are kept up to this many, so that toggling a setting is quick.
const SPARE_GEOMETRIES: usize = 2;

impl SceneData {
    /// A box around the scene in all its animations. It poses the scene many times when it is first asked for.
    pub fn swept_bounds(&self) -> Aabb {
        *self.swept_bounds.get_or_init(|| {
            let each = (0..self.source.motion.animations.len()).map(Some);
            let boxes = each.chain([None]).map(|animation| self.source.swept_bounds(animation));
            boxes.filter(|bounds| bounds.radius().is_finite()).fold(self.bounds_with_sky, Aabb::union)
        })
    }

    /// An object as the device has it, with this transform.
    pub fn device_object(&self, object: usize, transform: &Affine3A) -> shared::Object {
        device_object(&self.source, object, transform)
    }

    pub fn geometry(&self, layout: Layout) -> Result<Rc<Geometry>> {
        let mut known = self.geometries.borrow_mut();
        let geometry = match known.iter().position(|geometry| geometry.layout == layout) {
            Some(index) => known.remove(index),
            None => Rc::new(Geometry::new(self, layout, layout.prepare(&self.source, &|_, _| {}))?),
        };
        let is_spare = |geometry: &Rc<Geometry>| Rc::strong_count(geometry) == 1;
        if known.iter().filter(|geometry| is_spare(geometry)).count() > SPARE_GEOMETRIES {
            known.extract_if(.., |geometry| is_spare(geometry)).next();
        }
        known.push(geometry.clone());
        Ok(geometry)
    }
}

fn object_buffer(gpu: &Gpu, scene: &Scene) -> Result<Buffer> {
    let objects =
        scene.objects.iter().enumerate().map(|(index, it)| device_object(scene, index, &it.transform));
    gpu.constant_buffer(&Vec::from_iter(objects))
}

fn device_object(scene: &Scene, object: usize, transform: &Affine3A) -> shared::Object {
    let [row_x, row_y, row_z] = rows_of(transform);
    shared::Object { row_x, row_y, row_z, color: scene.materials[scene.objects[object].material].base_color }
}

pub(crate) fn rows_of(transform: &Affine3A) -> [Vec4; 3] {
    [0, 1, 2].map(|row| Mat4::from(*transform).row(row))
}

fn greatest_scale(transform: &Affine3A) -> f32 {
    (0..3).map(|axis| transform.matrix3.col(axis).length()).fold(0.0, f32::max)
}

/// The bounds in the world of an instance of `mesh`, with all that rounding can add.
fn world_bounds(mesh: &shared::Mesh, transform: &Affine3A) -> Aabb {
    let bounds = Aabb::around([mesh.center]).grown(mesh.half_extent).transformed(transform);
    bounds.grown(Vec3::splat(rounding_margin(bounds)))
}

/// The device rounds as it transforms, so a vertex can land a few units in the last place outside its box.
fn rounding_margin(bounds: Aabb) -> f32 {
    bounds.min.abs().max(bounds.max.abs()).max_element() * 4.0 * f32::EPSILON
}
