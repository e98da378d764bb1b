//! Open nodes as a checkpoint holds them. These types are part of that format.

use std::collections::HashMap;

use prizecut_graph::Cost;
use prizecut_model::VertexId;
use serde::{Deserialize, Serialize};

use super::format::cost;
use crate::run::Decision;
use crate::search::{Path, Step};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Action {
    #[serde(rename = "f")]
    Fix,
    #[serde(rename = "d")]
    Delete,
    #[serde(rename = "c")]
    Confine,
    /// From format 4 on: the vertex is entered from this origin, or is not.
    #[serde(rename = "e")]
    Enter(usize),
    #[serde(rename = "s")]
    Shut(usize),
}

/// Path `i + 1` is the earlier path that link `i` names, and one action on an origin. Path 0 is empty.
pub(super) type Link = (usize, Action, usize);
/// The number of its path, and its bound.
pub(super) type StoredNode = (usize, i64);

/// Nodes from any source, whose paths share what they have in common.
#[derive(Default)]
pub(super) struct NodeList {
    pub links: Vec<Link>,
    pub nodes: Vec<StoredNode>,
    numbers: HashMap<Link, usize>,
}

impl NodeList {
    /// Adds the nodes of a search.
    pub fn add_open(&mut self, nodes: &[(Path, Cost)]) {
        let mut known = HashMap::new();
        for (path, bound) in nodes {
            let steps = path.links().map(|(identity, step)| {
                let action = match step {
                    Step::Decide(Decision { parent: Some(parent), include, .. }) => {
                        (if include { Action::Enter } else { Action::Shut })(parent.index())
                    }
                    Step::Decide(decision) if decision.include => Action::Fix,
                    Step::Decide(_) => Action::Delete,
                    Step::Confine(_) => Action::Confine,
                };
                (identity, action, step.vertex().index())
            });
            self.add(steps, bound.ticks(), &mut known);
        }
    }

    /// Adds nodes whose paths are numbered by other `links`, which must be [consistent](fit).
    pub fn add_stored(&mut self, links: &[Link], nodes: impl Iterator<Item = StoredNode>) {
        let mut known = HashMap::new();
        for (path, bound) in nodes {
            let link = |number: usize| Some((number, links[number.checked_sub(1)?]));
            let steps = std::iter::successors(link(path), |(_, own)| link(own.0));
            self.add(steps.map(|(number, own)| (number, own.1, own.2)), bound, &mut known);
        }
    }

    /// `steps` come last first, each with an identity under which `known` keeps its new number.
    fn add(
        &mut self,
        steps: impl Iterator<Item = (usize, Action, usize)>,
        bound: i64,
        known: &mut HashMap<usize, usize>,
    ) {
        let (mut new, mut path) = (Vec::new(), 0);
        for step in steps {
            if let Some(&number) = known.get(&step.0) {
                path = number;
                break;
            }
            new.push(step);
        }
        for (identity, action, origin) in new.into_iter().rev() {
            path = *self.numbers.entry((path, action, origin)).or_insert_with_key(|&link| {
                self.links.push(link);
                self.links.len()
            });
            known.insert(identity, path);
        }
        self.nodes.push((path, bound));
    }
}

/// Whether every number names a path, and every bound is a cost.
pub(super) fn fit(links: &[Link], nodes: &[StoredNode]) -> bool {
    links.iter().enumerate().all(|(place, link)| link.0 <= place)
        && nodes.iter().all(|&(path, bound)| path <= links.len() && cost(bound).is_some())
}

/// The number of branchings in each path.
pub(super) fn depths(links: &[Link]) -> Vec<usize> {
    let mut depths = vec![0];
    for &(before, action, _) in links {
        depths.push(depths[before] + usize::from(action != Action::Confine));
    }
    depths
}

/// The nodes for a search. `None` if `origin` does not know some vertex.
pub(super) fn restore(
    links: &[Link],
    nodes: &[StoredNode],
    origin: impl Fn(usize) -> Option<VertexId>,
) -> Option<Vec<(Path, Cost)>> {
    let mut paths = vec![Path::default()];
    for &(before, action, index) in links {
        let v = origin(index)?;
        let path = paths.get(before)?.then(match action {
            Action::Fix => Step::Decide(Decision::new(v, true)),
            Action::Delete => Step::Decide(Decision::new(v, false)),
            Action::Confine => Step::Confine(v),
            Action::Enter(parent) | Action::Shut(parent) => {
                let include = matches!(action, Action::Enter(_));
                Step::Decide(Decision { vertex: v, include, parent: Some(origin(parent)?) })
            }
        });
        paths.push(path);
    }
    nodes.iter().map(|&(path, bound)| Some((paths.get(path)?.clone(), cost(bound)?))).collect()
}
