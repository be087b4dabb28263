//! Opens a primitive's vertex attributes, whether or not Draco compressed them.

use std::ops::RangeInclusive;

use super::accessor::{self, Accessor};
use super::source::Source;
use super::{draco, schema};
use crate::import::error::{Result, Within, malformed};

/// A primitive's vertex data, compressed or not. Each stream has an element for every position.
pub struct Streams<'a> {
    pub source: &'a Source<'a>,
    pub json: &'a schema::Primitive,
    pub draco: Option<draco::Decoded<'a>>,
    /// The number of vertices, which is known once the positions have been opened.
    pub count: Option<usize>,
}

impl<'a> Streams<'a> {
    /// Opens the attribute called `name`, or returns `None` if the primitive lacks it.
    pub fn named(&self, name: &str, widths: RangeInclusive<usize>) -> Result<Option<Accessor<'a>>> {
        let Some(&index) = self.json.attributes.get(name) else { return Ok(None) };
        let open = || {
            let json = self.source.document.accessors.get("accessor", index)?;
            let decoded = self
                .draco
                .as_ref()
                .map(|draco| draco.attribute(name, json, accessor::width(json, widths.clone())?));
            decoded.transpose()?.flatten().map_or_else(|| self.plain(index, widths), Ok)
        };
        open().map(Some).within(|| name.into())
    }

    /// Opens the uncompressed accessor at `index`, and checks that it has an element for every vertex.
    pub fn plain(&self, index: usize, widths: RangeInclusive<usize>) -> Result<Accessor<'a>> {
        let accessor = Accessor::open(self.source, index, widths)?;
        match self.count.filter(|&count| count != accessor.count()) {
            Some(count) => Err(malformed!("it does not have {count} elements, as the positions do")),
            None => Ok(accessor),
        }
    }
}
