//! Reads a PLY file's vertices and faces, and nothing that only some other program knows.

use glam::{DVec3, Vec2, Vec3, Vec4};
use ply_rs_bw::parser::{ParseError, Parser, Reader};
use ply_rs_bw::ply::{Encoding, Header, Property, PropertyAccess, PropertyAccessResult};

use crate::import::error::{Fault, Result, Within, malformed};
use crate::import::{Warnings, limits, number, text};

const END_OF_HEADER: &[u8] = b"end_header";

#[derive(Default)]
pub struct Elements {
    pub vertices: Vec<Vertex>,
    pub faces: Vec<Face>,
    pub strips: Vec<Face>,
    /// The names of a vertex's properties.
    pub properties: Vec<String>,
    /// The image that MeshLab's `comment TextureFile` names.
    pub texture: Option<String>,
}

pub struct Vertex {
    pub position: DVec3,
    pub normal: Vec3,
    pub uv: Vec2,
    /// The sRGB colour, from 0 to 1.
    pub color: Vec4,
}

#[derive(Default)]
pub struct Face {
    pub indices: Vec<i64>,
    /// Two texture coordinates for each corner, or none.
    pub uvs: Vec<f32>,
}

pub fn read(file: &[u8], warnings: &mut Warnings) -> Result<Elements> {
    let (header, body) = split(file, warnings)?;
    // Every value takes a byte at the least, so a count that the file has no room for is false.
    let values = header.elements.values().map(|it| it.count.saturating_mul(it.properties.len().max(1)));
    if values.fold(0, usize::saturating_add) > body.len() {
        return Err(malformed!("its header promises more elements than it has bytes for"));
    }
    limits::TRIANGLES.check(header.elements.get("face").map_or(0, |faces| faces.count))?;

    let texture = header.comments.iter().find_map(|comment| comment.strip_prefix("TextureFile"));
    let mut elements = Elements { texture: texture.map(|name| name.trim().into()), ..Elements::default() };
    let reader = &mut Reader::new(&body[..]);
    for (name, element) in &header.elements {
        let place = || format!("element {name:?}");
        if name == "vertex" {
            let vertices = Parser::new().read_payload_for_element(reader, element, &header);
            elements.vertices = vertices.map_err(broken).within(place)?;
            elements.properties = element.properties.keys().cloned().collect();
            continue;
        }
        let faces =
            Parser::new().read_payload_for_element(reader, element, &header).map_err(broken).within(place)?;
        match name.as_str() {
            "face" => elements.faces = faces,
            "tristrips" => elements.strips = faces,
            _ if element.count > 0 => _ = warnings.insert(format!("{name:?} elements are skipped")),
            _ => {}
        }
    }
    Ok(elements)
}

/// Returns the header and what follows it. Text comes back in the strict form that the parser reads.
fn split(file: &[u8], warnings: &mut Warnings) -> Result<(Header, Vec<u8>)> {
    let end = file.windows(END_OF_HEADER.len()).position(|window| window == END_OF_HEADER);
    if let Some(end) = end.map(|start| start + END_OF_HEADER.len()) {
        let header = parse_header(&text::decode(&file[..end], warnings)?)?;
        if header.encoding != Encoding::Ascii {
            let body = &file[end..];
            return Ok((header, body.strip_prefix(b"\r\n").or(body.get(1..)).unwrap_or_default().into()));
        }
    }
    let text = text::decode(file, warnings)?;
    let (header, body) = text.split_once("end_header").ok_or_else(|| malformed!("it has no PLY header"))?;
    let mut strict = String::with_capacity(body.len());
    for line in body.lines().filter(|line| !line.trim().is_empty()) {
        for word in line.split_whitespace() {
            push_number(&mut strict, word);
        }
        strict.pop();
        strict.push('\n');
    }
    Ok((parse_header(&format!("{header}end_header"))?, strict.into()))
}

/// The parser takes neither NaN nor a point without a digit on each side.
fn push_number(strict: &mut String, word: &str) {
    let has_bare_point = word.trim_start_matches(['-', '+']).starts_with('.') || word.ends_with('.');
    match word {
        _ if number::is_not_finite(word) => strict.push_str("1e999"),
        _ if has_bare_point => strict.push_str(&word.parse().map_or(word.into(), |it: f64| it.to_string())),
        _ => strict.push_str(word),
    }
    strict.push(' ');
}

fn parse_header(text: &str) -> Result<Header> {
    let lines: String =
        text.lines().map(str::trim).filter(|line| !line.is_empty()).flat_map(|it| [it, "\n"]).collect();
    Parser::<Face>::new()
        .read_header(&mut Reader::new(lines.as_bytes()))
        .map_err(broken)
        .within(|| "its header".into())
}

/// The parser's messages run over several lines, and quote the file.
fn broken(error: ParseError) -> Fault {
    let message = Vec::from_iter(error.to_string().split_whitespace().map(String::from)).join(" ");
    malformed!("{:.200}", message.replace(char::is_control, "?"))
}

impl PropertyAccess for Vertex {
    fn new() -> Self {
        Self { position: DVec3::NAN, normal: Vec3::ZERO, uv: Vec2::ZERO, color: Vec4::ONE }
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        let (value, white) = match property {
            Property::Double(value) => (value, 1.0),
            Property::Float(value) => (value.into(), 1.0),
            Property::UShort(value) => (value.into(), u16::MAX.into()),
            other => (other.to_f32_lossy().unwrap_or(f32::NAN).into(), f64::from(u8::MAX)),
        };
        let fraction = (value / white) as f32;
        match name.trim_start_matches("diffuse_") {
            "x" => self.position.x = value,
            "y" => self.position.y = value,
            "z" => self.position.z = value,
            "nx" => self.normal.x = value as f32,
            "ny" => self.normal.y = value as f32,
            "nz" => self.normal.z = value as f32,
            "s" | "u" | "texture_u" => self.uv.x = value as f32,
            "t" | "v" | "texture_v" => self.uv.y = value as f32,
            "red" => self.color.x = fraction,
            "green" => self.color.y = fraction,
            "blue" => self.color.z = fraction,
            _ => return PropertyAccessResult::Ignored,
        }
        PropertyAccessResult::Set
    }
}

impl PropertyAccess for Face {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        fn widened<T: Into<i64>>(list: Vec<T>) -> Vec<i64> {
            list.into_iter().map(Into::into).collect()
        }
        match (name, property) {
            ("texcoord", Property::ListFloat(uvs)) => self.uvs = uvs,
            ("vertex_indices" | "vertex_index", list) => {
                self.indices = match list {
                    Property::ListChar(list) => widened(list),
                    Property::ListUChar(list) => widened(list),
                    Property::ListShort(list) => widened(list),
                    Property::ListUShort(list) => widened(list),
                    Property::ListInt(list) => widened(list),
                    Property::ListUInt(list) => widened(list),
                    _ => return PropertyAccessResult::UnsupportedType,
                };
            }
            _ => return PropertyAccessResult::Ignored,
        }
        PropertyAccessResult::Set
    }
}
