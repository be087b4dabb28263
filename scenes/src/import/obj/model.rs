//! Parses an OBJ file into vertex lists and parts made of triangles.

use glam::{DVec3, Vec2, Vec3};

use super::statement::{Statement, statements};
use crate::import::error::{Result, Within, malformed};
use crate::import::numbering::Numbering;
use crate::import::{Warnings, limits, polygon};

#[derive(Default)]
pub struct Model<'a> {
    /// The offset that was subtracted from every position, so that a model far from the origin keeps its
    /// precision.
    pub origin: Vec3,
    pub positions: Vec<Vec3>,
    /// The vertex colours as written. The list ends at the last position that has one.
    pub colors: Vec<Option<Vec3>>,
    pub uvs: Vec<Vec2>,
    pub normals: Vec<Vec3>,
    /// The arguments of each `mtllib`.
    pub libraries: Vec<&'a str>,
    pub parts: Numbering<Part<'a>>,
    /// The triangles of each part, as three corners each.
    pub corners: Vec<Vec<Corner>>,
    current: Part<'a>,
    smoothing_group: Option<u32>,
    face_count: u32,
}

/// What the faces of one object of the scene have in common.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Part<'a> {
    /// Tells apart two `o` statements with one name. A group, by contrast, can be resumed.
    object_line: usize,
    pub object: &'a str,
    pub group: &'a str,
    pub material: &'a str,
}

/// Indices into the model's lists, counted from zero and in range. Equal corners can share a vertex.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Corner {
    pub position: u32,
    pub uv: Option<u32>,
    pub normal: Normal,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Normal {
    Given(u32),
    OfFace(u32),
    OfGroup(u32),
}

impl<'a> Model<'a> {
    pub fn parse(text: &'a str, warnings: &mut Warnings) -> Result<Self> {
        let mut model = Self::default();
        for statement in statements(text) {
            model.apply(&statement, warnings).within(|| format!("line {}", statement.line))?;
        }
        if model.positions.is_empty() {
            return Err(malformed!("it has no vertices"));
        }
        Ok(model)
    }

    fn apply(&mut self, statement: &Statement<'a>, warnings: &mut Warnings) -> Result<()> {
        match &*statement.keyword() {
            "v" => self.add_position(statement)?,
            "vt" => self.uvs.push(statement.numbers::<f32, 2>(1)?.0.into()),
            "vn" => self.normals.push(statement.numbers::<f32, 3>(3)?.0.into()),
            "f" => self.add_face(statement, warnings)?,
            "o" => {
                let object_line = statement.line;
                let object = statement.name();
                self.current = Part { object_line, object, group: "", ..self.current };
            }
            "g" => self.current.group = statement.name(),
            "usemtl" => self.current.material = statement.name(),
            "mtllib" => self.libraries.push(statement.name()),
            "s" => {
                let word =
                    statement.words().next().filter(|word| *word != "0" && !word.eq_ignore_ascii_case("off"));
                self.smoothing_group = word.map(|word| word.parse().unwrap_or(1));
            }
            "p" => skip("points", warnings),
            "l" => skip("lines", warnings),
            other if other.starts_with(char::is_alphabetic) && other.chars().all(is_keyword_character) => {
                skip(&format!("{other:?} statements"), warnings);
            }
            // This could be a damaged vertex, and skipping that would shift every later index.
            other => return Err(malformed!("{:?} is not an OBJ keyword", format!("{other:.40}"))),
        }
        Ok(())
    }

    fn add_position(&mut self, statement: &Statement) -> Result<()> {
        let (numbers, count) = statement.numbers::<f64, 6>(3)?;
        let position = DVec3::from_slice(&numbers);
        if !position.as_vec3().is_finite() {
            return Err(malformed!("the position is not finite"));
        }
        if self.positions.is_empty() {
            self.origin = limits::precise_origin(position);
        }
        if count == 6 {
            self.colors.resize(self.positions.len(), None);
            self.colors
                .push(Some(DVec3::from_slice(&numbers[3..]).as_vec3()).filter(|color| color.is_finite()));
        }
        self.positions.push((position - self.origin.as_dvec3()).as_vec3());
        Ok(())
    }

    fn add_face(&mut self, statement: &Statement, warnings: &mut Warnings) -> Result<()> {
        let face: Vec<_> =
            statement.words().map(|word| self.corner(word, warnings)).collect::<Result<_>>()?;
        if face.len() < 3 {
            skip("faces with fewer than three corners", warnings);
            return Ok(());
        }
        let points: Vec<_> = face.iter().map(|corner| self.positions[corner.position as usize]).collect();
        let part = self.parts.number(self.current);
        self.corners.resize_with(self.parts.keys().len(), Vec::new);
        self.corners[part].extend(polygon::triangulate(&points).as_flattened().iter().map(|&at| face[at]));
        self.face_count = self.face_count.wrapping_add(1);
        Ok(())
    }

    /// Reads `v`, `v/vt`, `v//vn` or `v/vt/vn`.
    fn corner(&self, word: &str, warnings: &mut Warnings) -> Result<Corner> {
        let mut fields = word.splitn(3, '/');
        let mut next = |kind, count| {
            fields
                .next()
                .filter(|field| !field.is_empty())
                .map(|field| resolve(field, kind, count))
                .transpose()
        };
        Ok(Corner {
            position: next("vertex", self.positions.len())?
                .ok_or_else(|| malformed!("{word:?} has no vertex"))?,
            uv: next("texture coordinate", self.uvs.len()).unwrap_or_else(|_| {
                skip("texture coordinates that do not exist", warnings);
                None
            }),
            normal: next("normal", self.normals.len())?
                .map(Normal::Given)
                .or(self.smoothing_group.map(Normal::OfGroup))
                .unwrap_or(Normal::OfFace(self.face_count)),
        })
    }
}

/// Converts an OBJ index to one from zero. OBJ counts from 1, or back from the last of the `count` elements
/// so far.
fn resolve(field: &str, kind: &str, count: usize) -> Result<u32> {
    let written: i64 = field.parse().map_err(|_| malformed!("{field:?} is not an index"))?;
    let index = if written < 0 { count as i64 + written } else { written - 1 };
    (u32::try_from(index).ok().filter(|&index| (index as usize) < count))
        .ok_or_else(|| malformed!("{kind} {written} does not exist: there are {count} so far"))
}

fn is_keyword_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn skip(what: &str, warnings: &mut Warnings) {
    warnings.insert(format!("{what} are skipped"));
}
