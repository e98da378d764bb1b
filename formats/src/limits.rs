//! Gives a network the root, the objective and the limits that its description asks for.

use std::collections::BTreeMap;
use std::path::Path;

use prizecut_core::constraint::{
    Groups, Leaves, MaxCost, MaxDegree, MaxHops, MaxVertices, MinPrize, MinVertices,
};
use prizecut_core::tables::lone_number;
use prizecut_core::text::{ReadError, Row, quoted};
use prizecut_core::{Decimal, Input, Instance, Objective, VertexId};
use prizecut_model::internal::tables::is_missing;
use prizecut_model::internal::{Digits, first_few};

use crate::lists::{self, List, Unknown};
use crate::{Description, Error, Network};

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
            .map(|list| read_groups(&list, &mut network.input, self.skip_unknown))
            .transpose()?;
        let degrees =
            self.degree_column.as_ref().map(|column| degrees(network, column)).transpose()?;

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
            ([_, ..], Some(_)) if is_oriented => {
                warnings.push(
                    "in a forest --root only requires a vertex; --tree-root says where trees begin"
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

/// The limits in a column of the vertices. An empty cell is none.
fn degrees(network: &Network, heading: &str) -> Result<MaxDegree, Error> {
    let columns = network.origin.kept.as_ref().map(|kept| &kept[1]);
    let headings = columns.map_or(&[][..], |own| &own.headings);
    let place = headings.iter().position(|own| own.eq_ignore_ascii_case(heading));
    let (columns, place) = columns.zip(place).ok_or_else(|| {
        let others = if headings.is_empty() { "none".into() } else { first_few(headings) };
        Error::Usage(format!(
            "--degree-column: the vertices have no column {} besides their names and prizes; they have {others}",
            quoted(heading)
        ))
    })?;
    let cells = network
        .input
        .instance
        .vertices()
        .map(|v| (v, columns.cells(v.index()).nth(place).unwrap_or("")));
    let degree = |(v, cell): (VertexId, &str)| {
        let number =
            lone_number(cell).map(Decimal::to_f64).filter(|x| *x >= 0.0 && x.fract() == 0.0);
        number.map(|most| (v, most as usize)).ok_or_else(|| {
            let name = quoted(&*network.input.name(v));
            Error::Usage(format!(
                "the degree {} of the vertex {name} is no whole number from 0 up",
                quoted(cell)
            ))
        })
    };
    let limits: Result<Vec<_>, _> = cells.filter(|own| !is_missing(own.1)).map(degree).collect();
    limits.map(MaxDegree::of_each)
}

/// A line has a group's members, perhaps after its name; or a member and then its group's name. Lines
/// with the same name add up.
fn read_groups(list: &List, input: &mut Input, skips_unknown: bool) -> Result<Groups, ReadError> {
    let by_name = input.by_name();
    let cells = |row: &Row| {
        (row.line, Vec::from_iter(row.cells.iter().filter(|cell| !cell.is_empty()).cloned()))
    };
    let mut rows: Vec<(usize, Vec<String>)> =
        list.rows().map(cells).filter(|row| !row.1.is_empty()).collect();
    for (_, cells) in &mut rows {
        if let [whole] = &cells[..]
            && by_name(whole).is_none()
        {
            *cells = whole
                .split([',', ';', ' ', '\t'])
                .filter(|word| !word.is_empty())
                .map(String::from)
                .collect();
        }
    }
    let is_heading = |cell: &String| {
        ["group", "set", "class", "cluster"].iter().any(|own| cell.to_lowercase().contains(own))
    };
    let has_header = rows.first().is_some_and(|row| {
        row.1.iter().all(|cell| by_name(cell).is_none())
            && (row.1.len() == 2 || row.1.iter().any(is_heading))
    });
    let header = if has_header { rows.remove(0).1 } else { Vec::new() };
    let are_pairs = rows.iter().all(|row| row.1.len() == 2);
    let has_labels = |place: usize| {
        let known =
            rows.iter().filter(|row| row.1.get(place).is_some_and(|cell| by_name(cell).is_some()));
        rows.iter().all(|row| row.1.len() > 1) && known.count() == 0
    };
    let label = match header.iter().position(is_heading) {
        Some(place) if place == 0 || (place == 1 && are_pairs) => Some(place),
        _ if has_labels(0) => Some(0),
        _ => (are_pairs && has_labels(1)).then_some(1),
    };

    let (mut groups, mut unknown) = (BTreeMap::<_, (usize, Vec<VertexId>)>::new(), Vec::new());
    for (line, mut cells) in rows {
        let name = label.map_or(Err(line), |place| Ok(cells.remove(place)));
        let group = &mut groups.entry(name).or_insert((line, Vec::new())).1;
        for cell in cells {
            match by_name(&cell) {
                Some(v) => group.push(v),
                None if skips_unknown => unknown.push(cell),
                None => {
                    let cause = format!(
                        "there is no vertex {}; --skip-unknown goes on without",
                        quoted(&cell)
                    );
                    return Err(list.error(line, cause));
                }
            }
        }
    }
    drop(by_name);
    if let Some((line, _)) = groups.values().find(|group| group.1.is_empty()) {
        return Err(list.error(*line, "no member of this group is a vertex".into()));
    } else if groups.is_empty() {
        return Err(list.error(0, "the file names no group".into()));
    } else if !unknown.is_empty() {
        input
            .warnings
            .push(format!("there is no vertex {}; the groups go on without", first_few(&unknown)));
    }
    if label.is_none() && are_pairs && groups.len() > 1 {
        let doubt = "each line of --groups is taken for a group of two. If one column names the group, head it `group`";
        input.warnings.push(doubt.into());
    }
    Ok(Groups(groups.into_values().map(|group| group.1).collect()))
}
