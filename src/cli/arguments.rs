//! The arguments that several subcommands share.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::output::warn;
use crate::component::Registry;
use crate::{Decimal, Interrupt, Options, Pipeline, PipelineError};

/// Changes to a pipeline.
#[derive(clap::Args)]
pub(super) struct Overrides {
    /// Change a setting, as in search.branching=strong or components.walk.max_arcs=800
    #[arg(long, value_name = "KEY=VALUE", help_heading = "Pipeline")]
    set: Vec<String>,
    /// Switch a component off everywhere; or all reductions, bounds, heuristics or separators
    #[arg(long, value_name = "COMPONENT", value_delimiter = ',', help_heading = "Pipeline")]
    without: Vec<String>,
}

impl Overrides {
    pub fn load(&self, registry: &Registry, name_or_path: &str) -> Result<Pipeline, PipelineError> {
        let mut pipeline = Pipeline::load(registry, name_or_path)?;
        self.set.iter().try_for_each(|assignment| pipeline.set(assignment))?;
        for name in &self.without {
            if !pipeline.members(name).map_or(true, |all| all.iter().any(|own| pipeline.uses(own)))
            {
                warn(format!("--without {name} changes nothing, since that is off already"));
            }
            pipeline.without(name)?;
        }
        Ok(pipeline)
    }
}

/// Which pipeline to run, and on what resources.
#[derive(clap::Args)]
pub(super) struct Method {
    /// The pipeline: default, paper, dual-ascent, clarabel, heuristic, or a TOML file
    #[arg(long, value_name = "NAME|PATH", default_value = "default", help_heading = "Pipeline")]
    config: String,
    #[command(flatten)]
    overrides: Overrides,
    /// The most threads to keep busy [default: the cores that this process may use]
    #[arg(long, value_name = "N", value_parser = threads, help_heading = "Running")]
    pub threads: Option<NonZeroUsize>,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Running")]
    seed: u64,
    /// Give the same tree, bound and node count on any number of threads
    #[arg(long, help_heading = "Running")]
    deterministic: bool,
    /// Stop after this long, reading included
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true, help_heading = "Limits")]
    time_limit: Option<Duration>,
}

impl Method {
    pub fn pipeline(&self, registry: &Registry) -> Result<Pipeline, PipelineError> {
        self.overrides.load(registry, &self.config)
    }

    /// Warns of the components that a `--set` names, and that have had no part in the result.
    pub fn warn_of_idle(&self, pipeline: &Pipeline, was_called: impl Fn(&str) -> bool) {
        let named = self.overrides.set.iter().flat_map(|setting| pipeline.named_by(setting));
        for name in BTreeSet::from_iter(named).into_iter().filter(|name| !was_called(name)) {
            let cause = match pipeline.uses(name) {
                true => "the run ended before its turn, or nothing in the pipeline asks for it",
                false => "the pipeline does not list it",
            };
            warn(format!("--set names `{name}`, which was never called: {cause}"));
        }
    }

    /// What is left of the time limit, in a command that began at `start`.
    pub fn time_left(&self, start: Instant) -> Option<Duration> {
        self.time_limit.map(|limit| limit.saturating_sub(start.elapsed()))
    }

    /// The threads and the limits for reading, in a command that began at `start`.
    pub fn for_reading(&self, start: Instant, memory_limit: Option<u64>) -> Options {
        let mut options = Options::default();
        (options.threads, options.time_limit) = (self.threads, self.time_left(start));
        options.memory_limit = memory_limit;
        options
    }

    /// The options of a solve that begins now, in a command that began at `start`.
    pub fn options(&self, start: Instant) -> Options {
        let mut options = Options::default();
        options.threads = self.threads;
        options.seed = self.seed;
        options.deterministic = self.deterministic;
        options.time_limit = self.time_left(start);
        options.interrupt = interrupt_on_signals();
        options.on_warning = Some(Arc::new(|warning| warn(warning)));
        options
    }
}

/// From here on, SIGINT and SIGTERM raise the interrupt; a second signal ends the process.
pub(super) fn interrupt_on_signals() -> Interrupt {
    let raised = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // Without a handler the signal still ends the process, only with no result.
        let _ = signal_hook::flag::register_conditional_default(signal, Arc::clone(&raised));
        let _ = signal_hook::flag::register(signal, Arc::clone(&raised));
    }
    raised.into()
}

fn threads(text: &str) -> Result<NonZeroUsize, &'static str> {
    let count = text.parse().ok().filter(|count: &NonZeroUsize| count.get() <= 4096);
    count.ok_or("expected a whole number from 1 to 4096")
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds: &f64| *seconds >= 0.0);
    let seconds = seconds.ok_or("expected a number of seconds, not negative")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

pub(super) fn share(text: &str) -> Result<f64, &'static str> {
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    let share = number.parse::<f64>().ok().map(|number| number / whole);
    share
        .filter(|share| (0.0..1.0).contains(share))
        .ok_or("expected a share below one, such as 0.01 or 1%")
}

pub(super) fn amount(text: &str) -> Result<Decimal, &'static str> {
    let amount = text.parse().ok().filter(|amount: &Decimal| !amount.is_negative());
    amount.ok_or("expected a number, not negative")
}

pub(super) fn bytes(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_uppercase();
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = &text[number.len()..];
    let power = ["K", "M", "G", "T"].iter().position(|letter| {
        unit.strip_prefix(letter).is_some_and(|rest| matches!(rest, "" | "B" | "IB"))
    });
    let size = number
        .trim()
        .parse::<f64>()
        .ok()
        .zip(power)
        .map(|(n, power)| n * 1024f64.powi(power as i32 + 1));
    let size = size
        .filter(|size| *size >= 1.0)
        .ok_or("expected a size with its unit, such as 500M or 16G")?;
    Ok(size as u64)
}
