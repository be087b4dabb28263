//! zlab's GLSL, its compilation by shaderc, and the structs that Rust shares with it.
//!
//! This crate serves `zlab-renderer` alone: what it exports changes with the shaders and is no stable API.
#![doc(hidden)]

pub mod cache;
mod compile;
pub mod constants;
mod declare;
pub mod palette;
mod preprocess;
mod reflect;
pub mod shared;
mod sources;
mod strip;

pub use compile::{CompileError, Compiled, Shader, Stage};
pub use reflect::{Binding, BindingKind};
pub use sources::Sources;
