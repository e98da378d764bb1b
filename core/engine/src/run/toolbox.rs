//! One worker's component instances and accounts.

use std::any::Any;

use super::Statistics;
use crate::pipeline::Pipeline;

/// One worker's component instances and accounts.
pub struct Toolbox {
    /// By slot: its instance, if it has one that is not in use.
    idle: Vec<Option<Box<dyn Any + Send>>>,
    /// By slot.
    pub(crate) statistics: Vec<Statistics>,
    /// The innermost component being called. A panic leaves it set.
    pub(crate) running: Option<usize>,
    /// How much of the statistics' work the run has counted.
    pub(crate) counted: u64,
}

impl Toolbox {
    /// With no instances yet.
    pub fn new(pipeline: &Pipeline) -> Self {
        let slots = pipeline.entries().len();
        let idle = std::iter::repeat_with(|| None).take(slots).collect();
        Self { idle, statistics: vec![Statistics::default(); slots], running: None, counted: 0 }
    }

    pub(crate) fn take<T: 'static>(&mut self, pipeline: &Pipeline, slot: usize) -> Box<T> {
        let idle = self.idle[slot].take().and_then(|instance| instance.downcast().ok());
        idle.unwrap_or_else(|| pipeline.create(slot))
    }

    pub(crate) fn put_back(&mut self, slot: usize, instance: Box<dyn Any + Send>) {
        self.idle[slot] = Some(instance);
    }

    /// Puts a question to the component in a slot, which must be a `K`. That counts as no call.
    pub(crate) fn ask<K: ?Sized + Send + 'static, R>(
        &mut self,
        pipeline: &Pipeline,
        slot: usize,
        question: impl FnOnce(&K) -> R,
    ) -> R {
        let (instance, caller) = (self.take::<Box<K>>(pipeline, slot), self.running.replace(slot));
        let answer = question(&instance);
        self.running = caller;
        self.put_back(slot, instance);
        answer
    }

    /// Gives up all instances, for the caller to drop.
    pub(crate) fn take_all(&mut self) -> impl Iterator<Item = Box<dyn Any + Send>> {
        self.idle.iter_mut().filter_map(Option::take)
    }

    /// Drops the instances of some components, and with them whatever they have loaded.
    pub(crate) fn forget(&mut self, slots: impl Iterator<Item = usize>) {
        slots.for_each(|slot| self.idle[slot] = None);
    }
}
