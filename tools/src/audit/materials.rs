//! The materials with needless alpha, heavy overdraw, or many tiny draws.

use glam::UVec2;
use zlab_scenes::{AlphaMode, Scene, Slot};

use super::fix::{CUTOFF, Fix};
use super::kind::Kind;
use super::names;
use super::suspect::{Remedy, Suspect};
use super::usage::{InView, TINY_TRIANGLES, Usage, is_blended};
use crate::cost;
use crate::text::count;

/// Block compression can leave an opaque texel a step or two short of 1.
pub const OPAQUE_ALPHA: f32 = 0.99;

/// Overdraw is a finding from this many layers, once they add up to this share of the picture.
const MIN_LAYERS: f64 = 4.0;
const MIN_OVERDRAWN_SHARE: f64 = 0.5;

/// A material that shows on less of the picture is hidden by something else, not by its own layers.
const MIN_COVERED_SHARE: f64 = 0.005;

/// A texel with an alpha between these is neither clear nor solid. In a cut-out, such texels are only the edges: at most
/// this share of those that show.
const PARTIAL_ALPHAS: std::ops::RangeInclusive<u8> = 26..=229;
const MAX_PARTIAL_SHARE: f64 = 0.3;

/// This many tiny objects of one material in a view are worth merging.
const MIN_TINY_OBJECTS: u64 = 100;

/// Blending or an alpha test adds about this much to a fragment's cost, mostly by what it keeps from being culled.
const ALPHA_COST: f64 = 0.3;

/// The least alpha that each material can have on any of its objects, with the first such object.
pub fn least_alphas(scene: &Scene) -> Vec<Option<(f32, usize)>> {
    let of_meshes =
        Vec::from_iter(scene.meshes.iter().map(|mesh| mesh.colors.iter().map(|it| it.w).fold(1.0, f32::min)));
    let mut least: Vec<Option<(f32, usize)>> = vec![None; scene.materials.len()];
    for (index, object) in scene.objects.iter().enumerate() {
        let (alpha, _) = least[object.material].get_or_insert((1.0, index));
        *alpha = alpha.min(of_meshes[object.mesh]);
    }
    let mut of_textures = vec![None; scene.textures.len()];
    for (material, least) in scene.materials.iter().zip(&mut least) {
        let Some((alpha, _)) = least.as_mut().filter(|_| material.alpha != AlphaMode::Opaque) else {
            continue;
        };
        let of_map = material.map(Slot::BaseColor).map_or(u8::MAX, |map| {
            let texels = scene.textures[map.texture].image.pixels();
            *of_textures[map.texture]
                .get_or_insert_with(|| texels.map(|texel| texel[3]).min().unwrap_or(u8::MAX))
        });
        *alpha *= material.base_color.w * f32::from(of_map) / 255.0;
    }
    least
}

pub fn suspects(usage: &Usage) -> Vec<Suspect> {
    let mut suspects = Vec::new();
    for (material, least) in least_alphas(usage.scene).into_iter().enumerate() {
        // What an animation does to its alpha is unknown.
        let least = least.filter(|_| !usage.scene.materials[material].is_animated);
        let needless = least.and_then(|(alpha, object)| needless_alpha(usage, material, alpha, object));
        let of_alpha = needless.or_else(|| least.and_then(|_| cut_out(usage, material)));
        suspects.extend(of_alpha.or_else(|| overdraw(usage, material)));
        suspects.extend(small_draws(usage, material));
    }
    suspects
}

fn needless_alpha(usage: &Usage, material: usize, least_alpha: f32, any_object: usize) -> Option<Suspect> {
    let (kind, evidence) = match usage.scene.materials[material].alpha {
        AlphaMode::Blend if least_alpha >= OPAQUE_ALPHA => (
            Kind::NeedlessBlend,
            "It is blended, so it is sorted and hides nothing, but its alpha is always 1.".into(),
        ),
        AlphaMode::Mask { cutoff } if least_alpha >= cutoff => (
            Kind::NeedlessMask,
            format!(
                "It is alpha-tested, which hinders early Z, but its alpha never falls below the cutoff of {cutoff}."
            ),
        ),
        _ => return None,
    };
    let seen = usage.materials[material].most(|it| it.fragments);
    let fragments = seen.map_or(0, |seen| seen.sums.fragments);
    let advice = format!("Make it opaque: it shades up to {} fragments in a view.", count(fragments));
    let remedy = Remedy {
        cost_saved: ALPHA_COST * fragments as f64,
        ..Remedy::new(Fix::MakeOpaque { material }, advice)
    };
    Some(Suspect {
        object: seen.map_or(any_object, |seen| seen.largest_object),
        ..Suspect::new(kind, names::material(usage.scene, material), evidence, seen, vec![remedy])
    })
}

fn cut_out(usage: &Usage, material: usize) -> Option<Suspect> {
    let scene = usage.scene;
    let source = &scene.materials[material];
    if source.alpha != AlphaMode::Blend || source.base_color.w < OPAQUE_ALPHA {
        return None;
    }
    let seen = usage.materials[material].most(|it| it.shown_fragments)?;
    let fades = |mesh: usize| scene.meshes[mesh].colors.iter().any(|color| color.w < OPAQUE_ALPHA);
    if scene.objects.iter().any(|object| object.material == material && fades(object.mesh)) {
        return None;
    }
    let image = &scene.textures[source.map(Slot::BaseColor)?.texture].image;
    let partial = image.pixels().filter(|texel| PARTIAL_ALPHAS.contains(&texel[3])).count() as f64;
    let solid = image.pixels().filter(|texel| texel[3] > *PARTIAL_ALPHAS.end()).count() as f64;
    if solid == 0.0 || partial > MAX_PARTIAL_SHARE * (partial + solid) {
        return None;
    }
    let evidence = format!(
        "It is blended, so it is sorted and hides nothing, but {:.0}% of its texels are clear or solid. It shades up to {} fragments in a view. Where its triangles overlap they may now be blended in the wrong order, which an alpha test would change too.",
        (100.0 * (1.0 - partial / image.pixels().len() as f64)).floor(),
        count(seen.sums.shown_fragments)
    );
    let advice = format!("Alpha-test it, with a cutoff of {CUTOFF}.");
    let fragments = seen.sums.shown_fragments as f64;
    let hidden = fragments - seen.sums.pixels as f64;
    let cost_saved = ALPHA_COST * (fragments + cost::fragment(source) * hidden);
    let remedy = Remedy { cost_saved, ..Remedy::new(Fix::MakeCutOut { material }, advice) };
    Some(Suspect::new(
        Kind::CutoutBlend,
        names::material(scene, material),
        evidence,
        Some(seen),
        vec![remedy],
    ))
}

/// Layers that write depth are cured by a technique, which `diagnose` finds, and are no fault of the asset.
fn overdraw(usage: &Usage, material: usize) -> Option<Suspect> {
    let seen = usage.materials[material]
        .most(|it| it.shown_fragments)
        .filter(|it| is_blended(usage.scene, it.largest_object))?;
    let fragments = seen.sums.shown_fragments as f64;
    let picture = f64::from(usage.size.element_product());
    if fragments < MIN_OVERDRAWN_SHARE * picture {
        return None;
    }
    let covered = blended_pixels(usage, seen) as f64;
    if fragments < MIN_LAYERS * covered || covered < MIN_COVERED_SHARE * picture {
        return None;
    }
    let evidence = format!(
        "It shades {} fragments on at most {} pixels, {:.0} layers deep. Every layer shows, so dropping any changes the picture: it takes fewer and denser layers, or cards trimmed to what they show.",
        count(seen.sums.shown_fragments),
        count(covered as u64),
        fragments / covered
    );
    Some(Suspect::new(
        Kind::Overdraw,
        names::material(usage.scene, material),
        evidence,
        Some(seen),
        Vec::new(),
    ))
}

/// The pixels within an asset's rectangle that have any blended layer, which may be another's.
fn blended_pixels(usage: &Usage, seen: &InView) -> usize {
    let scene = usage.scene;
    let [low, high] = seen.rectangle;
    let is_covered = |(index, object): &(u32, Option<usize>)| {
        let centre = UVec2::new(index % usage.size.x, index / usage.size.x).as_vec2() + 0.5;
        object.is_some_and(|it| is_blended(scene, it)) && centre.cmpge(low).all() && centre.cmple(high).all()
    };
    (0..).zip(usage.object_maps[seen.view].pixels()).filter(is_covered).count()
}

fn small_draws(usage: &Usage, material: usize) -> Option<Suspect> {
    let scene = usage.scene;
    let seen = usage.tiny_objects[material]
        .most(|it| it.objects)
        .filter(|seen| seen.sums.objects >= MIN_TINY_OBJECTS)?;
    // Blended objects are sorted one by one, which merging would end.
    if scene.materials[material].alpha == AlphaMode::Blend {
        return None;
    }
    let evidence = format!(
        "{} objects with this material, such as {:?}, show in one view with at most {TINY_TRIANGLES} triangles each.",
        count(seen.sums.objects),
        scene.objects[seen.largest_object].name
    );
    let remedy = Remedy {
        cost_saved: cost::DRAW * seen.sums.objects as f64,
        ..Remedy::new(
            Fix::MergeTinyObjects { material },
            "Merge neighbours into one mesh, or draw them instanced.",
        )
    };
    Some(Suspect::new(Kind::SmallDraws, names::material(scene, material), evidence, Some(seen), vec![remedy]))
}
