//! The lines of an STP file that limit the tree.

use super::keywords::Section;
use super::words::Words;
use crate::constraint::{Groups, Leaves, MaxCost, MaxDegree, MaxHops};
use crate::{Decimal, Input, Objective, VertexId};

#[derive(Default)]
pub(super) struct Limits {
    budget: Option<Decimal>,
    hops: Option<usize>,
    degrees: Vec<usize>,
    /// They are required too.
    pub leaves: Vec<VertexId>,
    /// The number that `Groups` gives, and each member after its group's number.
    group_count: Option<usize>,
    members: Vec<(usize, VertexId)>,
}

impl Limits {
    /// Reads the rest of a line of a graph with so many `nodes`, and returns whether it is one of these.
    pub fn read(
        &mut self,
        (section, keyword): (Section, &[u8]),
        words: &mut Words<'_>,
        nodes: Result<usize, &str>,
    ) -> Result<bool, String> {
        let is = |name: &str| keyword.eq_ignore_ascii_case(name.as_bytes());
        match section {
            Section::Graph if is("Budget") && self.budget.is_none() => {
                self.budget = Some(words.number("budget")?);
            }
            Section::Graph if is("HopLimit") && self.hops.is_none() => {
                self.hops = Some(words.integer("hop limit")?);
            }
            Section::MaximumDegrees if is("MD") => self.degrees.push(words.integer("degree")?),
            Section::Terminals if is("TL") => self.leaves.push(words.vertex(nodes?)?),
            Section::Terminals if is("Groups") && self.group_count.is_none() => {
                self.group_count = Some(words.integer("number of groups")?);
            }
            Section::Terminals if is("TG") => {
                let (v, group) = (words.vertex(nodes?)?, words.integer("group")?);
                let count = self.group_count.ok_or("`TG` comes before the `Groups` line")?;
                if !(1..=count).contains(&group) {
                    return Err(format!(
                        "`TG` has a vertex and then its group, from 1 to {count}, but not {group}"
                    ));
                }
                self.members.push((group, v));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Whether `Terminals` may be counting something else than its lines.
    pub fn has_groups(&self) -> bool {
        self.group_count.is_some()
    }

    /// Gives them to the problem of a file that had these sections.
    pub fn apply(
        mut self,
        input: &mut Input,
        seen: &[Section],
        has_unknown: bool,
    ) -> Result<(), String> {
        let (instance, is_revenue) =
            (&mut input.instance, seen.contains(&Section::ProfitableVertices));
        if let Some(budget) = self.budget {
            if instance.maximises() || has_unknown {
                return Err("`Budget` is read as one on the costs of edges, but this file has vertex weights or an unknown section that it may be about".into());
            } else if is_revenue {
                instance.set_objective(Objective::Prize);
            }
            instance.constrain(MaxCost(budget));
        }
        if let Some(hops) = self.hops {
            if !is_revenue {
                input.warnings.push(format!(
                    "`HopLimit {hops}` is read as the most edges between the root and any vertex. Some \
                     files mean the most edges of the whole tree, which is --max-vertices {} instead",
                    hops.saturating_add(1)
                ));
            }
            instance.constrain(MaxHops(hops));
        }
        if seen.contains(&Section::MaximumDegrees) {
            if self.degrees.len() != instance.vertex_count() {
                return Err(format!(
                    "there must be one `MD` line for each vertex, and there are {}",
                    self.degrees.len()
                ));
            }
            instance.constrain(MaxDegree::of_each(instance.vertices().zip(self.degrees)));
        }
        if !self.leaves.is_empty() {
            instance.constrain(Leaves::new(self.leaves));
        }
        if let Some(count) = self.group_count {
            self.members.sort_unstable();
            let groups = self.members.chunk_by(|a, b| a.0 == b.0);
            let groups: Vec<_> =
                groups.map(|own| own.iter().map(|member| member.1).collect()).collect();
            if groups.len() != count {
                return Err(format!(
                    "`Groups` announces {count} groups, but {} have members",
                    groups.len()
                ));
            }
            instance.constrain(Groups(groups));
        }
        Ok(())
    }
}
