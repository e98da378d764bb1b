//! Lets the parts of a split exchange trees while they run.
//!
//! The split's folder has a folder of trees. Each is a file that never changes, named by the split
//! and its cost, so one listing shows whether there is a better one. Whatever goes wrong here only
//! costs a tree.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use prizecut_graph::Cost;
use prizecut_model::Instance;
use prizecut_model::internal::lock;

use super::file;
use super::format::{StoredPart, StoredTree};
use super::split::MANIFEST;
use crate::run::{Finding, Knowledge, Run};

/// The time between two looks is this share of the run's so far, within these limits.
const PAUSE_SHARE: f64 = 0.05;
const PAUSES: [Duration; 2] = [Duration::from_millis(50), Duration::from_secs(20)];

/// The trees of one split.
pub(super) struct Trees {
    folder: PathBuf,
    split: String,
    fingerprint: String,
}

impl Trees {
    pub fn new(split_folder: &Path, split: &str, fingerprint: &str) -> Self {
        let folder = split_folder.join("trees");
        Self { folder, split: split.into(), fingerprint: fingerprint.into() }
    }

    fn path(&self, ticks: i64) -> PathBuf {
        self.folder.join(format!("{}-{ticks}", self.split))
    }

    /// The cheapest one that is intact and costs less than this.
    pub fn best_below(&self, cost: Cost) -> Option<StoredTree> {
        let names = std::fs::read_dir(&self.folder).ok()?.flatten().map(|entry| entry.file_name());
        let ticks = |name: &str| name.strip_prefix(&self.split)?.strip_prefix('-')?.parse().ok();
        let mut offers: Vec<i64> = names.filter_map(|name| ticks(name.to_str()?)).collect();
        offers.sort_unstable();
        offers.into_iter().take_while(|&ticks| ticks < cost.ticks()).find_map(|ticks| {
            let (header, tree) = file::read::<StoredTree>(&self.path(ticks)).ok()??;
            (header.instance == self.fingerprint && tree.cost == ticks).then_some(tree)
        })
    }

    fn add(&self, tree: &StoredTree) {
        // Not the split's folder, if that is gone.
        let _ = std::fs::create_dir(&self.folder);
        let _ = file::write(&self.path(tree.cost), &self.fingerprint, tree);
    }
}

/// One part's dealings with them.
pub(super) struct Market {
    trees: Trees,
    instance_size: (usize, usize),
    /// When to look next, and the best cost that the others can know. That is `None` at first.
    state: Mutex<(Instant, Option<Cost>)>,
}

impl Market {
    /// `None` if the part has been taken out of its folder.
    pub fn beside(
        path: &Path,
        part: &StoredPart,
        fingerprint: &str,
        instance: &Instance,
    ) -> Option<Self> {
        let folder = path.parent().filter(|folder| folder.join(MANIFEST).exists())?;
        Some(Self {
            trees: Trees::new(folder, &part.split, fingerprint),
            instance_size: (instance.vertex_count(), instance.edge_count()),
            state: Mutex::new((Instant::now(), None)),
        })
    }

    /// Takes a better tree or leaves one, if it is time to and no other worker is at it.
    pub fn trade(&self, run: &Run<'_>, knowledge: &Knowledge) {
        let Ok(mut state) = self.state.try_lock() else { return };
        let (due, shared) = &mut *state;
        if Instant::now() < *due {
            return;
        }
        let offer = self.trees.best_below(run.best_cost());
        if let Some(tree) = offer.and_then(|tree| tree.restore(self.instance_size)) {
            *shared = Some(tree.cost);
            lock(&run.effort.search).trees_from_other_parts += 1;
            run.record_tree(&tree);
            knowledge.add(&Finding::Tree(tree), 0);
        }
        self.share(run, shared.get_or_insert(run.best_cost()));
        *due = Instant::now()
            + run.effort.start.elapsed().mul_f64(PAUSE_SHARE).clamp(PAUSES[0], PAUSES[1]);
    }

    /// Leaves the best tree of a run that ends.
    pub fn close(&self, run: &Run<'_>) {
        lock(&self.state).1.iter_mut().for_each(|shared| self.share(run, shared));
    }

    fn share(&self, run: &Run<'_>, shared: &mut Cost) {
        if let Some(best) = run.best_tree().filter(|best| best.cost < *shared) {
            self.trees.add(&StoredTree::new(&best));
            *shared = best.cost;
        }
    }
}
