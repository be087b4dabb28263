//! Parses the JSON. What our schema does not take as it stands is mended, where that leaves the geometry as it is.

use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_path_to_error::Segment;

use super::extensions;
use super::schema::{self, Document, Header};
use crate::import::Warnings;
use crate::import::error::{Result, malformed};

/// Each colour of a material, with the number of components that it should have.
const COLORS: [(&str, usize); 5] = [
    ("/emissiveFactor", 3),
    ("/pbrMetallicRoughness/baseColorFactor", 4),
    ("/extensions/KHR_materials_pbrSpecularGlossiness/diffuseFactor", 4),
    ("/extensions/KHR_materials_pbrSpecularGlossiness/specularFactor", 3),
    ("/extensions/KHR_materials_specular/specularColorFactor", 3),
];

pub fn parse(json: &str, warnings: &mut Warnings) -> Result<Document> {
    // Most files need no mending, and are parsed straight into the schema in a fraction of the memory.
    match serde_json::from_str::<Header>(json) {
        Ok(header) => extensions::check(&header, warnings)?,
        Err(error) if !error.is_data() => return Err(error.into()),
        Err(_) => return parse_mended(json, warnings),
    }
    serde_json::from_str(json).or_else(|_| parse_mended(json, warnings))
}

fn parse_mended(json: &str, warnings: &mut Warnings) -> Result<Document> {
    // Of a repeated key, this keeps the last.
    let mut root: Value = serde_json::from_str(json)?;
    normalise(&mut root);
    extensions::check(&typed(&root)?, warnings)?;
    for (index, material) in items(&mut root, "materials") {
        resize_colors(material, index, warnings);
    }
    drop_bad_properties::<schema::Material>(&mut root, "material", warnings);
    drop_bad_properties::<schema::Texture>(&mut root, "texture", warnings);
    drop_bad_properties::<schema::Sampler>(&mut root, "sampler", warnings);
    drop_bad_properties::<schema::Image>(&mut root, "image", warnings);
    drop_bad_properties::<schema::Camera>(&mut root, "camera", warnings);
    typed(&root)
}

fn typed<T: DeserializeOwned>(value: &Value) -> Result<T> {
    serde_path_to_error::deserialize(value).map_err(|error| {
        malformed!("invalid glTF: {:.300}", error.to_string().replace(char::is_control, "?"))
    })
}

/// Writes whole numbers as integers, as glTF allows 3.0 for 3. Drops nulls, and makes names and versions text.
fn normalise(value: &mut Value) {
    match value {
        Value::Number(number) if number.is_f64() => {
            let float = number.as_f64().unwrap_or_default();
            if float.fract() == 0.0 && float.abs() < 2f64.powi(53) {
                *value = (float as i64).into();
            }
        }
        Value::Array(items) => items.iter_mut().for_each(normalise),
        Value::Object(properties) => {
            properties.retain(|_, property| !property.is_null());
            for (key, property) in properties {
                if property.is_number() && ["name", "version", "minVersion"].contains(&key.as_str()) {
                    *property = property.to_string().into();
                }
                normalise(property);
            }
        }
        _ => {}
    }
}

fn items<'a>(root: &'a mut Value, list: &str) -> impl Iterator<Item = (usize, &'a mut Value)> + use<'a> {
    root.get_mut(list).and_then(Value::as_array_mut).into_iter().flatten().enumerate()
}

fn resize_colors(material: &mut Value, index: usize, warnings: &mut Warnings) {
    for (pointer, wanted) in COLORS {
        let color = material.pointer_mut(pointer).and_then(Value::as_array_mut);
        if let Some(color) = color.filter(|color| color.len() != wanted && color.len() >= 3) {
            let key = pointer.rsplit('/').next().unwrap_or_default();
            warnings.insert(format!(
                "{key} of material {index} has {} numbers, and is read as {wanted}",
                color.len()
            ));
            color.resize(wanted, 1.into());
        }
    }
}

/// Removes from each item of the list of `kind` the properties that keep it from being a `T`, with a warning.
fn drop_bad_properties<T: DeserializeOwned>(root: &mut Value, kind: &str, warnings: &mut Warnings) {
    for (index, item) in items(root, &format!("{kind}s")) {
        // Each turn removes one of the few properties that the schema knows, so this ends soon.
        while let Err(error) = serde_path_to_error::deserialize::<_, T>(&*item) {
            let keys = error.path().iter().map_while(|segment| match segment {
                Segment::Map { key } => Some(key.as_str()),
                _ => None,
            });
            let keys = Vec::from_iter(keys);
            let Some((key, parents)) = keys.split_last() else { break };
            let parent = parents.iter().try_fold(&mut *item, |value, parent| value.get_mut(parent));
            if parent.and_then(Value::as_object_mut).and_then(|parent| parent.remove(*key)).is_none() {
                break;
            }
            warnings.insert(format!("{} of {kind} {index} is skipped: it is not valid", keys.join(".")));
        }
    }
}
