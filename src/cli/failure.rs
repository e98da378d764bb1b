//! Why a subcommand reports no result.

use crate::{CheckpointError, InstanceError, PipelineError, ReadError, SolveError};

#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(transparent)]
    Format(#[from] crate::formats::Error),
    #[error(transparent)]
    Pipeline(#[from] PipelineError),
    #[error(transparent)]
    Instance(#[from] InstanceError),
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Solve(#[from] SolveError),
    #[error(transparent)]
    Checkpoint(#[from] CheckpointError),
    #[error("{0}")]
    Output(String),
    /// A solution or a study's results are wrong.
    #[error("{0}")]
    Refuted(String),
    #[error("{0}")]
    Unfinished(String),
    /// A check has found nothing wrong, but was stopped.
    #[error("{0}")]
    Inconclusive(String),
    #[error(transparent)]
    Study(#[from] prizecut_experiments::Error),
}

impl From<prizecut_cluster::Error> for Failure {
    fn from(error: prizecut_cluster::Error) -> Self {
        match error {
            prizecut_cluster::Error::Input(cause) => Self::Usage(cause),
            prizecut_cluster::Error::Solve(error) => Self::Solve(*error),
            other => Self::Unfinished(other.to_string()),
        }
    }
}

impl From<crate::analysis::Error> for Failure {
    fn from(error: crate::analysis::Error) -> Self {
        match error {
            crate::analysis::Error::Request(cause) => Self::Usage(cause.into()),
            crate::analysis::Error::Solve(error) => Self::Solve(error),
            other => Self::Unfinished(other.to_string()),
        }
    }
}

impl Failure {
    /// The result that there is in spite of it.
    pub fn best(&self) -> Option<&crate::Solution> {
        if let Self::Solve(error) = self { error.best() } else { None }
    }

    pub fn exit_code(&self) -> u8 {
        let bad_input = match self {
            Self::Solve(error) => {
                matches!(
                    error,
                    SolveError::Checkpoint(_)
                        | SolveError::BadStart(_)
                        | SolveError::Unsupported(_)
                )
            }
            Self::Study(error) => matches!(error, prizecut_experiments::Error::Input(_)),
            Self::Inconclusive(_) => return 3,
            Self::Output(_) | Self::Refuted(_) | Self::Unfinished(_) => false,
            Self::Read(_)
            | Self::Format(_)
            | Self::Pipeline(_)
            | Self::Instance(_)
            | Self::Checkpoint(_)
            | Self::Usage(_) => true,
        };
        if bad_input { 2 } else { 1 }
    }
}
