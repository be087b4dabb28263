//! The textures that are larger than is ever seen, or duplicated.

use std::collections::{BTreeSet, HashMap};

use glam::UVec2;
use zlab_scenes::Scene;

use super::fix::Fix;
use super::kind::Kind;
use super::names;
use super::suspect::{Remedy, Suspect};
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

pub fn suspects(usage: &Usage) -> Vec<Suspect> {
    let images = images(usage);
    let mut suspects = oversized(usage, &images);
    let alike = group(usage.scene, images.iter().map(|image| image.textures[0]), |_| ());
    suspects.extend(alike.iter().filter_map(|group| duplicate(usage, group)));
    suspects
}

pub fn oversized(usage: &Usage, images: &[Image]) -> Vec<Suspect> {
    let scene = usage.scene;
    // An animation may scale a material's texture coordinates.
    let animated =
        scene.materials.iter().filter(|material| material.is_animated || scene.motion.is_incomplete);
    let unmeasured = usage.of_unknown_size.iter().map(|&it| &scene.materials[scene.objects[it].material]);
    let unknown = BTreeSet::from_iter(
        animated.chain(unmeasured).flat_map(|it| it.maps).flatten().map(|map| map.texture),
    );
    let known = images.iter().filter(|image| !image.textures.iter().any(|it| unknown.contains(it)));
    known.filter_map(|image| shrinking(scene, image)).collect()
}

fn shrinking(scene: &Scene, image: &Image) -> Option<Suspect> {
    let texture = &scene.textures[image.textures[0]];
    let size = UVec2::from(texture.image.dimensions());
    let unseen = image.finest_mip.filter(|&level| level >= MIN_UNSEEN_LEVELS)?;
    let evidence = format!(
        "It is {}×{} and takes {}, but nothing finer than mip level {unseen} is ever sampled.",
        size.x,
        size.y,
        bytes(texture.bytes()),
    );
    let remedy = |levels: u32| {
        let needed = (size >> levels).max(UVec2::ONE);
        let fix = Fix::DropMips { textures: image.textures.clone(), levels };
        Remedy {
            bytes_saved: texture.bytes().saturating_sub(texture.storage.bytes(size, levels)),
            ..Remedy::new(fix, format!("Shrink it to {}×{}.", needed.x, needed.y))
        }
    };
    let remedies =
        Vec::from_iter((unseen - 1..=unseen).map(remedy).filter(|it| it.bytes_saved >= MIN_BYTES_SAVED));
    let name = names::texture(scene, image.textures[0]);
    (!remedies.is_empty())
        .then(|| Suspect::new(Kind::OversizedTexture, name, evidence, image.seen.as_ref(), remedies))
}

fn duplicate(usage: &Usage, group: &[usize]) -> Option<Suspect> {
    let scene = usage.scene;
    let (&texture, copies) = group.split_first()?;
    let bytes_saved = copies.iter().map(|&copy| scene.textures[copy].bytes()).sum();
    let copy = *copies.first().filter(|_| bytes_saved >= MIN_DUPLICATE_BYTES)?;
    let others =
        if copies.len() > 1 { format!(", and so have {} more", copies.len() - 1) } else { String::new() };
    let evidence = format!("It has the texels of {:?}{others}.", names::texture(scene, texture));
    let advice = format!("Use one image, and save {}.", bytes(bytes_saved));
    let remedy =
        Remedy { bytes_saved, ..Remedy::new(Fix::ShareTexture { texture, copies: copies.into() }, advice) };
    let seen = usage.textures[copy].most(|it| it.pixels);
    let uses_copy =
        |material: usize| scene.materials[material].maps.iter().flatten().any(|map| map.texture == copy);
    let object = seen
        .map(|it| it.largest_object)
        .or_else(|| scene.objects.iter().position(|it| uses_copy(it.material)))?;
    let name = names::texture(scene, copy);
    Some(Suspect { object, ..Suspect::new(Kind::DuplicateTexture, name, evidence, seen, vec![remedy]) })
}
