//! Projects a recorded search onto more workers than the machine has.
//!
//! ```sh
//! prizecut solve hard.stp --threads 1 --trace search.json
//! cargo run --release --example replay -- search.json
//! ```
//!
//! The recorded nodes, with their durations and bounds, are scheduled as the solver would: each
//! worker dives, leaves the siblings in one pool behind one lock, and then takes the open node of
//! least bound. Reading, presolve and the root count as serial. The search that loses a race and
//! the turns of the persevering heuristics, which all threads share, are left out. The tree is
//! taken as fixed, and nothing slows down for sharing caches or memory.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::error::Error;

use serde_json::Value;

/// What handing the lock from one core to another is assumed to add, in nanoseconds.
const HANDOVER: u64 = 2000;

struct Node {
    nanoseconds: u64,
    bound: i64,
    /// In the order in which they were processed, so the dive's comes first.
    children: Vec<usize>,
}

struct Recording {
    /// The root, whose time is part of `serial`, and then the others.
    nodes: Vec<Node>,
    serial: u64,
    /// How long the lock is held for one node.
    lock: u64,
}

fn read(path: &str) -> Result<Recording, Box<dyn Error>> {
    let trace: Value = serde_json::from_slice(&std::fs::read(path)?)?;
    let events = trace["traceEvents"].as_array().ok_or("this is not a trace")?;
    if trace["otherData"]["dropped_slices"] != 0 {
        return Err("the trace is incomplete: record a shorter search".into());
    }
    let nanoseconds = |microseconds: &Value| (microseconds.as_f64().unwrap_or(0.0) * 1e3) as u64;
    let phases = events.iter().filter(|event| event["cat"] == "phase" && event["name"] != "search");

    let mut slices: Vec<&Value> = events.iter().filter(|event| event["cat"] == "node").collect();
    if slices.is_empty() {
        return Err("the run did not branch".into());
    }
    slices.sort_by_key(|slice| nanoseconds(&slice["ts"]));

    // A root that branches has two children. Any before the last two belong to a search that lost.
    let is_top = |slice: &Value| slice["args"]["parent"] == "0" && slice["args"]["depth"] == "1";
    let first = (0..slices.len()).rev().filter(|&i| is_top(slices[i])).nth(1).unwrap_or(0);
    slices.drain(..first);

    let mut nodes = vec![Node { nanoseconds: 0, bound: 0, children: Vec::new() }];
    let mut places = HashMap::new();
    for slice in slices {
        let field = |name: &str| slice["args"][name].as_str().ok_or("a node lacks a field");
        let (parent, place) = (places.get(field("parent")?).copied().unwrap_or(0), nodes.len());
        places.insert(field("id")?, place);
        nodes[parent].children.push(place);
        nodes.push(Node {
            nanoseconds: nanoseconds(&slice["dur"]),
            bound: field("bound")?.parse()?,
            children: Vec::new(),
        });
    }
    let locked = trace["otherData"]["search"]["pool_seconds"].as_f64().unwrap_or(0.0);
    Ok(Recording {
        lock: (locked * 1e9) as u64 / nodes.len() as u64,
        serial: phases.map(|phase| nanoseconds(&phase["dur"])).sum(),
        nodes,
    })
}

/// The time that the search below the root takes on so many workers.
fn replay(recording: &Recording, workers: usize) -> u64 {
    let nodes = &recording.nodes;
    let hold = recording.lock + if workers > 1 { HANDOVER } else { 0 };
    let (mut open, mut running) = (BinaryHeap::new(), BinaryHeap::from([Reverse((0, 0))]));
    let mut lock_free_at = 0;
    while let Some(Reverse((now, finished))) = running.pop() {
        lock_free_at = now.max(lock_free_at) + hold;
        let (dive, siblings) =
            nodes[finished].children.split_at(nodes[finished].children.len().min(1));
        open.extend(siblings.iter().map(|&child| (Reverse(nodes[child].bound), child)));
        running.extend(
            dive.iter().map(|&child| Reverse((lock_free_at + nodes[child].nanoseconds, child))),
        );
        while running.len() < workers
            && let Some((_, node)) = open.pop()
        {
            lock_free_at += hold;
            running.push(Reverse((lock_free_at + nodes[node].nanoseconds, node)));
        }
    }
    lock_free_at
}

fn main() -> Result<(), Box<dyn Error>> {
    let recording = read(&std::env::args().nth(1).ok_or("usage: replay TRACE.json")?)?;
    let alone = recording.serial + replay(&recording, 1);
    println!(
        "{} nodes in {:.1} s, of which {:.2}% serial; the lock is held {} ns a node",
        recording.nodes.len(),
        alone as f64 / 1e9,
        100.0 * recording.serial as f64 / alone as f64,
        recording.lock,
    );
    println!("workers  speed-up  efficiency");
    for workers in [2, 8, 16, 32, 64, 128] {
        let speed_up = alone as f64 / (recording.serial + replay(&recording, workers)) as f64;
        println!("{workers:7}  {speed_up:8.1}  {:9.0}%", 100.0 * speed_up / workers as f64);
    }
    Ok(())
}
