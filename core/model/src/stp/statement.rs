//! `SECTION Limits`, which is our own. It states all of a problem with arcs or constraints that the
//! usual sections cannot, so that studies and cluster jobs get the same instance.

use std::io::{self, Write};

use super::words::Words;
use crate::constraint::{
    Constraint, Groups, Leaves, MaxCost, MaxDegree, MaxHops, MaxVertices, MinPrize, MinVertices,
};
use crate::text::quoted;
use crate::{Decimal, Instance, InstanceError, Objective, VertexId};

const VERSION: usize = 1;

/// What one line does, once the instance has its vertices.
pub(super) type Statement = Box<dyn FnOnce(&mut Instance) -> Result<(), InstanceError> + Send>;

fn limit(constraint: impl Constraint) -> Statement {
    Box::new(|instance| {
        instance.constrain(constraint);
        Ok(())
    })
}

/// Reads the rest of a line of a graph with so many `nodes`.
pub(super) fn read(
    keyword: &[u8],
    words: &mut Words<'_>,
    nodes: usize,
) -> Result<Statement, String> {
    let list = |words: &mut Words<'_>| -> Result<Vec<VertexId>, String> {
        std::iter::from_fn(|| (!words.is_done()).then(|| words.vertex(nodes))).collect()
    };
    let set = |change: fn(&mut Instance)| -> Statement {
        Box::new(move |instance| {
            change(instance);
            Ok(())
        })
    };
    Ok(match keyword.to_ascii_lowercase().as_slice() {
        b"version" => match words.integer("version")? {
            VERSION => set(|_| {}),
            other => {
                return Err(format!(
                    "the section has version {other}, and this build reads {VERSION}"
                ));
            }
        },
        b"maximise" => set(Instance::maximise),
        b"objective" => match words.word("objective")?.to_ascii_lowercase().as_slice() {
            b"net" => set(|instance| instance.set_objective(Objective::Net)),
            b"cost" => set(|instance| instance.set_objective(Objective::Cost)),
            b"prize" => set(|instance| instance.set_objective(Objective::Prize)),
            other => {
                return Err(format!("the objective is net, cost or prize, not {}", quoted(other)));
            }
        },
        b"exclude" => {
            let vertices = list(words)?;
            Box::new(move |instance| vertices.iter().try_for_each(|v| instance.exclude(v.index())))
        }
        own @ (b"treecost" | b"treeroots") => {
            let (cost, is_listed) = (words.number("tree cost")?, own == b"treeroots");
            let roots = is_listed.then(|| list(words)).transpose()?;
            let roots = roots.map(|roots| Vec::from_iter(roots.iter().map(|v| v.index())));
            Box::new(move |instance| instance.set_tree_cost(cost, roots.as_deref()))
        }
        b"maxcost" => limit(MaxCost(words.number("cost")?)),
        b"minprize" => limit(MinPrize(words.number("prize")?)),
        b"maxvertices" => limit(MaxVertices(words.integer("number of vertices")?)),
        b"minvertices" => limit(MinVertices(words.integer("number of vertices")?)),
        b"maxhops" => limit(MaxHops(words.integer("number of hops")?)),
        b"maxdegree" => limit(MaxDegree::of_all(words.integer("degree")?)),
        b"degrees" => {
            let pair = |words: &mut Words<'_>| {
                Ok::<_, String>((words.vertex(nodes)?, words.integer("degree")?))
            };
            let pairs = std::iter::from_fn(|| (!words.is_done()).then(|| pair(words)));
            limit(MaxDegree::of_each(pairs.collect::<Result<Vec<_>, _>>()?))
        }
        b"leaves" => limit(Leaves::new(list(words)?)),
        b"members" => {
            let mut groups = Vec::new();
            while !words.is_done() {
                let size = words.integer("size of a group")?;
                groups.push((0..size).map(|_| words.vertex(nodes)).collect::<Result<_, _>>()?);
            }
            limit(Groups(groups))
        }
        _ => return Err(format!("unknown keyword {} in this section", quoted(keyword))),
    })
}

fn numbers(vertices: impl IntoIterator<Item = VertexId>) -> String {
    vertices.into_iter().map(|v| format!(" {}", v.index() + 1)).collect()
}

/// `None` if it is not one of the standard constraints.
fn line(instance: &Instance, constraint: &dyn Constraint) -> Option<String> {
    let amount = |keyword, value: Decimal| format!("{keyword} {value}");
    let degrees = |own: &MaxDegree| {
        let limited = instance.vertices().filter(|&v| own.at(v) < usize::MAX);
        let each = || {
            format!(
                "Degrees{}",
                String::from_iter(limited.map(|v| format!("{} {}", numbers([v]), own.at(v))))
            )
        };
        own.usual().map_or_else(each, |most| format!("MaxDegree {most}"))
    };
    let group = |own: &Vec<VertexId>| format!(" {}{}", own.len(), numbers(own.iter().copied()));
    (constraint.downcast_ref().map(|own: &MaxCost| amount("MaxCost", own.0)))
        .or_else(|| constraint.downcast_ref().map(|own: &MinPrize| amount("MinPrize", own.0)))
        .or_else(|| {
            constraint.downcast_ref().map(|own: &MaxVertices| format!("MaxVertices {}", own.0))
        })
        .or_else(|| {
            constraint.downcast_ref().map(|own: &MinVertices| format!("MinVertices {}", own.0))
        })
        .or_else(|| constraint.downcast_ref().map(|own: &MaxHops| format!("MaxHops {}", own.0)))
        .or_else(|| constraint.downcast_ref().map(degrees))
        .or_else(|| {
            constraint
                .downcast_ref()
                .map(|own: &Leaves| format!("Leaves{}", numbers(own.vertices())))
        })
        .or_else(|| {
            constraint.downcast_ref().map(|own: &Groups| {
                format!("Members{}", String::from_iter(own.0.iter().map(group)))
            })
        })
}

/// The section's lines for an instance. A constraint of the user's own cannot be stated.
pub(super) fn lines(instance: &Instance) -> io::Result<Vec<String>> {
    let excluded = numbers(instance.vertices().filter(|&v| instance.is_excluded(v)));
    let forest = instance.tree_cost().map(|cost| match instance.tree_roots() {
        Some(roots) => format!("TreeRoots {cost}{}", numbers(roots.iter().copied())),
        None => format!("TreeCost {cost}"),
    });
    let objective = match instance.objective() {
        // Without constraints, the prizes' own lines say so.
        Objective::Net
            if instance.constraints().len() == 0 && forest.is_none() && excluded.is_empty() =>
        {
            None
        }
        Objective::Net => instance.maximises().then_some("Maximise"),
        Objective::Cost => Some("Objective cost"),
        Objective::Prize => Some("Objective prize"),
    };
    let own = [
        objective.map(String::from),
        forest,
        (!excluded.is_empty()).then(|| format!("Exclude{excluded}")),
    ];
    let limits = instance.constraints().map(|constraint| {
        line(instance, constraint).ok_or_else(|| {
            let cause = format!("an STP file cannot state the limit: {}", constraint.describe());
            io::Error::new(io::ErrorKind::Unsupported, cause)
        })
    });
    own.into_iter().flatten().map(Ok).chain(limits).collect()
}

/// Ends the section before, and writes this one without its end, if it has any lines.
pub(super) fn write(lines: &[String], out: &mut impl Write) -> io::Result<()> {
    match lines.is_empty() {
        true => Ok(()),
        false => writeln!(out, "END\n\nSECTION Limits\nVersion {VERSION}\n{}", lines.join("\n")),
    }
}
