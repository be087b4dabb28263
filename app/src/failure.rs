//! Why a command failed, sorted by exit status.

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The command ran, and what it checks does not hold.
    #[error("{0}")]
    Check(String),
    #[error("{0}")]
    Input(String),
    #[error("{0}")]
    Device(String),
    #[error("interrupted; what was finished is kept, marked as partial")]
    Interrupted,
}

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub fn status(&self) -> u8 {
        match self {
            Self::Check(_) => 1,
            Self::Input(_) => 2,
            Self::Device(_) => 3,
            // A shell reports Ctrl-C as 128 plus SIGINT, which is 2.
            Self::Interrupted => 130,
        }
    }
}

impl From<zlab_renderer::Error> for Failure {
    fn from(error: zlab_renderer::Error) -> Self {
        match error {
            zlab_renderer::Error::Refused(reason) => Self::Input(reason),
            other => Self::Device(other.to_string()),
        }
    }
}

impl From<zlab_tools::Error> for Failure {
    fn from(error: zlab_tools::Error) -> Self {
        match error {
            zlab_tools::Error::Renderer(error) => error.into(),
            zlab_tools::Error::Stopped => Self::Interrupted,
            other => Self::Input(other.to_string()),
        }
    }
}

impl From<zlab_renderer::SettingError> for Failure {
    fn from(error: zlab_renderer::SettingError) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<ash::vk::Result> for Failure {
    fn from(result: ash::vk::Result) -> Self {
        zlab_renderer::Error::from(result).into()
    }
}
