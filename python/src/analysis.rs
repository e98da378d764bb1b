//! Sweeps, rankings and explanations.

use std::io::Write;

use std::path::PathBuf;
use std::sync::{Mutex, OnceLock, PoisonError};

use prizecut::Decimal;
use prizecut::analysis::{
    self, Analyst, BestRequest, ExplainRequest, Explanation, Limit, Parameter, Ranking, Standing,
    Sweep, SweepRequest,
};
use prizecut::formats::{Format, Network, Report, ReportFormat};
use prizecut_core::AtomicFile;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};

use crate::components::Pipeline;
use crate::files::{Labels, network, refused, write_answer};
use crate::invalid;
use crate::problem::{Instance, decimal, to_bytes};
use crate::run::{Running, interruptible, options};

/// Told apart by their keys.
#[derive(FromPyObject)]
pub enum Question {
    #[pyo3(from_item_all)]
    Sweep { of_tree_cost: bool, low: f64, high: Option<f64>, tolerance: f64 },
    #[pyo3(from_item_all)]
    Best { count: usize, differ_by: usize },
    #[pyo3(from_item_all)]
    Explain { noise: Option<f64>, samples: Option<usize> },
}

enum Found {
    Sweep(Sweep),
    Ranking(Ranking),
    Explanation(Explanation),
}

impl Question {
    fn put_to(&self, analyst: Analyst<'_>) -> PyResult<Found> {
        let found = match *self {
            Self::Sweep { of_tree_cost, low, high, tolerance } => {
                let mut request = SweepRequest::default();
                request.parameter =
                    if of_tree_cost { Parameter::TreeCost } else { Parameter::Prizes };
                (request.from, request.tolerance) = (decimal("low", low)?, tolerance);
                request.to = high.map(|high| decimal("high", high)).transpose()?;
                analyst.sweep(&request).map(Found::Sweep)
            }
            Self::Best { count, differ_by } => {
                let mut request = BestRequest::new(count);
                request.differ_by = differ_by;
                analyst.best(&request).map(Found::Ranking)
            }
            Self::Explain { noise, samples } => {
                analyst.explain(&ExplainRequest::new(noise, samples)).map(Found::Explanation)
            }
        };
        found.map_err(|error| match error {
            analysis::Error::Request(cause) => invalid(cause),
            other => PyRuntimeError::new_err(other.to_string()),
        })
    }
}

/// An answer, and the problem as it was when the question was asked.
#[pyclass(frozen)]
pub struct Analysis(Found, Network);

/// `progress` is called now and then with what is done, of how much, and the number of solves.
#[pyfunction]
pub fn analyse(
    py: Python<'_>,
    instance: &Instance,
    labels: Labels,
    question: Question,
    pipeline: &Pipeline,
    running: Running,
    progress: Option<Py<PyAny>>,
) -> PyResult<Analysis> {
    let (network, options) = (network(instance, labels), options(running));
    let (news, found) = (Mutex::new(None), OnceLock::new());
    let news = || news.lock().unwrap_or_else(PoisonError::into_inner);
    let work = || {
        let watcher = |standing: &Standing| *news() = Some(*standing);
        let analyst = Analyst::new(&network.input.instance, &pipeline.0, &options);
        let _ = found.set(question.put_to(analyst.watched_by(&watcher)));
    };
    let tell = |py: Python<'_>| {
        let standing = news().take();
        let Some((progress, Standing { done, total, solves, .. })) =
            progress.as_ref().zip(standing)
        else {
            return Ok(());
        };
        progress.call1(py, (done, total, solves)).map(drop)
    };
    interruptible(py, 1, &work, &options, &tell)?;
    tell(py)?;
    let found = found
        .into_inner()
        .ok_or_else(|| PyRuntimeError::new_err("the solver's thread failed"))??;
    Ok(Analysis(found, network))
}

impl Analysis {
    fn report(&self) -> Report<'_> {
        match &self.0 {
            Found::Sweep(sweep) => Report::Sweep(sweep, None),
            Found::Ranking(ranking) => Report::Ranking(ranking),
            Found::Explanation(explanation) => Report::Explanation(explanation),
        }
    }

    fn text(&self, form: ReportFormat) -> PyResult<String> {
        let mut bytes = Vec::new();
        self.report().write(&mut bytes, form, &self.1)?;
        String::from_utf8(bytes).map_err(invalid)
    }
}

#[pymethods]
impl Analysis {
    fn json(&self) -> PyResult<String> {
        self.text(ReportFormat::Like(Format::Json))
    }

    fn curve(&self) -> PyResult<String> {
        self.text(ReportFormat::Svg)
    }

    fn caveats(&self) -> Vec<String> {
        self.report().caveats()
    }

    fn unconnected(&self) -> Vec<Vec<usize>> {
        let groups = self.report().account().unconnected.iter();
        groups.map(|group| group.iter().map(|v| v.index()).collect()).collect()
    }

    /// The vertices and the edges of each tree, and its objective.
    fn trees<'py>(&self, py: Python<'py>) -> Vec<([Bound<'py, PyBytes>; 2], Option<f64>)> {
        let word = |index: usize| (index as u64).to_ne_bytes();
        let answers = self.report().answers().into_iter();
        let trees = answers.map(|own| {
            let vertices = to_bytes(py, own.vertices.iter().map(|v| word(v.index())));
            let edges = to_bytes(py, own.edges.iter().map(|edge| word(edge.index())));
            ([vertices, edges], own.objective.map(Decimal::to_f64))
        });
        trees.collect()
    }

    /// The vertices that have a verdict.
    fn subjects(&self) -> Vec<usize> {
        let answers = self.report().answers();
        answers.iter().flat_map(|own| &own.verdicts).map(|verdict| verdict.vertex.index()).collect()
    }

    /// The place of a sweep's pick by one of two limits, and the caveat.
    fn pick(
        &self,
        size: Option<usize>,
        budget: Option<f64>,
    ) -> PyResult<(Option<usize>, Option<String>)> {
        let (sweep, limit) = match (&self.0, size, budget) {
            (Found::Sweep(sweep), Some(size), None) => (sweep, Limit::Size(size)),
            (Found::Sweep(sweep), None, Some(cost)) => {
                (sweep, Limit::Budget(decimal("budget", cost)?))
            }
            _ => return Err(invalid("give either a size or a budget")),
        };
        Ok((sweep.pick(limit), sweep.caveat(limit)))
    }

    fn write(&self, path: PathBuf) -> PyResult<()> {
        let forms = match self.0 {
            Found::Sweep(_) => ReportFormat::OF_SWEEP,
            Found::Ranking(_) => ReportFormat::OF_RANKING,
            Found::Explanation(_) => ReportFormat::OF_EXPLANATION,
        };
        let form = ReportFormat::of(&path, forms).map_err(refused)?;
        form.check(&self.1.input).map_err(refused)?;
        Ok(AtomicFile::new(&path)?
            .write(|out: &mut dyn Write| self.report().write(out, form, &self.1))?)
    }

    /// Returns a warning if the format leaves out a part of the tree.
    fn write_tree(
        &self,
        place: usize,
        path: PathBuf,
        format: Option<String>,
    ) -> PyResult<Option<String>> {
        let answer = self.report().answers().into_iter().nth(place);
        write_answer(
            &path,
            format,
            &self.1,
            &answer.ok_or_else(|| invalid("there is no such tree"))?,
        )
    }

    /// It is pickled as `None`, so that the plain data around it can cross between processes.
    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyAny>, Bound<'py, PyTuple>) {
        (py.None().into_bound(py).get_type().into_any(), PyTuple::empty(py))
    }
}
