//! Gives a network the root, the objective and the limits that its description asks for.

use std::path::Path;

use prizecut_core::constraint::{
    Leaves, MaxCost, MaxDegree, MaxHops, MaxVertices, MinPrize, MinVertices,
};
use prizecut_core::text::quoted;
use prizecut_core::{Decimal, Input, Instance, Objective, VertexId};
use prizecut_model::internal::Digits;

use crate::lists::{self, List, Unknown};
use crate::{Description, Error, Network, groups};

impl Description {
    /// The `roots` are required already.
    pub(crate) fn limit(&self, network: &mut Network, mut roots: Vec<usize>) -> Result<(), Error> {
        let mut read = |path: &Path| {
            List::read(path, None, self.skips_inactive(), &mut network.input.warnings)
        };
        let leaves = self.leaf_file.as_deref().map(&mut read).transpose()?;
        let groups = self.groups.as_deref().map(read).transpose()?;
        let policy = if self.skip_unknown { Unknown::SkipAll } else { Unknown::Refuse };
        let leaves =
            leaves.map(|list| lists::vertices(network, &[], vec![list], policy)).transpose()?;
        let groups = groups
            .map(|list| groups::read(&list, &mut network.input, self.skip_unknown))
            .transpose()?;
        let degrees =
            self.degree_column.as_ref().map(|column| self.degrees(network, column)).transpose()?;

        if [self.max_cost, self.min_prize].into_iter().flatten().any(Digits::was_cut) {
            return Err(Error::Usage("--max-cost and --min-prize take at most 18 digits".into()));
        }
        let Input { instance, warnings, .. } = &mut network.input;
        self.max_cost.inspect(|&most| instance.constrain(MaxCost(most)));
        self.min_prize.inspect(|&least| instance.constrain(MinPrize(least)));
        self.max_vertices.inspect(|&most| instance.constrain(MaxVertices(most)));
        self.min_vertices.inspect(|&least| instance.constrain(MinVertices(least)));
        self.max_hops.inspect(|&most| instance.constrain(MaxHops(most)));
        self.max_degree.inspect(|&most| instance.constrain(MaxDegree::of_all(most)));
        degrees.into_iter().for_each(|own| instance.constrain(own));
        leaves
            .into_iter()
            .for_each(|own| instance.constrain(Leaves::new(own.into_iter().map(VertexId::new))));
        groups.into_iter().for_each(|own| instance.constrain(own));
        self.objective.inspect(|&goal| instance.set_objective(goal.into()));

        roots.sort_unstable();
        roots.dedup();
        let has_hops = instance.constraints().any(|own| own.downcast_ref::<MaxHops>().is_some());
        let is_oriented = instance.is_directed() || has_hops;
        match (&roots[..], instance.tree_cost()) {
            ([], None) if is_oriented && instance.root().is_none() => {
                warnings.push("there is no --root, so the tree begins wherever is best".into());
            }
            (_, Some(_)) if is_oriented && (!roots.is_empty() || instance.root().is_some()) => {
                warnings.push(
                    "in a forest a root only requires a vertex; --tree-root says where trees begin"
                        .into(),
                );
            }
            ([root], _) => instance.set_root(*root)?,
            ([_, _, ..], _) if is_oriented => {
                return Err(Error::Usage(
                    "directions and hops count from one --root. --require names further vertices, and \
                     --tree-root with --tree-cost the roots of a forest"
                        .into(),
                ));
            }
            _ => {}
        }
        warnings.extend(doubt_of_objective(instance).map(String::from));
        Ok(())
    }

    /// The limits in a column of the vertices. An empty cell is none. The files are read once more
    /// with that column for the prizes, so that a row counts even if it has no prize.
    fn degrees(&self, network: &Network, column: &str) -> Result<MaxDegree, Error> {
        let taken = network.origin.prize_table.as_ref().and_then(|own| own.value_column.as_ref());
        if self.prize_column.is_none() && taken.is_some_and(|own| own.eq_ignore_ascii_case(column))
        {
            return Err(Error::Usage(format!(
                "{} would be both the prizes and the degrees; see --prize-column and --equal-prize",
                quoted(column)
            )));
        }
        let reading = Self {
            prize_column: Some(column.into()),
            // Then zero stands for no limit.
            convert_prizes: "x + 1".parse().ok(),
            skip_missing: true,
            skip_unknown: true,
            keep_prizes: None,
            equal_prize: None,
            repeated_prizes: None,
            degree_column: None,
            demand: None,
            hub_penalty: None,
            leaf_file: None,
            groups: None,
            ..self.clone()
        };
        let failed =
            |error| Error::Usage(format!("--degree-column, read like the prizes: {error}"));
        let (read, by_name) = (reading.load().map_err(failed)?.input, network.input.by_name());
        let mut limits = Vec::new();
        for v in read.instance.vertices().filter(|&v| read.instance.prize(v) != Decimal::ZERO) {
            let (most, name) = (read.instance.prize(v).to_f64() - 1.0, read.name(v));
            if most < 0.0 || most.fract() != 0.0 {
                let name = quoted(&*name);
                return Err(Error::Usage(format!(
                    "the degree {most} of the vertex {name} is no whole number from 0 up"
                )));
            }
            limits.extend(by_name(&name).map(|own| (own, most as usize)));
        }
        Ok(MaxDegree::of_each(limits))
    }
}

fn doubt_of_objective(instance: &Instance) -> Option<&'static str> {
    let is_free = instance.constraints().len() == 0;
    match instance.objective() {
        Objective::Prize if is_free => {
            Some("--objective prize without a limit takes every prize in reach, at any cost")
        }
        Objective::Cost if is_free && !instance.vertices().any(|v| instance.is_fixed(v)) => {
            Some("--objective cost without --min-prize or required vertices gives the empty tree")
        }
        _ => None,
    }
}
