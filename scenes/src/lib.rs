//! The scene model, the importers that fill it, and the scenes that are built in. No Vulkan.

mod bounds;
mod camera;
mod material;
mod mesh;
mod scene;

pub use bounds::Aabb;
pub use camera::{Camera, CameraPath, NamedCamera, Projection};
pub use material::{AlphaMode, Filter, Material, Sampler, Texture, Wrap};
pub use mesh::Mesh;
pub use scene::{InvalidScene, Object, Scene};
