//! Removes objects and assets from a scene, and renumbers whatever refers to those that stay.

use crate::Scene;

impl Scene {
    /// Keeps the objects for whose index `keeps` is true. Those that move keep their motion, and assets keep their
    /// indices.
    pub fn retain_objects(&mut self, keeps: impl FnMut(usize) -> bool) {
        let is_kept = Vec::from_iter((0..self.objects.len()).map(keeps));
        let numbers = retain(&mut self.objects, &is_kept);
        self.motion.objects.retain(|moving| is_kept[moving.object]);
        for moving in &mut self.motion.objects {
            moving.object = numbers[moving.object];
        }
    }

    /// Drops the meshes, materials and textures that no object uses.
    pub(crate) fn drop_unused_assets(&mut self) {
        let is_used = marked(self.meshes.len(), self.objects.iter().map(|object| object.mesh));
        let numbers = retain(&mut self.meshes, &is_used);
        self.objects.iter_mut().for_each(|object| object.mesh = numbers[object.mesh]);
        self.motion.meshes.retain(|deformed| is_used[deformed.mesh]);
        self.motion.meshes.iter_mut().for_each(|deformed| deformed.mesh = numbers[deformed.mesh]);

        let is_used = marked(self.materials.len(), self.objects.iter().map(|object| object.material));
        let numbers = retain(&mut self.materials, &is_used);
        self.objects.iter_mut().for_each(|object| object.material = numbers[object.material]);

        let maps = Vec::from_iter(self.materials.iter_mut().flat_map(|it| &mut it.maps).flatten());
        let is_used = marked(self.textures.len(), maps.iter().map(|map| map.texture));
        let numbers = retain(&mut self.textures, &is_used);
        maps.into_iter().for_each(|map| map.texture = numbers[map.texture]);
    }
}

fn marked(count: usize, indices: impl Iterator<Item = usize>) -> Vec<bool> {
    let mut is_marked = vec![false; count];
    indices.for_each(|index| is_marked[index] = true);
    is_marked
}

/// Drops the items that are not kept. Returns the new index of each old one that is.
fn retain<T>(items: &mut Vec<T>, is_kept: &[bool]) -> Vec<usize> {
    let mut numbers = Vec::with_capacity(items.len());
    let mut kept = 0;
    items.retain(|_| {
        let stays = is_kept[numbers.len()];
        numbers.push(kept);
        kept += usize::from(stays);
        stays
    });
    numbers
}
