//! The scene model, the importers that fill it, and the scenes that are built in. No Vulkan.

mod bounds;
mod builtin;
mod camera;
mod export;
mod import;
mod material;
mod mesh;
mod pick;
mod prepare;
mod relief;
mod scene;
mod spelling;
pub mod toml_file;

pub use bounds::Aabb;
pub use builtin::{BuiltIn, Parameter, ParameterError};
pub use camera::{Camera, CameraPath, NamedCamera, Projection};
pub use export::{ExportError, to_glb};
pub use import::{CameraKey, ImportError, import, open, open_in};
pub use material::{AlphaMode, Filter, Map, Material, Sampler, Slot, Texture, Wrap};
pub use mesh::Mesh;
pub use pick::Hit;
pub use prepare::{Cluster, ClusterShape, PreparedMesh, TriangleOrder, simplify, smooth_normals};
pub use relief::Relief;
pub use scene::{InvalidScene, Object, Scene};
pub use spelling::suggestion;
