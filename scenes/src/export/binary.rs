//! A GLB while it is being written: its JSON lists, and the one buffer that they point into.

use bytemuck::Pod;
use serde_json::{Map, Value, json};

use super::ExportError;

/// glTF's `ARRAY_BUFFER` target, for a buffer view of vertex attributes.
pub const VERTICES: Option<u32> = Some(34_962);
/// glTF's `ELEMENT_ARRAY_BUFFER` target, for a buffer view of indices.
pub const INDICES: Option<u32> = Some(34_963);

#[derive(Default)]
pub struct Glb {
    pub json: Map<String, Value>,
    buffer: Vec<u8>,
}

impl Glb {
    /// Appends an item to a top-level list, and returns its index. The list is created on first use, since
    /// glTF forbids an empty one.
    pub fn push(&mut self, list: &str, item: Value) -> usize {
        let Value::Array(items) = self.json.entry(list).or_insert(json!([])) else { return 0 };
        items.push(item);
        items.len() - 1
    }

    pub fn uses(&mut self, extension: &str) {
        if !self
            .json
            .get("extensionsUsed")
            .and_then(Value::as_array)
            .is_some_and(|used| used.contains(&extension.into()))
        {
            self.push("extensionsUsed", extension.into());
        }
    }

    pub fn view(&mut self, bytes: &[u8], target: Option<u32>) -> usize {
        let mut view = json!({ "buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len() });
        target.inspect(|&target| view["target"] = target.into());
        self.buffer.extend_from_slice(bytes);
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    /// Stores `elements` and returns their accessor's index. Their components must be `u32` for [`INDICES`],
    /// and `f32` otherwise.
    pub fn accessor<T: Pod>(&mut self, elements: &[T], target: Option<u32>) -> usize {
        let accessor = json!({
            "bufferView": self.view(bytemuck::cast_slice(elements), target),
            "componentType": if target == INDICES { 5125 } else { 5126 },
            "count": elements.len(),
            "type": (["SCALAR", "VEC2", "VEC3", "VEC4"][size_of::<T>() / 4 - 1]),
        });
        self.push("accessors", accessor)
    }

    pub fn finish(mut self) -> Result<Vec<u8>, ExportError> {
        if !self.buffer.is_empty() {
            self.push("buffers", json!({ "byteLength": self.buffer.len() }));
        }
        let mut text = Value::Object(self.json).to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let chunks =
            [(b"JSON", &text), (b"BIN\0", &self.buffer)].into_iter().filter(|(_, data)| !data.is_empty());
        let length = 12 + chunks.clone().map(|(_, data)| 8 + data.len()).sum::<usize>();
        let mut file = [
            *b"glTF",
            2u32.to_le_bytes(),
            u32::try_from(length).map_err(|_| ExportError::TooLarge)?.to_le_bytes(),
        ]
        .concat();
        for (kind, data) in chunks {
            file.extend((data.len() as u32).to_le_bytes().iter().chain(kind));
            file.extend_from_slice(data);
        }
        Ok(file)
    }
}
