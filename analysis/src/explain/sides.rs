//! Shares the reductions among the solves that each hold one vertex on a side.
//!
//! The vertices are halved again and again. Each group has the graph that is left once all but its
//! own vertices are reduced. That is made from its parent's by the first solve that needs it, and
//! dropped after the last.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use prizecut_core::{Decimal, Instance, Options, Solution, VertexId};
use prizecut_engine::internal::{Means, Narrowed, Variants, solve_on};

use crate::Error;
use crate::priced::confined;

/// A group of so many vertices is not halved. No more than that share nothing.
const GROUP: usize = 6;

pub(super) struct Group<'a> {
    variants: Arc<Variants<'a>>,
    parent: Option<Arc<Self>>,
    vertices: Vec<VertexId>,
    graph: OnceLock<Arc<Narrowed>>,
    /// Whether a solve that needs its graph has been started.
    is_claimed: AtomicBool,
}

/// A vertex that waits for its solve, and its smallest group if it has one.
pub(super) type Side<'a> = (VertexId, Option<Arc<Group<'a>>>);

/// The vertices, in the order in which they are best taken. `work` is that of the instance's own solve.
pub(super) fn sides<'a>(
    instance: &'a Instance,
    vertices: impl Iterator<Item = VertexId>,
    work: u64,
) -> Vec<Side<'a>> {
    let (mut open, shut): (Vec<_>, Vec<_>) =
        vertices.partition(|&v| !instance.is_fixed(v) && !instance.is_excluded(v));
    let mut sides: Vec<Side<'a>> = shut.into_iter().map(|v| (v, None)).collect();
    match (open.len() > GROUP).then(|| Variants::new(instance, work)).flatten() {
        Some(variants) => {
            variants.arrange(&mut open);
            let graph = OnceLock::from(variants.whole());
            let all = Group {
                variants: Arc::new(variants),
                parent: None,
                vertices: open,
                graph,
                is_claimed: true.into(),
            };
            Arc::new(all).divide(&mut sides);
        }
        None => sides.extend(open.into_iter().map(|v| (v, None))),
    }
    sides
}

impl<'a> Group<'a> {
    fn divide(self: Arc<Self>, sides: &mut Vec<Side<'a>>) {
        if self.vertices.len() <= GROUP {
            return sides.extend(self.vertices.iter().map(|&v| (v, Some(Arc::clone(&self)))));
        }
        for half in <[_; 2]>::from(self.vertices.split_at(self.vertices.len() / 2)) {
            let (variants, parent) = (Arc::clone(&self.variants), Some(Arc::clone(&self)));
            Arc::new(Self {
                variants,
                parent,
                vertices: half.into(),
                graph: OnceLock::new(),
                is_claimed: false.into(),
            })
            .divide(sides);
        }
    }

    fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |own| own.parent.as_deref())
    }

    /// Whether a solve would have to wait for a graph that another is making.
    pub fn is_blocked(&self) -> bool {
        let mut unmade = self.lineage().take_while(|own| own.graph.get().is_none());
        unmade.any(|own| own.is_claimed.load(Relaxed))
    }

    /// Notes that a solve of one of its vertices begins.
    pub fn claim(&self) {
        self.lineage().for_each(|own| own.is_claimed.store(true, Relaxed));
    }

    fn graph(&self, means: Means<'_>) -> &Arc<Narrowed> {
        self.graph.get_or_init(|| {
            let wider = self.parent.as_ref().map(|parent| Arc::clone(parent.graph(means)));
            self.variants.narrow(
                &wider.unwrap_or_else(|| self.variants.whole()),
                &self.vertices,
                means,
            )
        })
    }
}

/// The best tree with a vertex inside, or outside.
pub(super) fn solve(
    instance: &Instance,
    ((vertex, group), is_inside): (Side<'_>, bool),
    means @ (threads, pipeline, options): Means<'_>,
) -> Result<Solution, Error> {
    let variant = confined(instance, [(vertex, is_inside)])?;
    let shared = group.and_then(|group| {
        // It serves other solves too, and so outlasts this one's slice of the time.
        let mut unhurried: Options = options.clone();
        unhurried.time_limit = None;
        let graph = group.graph((threads, pipeline, &unhurried));
        // In a forest, a vertex without a prize becomes a possible root only once it is fixed.
        (!is_inside || instance.prize(vertex) > Decimal::ZERO).then_some(())?;
        group.variants.solve(graph, (vertex, is_inside), &variant, means)
    });
    Ok(shared.unwrap_or_else(|| solve_on(Arc::clone(threads), &variant, pipeline, options))?)
}
