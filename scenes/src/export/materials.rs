//! Writes materials and textures. The numbers for wrap modes and filters are glTF's, which are OpenGL's.

use std::io::Cursor;

use image::ImageFormat;
use serde_json::json;

use super::ExportError;
use super::binary::Glb;
use crate::{AlphaMode, Filter, Material, Slot, Texture, Wrap};

pub fn add_texture(glb: &mut Glb, texture: &Texture) -> Result<(), ExportError> {
    let mut png = Cursor::new(Vec::new());
    texture.image.write_to(&mut png, ImageFormat::Png)?;
    let image =
        json!({ "name": texture.name, "bufferView": glb.view(png.get_ref(), None), "mimeType": "image/png" });
    let [wrap_s, wrap_t] = texture.sampler.wrap.map(|wrap| match wrap {
        Wrap::Repeat => 10_497,
        Wrap::Mirror => 33_648,
        Wrap::Clamp => 33_071,
    });
    let magnify = if texture.sampler.magnify == Filter::Nearest { 9728 } else { 9729 };
    let sampler = json!({ "magFilter": magnify, "minFilter": 9987, "wrapS": wrap_s, "wrapT": wrap_t });
    let texture = json!({ "source": glb.push("images", image), "sampler": glb.push("samplers", sampler) });
    glb.push("textures", texture);
    Ok(())
}

pub fn add_material(glb: &mut Glb, material: &Material) {
    let strength = material.emissive.max_element().max(1.0);
    let mut json = json!({
        "name": material.name,
        "pbrMetallicRoughness": {
            "baseColorFactor": material.base_color.to_array(),
            "metallicFactor": material.metallic,
            "roughnessFactor": material.roughness,
        },
        "emissiveFactor": (material.emissive / strength).to_array(),
        "doubleSided": material.double_sided,
    });
    match material.alpha {
        AlphaMode::Opaque => {}
        AlphaMode::Mask { cutoff } => {
            json["alphaMode"] = "MASK".into();
            json["alphaCutoff"] = cutoff.max(0.0).into();
        }
        AlphaMode::Blend => json["alphaMode"] = "BLEND".into(),
    }
    for (slot, map) in Slot::ALL.into_iter().filter_map(|slot| Some((slot, material.map(slot)?))) {
        let mut usage = json!({ "index": map.texture, "texCoord": u32::from(map.uses_second_uvs) });
        let place = match slot {
            Slot::BaseColor => &mut json["pbrMetallicRoughness"]["baseColorTexture"],
            Slot::MetallicRoughness => &mut json["pbrMetallicRoughness"]["metallicRoughnessTexture"],
            Slot::Normal => {
                usage["scale"] = material.normal_scale.into();
                &mut json["normalTexture"]
            }
            Slot::Occlusion => {
                usage["strength"] = material.occlusion_strength.into();
                &mut json["occlusionTexture"]
            }
            Slot::Emissive => &mut json["emissiveTexture"],
        };
        *place = usage;
    }
    let is_lit = !material.is_unlit;
    let extensions = [
        (!is_lit, "KHR_materials_unlit", json!({})),
        (
            is_lit && strength > 1.0,
            "KHR_materials_emissive_strength",
            json!({ "emissiveStrength": strength }),
        ),
        (
            is_lit && material.specular < 1.0,
            "KHR_materials_specular",
            json!({ "specularFactor": material.specular }),
        ),
    ];
    for (_, name, value) in extensions.into_iter().filter(|(applies, ..)| *applies) {
        glb.uses(name);
        json["extensions"][name] = value;
    }
    glb.push("materials", json);
}
