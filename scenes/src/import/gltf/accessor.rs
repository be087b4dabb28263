//! Typed arrays inside buffers. Opening one checks all its bounds, so reading an element cannot fail.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use glam::{Mat4, Vec4};

use super::schema;
use super::source::{Source, View};
use crate::import::error::{Result, Within, malformed};
use crate::import::limits;

pub struct Accessor<'a> {
    count: usize,
    component: Component,
    normalized: bool,
    base: Elements<'a>,
    /// The sparse elements that replace those of `base`, sorted by index.
    overrides: Vec<(usize, Vec<u8>)>,
}

impl<'a> Accessor<'a> {
    /// Opens an accessor whose elements must have a number of components within `widths`.
    pub fn open(source: &'a Source, index: usize, widths: RangeInclusive<usize>) -> Result<Self> {
        let json = source.document.accessors.get("accessor", index)?;
        Self::checked(source, json, widths).within(|| format!("accessor {index}"))
    }

    /// Wraps values that are already decoded. If `normalized` is given, they are integers of that accessor's
    /// type, and are scaled to 0..=1 or -1..=1.
    pub fn of_values(
        mut values: Vec<f32>,
        width: usize,
        normalized: Option<&schema::Accessor>,
    ) -> Result<Self> {
        if let Some(json) = normalized {
            let largest = Component::from_code(json.component_type)?.largest();
            values.iter_mut().for_each(|value| *value = (*value / largest).max(-1.0));
        }
        let bytes = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        let base = Elements { bytes, size: 4 * width, stride: 4 * width };
        Ok(Self {
            count: values.len() / width,
            component: Component::F32,
            normalized: false,
            base,
            overrides: Vec::new(),
        })
    }

    fn checked(source: &'a Source, json: &schema::Accessor, widths: RangeInclusive<usize>) -> Result<Self> {
        let component = Component::from_code(json.component_type)?;
        let width = width(json, widths)?;
        let size = width * component.size();
        let base = match json.buffer_view {
            Some(view) => Elements::new(source.view(view)?, json.byte_offset, size, json.count)?,
            None => Elements::zeros(size, json.count)?,
        };
        let overrides = match &json.sparse {
            Some(sparse) => read_sparse(source, sparse, size, json.count).within(|| "sparse data".into())?,
            None => Vec::new(),
        };
        Ok(Self { count: json.count, component, normalized: json.normalized, base, overrides })
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Returns the element at `index`, which must be below the count. Missing components are 1, as alpha
    /// needs.
    pub fn vector(&self, index: usize) -> Vec4 {
        self.floats(index, 1.0).into()
    }

    /// Returns the element at `index` of a morph target. Missing components are 0.
    pub fn offset(&self, index: usize) -> Vec4 {
        self.floats(index, 0.0).into()
    }

    pub fn matrix(&self, index: usize) -> Mat4 {
        Mat4::from_cols_array(&self.floats(index, 0.0))
    }

    fn floats<const N: usize>(&self, index: usize, missing: f32) -> [f32; N] {
        let mut vector = [missing; N];
        for (value, bytes) in vector.iter_mut().zip(self.element(index).chunks_exact(self.component.size())) {
            *value = self.component.float(bytes, self.normalized);
        }
        vector
    }

    /// Returns every element of a scalar accessor as a vertex index.
    pub fn indices(&self) -> Result<Vec<u32>> {
        self.component.require_unsigned()?;
        Ok((0..self.count).map(|index| unsigned(self.element(index))).collect())
    }

    fn element(&self, index: usize) -> &[u8] {
        match self.overrides.binary_search_by_key(&index, |&(replaced, _)| replaced) {
            Ok(found) => &self.overrides[found].1,
            Err(_) => self.base.get(index),
        }
    }
}

/// Returns the number of components in an element, which must be within `widths`.
pub fn width(json: &schema::Accessor, widths: RangeInclusive<usize>) -> Result<usize> {
    [("SCALAR", 1), ("VEC2", 2), ("VEC3", 3), ("VEC4", 4), ("MAT4", 16)]
        .into_iter()
        .find_map(|(shape, width)| (shape == json.shape && widths.contains(&width)).then_some(width))
        .ok_or_else(|| malformed!("its type {:?} does not suit its use", json.shape))
}

fn read_sparse(
    source: &Source,
    schema::Sparse { count, indices, values }: &schema::Sparse,
    element_size: usize,
    element_count: usize,
) -> Result<Vec<(usize, Vec<u8>)>> {
    let index_size = Component::from_code(indices.component_type)?.require_unsigned()?.size();
    let indices = Elements::new(source.view(indices.buffer_view)?, indices.byte_offset, index_size, *count)?;
    let values = Elements::new(source.view(values.buffer_view)?, values.byte_offset, element_size, *count)?;
    let mut overrides: Vec<_> =
        (0..*count).map(|i| (unsigned(indices.get(i)) as usize, values.get(i).to_vec())).collect();
    overrides.sort_by_key(|&(index, _)| index);
    match overrides.last() {
        Some(&(index, _)) if index >= element_count => {
            Err(malformed!("index {index} is out of range for {element_count} elements"))
        }
        _ => Ok(overrides),
    }
}

/// Evenly spaced runs of bytes.
struct Elements<'a> {
    bytes: Cow<'a, [u8]>,
    size: usize,
    stride: usize,
}

impl<'a> Elements<'a> {
    fn new(view: View<'a>, offset: usize, size: usize, count: usize) -> Result<Self> {
        let stride = view.stride.unwrap_or(size);
        if stride < size {
            return Err(malformed!("a stride of {stride} bytes is too short for elements of {size}"));
        }
        let span = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(size));
        let bytes = (view.bytes.get(offset..).and_then(|rest| rest.get(..span)))
            .ok_or_else(|| malformed!("its {count} elements reach past the end of their buffer view"))?;
        Ok(Self { bytes: bytes.into(), size, stride })
    }

    fn zeros(size: usize, count: usize) -> Result<Self> {
        limits::UNBACKED_ELEMENTS.check(count)?;
        Ok(Self { bytes: vec![0; size].into(), size, stride: 0 })
    }

    fn get(&self, index: usize) -> &[u8] {
        &self.bytes[index * self.stride..][..self.size]
    }
}

#[derive(Clone, Copy)]
enum Component {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

impl Component {
    fn from_code(code: u32) -> Result<Self> {
        Ok(match code {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5125 => Self::U32,
            5126 => Self::F32,
            _ => return Err(malformed!("component type {code} is unknown")),
        })
    }

    fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    fn require_unsigned(self) -> Result<Self> {
        match self {
            Self::U8 | Self::U16 | Self::U32 => Ok(self),
            _ => Err(malformed!("its indices are not unsigned integers")),
        }
    }

    /// Returns the integer that stands for 1 when it is normalised.
    fn largest(self) -> f32 {
        match self {
            Self::I8 => i8::MAX.into(),
            Self::I16 => i16::MAX.into(),
            Self::U8 => u8::MAX.into(),
            Self::U16 => u16::MAX.into(),
            Self::U32 => u32::MAX as f32,
            Self::F32 => 1.0,
        }
    }

    fn float(self, bytes: &[u8], normalized: bool) -> f32 {
        let bits = unsigned(bytes);
        let value = match self {
            Self::F32 => return f32::from_bits(bits),
            Self::I8 => f32::from(bits as i8),
            Self::I16 => f32::from(bits as i16),
            Self::U8 | Self::U16 | Self::U32 => bits as f32,
        };
        // The two most negative integers both mean -1.
        if normalized { (value / self.largest()).max(-1.0) } else { value }
    }
}

/// Reads a little-endian integer of up to four bytes.
fn unsigned(bytes: &[u8]) -> u32 {
    bytes.iter().rfold(0, |value, &byte| value << 8 | u32::from(byte))
}
