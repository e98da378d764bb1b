//! The published values of the sets' instances. Only a study's report reads them, and never a solve.
//!
//! An instance is known by its contents, so neither a changed file nor a namesake gets its value.

use std::fmt::Write;

use prizecut_core::{Decimal, Instance};

use crate::digest;
use crate::plan::PlannedInstance;

/// Its columns are the set, the name, the key, the least and the most that the optimum can be, and who says so.
const VALUES: &str = include_str!("../../sets/values.csv");

fn size(instance: &Instance) -> String {
    format!("{}-{}-", instance.vertex_count(), instance.edge_count())
}

/// What an instance is known by among the published values. It depends on the numbering, and not on
/// how its file was written.
pub fn key(instance: &Instance) -> String {
    let root = instance.root().filter(|_| !instance.is_plain()).map(|own| own.index() + 1);
    let forest = instance.tree_cost().map(|cost| format!("{cost} {:?}", instance.tree_roots()));
    let mut text =
        format!("{} {:?} {} ", instance.maximises(), instance.objective(), instance.offset());
    let _ = writeln!(text, "{} {}", root.unwrap_or(0), forest.unwrap_or_default());
    instance.constraints().for_each(|own| text += &own.describe());
    for v in instance.vertices() {
        let (flags, prize) =
            ([instance.is_fixed(v), instance.is_excluded(v)].map(u8::from), instance.prize(v));
        if flags != [0; 2] || [prize, instance.vertex_cost(v)] != [Decimal::ZERO; 2] {
            let _ = writeln!(
                text,
                "{} {prize} {} {}{}",
                v.index(),
                instance.vertex_cost(v),
                flags[0],
                flags[1]
            );
        }
    }
    for (edge, [u, v]) in instance.edges().map(|edge| (edge, instance.ends(edge))) {
        let way = if instance.is_one_way(edge) { '>' } else { '-' };
        let _ = writeln!(text, "{}{way}{} {}", u.index(), v.index(), instance.cost(edge));
    }
    size(instance) + &digest(text)[..12]
}

/// Gives a planned instance its published value, and returns whether it has one.
pub(crate) fn apply(instance: &Instance, planned: &mut PlannedInstance) -> bool {
    let key =
        VALUES.contains(&format!(",{}", size(instance))).then(|| format!(",{},", key(instance)));
    let cells = key.and_then(|key| Some(VALUES.split_once(&key)?.1.split(',')));
    planned.known = cells.map(|mut cells| [(); 2].map(|()| cells.next()?.parse().ok()));
    planned.known.is_some()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sets::Catalogue;

    #[test]
    fn every_value_belongs_to_a_listed_set_and_has_a_key_of_its_own() {
        let (catalogue, mut keys) =
            (Catalogue::load(None).unwrap(), std::collections::HashSet::new());
        for line in VALUES.lines().skip(1) {
            let [set, _, key, lower, upper, _] = Vec::from_iter(line.split(','))[..] else {
                panic!("{line}")
            };
            assert!(catalogue.set(set).is_ok() && keys.insert(key), "{line}");
            assert!(lower.parse::<f64>().unwrap() <= upper.parse().unwrap(), "{line}");
        }
        assert!(keys.len() > 1000);
    }
}
