//! The live progress line on a terminal.

use std::io::IsTerminal;
use std::sync::Arc;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::{Options, Phase, Progress};

const REDRAW: Duration = Duration::from_millis(100);

/// Clears the line when dropped.
pub(super) struct ProgressLine(ProgressBar);

impl ProgressLine {
    /// Shows the progress of the solve with these options, if standard error is a terminal.
    pub fn attach(options: &mut Options) -> Option<Self> {
        std::io::stderr().is_terminal().then_some(())?;
        let style = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}").ok()?;
        let bar = ProgressBar::new_spinner().with_style(style).with_message("presolve");
        bar.enable_steady_tick(REDRAW);
        let shown = bar.clone();
        options.observer = Some(Arc::new(move |progress| shown.set_message(describe(progress))));
        Some(Self(bar))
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
    let Some(objective) = progress.objective else {
        return format!("{phase} | bound {}", progress.bound);
    };
    let gap = 100.0 * (1.0 - progress.bound.to_f64() / objective.to_f64()).max(0.0);
    format!("{phase} | best {objective} | bound {} | gap {gap:.2}%", progress.bound)
}
