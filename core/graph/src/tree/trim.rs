//! Cuts a tree back until it is within its limits.
//!
//! What lies too deep goes first. Then twigs go, each from a leaf up to a fork or a terminal, in the
//! order of what they lose for each unit of the excess that they remove.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use prizecut_model::ArcId;

use super::Branch;
use crate::Limits;

/// The arcs that are left of a tree. `None` if it is still over a capacity when no twig helps.
pub(super) fn trimmed(limits: Limits<'_>, tree: &[Branch]) -> Option<Vec<ArcId>> {
    let graph = limits.graph;
    let (mut depths, mut children) = (vec![0; tree.len()], vec![0; tree.len()]);
    let mut excesses: Vec<i64> = limits.capacities().iter().map(|most| -most).collect();
    let mut is_kept = vec![true; tree.len()];
    for (i, branch) in tree.iter().enumerate().skip(1) {
        depths[i] = depths[branch.parent] + usize::from(limits.is_hop(branch.arc));
        is_kept[i] = limits.max_depth().is_none_or(|most| depths[i] <= most);
        if is_kept[i] {
            children[branch.parent] += 1;
            limits.uses(branch.arc).iter().for_each(|&(row, weight)| excesses[row] += weight);
        }
    }
    let twig = |leaf: usize, children: &[usize]| {
        let goes_on = |&i: &usize| i > 0 && children[i] == 1 && !graph.is_terminal(tree[i].vertex);
        Vec::from_iter(std::iter::successors(Some(leaf), |&i| Some(tree[i].parent).filter(goes_on)))
    };
    // Never negative, so that its bits have its order.
    let rank = |twig: &[usize], excesses: &[i64]| {
        let prize = Some(graph.prize(tree[twig[0]].vertex)).filter(|prize| prize.is_finite())?;
        let loss = prize - twig.iter().map(|&i| tree[i].cost).sum();
        let uses = twig.iter().flat_map(|&i| limits.uses(tree[i].arc));
        let shares =
            uses.filter(|own| excesses[own.0] > 0).map(|own| own.1 as f64 / excesses[own.0] as f64);
        let relief = shares.sum::<f64>();
        // This keeps the ranks of twigs that remove less than all from falling with the excess.
        let most = excesses[..limits.totals()].iter().fold(1, |most, &own| own.max(most)) as f64;
        (relief > 0.0).then(|| (loss.as_f64().max(0.0) / (relief.min(1.0) * most)).to_bits())
    };
    let leaves = (1..tree.len()).filter(|&i| is_kept[i] && children[i] == 0);
    let mut heap: BinaryHeap<_> = leaves.map(|leaf| (Reverse(0), leaf)).collect();
    // By vertex: the leaves whose twigs end there and do not help, until they grow longer.
    let mut idle = vec![Vec::new(); tree.len()];
    let mut over = excesses.iter().filter(|&&excess| excess > 0).count();
    while over > 0 {
        let (Reverse(old), leaf) = heap.pop()?;
        let twig = twig(leaf, &children);
        let stump = tree[twig[twig.len() - 1]].parent;
        let Some(new) = rank(&twig, &excesses) else {
            idle[stump].push(leaf);
            continue;
        };
        if new > old && heap.peek().is_some_and(|next| next.0.0 < new) {
            heap.push((Reverse(new), leaf));
            continue;
        }
        for &i in &twig {
            (is_kept[i], children[tree[i].parent]) = (false, children[tree[i].parent] - 1);
            for &(row, weight) in limits.uses(tree[i].arc) {
                over = over + usize::from(excesses[row] > weight) - usize::from(excesses[row] > 0);
                excesses[row] -= weight;
            }
        }
        heap.extend(idle[stump].drain(..).map(|leaf| (Reverse(0), leaf)));
        heap.extend((stump > 0 && children[stump] == 0).then_some((Reverse(0), stump)));
    }
    Some((1..tree.len()).filter(|&i| is_kept[i]).map(|i| tree[i].arc).collect())
}
