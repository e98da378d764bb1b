//! Collects `tracing` spans, and writes them in the Trace Event format that Perfetto opens.

use std::cell::RefCell;
use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use serde_json::{Map, Value, json};
use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

use crate::Solution;

/// Shorter calls of components are left out, and all of them after so many slices.
const MIN_COMPONENT: Duration = Duration::from_micros(50);
const MAX_DETAILED: u64 = 300_000;
/// Later slices of any kind are left out.
const MAX_SLICES: u64 = 2_000_000;

/// One thread's slices, as JSON.
struct Lane {
    name: String,
    slices: Vec<u8>,
}

/// A span that this thread has made and not yet left. The solver's spans nest, on one thread.
struct OpenSpan {
    kind: &'static str,
    fields: Map<String, Value>,
    start: Duration,
    /// The processor time of its thread when it began.
    used: Duration,
}

type SharedLane = Arc<Mutex<Lane>>;

thread_local! {
    static STACK: RefCell<Vec<OpenSpan>> = RefCell::default();
    static LANE: RefCell<Option<(usize, SharedLane)>> = RefCell::default();
}

pub(super) struct Timeline {
    start: Instant,
    lanes: Mutex<Vec<SharedLane>>,
    slices: AtomicU64,
}

impl Timeline {
    /// Starts collecting the spans of all threads, unless the program has a subscriber of its own.
    pub fn install() -> Arc<Self> {
        let timeline =
            Arc::new(Self { start: Instant::now(), lanes: Mutex::default(), slices: 0.into() });
        let _ = tracing::subscriber::set_global_default(Arc::clone(&timeline));
        timeline
    }

    pub fn write(
        &self,
        out: &mut dyn Write,
        solution: &Solution,
        threads: usize,
    ) -> io::Result<()> {
        let dropped = self.slices.load(Relaxed).saturating_sub(MAX_SLICES);
        let about = json!({
            "format_version": 1, "dropped_slices": dropped, "search": solution.search,
            "threads": threads, "processor_seconds": processor_time(Of::Process).as_secs_f64(),
        });
        let process =
            json!({"ph": "M", "pid": 1, "name": "process_name", "args": {"name": "prizecut"}});
        write!(out, "{{\"otherData\":{about},\"traceEvents\":[\n{process}")?;
        for (tid, lane) in
            self.lanes.lock().unwrap_or_else(PoisonError::into_inner).iter().enumerate()
        {
            let lane = lane.lock().unwrap_or_else(PoisonError::into_inner);
            let name = json!({"ph": "M", "pid": 1, "tid": tid + 1, "name": "thread_name", "args": {"name": lane.name}});
            write!(out, ",\n{name}")?;
            out.write_all(&lane.slices)?;
        }
        writeln!(out, "\n]}}")
    }

    /// Reading, solving and proving each start their own workers, which go on in the same lanes.
    fn lane_of_this_thread(&self) -> (usize, SharedLane) {
        let name: String = std::thread::current().name().unwrap_or("thread").into();
        let mut lanes = self.lanes.lock().unwrap_or_else(PoisonError::into_inner);
        let is_own = |lane: &SharedLane| lane.lock().is_ok_and(|lane| lane.name == name);
        let place = lanes.iter().position(is_own).unwrap_or(lanes.len());
        if place == lanes.len() {
            lanes.push(Arc::new(Mutex::new(Lane { name, slices: Vec::new() })));
        }
        (place + 1, Arc::clone(&lanes[place]))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Of {
    Thread,
    Process,
}

#[cfg(unix)]
pub(super) fn processor_time(of: Of) -> Duration {
    use rustix::time::{ClockId, clock_gettime};
    let clock = if of == Of::Thread { ClockId::ThreadCPUTime } else { ClockId::ProcessCPUTime };
    clock_gettime(clock).try_into().unwrap_or_default()
}

#[cfg(not(unix))]
pub(super) fn processor_time(_: Of) -> Duration {
    Duration::ZERO
}

impl Visit for OpenSpan {
    fn record_str(&mut self, field: &Field, value: &str) {
        self.fields.insert(field.name().into(), value.into());
    }

    /// As text, since ids and bounds have more digits than a JavaScript number.
    fn record_debug(&mut self, field: &Field, value: &dyn std::fmt::Debug) {
        self.record_str(field, &format!("{value:?}"));
    }
}

impl Subscriber for Timeline {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.is_span() && metadata.target().starts_with("prizecut")
    }

    fn new_span(&self, attributes: &Attributes<'_>) -> Id {
        let mut span = OpenSpan {
            kind: attributes.metadata().name(),
            fields: Map::new(),
            start: Duration::ZERO,
            used: Duration::ZERO,
        };
        attributes.record(&mut span);
        (span.start, span.used) = (self.start.elapsed(), processor_time(Of::Thread));
        STACK.with_borrow_mut(|stack| {
            stack.push(span);
            Id::from_u64(stack.len() as u64)
        })
    }

    fn try_close(&self, _: Id) -> bool {
        let Some(OpenSpan { kind, mut fields, start, used }) = STACK.with_borrow_mut(Vec::pop)
        else {
            return true;
        };
        let (own, length) = (processor_time(Of::Thread) - used, self.start.elapsed() - start);
        let is_detail = length < MIN_COMPONENT || self.slices.load(Relaxed) >= MAX_DETAILED;
        if (kind == "component" && is_detail) || self.slices.fetch_add(1, Relaxed) >= MAX_SLICES {
            return true;
        }
        let name = fields.remove("name").unwrap_or_else(|| kind.into());
        let [ts, dur, tts, tdur] =
            [start, length, used, own].map(|time| time.as_nanos() as f64 / 1e3);
        LANE.with_borrow_mut(|lane| {
            let (tid, lane) = lane.get_or_insert_with(|| self.lane_of_this_thread());
            let slice = json!({"ph": "X", "pid": 1, "tid": tid, "cat": kind, "name": name, "ts": ts, "dur": dur, "tts": tts, "tdur": tdur, "args": fields});
            let _ = write!(lane.lock().unwrap_or_else(PoisonError::into_inner).slices, ",\n{slice}");
        });
        true
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn event(&self, _: &Event<'_>) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}
