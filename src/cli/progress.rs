//! Watches a solve: the live line on a terminal, and the history of its bounds.

use std::io::IsTerminal;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::{Options, Phase, Progress};

const REDRAW: Duration = Duration::from_millis(100);

/// Clears the line when dropped.
pub(super) struct ProgressLine(ProgressBar);

impl ProgressLine {
    /// A line that starts with `label`, if standard error is a terminal.
    pub fn new(label: &'static str, first_message: &'static str) -> Option<Self> {
        std::io::stderr().is_terminal().then_some(())?;
        let style =
            ProgressStyle::with_template("{spinner} {elapsed:>3} {prefix}{wide_msg}").ok()?;
        let bar = ProgressBar::new_spinner()
            .with_style(style)
            .with_prefix(label)
            .with_message(first_message);
        bar.enable_steady_tick(REDRAW);
        Some(Self(bar))
    }

    pub fn show(&self, message: String) {
        self.0.set_message(message);
    }

    /// Shows the progress of the solve with these options.
    pub fn attach(options: &mut Options, label: &'static str) -> Option<Self> {
        let line = Self::new(label, "presolve")?;
        let shown = line.0.clone();
        options.observer = Some(Arc::new(move |progress| shown.set_message(describe(progress))));
        Some(line)
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

fn describe(progress: &Progress) -> String {
    let phase = match progress.phase {
        Phase::Presolve => "presolve".into(),
        Phase::Root => "root".into(),
        _ => format!("{} nodes, {} open", progress.nodes, progress.open_nodes),
    };
    let Some((objective, gap)) = progress.objective.zip(progress.gap()) else {
        return format!("{phase} | bound {}", progress.bound);
    };
    format!("{phase} | best {objective} | bound {} | gap {:.2}%", progress.bound, 100.0 * gap)
}

/// The moments at which the best tree or the bound changed.
#[derive(Clone, Default)]
pub(super) struct History(Arc<Mutex<Vec<Progress>>>);

impl History {
    /// Records the solve with these options, besides whatever watches it already.
    pub fn attach(options: &mut Options) -> Self {
        let (history, other) = (Self::default(), options.observer.take());
        let points = Arc::clone(&history.0);
        options.observer = Some(Arc::new(move |now| {
            other.iter().for_each(|observer| observer(now));
            let mut points = points.lock().unwrap_or_else(PoisonError::into_inner);
            // A bound that creeps is noted once for each per cent of the time.
            let is_news = |last: &Progress| {
                last.objective != now.objective
                    || last.size != now.size
                    || (last.bound != now.bound && now.elapsed > last.elapsed.mul_f64(1.01))
            };
            if points.last().is_none_or(is_news) {
                points.push(now.clone());
            }
        }));
        history
    }

    pub fn finish(self) -> Vec<Progress> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
