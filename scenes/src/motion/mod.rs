//! What moves in a scene: a hierarchy of nodes, the animations that drive them, and the objects and meshes that
//! follow them. A scene's own objects and meshes are its rest pose.

mod assemble;
mod bind_pose;
mod curve;
mod model;
mod nodes;
mod validate;

pub use bind_pose::{BindPose, Influence, MorphTarget};
pub use curve::{Curve, Interpolation};
pub use model::{Animation, Channel, DeformedMesh, Joint, Motion, MovingObject, Node, Property};
pub(crate) use nodes::to_world;
