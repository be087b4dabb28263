//! Small files for the tests, built in code.

use std::io::Cursor;

use base64::prelude::{BASE64_STANDARD, Engine};
use image::{ImageFormat, Rgba, RgbaImage};
use serde_json::{Value, json};

use crate::{ImportError, Scene};

/// A unit square in the XY plane, counter-clockwise from +Z.
pub const SQUARE: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];

/// Writes `files` to a temporary folder and imports the first.
pub fn import_files(files: &[(&str, &[u8])]) -> Result<Scene, ImportError> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    crate::import(&folder.path().join(files[0].0))
}

#[track_caller]
pub fn assert_refused(result: Result<Scene, ImportError>, cause: &str) {
    let message = result.expect_err(cause).to_string();
    assert!(message.contains(cause) && !message.contains('\n'), "expected {cause:?} in {message:?}");
}

#[track_caller]
pub fn assert_warnings(scene: &Scene, subjects: &[&str]) {
    assert_eq!(scene.warnings.len(), subjects.len(), "{:#?}", scene.warnings);
    for subject in subjects {
        assert!(scene.warnings.iter().any(|text| text.contains(subject)), "{subject}: {:#?}", scene.warnings);
    }
}

/// Returns a PNG file of one red pixel.
pub fn png(alpha: u8) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    RgbaImage::from_pixel(1, 1, Rgba([255, 0, 0, alpha])).write_to(&mut file, ImageFormat::Png).unwrap();
    file.into_inner()
}

/// A glTF document and its one buffer.
#[derive(Clone)]
pub struct Gltf {
    pub json: Value,
    pub buffer: Vec<u8>,
}

impl Gltf {
    /// Returns a document with one node that draws [`SQUARE`]. Accessor 0 has the positions, and accessor 1
    /// the indices.
    pub fn square() -> Self {
        let json = json!({
            "asset": { "version": "2.0" },
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "indices": 1 }] }],
            "accessors": [],
            "bufferViews": [],
            "buffers": [{ "byteLength": 0 }],
        });
        let mut gltf = Self { json, buffer: Vec::new() };
        gltf.accessor(&SQUARE, 5126, "VEC3");
        gltf.accessor(&[0u16, 1, 2, 0, 2, 3], 5123, "SCALAR");
        gltf
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn view<T: bytemuck::Pod>(&mut self, elements: &[T]) -> usize {
        let view =
            json!({ "buffer": 0, "byteOffset": self.buffer.len(), "byteLength": size_of_val(elements) });
        self.buffer.extend(bytemuck::cast_slice::<T, u8>(elements));
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.json["buffers"][0]["byteLength"] = self.buffer.len().into();
        self.push("bufferViews", view)
    }

    /// Integer components are normalised, unless they are scalars.
    pub fn accessor<T: bytemuck::Pod>(&mut self, elements: &[T], component: u32, shape: &str) -> usize {
        let accessor = json!({
            "bufferView": self.view(elements),
            "byteOffset": 0,
            "count": elements.len(),
            "componentType": component,
            "type": shape,
            "normalized": component != 5126 && shape != "SCALAR",
        });
        self.push("accessors", accessor)
    }

    /// Moves vertex 2 of accessor 0.
    pub fn add_sparse_position(&mut self, position: [f32; 3]) {
        self.json["accessors"][0]["sparse"] = json!({
            "count": 1,
            "indices": { "bufferView": self.view(&[2u8]), "componentType": 5121 },
            "values": { "bufferView": self.view(&[position]) },
        });
    }

    /// Gives the primitive a material with a red texture, mapped by the second UV set.
    pub fn add_texture(&mut self) {
        self.primitive()["material"] = 0.into();
        self.primitive()["attributes"]["TEXCOORD_0"] = self.accessor(&[[0f32; 2]; 4], 5126, "VEC2").into();
        self.primitive()["attributes"]["TEXCOORD_1"] =
            self.accessor(&[[0, u16::MAX]; 4], 5123, "VEC2").into();
        self.json["materials"] =
            json!([{ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0, "texCoord": 1 } } }]);
        self.json["textures"] = json!([{ "source": 0, "sampler": 0 }]);
        self.json["samplers"] = json!([{ "magFilter": 9728, "wrapS": 33071, "wrapT": 33648 }]);
        self.json["images"] = json!([{ "bufferView": self.view(&png(255)) }]);
    }

    pub fn to_glb(&self) -> Vec<u8> {
        let mut json = self.json.to_string().into_bytes();
        json.resize(json.len().next_multiple_of(4), b' ');
        let word = |value: usize| (value as u32).to_le_bytes();
        let header = [*b"glTF", word(2), word(28 + json.len() + self.buffer.len())].concat();
        let chunk = |kind: &[u8], data: &[u8]| [&word(data.len()), kind, data].concat();
        [header, chunk(b"JSON", &json), chunk(b"BIN\0", &self.buffer)].concat()
    }

    pub fn to_json(&self, buffer_uri: &str) -> Vec<u8> {
        let mut json = self.json.clone();
        json["buffers"][0]["uri"] = buffer_uri.into();
        json.to_string().into_bytes()
    }

    pub fn data_uri(&self) -> String {
        format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(&self.buffer))
    }

    pub fn import(&self) -> Result<Scene, ImportError> {
        import_files(&[("model.glb", &self.to_glb())])
    }

    fn push(&mut self, list: &str, item: Value) -> usize {
        let list = self.json[list].as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }
}
