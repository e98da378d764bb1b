//! Runs a pipeline's components on one graph, and gives them their [`Context`].

mod cgroup;
mod context;
mod control;
mod cut_pool;
mod knowledge;
mod nested;
mod node_state;
mod plan;
mod run;
mod services;
mod stage;
mod statistics;
mod tactic;
mod tasks;
mod toolbox;
mod tree_pool;

pub use context::Context;
pub use control::{Control, Watch};
pub use knowledge::BranchRecord;
pub use nested::{Decision, Probe};
pub use services::Backend;
pub use statistics::Statistics;
pub use tactic::Tactic;
pub use tasks::Scratch;
pub use tree_pool::KnownTree;

pub(crate) use control::Stop;
pub(crate) use knowledge::{Finding, Knowledge};
pub(crate) use node_state::NodeState;
pub(crate) use plan::StageKind;
pub(crate) use run::Run;
pub(crate) use stage::Stage;
pub(crate) use toolbox::Toolbox;
pub(crate) use tree_pool::Bits;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks a mutex. No component runs under one of ours, so a panic leaves its contents whole.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
