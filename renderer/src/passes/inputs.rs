//! What passes read and none may change: the scene, the plan and a view.

use glam::{Affine3A, Vec2, Vec3};
use zlab_scenes::Aabb;
use zlab_shaders::shared;

use crate::error::Result;
use crate::gpu::{Buffer, Image, Pass, Recorder, Texture};
use crate::pyramid_layout::PyramidLayout;
use crate::scene::{Geometry, Groups, ObjectInfo, Posed, Resident, SceneData};
use crate::settings::Plan;
use crate::view::View;

/// At this `split-from` no patch is split, though a GPU's factors go higher.
const NEVER_SPLIT: u32 = 33;

/// The buffers of `skinning.glsl` by their names, but for each geometry buffer's own bind vertices.
pub(crate) type SkinningBuffers = [(&'static str, Buffer); 4];

/// What `shadow.glsl` reads.
pub(crate) struct Shadows {
    pub cascades: Buffer,
    pub maps: Texture,
    pub layers: Vec<Image>,
}

impl Shadows {
    pub fn declare<'p>(&self, pass: Pass<'p>) -> Pass<'p> {
        let pass = self.layers.iter().fold(pass, |pass, layer| pass.read_image("shadow map", layer));
        pass.read("cascades", &self.cascades).sample("shadow_maps", &self.maps)
    }
}

/// The scene, in the form that the plan calls for.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub plan: &'a Plan,
    pub scene: &'a SceneData,
    pub geometry: &'a Geometry,
    pub textures: &'a [Texture],
    pub groups: Option<&'a Groups>,
    /// It is `None` while the scene is at rest.
    pub posed: Option<&'a Posed>,
    /// What the vertex shader needs of that pose, if it is the one to skin.
    pub skinning: Option<&'a SkinningBuffers>,
    /// The sun's shadows, once they are drawn.
    pub shadows: Option<&'a Shadows>,
}

impl<'a> Inputs<'a> {
    pub fn new(plan: &'a Plan, scene: &'a SceneData, resident: &'a Resident) -> Self {
        let Resident { geometry, textures, groups, .. } = resident;
        Self {
            plan,
            scene,
            geometry,
            textures,
            groups: groups.as_deref(),
            posed: None,
            skinning: None,
            shadows: None,
        }
    }

    /// What the CPU knows of an object in this frame.
    pub fn object(&self, object: u32) -> &'a ObjectInfo {
        self.moving(object)
            .map_or(&self.scene.objects[object as usize], |(posed, place)| &posed.objects[place])
    }

    /// An object's bounds in the world, in this frame.
    pub fn bounds(&self, object: u32) -> Aabb {
        self.moving(object)
            .map_or(self.geometry.bounds[object as usize], |(posed, place)| posed.bounds[place])
    }

    pub fn transform(&self, object: u32) -> &'a Affine3A {
        let rest = &self.scene.source.objects[object as usize].transform;
        self.moving(object).map_or(rest, |(posed, place)| &posed.pose.transforms[place])
    }

    /// A piece of an object's mesh, with its box around this frame's pose.
    pub fn mesh(&self, object: u32, piece: u32) -> shared::Mesh {
        match self.posed {
            Some(posed) => posed.mesh(self.scene, self.geometry, self.object(object).mesh, piece),
            None => self.geometry.meshes[piece as usize],
        }
    }

    /// Whether this frame poses the vertices of a piece.
    pub fn is_deformed(&self, piece: u32) -> bool {
        self.geometry.buffers[self.geometry.meshes[piece as usize].geometry_buffer as usize]
            .bind_vertices
            .is_some()
    }

    /// The pose and an object's place in it, if the object moves.
    fn moving(&self, object: u32) -> Option<(&'a Posed, usize)> {
        let posed = self.posed?;
        let place = self.scene.objects[object as usize].moving as usize;
        (place < posed.objects.len()).then_some((posed, place))
    }

    /// Names what a pass that draws must wait for: the objects and the vertices that this frame has posed.
    pub fn declare_pose<'p>(&self, pass: Pass<'p>) -> Pass<'p> {
        let deformed = self.geometry.buffers.iter().filter(|buffer| buffer.bind_vertices.is_some());
        let vertices = deformed.flat_map(|buffer| [&buffer.positions, &buffer.attributes]);
        let pass = vertices
            .clone()
            .chain(self.posed.map(|_| &self.geometry.object_buffer))
            .fold(pass, Pass::read_vertices);
        // A queued patch fetches its own vertices.
        let pass = vertices.fold(pass, |pass, buffer| pass.read("posed vertices", buffer));
        pass.read_all(self.skinning.into_iter().flatten().map(|(name, buffer)| (*name, buffer)))
    }

    /// The groups that the device selects from, if the plan has it select.
    pub fn groups_to_select(&self) -> Option<&'a Groups> {
        self.groups.filter(|_| self.plan.selects_on_device)
    }
}

/// A view to cull for or to draw from, for the CPU and for shaders.
#[derive(Clone)]
pub(crate) struct DeviceView {
    pub cpu: View,
    /// The [`shared::View`] that shaders know as `view`.
    pub buffer: Buffer,
    /// How far, in pixels, the device can move a vertex.
    pub snap: f32,
}

impl DeviceView {
    /// `stamp` is the number that this frame writes in the view's histories.
    pub fn upload(recorder: &mut Recorder, inputs: Inputs, view: View, stamp: u32) -> Result<Self> {
        let Inputs { scene, plan, .. } = inputs;
        let settings = &plan.settings;
        // A vertex moves by a step of the sub-pixel grid, whichever way the device rounds, and by the float error
        // in getting there. The compute rasteriser's grid has 8 bits.
        let snap = 0.5f32.powi(scene.gpu.info().sub_pixel_bits.min(8) as i32)
            + 4.0 * f32::EPSILON * view.size.max_element() as f32;
        // An orthographic camera has one direction to see, but its sky may as well have a horizon.
        let half_height =
            if view.is_perspective() { view.pixel_size_at(1.0) * view.size.y as f32 / 2.0 } else { 0.5 };
        let half_size = view.size.as_vec2() / view.size.y as f32 * half_height;
        let buffer = recorder.upload(&[shared::View {
            clip_from_relative: view.clip_from_relative,
            eye: view.camera.eye,
            haze: if view.is_perspective() { scene.source.haze } else { 0.0 },
            forward: view.camera.forward(),
            frame: stamp,
            right: view.camera.rotation * Vec3::X * half_size.x,
            snap,
            down: view.camera.rotation * Vec3::NEG_Y * half_size.y,
            pyramid_side: PyramidLayout(view.size).base_side(),
            size: view.size,
            is_perspective: view.is_perspective().into(),
            segments_per_unit: 1.0 / (view.shown_pixel_size_at(1.0) * settings.edge_pixels.0 as f32),
            tessellate_from: settings.tessellate_from.0,
            split_from: if settings.split_from.0 < NEVER_SPLIT { settings.split_from.0 } else { u32::MAX },
            scene_radius: scene.bounds.radius(),
            zero: 0.0,
            to_sun: scene.source.towards_sun(),
            plane: view.plane,
            padding: Vec2::ZERO,
            lod_tolerance: view.lod_tolerance(settings.lod_error.0),
            focus_diameter: view.size.y * settings.focus.0 / 100,
        }])?;
        Ok(Self { cpu: view, buffer, snap })
    }
}
