//! Directions, the objective and the constraints: from keywords, and back into them.

use prizecut::constraint::{
    Constraint, Groups, Leaves, MaxCost, MaxDegree, MaxHops, MaxVertices, MinPrize, MinVertices,
};
use prizecut::{Decimal, Instance, Objective, VertexId};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::components::Foreign;
use crate::invalid;
use crate::problem::decimal;

const OBJECTIVES: [(&str, Objective); 3] =
    [("net", Objective::Net), ("cost", Objective::Cost), ("prize", Objective::Prize)];

/// The caller has checked that each index is a vertex, or an edge.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Limits {
    root: Option<usize>,
    one_way: Vec<usize>,
    objective: String,
    max_cost: Option<Amount>,
    min_prize: Option<Amount>,
    max_vertices: Option<usize>,
    min_vertices: Option<usize>,
    max_hops: Option<usize>,
    max_degree: Option<usize>,
    degrees: Vec<(usize, usize)>,
    leaves: Vec<usize>,
    groups: Vec<Vec<usize>>,
    constraints: Vec<Foreign>,
}

#[derive(FromPyObject)]
pub enum Amount {
    Whole(i64),
    Real(f64),
}

impl Amount {
    pub fn exact(self, name: &str) -> PyResult<Decimal> {
        match self {
            Self::Whole(value) => Ok(value.into()),
            Self::Real(value) => decimal(name, value),
        }
    }
}

impl Limits {
    pub fn apply(self, instance: &mut Instance) -> PyResult<()> {
        let objective = OBJECTIVES.iter().find(|own| own.0 == self.objective).ok_or_else(|| {
            invalid(format!("objective must be 'net', 'cost' or 'prize', not {:?}", self.objective))
        })?;
        instance.set_objective(objective.1);
        self.root.map(|v| instance.set_root(v)).transpose().map_err(invalid)?;
        self.one_way
            .into_iter()
            .for_each(|edge| instance.make_one_way(prizecut::EdgeId::new(edge)));
        if let Some(most) = self.max_cost {
            instance.constrain(MaxCost(most.exact("max_cost")?));
        }
        if let Some(least) = self.min_prize {
            instance.constrain(MinPrize(least.exact("min_prize")?));
        }
        self.max_vertices.inspect(|&most| instance.constrain(MaxVertices(most)));
        self.min_vertices.inspect(|&least| instance.constrain(MinVertices(least)));
        self.max_hops.inspect(|&most| instance.constrain(MaxHops(most)));
        self.max_degree.inspect(|&most| instance.constrain(MaxDegree::of_all(most)));
        if !self.degrees.is_empty() {
            let degrees = self.degrees.into_iter().map(|(v, most)| (VertexId::new(v), most));
            instance.constrain(MaxDegree::of_each(degrees));
        }
        let ids = |own: Vec<usize>| Vec::from_iter(own.into_iter().map(VertexId::new));
        if !self.leaves.is_empty() {
            instance.constrain(Leaves::new(ids(self.leaves)));
        }
        if !self.groups.is_empty() {
            instance.constrain(Groups(self.groups.into_iter().map(ids).collect()));
        }
        self.constraints.into_iter().for_each(|own| instance.constrain(own));
        Ok(())
    }
}

fn all<C: Constraint>(instance: &Instance) -> impl Iterator<Item = &C> + Clone {
    Vec::from_iter(instance.constraints().filter_map(|own| own.downcast_ref())).into_iter()
}

/// Enters those of an instance that was read, under the names of a `Problem`'s fields.
pub fn describe(instance: &Instance, fields: &Bound<'_, PyDict>) -> PyResult<()> {
    let objective = OBJECTIVES.iter().find(|own| own.1 == instance.objective());
    fields.set_item("objective", objective.map(|own| own.0))?;
    fields.set_item("root", instance.root().map(VertexId::index))?;
    let one_way = Vec::from_iter(instance.edges().map(|edge| u8::from(instance.is_one_way(edge))));
    fields.set_item("directed", PyBytes::new(fields.py(), &one_way))?;
    fields.set_item("max_cost", all(instance).map(|&MaxCost(x)| x).min().map(Decimal::to_f64))?;
    fields.set_item("min_prize", all(instance).map(|&MinPrize(x)| x).max().map(Decimal::to_f64))?;
    fields.set_item("max_vertices", all(instance).map(|&MaxVertices(x)| x).min())?;
    fields.set_item("min_vertices", all(instance).map(|&MinVertices(x)| x).max())?;
    fields.set_item("max_hops", all(instance).map(|&MaxHops(x)| x).min())?;
    let degrees = all::<MaxDegree>(instance);
    if degrees.clone().all(|own| own.usual().is_some()) {
        fields.set_item("max_degree", degrees.filter_map(MaxDegree::usual).min())?;
    } else {
        let least = |v: VertexId| Some((v.index(), degrees.clone().map(|own| own.at(v)).min()?));
        let limits = instance.vertices().filter_map(least).filter(|own| own.1 < usize::MAX);
        fields.set_item("max_degree", std::collections::BTreeMap::from_iter(limits))?;
    }
    let leaves = all(instance).flat_map(Leaves::vertices).map(VertexId::index);
    fields.set_item("leaves", Vec::from_iter(leaves))?;
    let groups = all::<Groups>(instance).flat_map(|own| &own.0);
    let indices = |group: &Vec<VertexId>| Vec::from_iter(group.iter().map(|v| v.index()));
    fields.set_item("groups", Vec::from_iter(groups.map(indices)))
}
