//! Why a medium could not be opened, or refused its operator.

use std::io;
use std::path::{Path, PathBuf};

use super::device::DeviceError;

/// One line that names the path, the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", .path.display().to_string().escape_debug())]
pub struct OpenError {
    path: PathBuf,
    problem: String,
}

impl OpenError {
    pub(crate) fn new(path: &Path, problem: impl Into<String>) -> Self {
        Self { path: path.into(), problem: problem.into() }
    }

    /// Without the path, which is not for every reader.
    pub(crate) fn problem(&self) -> &str {
        &self.problem
    }

    pub(crate) fn io(path: &Path, error: &io::Error) -> Self {
        let problem = match error.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::InvalidFilename => {
                "no such file or folder; check the path".into()
            }
            io::ErrorKind::PermissionDenied => "permission denied; check its access rights".into(),
            io::ErrorKind::InvalidData | io::ErrorKind::FileTooLarge => error.to_string(),
            _ => format!("{error}; check the path and the disk that holds it"),
        };
        Self::new(path, problem)
    }
}

/// Displays as one line with the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DiskError {
    #[error("{0}")]
    NotFound(String),
    #[error("{0}")]
    Refused(String),
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl From<DeviceError> for DiskError {
    fn from(error: DeviceError) -> Self {
        match error {
            DeviceError::Io(error) => Self::Io(error),
            other => Self::Refused(other.to_string()),
        }
    }
}
