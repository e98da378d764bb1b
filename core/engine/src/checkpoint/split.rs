//! Deals the open nodes of a checkpoint out to parts.
//!
//! A split is a folder. Each part is a checkpoint of its own, with the same root and some of the
//! nodes. The manifest keeps the checkpoint as it was and who got which node, so that a merge can
//! do without any of the parts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::path::{Path, PathBuf};

use prizecut_graph::Cost;
use serde::{Deserialize, Serialize};

use super::file::{self, Body};
use super::format::{Stored, StoredPart};
use super::nodes::{NodeList, StoredNode};
use super::{Checkpoint, CheckpointError, Part};
use crate::run::Forecast;
use crate::stage::Tactic;

pub(super) const MANIFEST: &str = "manifest";

#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    /// A hash of the rest, so equal splits have equal names.
    pub name: String,
    pub source: Stored,
    /// For each part, the places of its nodes among the source's.
    pub parts: Vec<Vec<usize>>,
}

impl Body for Manifest {
    const NOUN: &str = "manifest";
    const VERSION: u32 = 1;

    fn is_consistent(&self) -> bool {
        let mut places = self.parts.concat();
        places.sort_unstable();
        self.source.is_consistent()
            && self.source.root.is_some() == self.source.open.is_some()
            && places.into_iter().eq(0..self.source.open_nodes().len())
    }
}

impl Manifest {
    fn new(mut source: Stored, count: usize) -> Self {
        let parts = deal(&source, count);
        // No part can finish the strategy's choice of bounds, so all get the safe one.
        let tactic = match source.committed {
            true => source.tactic(),
            false => Tactic { reserve: source.tactic().reserve, ..Tactic::default() },
        };
        if tactic != source.tactic() {
            source.forecast = Forecast::default();
        }
        (source.tactic, source.committed) = (Some(tactic.into()), true);
        let text = serde_json::to_vec(&(&source, &parts)).unwrap_or_default();
        let word = |bytes: &[u8]| bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
        Self { name: file::hash(text.chunks(8).map(word), 0), source, parts }
    }

    /// The nodes that the part at this place was given.
    pub fn nodes(&self, place: usize) -> impl Iterator<Item = StoredNode> {
        self.parts[place].iter().map(|&node| self.source.open_nodes()[node])
    }

    /// The parts as they begin.
    fn fresh_parts(&self) -> impl Iterator<Item = Stored> {
        let (source, count) = (&self.source, self.parts.len());
        let mut blank = Stored::clone(source);
        (blank.paths, blank.open, blank.forecast) = Default::default();
        (blank.nodes, blank.work, blank.seconds) = Default::default();
        let least = |place| Some((self.nodes(place).map(|node| node.1).min()?, place));
        let mut bounds: Vec<(i64, usize)> = (0..count).filter_map(least).collect();
        bounds.sort_unstable();
        (0..count).map(move |place| {
            let others = bounds.iter().find(|bound| bound.1 != place);
            let others = others.map_or(Cost::INFINITE, |bound| Cost::new(bound.0));
            let others = others.min(source.ceiling()).ticks().max(source.bound);
            let (mut part, mut list) = (blank.clone(), NodeList::default());
            list.add_stored(&source.paths, self.nodes(place));
            part.set_open_nodes(list);
            part.part =
                Some(StoredPart { split: self.name.clone(), number: place + 1, count, others });
            part
        })
    }
}

/// Gives each node, from the least bound on, to the part that has the least expected work so far.
fn deal(source: &Stored, count: usize) -> Vec<Vec<usize>> {
    let nodes = source.open_nodes();
    let work = source.subtrees().unwrap_or_else(|| vec![1.0; nodes.len()]);
    let mut order: Vec<usize> = (0..nodes.len()).collect();
    order.sort_by_key(|&node| nodes[node].1);
    // Floats that are not negative have the order of their bits.
    let mut loads: BinaryHeap<_> = (0..count).map(|place| Reverse((0, place))).collect();
    let mut parts = vec![Vec::new(); count];
    for node in order {
        if let Some(mut least) = loads.peek_mut() {
            let Reverse((load, place)) = &mut *least;
            *load = (f64::from_bits(*load) + work[node]).to_bits();
            parts[*place].push(node);
        }
    }
    parts
}

impl Checkpoint {
    /// Writes so many parts of about equal expected work to a folder, and returns their paths.
    ///
    /// If there are fewer open nodes than that, some parts are finished from the start. A folder
    /// that holds this very split is completed, and one that holds another is refused.
    pub fn split(self, count: usize, folder: &Path) -> Result<Vec<PathBuf>, CheckpointError> {
        let error = |cause: &str| Err(CheckpointError::new(folder, cause));
        if count == 0 {
            return error("a split needs at least one part");
        } else if self.stored.root.is_some() && self.stored.open.is_none() {
            return error("the search has not branched yet, so there is nothing to split");
        }
        let (manifest, path) = (Manifest::new(self.stored, count), folder.join(MANIFEST));
        let paths: Vec<PathBuf> = (1..=count).map(|number| Part::path(folder, number)).collect();
        let is_taken = match file::read::<Manifest>(&path)? {
            Some((header, old)) => header.instance != self.instance || old.name != manifest.name,
            None => paths.iter().any(|path| path.exists()),
        };
        if is_taken {
            return error("this folder holds another split; it was left as it is");
        } else if let Err(cause) = std::fs::create_dir_all(folder) {
            return error(&format!("cannot make the folder: {cause}"));
        }
        file::write(&path, &self.instance, &manifest)?;
        for (part, path) in manifest.fresh_parts().zip(&paths).filter(|own| !own.1.exists()) {
            file::write(path, &self.instance, &part)?;
        }
        Ok(paths)
    }
}
