//! Makes a failing instance smaller for as long as it still fails.
//!
//! Each kind of change is tried on large runs of vertices or edges first, and on single ones last.

use std::ops::Range;

use prizecut_graph::algorithms::UnionFind;
use prizecut_model::internal::Digits;
use prizecut_model::{Decimal, Instance, InstanceError};

#[derive(Clone, Copy, PartialEq)]
enum Change {
    DropVertices,
    DropEdges,
    Contract,
    Unfix,
    DropPrizes,
    HalvePrizes,
    HalveCosts,
}

use Change::*;

/// `fails` gives the cause of a failure. Returns the smallest instance found, and its cause. A
/// forest, or an instance with constraints, stays as it is.
pub(crate) fn shrink<C>(
    mut instance: Instance,
    mut cause: C,
    fails: impl Fn(&Instance) -> Option<C>,
) -> (Instance, C) {
    if instance.constraints().len() > 0 || instance.tree_cost().is_some() {
        return (instance, cause);
    }
    let mut pass = |changes: &[Change]| {
        let (mut width, mut has_shrunk) =
            ((instance.vertex_count() + instance.edge_count()).next_power_of_two(), false);
        while width > 0 {
            for &change in changes {
                let mut start = 0;
                while start < change.items(&instance) {
                    let smaller = changed(&instance, change, start..start + width)
                        .ok()
                        .filter(|own| *own != instance);
                    match smaller.and_then(|smaller| fails(&smaller).map(|cause| (smaller, cause)))
                    {
                        Some(found) => ((instance, cause), has_shrunk) = (found, true),
                        None => start += width,
                    }
                }
            }
            width /= 2;
        }
        has_shrunk
    };
    while pass(&[DropVertices, DropEdges, Contract, DropPrizes])
        || pass(&[Unfix, HalvePrizes, HalveCosts])
    {}
    (instance, cause)
}

impl Change {
    fn items(self, instance: &Instance) -> usize {
        match self {
            DropEdges | Contract | HalveCosts => instance.edge_count(),
            DropVertices | Unfix | DropPrizes | HalvePrizes => instance.vertex_count(),
        }
    }
}

fn changed(old: &Instance, change: Change, items: Range<usize>) -> Result<Instance, InstanceError> {
    let is = |kind: Change, item: usize| change == kind && items.contains(&item);
    let halved =
        |value: Decimal, halve: bool| if halve { (value.count_of(0) / 2).into() } else { value };
    let mut merged = UnionFind::new(old.vertex_count());
    for [u, v] in old.edges().filter(|edge| is(Contract, edge.index())).map(|edge| old.ends(edge)) {
        merged.unite(u, v);
    }
    let (mut new, mut places) = (Instance::default(), vec![None; old.vertex_count()]);
    for v in old.vertices().filter(|v| !is(DropVertices, v.index())) {
        let own = match places[merged.find(v)] {
            Some(own) => own,
            None => *places[merged.find(v)].insert(new.add_vertex()?),
        };
        if !is(DropPrizes, v.index()) {
            new.set_prize(
                own.index(),
                new.prize(own).plus(halved(old.prize(v), is(HalvePrizes, v.index()))),
            )?;
        }
        if old.vertex_cost(v) != Decimal::ZERO {
            new.set_vertex_cost(own.index(), new.vertex_cost(own).plus(old.vertex_cost(v)))?;
        }
        if old.is_fixed(v) && !is(Unfix, v.index()) {
            if old.root() == Some(v) { new.set_root(own.index())? } else { new.fix(own.index())? }
        }
    }
    for edge in old.edges().filter(|edge| !is(DropEdges, edge.index())) {
        if let [Some(u), Some(v)] = old.ends(edge).map(|v| places[merged.find(v)])
            && u != v
        {
            let own = new.add_edge(
                u.index(),
                v.index(),
                halved(old.cost(edge), is(HalveCosts, edge.index())),
            )?;
            if old.is_one_way(edge) {
                new.make_one_way(own);
            }
        }
    }
    if old.maximises() {
        new.maximise();
    }
    Ok(new)
}
