//! Stores the pages of a proof: in memory and a temporary file, or in the logs of a draft's folder.
//!
//! Each run adds one log, `GENERATION-NAME.pages`, whose generation exceeds that of all it has read.
//! A log only grows. For each page it has a line of JSON, the packed steps and the packed edits.
//! Whatever a crash has torn off its end is ignored, and so is a page that follows a lost one.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tempfile::SpooledTempFile;

/// The pages go to a temporary file once they have so many bytes.
const IN_MEMORY: usize = 32 << 20;
const MAX_LINE: u64 = 1 << 20;

/// The name of a page's log, and its place there. The head of the proof has zeros.
pub(super) type Name = [u64; 2];

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Ending {
    #[default]
    Pause,
    Close,
    /// On a vertex, or on the arc into it from another.
    Branch(usize, Option<usize>),
}

/// A run of steps on one graph. Costs are in ticks.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Page {
    /// The page before it; and if that branches, whether this is the side that includes.
    pub follows: Name,
    pub includes: bool,
    pub ending: Ending,
    /// At its end: the best bound, the cutoff that its steps assume, and the number of rows.
    pub lower: i64,
    pub cutoff: i64,
    pub rows: usize,
    /// The bytes of its steps; and of those and its edits once they are packed.
    pub length: u64,
    pub packed: [u64; 2],
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub trusted: BTreeMap<String, u64>,
    #[serde(skip)]
    pub name: Name,
    /// The place on the shelf of the page before it.
    #[serde(skip)]
    pub before: usize,
    /// Its log, unless that is the present run's, and where its bytes begin.
    #[serde(skip)]
    pub(super) position: (Option<usize>, u64),
}

trait Volume: Read + Write + Seek + Send {}

impl<T: Read + Write + Seek + Send> Volume for T {}

pub(super) struct Shelf {
    /// The first stands for the head. Each comes after the one that it follows.
    pub pages: Vec<Page>,
    /// The logs of earlier runs, and the one that was last read.
    logs: Vec<PathBuf>,
    open: Option<(usize, File)>,
    /// This run's pages, and the name of the next.
    own: Option<Box<dyn Volume>>,
    next: Name,
    /// The path of this run's log, if it keeps one.
    path: Option<PathBuf>,
}

impl Shelf {
    /// What does not fit in memory goes to this folder, and is gone with the shelf.
    pub fn temporary(folder: Option<&Path>) -> Self {
        let folder = folder.map_or_else(std::env::temp_dir, Into::into);
        Self { own: Some(Box::new(SpooledTempFile::new_in(IN_MEMORY, folder))), ..Self::empty() }
    }

    fn empty() -> Self {
        let pages = vec![Page { cutoff: i64::MAX, ..Page::default() }];
        Self { pages, logs: Vec::new(), open: None, own: None, next: [1, 0], path: None }
    }

    /// With the pages of a folder's logs.
    pub fn lasting(folder: &Path) -> io::Result<Self> {
        let mut logs = Vec::new();
        for entry in folder.read_dir()? {
            let (path, number) = (entry?.path(), |word: &str| word.parse::<u64>().ok());
            let stem = path.file_name().and_then(|own| own.to_str()?.strip_suffix(".pages"));
            let parts = stem.and_then(|own| own.split_once('-'));
            let numbers = parts.and_then(|own| number(own.0).zip(number(own.1)));
            logs.extend(numbers.map(|own| (own, path)));
        }
        logs.sort_unstable();
        let (mut own, mut places) = (Self::empty(), HashMap::from([(Name::default(), 0)]));
        let generation = logs.last().map_or(0, |last| last.0.0.saturating_add(1));
        // JSON readers take no more than 53 bits.
        own.next[0] = RandomState::new().hash_one(std::process::id()) >> 11 | 1;
        own.path = Some(folder.join(format!("{generation}-{}.pages", own.next[0])));
        for ((_, name), path) in logs {
            own.load(name, path, &mut places)?;
        }
        Ok(own)
    }

    fn load(
        &mut self,
        log: u64,
        path: PathBuf,
        places: &mut HashMap<Name, usize>,
    ) -> io::Result<()> {
        let (mut file, mut line) = (BufReader::new(File::open(&path)?), Vec::new());
        let (size, mut position) = (file.get_ref().metadata()?.len(), 0u64);
        for place in 0.. {
            line.clear();
            let start =
                position + file.by_ref().take(MAX_LINE).read_until(b'\n', &mut line)? as u64;
            let Ok(page) = serde_json::from_slice::<Page>(&line) else { break };
            position = page.packed.into_iter().fold(start, u64::saturating_add);
            if position > size {
                break;
            }
            file.seek_relative((position - start) as i64)?;
            if let Some(&before) = places.get(&page.follows) {
                let (name, position) = ([log, place], (Some(self.logs.len()), start));
                places.insert(name, self.pages.len());
                self.pages.push(Page { name, before, position, ..page });
            }
        }
        self.logs.push(path);
        Ok(())
    }

    /// That of its logs, if it keeps any.
    pub fn folder(&self) -> Option<&Path> {
        self.path.as_deref()?.parent()
    }

    /// Adds a page with its packed steps and edits.
    pub fn add(&mut self, mut page: Page, bytes: [Vec<u8>; 2]) -> io::Result<()> {
        (page.follows, page.name) = (self.pages[page.before].name, self.next);
        page.packed = bytes.each_ref().map(|own| own.len() as u64);
        let mut record = Vec::new();
        if let Some(path) = &self.path {
            record = [serde_json::to_vec(&page)?, vec![b'\n']].concat();
            if self.own.is_none() {
                self.own = Some(Box::new(File::create_new(path)?));
            }
        }
        let own = self.own.as_mut().ok_or(io::ErrorKind::NotFound)?;
        page.position = (None, own.seek(SeekFrom::End(0))? + record.len() as u64);
        bytes.iter().for_each(|own| record.extend(own));
        own.write_all(&record)?;
        self.next[1] += 1;
        self.pages.push(page);
        Ok(())
    }

    /// The packed steps of a page, or its packed edits.
    pub fn read(&mut self, place: usize, wants_edits: bool) -> io::Result<Vec<u8>> {
        let Page { position: (log, start), packed: [steps, edits], .. } = self.pages[place];
        if let Some(log) = log.filter(|&log| self.open.as_ref().is_none_or(|own| own.0 != log)) {
            self.open = Some((log, File::open(&self.logs[log])?));
        }
        let volume: &mut dyn Volume = match (log, &mut self.open, &mut self.own) {
            (Some(_), Some((_, file)), _) => file,
            (None, _, Some(own)) => own,
            _ => return Err(io::ErrorKind::NotFound.into()),
        };
        let (start, length) = if wants_edits { (start + steps, edits) } else { (start, steps) };
        let mut bytes = vec![0; length as usize];
        volume.seek(SeekFrom::Start(start))?;
        volume.read_exact(&mut bytes).map(|()| bytes)
    }
}
