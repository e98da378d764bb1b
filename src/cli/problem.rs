//! Reads the problem that the arguments describe.

use std::num::NonZeroUsize;

use super::failure::Failure;
use super::output::warn;
use crate::formats::{Description, Network};
use crate::parallel;

/// Reads a problem on so many threads, and prints its warnings.
pub(super) fn load(
    problem: &Description,
    threads: Option<NonZeroUsize>,
) -> Result<Network, Failure> {
    let _span = tracing::info_span!("phase", name = "read").entered();
    let network = parallel::with_threads(threads, || problem.load())?;
    network.input.warnings.iter().for_each(warn);
    Ok(network)
}
