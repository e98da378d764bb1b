//! Makes a failing instance smaller for as long as it still fails.

use crate::{Decimal, Instance, InstanceError};

#[derive(Clone, Copy, PartialEq)]
enum Change {
    DropVertex(usize),
    DropEdge(usize),
    Unfix(usize),
    HalvePrize(usize),
    HalveCost(usize),
}

/// `fails` gives the cause of a failure. Returns the smallest instance found, and its cause.
pub(super) fn shrink(
    mut instance: Instance,
    mut cause: String,
    fails: impl Fn(&Instance) -> Option<String>,
) -> (Instance, String) {
    loop {
        let (vertices, edges) = (0..instance.vertex_count(), 0..instance.edge_count());
        let changes = (vertices.clone().map(Change::DropVertex))
            .chain(edges.clone().map(Change::DropEdge))
            .chain(vertices.flat_map(|v| [Change::Unfix(v), Change::HalvePrize(v)]))
            .chain(edges.map(Change::HalveCost));
        let smaller = changes
            .filter_map(|change| changed(&instance, change).ok())
            .filter(|smaller| *smaller != instance)
            .find_map(|smaller| fails(&smaller).map(|cause| (smaller, cause)));
        match smaller {
            Some(found) => (instance, cause) = found,
            None => return (instance, cause),
        }
    }
}

fn changed(old: &Instance, change: Change) -> Result<Instance, InstanceError> {
    let dropped = if let Change::DropVertex(v) = change { v } else { usize::MAX };
    let index = |v: usize| (v != dropped).then(|| v - usize::from(v > dropped));
    let value =
        |value: Decimal, halve: bool| if halve { (value.count_of(0) / 2).into() } else { value };
    let mut new = Instance::new(old.vertex_count() - usize::from(dropped != usize::MAX))?;
    for v in old.vertices() {
        let Some(i) = index(v.index()) else { continue };
        new.set_prize(i, value(old.prize(v), change == Change::HalvePrize(v.index())))?;
        if old.is_fixed(v) && change != Change::Unfix(v.index()) {
            new.fix(i)?;
        }
    }
    for edge in old.edges().filter(|edge| change != Change::DropEdge(edge.index())) {
        if let [Some(u), Some(v)] = old.ends(edge).map(|v| index(v.index())) {
            new.add_edge(u, v, value(old.cost(edge), change == Change::HalveCost(edge.index())))?;
        }
    }
    Ok(new)
}
