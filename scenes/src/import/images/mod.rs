//! From image files to a scene's textures.

mod bake;
mod dds;
mod decoder;
mod ktx;
mod requests;
#[cfg(test)]
pub mod tests;

pub use bake::{bake, has_holes, with_alpha_from};
pub use decoder::Decoder;
pub use requests::TextureRequests;

use image::RgbaImage;

use crate::Storage;

/// The finest mip level of an image file, with what the file says of it.
#[derive(Clone)]
pub struct Image {
    pub name: String,
    pub texels: RgbaImage,
    pub storage: Storage,
    /// Whether the file has only red and green, from which a normal's Z must be worked out.
    pub has_two_channels: bool,
}

impl Image {
    fn new(texels: RgbaImage, storage: Storage) -> Self {
        Self { name: String::new(), texels, storage, has_two_channels: false }
    }
}
