//! Deleting an edge or replacing a vertex, by going through the ways in which a tree can use it.
//!
//! Each case has decided some edges to be in the tree or not. Those that are in form a *stem*.

use super::walk::Walk;
use crate::graph::{Cost, Graph};
use crate::sets::Sets;
use crate::stream::Stream;
use crate::{Checked, require};

const MAX_DECISIONS: usize = 500;

struct Case<'a> {
    graph: &'a Graph,
    /// The edges in the order of deciding, and whether each is in the tree.
    decided: Vec<(usize, bool)>,
    stem: Vec<usize>,
    /// The vertex to be replaced, and the pairs of its edges that stay.
    replaced: Option<(usize, &'a [[usize; 2]])>,
}

/// Checks that some optimal tree does without an edge.
pub fn deletion(graph: &Graph, edge: usize, stream: &mut Stream) -> Checked {
    Case { graph, decided: vec![(edge, true)], stem: graph.ends(edge).into(), replaced: None }
        .check(stream)
}

/// Checks that some optimal tree has a vertex between one of these pairs of edges, or not at all.
pub fn replacement(graph: &Graph, v: usize, pairs: &[[usize; 2]], stream: &mut Stream) -> Checked {
    require!(!graph.is_proper(v), "it is fixed, or its prize exceeds one of its edges");
    Case { graph, decided: Vec::new(), stem: vec![v], replaced: Some((v, pairs)) }.check(stream)
}

impl Case<'_> {
    fn check(&mut self, stream: &mut Stream) -> Checked {
        match stream.number()? {
            0 => self.evident(),
            1 => self.split(stream),
            2 => self.exchange(stream),
            _ => Err("there is no such kind of case".into()),
        }
    }

    fn is_out(&self, edge: usize) -> bool {
        self.decided.contains(&(edge, false))
    }

    /// The replacement keeps every tree of this case.
    fn evident(&self) -> Checked {
        let (v, pairs) = self.replaced.ok_or("a case has no argument")?;
        let edges = self.graph.links(v).map(|link| link.0).filter(|&edge| !self.is_out(edge));
        let is_kept = match edges.take(3).collect::<Vec<_>>()[..] {
            [a, b] => pairs.contains(&[a, b]) || pairs.contains(&[b, a]),
            ref edges => edges.len() < 2,
        };
        require!(is_kept, "a case has no argument");
        Ok(())
    }

    /// An edge at the stem is out of the tree, or else in it.
    fn split(&mut self, stream: &mut Stream) -> Checked {
        let edge = self.graph.edge(stream.index()?)?;
        let mut outer = self.graph.ends(edge).to_vec();
        outer.retain(|v| !self.stem.contains(v));
        let is_open = outer.len() < 2 && self.decided.iter().all(|old| old.0 != edge);
        require!(is_open, "a case splits on an edge that is decided, or not at the stem");
        require!(self.decided.len() < MAX_DECISIONS, "the cases are nested absurdly deep");
        let depth = self.decided.len();
        self.decided.push((edge, false));
        self.check(stream)?;
        if let [v] = outer[..] {
            self.decided[depth].1 = true;
            self.stem.push(v);
            self.check(stream)?;
            self.stem.pop();
        } else {
            require!(stream.number()? == 0, "a case that closes a cycle has an argument");
        }
        self.decided.pop();
        Ok(())
    }

    /// Walks can take the place of some edges and vertices of the stem.
    fn exchange(&self, stream: &mut Stream) -> Checked {
        let graph = self.graph;
        let is_in = |edge| self.decided.contains(&(edge, true));
        let edges = stream.set(|edge| {
            is_in(edge).then_some(edge).ok_or("an edge to be removed is not in the stem".into())
        })?;
        let is_left_bare =
            |v| graph.links(v).all(|(edge, _)| edges.contains(&edge) || self.is_out(edge));
        let vertices = stream.set(|v| {
            let is_spare = self.stem.contains(&v) && !graph.is_fixed(v) && is_left_bare(v);
            require!(is_spare, "a vertex to be removed may be needed");
            Ok(v)
        })?;
        let mut saving = edges.iter().map(|&edge| graph.cost(edge)).sum::<Cost>();
        saving -= vertices.iter().map(|&v| graph.prize(v)).sum::<Cost>();

        let left: Vec<usize> =
            self.stem.iter().copied().filter(|v| !vertices.contains(v)).collect();
        let (mut pieces, mut count) = (Sets::new(left.len()), left.len());
        let mut join = |ends: [usize; 2]| -> Checked {
            let places = ends.map(|end| left.iter().position(|&v| v == end));
            let joins = matches!(places, [Some(a), Some(b)] if pieces.unite([a, b]));
            require!(joins, "a walk does not join two pieces of the stem");
            count -= 1;
            Ok(())
        };
        for &(edge, _) in self.decided.iter().filter(|own| own.1 && !edges.contains(&own.0)) {
            join(graph.ends(edge))?;
        }
        let first = self.decided.iter().position(|own| edges.contains(&own.0));
        let early = &self.decided[..=first.ok_or("an exchange removes no edge")?];
        let mut wins_tie = true;
        for _ in 0..stream.index()? {
            let walk = Walk::read(graph, stream)?;
            join(walk.ends())?;
            saving -= walk.length;
            wins_tie &= early.iter().all(|own| !walk.edges.contains(&own.0));
        }
        require!(count == 1, "the walks leave the tree in pieces");
        let pays = saving > 0 || (saving == 0 && wins_tie);
        require!(pays, "the walks cost more than what they replace, or lose the tie");
        Ok(())
    }
}
