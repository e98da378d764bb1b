//! Passes of one kind of move over a tree.

use prizecut_core::prelude::*;

use super::rewiring::Rewiring;

/// A tree with fewer vertices is improved without scouting.
const MIN_SCOUTED: usize = 500;
const TASK: usize = 32;
/// The attempts at one vertex take about so much work.
const MOVE_WORK: usize = 200;

/// In a large tree the threads first find out where it pays.
#[derive(Default)]
pub(super) struct Passes {
    tree: Rewiring,
    /// Each with the number of the pass whose tree it holds.
    scouts: Scratch<(u64, Rewiring)>,
    count: u64,
}

impl Passes {
    /// Calls `attempt` on each vertex of the tree, in passes, as long as that improves it.
    pub fn run(
        &mut self,
        graph: &Graph,
        start: &Tree,
        max_passes: usize,
        context: &mut Context<'_>,
        attempt: impl Fn(&mut Rewiring, VertexId) -> bool + Sync,
    ) -> Option<Tree> {
        let mut best = None;
        for _ in 0..max_passes {
            let tree = best.as_ref().unwrap_or(start);
            context.add_work(8 * tree.vertices().len());
            let is_large = tree.vertices().len() >= MIN_SCOUTED;
            let found = is_large.then(|| self.scout(graph, tree, context, &attempt));
            let hopeful = found.as_deref().unwrap_or(tree.vertices());
            if hopeful.is_empty() {
                break;
            }
            let (own, mut improved) = (&mut self.tree, false);
            own.load(graph, tree);
            for vertices in hopeful.chunks(TASK).take_while(|_| !context.should_stop()) {
                vertices.iter().for_each(|&v| improved |= attempt(own, v));
            }
            context.add_work(own.take_work());
            let vertices = graph.vertices().filter(|&v| own.has(v));
            match improved.then(|| Tree::spanning(graph, vertices)).flatten() {
                Some(better) => best = Some(better),
                None => break,
            }
        }
        best
    }

    /// The vertices at which an attempt improves the tree as it is.
    fn scout(
        &mut self,
        graph: &Graph,
        tree: &Tree,
        context: &mut Context<'_>,
        attempt: &(impl Fn(&mut Rewiring, VertexId) -> bool + Sync),
    ) -> Vec<VertexId> {
        self.count += 1;
        let (pass, control) = (self.count, context.control());
        let tasks: Vec<&[VertexId]> = tree.vertices().chunks(TASK).collect();
        let work = MOVE_WORK * tree.vertices().len();
        let found = context.tasks().map(tasks.len(), work, &self.scouts, |(loaded, own), i| {
            if std::mem::replace(loaded, pass) != pass {
                own.is_scout = true;
                own.load(graph, tree);
            }
            let task = if control.should_stop() { &[] } else { tasks[i] };
            (Vec::from_iter(task.iter().copied().filter(|&v| attempt(own, v))), own.take_work())
        });
        context.add_work(found.iter().map(|task| task.1).sum());
        found.into_iter().flat_map(|task| task.0).collect()
    }
}
