//! Dynamic programming over regions, which the proof joins in pairs and thins out by rivals.
//!
//! A tree passes through a region as a forest, of which the rest sees only the *pattern*: the gates
//! that it touches, and which of those it joins. A *way* is the cheapest forest with its pattern.

use rustc_hash::{FxHashMap, FxHashSet};

use super::distances::Distances;
use super::regions::Findings;
use crate::graph::{Cost, Graph, INFINITE};
use crate::stream::Stream;
use crate::{Checked, require};

const MAX_GATES: usize = 24;
/// The most pairs of ways in one join, and the most patterns that they make.
const MAX_PAIRS: usize = 1 << 40;
const MAX_PATTERNS: usize = 1 << 27;

/// Gates, as bits.
type Set = u64;
/// Five bits for each gate: zero if it is not touched, and else one more than its component's first.
type Pattern = u128;
/// Its edges less its inner prizes, the ways through the halves that make it, and its pattern.
type Way = (Cost, [u32; 2], Pattern);

#[derive(Default)]
struct Region {
    /// Each with the number of its edges that the region has.
    gates: Vec<(usize, usize)>,
    ways: Vec<Way>,
    /// How many of its inner vertices are fixed.
    fixed: usize,
}

/// How a region was made.
enum Origin {
    Join(Vec<[u32; 2]>),
    Vertex,
    Edge(usize),
}

fn bits(set: Set) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest > 0).map(|rest| rest.trailing_zeros() as usize)
}

fn pattern(component: Set) -> Pattern {
    bits(component).map(|gate| Pattern::from(component.trailing_zeros() + 1) << (5 * gate)).sum()
}

/// Those of a pattern, given the bit of each gate.
fn components(pattern: Pattern, places: impl Iterator<Item = usize>) -> Vec<Set> {
    let mut all = [0; MAX_GATES + 1];
    (0..).zip(places).for_each(|(i, bit)| all[(pattern >> (5 * i)) as usize & 31] |= 1 << bit);
    all.into_iter().skip(1).filter(|&component| component > 0).collect()
}

/// Finds the edges that no way of their region uses, and those that every way does.
pub fn programme(graph: &Graph, stream: &mut Stream) -> Checked<Findings> {
    let distances = Distances::read(graph, stream)?;
    let may_cycle = graph.vertices().any(|v| graph.entries(v).any(|entry| entry.1 == 0));
    let (mut regions, mut origins, mut taken) = (Vec::new(), Vec::new(), FxHashSet::default());
    for _ in 0..stream.index()? {
        let mut region = Region { ways: vec![Way::default()], ..Region::default() };
        origins.push(match stream.index()? {
            0 => {
                let (second, first) =
                    regions.pop().zip(regions.pop()).ok_or("a half is missing")?;
                region = join(graph, [first, second], may_cycle)?;
                sift(&mut region, &distances, stream)?;
                Origin::Join(region.ways.iter().map(|way| way.1).collect())
            }
            1 => {
                region.gates.push((graph.vertex(stream.index()?)?, 0));
                Origin::Vertex
            }
            number => {
                let (edge, ends) = (number - 2, graph.ends(graph.edge(number - 2)?));
                require!(taken.insert(edge), "{} is in two regions", graph.edge_name(edge));
                let fixed = (0..2).filter(|&i| graph.is_fixed(ends[i]));
                region.ways[0].2 = fixed.map(|gate| pattern(1 << gate)).sum();
                region.ways.push((graph.cost(edge), [0; 2], pattern(3)));
                region.gates.extend(ends.map(|v| (v, 1)));
                Origin::Edge(edge)
            }
        });
        regions.push(region);
    }
    // By region: those of its ways that some way of the outermost is made of.
    let all = |region: Region| FxHashSet::from_iter(0..region.ways.len() as u32);
    let (mut wanted, mut found) =
        (Vec::from_iter(regions.into_iter().map(all)), Findings::default());
    while let Some((origin, ways)) = origins.pop().zip(wanted.pop()) {
        match origin {
            Origin::Join(halves) => wanted.extend(
                [0, 1].map(|side| ways.iter().map(|&i| halves[i as usize][side]).collect()),
            ),
            Origin::Edge(edge) if !ways.contains(&1) => found.unused.push(edge),
            Origin::Edge(edge) if !ways.contains(&0) => _ = found.needed.insert(edge),
            _ => {}
        }
    }
    Ok(found)
}

/// The union of two regions, with all its ways in order.
fn join(graph: &Graph, halves: [Region; 2], may_cycle: bool) -> Checked<Region> {
    let mut all = Vec::from_iter(halves[0].gates.iter().map(|&(v, edges)| (false, v, edges)));
    for &(v, edges) in &halves[1].gates {
        match all.iter_mut().find(|own| own.1 == v) {
            Some(own) => *own = (own.2 + edges == graph.links(v).count(), v, own.2 + edges),
            None => all.push((false, v, edges)),
        }
    }
    // Those that become inner vertices come last.
    all.sort_by_key(|gate| gate.0);
    let count = all.partition_point(|gate| !gate.0);
    let pairs = halves[0].ways.len() * halves[1].ways.len();
    require!(count <= MAX_GATES && pairs <= MAX_PAIRS, "a region is absurdly wide");
    let place = |gate: &(usize, usize)| all.iter().take_while(|own| own.1 != gate.0).count();
    let places = halves.each_ref().map(|half| Vec::from_iter(half.gates.iter().map(place)));
    let [left, right] = places.each_ref().map(|own| own.iter().map(|bit| 1 << bit).sum::<Set>());
    let (kept, is_fixed) = ((1 << count) - 1, |&bit: &usize| graph.is_fixed(all[bit].1));
    let fixed = halves[0].fixed + halves[1].fixed + (count..all.len()).filter(is_fixed).count();
    // A way's components that the other half can meet, and the pattern of the others.
    let sides = [0, 1].map(|side| {
        Vec::from_iter(halves[side].ways.iter().map(|way| {
            let mut live = components(way.2, places[side].iter().copied());
            let rest = live.extract_if(.., |own| *own & left & right == 0).map(pattern);
            (way.0, rest.sum::<Pattern>(), live)
        }))
    });
    let (mut best, mut merged) = (FxHashMap::<Pattern, (Cost, [u32; 2])>::default(), Vec::new());
    for (i, first) in (0..).zip(&sides[0]) {
        'pairs: for (j, second) in (0..).zip(&sides[1]) {
            merged.clone_from(&first.2);
            for &own in &second.2 {
                let met = merged.extract_if(.., |other: &mut Set| *other & own > 0);
                let (union, cycles) = met.fold((own, false), |(union, cycles), other| {
                    (union | other, cycles || (other & own).count_ones() > 1)
                });
                if cycles && !may_cycle {
                    continue 'pairs;
                }
                merged.push(union);
            }
            let inner = bits(merged.iter().sum::<Set>() & !kept).filter(|bit| !is_fixed(bit));
            let cost = first.0 + second.0 - inner.map(|bit| graph.prize(all[bit].1)).sum::<Cost>();
            let own =
                merged.iter().fold(first.1 | second.1, |rest, own| rest | pattern(own & kept));
            if merged.iter().all(|own| own & kept > 0) {
                let known = best.entry(own).or_insert((cost, [i, j]));
                *known = (cost, [i, j]).min(*known);
            } else if merged.len() == 1 && own == 0 && fixed >= graph.fixed_count {
                require!(graph.baseline + cost > graph.limit, "a tree in a region beats the bound");
            }
        }
        require!(best.len() <= MAX_PATTERNS, "a region has absurdly many ways");
    }
    let mut ways = Vec::from_iter(best.into_iter().map(|(own, (cost, from))| (cost, from, own)));
    ways.sort_unstable();
    Ok(Region { gates: all[..count].iter().map(|own| (own.1, own.2)).collect(), ways, fixed })
}

/// Drops each way for which the proof names a rival that, with some walks, does as well for less.
fn sift(region: &mut Region, distances: &Distances, stream: &mut Stream) -> Checked {
    let (gates, mut kept) = (&region.gates, Vec::<(Cost, Vec<Set>)>::new());
    let mut lengths = vec![None; gates.len() * gates.len()];
    let mut length = |(a, b): (usize, usize)| {
        *lengths[a * gates.len() + b]
            .get_or_insert_with(|| distances.between(gates[a].0, gates[b].0))
    };
    let mut nearest = |from: Set, to: Set| {
        let pairs = bits(from).flat_map(|a| bits(to).map(move |b| (a, b)));
        pairs.map(|pair| (length(pair), pair.1)).min().unwrap_or((INFINITE, 0))
    };
    for way in std::mem::take(&mut region.ways) {
        let own = components(way.2, 0..gates.len());
        let Some(place) = stream.index()?.checked_sub(1) else {
            kept.push((way.0, own));
            region.ways.push(way);
            continue;
        };
        let (cost, rival) = kept.get(place).ok_or("there is no such rival")?;
        let with = |gate: Set| rival.iter().copied().find(|own| own & gate > 0).unwrap_or(gate);
        let (mut walks, touched) = (None, own.iter().sum::<Set>());
        for &component in &own {
            let mut reached = with(1 << component.trailing_zeros());
            while component & !reached > 0 {
                let (length, gate) = nearest(component & reached, component & !reached);
                (walks, reached) = (Some(walks.unwrap_or(0) + length), reached | with(1 << gate));
            }
        }
        for &stray in rival.iter().filter(|&own| own & touched == 0) {
            walks = Some(walks.unwrap_or(0) + nearest(stray, touched).0);
        }
        require!(walks.is_none_or(|walks| cost + walks < way.0), "a rival does not do as well");
    }
    Ok(())
}
