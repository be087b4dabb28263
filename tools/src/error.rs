//! The error type of every fallible function in this crate.

use std::io;
use std::path::{Path, PathBuf};

/// The reason that an experiment could not be run or finished.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The renderer refused a request, or its device failed.
    #[error(transparent)]
    Renderer(#[from] zlab_renderer::Error),
    /// A setting or a preset is unknown, or cannot have the value that was asked for.
    #[error(transparent)]
    Setting(#[from] zlab_renderer::SettingError),
    /// A scene could not be opened.
    #[error(transparent)]
    Import(#[from] zlab_scenes::ImportError),
    /// A file or a folder could not be written.
    #[error("cannot write {}: {cause}", path.display())]
    Write {
        /// The file or the folder that was being written.
        path: PathBuf,
        /// The error that the system or the encoder gave.
        cause: io::Error,
    },
    /// The progress callback asked the job to stop.
    #[error("it was interrupted")]
    Stopped,
    /// What was asked for makes no sense, for the reason given.
    #[error("{0}")]
    Input(String),
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Write { path: path.to_owned(), cause }
    }
}
