//! The trace of a run on one thread, as a tree of slices.

use std::error::Error;

use serde_json::Value;

/// Times are in nanoseconds.
#[derive(Default)]
pub struct Slice {
    pub kind: String,
    pub name: String,
    pub fields: Value,
    pub start: u64,
    pub length: u64,
    pub inner: Vec<Slice>,
}

impl Slice {
    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields[name].as_str()
    }
}

pub struct Trace {
    /// From the start of the command to the end of its last slice.
    pub run: Slice,
    /// How long the pool's lock was held in all.
    pub locked: u64,
}

impl Trace {
    pub fn read(path: &str) -> Result<Self, Box<dyn Error>> {
        let trace: Value = serde_json::from_slice(&std::fs::read(path)?)?;
        let events = trace["traceEvents"].as_array().ok_or("this is not a trace")?;
        if trace["otherData"]["dropped_slices"] != 0 {
            return Err("the trace is incomplete: record a shorter run".into());
        } else if events.iter().any(|event| event["tid"].as_u64().is_some_and(|lane| lane > 1)) {
            return Err("the trace has several threads: record it with --threads 1".into());
        }
        // A slice is written when it ends, and so comes after those inside it.
        let mut slices: Vec<Slice> = Vec::new();
        for event in events.iter().filter(|event| event["ph"] == "X") {
            let [start, length] =
                ["ts", "dur"].map(|key| (event[key].as_f64().unwrap_or(0.0) * 1e3).round() as u64);
            let [kind, name] =
                ["cat", "name"].map(|key| event[key].as_str().unwrap_or_default().into());
            let inner = slices.split_off(slices.partition_point(|slice| slice.start < start));
            slices.push(Slice { kind, name, fields: event["args"].clone(), start, length, inner });
        }
        let length = slices.last().map_or(0, |last| last.start + last.length);
        let locked = trace["otherData"]["search"]["pool_seconds"].as_f64().unwrap_or(0.0);
        Ok(Self {
            run: Slice { length, inner: slices, ..Slice::default() },
            locked: (locked * 1e9) as u64,
        })
    }
}
