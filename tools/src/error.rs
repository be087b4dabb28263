use std::io;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    Renderer(#[from] zlab_renderer::Error),
    #[error(transparent)]
    Setting(#[from] zlab_renderer::SettingError),
    #[error(transparent)]
    Import(#[from] zlab_scenes::ImportError),
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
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
