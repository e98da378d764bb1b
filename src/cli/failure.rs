//! Why a subcommand reports no result.

use std::process::ExitCode;

use crate::{InstanceError, PipelineError, SolveError, stp};

#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error(transparent)]
    Read(#[from] stp::ReadError),
    #[error(transparent)]
    Pipeline(#[from] PipelineError),
    #[error(transparent)]
    Instance(#[from] InstanceError),
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Solve(#[from] SolveError),
    #[error("{0}")]
    Output(String),
}

impl Failure {
    pub fn exit_code(&self) -> ExitCode {
        match self {
            Self::Solve(SolveError::Checkpoint(_)) => ExitCode::from(2),
            Self::Solve(_) | Self::Output(_) => ExitCode::from(1),
            _ => ExitCode::from(2),
        }
    }
}
