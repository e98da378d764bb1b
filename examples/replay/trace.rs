//! A trace, as a tree of slices for each thread.

use std::collections::BTreeMap;
use std::error::Error;

use serde_json::Value;

/// Times are in nanoseconds.
#[derive(Default)]
pub struct Slice {
    pub kind: String,
    pub name: String,
    pub fields: Value,
    pub lane: u64,
    /// By the clock on the wall.
    pub start: u64,
    pub end: u64,
    /// In the processor time of its thread: what that had used before, and what this took.
    pub used: u64,
    pub length: u64,
    pub inner: Vec<Slice>,
}

impl Slice {
    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields[name].as_str()
    }

    /// Calls `visit` on this slice and on all within it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Slice)) {
        visit(self);
        self.inner.iter().for_each(|inner| inner.walk(visit));
    }
}

pub struct Trace {
    /// Those that lie in no other, of all threads, by their starts.
    pub slices: Vec<Slice>,
    pub threads: usize,
    /// The processor time of all threads together.
    pub processor: u64,
}

impl Trace {
    pub fn read(path: &str) -> Result<Self, Box<dyn Error>> {
        let text = std::fs::read(path).map_err(|error| format!("{path}: {error}"))?;
        Self::parse(&serde_json::from_slice(&text)?)
            .map_err(|cause| format!("{path}: {cause}").into())
    }

    pub fn parse(trace: &Value) -> Result<Self, &'static str> {
        let events = trace["traceEvents"].as_array().ok_or("this is not a trace")?;
        let about = &trace["otherData"];
        if about["dropped_slices"] != 0 {
            return Err("the trace is incomplete: record a shorter run");
        }
        let (threads, seconds) =
            (about["threads"].as_u64().zip(about["processor_seconds"].as_f64()))
                .filter(|both| both.1 > 0.0)
                .ok_or("the trace has no processor times")?;
        // A slice is written when it ends, and so comes after those inside it.
        let mut lanes: BTreeMap<u64, Vec<Slice>> = BTreeMap::new();
        for event in events.iter().filter(|event| event["ph"] == "X") {
            let [start, wall, used, length] = ["ts", "dur", "tts", "tdur"]
                .map(|key| (event[key].as_f64().unwrap_or(0.0) * 1e3).round() as u64);
            let [kind, name] =
                ["cat", "name"].map(|key| event[key].as_str().unwrap_or_default().into());
            let (lane, fields) = (event["tid"].as_u64().unwrap_or(0), event["args"].clone());
            let slices = lanes.entry(lane).or_default();
            let inner = slices.split_off(slices.partition_point(|slice| slice.start < start));
            slices.push(Slice {
                kind,
                name,
                fields,
                lane,
                start,
                end: start + wall,
                used,
                length,
                inner,
            });
        }
        let mut slices: Vec<Slice> = lanes.into_values().flatten().collect();
        slices.sort_by_key(|slice| slice.start);
        Ok(Self { slices, threads: threads as usize, processor: (seconds * 1e9) as u64 })
    }
}
