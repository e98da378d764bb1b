//! Solving, without the interpreter lock and with an eye on Ctrl-C.

use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{OnceLock, mpsc};
use std::time::Duration;

use prizecut::{Decimal, Options};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::components::{Pipeline, message_of};
use crate::invalid;
use crate::problem::{Instance, to_bytes};

const SIGNAL_POLL: Duration = Duration::from_millis(50);

#[pyclass(frozen)]
pub struct Solution(prizecut::Solution, usize);

#[pymethods]
impl Solution {
    /// The status, objective, bound, gap, nodes and seconds.
    fn summary(&self) -> (String, Option<f64>, Option<f64>, Option<f64>, u64, f64) {
        let own = &self.0;
        let [objective, bound] = [own.objective, own.bound].map(|value| value.map(Decimal::to_f64));
        (own.status.to_string(), objective, bound, own.gap(), own.nodes, own.elapsed.as_secs_f64())
    }

    /// What the workers shared as JSON, whether the input was rounded, the warning, and the threads.
    fn details(&self) -> PyResult<(String, bool, Option<String>, usize)> {
        let search = serde_json::to_string(&self.0.search).map_err(invalid)?;
        Ok((search, self.0.rounded, self.0.warning(), self.1))
    }

    fn vertices<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        to_bytes(py, self.0.vertices.iter().map(|v| (v.index() as u64).to_ne_bytes()))
    }

    fn edges<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        to_bytes(py, self.0.edges.iter().map(|edge| (edge.index() as u64).to_ne_bytes()))
    }

    fn unconnected(&self) -> Vec<Vec<usize>> {
        self.0.unconnected.iter().map(|group| group.iter().map(|v| v.index()).collect()).collect()
    }

    /// Those that were called, as JSON.
    fn components(&self) -> PyResult<String> {
        let called = self.0.components.iter().filter(|entry| entry.1.calls > 0);
        serde_json::to_string(&called.collect::<std::collections::BTreeMap<_, _>>())
            .map_err(invalid)
    }
}

/// The threads, the time limit and the seed.
pub type Running = (Option<NonZeroUsize>, Option<f64>, u64);

pub fn options((threads, time_limit, seed): Running) -> Options {
    let mut options = Options::default();
    (options.threads, options.seed) = (threads, seed);
    options.time_limit =
        time_limit.map(|limit| Duration::try_from_secs_f64(limit).unwrap_or(Duration::MAX));
    options
}

/// Does `work` on so many threads, and `meanwhile` now and then on this one. An error of that, or
/// Ctrl-C, raises the options' interrupt, and reaches the components that are running Python code.
pub fn interruptible(
    py: Python<'_>,
    workers: usize,
    work: &(dyn Fn() + Sync),
    options: &Options,
    meanwhile: &(dyn Fn(Python<'_>) -> PyResult<()> + Sync),
) -> PyResult<()> {
    py.detach(|| {
        std::thread::scope(|scope| {
            // Nothing is sent: the channel closes when the last worker is done.
            let (alive, done) = mpsc::channel::<()>();
            let mut outcome = std::iter::repeat_n(alive, workers).try_for_each(|alive| {
                // Known to the interpreter throughout, the thread calls Python components sooner.
                let work = move || (Python::attach(|py| py.detach(work)), drop(alive));
                let worker = std::thread::Builder::new().spawn_scoped(scope, work);
                worker.map(drop).map_err(PyErr::from)
            });
            while outcome.is_ok()
                && done.recv_timeout(SIGNAL_POLL) == Err(mpsc::RecvTimeoutError::Timeout)
            {
                outcome = Python::attach(|py| py.check_signals().and_then(|()| meanwhile(py)));
            }
            if outcome.is_err() {
                options.interrupt.raise();
                while done.recv_timeout(SIGNAL_POLL) == Err(mpsc::RecvTimeoutError::Timeout) {
                    let _ = Python::attach(|py| {
                        py.import("prizecut._components")?.call_method0("interrupt").map(drop)
                    });
                }
            }
            outcome
        })
    })
}

/// One instance gets all the threads; several get one each. No thread outlives the call, so a
/// process can fork before or after it.
///
/// Each instance has its best tree, if there is one, and why its solve has failed, if it has.
#[pyfunction]
pub fn solve(
    py: Python<'_>,
    instances: Vec<Py<Instance>>,
    pipeline: &Pipeline,
    running: Running,
) -> PyResult<Vec<(Option<Solution>, Option<String>)>> {
    let mut options = options(running);
    let mut workers = 1;
    if instances.len() > 1 {
        (workers, options.threads) =
            (options.thread_count().min(instances.len()), NonZeroUsize::new(1));
    }
    let (next, results) =
        (AtomicUsize::new(0), Vec::from_iter(instances.iter().map(|_| OnceLock::new())));
    let work = &|| {
        while let Some((i, instance)) =
            Some(next.fetch_add(1, Relaxed)).and_then(|i| Some((i, instances.get(i)?)))
            && !options.interrupt.is_raised()
        {
            // A constraint is also asked where the solver catches nothing.
            let solve = || prizecut::solve(&instance.get().0, &pipeline.0, &options);
            let _ = results[i].set(match catch_unwind(AssertUnwindSafe(solve)) {
                Ok(Ok(found)) => (Some(found), None),
                Ok(Err(error)) => (error.best().cloned(), Some(error.to_string())),
                Err(payload) => (None, Some(message_of(&*payload))),
            });
        }
    };

    interruptible(py, workers, work, &options, &|_| Ok(()))?;
    let threads = options.thread_count();
    let solutions = results.into_iter().filter_map(OnceLock::into_inner);
    Ok(solutions.map(|(best, fault)| (best.map(|own| Solution(own, threads)), fault)).collect())
}
