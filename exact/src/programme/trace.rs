//! How the ways through a region were made, and what that says about its edges.

use prizecut_core::certificate::Region;
use prizecut_core::prelude::*;

#[derive(Debug)]
pub(super) enum Trace {
    /// The region has no edge.
    Vertex(VertexId),
    Edge(EdgeId),
    Joint(Box<Joint>),
}

impl Default for Trace {
    fn default() -> Self {
        Self::Vertex(VertexId::NONE)
    }
}

/// What the checker needs to repeat a join.
#[derive(Debug)]
pub(super) struct Grounds {
    /// See [`Region::Join`].
    pub rivals: Box<[u32]>,
    /// The gates between which those need a walk.
    pub pairs: Vec<[VertexId; 2]>,
}

/// The two regions that one was joined from.
#[derive(Debug)]
pub(super) struct Joint {
    pub halves: [Trace; 2],
    /// For each of its ways, those through the halves.
    pub ways: Box<[[u32; 2]]>,
    /// The same for the best whole tree that arose here, after its cost without the baseline.
    pub whole: Option<(Cost, [u32; 2])>,
    pub grounds: Option<Box<Grounds>>,
}

impl Drop for Joint {
    /// Without recursion, since a trace can be as deep as the graph is large.
    fn drop(&mut self) {
        let mut open = Vec::new();
        let detach = |joint: &mut Joint, open: &mut Vec<Box<Joint>>| {
            for half in std::mem::take(&mut joint.halves) {
                if let Trace::Joint(below) = half {
                    open.push(below);
                }
            }
        };
        detach(self, &mut open);
        while let Some(mut joint) = open.pop() {
            detach(&mut joint, &mut open);
        }
    }
}

/// The arcs by which a tree can use an edge. In an undirected graph one stands for both.
pub(super) fn directions(graph: &Graph, edge: EdgeId) -> impl Iterator<Item = ArcId> {
    let arcs = edge.arcs().into_iter().filter(|&arc| graph.has_arc(arc));
    arcs.take(1 + usize::from(graph.is_directed()))
}

/// What the regions that grow no further show.
#[derive(Default)]
pub(super) struct Findings {
    /// The [directions] that no way uses, and those that every way does.
    pub unused: Vec<ArcId>,
    pub needed: Vec<ArcId>,
    /// The best tree within one region: its cost without the baseline, and its vertices.
    pub best: Option<(Cost, Vec<VertexId>)>,
    /// How many edges lie in regions without a gate.
    pub enclosed: usize,
    /// If the graph wants witnesses: the regions that show something, and the pairs of their grounds.
    pub regions: Vec<Region>,
    pub pairs: Vec<[VertexId; 2]>,
}

impl Findings {
    /// Takes in a region whose best whole tree costs `best`.
    pub fn add(&mut self, graph: &Graph, trace: Trace, mut best: Option<Cost>) {
        best.take_if(|cost| self.best.as_ref().is_some_and(|known| known.0 <= *cost));
        let Trace::Joint(mut top) = trace else { return };
        let before = (self.unused.len() + self.needed.len(), self.regions.len(), self.pairs.len());
        if graph.wants_witnesses() {
            self.list(&mut top);
        }
        // Each joint comes with which of its ways the top one's are made of.
        let mut open = vec![(vec![true; top.ways.len()], top)];
        while let Some((wanted, mut joint)) = open.pop() {
            if let Some((cost, ways)) = joint.whole
                && best.take_if(|best| *best == cost).is_some()
            {
                self.best = Some((cost, vertices(graph, &joint, ways)));
            }
            for (side, half) in std::mem::take(&mut joint.halves).into_iter().enumerate() {
                let mark = |flags: &mut [bool]| {
                    let ways = joint.ways.iter().zip(&wanted).filter(|way| *way.1);
                    ways.for_each(|(halves, _)| flags[halves[side] as usize] = true);
                };
                match half {
                    Trace::Vertex(_) => {}
                    Trace::Edge(edge) => {
                        let mut flags = [false; 3];
                        mark(&mut flags);
                        let count = flags.iter().filter(|&&is_used| is_used).count();
                        for (arc, &is_used) in directions(graph, edge).zip(&flags[1..]) {
                            match is_used {
                                false => self.unused.push(arc),
                                true if count == 1 => self.needed.push(arc),
                                true => {}
                            }
                        }
                    }
                    Trace::Joint(below) => {
                        let mut flags = vec![false; below.ways.len()];
                        mark(&mut flags);
                        open.push((flags, below));
                    }
                }
            }
        }
        if self.unused.len() + self.needed.len() == before.0 {
            self.regions.truncate(before.1);
            self.pairs.truncate(before.2);
        }
    }

    /// Lists a region after all that it was joined from, and takes their grounds.
    fn list(&mut self, top: &mut Joint) {
        let (start, mut open) = (self.regions.len(), Vec::new());
        let mut next = Some(top);
        loop {
            if let Some(Joint { halves, grounds, .. }) = next.take() {
                let Grounds { rivals, pairs } = *grounds.take().expect("each join has grounds");
                self.regions.push(Region::Join(rivals));
                self.pairs.extend(pairs);
                open.extend(halves);
            }
            match open.pop() {
                Some(&mut Trace::Vertex(v)) => self.regions.push(Region::Vertex(v)),
                Some(&mut Trace::Edge(edge)) => self.regions.push(Region::Edge(edge)),
                Some(Trace::Joint(joint)) => next = Some(joint),
                None => return self.regions[start..].reverse(),
            }
        }
    }
}

/// The ends of the edges that two ways through a joint's halves use.
fn vertices(graph: &Graph, joint: &Joint, ways: [u32; 2]) -> Vec<VertexId> {
    let (mut open, mut vertices) = (Vec::from_iter(joint.halves.iter().zip(ways)), Vec::new());
    while let Some((trace, way)) = open.pop() {
        match trace {
            Trace::Joint(joint) => open.extend(joint.halves.iter().zip(joint.ways[way as usize])),
            Trace::Edge(edge) if way == 1 => vertices.extend(graph.ends(*edge)),
            _ => {}
        }
    }
    vertices
}
