//! The scene model, the importers that fill it, and the built-in scenes. Nothing here needs Vulkan.
//!
//! [`open`] makes a [`Scene`] from a file or a built-in name, and [`to_glb`] writes one out. [`PreparedMesh`]
//! orders a mesh for the vertex cache and splits it into meshlets, and [`simplify`] makes its levels of
//! detail.

#![deny(missing_docs)]

mod bounds;
mod builtin;
mod camera;
mod export;
mod height_map;
mod import;
mod material;
mod mesh;
mod moment;
mod motion;
mod normals;
mod object;
mod pick;
mod pose;
mod prepare;
mod prune;
mod rays;
mod role;
mod scene;
mod spelling;
mod srgb;
mod storage;

pub use bounds::Aabb;
pub use builtin::{BuiltIn, Parameter, ParameterError};
pub use camera::{Camera, CameraPath, NamedCamera, Projection};
pub use export::{ExportError, to_glb};
pub use height_map::{HeightMap, HeightMap as Relief};
pub use import::{
    CameraKey, ImportError, ImportOptions, import, open, open_in, serves_the_engine, toml_file,
};
pub use material::{AlphaMode, Filter, Map, Material, Sampler, Slot, Texture, Wrap};
pub use mesh::Mesh;
pub use moment::Moment;
pub use motion::{
    Animation, BindPose, Channel, Curve, DeformedMesh, Influence, Interpolation, Joint, MorphTarget, Motion,
    MovingObject, Node, Property,
};
pub use object::Object;
pub use pick::Hit;
pub use pose::{Deformation, Pose};
pub use prepare::{
    Cluster, ClusterShape, MAX_SIMPLIFIED_POSES, PreparedMesh, TriangleOrder, simplify, simplify_in_poses,
    smooth_normals, smooth_normals_in,
};
pub use rays::{RayCaster, RayHit};
pub use role::{Collider, Recognised, Role};
pub use scene::{InvalidScene, Scene};
pub use spelling::suggestion;
pub use storage::Storage;
