//! The observer that every run has: it turns activities into the spans of `tracing`.

use tracing::{debug_span, info_span, trace_span};

use super::{Activity, Observer, Token};

const TARGET: &str = "prizecut_core";

pub(crate) struct Tracer;

impl Observer for Tracer {
    fn begin(&self, activity: Activity) -> Token {
        let span = match activity {
            Activity::Phase(name) => info_span!(target: TARGET, "phase", name),
            Activity::Checkpoint => info_span!(target: TARGET, "checkpoint"),
            Activity::Node { id, parent, depth, bound } => {
                debug_span!(target: TARGET, "node", id, parent, depth, bound = bound.ticks())
            }
            Activity::Idle => debug_span!(target: TARGET, "idle"),
            Activity::Persevere => debug_span!(target: TARGET, "persevere"),
            Activity::Component(name) => trace_span!(target: TARGET, "component", name),
            Activity::Tasks(id) => trace_span!(target: TARGET, "tasks", id),
            Activity::Task { of, id, parent } => {
                trace_span!(target: TARGET, "task", of, id, parent)
            }
            Activity::Wait => debug_span!(target: TARGET, "wait"),
            Activity::Errand => debug_span!(target: TARGET, "errand"),
        };
        if span.is_disabled() { None } else { Some(Box::new(span.entered())) }
    }
}
