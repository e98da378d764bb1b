//! Fills a set's folder.
//!
//! Its file `CHECKSUMS` has git's id of each file's contents, and the list has the digest of that.
//! Files are written whole or not at all, so a later run takes up what is missing.

use std::collections::BTreeMap;
use std::path::Path;

use prizecut_core::{AtomicFile, stp};

use super::git::{self, Clone};
use super::{Catalogue, Set, is_plain_name};
use crate::{Error, digest};

/// So many files are fetched at a time, and at most so many are fetched in vain if it is stopped.
const BATCH: usize = 16;

/// By a file's name: the id of its contents, and the name of its repository.
type Listing<'a> = BTreeMap<String, (String, &'a str)>;

fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let written = AtomicFile::new(path).and_then(|file| file.write(|out| out.write_all(bytes)));
    written.map_err(|error| Error::system(path, error))
}

impl Catalogue {
    /// Puts a set into the folder of its name within `out`, and returns how many files it had to fetch.
    /// `progress` gets how many of them are there, and of how many.
    pub fn get(
        &self,
        set: &Set,
        out: &Path,
        progress: &dyn Fn(usize, usize),
    ) -> Result<usize, Error> {
        let top = out.join(&set.name);
        let folder = if set.derived.is_empty() { top.clone() } else { top.join("sources") };
        std::fs::create_dir_all(&folder).map_err(|error| Error::input(&folder, error))?;
        let sums = std::fs::read_to_string(folder.join("CHECKSUMS")).ok();
        let is_whole = match sums.filter(|own| digest(own) == set.checksum) {
            Some(sums) => missing(&folder, &sums)?.is_empty(),
            None => false,
        };
        let count = if is_whole { 0 } else { self.fetch(set, &folder, progress)? };

        let mut credits = self.credits(set);
        for (name, own) in &set.derived {
            let (source, path) =
                (format!("sources/{}.stp", own.from), top.join(format!("{name}.stp")));
            let instance =
                stp::read(top.join(&source)).map_err(|error| Error::Input(error.to_string()))?;
            let (flags, mut text) = (own.derivation.flags(), Vec::new());
            let remark = format!("prizecut sets derive {source} {flags} -o {name}.stp");
            stp::write(&own.derivation.apply(&instance, &own.from)?, &remark, &mut text)
                .map_err(|error| Error::system(&path, error))?;
            match std::fs::read(&path) {
                Ok(old) if stp::parse(&old[..], "").ok() != stp::parse(&text[..], "").ok() => {
                    return Err(differs(&path));
                }
                Ok(_) => {}
                Err(_) => write(&path, &text)?,
            }
            credits += &format!("{remark}\n");
        }
        write(&top.join("CREDITS"), credits.as_bytes()).map(|()| count)
    }

    fn fetch(
        &self,
        set: &Set,
        folder: &Path,
        progress: &dyn Fn(usize, usize),
    ) -> Result<usize, Error> {
        let mut clones = BTreeMap::new();
        for name in set.parts.iter().map(|part| part.repository.as_str()) {
            if !clones.contains_key(name) {
                clones.insert(name, Clone::new(&self.repositories[name])?);
            }
        }
        let listing = listing(set, &clones)?;
        let sums =
            String::from_iter(listing.iter().map(|(name, (id, _))| format!("{id}  {name}\n")));
        if digest(&sums) != set.checksum {
            return Err(Error::Input(format!(
                "the files of the set `{}` have the checksum {}, and the list says {}",
                set.name,
                digest(&sums),
                set.checksum
            )));
        }
        let (wanted, mut done) = (missing(folder, &sums)?, 0);
        write(&folder.join("CHECKSUMS"), sums.as_bytes())?;
        for (repository, clone) in &clones {
            let names =
                Vec::from_iter(wanted.iter().filter(|&&name| listing[name].1 == *repository));
            for batch in names.chunks(BATCH) {
                progress(done, wanted.len());
                let ids = Vec::from_iter(batch.iter().map(|&&name| listing[name].0.as_str()));
                batch
                    .iter()
                    .zip(clone.read(&ids)?)
                    .try_for_each(|(name, bytes)| write(&folder.join(name), &bytes))?;
                done += batch.len();
            }
        }
        missing(folder, &sums).map(|_| done)
    }
}

fn listing<'a>(set: &'a Set, clones: &BTreeMap<&str, Clone<'_>>) -> Result<Listing<'a>, Error> {
    let mut listing = Listing::new();
    for part in &set.parts {
        let patterns =
            part.files.iter().map(|own| glob::Pattern::new(own)).collect::<Result<Vec<_>, _>>();
        let patterns =
            patterns.map_err(|error| Error::Input(format!("the set `{}`: {error}", set.name)))?;
        for (file, id) in clones[part.repository.as_str()].files(&part.folder)? {
            let stem = file.rsplit_once('.').map_or(file.as_str(), |own| own.0);
            let own = patterns.iter().any(|own| own.matches(&file)).then_some(stem);
            let others =
                part.renamed.iter().filter(|entry| *entry.1 == file).map(|entry| entry.0.as_str());
            for name in own.into_iter().chain(others).filter(|name| is_plain_name(name)) {
                listing.insert(format!("{name}.stp"), (id.clone(), &part.repository));
            }
        }
    }
    Ok(listing)
}

/// The files that a folder lacks. One with other contents is an error.
fn missing<'a>(folder: &Path, sums: &'a str) -> Result<Vec<&'a str>, Error> {
    let entries = sums.lines().filter_map(|line| line.split_once("  "));
    let (present, absent): (Vec<_>, Vec<_>) =
        entries.partition(|entry| folder.join(entry.1).exists());
    let ids = git::ids(folder, &Vec::from_iter(present.iter().map(|entry| entry.1)))?;
    match present.iter().zip(ids).find(|(entry, id)| entry.0 != id) {
        Some((entry, _)) => Err(differs(&folder.join(entry.1))),
        None => Ok(absent.into_iter().map(|entry| entry.1).collect()),
    }
}

fn differs(path: &Path) -> Error {
    Error::input(path, "it is not the set's file, and was left as it is; move it away to get that")
}
