//! Keeps the pages of a proof until it is known which are needed, and then binds them.
//!
//! A page is a run of steps on one graph, compressed by the thread that wrote it. It follows an
//! earlier page, or one side of the branching that an earlier page ends in. The root and each
//! search go on from the same pages, so the book holds several proofs, of which one is chosen.

use std::collections::BTreeMap;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Mutex;

use flate2::{Compress, Compression, FlushCompress, Status};
use prizecut_engine::internal::Bookmark;
use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::{Cost, Graph};
use prizecut_model::VertexId;
use prizecut_model::internal::lock;
use tempfile::SpooledTempFile;

use super::bytes::{Bytes, Step};
use super::ledger::Ledger;
use super::statement::Head;

/// The pages go to a temporary file once they have so many bytes.
const IN_MEMORY: usize = 32 << 20;
/// A ledger with so many bytes is worth a page of its own.
const FULL_PAGE: usize = 1 << 20;
/// The last byte of a proof.
const END: u8 = 0xff;

/// Where a page belongs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    /// The page before it, counted from 1; and if that branches, whether this side has the vertex.
    follows: usize,
    includes: bool,
    /// The best bound of all steps so far.
    pub(super) lower: Cost,
}

impl Place {
    /// The place after a page; if that branches, on one side.
    pub fn after(Bookmark(follows, lower): Bookmark, includes: bool) -> Self {
        Self { follows, includes, lower }
    }
}

/// How a page ends, unless its graph is closed.
#[derive(Clone, Copy)]
pub(crate) enum Ending {
    Pause,
    Branch(VertexId),
}

#[derive(Default)]
struct Page {
    /// Its bound is that at the page's end, and infinite if that closes the branch.
    place: Place,
    branches: bool,
    start: u64,
    length: u64,
    trusted: BTreeMap<String, u64>,
}

struct Shelf {
    /// The first stands for the head.
    pages: Vec<Page>,
    spool: SpooledTempFile,
    length: u64,
    error: Option<io::Error>,
}

pub(crate) struct Book {
    shelf: Mutex<Shelf>,
    compressors: Mutex<Vec<Compress>>,
}

/// The best bound that can be proved from a page on, and the pages that follow it in that proof.
#[derive(Clone, Copy, Default)]
struct Choice {
    bound: Cost,
    next: [Option<usize>; 2],
}

impl Book {
    /// What does not fit in memory goes to this folder.
    pub fn new(folder: Option<&Path>) -> Self {
        let spool =
            SpooledTempFile::new_in(IN_MEMORY, folder.map_or_else(std::env::temp_dir, Into::into));
        let shelf = Shelf { pages: vec![Page::default()], spool, length: 0, error: None };
        Self { shelf: shelf.into(), compressors: Mutex::default() }
    }

    /// Whether a page could not be stored, so that there will be no proof.
    pub fn has_failed(&self) -> bool {
        lock(&self.shelf).error.is_some()
    }

    /// Makes a page of a graph's ledger if that has grown long.
    pub fn spill(&self, graph: &mut Graph) {
        if !graph.is_closed() && Ledger::of(graph).is_some_and(|own| own.bytes.0.len() >= FULL_PAGE)
        {
            self.store(graph, Ending::Pause);
        }
    }

    /// Makes a page of a graph's ledger, if it has one, and returns the place after that page.
    pub fn seal(&self, graph: &mut Graph, ending: Ending) -> Option<Bookmark> {
        Ledger::of(graph)?.drop_idle_dual(false);
        let place = self.store(graph, ending);
        graph.scribe().take_if(|_| !matches!(ending, Ending::Pause));
        place
    }

    fn store(&self, graph: &mut Graph, ending: Ending) -> Option<Bookmark> {
        let (is_closed, offset) = (graph.is_closed(), graph.offset());
        let ledger = Ledger::of(graph)?;
        let (mut bytes, trusted) = ledger.tear_off();
        let mut place = Place { lower: ledger.place.lower.max(offset), ..ledger.place };
        match ending {
            _ if is_closed => {
                place.lower = Cost::INFINITE;
                bytes.step(Step::Close);
            }
            Ending::Branch(v) => _ = bytes.step(Step::Branch).index(v.index()),
            Ending::Pause => {}
        }
        let (packed, branches) =
            (self.compress(&bytes.0), !is_closed && matches!(ending, Ending::Branch(_)));

        let shelf = &mut *lock(&self.shelf);
        let stored =
            packed.and_then(|packed| shelf.spool.write_all(&packed).map(|()| packed.len() as u64));
        let length = stored.map_err(|error| shelf.error = Some(error)).unwrap_or(0);
        shelf.pages.push(Page { place, branches, start: shelf.length, length, trusted });
        shelf.length += length;
        let mark = Bookmark(shelf.pages.len() - 1, place.lower);
        ledger.place = Place::after(mark, false);
        Some(mark)
    }

    /// One gzip member.
    fn compress(&self, bytes: &[u8]) -> io::Result<Vec<u8>> {
        let spare = lock(&self.compressors).pop();
        let mut own = spare.unwrap_or_else(|| Compress::new_gzip(Compression::fast(), 15));
        let mut packed = Vec::with_capacity(bytes.len() / 2 + 64);
        while own.compress_vec(
            &bytes[own.total_in() as usize..],
            &mut packed,
            FlushCompress::Finish,
        )? != Status::StreamEnd
        {
            packed.reserve(packed.len());
        }
        own.reset();
        lock(&self.compressors).push(own);
        Ok(packed)
    }

    /// The best bound that the pages prove.
    pub fn bound(&self) -> Cost {
        choose(&lock(&self.shelf).pages)[0].bound
    }

    /// Writes the proof of a bound. Returns its size, and the trusted steps by component.
    pub fn assemble(
        &self,
        head: Head,
        cutoff: Cost,
        out: &mut dyn Write,
    ) -> io::Result<(u64, BTreeMap<String, u64>)> {
        let [head, end] = [head.0.0, vec![END]].map(|bytes| self.compress(&bytes));
        let close = self.compress(&Bytes::default().step(Step::Close).0)?;
        let Shelf { pages, spool, error, .. } = &mut *lock(&self.shelf);
        error.take().map_or(Ok(()), Err)?;
        let (choices, mut size, mut trusted) = (choose(pages), 0, BTreeMap::new());
        let mut put = |bytes: &[u8]| out.write_all(bytes).map(|()| size += bytes.len() as u64);
        put(&head?)?;
        // A branch that has no page, or needs none, is closed by the bound that it inherits.
        let (mut open, mut bytes) =
            (Vec::from_iter((cutoff > Cost::ZERO).then_some(choices[0].next[0])), Vec::new());
        while let Some(next) = open.pop() {
            let Some((page, choice)) = next.map(|index| (&pages[index], choices[index])) else {
                put(&close)?;
                continue;
            };
            bytes.resize(page.length as usize, 0);
            spool.seek(SeekFrom::Start(page.start))?;
            spool.read_exact(&mut bytes)?;
            put(&bytes)?;
            page.trusted
                .iter()
                .for_each(|(name, count)| *trusted.entry(name.clone()).or_default() += count);
            let sides = usize::from(page.place.lower.is_finite()) + usize::from(page.branches);
            open.extend(
                choice.next[..sides]
                    .iter()
                    .rev()
                    .map(|next| next.filter(|_| page.place.lower < cutoff)),
            );
        }
        put(&end?)?;
        Ok((size, trusted))
    }
}

/// By page. A page comes after the one that it follows, so one pass from the last will do.
fn choose(pages: &[Page]) -> Vec<Choice> {
    let mut choices = vec![Choice::default(); pages.len()];
    for (index, page) in pages.iter().enumerate().rev() {
        let sides = &choices[index].next[..1 + usize::from(page.branches)];
        let below =
            sides.iter().map(|next| next.map_or(Cost::ZERO, |next| choices[next].bound)).min();
        let bound = page.place.lower.max(below.unwrap_or_default());
        choices[index].bound = bound;
        let (before, side) = (page.place.follows, usize::from(page.place.includes));
        if index > 0 && choices[before].next[side].is_none_or(|other| choices[other].bound < bound)
        {
            choices[before].next[side] = Some(index);
        }
    }
    choices
}
