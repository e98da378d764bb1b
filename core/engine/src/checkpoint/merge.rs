//! Puts the parts of a split together again.
//!
//! Each node of the split counts through exactly one source: its part's file if that is intact, or
//! else the manifest. So no fault can raise the bound; it only loses that part's progress.

use std::path::{Path, PathBuf};

use super::file::{self, Body};
use super::format::Stored;
use super::nodes::NodeList;
use super::split::{MANIFEST, Manifest};
use super::trade::Trees;
use super::{Checkpoint, CheckpointError, Part};
use prizecut_graph::Cost;

/// The outcome of [`Checkpoint::merge`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Merged {
    /// The whole search again.
    pub checkpoint: Checkpoint,
    /// The parts that are missing, damaged, there twice or from another split.
    pub faults: Vec<CheckpointError>,
}

impl Checkpoint {
    /// Joins the parts in the folder of a split, as far as each has got. They may still be running.
    pub fn merge(folder: &Path) -> Result<Merged, CheckpointError> {
        let absent = || {
            let cause = "this is not the folder of a split, or its manifest is gone; \
                splitting the same checkpoint again, into another folder, gives a copy of that";
            CheckpointError::new(folder, cause)
        };
        let (header, manifest) =
            file::read::<Manifest>(&folder.join(MANIFEST))?.ok_or_else(absent)?;
        let mut faults = Vec::new();
        let parts = gather(folder, &header.instance, &manifest, &mut faults)?;

        let mut whole = manifest.source.clone();
        let trees = Trees::new(folder, &manifest.name, &header.instance);
        for (_, part) in parts.iter().flatten() {
            whole.nodes = whole.nodes.saturating_add(part.nodes);
            whole.work = whole.work.saturating_add(part.work);
            whole.seconds += part.seconds;
            whole.forecast.absorb(&part.forecast);
            whole.objectives = whole.objectives.or_else(|| part.objectives.clone());
            if part.best_cost() < whole.best_cost() {
                whole.best.clone_from(&part.best);
            }
        }
        whole.best = trees.best_below(whole.best_cost()).or(whole.best);

        let scale = whole.scale.restore().ok_or_else(|| file::damaged::<Manifest>(folder))?;
        let (mut list, best) = (NodeList::default(), whole.best_cost());
        let is_open = |node: &(usize, i64)| scale.round_up(Cost::new(node.1)) < best;
        for (place, part) in parts.iter().enumerate() {
            match part {
                Some((_, part)) => {
                    list.add_stored(&part.paths, part.open_nodes().iter().copied().filter(is_open));
                }
                None => {
                    list.add_stored(&manifest.source.paths, manifest.nodes(place).filter(is_open))
                }
            }
        }
        let least =
            list.nodes.iter().map(|node| Cost::new(node.1)).fold(whole.ceiling(), Cost::min);
        whole.bound = scale.round_up(least).max(Cost::new(whole.bound)).min(best).ticks();
        whole.set_open_nodes(list);
        let checkpoint = Self { instance: header.instance, format: Stored::VERSION, stored: whole };
        Ok(Merged { checkpoint, faults })
    }
}

/// A part's file and contents.
type Found = (PathBuf, Stored);

/// The best file for each part. Files count by their contents, whatever follows `part-` in the name.
fn gather(
    folder: &Path,
    instance: &str,
    manifest: &Manifest,
    faults: &mut Vec<CheckpointError>,
) -> Result<Vec<Option<Found>>, CheckpointError> {
    let unreadable =
        |cause| CheckpointError::new(folder, format!("cannot list the folder: {cause}"));
    let entries = std::fs::read_dir(folder).map_err(unreadable)?.flatten();
    let is_part = |name: &str| name.starts_with("part-") && name.contains(".checkpoint");
    let entries = entries.filter(|entry| is_part(&entry.file_name().to_string_lossy()));
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.sort();

    let mut parts: Vec<Option<Found>> = manifest.parts.iter().map(|_| None).collect();
    for path in paths {
        let (header, mut stored) = match file::read::<Stored>(&path) {
            Ok(Some(read)) => read,
            Ok(None) => continue,
            Err(fault) => {
                faults.push(fault);
                continue;
            }
        };
        let own = stored
            .part
            .as_ref()
            .filter(|p| p.split == manifest.name && header.instance == instance);
        let Some((number, slot)) = own.and_then(|p| Some((p.number, parts.get_mut(p.number - 1)?)))
        else {
            let cause = match stored.part {
                Some(_) => "this part is from another split, and was not used",
                None => "this is a whole search and no part of the split, and was not used",
            };
            faults.push(CheckpointError::new(&path, cause));
            continue;
        };
        // The manifest has the root, and a thousand copies would be large.
        let is_finished = stored.root.take().is_none();
        let progress = |(path, part): &Found, is_finished| {
            (is_finished, part.nodes, *path == Part::path(folder, number))
        };
        let mut new = (path, stored);
        if let Some(old) = slot {
            if progress(&new, is_finished) > progress(old, old.1.open.is_none()) {
                std::mem::swap(old, &mut new);
            }
            let cause =
                format!("this is a duplicate of part {number}, and {} was used", old.0.display());
            faults.push(CheckpointError::new(&new.0, cause));
        } else {
            *slot = Some(new);
        }
    }
    for (number, _) in (1..).zip(&parts).filter(|part| part.1.is_none()) {
        let cause = format!("part {number} is missing, so its nodes stay open as they were");
        faults.push(CheckpointError::new(&Part::path(folder, number), cause));
    }
    Ok(parts)
}
