//! What can go wrong, and where in the file.

use std::path::PathBuf;

use crate::InvalidScene;

/// Why a file did not become a scene. Displays as one line: the file, the place in it, and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", path.display())]
#[non_exhaustive]
pub struct ImportError {
    /// The file that was asked for.
    pub path: PathBuf,
    pub(super) fault: Fault,
}

pub(super) type Result<T, E = Fault> = std::result::Result<T, E>;

/// The cause of a failed import. Text from the file is quoted with `{:?}`, which keeps a message on one line.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error(
        "unknown format: expected .gltf, .glb, .fbx, .obj, .ply, .stl or .toml. To convert it, export glTF from Blender, \
         or run `assimp export FILE out.glb`"
    )]
    UnknownFormat,
    #[error("{0}")]
    Malformed(String),
    #[error("it needs {0}, which zlab does not read")]
    Unsupported(String),
    #[error("{0:?} is not a local path, and nothing is fetched from a network")]
    Remote(String),
    #[error("it has more than the limit of {max} {what}")]
    TooMany { max: usize, what: &'static str },
    #[error("invalid glTF: {0}")]
    Json(#[from] serde_json::Error),
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Image(#[from] image::ImageError),
    #[error(transparent)]
    Invalid(#[from] InvalidScene),
    #[error("{place}: {fault}")]
    Within { place: String, fault: Box<Fault> },
}

/// Makes a [`Fault::Malformed`] from the arguments of `format!`.
macro_rules! malformed {
    ($($reason:tt)+) => {
        $crate::import::error::Fault::Malformed(format!($($reason)+))
    };
}
pub(super) use malformed;

impl Fault {
    pub(super) fn is_past_a_limit(&self) -> bool {
        match self {
            Self::Within { fault, .. } => fault.is_past_a_limit(),
            other => matches!(other, Self::TooMany { .. }),
        }
    }
}

pub(super) trait Within<T> {
    /// Says where a fault was found.
    fn within(self, place: impl FnOnce() -> String) -> Result<T>;
}

impl<T> Within<T> for Result<T> {
    fn within(self, place: impl FnOnce() -> String) -> Self {
        self.map_err(|fault| Fault::Within { place: place(), fault: Box::new(fault) })
    }
}
