//! The findings about materials: needless alpha, heavy overdraw, and many tiny draws.

use zlab_scenes::{AlphaMode, Scene, Slot};

use super::finding::{Finding, Kind};
use super::fix::Fix;
use super::names;
use super::usage::{TINY_TRIANGLES, Usage};
use crate::cost;
use crate::text::count;

/// Block compression can leave an opaque texel a step or two short of 1.
pub const OPAQUE_ALPHA: f32 = 0.99;

/// Overdraw is a finding from this many layers, once they add up to this share of the picture.
const MIN_LAYERS: f64 = 4.0;
const MIN_OVERDRAWN_SHARE: f64 = 0.5;

/// A material that shows on less of the picture is hidden by something else, not by its own layers.
const MIN_COVERED_SHARE: f64 = 0.005;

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

pub fn find(usage: &Usage) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (material, least) in least_alphas(usage.scene).into_iter().enumerate() {
        findings.extend(least.and_then(|(alpha, object)| needless_alpha(usage, material, alpha, object)));
        findings.extend(overdraw(usage, material));
        findings.extend(small_draws(usage, material));
    }
    findings
}

fn needless_alpha(usage: &Usage, material: usize, least_alpha: f32, any_object: usize) -> Option<Finding> {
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
    let advice =
        format!("{evidence} Make it opaque: it shades up to {} fragments in a view.", count(fragments));
    Some(Finding {
        cost_saved: ALPHA_COST * fragments as f64,
        object: seen.map_or(any_object, |seen| seen.largest_object),
        ..Finding::new(
            kind,
            names::material(usage.scene, material),
            advice,
            Fix::MakeOpaque { material },
            seen,
        )
    })
}

fn overdraw(usage: &Usage, material: usize) -> Option<Finding> {
    let source = &usage.scene.materials[material];
    // Opaque overdraw is cured by a technique, which `diagnose` finds, and is no fault of the asset.
    let seen =
        usage.materials[material].most(|it| it.fragments).filter(|_| source.alpha != AlphaMode::Opaque)?;
    let fragments = seen.sums.fragments as f64;
    let picture = f64::from(usage.size.element_product());
    // Each blended layer shows, so the rectangle around them is the tighter bound on what they cover.
    let covered = f64::from((seen.rectangle[1] - seen.rectangle[0]).element_product())
        .min(seen.sums.pixels as f64)
        .max(1.0);
    if fragments < MIN_LAYERS * covered
        || fragments < MIN_OVERDRAWN_SHARE * picture
        || covered < MIN_COVERED_SHARE * picture
    {
        return None;
    }
    let remedy = match source.alpha {
        AlphaMode::Blend => "Use half as many layers, or trim them to what shows.",
        _ => "Use half as many layers, or draw it after a depth prepass.",
    };
    let advice = format!(
        "It shades {} fragments on at most {} pixels, {:.0} layers deep. {remedy}",
        count(seen.sums.fragments),
        count(covered as u64),
        fragments / covered
    );
    let finding = Finding::new(
        Kind::Overdraw,
        names::material(usage.scene, material),
        advice,
        Fix::HalveLayers { material },
        Some(seen),
    );
    Some(Finding { cost_saved: cost::fragment(source) * fragments / 2.0, ..finding })
}

fn small_draws(usage: &Usage, material: usize) -> Option<Finding> {
    let scene = usage.scene;
    let seen = usage.tiny_objects[material]
        .most(|it| it.objects)
        .filter(|seen| seen.sums.objects >= MIN_TINY_OBJECTS)?;
    let name = names::material(scene, material);
    let advice = format!(
        "{} objects with this material, such as {:?}, show in one view with at most {TINY_TRIANGLES} triangles each. Merge neighbours into one mesh, or draw them instanced.",
        count(seen.sums.objects),
        scene.objects[seen.largest_object].name
    );
    let finding =
        Finding::new(Kind::SmallDraws, name, advice, Fix::MergeTinyObjects { material }, Some(seen));
    Some(Finding { cost_saved: cost::DRAW * seen.sums.objects as f64, ..finding })
}
