//! Keeps a run's tree in the formats that the study asks for, and in its input's own terms.

use prizecut_core::{Instance, VertexId};
use prizecut_formats::Answer;
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::plan::Run;
use crate::{Error, Store};

#[derive(Deserialize)]
struct Printed {
    status: String,
    objective: Option<Box<RawValue>>,
    bound: Option<Box<RawValue>>,
    gap: Option<f64>,
    rounded: bool,
    imprecise: bool,
    vertices: Vec<usize>,
    edges: Vec<[usize; 2]>,
    unconnected: Vec<Vec<usize>>,
    nodes: u64,
    seconds: f64,
    warnings: Vec<String>,
    components: Box<RawValue>,
    search: Box<RawValue>,
    history: Option<Vec<(f64, Option<f64>, f64)>>,
}

/// Returns the files' names. `output` is the JSON of a verified run on the instance `solved`.
pub(super) fn keep(
    store: &Store,
    run: Run<'_>,
    solved: &Instance,
    output: &str,
) -> Result<Vec<String>, Error> {
    if store.plan.solutions.is_empty() {
        return Ok(Vec::new());
    }
    let failed = |cause: &dyn std::fmt::Display| Error::System(format!("{run}: {cause}"));
    let mut printed: Printed = serde_json::from_str(output).map_err(|error| failed(&error))?;
    let network = run.instance.source.network()?;
    let instance = &network.input.instance;

    let order = (run.permutation > 0).then(|| solved.permutation(run.permutation).0);
    // The run of a forest has one more vertex, its common root.
    let own = |&number: &usize| {
        let v = order.as_ref().map_or(VertexId::new(number - 1), |order| order[number - 1]);
        (v.index() < instance.vertex_count()).then_some(v)
    };
    let sorted = |numbers: &Vec<usize>| {
        let mut vertices: Vec<VertexId> = numbers.iter().filter_map(own).collect();
        vertices.sort_unstable();
        vertices
    };
    let pairs: Vec<_> =
        printed.edges.iter().filter_map(|[u, v]| Some([own(u)?, own(v)?])).collect();
    let is_apart = |group: &&Vec<usize>| group.iter().all(|number| own(number).is_some());

    let mut answer = Answer::default();
    answer.vertices = sorted(&printed.vertices);
    answer.edges = instance.edges_between(&pairs).map_err(|error| failed(&error))?;
    answer.edges.sort_unstable();
    answer.unconnected = printed.unconnected.iter().filter(is_apart).map(sorted).collect();
    [answer.objective, answer.bound] =
        [printed.objective, printed.bound].map(|raw| raw?.get().parse().ok());
    answer.warning = printed.warnings.pop().filter(|_| printed.imprecise);
    (answer.status, answer.gap, answer.rounded) = (printed.status, printed.gap, printed.rounded);
    (answer.nodes, answer.seconds, answer.threads) =
        (printed.nodes, printed.seconds, run.variant.threads);
    (answer.components, answer.search) = (Some(printed.components), Some(printed.search));
    answer.history = printed.history;

    let plain = |name: &str| -> String {
        name.chars().take(40).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect()
    };
    let stem = format!("{}-{}-{}", plain(&run.instance.name), plain(&run.variant.name), run.key);
    let write = |format: &prizecut_formats::Format| {
        let (name, mut contents) = (format!("solutions/{stem}.{}", format.ending()), Vec::new());
        format.write(&mut contents, &network, &answer).map_err(|error| failed(&error))?;
        store.folder.write(&name, &contents).map(|_| name).map_err(Error::from)
    };
    store.plan.solutions.iter().map(write).collect()
}
