//! Reads what a solver printed, and checks its tree.

use prizecut_core::{Instance, VertexId};
use regex_lite::{Regex, RegexBuilder};
use serde::Deserialize;

use crate::Error;
use crate::record::Answer;
use crate::study::Patterns;

#[derive(Deserialize)]
struct Printed {
    vertices: Vec<usize>,
    edges: Vec<[usize; 2]>,
    #[serde(flatten)]
    answer: Answer,
}

/// Our own JSON: the answer, and what is wrong with its tree, if anything. `None` if there is none.
pub(super) fn read_own(output: &str, instance: &Instance) -> Option<(Answer, Option<String>)> {
    let Printed { vertices, edges, answer } = serde_json::from_str(output).ok()?;
    let id = |number: usize| VertexId::new(number.wrapping_sub(1).min(instance.vertex_count()));
    let vertices: Vec<VertexId> = vertices.into_iter().map(id).collect();
    let pairs: Vec<[VertexId; 2]> = edges.into_iter().map(|pair| pair.map(id)).collect();
    let fault = answer.objective.and_then(|claimed| {
        match instance.edges_between(&pairs).and_then(|edges| instance.evaluate(&vertices, &edges))
        {
            Ok(actual) if (actual.to_f64() - claimed).abs() <= 1e-12 * claimed.abs() => None,
            Ok(actual) => Some(format!("it reports {claimed}, but its tree is worth {actual}")),
            Err(error) => Some(format!("its tree is invalid: {error}")),
        }
    });
    Some((answer, fault))
}

impl Patterns {
    /// The expressions for the objective, the bound, the nodes and optimality.
    pub fn compile(&self) -> Result<[Option<Regex>; 4], Error> {
        let compile = |pattern: Option<&String>, captures: bool| {
            let Some(pattern) = pattern else { return Ok(None) };
            match RegexBuilder::new(pattern).multi_line(true).build() {
                Ok(regex) if captures && regex.captures_len() < 2 => {
                    Err("it needs a (group) for the number".into())
                }
                other => other.map(Some).map_err(|error| error.to_string()),
            }
            .map_err(|cause: String| {
                Error::Input(format!("the pattern `{pattern}` is invalid: {cause}"))
            })
        };
        let (bound, nodes) =
            (compile(self.bound.as_ref(), true)?, compile(self.nodes.as_ref(), true)?);
        Ok([
            compile(Some(&self.objective), true)?,
            bound,
            nodes,
            compile(self.optimal.as_ref(), false)?,
        ])
    }

    /// An outside solver's answer. `None` if it printed no objective.
    pub fn read(&self, output: &str) -> Option<Answer> {
        let [objective, bound, nodes, optimal] = self.compile().ok()?;
        let number = |regex: Option<Regex>| {
            let value: f64 =
                regex?.captures_iter(output).last()?.get(1)?.as_str().trim().parse().ok()?;
            value.is_finite().then_some(value)
        };
        let (objective, bound) = (number(objective)?, number(bound));
        let optimal = optimal.map_or(bound == Some(objective), |regex| regex.is_match(output));
        Some(Answer {
            status: if optimal { "optimal" } else { "feasible" }.into(),
            objective: Some(objective),
            bound: bound.or(optimal.then_some(objective)),
            nodes: number(nodes).map(|nodes| nodes as u64),
            ..Answer::default()
        })
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::sketch;

    use super::*;

    #[test]
    fn a_tree_that_is_not_what_it_claims_is_a_fault() {
        let fault = |objective: u32, tree: &str| {
            let output = format!(
                r#"{{"status":"optimal","objective":{objective},"bound":3,"nodes":0,{tree}}}"#
            );
            read_own(&output, &sketch("0-1:2 1-2:7 0=5 1=5 2=1")).unwrap().1
        };
        assert_eq!(fault(3, r#""vertices":[1,2],"edges":[[2,1]]"#), None);
        assert!(fault(2, r#""vertices":[1,2],"edges":[[2,1]]"#).unwrap().contains("worth 3"));
        assert!(fault(3, r#""vertices":[1,3],"edges":[[1,3]]"#).unwrap().contains("invalid"));
        assert!(fault(3, r#""vertices":[0],"edges":[]"#).unwrap().contains("invalid"));
    }
}
