//! The blocks of a graph: its largest parts that no single vertex separates.

use prizecut_model::VertexId;

const UNSEEN: u32 = u32::MAX;

/// The blocks of the component of a root, as a tree.
///
/// A block hangs from its *head*: the root, or the cut vertex on the way there. Its other vertices
/// are its *members*, so each vertex but the root is a member of one block. Blocks are numbered
/// from 0, each after the one that its head is a member of.
#[derive(Clone, Debug)]
pub struct Blocks {
    /// The vertices that the root reaches, in depth-first order.
    pub order: Vec<VertexId>,
    /// By block.
    pub heads: Vec<VertexId>,
    /// By vertex.
    blocks: Vec<u32>,
}

impl Blocks {
    /// Hopcroft and Tarjan's search, without recursion.
    pub fn new<I: Iterator<Item = VertexId>>(
        vertex_slots: usize,
        root: VertexId,
        neighbours: impl Fn(VertexId) -> I,
    ) -> Self {
        // By place in the order: the parent's place, and the earliest that the subtree touches.
        let (mut order, mut parents, mut lows) = (vec![root], vec![0], vec![0]);
        let mut places = vec![UNSEEN; vertex_slots];
        places[root] = 0;
        let mut stack = vec![(0, neighbours(root))];
        while let Some((place, rest)) = stack.last_mut() {
            let place = *place;
            match rest.next() {
                Some(next) if places[next] == UNSEEN => {
                    places[next] = order.len() as u32;
                    stack.push((order.len(), neighbours(next)));
                    order.push(next);
                    parents.push(place);
                    lows.push(places[next]);
                }
                Some(next) => lows[place] = lows[place].min(places[next]),
                None => {
                    stack.pop();
                    lows[parents[place]] = lows[parents[place]].min(lows[place]);
                }
            }
        }

        let (mut heads, mut blocks) = (Vec::new(), places);
        blocks[root] = UNSEEN;
        for (place, &v) in order.iter().enumerate().skip(1) {
            let parent = order[parents[place]];
            blocks[v] = if lows[place] as usize >= parents[place] {
                heads.push(parent);
                heads.len() as u32 - 1
            } else {
                blocks[parent]
            };
        }
        Self { order, heads, blocks }
    }

    /// The block that a vertex is a member of. `None` for the root, and where it does not reach.
    pub fn of(&self, v: VertexId) -> Option<usize> {
        (self.blocks[v] != UNSEEN).then_some(self.blocks[v] as usize)
    }

    /// The block of the edge between two vertices.
    pub fn between(&self, [u, v]: [VertexId; 2]) -> Option<usize> {
        self.of(u).max(self.of(v))
    }
}
