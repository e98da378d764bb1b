//! The records of a search's nodes, their log, and the page.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

use prizecut::prelude::*;
use prizecut::{Instance, NodeEnd, NodeRecord, Pipeline, Rng, Solution};

use crate::cli::{Folder, command, json, refusal};
use crate::helpers::{branching_instance, cases, options, pipeline, prove};
use crate::variants::problem::Problem;

fn recorded(
    instance: &Instance,
    pipeline: &Pipeline,
    threads: usize,
) -> (Solution, Vec<NodeRecord>) {
    let (records, mut options) = (Arc::new(Mutex::new(Vec::new())), options(threads, 0));
    let kept = Arc::clone(&records);
    options.on_node = Some(Arc::new(move |node| kept.lock().unwrap().push(node.clone())));
    (prove(instance, pipeline, &options), std::mem::take(&mut records.lock().unwrap()))
}

component! {
    /// Notes where it is, and leaves the choice to the engine.
    struct Scribe("scribe") {}
}

impl ReductionTest for Scribe {
    fn reduce(&mut self, _: &mut Graph, context: &mut Context<'_>) {
        context.add_feature(
            if context.is_subproblem() { "nested" } else { "id" },
            context.node_id().unwrap_or(0) as f64,
        );
        context.add_feature("parent", context.parent_id().unwrap_or(0) as f64);
    }
}

#[test]
fn the_records_form_the_tree_and_change_nothing() {
    let mut registry = prizecut::registry();
    registry.add_reduction::<Scribe>();
    let mut own = Pipeline::load(&registry, "dual-ascent").unwrap();
    for setting in [
        "search.reductions=scribe,reduced-cost",
        "subproblem.reductions=scribe",
        "search.max_pool=4",
    ] {
        own.set(setting).unwrap();
    }
    let (mut featured, mut closers) = (0, HashSet::new());
    for seed in 0..cases(8) {
        let (instance, threads) = (branching_instance(seed), 1 + seed as usize / 4 % 2);
        let (solution, records) = recorded(&instance, &own, threads);
        assert_eq!(records.len() as u64, solution.nodes);
        assert!(
            threads > 1
                || prove(&instance, &own, &options(1, 0)).search.total_work
                    == solution.search.total_work
        );
        let by_id: HashMap<_, _> = records.iter().map(|node| (node.id, node)).collect();
        assert_eq!(by_id.len(), records.len());
        for node in &records {
            assert_eq!(node.parent.is_none(), node.id == node.search);
            if let Some(parent) = node.parent.map(|id| by_id[&id]) {
                assert!(parent.end == NodeEnd::Branched && parent.depth + 1 == node.depth);
                assert!(
                    parent.bounds[1] == node.bounds[0] && node.branch.unwrap().vertex.is_some()
                );
            }
            assert!(
                node.best >= solution.objective
                    && node.times[0] <= node.times[1]
                    && node.thread < threads
            );
            for (name, value) in &node.features {
                assert_eq!(
                    *value as u64,
                    if name == "id" { node.id } else { node.parent.unwrap_or(0) },
                    "{name}"
                );
                featured += 1;
            }
            closers.insert(if let NodeEnd::Closed(by) = node.end { by } else { "" });
        }
    }
    assert!(
        featured > 50 && closers.contains("dual-ascent") && closers.len() > 2,
        "{featured}, {closers:?}"
    );
}

#[test]
fn under_limits_the_records_have_the_inputs_vertices_and_no_inner_search() {
    let (pipeline, mut decisions) = (pipeline("dual-ascent", &[], &["heuristics", "probing"]), 0);
    for seed in 0..cases(60) {
        let instance = Problem::draw(14, 14, &mut Rng::new(seed)).instance();
        let (solution, records) = recorded(&instance, &pipeline, 1);
        assert_eq!(records.len() as u64, solution.nodes, "seed {seed}");
        for v in records
            .iter()
            .filter_map(|node| node.branch)
            .flat_map(|own| [own.vertex, own.tail])
            .flatten()
        {
            assert!(v.index() < instance.vertex_count());
            decisions += 1;
        }
    }
    assert!(decisions > 100, "{decisions}");
}

#[test]
fn names_stay_text_in_the_log_and_the_page() {
    let (folder, text) = (Folder::new(), include_str!("../../examples/hypercube.stp"));
    let name = |word: &str| format!("=</script>{{{{title}}}}{word}");
    let table = |key: &str, names: usize| -> String {
        let row = |line: &str| {
            let cells = line
                .split(' ')
                .enumerate()
                .map(|(i, word)| if i < names { name(word) } else { word.into() });
            Vec::from_iter(cells).join("\t") + "\n"
        };
        text.lines().filter_map(|line| line.strip_prefix(key)).map(row).collect()
    };
    let (edges, prizes) =
        (folder.write("e.tsv", &table("E ", 2)), folder.write("p.tsv", &table("TP ", 1)));
    let (log, page) = (folder.path("nodes.tsv"), folder.path("page.html"));
    let solve = format!("solve {edges} --prizes {prizes} --config dual-ascent --threads 1 --json");
    let result = json(&mut command(&format!("{solve} --node-log {log} --report {page}")));
    let [log, page] = [log, page].map(|path| std::fs::read_to_string(path).unwrap());
    assert_eq!(result["nodes"], log.lines().count() - 1);
    assert!(log.contains("\t'=</script>") && !log.contains("\t=<"));
    assert_eq!(page.matches("</script>").count(), 2);
    let data = page.split_once("application/json>").unwrap().1.split_once("</script>").unwrap().0;
    let data: serde_json::Value = serde_json::from_str(data).unwrap();
    assert_eq!(result["nodes"], data["id"].as_array().unwrap().len());
    assert!(data["decision"][1].as_str().unwrap().contains(&name("")) && !page.contains("src="));

    let twice = folder.path("twice.csv");
    assert!(
        refusal(&mut command(&format!("{solve} --node-log {twice} -o {twice}")))
            .contains("two purposes")
    );
    assert!(refusal(&mut command(&format!("{solve} --report {edges}"))).contains("is the input"));
}
