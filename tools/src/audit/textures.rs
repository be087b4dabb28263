//! The findings about textures: larger than is ever seen, or duplicated.

use std::collections::HashMap;

use glam::UVec2;
use zlab_scenes::Scene;

use super::finding::{Finding, Kind};
use super::fix::Fix;
use super::names;
use super::usage::{InView, Usage};
use crate::text::bytes;

/// One spare level is headroom for a larger screen. Two or more are waste.
const MIN_UNSEEN_LEVELS: u32 = 2;
const MIN_BYTES_SAVED: u64 = 256 << 10;

/// Copies that take less than this are placeholders of a few texels.
const MIN_DUPLICATE_BYTES: u64 = 4096;

/// One image of the user's. A scene has a texture for each way in which an image is sampled.
pub struct Image {
    pub textures: Vec<usize>,
    pub finest_mip: Option<u32>,
    pub seen: Option<InView>,
}

pub fn images(usage: &Usage) -> Vec<Image> {
    let image = |textures: Vec<usize>| {
        let finest = textures.iter().filter_map(|&it| Some((usage.finest_mips[it]?, it))).min();
        let seen = finest.and_then(|(_, texture)| usage.textures[texture].most(|it| it.pixels)).copied();
        Image { finest_mip: finest.map(|(level, _)| level), seen, textures }
    };
    let named =
        |index: usize| Some(&usage.scene.textures[index].name).filter(|name| !name.is_empty()).ok_or(index);
    group(usage.scene, 0..usage.scene.textures.len(), named).into_iter().map(image).collect()
}

/// Groups textures that have the same texels and the same `key`.
fn group<K: Eq + std::hash::Hash>(
    scene: &Scene,
    textures: impl Iterator<Item = usize>,
    key: impl Fn(usize) -> K,
) -> Vec<Vec<usize>> {
    let mut by_key: HashMap<_, Vec<Vec<usize>>> = HashMap::new();
    for index in textures {
        let image = &scene.textures[index].image;
        // Different images soon differ, so comparing is quicker than hashing all their texels.
        let groups = by_key.entry((key(index), image.dimensions())).or_default();
        match groups.iter_mut().find(|group| scene.textures[group[0]].image.as_raw() == image.as_raw()) {
            Some(group) => group.push(index),
            None => groups.push(vec![index]),
        }
    }
    let mut groups = Vec::from_iter(by_key.into_values().flatten());
    groups.sort();
    groups
}

pub fn find(usage: &Usage) -> Vec<Finding> {
    let images = images(usage);
    let mut findings = Vec::from_iter(images.iter().filter_map(|image| oversized(usage.scene, image)));
    let alike = group(usage.scene, images.iter().map(|image| image.textures[0]), |_| ());
    findings.extend(alike.iter().filter_map(|group| duplicate(usage, group)));
    findings
}

fn oversized(scene: &Scene, image: &Image) -> Option<Finding> {
    let texture = &scene.textures[image.textures[0]];
    let size = UVec2::from(texture.image.dimensions());
    let levels = image.finest_mip.filter(|&level| level >= MIN_UNSEEN_LEVELS)?;
    let bytes_saved = texture.bytes().saturating_sub(texture.storage.bytes(size, levels));
    let needed = (size >> levels).max(UVec2::ONE);
    let advice = format!(
        "It is {}×{} and takes {}, but nothing finer than mip level {levels} is ever sampled. Shrink it to {}×{}.",
        size.x,
        size.y,
        bytes(texture.bytes()),
        needed.x,
        needed.y
    );
    let fix = Fix::DropMips { textures: image.textures.clone(), levels };
    let finding = Finding::new(
        Kind::OversizedTexture,
        names::texture(scene, image.textures[0]),
        advice,
        fix,
        image.seen.as_ref(),
    );
    (bytes_saved >= MIN_BYTES_SAVED).then_some(Finding { bytes_saved, ..finding })
}

fn duplicate(usage: &Usage, group: &[usize]) -> Option<Finding> {
    let scene = usage.scene;
    let (&texture, copies) = group.split_first()?;
    let bytes_saved = copies.iter().map(|&copy| scene.textures[copy].bytes()).sum();
    let copy = *copies.first().filter(|_| bytes_saved >= MIN_DUPLICATE_BYTES)?;
    let others =
        if copies.len() > 1 { format!(", and so have {} more", copies.len() - 1) } else { String::new() };
    let advice = format!(
        "It has the texels of {:?}{others}. Use one image, and save {}.",
        names::texture(scene, texture),
        bytes(bytes_saved)
    );
    let fix = Fix::ShareTexture { texture, copies: copies.into() };
    let seen = usage.textures[copy].most(|it| it.pixels);
    let uses_copy =
        |material: usize| scene.materials[material].maps.iter().flatten().any(|map| map.texture == copy);
    let object = seen
        .map(|it| it.largest_object)
        .or_else(|| scene.objects.iter().position(|it| uses_copy(it.material)))?;
    Some(Finding {
        bytes_saved,
        object,
        ..Finding::new(Kind::DuplicateTexture, names::texture(scene, copy), advice, fix, seen)
    })
}
