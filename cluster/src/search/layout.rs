//! The files of a search's folder.
//!
//! `checkpoint` is the whole search as it was when the last round ended. A round is a split of it,
//! whose folder appears and disappears in one step. The checkpoint does not advance while that
//! folder is there, except by merging it, and merging twice does no harm. So whenever the driver
//! dies, the folder says what comes next.

use std::collections::BTreeSet;
use std::path::PathBuf;

use prizecut_core::checkpoint::{Checkpoint, Merged, Part};
use serde::{Deserialize, Serialize};

use crate::{Error, Folder};

const ORDERS: &str = "search.json";
pub(super) const CHECKPOINT: &str = "checkpoint";
pub(super) const DRAFT: &str = "proof.draft";
const MANIFEST: &str = "manifest";
const STOP: &str = "stop";
const ENDED: &str = "ended-";

/// What the tasks need to know.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Orders {
    /// Files in the folder.
    pub instance: String,
    pub pipeline: String,
    pub build: String,
    pub threads: usize,
    pub seed: u64,
    pub memory_limit: Option<u64>,
    pub checkpoint_seconds: f64,
    pub round_seconds: f64,
    /// The latest, whether or not it is still under way.
    pub round: Round,
}

impl Orders {
    pub fn read(folder: &Folder) -> Result<Option<Self>, Error> {
        folder.read_json(ORDERS)
    }

    pub fn write(&self, folder: &Folder) -> Result<(), Error> {
        folder.write_json(ORDERS, self)
    }
}

/// One split of the search. Rounds and parts count from 1.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Round {
    pub number: u64,
    pub parts: usize,
    /// Whether it divides the open branches of the proof, once the search has ended.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_proof: bool,
}

impl Round {
    /// The key of a part's task.
    pub fn key(self, part: usize) -> String {
        format!("{}-{part}", self.number)
    }

    /// The part that a key names, if it is of this round.
    pub fn part_of(self, key: &str) -> Option<usize> {
        let part = key.strip_prefix(&format!("{}-", self.number))?.parse().ok();
        part.filter(|part| (1..=self.parts).contains(part))
    }

    pub fn folder(self, within: &Folder) -> PathBuf {
        within.path(format!("round-{}", self.number))
    }

    pub fn checkpoint(self, within: &Folder, part: usize) -> PathBuf {
        Part::path(&self.folder(within), part)
    }

    /// The file with each part's branches, in a round of the proof.
    pub fn branches(self) -> String {
        format!("round-{}/branches.json", self.number)
    }

    /// A task makes this file when it has done its share.
    pub fn end_mark(self, within: &Folder, part: usize) -> PathBuf {
        self.folder(within).join(format!("{ENDED}{part}"))
    }

    /// The driver makes this file to have all tasks save and end.
    pub fn stop_mark(self, within: &Folder) -> PathBuf {
        self.folder(within).join(STOP)
    }

    pub fn is_stopping(self, within: &Folder) -> bool {
        within.list(self.folder(within)).is_none_or(|names| names.contains(STOP))
    }

    /// The parts that have their end mark.
    pub fn ended(self, within: &Folder) -> BTreeSet<usize> {
        let names = within.list(self.folder(within)).unwrap_or_default();
        names.iter().filter_map(|name| name.strip_prefix(ENDED)?.parse().ok()).collect()
    }

    /// Joins the parts as far as they have got. If the manifest is lost or damaged, splitting the
    /// checkpoint again gives another.
    pub fn merge(self, within: &Folder) -> Result<Merged, Error> {
        let folder = self.folder(within);
        Checkpoint::merge(&folder).or_else(|_| {
            let draft = scratch(within);
            Checkpoint::read(&within.path(CHECKPOINT))?.split(self.parts, &draft)?;
            let moved = std::fs::rename(draft.join(MANIFEST), folder.join(MANIFEST));
            moved.map_err(|error| Error::system(&folder, error))?;
            Ok(Checkpoint::merge(&folder)?)
        })
    }

    /// Splits the whole search.
    pub fn open(self, within: &Folder, whole: Checkpoint) -> Result<(), Error> {
        let draft = scratch(within);
        whole.split(self.parts, &draft)?;
        std::fs::rename(&draft, self.folder(within)).map_err(|e| Error::system(&draft, e))
    }

    /// Removes the round, which must have been merged.
    pub fn close(self, within: &Folder) -> Result<(), Error> {
        let folder = self.folder(within);
        std::fs::rename(&folder, scratch(within)).map_err(|e| Error::system(&folder, e))?;
        scratch(within);
        Ok(())
    }
}

/// Clears the place where a round's folder is made and unmade.
fn scratch(within: &Folder) -> PathBuf {
    let path = within.path(".round");
    let _ = std::fs::remove_dir_all(&path);
    path
}
