//! The options and pipelines of the checks' own runs.

use std::num::NonZeroUsize;

use prizecut_engine::Options;
use prizecut_engine::pipeline::Pipeline;

/// Those of some options that apply to a run which must go to its end, and is not saved.
pub(crate) fn to_the_end(options: &Options) -> Options {
    let mut own = options.clone();
    (own.start, own.checkpoint, own.on_node) = (None, None, None);
    (own.node_limit, own.open_limit, own.gap_limit) = (None, None, 0.0);
    own
}

/// For a repeatable run.
pub(crate) fn serial(seed: u64) -> Options {
    let mut options = Options::default();
    (options.threads, options.seed) = (NonZeroUsize::new(1), seed);
    options
}

/// A pipeline without some components or groups that are known to be valid.
pub(crate) fn without<'a>(
    pipeline: &Pipeline,
    names: impl IntoIterator<Item = &'a str>,
) -> Pipeline {
    let mut own = pipeline.clone();
    names.into_iter().for_each(|name| own.without(name).expect("the name is valid"));
    own
}
