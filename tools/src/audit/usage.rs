//! What each asset does over some views, counted on the device.

use std::collections::{BTreeMap, BTreeSet};

use glam::{UVec2, Vec2};
use zlab_renderer::{ObjectCounts, Renderer, Settings};
use zlab_scenes::{Aabb, AlphaMode, Camera, Mesh, Scene};

use super::placement::{Placement, moves};
use super::{names, screen};
use crate::cost;
use crate::error::Result;

/// An object of at most this many triangles costs more as a draw than as triangles.
pub const TINY_TRIANGLES: usize = 24;

/// Sizes on screen are kept in this many steps for each doubling.
const STEPS_PER_OCTAVE: f32 = 4.0;

/// The sums over some objects.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sums {
    /// The objects that show, counted once in each view.
    pub objects: u64,
    pub triangles: u64,
    /// The triangles that are drawn into shadow maps, whether or not their objects show.
    pub caster_triangles: u64,
    /// A pixel under several blended layers counts for one of them.
    pub pixels: u64,
    pub fragments: u64,
    /// The fragments that nothing opaque hides, and those of them that are on the back of a triangle.
    pub shown_fragments: u64,
    pub back_fragments: u64,
    pub quads: u64,
}

/// One asset in one view.
#[derive(Clone, Copy, Debug)]
pub struct InView {
    pub view: usize,
    pub sums: Sums,
    pub largest_object: usize,
    largest_pixels: u64,
    /// The corners of the pixels that its objects may cover.
    pub rectangle: [Vec2; 2],
}

/// One asset in each view that shows it.
#[derive(Clone, Debug, Default)]
pub struct Sightings(Vec<InView>);

/// An object that shows at each pixel of a view, in runs of equal pixels.
pub struct ObjectMap(Vec<(Option<u32>, u32)>);

pub struct Usage<'a> {
    pub scene: &'a Scene,
    pub size: UVec2,
    pub mesh_names: Vec<String>,
    pub cameras: Vec<Camera>,
    /// The modelled cost of each view.
    pub costs: Vec<f64>,
    pub object_maps: Vec<ObjectMap>,
    pub objects: BTreeMap<usize, Sums>,
    /// The objects that may be larger on screen, somewhere or at some moment, than any view shows them.
    pub of_unknown_size: BTreeSet<usize>,
    pub meshes: Vec<Sightings>,
    pub materials: Vec<Sightings>,
    pub textures: Vec<Sightings>,
    /// The tiny objects of each material.
    pub tiny_objects: Vec<Sightings>,
    /// The finest mip level that was sampled of each texture.
    pub finest_mips: Vec<Option<u32>>,
    /// For each mesh, how often it showed at each size: see [`Usage::sizes`].
    size_steps: Vec<BTreeMap<i32, u64>>,
    pub mesh_bounds: Vec<Aabb>,
}

impl<'a> Usage<'a> {
    pub fn new(scene: &'a Scene, size: UVec2) -> Self {
        let sightings = |count| vec![Sightings::default(); count];
        Self {
            scene,
            size,
            mesh_names: names::meshes(scene),
            cameras: Vec::new(),
            costs: Vec::new(),
            object_maps: Vec::new(),
            objects: BTreeMap::new(),
            of_unknown_size: BTreeSet::new(),
            meshes: sightings(scene.meshes.len()),
            materials: sightings(scene.materials.len()),
            textures: sightings(scene.textures.len()),
            tiny_objects: sightings(scene.materials.len()),
            finest_mips: vec![None; scene.textures.len()],
            size_steps: vec![BTreeMap::new(); scene.meshes.len()],
            mesh_bounds: scene.meshes.iter().map(Mesh::bounds).collect(),
        }
    }

    /// Counts one more view in two frames: what shows, after a prepass, and what `settings` shade.
    pub fn count(&mut self, renderer: &mut Renderer, camera: Camera, settings: &Settings) -> Result<()> {
        // Culling is exact, so the quickest kind gives the same pixels.
        let with_prepass = settings.with("prepass=on occlusion=pyramid waves=6 shadows=off")?;
        let shown = renderer.count_by_object(&camera, &with_prepass)?;
        let shaded = renderer.count_by_object(&camera, settings)?;
        let map = ObjectMap::new(&shown.pixel_objects);
        let pixels = map.pixels_by_object();
        self.object_maps.push(map);
        self.cameras.push(camera);
        self.costs.push(cost::PIXEL * f64::from(self.size.element_product()));
        let placement = Placement::at(self.scene, camera.moment);
        for counts in &shaded.objects {
            let place = shown.objects.binary_search_by_key(&counts.object, |it| it.object).ok();
            let on_top = pixels.get(&counts.object).copied().unwrap_or(0);
            self.add(&placement, counts, place.map(|index| &shown.objects[index]), on_top);
        }
        // Surfaces that coincide all pass the depth test, but a pixel is still one pixel.
        let lists = [&mut self.meshes, &mut self.materials, &mut self.textures, &mut self.tiny_objects];
        for seen in lists.into_iter().flatten().filter_map(|sightings| sightings.0.last_mut()) {
            seen.sums.pixels = seen.sums.pixels.min(self.size.element_product().into());
        }
        shaded.casters.into_iter().for_each(|(object, cascades)| self.add_caster(object, cascades));
        Ok(())
    }

    fn add_caster(&mut self, object: usize, cascades: u32) {
        let view = self.cameras.len() - 1;
        let mesh = self.scene.objects[object].mesh;
        let caster_triangles = u64::from(cascades) * self.scene.meshes[mesh].triangle_count() as u64;
        self.costs[view] += cost::TRIANGLE * caster_triangles as f64;
        let sums = Sums { caster_triangles, ..Sums::default() };
        self.objects.entry(object).or_default().add(sums);
        self.meshes[mesh].add(InView {
            view,
            sums,
            largest_object: object,
            largest_pixels: 0,
            rectangle: [Vec2::MAX, Vec2::MIN],
        });
    }

    fn add(
        &mut self,
        placement: &Placement,
        shaded: &ObjectCounts,
        shown: Option<&ObjectCounts>,
        on_top: u64,
    ) {
        let view = self.cameras.len() - 1;
        let camera = &self.cameras[view];
        let object = &self.scene.objects[shaded.object];
        let material = &self.scene.materials[object.material];
        let triangles = self.scene.meshes[object.mesh].triangle_count();
        let placed = placement.of(shaded.object, self.mesh_bounds[object.mesh]);
        let shown_fragments = shown.map_or(0, |shown| shown.fragments);
        let pixels = match material.alpha {
            AlphaMode::Blend => on_top,
            _ => shown_fragments.min(self.size.element_product().into()),
        };
        let objects = u64::from(shown.is_some());
        let sums = Sums {
            objects,
            triangles: objects * triangles as u64,
            caster_triangles: 0,
            pixels,
            fragments: shaded.fragments,
            shown_fragments,
            back_fragments: shown.map_or(0, |shown| shown.back_fragments),
            quads: shaded.quads,
        };
        let rectangle = screen::rectangle(camera, self.size, placed.bounds);
        let seen = InView { view, sums, largest_object: shaded.object, largest_pixels: pixels, rectangle };

        self.costs[view] +=
            cost::DRAW + cost::TRIANGLE * triangles as f64 + cost::fragment(material) * sums.fragments as f64;
        self.objects.entry(shaded.object).or_default().add(sums);
        self.meshes[object.mesh].add(seen);
        self.materials[object.material].add(seen);
        if triangles <= TINY_TRIANGLES && !moves(self.scene, shaded.object) {
            self.tiny_objects[object.material].add(seen);
        }
        let Some(shown) = shown else { return };
        let step = (STEPS_PER_OCTAVE * screen::pixels_per_unit(camera, self.size, placed).log2()).ceil();
        *self.size_steps[object.mesh].entry(step as i32).or_default() += 1;
        for (map, level) in material.maps.iter().zip(shown.finest_mips) {
            let Some((map, level)) = map.zip(level) else { continue };
            self.textures[map.texture].add(seen);
            let finest = self.finest_mips[map.texture].get_or_insert(level);
            *finest = level.min(*finest);
        }
    }

    /// The view that is modelled to be slowest.
    pub fn slowest_view(&self) -> usize {
        (0..self.costs.len()).max_by(|&a, &b| self.costs[a].total_cmp(&self.costs[b])).unwrap_or(0)
    }

    /// The objects that are not collapsed, for each mesh.
    pub fn instances(&self) -> Vec<Vec<usize>> {
        let mut instances = vec![Vec::new(); self.scene.meshes.len()];
        for (index, object) in self.scene.objects.iter().enumerate().filter(|(_, it)| !it.is_collapsed()) {
            instances[object.mesh].push(index);
        }
        instances
    }

    /// The bounds of an object at rest.
    pub fn bounds_of(&self, object: usize) -> Aabb {
        let object = &self.scene.objects[object];
        self.mesh_bounds[object.mesh].transformed(&object.transform)
    }

    /// The pixels that a unit of the mesh spanned, at most, and how often it showed so. The largest is last.
    pub fn sizes(&self, mesh: usize) -> impl DoubleEndedIterator<Item = (f32, u64)> {
        self.size_steps[mesh].iter().map(|(&step, &times)| ((step as f32 / STEPS_PER_OCTAVE).exp2(), times))
    }
}

impl ObjectMap {
    fn new(pixels: &[Option<u32>]) -> Self {
        Self(pixels.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as u32)).collect())
    }

    /// The object at each pixel, in rows from the top.
    pub fn pixels(&self) -> impl Iterator<Item = Option<usize>> {
        self.0
            .iter()
            .flat_map(|&(object, length)| std::iter::repeat_n(object.map(|it| it as usize), length as usize))
    }

    fn pixels_by_object(&self) -> BTreeMap<usize, u64> {
        let mut pixels = BTreeMap::new();
        for &(object, length) in &self.0 {
            if let Some(object) = object {
                *pixels.entry(object as usize).or_default() += u64::from(length);
            }
        }
        pixels
    }
}

impl Sums {
    fn add(&mut self, other: Self) {
        self.objects += other.objects;
        self.triangles += other.triangles;
        self.caster_triangles += other.caster_triangles;
        self.pixels += other.pixels;
        self.fragments += other.fragments;
        self.shown_fragments += other.shown_fragments;
        self.back_fragments += other.back_fragments;
        self.quads += other.quads;
    }

    /// The triangles that are drawn for the camera and for the sun.
    pub fn all_triangles(&self) -> u64 {
        self.triangles + self.caster_triangles
    }

    pub fn triangles_per_pixel(&self) -> Option<f64> {
        (self.pixels > 0).then(|| self.triangles as f64 / self.pixels as f64)
    }

    /// The share of the lanes of its quads that shade a fragment: Wihlidal's rasteriser efficiency.
    pub fn quad_efficiency(&self) -> Option<f64> {
        (self.quads > 0).then(|| self.fragments as f64 / (4 * self.quads) as f64)
    }
}

impl Sightings {
    fn add(&mut self, seen: InView) {
        let Some(known) = self.0.last_mut().filter(|known| known.view == seen.view) else {
            return self.0.push(seen);
        };
        known.sums.add(seen.sums);
        known.rectangle =
            [known.rectangle[0].min(seen.rectangle[0]), known.rectangle[1].max(seen.rectangle[1])];
        if seen.largest_pixels > known.largest_pixels {
            known.largest_pixels = seen.largest_pixels;
            known.largest_object = seen.largest_object;
        }
    }

    /// The views that show it.
    pub fn views(&self) -> impl Iterator<Item = &InView> {
        self.0.iter().filter(|seen| seen.sums.objects > 0)
    }

    pub fn total(&self) -> Sums {
        let mut total = Sums::default();
        self.0.iter().for_each(|seen| total.add(seen.sums));
        total
    }

    /// The view that shows it with the greatest `measure`, or among equals with the most pixels.
    pub fn most(&self, measure: impl Fn(&Sums) -> u64) -> Option<&InView> {
        self.views().max_by_key(|seen| (measure(&seen.sums), seen.sums.pixels))
    }
}

/// Whether an object's material is blended.
pub fn is_blended(scene: &Scene, object: usize) -> bool {
    scene.materials[scene.objects[object].material].alpha == AlphaMode::Blend
}
