//! Which versions and extensions can be read, and which can be done without.

use super::schema::Header;
use crate::import::Warnings;
use crate::import::error::{Fault, Result};

/// `KHR_mesh_quantization` needs no code of its own, because it only allows more component types, and accessors
/// of any type are read.
const READ: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "MSFT_lod",
    "MSFT_texture_dds",
];

/// These leave the geometry at rest as it is, so a file that requires one still gives the right depth.
const SKIPPABLE: &[(&str, &[&str])] = &[
    ("lights", &["KHR_lights_punctual", "EXT_lights_area", "EXT_lights_ies", "EXT_lights_image_based"]),
    (
        "effects on materials",
        &[
            "ADOBE_materials_clearcoat_specular",
            "ADOBE_materials_clearcoat_tint",
            "ADOBE_materials_thin_transparency",
            "EXT_materials_bump",
            "KHR_materials_anisotropy",
            "KHR_materials_clearcoat",
            "KHR_materials_common",
            "KHR_materials_diffuse_transmission",
            "KHR_materials_dispersion",
            "KHR_materials_ior",
            "KHR_materials_iridescence",
            "KHR_materials_sheen",
            "KHR_materials_subsurface",
            "KHR_materials_variants",
            "KHR_materials_volume",
            "KHR_materials_volume_scatter",
            "KHR_techniques_webgl",
            "NV_materials_mdl",
            "VRMC_materials_mtoon",
        ],
    ),
    (
        "some textures",
        &[
            "EXT_texture_astc",
            "EXT_texture_avif",
            "MSFT_packing_normalRoughnessMetallic",
            "MSFT_packing_occlusionRoughnessMetallic",
        ],
    ),
    (
        "behaviours",
        &[
            "KHR_animation_pointer",
            "KHR_audio_emitter",
            "KHR_interactivity",
            "KHR_node_hoverability",
            "KHR_node_selectability",
        ],
    ),
    (
        "annotations",
        &[
            "EXT_instance_features",
            "EXT_mesh_features",
            "EXT_structural_metadata",
            "KHR_xmp",
            "KHR_xmp_json_ld",
        ],
    ),
];

pub fn check(header: &Header, warnings: &mut Warnings) -> Result<()> {
    // A later 2.x can be read as 2.0 unless it says otherwise.
    let too_new = header.asset.min_version.as_ref().filter(|&version| version != "2.0");
    let other_major = Some(&header.asset.version).filter(|version| version.split('.').next() != Some("2"));
    if let Some(version) = too_new.or(other_major) {
        return Err(Fault::Unsupported(format!("glTF version {version:?}")));
    }
    let is_unread = |name: &&String| !READ.contains(&name.as_str());
    let kind = |name: &str| SKIPPABLE.iter().find(|(_, names)| names.contains(&name)).map(|(kind, _)| kind);
    let missing = header.extensions_required.iter().filter(is_unread).filter(|name| kind(name).is_none());
    let missing = Vec::from_iter(missing.map(|name| format!("extension {name:?}")));
    if !missing.is_empty() {
        return Err(Fault::Unsupported(missing.join(" and ")));
    }
    for name in header.extensions_used.iter().chain(&header.extensions_required).filter(is_unread) {
        warnings.insert(match kind(name) {
            Some(kind) => format!("{kind} are skipped: extension {name:?}"),
            None => format!("extension {name:?} is skipped"),
        });
    }
    Ok(())
}
